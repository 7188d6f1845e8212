"""Every way to read a file of frames, each as a function from its bytes to its text."""

import io

import robustcode as rc
from robustcode.codec.frames.hops import hops
from robustcode.codec.frames.reader import FrameReader, decode_batch
from robustcode.codec.wire import BufferCursor
from tests.compression import small


class Pipe(io.RawIOBase):
    """Cannot seek, and moves only a few bytes at a time."""

    def __init__(self, data=b""):
        self.buffer = io.BytesIO(data)

    def readable(self):
        return True

    def writable(self):
        return True

    def readinto(self, target):
        return self.buffer.readinto(memoryview(target)[:61])

    def write(self, data):
        return self.buffer.write(data[:61])


def on_threads(data, **options):
    return rc.decompress(data, threads=2, **options)


def from_file(data, **options):
    with rc.open(io.BytesIO(data), **options) as file:
        return file.read()


def in_small_batches(data, **options):
    with small.reader(io.BytesIO(data), threads=2, **options) as file:
        return file.read()


def from_pipe(data, **options):
    with rc.open(Pipe(data), **options) as file:
        return b"".join(iter(lambda: file.read(100), b""))


def backwards(data, **options):
    """The second half first."""
    with small.reader(io.BytesIO(data), **options) as file:
        middle = file.seek(file.seek(0, io.SEEK_END) // 2)
        tail = file.read()
        file.seek(0)
        return file.read(middle) + tail


def only_blocks(data, table=None):
    """No table is unpacked until a block needs it. A seek may pass over the others too."""
    reader, cursor, text = FrameReader(table), BufferCursor(data), b""
    for place, _, _, block in hops(reader, cursor):
        if block:
            if not block.continues or block.sealed:
                decoding = reader.copy()
            again = BufferCursor(data)
            again.position = decoding.go_back(place)
            text += b"".join(decode_batch([decoding.step(again)]))
    return text


def incrementally(data, **options):
    """As a careful caller uses Decompressor, to which short input is no error."""
    source, text, rest = io.BytesIO(data), bytearray(), b""
    while True:
        decompressor = rc.Decompressor(**options)
        text += decompressor.decompress(rest, 100)
        while not decompressor.eof:
            piece = source.read(37) if decompressor.needs_input else b""
            if decompressor.needs_input and not piece:
                raise rc.TruncatedError("truncated: the data ends too early")
            text += decompressor.decompress(piece, 100)
        rest = decompressor.unused_data or source.read(1)
        if not any(rest):
            if any(source.read()):
                raise rc.CorruptError("trailing garbage after the last frame")
            return bytes(text)


READERS = [rc.decompress, on_threads, from_file, in_small_batches, from_pipe, backwards, incrementally]
