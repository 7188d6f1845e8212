"""Images in the second decoder, written from docs/format.md alone."""

import struct
import zlib
from collections import Counter
from itertools import pairwise

from tests.codec.minimal_decoder import ESCAPE, PLAIN, SWITCH, Cursor, Table, canonical, kraft, require


def read_image(image):
    """A table, with None for each code that the image leaves out."""
    require(zlib.crc32(image[:-4]).to_bytes(4, "little") == image[-4:], "checksum")
    data = Cursor(image)
    require(data.take(4) == b"\x89RHI", "magic")
    version, count = data.take(2)
    require(version in (1, 2) and count, "version")
    name, offsets = data.take(8), [data.unsigned(4) for _ in range(count + 2)]
    table_id = data.take(version - 1)
    require(offsets == sorted(offsets) and (offsets[0], offsets[-1]) == (data.at, len(image) - 4), "offsets")

    first, *sections = (Cursor(image[start:end]) for start, end in pairwise(offsets))
    openings, lengths = read_openings(first, count)
    codes = [
        read_code(section, (number, PLAIN, b""), openings, count == 1)
        if section.left() or not number
        else None
        for number, section in enumerate(sections)
    ]
    return Table(name, codes, canonical(openings, lengths), table_id, b"", ())


def read_lengths(data):
    """Those of a prefix code. Its rows follow from them."""
    lengths = list(data.take(data.unsigned(4)))
    counts, firsts = Counter(lengths), [0]
    for length in range(1, 24):
        firsts.append(2 * (firsts[-1] + counts[length]))
    for row in range(-(-len(lengths) // 256) + 1):
        before = Counter(lengths[: 256 * row])
        wanted = tuple(first + before[length] for length, first in enumerate(firsts, 1))
        require(struct.unpack("<24I", data.take(96)) == wanted, "a row")
    return lengths


def read_openings(data, codes):
    lengths, entries = read_lengths(data), []
    for _ in lengths:
        code, style, size = data.take(3)
        require(code < codes and style <= 3 and size <= 4, "an opening's fields")
        entries.append((code, style, data.take(4)[:size]))
    require(not data.left() and 256 * kraft(lengths) <= 255, "the openings")
    return entries, lengths


def read_code(data, plain, openings, alone):
    number = data.unsigned(4)
    require(openings[number : number + 1] == [plain], "a code's plain opening")
    lengths = read_lengths(data)
    require(len(lengths) >= 2 and (lengths[-1] or alone), "a switch is needed")
    entries = [*read_symbols(data, len(lengths) - 2), ESCAPE, SWITCH]
    if not lengths[-1]:
        del entries[-1], lengths[-1]
    require(kraft(lengths) < 1 or (kraft(lengths) == 1 and max(lengths) >= 8), "Kraft's sum")
    return canonical(entries, lengths)


def read_symbols(data, count):
    starts = [data.unsigned(4) for _ in range(0, count, 16)]
    origin, symbols, before = data.at, [], b""
    for number in range(count):
        block, place = divmod(number, 16)
        require(place or starts[block] == data.at - origin, "a block's start")
        shared, added = divmod(data.unsigned(1), 16)
        symbol = before[:shared] + data.take(added + 1)
        shares_all = shared <= len(before) and before[shared : shared + 1] != symbol[shared : shared + 1]
        require(shares_all if place else not shared, "a symbol's shape")
        require(len(symbol) <= 16 and symbol > before, "symbols")
        symbols.append(before := symbol)
    require(not data.left(), "nothing follows the blocks")
    return symbols
