"""What one code of the built-in table is made from, and the making of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from robustcode.codec.rht.code import Code
from robustcode.training.corpus import PLAIN_FORM, SEPARATOR, Form, Pieces
from robustcode.training.lengths import Solver, make_code
from robustcode.training.portable import Floats, bincount, total
from robustcode.training.routing.features import code_points
from robustcode.training.vocabulary.symbols import Symbols
from robustcode.training.vocabulary.tokens import Tokenized, grow_tokens, top
from tools.builtin.handles import may_name_someone

# The bits that each byte of the table must save in a megabyte of its code's text. This sets the table's size.
BYTE_PRICE = 3.58
# A packed token takes about so many bytes, and so many more for each that it shares with no neighbour.
_TOKEN_BYTES, _NEW_BYTE_BYTES = 1.5, 0.6
_GROWING_BYTES = 1.2  # tokens grow at less than their price, so that there is a choice
_PRUNED_AT_ONCE, _SETTLED = 1 / 12, 1 / 100  # shares of the symbols: the most to drop, and too few to go on
_MAX_TOKENS = 1 << 16
# These were chosen on lines held out of the training text.
_LEAST_GROWTH = 1.05
_THEFT_BITS = 3
_LEARNING_DISCOUNT, _PRUNING_DISCOUNT, _COUNTING_DISCOUNT = 0.3, 0.7, 0.8
_FAST_BITS = 19  # the kernel leaves its fast loop for a longer codeword
_LOOKUP_BITS = 11  # and also where these first bits do not tell a codeword's length
_LEAST_SHARE = 2.0**-20  # of a symbol that only stood in the way of a longer one
_FOREIGN_SHARE = 2.0**-10  # of characters that the text never had


@dataclass(frozen=True)
class Material:
    name: str
    share: float  # of all messages, that are expected to open with this code
    written: Sequence[Pieces]  # lines as they were written, for the router
    texts: Sequence[Pieces] = ()  # as the parser will meet them, to learn tokens from
    extras: Mapping[bytes, float] = field(default_factory=dict)  # symbols it must have, with added shares
    forms: Mapping[Form, float] = field(default_factory=lambda: {PLAIN_FORM: 1.0})  # shares of its messages
    price: float = 1.0  # of a token, as a multiple of `BYTE_PRICE`
    handicap: float = 0.0  # bits per character that the router adds, for a code that is only a fallback
    doubt: int = 1  # bits that the router adds once, for a code that few messages need
    names: Mapping[str, int] = field(default_factory=dict)  # in the texts, with how often each stands there
    foreign: float = _FOREIGN_SHARE


def learn_code(material: Material) -> Code:
    counts, missed = _expected_shares(material) if material.texts else ({}, 0.0)
    for symbol, share in material.extras.items():
        counts[symbol] = counts.get(symbol, 0) + share
    row = {symbol: max(share, _LEAST_SHARE) for symbol, share in counts.items()}
    code, _ = make_code([row], Solver(), escapes=missed + material.foreign, switch=True, max_bits=_FAST_BITS)
    return _aligned(code, row) if material.texts else code


def _aligned(code: Code, shares: Mapping[bytes, float]) -> Code:
    """Lengthen a few rare codewords, until all that share their first `_LOOKUP_BITS` are equally long."""
    lengths = bytearray(code.lengths)
    rarest_first = sorted(range(len(lengths)), key=lambda number: shares.get(code.symbols[number], 1.0))
    for bits in range(_LOOKUP_BITS + 1, _FAST_BITS):
        entries = lengths.count(bits) + (code.escape == bits) + (code.switch == bits)
        surplus = entries % (1 << bits - _LOOKUP_BITS)
        for number in [number for number in rarest_first if lengths[number] == bits][:surplus]:
            lengths[number] += 1
    return replace(code, lengths=bytes(lengths))


def count_characters(texts: Sequence[Pieces]) -> dict[str, float]:
    counts: dict[str, float] = {}
    for text in texts:
        found = bincount(code_points(text.data.replace(SEPARATOR, b"")))
        for point in np.flatnonzero(found).tolist():
            counts[chr(point)] = counts.get(chr(point), 0) + text.weight * int(found[point])
    return counts


def _expected_shares(material: Material) -> tuple[dict[bytes, float], float]:
    """The share of each symbol in new text, and that of the characters which will have no symbol."""
    texts = material.texts
    megabytes = total(np.array([text.weight * len(text.data) for text in texts])) / 1e6
    characters = Symbols.of({b" ", *(character.encode() for character in count_characters(texts))})
    price = BYTE_PRICE * material.price * megabytes
    learned = grow_tokens(
        characters,
        texts,
        lambda _: texts,
        lambda before, after, _: len(after) < _LEAST_GROWTH * len(before),
        limit=_MAX_TOKENS,
        growth=2,
        discount=_LEARNING_DISCOUNT,
        price_per_byte=_GROWING_BYTES * price / sum(len(text.data) for text in texts),
        theft_bits=_THEFT_BITS,
    )
    harmless = Symbols.of(s for s in learned.to_list() if not may_name_someone(s.decode(), material.names))
    symbols = _pruned(harmless, characters, texts, price) | Symbols.of(material.extras)
    parse = Tokenized(symbols, texts)
    shares = parse.expected(discount=_COUNTING_DISCOUNT)
    shares /= total(shares)
    # Characters that were never seen will be about as common as those that were seen once (Good-Turing).
    single = np.array([len(symbol.decode()) == 1 for symbol in symbols.to_list()])
    missed = total(parse.counts[single & (parse.seen == 1)]) / parse.total
    return dict(zip(symbols.to_list(), shares.tolist(), strict=True)), missed / 4


def _pruned(symbols: Symbols, characters: Symbols, texts: Sequence[Pieces], price: float) -> Symbols:
    """Drop the tokens that do not pay for their bytes. A few at a time, since each raises the others."""
    while True:
        loss = price - Tokenized(symbols, texts).worth(discount=_PRUNING_DISCOUNT) / _packed_bytes(symbols)
        loss[symbols.places(characters)] = 0
        dropped = top(loss, int(len(symbols) * _PRUNED_AT_ONCE) + 1, 0)
        symbols = symbols.take(np.delete(np.arange(len(symbols)), dropped))
        if len(dropped) <= len(symbols) * _SETTLED:
            return symbols


def _packed_bytes(symbols: Symbols) -> Floats:
    shared = np.argmax(symbols.matrix[1:] != symbols.matrix[:-1], axis=1)
    most_shared = np.maximum(np.append(shared, 0), np.append(0, shared))
    sizes: Floats = _TOKEN_BYTES + _NEW_BYTE_BYTES * np.maximum(symbols.sizes - most_shared, 0)
    return sizes
