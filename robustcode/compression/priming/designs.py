"""The trees that a primed model may walk. Only a trial can tell which suits some rows.

Characters suit codes, numbers and rare scripts. Words do better with the tokens of the built-in table, which
bring what it knows of their language. Tokens that are learned from the rows seldom help: they make the
primer look so easy that the model trusts it too much.
"""

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from robustcode.codec import _kernel
from robustcode.codec.limits import MAX_CODEWORD_BITS, MAX_TREE_SYMBOLS
from robustcode.codec.messages.coder import SHORT_BYTES
from robustcode.codec.primed import coder_for
from robustcode.codec.rht.case import characters, utf8
from robustcode.codec.rht.code import Code, write_code
from robustcode.codec.rht.primer import Design
from robustcode.codec.table import Table, coder_of, contents_of
from robustcode.codec.tables import V2_STAND_INS

Rows = Sequence[bytes]
Weights = Counter[bytes]

_FIRST_SYMBOL = 9  # the leaves before it are marks, as in docs/format.md
_WHOLE = 1 << 40  # the weight of all the symbols of one scenario
_ASCII = [bytes([byte]) for byte in b"\t\n\r" + bytes(range(32, 127))]  # new rows may have any of these
_LIMITED = bytes(min(length, MAX_CODEWORD_BITS) for length in range(256))
_PAYING_USES = 8
_PLANNED_ROWS = 200
_LEAST_CODE_PERCENT = 5  # of a scenario's text; a code that has less is not worth its symbols

# It needs no code of its own, and it can change its language within a row. Only frames may use it.
OVER_V2 = Design(b"", stand_ins=V2_STAND_INS)


def character_designs(samples: Sequence[Rows], most_symbols: int = MAX_TREE_SYMBOLS) -> list[Design]:
    """There is a sample for each scenario. The contexts for tokens know of columns, which numbers need."""
    code = _section(_characters(samples), most_symbols)
    return [Design(code, of_characters=True), Design(code)]


def token_design(samples: Sequence[Rows], most_symbols: int = MAX_TREE_SYMBOLS) -> Design:
    """The rows' characters, and the likeliest tokens of their languages.

    A symbol's weight is half what the built-in table says, and half how often the rows use it.
    """
    kept = dict(_characters(samples).most_common(most_symbols * 3 // 4))
    known: dict[bytes, int] = {}
    for rows in samples:
        for code, percent in _codes_of(rows):
            for symbol, weight in _weights_of(code):
                known[symbol] = known.get(symbol, 0) + weight * percent // 100
    tokens = {symbol: weight for symbol, weight in known.items() if symbol not in kept}
    symbols = sorted([*_heaviest(tokens, most_symbols - len(kept)), *kept])
    weights = {symbol: known.get(symbol, 0) + 1 for symbol in symbols}
    model = _kernel.Model(coder_for(_section(weights, most_symbols)), 10)
    for rows in samples:
        leaves = array("H", model.leaves(b"\n".join(rows)))[2:]  # the first two name the code
        for leaf, count in Counter(leaves).items():
            if 0 <= leaf - _FIRST_SYMBOL < len(symbols):
                weights[symbols[leaf - _FIRST_SYMBOL]] += _WHOLE * count // len(leaves)
    return Design(_section(weights, most_symbols))


def design_from(table: Table, rows: Rows) -> Design:
    """The rows' characters, and the tokens of a user's table that they use often enough to pay for them."""
    weights = _characters([rows])
    symbols, _ = coder_of(table).usage(rows, True)
    uses = sum(count for *_, count in symbols)
    for _, symbol, _, count in symbols:
        if count >= _PAYING_USES:
            weights[symbol] += _WHOLE * count // uses
    return Design(_section(weights, MAX_TREE_SYMBOLS))


def _characters(samples: Sequence[Rows]) -> Weights:
    """A byte that is not UTF-8 counts as a character."""
    weights = Weights(dict.fromkeys(_ASCII, _WHOLE >> 20))
    for rows in samples:
        text = characters(b"".join(rows))
        for character, count in Counter(text).items():
            weights[utf8(character)] += _WHOLE * count // len(text)
    return weights


def _codes_of(rows: Rows) -> Iterator[tuple[int, int]]:
    """The codes of the built-in table that these rows need, each with its percent of them."""
    coder, sizes = coder_of(Table.builtin("v2")), Counter[int]()
    for row in rows[:: len(rows) // _PLANNED_ROWS + 1]:
        for span in coder.plan(row[:SHORT_BYTES]):
            code = span.opening.code if span.opening else 0
            sizes[V2_STAND_INS[code] if code < len(V2_STAND_INS) else code] += span.end - span.start
    for code, size in sizes.items():
        if (percent := 100 * size // max(sizes.total(), 1)) >= _LEAST_CODE_PERCENT:
            yield code, percent


@lru_cache(4)
def _weights_of(number: int) -> list[tuple[bytes, int]]:
    code = contents_of(Table.builtin("v2")).code(number, keep=False)
    return [(symbol, _WHOLE >> length) for symbol, length in zip(code.symbols, code.lengths, strict=True)]


def _heaviest(weights: Mapping[bytes, int], count: int) -> Iterable[bytes]:
    """Of equal ones, the first."""
    if len(weights) <= count:
        return weights
    return sorted(weights, key=weights.__getitem__, reverse=True)[:count]


def _section(weights: Mapping[bytes, int], most_symbols: int) -> bytes:
    """A tree needs only the ratios of the weights, so the code need not be full."""
    symbols = sorted(_heaviest(weights, most_symbols))
    scale = sum(weights.values()) * 181 // 128  # by the root of 2, so that a logarithm rounds to the nearest
    lengths = bytes([(scale // weights[symbol]).bit_length() for symbol in symbols]).translate(_LIMITED)
    return write_code(Code(tuple(symbols), lengths, MAX_CODEWORD_BITS))
