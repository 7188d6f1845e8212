"""robustcode as one of fsspec's compressions."""

import io
from functools import partial
from typing import IO

from fsspec.compression import register_compression

from robustcode.codec.frames.appending import check_file
from robustcode.codec.frames.file_reader import FileReader
from robustcode.codec.frames.file_writer import FileWriter
from robustcode.codec.frames.reader import FrameReader
from robustcode.codec.table import Table
from robustcode.compression import Compressor

__all__ = ["register"]


def register(table: Table | None = None) -> None:
    """Register the compression "robustcode", which fsspec then infers from `.rhc`.

    Files are written under `table`, as by `robustcode.open`. A later call replaces an earlier one.
    """
    Compressor(table)  # refuse a wrong argument now: by the time of `wrap`, fsspec has emptied the file

    # The wrapper owns the file: a remote one is uploaded only on close, and `fs.open` leaves that to us.
    def wrap(file: IO[bytes], mode: str = "rb") -> io.BufferedIOBase:
        if mode.startswith("r"):
            return FileReader(file, FrameReader(table, None), owned=True)
        # fsspec says "w" for appending too. A file that is new stands at its start, and passes.
        return FileWriter(file, partial(Compressor, table), owned=True, position=check_file(file, table))

    register_compression("robustcode", wrap, "rhc", force=True)
