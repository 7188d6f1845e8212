"""Unpacking a compressed corpus: all of its streams, or an error.

A compressed file may hold several streams, with zeros between them. `lzma.open` and `bz2.open` stop without
an error at such zeros, and at a damaged stream after the first. So do the libraries that are built on them,
such as xopen. That is why this module goes from one stream to the next itself.
"""

import bz2
import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from robustcode.codec.frames.fields import MAGIC
from robustcode.errors import CorruptError, TableError
from robustcode.files import opening

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

SUFFIXES = (".gz", ".bz2", ".xz", ".lzma", ".zst", ".rhc")
DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zstd.ZstdError, CorruptError, TableError)


@dataclass(frozen=True)
class Packing:
    name: str
    magic: bytes  # a pattern for the first bytes of a file
    # From packed blocks to all the contents, in blocks of a given size. It raises one of DAMAGE.
    unpack: Callable[[Iterable[bytes], int], Iterator[bytes]]


def packing_of(head: bytes) -> Packing | None:
    return next((packing for packing in _PACKINGS if re.match(packing.magic, head)), None)


def _streams(decompressor: Callable[[], Any], packed: Iterable[bytes], size: int) -> Iterator[bytes]:
    stream = None
    block = bytearray()
    for data in packed:
        while stream or (data := data.lstrip(b"\0")):
            stream = stream or decompressor()
            block += stream.decompress(data, size - len(block))
            is_full = len(block) == size
            if is_full:
                yield bytes(block)
                block.clear()
            if stream.eof:
                data = stream.unused_data
                stream = None
            elif is_full:
                # zlib hands back the input that it has not used yet. The others keep it.
                data = getattr(stream, "unconsumed_tail", b"")
            else:
                break
    if stream:
        raise EOFError("the file ends too early")
    yield bytes(block)


def _frames(packed: Iterable[bytes], size: int) -> Iterator[bytes]:
    with io.BufferedReader(_Pipe(packed)) as pipe, opening.open(pipe) as file:
        while block := file.read(size):
            yield block


class _Pipe(io.RawIOBase):
    """Blocks as a file."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks, self._block = iter(blocks), io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if size := self._block.readinto(buffer):
            return size
        self._block = io.BytesIO(next(self._blocks, b""))
        return self._block.readinto(buffer)


_PACKINGS = (
    Packing("robustcode", re.escape(MAGIC), _frames),
    Packing("gzip", rb"\x1f\x8b", partial(_streams, partial(zlib.decompressobj, wbits=31))),
    Packing("bzip2", rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", partial(_streams, bz2.BZ2Decompressor)),
    Packing("xz", rb"\xfd7zXZ\x00", partial(_streams, partial(lzma.LZMADecompressor, lzma.FORMAT_XZ))),
    Packing("lzma", rb"\x5d\x00\x00", partial(_streams, partial(lzma.LZMADecompressor, lzma.FORMAT_ALONE))),
    # pzstd begins with a skippable frame.
    Packing("zstd", rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", partial(_streams, zstd.ZstdDecompressor)),
)
