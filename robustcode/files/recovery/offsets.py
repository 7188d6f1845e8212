"""Where a block's text belongs in its frame. Its checksum depends on that offset, which damage hides.

Blocks whose headers lead to each other form a chain, so one offset gives all of theirs. It comes from the end
mark that the chain leads to, or from trying offsets on one of its blocks. Each header is read once, and all
the trying shares one budget. So the time is linear in the file's size, whatever the damage.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, repeat
from typing import NamedTuple

from xxhash import xxh3_64_intdigest

from robustcode.codec.frames.block import Block, checksum
from robustcode.codec.frames.fields import EndMark, Header
from robustcode.codec.limits import MAX_RUN_BLOCKS
from robustcode.compression.sizes import SIZES
from robustcode.files.recovery.records import Records, Step

# The budget counts checksums of a short text. It starts with a few seconds' worth, and grows with each byte.
_FIRST_BUDGET, _FIRST_BUDGET_PER_BYTE, _BUDGET_PER_BYTE, _SHORT_TEXT_BYTES = 1 << 26, 1 << 12, 32, 1 << 10
# A search this long is cheap, and finds a false offset only once in 4,096 times.
_SHORT_SEARCH = 1 << 20
_WALK_STEPS = 3 * MAX_RUN_BLOCKS  # enough to reach the start of a run, or two
_FALSE_STEPS = 24  # by then a chain that started by chance has ended, or has joined the true one
_MOST_ANCHORS = 3


@dataclass
class _Chain:
    """Its blocks are placed by their distance in the text from the first that was found, the origin."""

    origins: list[int] = field(default_factory=list)  # offsets that the origin may have
    unwalked: tuple[Step, int] | None = None  # the last block that was read, and its distance


class _Anchor(NamedTuple):
    """A block that decodes, so that offsets can be tried on it."""

    effort: int  # how many tries it is worth. A block is worth more, the less likely it is there by chance.
    alone: bool  # whether a short search may be believed without a second block
    step: Step
    text: bytes
    distance: int


class Offsets:
    def __init__(self, records: Records) -> None:
        self._records = records
        self._seen: dict[tuple[int, int], tuple[_Chain, int]] = {}  # by version and position
        self._prune_at = _WALK_STEPS
        self._covered = range(0)  # bytes within the blocks of a true chain
        self._walked_to = 0
        self._budget = min(_FIRST_BUDGET, _FIRST_BUDGET_PER_BYTE * records.size)

    def place(self, position: int, header: Header, known: int) -> tuple[Step, int] | None:
        """The block here and its offset, if it verifies. The text broke off at the offset `known`."""
        key = header.version, position
        if key not in self._seen and position not in self._covered:
            self._follow(position, header, known)
        chain, distance = self._seen.get(key, (_Chain(), 0))
        if chain.origins and (decoded := self._records.decode(next(self._records.walk(position, header)))):
            for origin in chain.origins:
                if _verifies(*decoded, origin + distance):
                    return decoded[0], origin + distance
        return None

    def _follow(self, position: int, header: Header, known: int) -> None:
        """Note the blocks from here on that are new, and look for their offsets."""
        path: list[tuple[Step, int]] = []
        chain, distance, shift, ends_well = _Chain(), 0, 0, False
        for step in self._records.walk(position, header):
            if isinstance(step.record, EndMark):
                chain.origins.append(step.record.size - distance)
                ends_well = self._records.after_end_mark(step) is not None
            elif joined := self._seen.get((header.version, step.position)):
                chain, shift = joined[0], joined[1] - distance
                break
            elif len(path) == _WALK_STEPS:
                chain.unwalked = step, distance
                break
            else:
                path.append((step, distance))
                distance, ends_well = distance + step.record.size, step.following == self._records.size
        path = [(step, distance + shift) for step, distance in path]
        if len(self._seen) > self._prune_at:
            self._seen = {key: value for key, value in self._seen.items() if key[1] >= position}
            self._prune_at = 2 * len(self._seen) + _WALK_STEPS
        self._seen |= {(header.version, step.position): (chain, distance) for step, distance in path}
        if len(path) > 2 * _FALSE_STEPS:
            self._covered = range(path[_FALSE_STEPS][0].position, path[-_FALSE_STEPS][0].position)
        self._find_origin(chain, self._anchors(path, ends_well), known)

    def _anchors(self, path: list[tuple[Step, int]], ends_well: bool) -> list[_Anchor]:
        anchors: list[_Anchor] = []
        for index, (step, distance) in enumerate(path):
            if index > _FALSE_STEPS and sum(a.effort >> _FALSE_STEPS > 0 for a in anchors) >= _MOST_ANCHORS:
                break
            if decoded := self._records.decode(step):
                # Any bytes decode as a stored block, and any one byte as a repeated one.
                size = len(decoded[1])
                telling = 12 < step.following - step.position < size
                odds = min(index, _FALSE_STEPS) + 14 * telling + 6 * ends_well + 8 * (size == SIZES.block)
                alone = telling or size == SIZES.block or (ends_well and index < _FALSE_STEPS)
                anchors.append(_Anchor(16 << odds, alone, *decoded, distance))
        return sorted(anchors, key=lambda anchor: -anchor.effort)[:_MOST_ANCHORS]

    def _find_origin(self, chain: _Chain, anchors: list[_Anchor], known: int) -> None:
        """The cheap ways first."""
        for most in (_SHORT_SEARCH, None):
            if any(
                _verifies(a.step, a.text, origin + a.distance) for a in anchors for origin in chain.origins
            ):
                return
            for anchor in anchors:
                tries = min(anchor.effort, most) if most else anchor.effort * (anchor.effort > _SHORT_SEARCH)
                if (offset := self._search(anchor, known, tries)) is not None:
                    chain.origins.append(offset - anchor.distance)
                    return
            if anchors:
                self._walk_to_end(chain)

    def _walk_to_end(self, chain: _Chain) -> None:
        if chain.unwalked and chain.unwalked[0].position >= self._walked_to:
            (first, distance), chain.unwalked = chain.unwalked, None
            for step in self._records.walk(first.position, first.header):
                if isinstance(step.record, EndMark):
                    chain.origins.append(step.record.size - distance)
                distance, self._walked_to = distance + step.record.size, step.following

    def _search(self, anchor: _Anchor, known: int, tries: int) -> int | None:
        """It takes at most half of the budget, so that a hopeless search leaves some for the next."""
        assert isinstance(anchor.step.record, Block)
        cost, wanted, tried = 1 + len(anchor.text) // _SHORT_TEXT_BYTES, anchor.step.record.checksum, 0
        tries = min(tries, (self._budget + _BUDGET_PER_BYTE * anchor.step.position) // (2 * cost))
        for offsets in _likely_offsets(known, len(anchor.text)):
            if not (offsets := offsets[: max(tries - tried, 0)]):
                return None
            tried, self._budget = tried + len(offsets), self._budget - cost * len(offsets)
            checksums = [
                digest & 0xFFFFFFFF for digest in map(xxh3_64_intdigest, repeat(anchor.text), offsets)
            ]
            if wanted in checksums:
                offset = offsets[checksums.index(wanted)]
                if (anchor.alone and tried <= _SHORT_SEARCH) or self._records.verify(anchor.step, offset, 2):
                    return offset
        return None


def _verifies(step: Step, text: bytes, offset: int) -> bool:
    return isinstance(step.record, Block) and offset >= 0 and checksum(text, offset) == step.record.checksum


def _likely_offsets(known: int, size: int) -> Iterator[range]:
    """Without end, in growing batches. The block may be of the same frame, or of a later one."""
    for turn in count():
        start, stop = ((1 << n) - 1 if n <= 14 else (n - 13 << 14) - 1 for n in (turn, turn + 1))
        yield range(known + 4 * start, known + 4 * stop)
        if known:
            yield range(start, stop)
        if turn < 12:  # most files have blocks of one size
            for origin in {known, 0}:
                yield from (range(origin + start * n, origin + stop * n, n) for n in {size, SIZES.block})
