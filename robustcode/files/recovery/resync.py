"""Finding where a file goes on after damage.

If only payloads were hit, the blocks' headers still lead to the next sound one. Otherwise the bytes after the
damage are searched for a block that verifies, for a landmark, or for a frame.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from robustcode.codec.frames.block import Block
from robustcode.codec.frames.fields import NEWEST_VERSION, UNMARKED_VERSIONS, EndMark, Header, Totals
from robustcode.codec.frames.reader import ReaderState
from robustcode.compression.sizes import SIZES
from robustcode.files.recovery.nesting import holds_as_is, nested_until
from robustcode.files.recovery.offsets import Offsets
from robustcode.files.recovery.records import Records, Step, verifies
from robustcode.files.recovery.sieve import CHUNK_BYTES, MAGICS, SURE, Sieve

_MOST_FAILURES = 8  # blocks that decode but fail their checksums, before the headers are no longer trusted
# Within this distance of the damage, any header is tried. Further off it takes a longer and longer chain, so
# the work grows only as the logarithm. The first damage gets the larger distance, and each later one half.
_NEAR_BYTES, _FIRST_NEAR_BYTES = 1 << 9, 1 << 13
_LONGEST_PREAMBLE = 14  # a frame's header that names a table, or a landmark


class Found(NamedTuple):
    position: int
    state: ReaderState
    missing: int | None  # bytes of text


class Resync:
    def __init__(self, records: Records, progress: Callable[[int], None] = lambda _: None) -> None:
        self._records, self._progress, self._offsets = records, progress, Offsets(records)
        self._sieve = Sieve(records)
        self._near = _FIRST_NEAR_BYTES
        self._resume = 0  # the search goes on from here

    def after(self, start: int, state: ReaderState, last: Step | None) -> tuple[Found | None, int | None]:
        """The first sound place after the damage at `start`, and the first doubtful one before it.

        `last` is the last block that was sound.
        """
        records, header, known, first = self._records, state.header, state.totals.size, start
        if header is None and (header := records.header_at(start)):  # its table is missing, or damaged
            first = records.cursor.position
        # If only a header or a landmark was hit, the run behind it is whole.
        if not (header and state.totals.blocks and header.version in UNMARKED_VERSIONS):
            for position in range(start, start + _LONGEST_PREAMBLE + 1):
                if found := self._verified(position, header, known):
                    return found, None
        if header and (found := self._hop(first, records.guess(header.version, header), known)):
            return found, None
        claims = records.walk(first, header) if header else iter(())
        outer, doubtful = next(claims, None), None
        archive = bool(last and last.record.size == SIZES.block and holds_as_is(last))
        for found in self._search(start, header, known):
            if found.position == start and not (state.header or found.state.header):
                continue  # the frame that has just failed
            while outer and outer.following <= found.position:
                outer = next(claims, None)
            position, inside = found.position, found.state.header
            # A frame that follows our own end mark needs no other explanation.
            follows = not inside and (records.end_mark_before(position, known + 1) or -1) >= first
            unsure = doubtful is not None or (last is None and not follows and bool(header or not inside))
            if inside and inside.version not in UNMARKED_VERSIONS:  # is the landmark of this frame?
                unsure |= not (header and header.version == inside.version and found.missing is not None)
            end = nested_until(
                records, position, inside, None if follows else outer, in_archive=archive or unsure
            )
            if end is None:
                return found, doubtful
            self._resume, doubtful = end, doubtful or position
        return None, doubtful

    def _hop(self, position: int, header: Header, known: int) -> Found | None:
        """Trust the headers of the damaged block and those after it, until a checksum proves them right."""
        offset, failures = known, 0
        for step in self._records.walk(position, header):
            if isinstance(step.record, EndMark):
                following = self._records.after_end_mark(step) if step.record.size == offset else None
                return Found(following, ReaderState(), offset - known) if following else None
            if decoded := self._records.decode(step):
                if step.record.offset in (0, offset) and verifies(*decoded, offset):
                    return _found(decoded[0], offset, known)
                if (failures := failures + 1) == _MOST_FAILURES:
                    break
            offset += step.record.size
        return None

    def _verified(self, position: int, header: Header | None, known: int) -> Found | None:
        """A block of the newest version: where its landmark says, or without one where the text broke off."""
        step = next(self._records.walk(position, self._records.guess(NEWEST_VERSION, header)), None)
        if not (step and isinstance(block := step.record, Block) and (decoded := self._records.decode(step))):
            return None
        offset = block.offset or known
        return _found(decoded[0], offset, known) if verifies(*decoded, offset) else None

    def _search(self, start: int, header: Header | None, known: int) -> Iterator[Found]:
        records, near, self._resume = self._records, self._near if header else _NEAR_BYTES, start
        self._offsets.forget()
        self._near = max(self._near // 2, _NEAR_BYTES)

        def least_chain(position: int) -> int:
            return min(1 + 2 * ((position - start) // near).bit_length(), SURE)

        while (begin := self._resume) < records.end:
            self._progress(begin)
            for position, version, length in self._sieve.starts(begin, least_chain(begin)):
                if position < self._resume or length < least_chain(position):
                    continue
                if version != MAGICS:
                    if placed := self._offsets.place(position, records.guess(version, header), known):
                        yield _found(*placed, known)
                elif records.header_at(position):
                    yield Found(position, ReaderState(), None)
                elif table := records.table_at(position):
                    header = (header or Header(0, None, None))._replace(embedded=table)
                    start = self._resume = position + len(table)
                    break
                elif found := self._verified(position, header, known):
                    yield found
            else:
                self._resume = max(self._resume, begin - begin % CHUNK_BYTES + CHUNK_BYTES)


def _found(step: Step, offset: int, known: int) -> Found:
    missing = offset - known if offset >= known else None  # or it is another frame's
    # One block counts as lost, so that the reader does not take the end mark's chain for garbage.
    return Found(step.position, ReaderState(step.header, Totals(blocks=1, size=offset)), missing)
