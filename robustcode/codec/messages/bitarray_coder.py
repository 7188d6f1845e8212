"""The coder on bitarray: messages as "Message" in `docs/format.md` defines them, step by step.

To follow a text from the method to its bits:

1. `trees/huffman.py` (R-HT) gives each symbol a level in one tree that is good for all the scenarios.
2. `training/lengths.py` makes room for the escape. The table stores the levels, as lengths of codewords.
3. `canonical.py` turns those lengths into codewords.
4. `Codebook`, below, writes the codeword of each symbol, and `BitarrayCoder` joins the parts of a message.

The choices that the format leaves to an encoder come from the kernel, so both write the same bytes.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from bitarray import bitarray, decodetree
from bitarray.util import ba2int, int2ba

from robustcode.canonical import canonical_codewords
from robustcode.codec.limits import MAX_CODEWORD_BITS
from robustcode.codec.messages.coder import Coder
from robustcode.codec.messages.lookup import DirectLookup, Lookup, TreeLookup
from robustcode.codec.rht.code import Code
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.opening import STORED, Opening, Style
from robustcode.codec.rht.sections import Kind
from robustcode.codec.wire import Buffer, byte_view
from robustcode.errors import CorruptError

BASE = 0  # the number of the base code
GAPS = (b"", b" ", b"\n", b"\t")  # what may stand between two parts
GAP_BITS = 2
LITERAL_SIZE_BITS = 2
_WINDOW_BITS = 2048  # bitarray decodes a copy of the next bits, so they must be few


class Control(Enum):
    """The entries of a code that follow its symbols."""

    ESCAPE = 0
    SWITCH = 1


def _damaged() -> CorruptError:
    return CorruptError("damaged message, or not one of this table")


class PrefixCode:
    """Entries and their canonical codewords."""

    def __init__(self, entries: Sequence[Hashable], lengths: Sequence[int]) -> None:
        codewords = (bitarray(digits, "big") for digits in canonical_codewords(lengths))
        self.codewords: dict[Any, bitarray] = dict(zip(entries, codewords, strict=True))
        self.tree = decodetree(self.codewords)


class Codebook:
    """One code of a table. A group code takes what it lacks from `base`, and the base code as a literal."""

    def __init__(self, code: Code, base: Codebook | None, lookup: Lookup) -> None:
        controls = [Control.ESCAPE, Control.SWITCH] if code.switch else [Control.ESCAPE]
        self.code = PrefixCode([*code.symbols, *controls], code.all_lengths)
        self.lookup = lookup
        self._base = base

    def write(self, symbol: bytes) -> bitarray:
        if codeword := self.code.codewords.get(symbol):
            return codeword
        escape = self.code.codewords[Control.ESCAPE]
        if self._base:
            return escape + self._base.write(symbol)
        literal = escape + int2ba(len(symbol) - 1, LITERAL_SIZE_BITS, "big")
        literal.frombytes(symbol)
        return literal

    def read(self, reader: _BitReader) -> bytes | None:
        """The next symbol, or None at a switch."""
        entry: bytes | Control = reader.entry(self.code)
        if isinstance(entry, bytes):
            return entry
        if entry is Control.SWITCH:
            return None
        if not self._base:
            size = reader.number(LITERAL_SIZE_BITS) + 1
            return reader.bits(8 * size).tobytes()
        if symbol := self._base.read(reader):
            return symbol
        raise _damaged()  # a switch may not follow an escape


@dataclass(frozen=True)
class CodedSpan:
    """A span of the kernel's plan, ready to be written."""

    head: bitarray  # the switch, the gap and the opening, as far as it has them
    opening: Opening | None  # None if it goes on with the part before it
    gap: bytes
    code: int
    coded: bytes


