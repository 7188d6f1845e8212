"""Telling a file's own blocks from those of a compressed file that was stored inside it.

Compressed bytes do not shrink, so an archive holds them as they are. After damage they look like the next
frame, and their checksums hold. But they lead nowhere: the file's own blocks go on to its end.
"""

import re
from enum import Enum, auto

from robustcode.codec.frames.fields import TAG_BITS, TAGS, EndMark, Header
from robustcode.codec.wire import varint
from robustcode.compression.sizes import SIZES
from robustcode.files.recovery.records import Records, Step

_HEADER_BYTES = range(5, 12)  # of a block
_FEW_FRAMES = 8  # more in a row are rather a log that was opened for each line
_FULL_TAGS = {
    varint(SIZES.block << TAG_BITS[version] | tag): version for version in TAGS for tag in TAGS[version]
}


class _Stop(Enum):
    FAR = auto()  # beyond any block that could hold it
    FILE_END = auto()
    GARBAGE = auto()  # a frame ends, and no other follows
    BROKEN = auto()


def holds_as_is(size: int, stored: int) -> bool:
    """Whether a block with so much text hardly shrank."""
    return stored >= 0.9 * size


def nested_until(
    records: Records, position: int, header: Header | None, outer: Step | None, suspect: bool
) -> int | None:
    """Where the blocks from here on end, if they seem to be another file's.

    With no header, a frame starts here. `outer` is the damaged block whose header says that it holds this
    byte. `suspect` says that there is a reason to look closely.
    """
    later = _full_blocks(records, position)
    if not (suspect or later):
        return None
    stop, end, starts, frames = _reach(records, position, header)
    if stop == _Stop.FAR:
        return None
    enclosed = False
    if outer and outer.position + _HEADER_BYTES.start <= position and end <= outer.following:
        # A torn block with a whole frame after it is how `cat` joins a log that was killed to the next.
        as_is = holds_as_is(outer.record.size, outer.following - outer.position)
        enclosed = stop != _Stop.FILE_END or (as_is and header is None)
    stray = stop == _Stop.GARBAGE and frames <= _FEW_FRAMES
    return end if (suspect and (enclosed or stray)) or not later <= starts else None


def _full_blocks(records: Records, position: int) -> set[int]:
    """The incompressible blocks that start within one block's length. A true chain passes through them."""
    data = records.read(position, SIZES.block + 2 * _HEADER_BYTES.stop)
    steps = (
        next(records.walk(position + match.start(), records.guess(_FULL_TAGS[match[0]], None)), None)
        for match in re.finditer(b"|".join(map(re.escape, _FULL_TAGS)), data)
    )
    return {s.position for s in steps if s and holds_as_is(s.record.size, s.following - s.position)}


def _reach(records: Records, position: int, header: Header | None) -> tuple[_Stop, int, set[int], int]:
    """Why and where a walk from here stops, the blocks on its way, and how many frames it enters."""
    far, starts, frames = position + 2 * SIZES.block, set[int](), 0
    while True:
        if header is None:
            if not (header := records.header_at(position)):
                return _Stop.BROKEN, position + 1, starts, frames
            position, frames = records.cursor.position, frames + 1
        for step in records.walk(position, header):
            starts.add(position := step.position)
            if position > far or frames > _FEW_FRAMES**2:
                return _Stop.FAR, position, starts, frames
            if isinstance(step.record, EndMark):
                if (following := records.after_end_mark(step)) is None:
                    return _Stop.GARBAGE if step.record.size else _Stop.BROKEN, step.following, starts, frames
                header, position = None, following
            elif step.following == records.size:
                return _Stop.FILE_END, records.size, starts, frames
        if header or position >= records.end:
            return _Stop.BROKEN if header else _Stop.FILE_END, position + bool(header), starts, frames
