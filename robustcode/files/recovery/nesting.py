"""Telling a file's own blocks from those of a compressed file that was stored inside it.

Compressed bytes do not shrink, so an archive holds them as they are. After damage they look like the next
frame, and their checksums hold. But they lead nowhere, while the file's own blocks go on to its end.
"""

from enum import Enum, auto

from robustcode.codec.frames.claims import AS_IS
from robustcode.codec.frames.fields import CHAIN_BYTES, EndMark, Header
from robustcode.compression.sizes import SIZES
from robustcode.files.recovery.records import Records, Step

_SHORTEST_HEADER = 5  # of a block
_FEW_FRAMES = 8  # more in a row are rather a log that was opened for each line


class _Stop(Enum):
    FAR = auto()  # beyond any block that could hold it
    FILE_END = auto()
    GARBAGE = auto()  # a frame ends, and no other follows
    BROKEN = auto()


def holds_as_is(step: Step | None) -> bool:
    """Whether it is a block that hardly shrank."""
    return step is not None and step.following - step.position >= AS_IS * step.record.size


def nested_until(
    records: Records, position: int, header: Header | None, outer: Step | None, *, suspect: bool
) -> int | None:
    """Where the blocks from here on end, if they seem to be another file's. With no header, a frame starts.

    `outer` is a damaged block whose header says that it holds this byte. The blocks are `suspect` if there is
    some other reason to doubt them.
    """
    stop, end = _reach(records, position, header)
    held = outer is not None and outer.position + _SHORTEST_HEADER <= position and end <= outer.following
    nested = {
        _Stop.GARBAGE: True,
        _Stop.BROKEN: held or suspect,
        # Whole frames after a torn block that shrank are rather a killed log and the next, joined by `cat`.
        _Stop.FILE_END: held and header is None and holds_as_is(outer),
    }
    return end if nested.get(stop) else None


def _reach(records: Records, position: int, header: Header | None) -> tuple[_Stop, int]:
    """Why a walk from here stops, and where."""
    far = position + 2 * SIZES.block
    # A cut file's own landmarks lead to a cut block. A frame that does so may as well be cut with its holder.
    may_be_cut = header is not None
    for _ in range(_FEW_FRAMES):
        if header is None and (header := records.header_at(position)):
            position = records.cursor.position
        for step in records.walk(position, header) if header else ():
            if (position := step.position) > far:
                return _Stop.FAR, position
            if isinstance(step.record, EndMark) and (following := records.after_end_mark(step)):
                header, position = None, following
                break
            if step.following == records.size or (may_be_cut and step.following + CHAIN_BYTES > records.size):
                return _Stop.FILE_END, records.size
            if isinstance(step.record, EndMark) and step.record.size:
                return _Stop.GARBAGE, step.following
        else:
            return _Stop.BROKEN, position + 1
        if position >= records.end:
            return _Stop.FILE_END, position
    return _Stop.FAR, position
