"""`open`: compressed files as Python's own."""

import builtins
import io
import os
from typing import IO, Any, Literal, overload

from robustcode.codec.frames.reader import FrameReader
from robustcode.codec.table import Table
from robustcode.compression.options import Options
from robustcode.compression.pipeline import check_threads
from robustcode.compression.stream import preload
from robustcode.errors import warn
from robustcode.files.appending import starts_with_lines
from robustcode.files.destination import destination_of
from robustcode.files.reader import FileReader
from robustcode.files.writer import TextWriter, open_writer

File = str | bytes | os.PathLike[str] | os.PathLike[bytes] | IO[bytes]


@overload
def open(file: File, mode: Literal["rt", "wt", "xt", "at"], **options: Any) -> io.TextIOWrapper: ...
@overload
def open(file: File, mode: str = "rb", **options: Any) -> io.BufferedIOBase: ...
def open(  # type: ignore[misc]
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
    action, form = mode[:1], mode[1:]
    if action not in ("r", "w", "x", "a") or form not in ("", "b", "t"):
        raise ValueError(f"invalid mode: {mode!r}")
    if form != "t" and (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline need a text mode")
    if action == "r" and (embed is not None or fit or lines or level is not None):
        raise ValueError("level, embed, fit and lines are for writing")
    if action != "r" and max_size is not None:
        raise ValueError("max_size is for reading")
    # Every option is tried before the file is opened, which may empty it.
    check_threads(threads)
    text = {"encoding": encoding or "utf-8", "errors": errors, "newline": newline}
    io.TextIOWrapper(io.BytesIO(), **text)  # type: ignore[arg-type]
    owned = isinstance(file, str | bytes | os.PathLike)
    if not owned and not hasattr(file, "read" if action == "r" else "write"):
        raise TypeError("file must be a path or a binary file object")

    def binary() -> IO[bytes]:
        if not isinstance(file, str | bytes | os.PathLike):
            return file
        return builtins.open(file, action + "b", 0, opener=None if action == "r" else _appending)

    if action == "r":
        frames = FrameReader(table, max_size)
        reader = FileReader(binary(), frames, owned=owned, threads=threads)
        return io.TextIOWrapper(reader, **text) if form == "t" else reader  # type: ignore[arg-type]
    if lines is not False and action == "a" and isinstance(file, str | bytes | os.PathLike):
        indexed = starts_with_lines(file)
        if lines and not indexed and os.path.isfile(file) and os.path.getsize(file):
            warn(f"{os.fsdecode(file)} has no index of lines, so Lines cannot read what is added either")
        lines = lines or indexed
    options = Options(table, level, embed, fit, threads, lines=bool(lines))
    preload(options)
    raw = binary()
    writer = open_writer(destination_of(raw, table, raw if owned else None), options, append=action == "a")
    return TextWriter(writer, **text) if form == "t" else writer  # type: ignore[arg-type]


def _appending(path: str, flags: int) -> int:
    """In every mode, so that a write after a truncation leaves no hole."""
    return os.open(path, flags | os.O_APPEND, 0o666)
