"""In what order a scenario would give up its symbols, and what it would lose by that."""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from robustcode.training.corpus import Corpus, Pieces
from robustcode.training.portable import Floats, log2, total
from robustcode.training.vocabulary.symbols import Symbols
from robustcode.training.vocabulary.tokenized import MISSED_BYTE_BITS, Tokenized

# These were chosen on held-out training text, from the same source and from another.
_DISCOUNT = 0.5
_MEASURED_EVERY = 12
_BYTES_PER_SYMBOL = 200


@dataclass(frozen=True)
class Ranking:
    symbols: Sequence[bytes]  # the last to be given up comes first
    losses: Floats  # how much larger, as a share, the text gets without this symbol and all after it


def rank_symbols(corpus: Corpus, symbols: Set[bytes]) -> Ranking:
    if not corpus.text:
        return _rank_characters(corpus)
    learned = _rank_tokens(corpus.text, symbols - corpus.recited.keys())
    if not corpus.recited:
        return learned
    # Recited tokens are given up first. Each is taken to lose about as many bytes as it has.
    saved = np.array([count * len(token) for token, count in corpus.recited.items()])
    losses = np.cumsum(saved[::-1])[::-1] / (len(corpus.text.data) + total(saved))
    return Ranking([*learned.symbols, *corpus.recited], np.concatenate([learned.losses + losses[0], losses]))


def _rank_tokens(text: Pieces, symbols: Set[bytes]) -> Ranking:
    """Give up the least valuable symbols, a quarter at a time, and see what a part of the text then costs."""
    measured = Pieces(text.pieces[_MEASURED_EVERY - 1 :: _MEASURED_EVERY] or text.pieces)
    kept = Symbols.of(symbols)
    dropped: list[bytes] = []
    sizes, costs = [], []
    while True:
        parse = Tokenized(kept, [_thinned(text, len(kept) + 32)])
        sizes.append(len(kept))
        costs.append(parse.bits(measured) + 1)
        if not len(kept):
            break
        ranked = np.argsort(-parse.worth(discount=_DISCOUNT), kind="stable")
        stay = len(kept) * 3 // 4
        dropped = Symbols(kept.records[ranked[stay:]]).to_list() + dropped
        kept = kept.take(ranked[:stay])
    losses = np.maximum.accumulate(np.array(costs) / costs[0] - 1)
    return Ranking(dropped, _interpolated(sizes[::-1], losses[::-1]))


def _interpolated(sizes: Sequence[int], losses: Floats) -> Floats:
    """The loss at every size, linear between these. `np.interp` may fuse its multiply and add."""
    ramps = []
    for (size, loss), (next_size, next_loss) in pairwise(zip(sizes, losses, strict=True)):
        steps = next_size - size
        ramps.append(loss + (next_loss - loss) * np.arange(steps) / steps)
    return np.concatenate(ramps)


def _rank_characters(corpus: Corpus) -> Ranking:
    symbols = sorted(corpus.counts, key=lambda symbol: (-corpus.counts[symbol], symbol))
    counts = np.array([corpus.counts[symbol] for symbol in symbols], dtype=np.float64)
    bits = total(counts * np.maximum(log2(total(counts) / counts), 1))
    escaped = counts * MISSED_BYTE_BITS * np.array(list(map(len, symbols)))
    return Ranking(symbols, np.cumsum(escaped[::-1])[::-1] / bits)


def _thinned(text: Pieces, symbols: int) -> Pieces:
    """An even part of the text that is enough to judge so many symbols by."""
    step = len(text.data) // (_BYTES_PER_SYMBOL * symbols)
    return Pieces(text.pieces[::step]) if step > 1 else text
