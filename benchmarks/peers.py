"""The codecs that sizes are measured with. Every size is given only after its round trip has held."""

import bz2
import gzip
import lzma
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import brotli
import pyppmd
import zstandard

import robustcode as rc

DICTIONARY_BYTES = 32 << 10
_ZSTD_HEADER = b"\x00\x50"  # no flags, and a window of 1 MiB


@dataclass(frozen=True)
class Codec:
    pack: Callable[[bytes], bytes]
    unpack: Callable[[bytes], bytes]

    def size(self, text: bytes) -> int:
        packed = self.pack(text)
        if self.unpack(packed) != text:
            raise SystemExit(f"a round trip failed on {text[:60]!r}")
        return len(packed)

    def share(self, texts: Sequence[bytes]) -> float:
        return sum(map(self.size, texts)) / sum(map(len, texts))


def messages(table: rc.Table) -> Codec:
    return Codec(table.encode, table.decode)


def frames(table: rc.Table | None = None, *, fit: bool = False) -> Codec:
    return Codec(partial(rc.compress, table=table, fit=fit), rc.decompress)


def zstd(level: int) -> Codec:
    return Codec(zstandard.ZstdCompressor(level).compress, zstandard.ZstdDecompressor().decompress)


def bare_zstd(training: Sequence[bytes] = ()) -> Codec:
    """Level 19 with no frame, and a dictionary if there is training text. One byte holds the block's type."""
    dictionary = zstandard.train_dictionary(DICTIONARY_BYTES, list(training)) if training else None
    bare = zstandard.FORMAT_ZSTD1_MAGICLESS
    options = zstandard.ZstdCompressionParameters.from_level(
        19, source_size=DICTIONARY_BYTES, format=bare, write_content_size=False, write_dict_id=False
    )
    packer = zstandard.ZstdCompressor(dict_data=dictionary, compression_params=options)
    unpacker = zstandard.ZstdDecompressor(dict_data=dictionary, format=bare)

    def pack(text: bytes) -> bytes:
        frame = packer.compress(text)  # two bytes of its own header, then three of its only block's
        return b"\2" + frame[5:] if frame[2] >> 1 & 3 == 2 else b"\0" + text

    def unpack(packed: bytes) -> bytes:
        block = (len(packed) - 1 << 3 | packed[0] << 1 | 1).to_bytes(3, "little") + packed[1:]
        return unpacker.decompressobj().decompress(_ZSTD_HEADER + block)

    return Codec(pack, unpack)


GZIP = Codec(partial(gzip.compress, compresslevel=9), gzip.decompress)
BZIP2 = Codec(bz2.compress, bz2.decompress)
XZ = Codec(lzma.compress, lzma.decompress)
BROTLI = Codec(brotli.compress, brotli.decompress)
# Variant I, as in zip files. Its size counts no header and no checksum.
_PPMD: dict[str, Any] = {"max_order": 6, "mem_size": 64 << 20}
PPMD = Codec(partial(pyppmd.compress, **_PPMD), partial(pyppmd.decompress, **_PPMD))  # type: ignore[arg-type]


def _filter(command: str, data: bytes) -> bytes:
    return subprocess.run(command.split(), input=data, capture_output=True, check=True).stdout


def _zpaq(command: str, source: str, result: str, data: bytes) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, source).write_bytes(data)
        subprocess.run(["zpaq", *command.split(), "-t1"], cwd=folder, capture_output=True, check=True)
        return Path(folder, result).read_bytes()


def programs() -> dict[str, Codec]:
    """Those that are installed. Their times include the start of a process, and zpaq's sizes its archive."""
    codecs = {"bzip3": Codec(partial(_filter, "bzip3 -e -b 4"), partial(_filter, "bzip3 -d"))}
    for method in (4, 5):
        pack = partial(_zpaq, f"add a.zpaq text -m{method}", "text", "a.zpaq")
        codecs[f"zpaq -m{method}"] = Codec(pack, partial(_zpaq, "extract a.zpaq", "a.zpaq", "text"))
    return {name: codec for name, codec in codecs.items() if shutil.which(name.split()[0])}


def unishox2() -> dict[str, Codec]:
    """Empty unless someone has installed it. Its README withholds its licence from AI, so no extra has it."""
    if not find_spec("unishox2"):
        return {}
    import unishox2 as library

    # Its decoder needs a bound on the text's size, which is not counted against it.
    codec = Codec(
        lambda text: library.compress(text.decode())[0],
        lambda packed: library.decompress(packed, 64 * len(packed) + 64).encode(),
    )
    return {"Unishox2": codec}


def dictionary_zstd(training: Sequence[bytes]) -> Codec:
    """The default level, with a dictionary and with nothing between the caller and the library."""
    dictionary = zstandard.train_dictionary(DICTIONARY_BYTES, list(training))
    packer = zstandard.ZstdCompressor(dict_data=dictionary, write_dict_id=False)
    return Codec(packer.compress, zstandard.ZstdDecompressor(dict_data=dictionary).decompress)
