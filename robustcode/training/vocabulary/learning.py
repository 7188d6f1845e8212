"""One scenario's own symbols: which tokens it learns, and in what order it would give them up."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from robustcode.training.corpus import Corpus, Pieces
from robustcode.training.portable import Floats, log2, total
from robustcode.training.vocabulary.symbols import Symbols
from robustcode.training.vocabulary.tokens import MISSED_BYTE_BITS, Tokenized, grow_tokens

_MAX_TOKENS = 1 << 15

# These were chosen on held-out training text, from the same source and from another.
_DISCOUNT = 0.5
_GROWTH = 1.5
_LEAST_PROGRESS = 0.002
_HELD_OUT_EVERY = 12
_BYTES_PER_SYMBOL = 200


@dataclass(frozen=True)
class Ranking:
    symbols: Sequence[bytes]  # the last to be given up comes first
    losses: Floats  # how much larger, as a share, the text gets without this symbol and all after it


def learn_symbols(corpus: Corpus) -> set[bytes]:
    """The corpus's characters, and as many tokens as still shorten text that they were not learned from."""
    if not corpus.text:
        return set(corpus.counts)
    learning, held_out = _hold_out(corpus.text)
    bits = [np.inf]

    def stalled(_: Symbols, symbols: Symbols, sample: Sequence[Pieces]) -> bool:
        if sample[0] is not learning:
            return False
        bits.append(Tokenized(symbols, sample).bits(held_out))
        return bits[-1] >= bits[-2] * (1 - _LEAST_PROGRESS)

    # Openings add a space and swap case, so the parser meets characters that the corpus may lack.
    met = {c.encode() for c in set(corpus.text.data.decode(errors="ignore"))}
    characters = Symbols.of({*corpus.counts, *met, b" "})
    grow = partial(grow_tokens, growth=_GROWTH, discount=_DISCOUNT)
    learned = grow(characters, [corpus.text], partial(_thin, learning), stalled, limit=_MAX_TOKENS)
    return set(learned.to_list())


def rank_symbols(corpus: Corpus, symbols: set[bytes]) -> Ranking:
    """Give up the least valuable symbols, a quarter at a time, and see what held-out text then costs."""
    if not corpus.text:
        return _rank_characters(corpus)
    _, held_out = _hold_out(corpus.text)
    kept = Symbols.of(symbols)
    dropped: list[bytes] = []
    sizes, costs = [], []
    while True:
        parse = Tokenized(kept, _thin(corpus.text, len(kept) + 32))
        sizes.append(len(kept))
        costs.append(parse.bits(held_out) + 1)
        if not len(kept):
            break
        ranked = np.argsort(-parse.worth(discount=_DISCOUNT), kind="stable")
        stay = len(kept) * 3 // 4
        dropped = Symbols(kept.records[ranked[stay:]]).to_list() + dropped
        kept = kept.take(ranked[:stay])
    losses = np.maximum.accumulate(np.array(costs) / costs[0] - 1)
    # Linear between the measured sizes; np.interp may fuse its multiply and add.
    steps = zip(sizes[:0:-1], sizes[-2::-1], losses[:0:-1], losses[-2::-1], strict=True)
    ramps = [at + (to - at) * np.arange(b - a) / (b - a) for a, b, at, to in steps]
    return Ranking(dropped, np.concatenate(ramps))


def _rank_characters(corpus: Corpus) -> Ranking:
    symbols = sorted(corpus.counts, key=lambda symbol: (-corpus.counts[symbol], symbol))
    counts = np.array([corpus.counts[symbol] for symbol in symbols], dtype=np.float64)
    bits = total(counts * np.maximum(log2(total(counts) / counts), 1))
    escaped = counts * MISSED_BYTE_BITS * np.array(list(map(len, symbols)))
    return Ranking(symbols, np.cumsum(escaped[::-1])[::-1] / bits)


def _hold_out(text: Pieces) -> tuple[Pieces, Pieces]:
    """A text of a few pieces cannot spare one, and is judged on itself."""
    rest = [piece for i, piece in enumerate(text.pieces, 1) if i % _HELD_OUT_EVERY]
    spared = text.pieces[_HELD_OUT_EVERY - 1 :: _HELD_OUT_EVERY]
    return Pieces(rest), Pieces(spared or rest)


def _thin(text: Pieces, symbols: int) -> list[Pieces]:
    """An even part of the text that is enough to judge so many symbols by."""
    step = len(text.data) // (_BYTES_PER_SYMBOL * symbols)
    return [Pieces(text.pieces[::step]) if step > 1 else text]
