"""Where a block belongs, with no landmark to say so. Its checksum depends on that offset, which damage hides.

Blocks whose headers lead to each other form a chain, so one offset gives all of theirs. It comes from the end
mark that the chain leads to, or from trying offsets on one of its blocks. A chain is followed once, and all
the trying shares one budget. So the time is linear in the file's size, whatever the damage.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import repeat
from typing import NamedTuple

from xxhash import xxh3_64_intdigest

from robustcode.codec.frames.block import Block
from robustcode.codec.frames.fields import UNMARKED_VERSIONS, EndMark, Header
from robustcode.codec.limits import MAX_RUN_BLOCKS
from robustcode.compression.sizes import SIZES
from robustcode.files.recovery.records import Records, Step, may_decode, verifies

# The budget counts checksums of a short text. It starts with a few seconds' worth, and grows with each byte.
_FIRST_BUDGET, _FIRST_BUDGET_PER_BYTE, _BUDGET_PER_BYTE, _SHORT_TEXT_BYTES = 1 << 25, 1 << 9, 16, 1 << 10
_STEP_COST = 64  # of reading a header, or of decoding a short block
# A search this long is cheap, and finds a false offset only once in 4,096 times.
_SHORT_SEARCH = 1 << 20
_FALSE_STEPS = 24  # by then a chain that started by chance has ended, or has joined the true one
# A walk takes enough steps to reach the start of a run or two, unless it has enough blocks to try.
_WALK_STEPS, _WALK_BLOCKS, _MOST_ANCHORS = 3 * MAX_RUN_BLOCKS, 3 * _FALSE_STEPS, 3


@dataclass
class _Chain:
    """Its blocks are placed by their distance in the text from the first that was found, the origin."""

    origins: list[int] = field(default_factory=list)  # offsets that the origin may have
    unwalked: tuple[Step, int] | None = None  # the next block, and its distance


class _Anchor(NamedTuple):
    """A block that decodes, so that offsets can be tried on it."""

    effort: int  # how many tries it is worth. A block is worth more, the less likely it is there by chance.
    alone: bool  # whether a short search may be believed without a second block
    step: Step
    text: bytes
    distance: int


class Offsets:
    def __init__(self, records: Records) -> None:
        self._records, self._walked_to = records, 0
        self._budget = min(_FIRST_BUDGET, _FIRST_BUDGET_PER_BYTE * records.size)
        self.forget()

    def forget(self) -> None:
        """For each new damage. If that hit a size, the distances across it were wrong."""
        self._seen: dict[tuple[int, int], tuple[_Chain, int]] = {}  # by version and position
        self._covered = dict.fromkeys(UNMARKED_VERSIONS, range(0))  # bytes within the blocks of a true chain

    def place(self, position: int, header: Header, known: int) -> tuple[Step, int] | None:
        """The block here and its offset, if it verifies. The text broke off at the offset `known`."""
        key = header.version, position
        is_new = key not in self._seen and position not in self._covered[header.version]
        if is_new and self._left(position) > 0:
            self._follow(position, header, known)
        chain, distance = self._seen.get(key, (_Chain(), 0))
        if chain.origins and (decoded := self._records.decode(next(self._records.walk(position, header)))):
            for origin in chain.origins:
                if verifies(*decoded, origin + distance):
                    return decoded[0], origin + distance
        return None

    def _left(self, position: int) -> int:
        return self._budget + _BUDGET_PER_BYTE * position

    def _follow(self, position: int, header: Header, known: int) -> None:
        """Note the blocks from here on that are new, and look for their offsets."""
        if len(self._seen) > 8 * _WALK_STEPS:  # most of them lie behind
            self.forget()
        path: list[tuple[Step, int]] = []
        to_try: list[int] = []  # by their places on the path
        chain, distance, shift, ends_well = _Chain(), 0, 0, False
        for step in self._records.walk(position, header):
            if isinstance(step.record, EndMark):
                chain.origins.append(step.record.size - distance)
                ends_well = self._records.after_end_mark(step) is not None
            elif joined := self._seen.get((header.version, step.position)):
                chain, shift = joined[0], joined[1] - distance
                break
            elif len(path) == _WALK_STEPS or len(to_try) == _WALK_BLOCKS:
                chain.unwalked = step, distance
                break
            else:
                to_try += [len(path)] * may_decode(step)
                path.append((step, distance))
                distance, ends_well = distance + step.record.size, step.following == self._records.size
        self._budget -= _STEP_COST * (1 + len(path) + len(to_try))
        path = [(step, distance + shift) for step, distance in path]
        self._seen |= {(header.version, step.position): (chain, distance) for step, distance in path}
        if len(path) > 2 * _FALSE_STEPS:
            (first, _), (last, _) = path[_FALSE_STEPS], path[-_FALSE_STEPS]
            self._covered[header.version] = range(first.position, last.position)
        if anchors := sorted(self._anchors(path, to_try, ends_well), key=lambda anchor: -anchor.effort):
            self._find_origin(chain, anchors[:_MOST_ANCHORS], known)

    def _anchors(self, path: list[tuple[Step, int]], to_try: list[int], ends_well: bool) -> Iterator[_Anchor]:
        failures = 0  # under the wrong version the true headers also form a chain, but few blocks decode
        for index in to_try[: _FALSE_STEPS + _MOST_ANCHORS]:
            step, distance = path[index]
            if not (decoded := self._records.decode(step)):
                failures += 1
                continue
            # Any bytes decode as a stored block, and any one byte as a repeated one.
            size = step.record.size
            telling, usual = 12 < step.following - step.position < size, size == SIZES.block
            # Plain text forms long chains of stored blocks, so their number proves less.
            odds = min(index, _FALSE_STEPS if telling else _FALSE_STEPS // 2) - 2 * failures
            odds += 14 * telling + 6 * ends_well + 8 * usual
            if (alone := telling or usual or ends_well) or index + 1 < len(path):
                yield _Anchor(16 << max(odds, 0), alone, *decoded, distance)

    def _find_origin(self, chain: _Chain, anchors: list[_Anchor], known: int) -> None:
        """The cheap ways first. Each anchor gets a short search, since damaged sizes may lie between them."""

        def is_placed(anchor: _Anchor) -> bool:
            return any(verifies(anchor.step, anchor.text, at + anchor.distance) for at in chain.origins)

        for anchor in anchors:
            if not is_placed(anchor):
                self._search(chain, anchor, known, min(anchor.effort, _SHORT_SEARCH))
        if not any(map(is_placed, anchors)):
            self._walk_to_end(chain)
        for anchor in anchors:
            if anchor.effort > _SHORT_SEARCH and not any(map(is_placed, anchors)):
                self._search(chain, anchor, known, anchor.effort)

    def _walk_to_end(self, chain: _Chain) -> None:
        if chain.unwalked and chain.unwalked[0].position >= self._walked_to:
            (first, distance), chain.unwalked = chain.unwalked, None
            for step in self._records.walk(first.position, first.header):
                if isinstance(step.record, EndMark):
                    chain.origins.append(step.record.size - distance)
                distance, self._walked_to = distance + step.record.size, step.following

    def _search(self, chain: _Chain, anchor: _Anchor, known: int, tries: int) -> None:
        """It takes at most half of the budget, so that a hopeless search leaves some for the next."""
        assert isinstance(anchor.step.record, Block)
        cost, wanted, tried = 1 + len(anchor.text) // _SHORT_TEXT_BYTES, anchor.step.record.checksum, 0
        tries = min(tries, self._left(anchor.step.position) // (2 * cost))
        for offsets in _likely_offsets(known, len(anchor.text)):
            if not (offsets := offsets[: max(tries - tried, 0)]):
                return
            tried, self._budget = tried + len(offsets), self._budget - cost * len(offsets)
            digests = map(xxh3_64_intdigest, repeat(anchor.text), offsets)  # `checksum`, without its call
            checksums = [digest & 0xFFFFFFFF for digest in digests]
            if wanted in checksums:
                offset = offsets[checksums.index(wanted)]
                if (anchor.alone and tried <= _SHORT_SEARCH) or self._records.verify(anchor.step, offset, 2):
                    chain.origins.append(offset - anchor.distance)
                    return


def _likely_offsets(known: int, size: int) -> Iterator[range]:
    """Without end, in growing batches. The block may be of the same frame, or of a later one."""
    stop = 0
    while True:
        start, stop = stop, stop + min(stop + 1, 1 << 14)
        yield range(known + 4 * start, known + 4 * stop)
        if known:
            yield range(start, stop)
        if stop < 1 << 12:  # most files have blocks of one size
            for origin in {known, 0}:
                yield from (range(origin + start * n, origin + stop * n, n) for n in {size, SIZES.block})
