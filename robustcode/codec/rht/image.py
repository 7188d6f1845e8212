"""The image: a table laid out so that `c/robustcode.c` can use it straight from read-only memory.

`docs/format.md` specifies it. Nothing in it is packed, and two small indexes take the place of the look-up
tables that the kernel builds in RAM.
"""

import struct
from binascii import crc32  # the same as zlib's, and every Python has it
from collections.abc import Collection, Iterable, Sequence
from itertools import accumulate

from robustcode.codec import _kernel
from robustcode.codec.limits import MAX_CODEWORD_BITS, MAX_ENDING_BYTES
from robustcode.codec.rht.code import Code
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.opening import Opening
from robustcode.codec.rht.sections import Kind
from robustcode.codec.wire import BufferCursor

MAGIC = b"\x89RHI"
# A reader scans at most this many symbols, or lengths, from the place that an index gives it.
BLOCK_SYMBOLS = 16
ROW_ENTRIES = 256


def write_image(contents: Contents, codes: Collection[int] | None = None) -> bytes:
    """The image of a table, or of some of its `codes`. The base code is always in it: escapes need it."""
    sections = [_openings_section(contents.openings)]
    first_opening = 0
    for number, openings in enumerate(contents.openings_by_code):
        kept = codes is None or number == 0 or number in codes
        sections.append(_code_section(contents.code(number, keep=False), first_opening) if kept else b"")
        first_opening += len(openings)
    table_id = contents.content(Kind.ID)
    version = 2 if table_id else 1  # so that an older library still opens the image of a bare table
    header = MAGIC + bytes([version, contents.code_count]) + bytes.fromhex(contents.hash)
    offsets = accumulate(map(len, sections), initial=len(header) + 4 * (len(sections) + 1) + len(table_id))
    image = b"".join([header, _u32s(offsets), table_id, *sections])
    return image + _u32s([crc32(image)])


def _openings_section(openings: Sequence[Opening]) -> bytes:
    record = struct.Struct(f"3B{MAX_ENDING_BYTES}s")
    records = (record.pack(each.code, each.style, len(each.ending), each.ending) for each in openings)
    return _prefix_code(bytes(opening.length for opening in openings)) + b"".join(records)


def _code_section(code: Code, first_opening: int) -> bytes:
    firsts = range(0, len(code.symbols), BLOCK_SYMBOLS)
    blocks = [_block(code.symbols[first : first + BLOCK_SYMBOLS]) for first in firsts]
    *starts, _ = accumulate(map(len, blocks), initial=0)
    prefix_code = _prefix_code(code.lengths + bytes([code.escape, code.switch]))
    return b"".join([_u32s([first_opening]), prefix_code, _u32s(starts), *blocks])


def _block(symbols: Sequence[bytes]) -> bytes:
    """Here each shape stands right before its suffix."""
    cursor = BufferCursor(_kernel.front_coded(symbols))
    return b"".join(bytes([shape, *cursor.take((shape & 15) + 1)]) for shape in cursor.take(len(symbols)))


def _prefix_code(lengths: bytes) -> bytes:
    """Each row holds, for every length, the next canonical codeword that no earlier entry has taken."""
    all_lengths = range(1, MAX_CODEWORD_BITS + 1)
    row = list(accumulate(all_lengths[:-1], lambda first, n: (first + lengths.count(n)) << 1, initial=0))
    rows = [_u32s(row)]
    for at in range(0, len(lengths), ROW_ENTRIES):
        entries = lengths[at : at + ROW_ENTRIES]
        row = [first + entries.count(n) for n, first in zip(all_lengths, row, strict=True)]
        rows.append(_u32s(row))
    return b"".join([_u32s([len(lengths)]), lengths, *rows])


def _u32s(numbers: Iterable[int]) -> bytes:
    return b"".join(number.to_bytes(4, "little") for number in numbers)
