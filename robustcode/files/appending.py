"""What a writer must know of the file that it appends to. It reads only the start, for any size."""

import os
import re
from contextlib import suppress
from functools import lru_cache
from typing import IO, NamedTuple

from robustcode.codec.frames import fields, index, log
from robustcode.codec.frames.block import Coding
from robustcode.codec.frames.gaps import Bridge, stranded_end
from robustcode.codec.frames.reader import FrameReader, Place
from robustcode.codec.wire import BufferCursor
from robustcode.errors import CorruptError, Error
from robustcode.files.cursor import FileCursor, can_seek, name_of
from robustcode.files.destination import Destination, DiskFile

_HEAD_BYTES, _MOST_RECORDS = 32, 256
# After a full disk or a power cut, a new file may have only the first bytes of magics, or zeros.
_TORN_START = re.compile(rb"(\x89(RH?)?|\0)*+\Z")


class Start(NamedTuple):
    has_text: bool = True
    has_lines: bool = False  # whether it was written with an index, which what is appended then gets too


def look_at(destination: Destination) -> tuple[int, Start | None]:
    """The file's size, and what it starts with if that can be read."""
    file = destination.file
    if isinstance(destination, DiskFile):
        size = file.seek(0, os.SEEK_END)
    else:
        size = file.tell() if can_seek(file) else 0
    reader = destination.reader or (file if getattr(file, "readable", bool)() else None)
    if not (size and reader):
        return size, None
    try:
        reader.seek(0)
        if coding := _first_coding(reader.read(_HEAD_BYTES)):
            return size, Start(has_lines=bool(coding.trailer))
        reader.seek(0)
        return size, _read_start(reader)
    except CorruptError:
        if reader is file:  # a caller's file may hold anything before our frames
            return size, None
        raise
    finally:
        reader.seek(size)


@lru_cache(64)
def _first_coding(head: bytes) -> Coding | None:
    """A quick look, which is enough if the file starts with a short header and a block."""
    cursor = BufferCursor(head)
    with suppress(Error):
        header = fields.read_header(cursor)
        cursor.skip(log.LINK_BYTES * header.is_log)
        cursor.skip(len(log.LONG_MARK) * (cursor.ahead(len(log.LONG_MARK)) == log.LONG_MARK))
        _, low = fields.split_tag(cursor.varint(), header.version)
        return fields.TAGS[header.version].get(low, (None,))[0]
    return None


def _read_start(file: IO[bytes]) -> Start:
    """It raises only for a file of another kind. Damage is no reason to lose the next lines of a log."""
    cursor, reader = FileCursor(file), FrameReader()
    for _ in range(_MOST_RECORDS):
        position, state = cursor.position, reader.state
        if cursor.at_end():
            return Start(has_text=False, has_lines=index.MAGIC in cursor.at(0, position))
        try:
            if coded := reader.step(cursor, hop=True):
                return Start(has_lines=bool(coded.block.coding.trailer))
        except Error as error:
            if Bridge(reader, cursor).cross(Place(position, state)):
                continue
            if str(error) == fields.NOT_A_FRAME and not _is_only_a_gap(cursor):
                raise CorruptError(f"cannot append to {name_of(file) or 'the file'}: {error}") from None
            break
    return Start()


def _is_only_a_gap(cursor: FileCursor) -> bool:
    """Whether the file has nothing but what a writer was stopped in."""
    end = stranded_end(cursor) or 0
    rest = cursor.at(end, _HEAD_BYTES)
    return bool(_TORN_START.match(rest) or (end and rest[:3] == fields.MAGIC[:3]))
