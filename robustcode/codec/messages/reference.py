"""The bitarray backend: messages as `docs/format.md` defines them, in the same order.

A message is stored, or it is parts joined by switches and padded with ones. A part is an opening and
symbols. An escape in a group code takes one symbol from the base code; in the base code, a literal.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from enum import Enum
from functools import cache, lru_cache, partial
from itertools import accumulate, groupby, islice, pairwise
from typing import Any

from bitarray import bitarray, decodetree

from robustcode.canonical import canonical_codewords
from robustcode.codec.adaptive import Model
from robustcode.codec.limits import MAX_BLOCK_BYTES, MAX_CODEWORD_BITS
from robustcode.codec.messages.backend import Column
from robustcode.codec.messages.block_planner import plan_block, plan_line
from robustcode.codec.messages.parser import Parser, TreeParser
from robustcode.codec.messages.planner import GAP_BITS, GAPS, CountBits, Span, plan
from robustcode.codec.rht.case import characters, utf8
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.opening import STORED, Opening, Style
from robustcode.codec.wire import Buffer, BufferCursor, byte_view, varint
from robustcode.errors import CorruptError, warn_once

BASE = 0
LITERAL_SIZE_BITS = 2
_WINDOW_BITS = 2048


class Control(Enum):
    ESCAPE = 0
    SWITCH = 1


def _damaged() -> CorruptError:
    return CorruptError("damaged message, or not one of this table")


def _number(value: int, count: int) -> bitarray:
    return bitarray(f"{value:0{count}b}", "big")  # bitarray.util has this, but needs mmap


def _codewords(entries: Sequence[Hashable], lengths: bytes) -> dict[Any, bitarray]:
    return {entries[i]: bitarray(bits, "big") for i, bits in enumerate(canonical_codewords(lengths))}


def _code_codewords(contents: Contents, number: int) -> dict[Any, bitarray]:
    code = contents.code(number)
    return _codewords([*code.symbols, *Control], code.all_lengths)


def _code_lengths(contents: Contents, number: int) -> dict[bytes, int]:
    code = contents.code(number)
    return dict(zip(code.symbols, code.lengths, strict=True))


def _parser(contents: Contents, by_tree: bool, number: int) -> Parser | TreeParser:
    symbols = contents.code(number).symbols
    return TreeParser(symbols, contents.symbols, contents.index) if by_tree else Parser(symbols)


class Coder:
    is_native = False

    def __init__(self, contents: Contents, *, by_tree: bool = False) -> None:
        self._contents = contents
        self._openings = _codewords(contents.openings, bytes(o.length for o in contents.openings))
        self._opening_tree = decodetree(self._openings)
        # Each is built for a code when a message first needs it.
        codewords = self._codewords = cache(partial(_code_codewords, contents))
        self._tree = cache(lambda code: decodetree(codewords(code)))
        self._lengths = cache(partial(_code_lengths, contents))
        self._parser = cache(partial(_parser, contents, by_tree))

    def model(self, size_bits: int, /) -> Model:
        warn_once("without the C kernel, what level 9 wrote is slow to decode: minutes for each megabyte")
        return Model(self._contents, size_bits)

    # Encoding

    def encode(self, text: Buffer, /) -> bytes:
        return self._encode(bytes(byte_view(text)), plan)

    def encode_block(self, text: Buffer, /) -> bytes:
        """A message too, but its bytes may change from release to release."""
        return self._encode(bytes(byte_view(text)), plan_block)

    def _encode(self, text: bytes, planner: Callable[[Contents, bytes, CountBits], Iterable[Span]]) -> bytes:
        if not text:
            return b""
        encode_symbols = lru_cache(1)(self._encode_symbols)  # what was measured last is often written next
        spans = planner(self._contents, text, lambda code, coded: len(encode_symbols(code, coded)))
        bits = bitarray(endian="big")
        for head, code, coded in self.coded_spans(text, spans):
            bits += head + encode_symbols(code, coded)
        bits.extend([1] * (-len(bits) % 8))
        return bits.tobytes() if bits.nbytes <= len(text) else STORED + text

    def encode_many(self, texts: Iterable[Buffer], /) -> list[bytes]:
        return [self.encode(text) for text in texts]

    def plan(self, text: bytes, /) -> list[Span]:
        return plan(self._contents, text, self.bits)

    def coded_spans(self, text: bytes, spans: Iterable[Span]) -> Iterator[tuple[bitarray, int, bytes]]:
        """For each span of a plan: the switch and opening before it, if any; its code; its coded text."""
        code = BASE
        for index, span in enumerate(spans):
            head, coded = bitarray(endian="big"), text[span.start : span.end]
            if span.opening:
                if index:
                    head += self._codewords(code)[Control.SWITCH] + _number(span.gap, GAP_BITS)
                head += self._openings[span.opening]
                code, coded = span.opening.code, span.opening.coded(coded)
            yield head, code, coded

    def symbols(self, code: int, coded: bytes) -> Iterator[bytes]:
        """The symbols of a coded text. Each character that the code lacks is one symbol."""
        symbols = self._contents.code(code).symbols
        for known, run in groupby(self._parser(code).parse_one(coded), len(symbols).__gt__):
            if known:
                yield from map(symbols.__getitem__, run)
            else:
                yield from map(utf8, characters(bytes(number - len(symbols) for number in run)))

    def bits(self, code: int, coded: bytes) -> int:
        """What a coded text costs, in the planner and in every report."""
        lengths = self._lengths(code)
        return lengths.get(coded) or sum(
            lengths.get(symbol) or self._escape_bits(code, symbol) for symbol in self.symbols(code, coded)
        )

    def _escape_bits(self, code: int, character: bytes) -> int:
        escape = self._contents.code(code).escape
        if code == BASE:
            return escape + LITERAL_SIZE_BITS + 8 * len(character)
        return escape + (self._lengths(BASE).get(character) or self._escape_bits(BASE, character))

    def _encode_symbols(self, code: int, coded: bytes) -> bitarray:
        bits, codewords = bitarray(endian="big"), self._codewords(code)
        for symbol in self.symbols(code, coded):
            bits += codewords.get(symbol) or self._escape(code, symbol)
        return bits

    def _escape(self, code: int, character: bytes) -> bitarray:
        escape, base = self._codewords(code)[Control.ESCAPE], self._codewords(BASE)
        if code != BASE and character in base:
            return escape + base[character]
        literal = base[Control.ESCAPE] + _number(len(character) - 1, LITERAL_SIZE_BITS)
        literal.frombytes(character)
        return literal if code == BASE else escape + literal

    # Decoding

    def decode(self, message: Buffer, /, limit: int | None = None) -> bytes:
        message = bytes(byte_view(message))
        if not message or message.startswith(STORED):
            return message[1:]
        reader, text = _BitReader(message), bytearray()
        while True:
            opening: Opening = reader.entry(self._opening_tree)
            coded = bytearray()
            for piece in self._symbols(reader, opening.code):
                coded += piece
                if limit is not None and len(text) + len(coded) > limit + 1:
                    raise _damaged()
            if opening.style != Style.PLAIN and not coded.startswith(b" "):
                raise _damaged()
            text += opening.restored(bytes(coded))
            if reader.at_padding():
                return bytes(text)
            reader.entry(self._tree(opening.code))  # the switch
            text += GAPS[reader.number(GAP_BITS)]

    def decode_many(self, messages: Iterable[Buffer], /) -> list[bytes]:
        return [self.decode(message) for message in messages]

    def decode_blocks(self, messages: Sequence[Buffer], sizes: Sequence[int], /) -> bytes:
        """The texts of the messages, joined. Each must have exactly its given size."""
        texts = list(map(self.decode, messages, sizes))
        if list(map(len, texts)) != list(sizes):
            raise _damaged()
        return b"".join(texts)

    def _symbols(self, reader: _BitReader, code: int) -> Iterator[bytes]:
        """The coded text of one part, in pieces. The reader is left at a switch or at the padding."""
        tree = self._tree(code)
        while not reader.at_padding():
            if run := reader.run(tree):
                yield run
                continue
            before = reader.position
            if reader.entry(tree) is Control.SWITCH:
                reader.position = before
                return
            entry = Control.ESCAPE if code == BASE else reader.entry(self._tree(BASE))
            if entry is Control.SWITCH:
                raise _damaged()
            if entry is Control.ESCAPE:
                entry = reader.bits(8 * (reader.number(LITERAL_SIZE_BITS) + 1)).tobytes()
            yield entry

    # Columns. The target is filled from its first offset on. The result is how many rows fitted in it.

    def encode_column(self, source: Column, target: Column, /) -> int:
        return _convert_column(self.encode, source, target, utf8=False)

    def decode_column(self, source: Column, target: Column, utf8: bool, /) -> int:
        return _convert_column(self.decode, source, target, utf8=utf8)

    # Lines. A body is messages, each after its size. One holds `share` lines, without the last line feed.

    def encode_lines(self, text: bytes, share: int, /) -> tuple[bytes, bytes]:
        """The body, and for each message a uint32 that says where it ends."""
        lines = text.split(b"\n")
        texts = (b"\n".join(lines[first : first + share]) for first in range(0, len(lines), share))
        messages = (self._encode(each, plan_line) for each in texts)
        sized = [varint(len(message)) + message for message in messages]
        return b"".join(sized), array("I", accumulate(map(len, sized))).tobytes()

    def decode_lines(self, body: Buffer, /) -> bytes:
        texts, room = [], MAX_BLOCK_BYTES + 1
        for message in _messages(body):
            texts.append(self.decode(message, room))
            if (room := room - len(texts[-1]) - 1) < 0:
                raise _damaged()
        return b"\n".join(texts)

    def decode_line(self, body: Buffer, share: int, number: int, /) -> bytes:
        """One line alone, counted from 0."""
        for message in islice(_messages(body), number // share, None):
            text = self.decode(message, MAX_BLOCK_BYTES)
            if len(text) <= MAX_BLOCK_BYTES and number % share <= text.count(b"\n"):
                return text.split(b"\n")[number % share]
            break
        raise _damaged()


def _convert_column(convert: Callable[[Buffer], bytes], source: Column, target: Column, *, utf8: bool) -> int:
    data, offsets, out, out_offsets = map(byte_view, (*source, *target))
    ends = out_offsets.cast("q")
    for row, (start, end) in enumerate(pairwise(offsets.cast("q"))):
        if not 0 <= start <= end <= len(data):
            raise _damaged()
        result = convert(data[start:end])
        if utf8 and result.decode(errors="ignore").encode() != result:
            raise _damaged()
        if ends[row] + len(result) > len(out):
            return row
        ends[row + 1] = ends[row] + len(result)
        if result:
            out[ends[row] : ends[row + 1]] = result
    return len(ends) - 1


def _messages(body: Buffer) -> Iterator[memoryview]:
    cursor = BufferCursor(body)
    try:
        while not cursor.at_end():
            yield cursor.take(cursor.varint())
    except CorruptError:
        raise _damaged() from None


class _BitReader:
    def __init__(self, message: bytes) -> None:
        self._bits = bitarray(buffer=message, endian="big")
        self.position = 0

    def at_padding(self) -> bool:
        return len(self._bits) - self.position < 8 and self._bits[self.position :].all()

    def bits(self, count: int) -> bitarray:
        bits = self._bits[self.position : self.position + count]
        if len(bits) < count:
            raise _damaged()
        self.position += count
        return bits

    def number(self, count: int) -> int:
        return int(self.bits(count).to01(), 2)

    def entry(self, tree: decodetree) -> Any:
        """What the next codeword stands for."""
        entries = self._bits[self.position : self.position + MAX_CODEWORD_BITS].decode(tree)
        try:
            entry = next(entries)
        except (ValueError, StopIteration):
            raise _damaged() from None
        self.position += entries.index
        return entry

    def run(self, tree: decodetree) -> bytes:
        """The plain symbols that come next, as far as a window reaches; none if something else does."""
        entries = self._bits[self.position : self.position + _WINDOW_BITS].decode(tree)
        symbols, used = [], 0
        try:
            for entry in entries:
                if not isinstance(entry, bytes):
                    break
                symbols.append(entry)
                used = entries.index
        except ValueError:
            pass  # the window ends inside a codeword, or there is none: the next read tells which
        self.position += used
        return b"".join(symbols)
