"""The container of a `.rht`: a directory, then sections that are packed and checked one by one."""

import lzma
from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

from xxhash import xxh3_64_intdigest

from robustcode.codec.limits import (
    MAX_CODES,
    MAX_EXPANSION,
    MAX_TABLE_BYTES,
    MAX_UNPACKED_TABLE_BYTES,
    TABLE_VERSION,
)
from robustcode.codec.wire import BufferCursor, Cursor, varint
from robustcode.codec.zstd_library import library
from robustcode.errors import CorruptError, LimitError, TableError, VersionError

MAGIC = b"\x89RHT"
_NOT_A_TABLE = "not a robustcode table (.rht)"
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"  # no LZMA2 stream starts with its first byte
_ZSTD_LEVEL = 13  # the lowest that comes within a few per cent of LZMA2 on a code
_LEAST_WINDOW_LOG = 10
_TWO_TRIALS_BYTES = 1 << 15  # a larger section is slow to pack, and a second trial saves it 0.5% at most


class Kind(IntEnum):
    CODE = 1
    OPENINGS = 2
    ROUTER = 3
    INDEX = 4
    LABELS = 5
    ID = 6
    PRIMER = 7


_LAST_KINDS = {1: Kind.LABELS, 2: Kind.PRIMER, 3: Kind.PRIMER}  # of each version


class Section(NamedTuple):
    kind: int
    size: int
    digest: int
    body: bytes | memoryview  # the content itself if it is `size` long, and otherwise packed

    @property
    def is_zstd(self) -> bool:
        return len(self.body) != self.size and self.body[: len(_ZSTD_MAGIC)] == _ZSTD_MAGIC

    def unchecked_content(self) -> bytes:
        unpack = _unpack_zstd if self.is_zstd else _unpack_lzma
        return bytes(self.body) if len(self.body) == self.size else unpack(self.body, self.size)

    def content(self) -> bytes:
        content = self.unchecked_content()
        if len(content) != self.size or xxh3_64_intdigest(content, self.kind) != self.digest:
            raise CorruptError("damaged table: a section fails its checksum")
        return content


def unpacked_section(kind: Kind, content: bytes) -> Section:
    return Section(kind, len(content), xxh3_64_intdigest(content, kind), content)


def make_section(kind: Kind, content: bytes, *, quick: bool = False) -> Section:
    return _packed_section(kind, content, _pack(content, quick))


def zstd_section(kind: Kind, pieces: Sequence[bytes]) -> Section:
    """It unpacks far faster than LZMA2. Each piece of the content gets its own statistics."""
    content, packer = b"".join(pieces), library.ZstdCompressor(_ZSTD_LEVEL)
    packer.set_pledged_input_size(len(content))
    blocks = [packer.compress(piece, packer.FLUSH_BLOCK) for piece in pieces]
    return _packed_section(kind, content, b"".join(blocks) + packer.flush())


def _packed_section(kind: Kind, content: bytes, stream: bytes) -> Section:
    # Zeros after the packed stream keep a very regular section within the limit on expansion.
    packed = stream.ljust(-(-len(content) // MAX_EXPANSION), b"\0")
    return unpacked_section(kind, content)._replace(body=min(content, packed, key=len))


def _lzma2(size: int, **options: int) -> list[dict[str, int]]:
    return [{"id": lzma.FILTER_LZMA2, "dict_size": max(size, 4096), **options}]


def _pack(content: bytes, quick: bool) -> bytes:
    # How much of the previous byte is worth knowing (lc) depends on the script.
    choices = (0,) if quick or len(content) >= _TWO_TRIALS_BYTES else (0, 4)
    trials = (_lzma2(len(content), lc=lc, pb=0) for lc in choices)
    return min((lzma.compress(content, lzma.FORMAT_RAW, filters=filters) for filters in trials), key=len)


def _unpack_lzma(body: bytes | memoryview, size: int) -> bytes:
    return _unpack(lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=_lzma2(size)), lzma.LZMAError, body, size)


def _unpack_zstd(body: bytes | memoryview, size: int) -> bytes:
    window: dict[int, int] = {
        library.DecompressionParameter.window_log_max: max(size.bit_length(), _LEAST_WINDOW_LOG)
    }
    return _unpack(library.ZstdDecompressor(options=window), library.ZstdError, body, size)


def _unpack(unpacker: Any, error: type[Exception], body: bytes | memoryview, size: int) -> bytes:
    try:
        content: bytes = unpacker.decompress(body, size + 1)
    except error:
        content = b""
    if not unpacker.eof or any(unpacker.unused_data):
        raise CorruptError("damaged table: a section does not unpack")
    return content


def check_table_size(size: int) -> None:
    if size > MAX_TABLE_BYTES:
        raise LimitError(f"the table is larger than the limit of {MAX_TABLE_BYTES:,} bytes")


def version_of(sections: Sequence[Section]) -> int:
    """The lowest version that has these sections, so that the most readers can open the table."""
    if any(section.is_zstd for section in sections):
        return 3
    return 2 if any(section.kind in (Kind.ID, Kind.PRIMER) for section in sections) else 1


def write_sections(sections: Sequence[Section]) -> bytes:
    directory = b"".join(
        bytes([s.kind]) + varint(s.size) + varint(len(s.body)) + s.digest.to_bytes(8, "little")
        for s in sections
    )
    head = MAGIC + bytes([version_of(sections)]) + varint(len(sections))
    return b"".join([head, directory, *(section.body for section in sections)])


def _read_directory(cursor: Cursor, version: int) -> list[tuple[int, int, int, int]]:
    """Each section's kind, size, packed size and digest."""
    count = cursor.varint()
    if count >= MAX_CODES + _LAST_KINDS[version]:
        raise LimitError(f"the table has too many sections; the limit is {MAX_CODES} codes")
    return [(cursor.byte(), cursor.varint(), cursor.varint(), cursor.integer(8)) for _ in range(count)]


def table_size(cursor: Cursor) -> int:
    """Of the table that starts at the cursor."""
    start = cursor.position
    version = cursor.preamble(MAGIC, _NOT_A_TABLE, TABLE_VERSION)
    size = sum(packed for _, _, packed, _ in _read_directory(cursor, version)) + cursor.position - start
    check_table_size(size)
    return size


def read_sections(data: bytes | memoryview) -> list[Section]:
    cursor = BufferCursor(data)
    version = cursor.preamble(MAGIC, _NOT_A_TABLE, TABLE_VERSION)
    check_table_size(len(data))
    directory = _read_directory(cursor, version)
    sections = [Section(kind, size, digest, cursor.take(packed)) for kind, size, packed, digest in directory]
    if not cursor.at_end():
        raise CorruptError("damaged table: more bytes follow its last section")
    if version < version_of(sections):
        raise TableError(f"invalid table: one of its sections is unknown in version {version}")
    if version > version_of(sections):
        raise VersionError(f"the table claims format version {version}, but has nothing that needs it")
    if any(section.size > MAX_EXPANSION * len(section.body) for section in sections):
        raise TableError(f"invalid table: a section claims to unpack to over {MAX_EXPANSION} times its size")
    if sum(section.size for section in sections) > MAX_UNPACKED_TABLE_BYTES:
        raise LimitError(f"the table unpacks to more than the limit of {MAX_UNPACKED_TABLE_BYTES:,} bytes")
    return sections
