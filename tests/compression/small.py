"""The codec with small blocks, jobs and windows, so that a short text has many of each."""

from robustcode.codec.frames.reader import FrameReader
from robustcode.compression.encoder import End
from robustcode.compression.options import Options
from robustcode.compression.sizes import Sizes
from robustcode.compression.stream import Stream
from robustcode.files.destination import destination_of
from robustcode.files.opening import open_writer
from robustcode.files.reader import FileReader

SIZES = Sizes(block=256, job=1024, gather=0, batch=1024)


def stream(table=None, *, sizes=SIZES, **options):
    return Stream(Options(table=table, sizes=sizes, **options))


def compress(text, table=None, **options):
    return stream(table, **options).encode(text, End.FRAME)


def writer(file, table=None, *, sizes=SIZES, **options):
    return open_writer(destination_of(file), Options(table=table, sizes=sizes, **options))


def reader(file, table=None, max_size=None, *, threads=1, sizes=SIZES):
    return FileReader(file, FrameReader(table, max_size), owned=False, threads=threads, sizes=sizes)
