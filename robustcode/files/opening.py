"""`open`: compressed files as Python's own."""

import io
import os
from dataclasses import replace
from typing import IO, Literal, TypedDict, TypeGuard, Unpack, cast, overload

from robustcode.codec.frames.reader import FrameReader
from robustcode.codec.table import Table, guards_for
from robustcode.codec.table_set import Tables, writing_table
from robustcode.compression.options import Options
from robustcode.compression.pipeline import check_threads
from robustcode.compression.stream import preload
from robustcode.files.appending import look_at
from robustcode.files.destination import Destination, destination_at, destination_of
from robustcode.files.reader import FileReader
from robustcode.files.writer import FileWriter, TextWriter
from robustcode.privacy import keep_private

Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]
File = Path | IO[bytes]


class _Keywords(TypedDict, total=False):
    """Those of `open`, for its overloads."""

    table: Table | Tables | None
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
    table: Table | Tables | None = None,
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
    `lines=True` writes an index for `Lines`. To append to a path that has one does so by default.
    """
    # Every argument is checked before the file is opened, which may empty it.
    action, form = mode[:1], mode[1:]
    if action not in ("r", "w", "x", "a") or form not in ("", "b", "t"):
        raise ValueError(f"invalid mode: {mode!r}")
    if form != "t" and (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline need a text mode")
    encoding = encoding or "utf-8"
    if (encoding, errors, newline) != ("utf-8", None, None):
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
    options = Options(
        table=writing_table(table), level=level, embed=embed, fit=fit, lines=bool(lines), threads=threads
    )
    preload(options)
    destination = destination_at(file, action) if _is_path(file) else destination_of(cast(IO[bytes], file))
    if _is_path(file) and options.table and embed:
        try:
            keep_private(file, guards_for(options.table))
        except OSError:
            destination.close()
            raise
    writer = open_writer(destination, options, append=action == "a", may_add_lines=lines is None)
    if form != "t":
        return writer
    watched = (destination.reader or destination.file) if action == "a" and _is_path(file) else None
    return TextWriter(writer, encoding, errors, newline, watched)


def open_writer(
    destination: Destination, options: Options, *, append: bool = False, may_add_lines: bool = False
) -> FileWriter:
    """If it fails, it closes the destination."""
    try:
        size, start = look_at(destination) if append else (0, None)
        if start and start.has_lines and may_add_lines:
            options = replace(options, lines=True)
        # The size of the earlier text is not known. But a byte order mark belongs only at 0.
        position = 0 if start and not start.has_text else size
        return FileWriter(destination, options, append=append, position=position)
    except BaseException:
        destination.close()
        raise


def _is_path(file: File) -> TypeGuard[Path]:
    return isinstance(file, (str, bytes, os.PathLike))


def _reader(file: File, frames: FrameReader, threads: int) -> FileReader:
    check_threads(threads)
    raw = io.FileIO(file) if _is_path(file) else cast(IO[bytes], file)
    return FileReader(raw, frames, owned=raw is not file, threads=threads)
