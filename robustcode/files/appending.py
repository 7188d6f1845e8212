"""Checking a file before a frame is added, since no reader gets past damage to the new text.

A writer that is killed leaves its frame open, and perhaps its last block torn. That much can be mended.
"""

import io
import os
from contextlib import suppress
from typing import IO, NamedTuple

from xxhash import xxh3_128

from robustcode.codec.frames.block import Block
from robustcode.codec.frames.fields import NOT_A_FRAME, Index, Totals, read_header, read_record
from robustcode.codec.frames.reader import FrameReader, decode_batch
from robustcode.codec.table import Table
from robustcode.codec.wire import truncated
from robustcode.compression.sizes import SIZES
from robustcode.errors import CorruptError, Error, MissingTableError
from robustcode.files.cursor import FileCursor

_REMEMBERED_FILES = 256


class Ending(NamedTuple):
    size: int  # of the file's sound part
    text_size: int
    frame: Totals | None = None  # of the last frame, if that is open
    dropped: int = 0  # the bytes after the sound part: a torn record, or zeros
    torn: bool = False
    foreign: bool = False  # it holds something else, so its text has a size of only 0 or more than 0


class _Checked(NamedTuple):
    size: int = 0
    digest: bytes = xxh3_128().digest()
    text_size: int = 0


# A program that appends a line at a time would otherwise decode all the earlier lines each time.
_checked: dict[int, _Checked] = {}


def starts_with_lines(path: str | bytes | os.PathLike[str] | os.PathLike[bytes]) -> bool:
    """Whether the file was written with an index of lines, which what is appended then needs too."""
    if not os.path.isfile(path):  # to open a pipe would wait, and to read it would take its data
        return False
    with suppress(Error, OSError), io.FileIO(path) as file:
        cursor = FileCursor(file)
        record = read_record(cursor, read_header(cursor), 0, hop=True)
        return bool(record.coding.trailer) if isinstance(record, Block) else isinstance(record, Index)
    return False


def find_ending(file: IO[bytes], start: int | None, table: Table | None, name: str) -> Ending:
    """Of the frames from `start` on, or of all. Raises if they have any other damage."""
    if start is not None or not isinstance(file, io.FileIO):
        return _check(file, start or 0, table, name)
    inode, hasher = os.fstat(file.fileno()).st_ino, xxh3_128()
    known = _checked.get(inode, _Checked())
    _hash(file, hasher, 0, known.size)
    if hasher.digest() != known.digest:
        known, hasher = _Checked(), xxh3_128()
    ending = _check(file, known.size, table, name)
    ending = ending._replace(text_size=known.text_size + ending.text_size)
    if len(_checked) >= _REMEMBERED_FILES:
        _checked.clear()
    if not ending.frame:
        _hash(file, hasher, known.size, ending.size)
        _checked[inode] = _Checked(ending.size, hasher.digest(), ending.text_size)
    return ending


def _hash(file: IO[bytes], hasher: xxh3_128, start: int, end: int) -> None:
    file.seek(start)
    while data := file.read(min(end - start, SIZES.batch)):
        hasher.update(data)
        start += len(data)


def _check(file: IO[bytes], start: int, table: Table | None, name: str) -> Ending:
    file.seek(0)
    cursor, reader, hop = FileCursor(file), FrameReader(table), False
    size, cursor.position = cursor.size(), start
    while True:
        position, state = cursor.position, reader.state
        frame = state.totals if state.header else None
        try:
            if position >= size or reader.finished(cursor):
                return Ending(position, state.offset, frame, size - position)
            if (coded := reader.step(cursor, hop=hop)) and not hop:
                list(decode_batch([coded]))
            if cursor.position > size:
                raise truncated()
            hop &= reader.state.header is not None
        except Error as error:
            from robustcode.files.recovery.torn import is_torn

            if is_torn(cursor, position, state, table):
                return Ending(position, state.offset, frame, size - position, torn=True)
            if isinstance(error, MissingTableError) and not hop:
                cursor.position, reader.state, hop = position, state, True  # only its structure is checked
                continue
            if str(error) == NOT_A_FRAME:
                raise CorruptError(f"cannot append to {name}: {NOT_A_FRAME}") from None
            raise type(error)(
                f"cannot append to {name}: {error}. New text after that could not be read. "
                "Get its text back with `robustcode recover`, and start a new file"
            ) from None