class BitarrayCoder(Coder):
    """Columns, blocks of lines and the messages of a primed table stay with the kernel."""

    def __init__(self, contents: Contents) -> None:
        self._id = contents.content(Kind.ID)
        self._openings = PrefixCode(contents.openings, [opening.length for opening in contents.openings])
        self._codebooks: dict[int, Codebook] = {}

    def codebook(self, number: int) -> Codebook:
        """It is built when a message first needs it."""
        if number not in self._codebooks:
            code = self.contents.code(number)
            base = None if number == BASE else self.codebook(BASE)
            self._codebooks[number] = Codebook(code, base, self._lookup(code))
        return self._codebooks[number]

    def _lookup(self, code: Code) -> Lookup:
        return DirectLookup(code.symbols)

    def encode(self, text: Buffer, /) -> bytes:
        if self.contents.has_primer:
            return super().encode(text)
        return self._id + self._encode_bare(bytes(byte_view(text)), is_block=False)

    def encode_block(self, text: Buffer, /) -> bytes:
        return self._encode_bare(bytes(byte_view(text)), is_block=True)

    def encode_many(self, texts: Iterable[Buffer], /) -> list[bytes]:
        return [self.encode(text) for text in texts]

    def _encode_bare(self, text: bytes, *, is_block: bool) -> bytes:
        if not text:
            return b""
        bits = bitarray(endian="big")
        for span in self.coded_spans(text, is_block=is_block):
            bits += span.head
            codebook = self.codebook(span.code)
            for symbol in codebook.lookup.split(span.coded):
                bits += codebook.write(symbol)
        bits.extend([1] * bits.padbits)
        return bits.tobytes() if bits.nbytes <= len(text) else STORED + text

    def coded_spans(self, text: bytes, *, is_block: bool = False) -> Iterator[CodedSpan]:
        code = BASE
        for index, span in enumerate(self.plan(text, is_block=is_block)):
            head = bitarray(endian="big")
            coded = text[span.start : span.end]
            if span.opening:
                if index:
                    head += self.codebook(code).code.codewords[Control.SWITCH]
                    head += int2ba(span.gap, GAP_BITS, "big")
                head += self._openings.codewords[span.opening]
                code = span.opening.code
                coded = span.opening.coded(coded)
            yield CodedSpan(head, span.opening, GAPS[span.gap], code, coded)

    def decode(self, message: Buffer, /) -> bytes:
        if self.contents.has_primer:
            return super().decode(message)
        message = bytes(byte_view(message))
        if not message.startswith(self._id):
            raise _damaged()
        return self._decode_bare(message.removeprefix(self._id))

    def _decode_bare(self, message: bytes) -> bytes:
        if not message or message.startswith(STORED):
            return message[1:]
        reader = _BitReader(message)
        text = bytearray()
        while True:
            opening: Opening = reader.entry(self._openings)
            coded, switched = _read_part(reader, self.codebook(opening.code))
            if opening.style != Style.PLAIN and not coded.startswith(b" "):
                raise _damaged()
            text += opening.restored(coded)
            if not switched:
                return bytes(text)
            text += GAPS[reader.number(GAP_BITS)]

    def decode_many(self, messages: Iterable[Buffer], /) -> list[bytes]:
        return [self.decode(message) for message in messages]

    def decode_blocks(self, messages: Sequence[Buffer], sizes: Sequence[int], /) -> bytes:
        texts = [self._decode_bare(bytes(byte_view(message))) for message in messages]
        if [len(text) for text in texts] != list(sizes):
            raise _damaged()
        return b"".join(texts)


class TreeCoder(BitarrayCoder):
    """It finds its symbols in a search tree."""

    def __init__(self, contents: Contents) -> None:
        super().__init__(contents)
        self.indexed = contents  # the table that has the tree: its own, or the one that it is a part of

    def _lookup(self, code: Code) -> Lookup:
        return TreeLookup(code.symbols, self.indexed.symbols, self.indexed.index)


def _read_part(reader: _BitReader, codebook: Codebook) -> tuple[bytes, bool]:
    """The coded text of a part, and whether a switch ended it."""
    coded = bytearray()
    while not reader.at_padding():
        symbols = reader.plain_symbols(codebook.code) or codebook.read(reader)
        if symbols is None:
            return bytes(coded), True
        coded += symbols
    return bytes(coded), False


class _BitReader:
    """Running out of bits is an error."""

    def __init__(self, message: bytes) -> None:
        self._bits = bitarray(buffer=message, endian="big")
        self._position = 0

    def at_padding(self) -> bool:
        return len(self._bits) - self._position < 8 and self._next(8).all()

    def bits(self, count: int) -> bitarray:
        bits = self._next(count)
        if len(bits) < count:
            raise _damaged()
        self._position += count
        return bits

    def number(self, count: int) -> int:
        return ba2int(self.bits(count))

    def entry(self, code: PrefixCode) -> Any:
        """What the next codeword stands for."""
        entries = self._next(MAX_CODEWORD_BITS).decode(code.tree)
        try:
            entry = next(entries)
        except (ValueError, StopIteration):
            raise _damaged() from None
        self._position += entries.index
        return entry

    def plain_symbols(self, code: PrefixCode) -> bytes:
        """The symbols up to the next escape or switch, as far as a window reaches. It only saves time."""
        entries = self._next(_WINDOW_BITS).decode(code.tree)
        symbols, used = [], 0
        try:
            for entry in entries:
                if not isinstance(entry, bytes):
                    break
                symbols.append(entry)
                used = entries.index
        except ValueError:
            pass  # the window ends inside a codeword, or there is none: `entry` tells which
        self._position += used
        return b"".join(symbols)

    def _next(self, count: int) -> bitarray:
        return self._bits[self._position : self._position + count]
