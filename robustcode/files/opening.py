"""`open`: compressed files as Python's own."""

import builtins
import io
import os
from typing import IO, Literal, TypedDict, TypeGuard, Unpack, overload

from robustcode.codec.frames.reader import FrameReader
from robustcode.codec.table import Table
from robustcode.compression.options import Options
from robustcode.compression.pipeline import check_threads
from robustcode.compression.stream import preload
from robustcode.errors import warn
from robustcode.files.appending import starts_with_lines
from robustcode.files.destination import destination_of
from robustcode.files.reader import FileReader
from robustcode.files.writer import FileWriter, TextWriter, open_writer

Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]
File = Path | IO[bytes]


class _Keywords(TypedDict, total=False):
    """Those of `open`, for its overloads."""

    table: Table | None
    level: int | None
    embed: bool | None
    fit: bool
    lines: bool | None
    max_size: int | None
    threads: int
    encoding: str | None
    errors: str | None
    newline: str | None


@overload
def open(  # type: ignore[overload-overlap]
    file: File, mode: Literal["rt", "wt", "xt", "at"], **keywords: Unpack[_Keywords]
) -> io.TextIOWrapper: ...
@overload
def open(file: File, mode: str = "rb", **keywords: Unpack[_Keywords]) -> io.BufferedIOBase: ...
def open(
    file: File,
    mode: str = "rb",
    *,
    table: Table | None = None,
    level: int | None = None,
    embed: bool | None = None,
    fit: bool = False,
    lines: bool | None = None,
    max_size: int | None = None,
    threads: int = 1,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> io.BufferedIOBase | io.TextIOWrapper:
    """Open a `.rhc` by path or file object. `mode` is r, w, x or a, with b (the default) or t.

    Text is UTF-8 unless `encoding` says otherwise. A file object that was passed in is left open.
    `lines=True` writes the index that `Lines` needs. To append to a path that has one does so by default.
    """
    # Every argument is checked before the file is opened, which may empty it.
    action, form = mode[:1], mode[1:]
    if action not in ("r", "w", "x", "a") or form not in ("", "b", "t"):
        raise ValueError(f"invalid mode: {mode!r}")
    if form != "t" and (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline need a text mode")
    encoding = encoding or "utf-8"
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    if not _is_path(file) and not hasattr(file, "read" if action == "r" else "write"):
        raise TypeError("file must be a path or a binary file object")

    if action == "r":
        if embed is not None or fit or lines or level is not None:
            raise ValueError("level, embed, fit and lines are for writing")
        reader = _reader(file, FrameReader(table, max_size), threads)
        return io.TextIOWrapper(reader, encoding, errors, newline) if form == "t" else reader

    if max_size is not None:
        raise ValueError("max_size is for reading")
    if action == "a" and lines is not False and _is_path(file):
        lines = _appends_lines(file, asked=bool(lines))
    options = Options(table=table, level=level, embed=embed, fit=fit, lines=bool(lines), threads=threads)
    writer = _writer(file, action, options)
    return TextWriter(writer, encoding, errors, newline) if form == "t" else writer


def _is_path(file: File) -> TypeGuard[Path]:
    return isinstance(file, str | bytes | os.PathLike)


def _binary(file: File, action: str) -> IO[bytes]:
    if isinstance(file, str | bytes | os.PathLike):
        return builtins.open(file, action + "b", 0, opener=None if action == "r" else _appending)
    return file


def _appending(path: str, flags: int) -> int:
    """In every mode, so that a write after a truncation leaves no hole."""
    return os.open(path, flags | os.O_APPEND, 0o666)


def _reader(file: File, frames: FrameReader, threads: int) -> FileReader:
    check_threads(threads)
    return FileReader(_binary(file, "r"), frames, owned=_is_path(file), threads=threads)


def _writer(file: File, action: str, options: Options) -> FileWriter:
    preload(options)
    raw = _binary(file, action)
    destination = destination_of(raw, options.table, raw if _is_path(file) else None)
    return open_writer(destination, options, append=action == "a")


def _appends_lines(path: Path, *, asked: bool) -> bool:
    if starts_with_lines(path):
        return True
    if asked and os.path.isfile(path) and os.path.getsize(path):
        warn(f"{os.fsdecode(path)} has no index of lines, so Lines cannot read what is added either")
    return asked
