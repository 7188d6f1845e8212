"""robustcode as one of fsspec's compressions."""

import io
from typing import IO

from fsspec.compression import register_compression

from robustcode.codec.frames.reader import FrameReader
from robustcode.codec.table import Table
from robustcode.compression.options import Options
from robustcode.compression.stream import preload
from robustcode.files.destination import destination_of
from robustcode.files.reader import FileReader
from robustcode.files.writer import open_writer

__all__ = ["register"]


def register(table: Table | None = None) -> None:
    """Register the compression "robustcode", which fsspec then infers from `.rhc`.

    Files are written under `table`, as by `robustcode.open`. A later call replaces an earlier one.
    """
    preload(options := Options(table=table))  # now: by the time of `wrap`, fsspec has emptied the file

    # The wrapper owns the file: a remote one is uploaded only on close, and `fs.open` leaves that to us.
    def wrap(file: IO[bytes], mode: str = "rb") -> io.BufferedIOBase:
        if mode.startswith("r"):
            return FileReader(file, FrameReader(table, None), owned=True)
        # fsspec says "w" for appending too. A file that is new stands at its start, and passes.
        return open_writer(destination_of(file, table, file), options, append=True)

    register_compression("robustcode", wrap, "rhc", force=True)
