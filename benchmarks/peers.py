"""The codecs that are measured. Every size is given only after its round trip has held."""

import bz2
import gzip
import lzma
import os
import shutil
import sqlite3
import subprocess
import tempfile
import weakref
from bisect import bisect
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import brotli
import pyppmd
import zstandard

import robustcode as rc

DICTIONARY_BYTES = 32 << 10
GROUP_BYTES = 2000
_ZSTD_HEADER = b"\x00\x50"  # no flags, and a window of 1 MiB


@dataclass(frozen=True)
class Codec:
    """Most take bytes. Those that are only timed may also take rows, columns or files."""

    pack: Callable[[Any], Any]
    unpack: Callable[[Any], Any]

    def size(self, text: bytes) -> int:
        packed = self.pack(text)
        if self.unpack(packed) != text:
            raise SystemExit(f"a round trip failed on {text[:60]!r}")
        return len(packed)

    def share(self, texts: Sequence[bytes]) -> float:
        return sum(map(self.size, texts)) / sum(map(len, texts))


def messages(table: rc.Table) -> Codec:
    return Codec(table.encode, table.decode)


def frames(table: rc.Table | None = None, **options: Any) -> Codec:
    return Codec(partial(rc.compress, table=table, **options), partial(rc.decompress, table=table))


def zstd(level: int, *, checksum: bool = False) -> Codec:
    """Each call starts anew, as `rc.compress` does."""
    return Codec(
        lambda text: zstandard.ZstdCompressor(level, write_checksum=checksum).compress(text),
        zstandard.decompress,
    )


def train_dictionary(training: Sequence[bytes], level: int = 3) -> zstandard.ZstdCompressionDict:
    return zstandard.train_dictionary(DICTIONARY_BYTES, list(training), level=level)


def bare_zstd(training: Sequence[bytes] = ()) -> Codec:
    """Level 19 with no frame, and a dictionary if there is training text. One byte holds the block's type."""
    dictionary = train_dictionary(training) if training else None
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
PPMD = Codec(partial(pyppmd.compress, **_PPMD), partial(pyppmd.decompress, **_PPMD))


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


def dictionary_zstd(training: Sequence[bytes], level: int = 3) -> Codec:
    """With nothing between the caller and the library."""
    dictionary = train_dictionary(training, level)
    packer = zstandard.ZstdCompressor(level, dictionary, write_dict_id=False)
    return Codec(packer.compress, zstandard.ZstdDecompressor(dictionary).decompress)


def zstd_groups(rows: Sequence[bytes], path: Path) -> Callable[[int], str]:
    """Writes rows to a file, and returns the function that reads one by its number.

    The file has a dictionary, groups of rows with their checksums, and 4 bytes of index for each.
    """
    ends = list(accumulate(len(row) + 1 for row in rows))
    firsts = sorted({bisect(ends, start) for start in range(0, ends[-1], GROUP_BYTES)} | {len(rows)})
    groups = [b"\n".join(rows[first:stop]) for first, stop in pairwise(firsts)]
    dictionary = zstandard.train_dictionary(min(ends[-1] // 30, 110_000), list(groups))
    compressor = zstandard.ZstdCompressor(9, dictionary, write_checksum=True, write_dict_id=False)
    frames, decompressor = list(map(compressor.compress, groups)), zstandard.ZstdDecompressor(dictionary)
    path.write_bytes(b"".join(frames) + dictionary.as_bytes() + bytes(4 * len(frames)))
    starts, descriptor = [0, *accumulate(map(len, frames))], os.open(path, os.O_RDONLY)

    def read(number: int) -> str:
        at = bisect(firsts, number) - 1
        group = decompressor.decompress(os.pread(descriptor, starts[at + 1] - starts[at], starts[at]))
        return group.split(b"\n")[number - firsts[at]].decode()

    weakref.finalize(read, os.close, descriptor)
    return read


def write_sqlite(rows: Sequence[bytes], path: Path) -> None:
    """A new database, with a row of plain text for each line."""
    path.unlink(missing_ok=True)
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("CREATE TABLE lines (id INTEGER PRIMARY KEY, text TEXT)")
        db.executemany("INSERT INTO lines VALUES (?, ?)", enumerate(map(bytes.decode, rows)))
