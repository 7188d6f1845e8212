"""A primer: sample rows that the adaptive model reads before any message.

The rows are stored in the model's own arithmetic code, so to decode them is to learn them.
"""

from dataclasses import dataclass

from robustcode.codec.wire import BufferCursor, varint

MAX_EXPANSION = 256  # the rows have at most so many times the bytes of the section
_OF_CHARACTERS = 0x80  # in the first byte, beside the size bits


@dataclass(frozen=True)
class Design:
    """All that decides what a model makes of some rows, but for its size."""

    code: bytes  # the section of the code whose tree it walks. With none, it walks those of v2.
    of_characters: bool = False  # whether it has the contexts for single characters
    stand_ins: bytes = b""  # for v2's codes, as `_kernel.Model` takes them


@dataclass(frozen=True)
class Primer:
    design: Design
    size_bits: int
    text_size: int  # of the rows, with a byte for the end of each
    payload: bytes


def write_primer(primer: Primer) -> bytes:
    design = primer.design
    fields = [
        bytes([primer.size_bits + _OF_CHARACTERS * design.of_characters]),
        varint(len(design.code)) + design.code,
        varint(len(design.stand_ins)) + design.stand_ins,
        varint(primer.text_size) + primer.payload,
    ]
    return b"".join(fields)


def has_own_code(content: bytes) -> bool:
    return content[1:2] != varint(0)


def read_primer(content: bytes) -> Primer:
    """Only its fields are read. The kernel checks them, as it learns the rows."""
    cursor = BufferCursor(content)
    of_characters, size_bits = divmod(cursor.integer(1), _OF_CHARACTERS)
    code = bytes(cursor.take(cursor.varint()))
    design = Design(code, bool(of_characters), bytes(cursor.take(cursor.varint())))
    return Primer(design, size_bits, cursor.varint(), bytes(cursor.rest()))
