"""Finding the index of a file.

The file stores it as records, whose footers lead from the file's end to its start. To open it, only those
footers are read. Where they do not lead there, a hop over all the blocks makes the index. Blocks that were
written without `lines` are then decoded, to count their lines.
"""

from codecs import BOM_UTF8

from xxhash import xxh3_64

from robustcode.codec.frames import fields, index
from robustcode.codec.frames.block import Block, checksum
from robustcode.codec.frames.fields import Header
from robustcode.codec.frames.gaps import describe
from robustcode.codec.frames.hops import hops
from robustcode.codec.frames.index import Count, Entries, Footer
from robustcode.codec.frames.reader import FrameReader
from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables
from robustcode.errors import CorruptError, TruncatedError, warn
from robustcode.files.cursor import FileCursor
from robustcode.lines.index import RECORD, Index, Record
from robustcode.lines.source import Source
from robustcode.lines.text import Text, stream_of

_IF_NO_FRAME = "to make one with an index of lines, run `robustcode --lines FILE` on the plain text"
_IF_NO_END = 'its lines need its end, which `robustcode.open(path, "a").close()` adds if a writer was killed'
# A stretch is decoded as a whole. So it ends where a run does, unless the run is very long.
_STRETCH_BYTES, _LONGEST_STRETCH = 1 << 20, 4 << 20


def find_index(source: Source, backwards: Source, table: Table | Tables | None) -> Index:
    """`backwards` is the same file, made ready to be read from its end."""
    try:
        return _follow_footers(backwards, keep_entries=source.is_remote) or _hop_over_blocks(source, table)
    except TruncatedError as error:
        raise TruncatedError(f"{error}; {_IF_NO_END}") from None
    except CorruptError as error:
        if str(error) == fields.NOT_A_FRAME:
            raise CorruptError(f"{error}; {_IF_NO_FRAME}") from None
        raise


def _follow_footers(source: Source, *, keep_entries: bool) -> Index | None:
    """Nothing, unless they lead from frame to frame, and exactly to the start of the file."""
    records, entries = bytearray(), bytearray()
    end = source.size
    frame = None  # where the frame starts that `end` lies in; None if a frame ends there
    while end:
        footer = _footer_before(source, end, ends_frame=frame is None)
        if not footer:
            return None
        position, size = end - footer.closing - footer.record_bytes, footer.entries * index.ENTRY.size
        origin = position - footer.start
        if origin < 0 or frame not in (None, origin) or footer.previous >= footer.start:
            return None
        if keep_entries:
            entries += source.read_exactly(position, size)
            position = len(entries) - size
        # If another writer has come between the records of a frame, its positions no longer hold.
        if not footer.previous and source.read_exactly(origin, len(fields.MAGIC)) != fields.MAGIC:
            return None
        record = RECORD.pack(origin, position, size, footer.digest, footer.feeds, footer.flags, False)
        records += record[::-1]  # the last comes first, so all is reversed at the end
        end = origin + footer.previous
        frame = origin if footer.previous else None
    records.reverse()
    return Index(records, bytes(entries) if keep_entries else None) if records else None


def _footer_before(source: Source, end: int, *, ends_frame: bool) -> Footer | None:
    """An end mark follows the last footer of a frame, and nothing follows the others."""
    size = min(end, index.FOOTER_BYTES + (fields.LONGEST_END_MARK if ends_frame else 0))
    sealed, magic, end_mark = source.read_exactly(end - size, size).rpartition(index.MAGIC)
    footer = index.read_footer(sealed + magic)
    if footer and footer.closing == len(end_mark) and bool(end_mark) == ends_frame:
        return footer
    return None


def _hop_over_blocks(source: Source, table: Table | Tables | None) -> Index:
    """For parts without an index, padding, a killed writer, or several writers at once."""
    reader, builder, text = FrameReader(table), _Builder(), Text(source, table).reader()
    for place, end, header, block in hops(reader, FileCursor(stream_of(source))):
        if header and block and block.coding.trailer:
            builder.add_block(block, end, header)
        elif block:
            builder.add_text(block, place.state.offset, text(place.state.offset, block.size))
    if note := describe(reader.all_gaps()):
        warn(f"{source.name}: {note}")
    return builder.finish()


class _Stretch:
    def __init__(self, offset: int) -> None:
        self.offset, self.size, self.count, self.hash = offset, 0, Count(), xxh3_64()

    def add(self, text: bytes) -> None:
        self.size += len(text)
        self.count = self.count.then(Count.of(text))
        self.hash.update(text)

    def record(self) -> Record:
        return Record(0, self.offset, self.size, self.hash.intdigest() & 0xFFFFFFFF, *self.count, True)


class _Builder:
    """It takes the blocks of a file in order."""

    def __init__(self) -> None:
        self._records, self._entries = bytearray(), bytearray()
        self._open: Entries | _Stretch | None = None  # the next record

    def add_block(self, block: Block, end: int, header: Header) -> None:
        if not isinstance(self._open, Entries) or len(self._open) == index.MAX_ENTRIES:
            self._close_record()
            self._open = Entries()
        self._open.add(block, end, header.table_place, header.named)

    def add_text(self, block: Block, offset: int, text: bytes) -> None:
        if not block.offset and text.startswith(BOM_UTF8):  # as with an index, each frame loses its mark
            self._close_record()
            offset, text = offset + len(BOM_UTF8), text.removeprefix(BOM_UTF8)
        most = _LONGEST_STRETCH if block.continues and not block.sealed else _STRETCH_BYTES
        if not isinstance(self._open, _Stretch) or self._open.size >= most:
            self._close_record()
            self._open = _Stretch(offset)
        self._open.add(text)

    def finish(self) -> Index:
        self._close_record()
        return Index(self._records, bytes(self._entries))

    def _close_record(self) -> None:
        part, self._open = self._open, None
        if isinstance(part, _Stretch):
            self._records += RECORD.pack(*part.record())
        elif part:
            data = bytes(part.data)
            self._records += RECORD.pack(
                *Record(0, len(self._entries), len(data), checksum(data, 0), *part.count)
            )
            self._entries += data
