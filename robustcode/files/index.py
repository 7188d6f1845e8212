"""Finding the index of a file's lines: from its end if the records allow that, or else by one hop over it."""

import io
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from robustcode.codec.frames import fields, index
from robustcode.codec.frames.block import Block, checksum
from robustcode.codec.frames.index import Count, Entries, Footer
from robustcode.codec.frames.reader import FrameReader
from robustcode.errors import CorruptError, Error, InputError, TruncatedError
from robustcode.files.cursor import FileCursor

# So many bytes from a position, or an error.
Read = Callable[[int, int], bytes]

_HOW_TO_INDEX = "To make one, run `robustcode -dc OLD.rhc | robustcode --lines > NEW.rhc`"

_NO_END = 'If it is being written, close it first. If its writer was killed, rc.open with "a" mends it'


@dataclass(frozen=True, slots=True)
class Section:
    """The blocks that one record lists."""

    origin: int  # where the positions of its entries count from
    count: Count
    digest: int
    entries: Callable[[], bytes]  # which reads and checks them


def find_sections(file: io.FileIO, size: int, read: Read) -> list[Section]:
    try:
        return _from_end(size, read) or _by_hopping(file)
    except TruncatedError as error:
        raise TruncatedError(f"{error}. {_NO_END}") from None
    except CorruptError as error:
        if str(error) != fields.NOT_A_FRAME:
            raise
        raise CorruptError(
            f"{error}; to make one with an index of lines, run `robustcode --lines FILE` on the plain text"
        ) from None


def _from_end(end: int, read: Read) -> list[Section]:
    """Nothing, unless the footers lead from frame to frame, and exactly to the start of the file."""

    def entries(position: int, footer: Footer) -> bytes:
        record = read(position, footer.record_bytes)
        if index.read_footer(record) != footer:
            raise index.damaged()
        return index.read_entries(record)

    sections, frame = [], None
    while end:
        size = min(end, index.FOOTER_BYTES + fields.LONGEST_END_MARK * (frame is None))
        before, magic, after = read(end - size, size).rpartition(index.MAGIC)
        footer = index.read_footer(before + magic)
        if not footer or footer.closing != len(after) or (frame is None) != bool(after):
            return []
        position = end - len(after) - footer.record_bytes
        origin = position - footer.start
        if origin < 0 or frame not in (None, origin) or footer.previous >= footer.start:
            return []
        sections.append(
            Section(origin, Count().then(footer), footer.digest, partial(entries, position, footer))
        )
        end, frame = origin + footer.previous, origin if footer.previous else None
    return sections[::-1]


def _by_hopping(file: io.FileIO) -> list[Section]:
    """For a file with padding, or whose writer was killed. This also says what is wrong with any other."""
    file.seek(0)  # where there is no pread, reading has moved it
    cursor, reader, found, embedded = FileCursor(file), FrameReader(), [Entries()], range(0)
    while not reader.finished(cursor):
        before = reader.state.header
        coded, header = reader.step(cursor, hop=True), reader.state.header
        if header and header is not before:
            embedded = fields.table_place(header, cursor.position, is_new_table=before is not None)
        if header and coded:
            if not coded.block.coding.trailer:
                raise InputError(f"{'a part of it ' * bool(found[0])}has no index of lines. {_HOW_TO_INDEX}")
            found += [Entries()] * (len(found[-1]) == index.MAX_ENTRIES)
            found[-1].add(coded.block, cursor.position, embedded, header.named)
    return [Section(0, e.count, checksum(bytes(e.data), 0), partial(bytes, e.data)) for e in found]


def starts_with_lines(path: str | bytes | os.PathLike[str] | os.PathLike[bytes]) -> bool:
    if not os.path.isfile(path):  # to open a pipe would wait, and to read it would take its data
        return False
    with suppress(Error, OSError), io.FileIO(path) as file:
        cursor = FileCursor(file)
        record = fields.read_record(cursor, fields.read_header(cursor), 0, hop=True)
        return bool(record.coding.trailer) if isinstance(record, Block) else isinstance(record, fields.Index)
    return False
