"""Characters as the format sees them, and its own capital and small letters.

The pairs are fixed here, not taken from Unicode, so that no later Python changes what a message means.
Both letters of a pair are equally long in UTF-8, and swapping twice gives any bytes back.
"""

# First capital, last capital, and how far on each one's small letter lies. Where that is 1 they alternate.
_RUNS = (
    (0x0041, 0x005A, 32), (0x00C0, 0x00D6, 32), (0x00D8, 0x00DE, 32), (0x0100, 0x012E, 1),
    (0x0132, 0x0136, 1), (0x0139, 0x0147, 1), (0x014A, 0x0176, 1), (0x0179, 0x017D, 1),
    (0x018F, 0x018F, 202), (0x01A0, 0x01A0, 1), (0x01AF, 0x01AF, 1), (0x0218, 0x021A, 1),
    (0x0386, 0x0386, 38), (0x0388, 0x038A, 37), (0x038C, 0x038C, 64), (0x038E, 0x038F, 63),
    (0x0391, 0x03A1, 32), (0x03A3, 0x03AB, 32), (0x0400, 0x040F, 80), (0x0410, 0x042F, 32),
    (0x0490, 0x04BE, 1), (0x04D0, 0x04FE, 1), (0x0531, 0x0556, 48), (0x1E00, 0x1E94, 1),
    (0x1EA0, 0x1EFE, 1),
)  # fmt: skip

SMALL_OF = {
    capital: capital + distance
    for first, last, distance in _RUNS
    for capital in range(first, last + 1, 2 if distance == 1 else 1)
}
_CAPITAL_OF = {small: capital for capital, small in SMALL_OF.items()}
_SWAP = SMALL_OF | _CAPITAL_OF


def characters(text: bytes) -> str:
    """Well-formed UTF-8 as its characters, and every other byte as one character of its own."""
    return text.decode("utf-8", "surrogateescape")


def utf8(characters: str) -> bytes:
    return characters.encode("utf-8", "surrogateescape")


def character_start(text: bytes | memoryview, position: int) -> int:
    """Step back over up to three continuation bytes of UTF-8."""
    floor = max(position - 3, 0)
    while floor < position < len(text) and text[position] & 0xC0 == 0x80:
        position -= 1
    return position


def swap_all(text: bytes) -> bytes:
    return utf8(characters(text).translate(_SWAP))


def swap_first(text: bytes) -> bytes:
    first = utf8(characters(text[:4])[:1])
    return swap_all(first) + text[len(first) :]
