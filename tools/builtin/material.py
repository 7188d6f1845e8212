"""What one code of the built-in table is made from, and the making of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from robustcode.codec.rht.code import Code
from robustcode.compression.learner import falling_rounds, learn_symbols
from robustcode.training.corpus import PLAIN_FORM, SEPARATOR, Form, Pieces
from robustcode.training.lengths import Solver, make_code
from robustcode.training.portable import Floats, bincount, total
from robustcode.training.routing.features import code_points
from robustcode.training.vocabulary.symbols import Symbols
from robustcode.training.vocabulary.tokenized import Tokenized
from tools.builtin.handles import may_name_someone

# The bits that each byte of the table must save in a megabyte of its code's text. This sets the table's size.
BYTE_PRICE = 3.58
# A packed token takes about so many bytes, and so many more for each that it shares with no neighbour.
_TOKEN_BYTES, _NEW_BYTE_BYTES = 1.5, 0.6
_PRUNED_AT_ONCE, _SETTLED = 1 / 12, 1 / 100  # shares of the symbols: the most to drop, and too few to go on
_HAND_ONS = 3  # after so many steps next to nothing is left to hand on
# These were chosen on lines held out of the training text.
_WORD_BYTES, _PHRASE_BYTES = 1.2, 2.4  # what a candidate must pay for; less than most take
_LEAST_WORD_BITS, _LEAST_PHRASE_BITS = 8, 24  # what it must save, however short the text is
_PRUNING_DISCOUNT, _COUNTING_DISCOUNT = 0.7, 0.8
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
    price = BYTE_PRICE * material.price * megabytes
    characters = {b" ", *(character.encode() for character in count_characters(texts))}
    harmless = {s for s in _candidates(texts, price) if not may_name_someone(s.decode(), material.names)}
    kept = _pruned(Symbols.of(harmless | characters), characters, texts, price)
    symbols = Symbols.of({*kept.to_list(), *material.extras})
    parse = Tokenized(symbols, texts)
    shares = expected_counts(parse, discount=_COUNTING_DISCOUNT)
    shares /= total(shares)
    # Characters that were never seen will be about as common as those that were seen once (Good-Turing).
    single = np.array([len(symbol.decode()) == 1 for symbol in symbols.to_list()])
    missed = total(parse.counts[single & (parse.seen == 1)]) / parse.total
    return dict(zip(symbols.to_list(), shares.tolist(), strict=True)), missed / 4


def _candidates(texts: Sequence[Pieces], price: float) -> set[bytes]:
    """More tokens than will pay, so that there is a choice. `price` is that of a byte of the table.

    The learner knows no weights, so a heavy text is repeated. A listed word that was really seen twice
    stands twice, however light it is: the learner takes what stands once for an accident.
    """
    pieces: list[bytes] = []
    for text in texts:
        copies = max(round(text.weight), 2) if text.sightings > 1 else 1
        pieces += list(text.pieces) * copies
    joined = SEPARATOR.join(pieces)
    word_price = max(_WORD_BYTES * price, _LEAST_WORD_BITS)
    phrase_price = max(_PHRASE_BYTES * price, _LEAST_PHRASE_BITS)
    return set(learn_symbols(joined, falling_rounds(len(joined), word_price, phrase_price), SEPARATOR))


def _pruned(symbols: Symbols, characters: set[bytes], texts: Sequence[Pieces], price: float) -> Symbols:
    """Drop the tokens that do not pay for their bytes. A few at a time, since each raises the others."""
    is_token = np.array([symbol not in characters for symbol in symbols.to_list()])
    while True:
        worth = Tokenized(symbols, texts).worth(discount=_PRUNING_DISCOUNT) / _packed_bytes(symbols)
        losing = np.flatnonzero(is_token & (worth < price))
        worst_first = losing[np.argsort(worth[losing], kind="stable")]
        dropped = worst_first[: int(len(symbols) * _PRUNED_AT_ONCE) + 1]
        kept = np.delete(np.arange(len(symbols)), dropped)
        symbols, is_token = symbols.take(kept), is_token[kept]
        if len(dropped) <= len(symbols) * _SETTLED:
            return symbols


def _packed_bytes(symbols: Symbols) -> Floats:
    shared = np.argmax(symbols.matrix[1:] != symbols.matrix[:-1], axis=1)
    most_shared = np.maximum(np.append(shared, 0), np.append(0, shared))
    sizes: Floats = _TOKEN_BYTES + _NEW_BYTE_BYTES * np.maximum(symbols.sizes - most_shared, 0)
    return sizes


def expected_counts(parse: Tokenized, *, discount: float) -> Floats:
    """The counts that new text will have, in which each token is seen `discount` times less.

    What a token loses goes to the shorter symbols that would stand in for it, which hand a part on.
    """
    count = len(parse.symbols)
    owners, stand_ins = parse.stand_ins()
    shorter = (stand_ins < count) & (stand_ins != owners)
    irreplaceable = bincount(owners[~shorter], count) > 0
    owners, stand_ins = owners[shorter], stand_ins[shorter].astype(np.intp)
    lost = np.where(irreplaceable, 0, discount / np.maximum(parse.seen, 1))
    kept, moving = np.zeros(count), parse.counts
    for _ in range(_HAND_ONS):
        kept += moving * (1 - lost)
        moving = np.bincount(stand_ins, (moving * lost)[owners], count).astype(np.float64)
    return kept + moving
