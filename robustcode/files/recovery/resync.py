"""Finding where a file goes on after damage. There are three ways, and a checksum confirms what each finds.

If only a frame's header or a landmark was hit, a sound block stands a few bytes on. If only payloads were
hit, the blocks' headers still lead to the next sound one. Otherwise the bytes are searched for a magic.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from robustcode.codec.frames.block import Block
from robustcode.codec.frames.fields import NEWEST_VERSION, EndMark, Header, Totals
from robustcode.codec.frames.reader import ReaderState
from robustcode.compression.sizes import SIZES
from robustcode.files.recovery.nesting import holds_as_is, nested_until
from robustcode.files.recovery.records import Records, Step

_MOST_FAILURES = 8  # blocks that fail their checksums, before the headers are no longer trusted
_LONGEST_PREAMBLE = 14  # a frame's header that names a table, or a landmark


class Found(NamedTuple):
    position: int
    state: ReaderState
    missing: int | None  # bytes of text


class Resync:
    def __init__(self, records: Records, progress: Callable[[int], None] = lambda _: None) -> None:
        self._records, self._progress = records, progress

    def after(self, start: int, state: ReaderState, last: Step | None) -> tuple[Found | None, int | None]:
        """The first sound place after the damage at `start`, and the first doubtful one before it.

        `last` is the last block that was sound.
        """
        records, header, known, first = self._records, state.header, state.totals.size, start
        if header is None and (header := records.header_at(start)):  # its table is missing, or damaged
            first = records.cursor.position
        if found := self._near(start, header, known) or self._hop(first, header, known):
            return found, None

        claims = records.walk(first, header) if header else iter(())
        outer, doubtful, nested_end = next(claims, None), None, 0
        in_archive = bool(last and last.record.size == SIZES.block and holds_as_is(last))
        for found in self._search(start, header, known):
            position, inside = found.position, found.state.header
            has_just_failed = position == start and not (state.header or inside)
            if has_just_failed or position < nested_end:
                continue
            while outer and outer.following <= position:
                outer = next(claims, None)
            # A frame after our own end mark needs no other explanation. But tar's bytes may pass for one.
            follows = not inside and (records.end_mark_before(position, known + 1) or -1) >= first
            follows &= not (outer and outer.following > records.size and holds_as_is(outer))
            unsure = last is None and not follows and bool(header or not inside)
            is_foreign = bool(inside) and (header is None or found.missing is None)
            suspect = in_archive or unsure or is_foreign or doubtful is not None
            end = nested_until(records, position, inside, None if follows else outer, suspect=suspect)
            if end is None:
                return found, doubtful
            nested_end, doubtful = end, doubtful or position
        return None, doubtful

    def _near(self, start: int, header: Header | None, known: int) -> Found | None:
        for position in range(start, start + _LONGEST_PREAMBLE + 1):
            if found := self._block_at(position, header, known):
                return found
        return None

    def _hop(self, position: int, header: Header | None, known: int) -> Found | None:
        """Trust the headers of the damaged block and those after it, until a checksum proves them right."""
        records, offset, failures = self._records, known, 0
        for step in records.walk(position, records.guess(header.version, header)) if header else ():
            if isinstance(step.record, EndMark):
                following = records.after_end_mark(step) if step.record.size == offset else None
                missing = offset - known if offset else None  # zeros look like the end of an empty frame
                return Found(following, ReaderState(), missing) if following else None
            if step.may_decode:
                if step.record.offset in (0, offset) and (sound := records.verify(step, offset)):
                    return _found(step.position, sound, offset, known)
                if (failures := failures + 1) == _MOST_FAILURES:
                    break
            offset += step.record.size
        return None

    def _search(self, start: int, header: Header | None, known: int) -> Iterator[Found]:
        """Frames, blocks after a table, and blocks after a landmark."""
        records = self._records
        for position in records.magics(start, self._progress):
            if records.header_at(position):
                found: Found | None = Found(position, ReaderState(), None)
            elif table := records.table_at(position):
                header = records.guess(header.version if header else NEWEST_VERSION, header)
                header = header._replace(embedded=table)
                found = self._near(position + len(table), header, known)
            else:
                found = self._block_at(position, header, known)
            if found and found.missing == 0 and position > start + _LONGEST_PREAMBLE:
                yield found._replace(missing=None)  # it may be another frame's, at the same offset
            elif found:
                yield found

    def _block_at(self, position: int, header: Header | None, known: int) -> Found | None:
        """A sound block: where its landmark says, or without one where the text broke off."""
        records, versions = self._records, range(NEWEST_VERSION, 0, -1)
        for version in dict.fromkeys([header.version, *versions] if header else versions):
            step = next(records.walk(position, records.guess(version, header)), None)
            if step and isinstance(step.record, Block) and step.may_decode:
                offset = step.record.offset or known
                if sound := records.verify(step, offset):
                    return _found(step.position, sound, offset, known)
        return None


def _found(position: int, header: Header, offset: int, known: int) -> Found:
    missing = offset - known if offset >= known else None  # or it is another frame's
    # One block counts as lost, so that the reader does not take the end mark's chain for garbage.
    return Found(position, ReaderState(header, Totals(blocks=1, size=offset)), missing)
