"""Checking a file before a frame is appended, since no reader gets past damage to the new text."""

import os
from typing import IO, NamedTuple

from xxhash import xxh3_128

from robustcode.codec.frames.fields import MAGIC, NOT_A_FRAME
from robustcode.codec.frames.reader import FrameReader
from robustcode.codec.table import Table
from robustcode.compression.batches import read_text
from robustcode.compression.sizes import SIZES
from robustcode.errors import CorruptError, Error, MissingTableError
from robustcode.files.cursor import FileCursor, can_seek

_REMEMBERED_FILES = 256


class _Checked(NamedTuple):
    size: int = 0
    digest: bytes = xxh3_128().digest()
    text_size: int = 0


# A program that appends a line at a time would otherwise decode all the earlier lines each time.
_checked: dict[str, _Checked] = {}


def check_path(path: str, table: Table | None) -> int:
    """How much text the file holds. Raises unless it is whole, empty or absent."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return 0
    with open(path, "rb") as file:
        known, hasher = _checked.get(path, _Checked()), xxh3_128()
        _hash(file, hasher, known.size)
        if hasher.digest() != known.digest:
            known, hasher = _Checked(), xxh3_128()
        text_size = known.text_size + _text_size(file, known.size, table, path)
        size = file.tell()
        file.seek(known.size)
        _hash(file, hasher, size - known.size)
    if len(_checked) >= _REMEMBERED_FILES:
        _checked.clear()
    _checked[path] = _Checked(size, hasher.digest(), text_size)
    return text_size


def check_file(file: IO[bytes], table: Table | None) -> int:
    """The same for an open file, which is left where it stood.

    It may hold anything before our frame, or be unreadable. Then the answer is only 0 or more than 0.
    """
    position = file.tell() if can_seek(file) else 0
    name = getattr(file, "name", None)
    if position and isinstance(name, str) and _is_at(file, name):
        file.flush()
        with open(name, "rb") as again:
            return check_path(name, table) if again.read(len(MAGIC)) == MAGIC else position
    if not (position and getattr(file, "readable", bool)()):
        return position
    try:
        file.seek(0)
        return _text_size(file, 0, table, "the file") if file.read(len(MAGIC)) == MAGIC else position
    finally:
        file.seek(position)


def _is_at(file: IO[bytes], path: str) -> bool:
    try:
        same = os.path.samestat(os.fstat(file.fileno()), os.stat(path))
    except (AttributeError, OSError):
        return False
    return same and os.path.isfile(path) and os.access(path, os.R_OK)


def _hash(file: IO[bytes], hasher: xxh3_128, size: int) -> None:
    while data := file.read(min(size, SIZES.batch)):
        hasher.update(data)
        size -= len(data)


def _text_size(file: IO[bytes], start: int, table: Table | None, name: str) -> int:
    """Of the frames from `start` to the end of the file."""
    file.seek(start)
    cursor = FileCursor(file)
    if cursor.at_end():
        return 0
    try:
        try:
            return sum(map(len, read_text(FrameReader(table), cursor, SIZES.batch)))
        except MissingTableError:  # then only the structure can be checked
            cursor.move_to(0)
            reader = FrameReader()
            while not reader.finished(cursor):
                reader.step(cursor, hop=True)
            return reader.state.offset
    except Error as error:
        if str(error) == NOT_A_FRAME and not start:
            raise CorruptError(f"cannot append to {name}: {NOT_A_FRAME}") from None
        raise type(error)(
            f"cannot append to {name}: {error}. New text after that could not be read. If no other program "
            "is writing the file, get its text back with `robustcode recover`, and start a new file"
        ) from None
