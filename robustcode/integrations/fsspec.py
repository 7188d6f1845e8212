"""robustcode as one of fsspec's compressions."""

import io
from typing import IO

from fsspec.compression import register_compression

from robustcode.codec.frames.reader import FrameReader
from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables, writing_table
from robustcode.compression.options import Options
from robustcode.compression.stream import preload
from robustcode.files.destination import destination_of
from robustcode.files.opening import open_writer
from robustcode.files.reader import FileReader

__all__ = ["register"]


def register(table: Table | Tables | None = None, *, level: int | None = None, lines: bool = False) -> None:
    """Register the compression "robustcode", which fsspec then infers from `.rhc`.

    Files are written with these options, as by `robustcode.open`. A later call replaces an earlier one.
    """
    options = Options(table=writing_table(table), level=level, lines=lines)
    preload(options)  # now: by the time of `wrap`, fsspec has emptied the file

    # The wrapper owns the file: a remote one is uploaded only on close, and `fs.open` leaves that to us.
    def wrap(file: IO[bytes], mode: str = "rb") -> io.BufferedIOBase:
        if mode.startswith("r"):
            return FileReader(file, FrameReader(table, None), owned=True)
        # fsspec says "w" for appending too.
        return open_writer(destination_of(file, owned=True), options, append="a" in getattr(file, "mode", ""))

    register_compression("robustcode", wrap, "rhc", force=True)
