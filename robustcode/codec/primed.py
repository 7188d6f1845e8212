"""Models of rows: a new one, one that has read a table's primer, and the primer that some rows make.

The kernel writes and reads primed messages by itself, in `kernel/rows/primed.c`.
"""

from collections.abc import Sequence
from functools import lru_cache

from robustcode.codec import _kernel
from robustcode.codec.messages.coder import Coder
from robustcode.codec.rht.opening import ONLY_OPENING, write_openings
from robustcode.codec.rht.primer import Design, Primer, has_own_code, read_primer
from robustcode.codec.rht.sections import Kind
from robustcode.codec.table import Table, coder_of, contents_of
from robustcode.errors import CorruptError

_MOST_GROWTH = 12  # of a text under the model; far more than even random bytes take
_LEAST_SIZE_BITS, _CACHED_BITS, _MOST_SIZE_BITS = 14, 19, 21  # the largest takes 30 MiB
_V2_BYTES = 8 << 20
_MOST_SPARE_BITS = 4  # the format's limit


@lru_cache(4)
def primer_of(table: Table) -> Primer:
    """Of a table that has one. The kernel checks it first."""
    primed_coder(table).encode(b"")
    return read_primer(contents_of(table).content(Kind.PRIMER))


@lru_cache(4)
def primer_leaves(table: Table) -> bytes:
    """With them, a model of another size can read the same rows."""
    primer = primer_of(table)
    model = new_model(primer.design, primer.size_bits)
    model.decode(primer.payload, primer.text_size)
    return model.history()


@lru_cache(4)
def primed_coder(table: Table) -> Coder:
    """For the blocks of a frame. There, a primer with no code of its own walks the trees of v2."""
    section = contents_of(table).content(Kind.PRIMER)
    if not section or has_own_code(section):
        return coder_of(table)
    return Coder(contents_of(Table.builtin("v2")).with_section(Kind.PRIMER, section, quick=True))


def model_bytes(table: Table) -> int:
    """About what `primed_coder` holds for it. The trees of v2 are a guess, since they depend on the text."""
    section = contents_of(table).content(Kind.PRIMER)
    if not section:
        return 0
    return (16 << primer_of(table).size_bits) + (0 if has_own_code(section) else _V2_BYTES)


def new_model(design: Design, size_bits: int) -> _kernel.Model:
    coder = coder_for(design.code) if design.code else coder_of(Table.builtin("v2"))
    return _kernel.Model(coder, size_bits, design.of_characters, design.stand_ins, True)


@lru_cache(4)
def coder_for(code: bytes) -> _kernel.Coder:
    """Of a table that has only this section, of a code."""
    openings = write_openings([ONLY_OPENING])
    return _kernel.Coder(1, openings, lambda section: b"" if section else code, CorruptError)


def size_bits_for(design: Design, text_size: int) -> int:
    """With more room, fewer contexts collide. But a model is slower once it has outgrown the cache."""
    bits = text_size.bit_length()
    # A text has more characters than tokens.
    needed = min(bits + 3, _MOST_SIZE_BITS) if design.of_characters else min(bits + 1, _MOST_SIZE_BITS - 1)
    return max(needed, min(bits + _MOST_SPARE_BITS, _CACHED_BITS), _LEAST_SIZE_BITS)


def size_of(rows: Sequence[bytes]) -> int:
    """With a byte for the end of each."""
    return sum(map(len, rows)) + len(rows)


def teach(model: _kernel.Model, rows: Sequence[bytes]) -> bytes:
    """Let the model read the rows, each with its end. The result is their code."""
    return model.encode_rows([*rows, b""], _MOST_GROWTH * size_of(rows) + 16)


def make_primer(design: Design, rows: Sequence[bytes]) -> tuple[Primer, _kernel.Model]:
    """Also the model that has read it."""
    size_bits = size_bits_for(design, size_of(rows))
    model = new_model(design, size_bits)
    return Primer(design, size_bits, size_of(rows), teach(model, rows)), model
