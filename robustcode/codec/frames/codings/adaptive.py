"""The payload is arithmetic code, under a model that starts from a table's codes and learns through a run.

That table is v2, or else the one that the frame holds or names.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache

from robustcode.codec import _kernel
from robustcode.codec.bundled import read_bundled
from robustcode.codec.frames.block import CONTINUES, Block, Coding
from robustcode.codec.frames.codings import forms
from robustcode.codec.limits import MAX_TREE_SYMBOLS
from robustcode.codec.primed import new_model, primer_leaves, primer_of
from robustcode.codec.rht.code import read_code, write_code
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.sections import Kind
from robustcode.codec.table import Table, coder_of, contents_of
from robustcode.codec.tables import V2_STAND_INS, builtin_name
from robustcode.codec.wire import BufferCursor, varint
from robustcode.errors import CorruptError

# In the first byte of a run, above the size bits. A run has at most one, and coding 5 never the second.
_PRIMED, _OF_CHARACTERS = 0x80, 0x40
_SIZE_BITS, _SMALL_BITS = range(10, 23), (17, 18)
_SIGNS = b"#$%&*+/<=>@[\\]^_`{|}"  # the primer helps where these are common, as in source code and markup
_ROUTER_SECTION = -1  # as in codec.h
_SPARE_BITS = 2  # a user's table has shorter symbols than v2, so the same text has more contexts
_SHORT_BYTES = 1 << 16
_TELLING_BYTES = 1 << 12
_TOKEN_CHARACTERS = 1.5  # where a leaf gives fewer characters, the contexts for characters do better


class RunEncoder:
    """One run, with a model sized for `room` bytes, or else of `most_bits`. Blocks go out in order.

    `table` is the one that the coding needs, if any.
    """

    def __init__(
        self, coding: Coding, table: Table | None, room: int, blocks: int, most_bits: int | None = None
    ) -> None:
        self._coding, self._table = coding, table
        self._room, self._blocks, self._most_bits = room, blocks, most_bits or _SIZE_BITS[-1]
        self._model: _kernel.Model | None = None
        self._has_rows = table is not None and contents_of(table).has_primer

    def takes(self, size: int) -> bool:
        return size <= self._room and self._blocks > 0

    def encode(self, text: memoryview, offset: int, most: int) -> Block | None:
        """None if the payload would have more than `most` bytes. The run must then end."""
        form, coded = forms.to_coded(bytes(text))
        head, continues = varint(len(coded)) if form else b"", self._model is not None
        if self._model is None:
            head = bytes([self._first_byte(coded)]) + head
            self._model = _start(self._table, head[0])
        self._room, self._blocks = self._room - len(text), self._blocks - 1
        room = max(most - len(head), 0)
        if self._has_rows:
            code = self._model.encode_rows(coded.split(b"\n"), room)
        else:
            code = self._model.encode(coded, room)
        flags = CONTINUES * continues + 2 * form
        return self._coding.block(text, offset, head + code, flags) if code else None

    def _first_byte(self, coded: bytes) -> int:
        if self._table and self._has_rows:
            # A short text gets a small model, which is quick to copy, although the primer then crowds it.
            primer_size = primer_of(self._table).text_size if self._room > _SHORT_BYTES else 0
            size, kind = max(self._room + primer_size, _SHORT_BYTES) << _SPARE_BITS, _PRIMED
        elif self._table:
            size, kind = self._room << _SPARE_BITS, _OF_CHARACTERS * _is_of_characters(self._table, coded)
        else:
            primed = 100 * (len(coded) - len(coded.translate(None, _SIGNS))) > len(coded)
            size, kind = self._room + (1 << 16) * primed, _PRIMED * primed
        return kind + min(max(size - 1, 1 << 14).bit_length(), self._most_bits)


def _is_of_characters(table: Table, coded: bytes) -> bool:
    """Even a table of tokens spells a script that it does not know character by character."""
    if table.alphabet != "tokens" or len(coded) < _TELLING_BYTES:
        return table.alphabet != "tokens"
    sample = coded[(len(coded) - _TELLING_BYTES) // 2 :][:_TELLING_BYTES]
    leaves = len(_start(table, _SIZE_BITS[0]).leaves(sample)) // 2
    return len(sample.decode(errors="replace")) < _TOKEN_CHARACTERS * leaves


class _RunDecoder:
    """Takes the blocks of one run in order. After an error the rest of the run is lost."""

    def __init__(self, table: Table | None) -> None:
        self._table = table
        self._model: _kernel.Model | None = None

    def __call__(self, blocks: Sequence[Block]) -> bytes:
        return b"".join(map(self._decode, blocks))

    def _decode(self, block: Block) -> bytes:
        cursor, form = BufferCursor(block.payload), block.flags // 2
        model, self._model = self._model, None
        if not block.continues:
            model = _start(self._table, cursor.integer(1))
        size = cursor.varint() if form else block.size
        if model and size <= 2 * block.size:
            text = forms.from_coded(form, model.decode(cursor.rest(), size))
            if len(text) == block.size:
                self._model = model
                return text
        raise CorruptError("damaged adaptive block")


@cache
def _primer() -> memoryview:
    return read_bundled("frames/primer.leaves")


def preload() -> None:
    """The primer, and the codecs that the forms use."""
    _primer()
    forms.preload()


def _start(table: Table | None, first_byte: int) -> _kernel.Model:
    is_primed = first_byte >= _PRIMED
    bits = first_byte & ~(_OF_CHARACTERS if table and not is_primed else _PRIMED)
    if bits not in _SIZE_BITS or (is_primed and table and not contents_of(table).has_primer):
        raise CorruptError("damaged adaptive block")
    if is_primed:  # to read the primer takes longer than most texts that get a small model
        return _small_primed(table, bits).copy() if bits in _SMALL_BITS else _primed(table, bits)
    if table is None:
        return _over_v2(bits)
    stand_ins = V2_STAND_INS if builtin_name(table.hash) == "v2" else b""
    return _kernel.Model(_tree_coder(contents_of(table)), bits, first_byte != bits, stand_ins)


def _over_v2(bits: int) -> _kernel.Model:
    return _kernel.Model(coder_of(Table.builtin("v2")), bits, False, V2_STAND_INS)


def _primed(table: Table | None, bits: int) -> _kernel.Model:
    model = new_model(primer_of(table).design, bits) if table else _over_v2(bits)
    model.prime(primer_leaves(table) if table else _primer())
    return model


_small_primed = lru_cache(4)(_primed)


@lru_cache(4)
def _tree_coder(contents: Contents) -> _kernel.Coder:
    """The table with only the symbols that have a place in its trees. It has no id and no primer."""
    codes = contents.sections(Kind.CODE)

    def content(number: int) -> bytes:
        if number >= 0:
            return _within_a_tree(codes[number].content())
        return contents.content(Kind.ROUTER) if number == _ROUTER_SECTION else b""

    return _kernel.Coder(len(codes), contents.content(Kind.OPENINGS), content, CorruptError)


def _within_a_tree(content: bytes) -> bytes:
    if (_kernel.count_symbols(content, False) or 0) <= MAX_TREE_SYMBOLS:
        return content
    code = read_code(content)
    kept = sorted(sorted(range(len(code.symbols)), key=code.lengths.__getitem__)[:MAX_TREE_SYMBOLS])
    symbols, lengths = tuple(code.symbols[at] for at in kept), bytes(code.lengths[at] for at in kept)
    return write_code(replace(code, symbols=symbols, lengths=lengths))


ADAPTIVE = Coding(
    "adaptive",
    "adaptive",
    version=3,
    number=5,
    decoder=_RunDecoder,
    flag_values=8,
    slack=16,
    run_blocks=1 << 16,
    run_bytes=16 << 20,
    run_memory=lambda first, _: 16 << first.payload[0] % _OF_CHARACTERS,
)
EMBEDDED = replace(ADAPTIVE, version=4, number=10, table="embedded")
NAMED = replace(ADAPTIVE, version=4, number=11, table="named")
