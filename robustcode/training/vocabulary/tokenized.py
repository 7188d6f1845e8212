"""Counting what the greedy parser really emits, and valuing each symbol by the bits that it saves."""

from collections.abc import Sequence

import numpy as np

from robustcode.training.corpus import SEPARATOR, Pieces
from robustcode.training.portable import Floats, Ints, bincount, log2, total
from robustcode.training.vocabulary.symbols import Symbols

# Roughly what a byte costs when it has to be escaped.
MISSED_BYTE_BITS = 12


class Tokenized:
    """Some texts as the greedy parser cuts them under one set of symbols."""

    def __init__(self, symbols: Symbols, texts: Sequence[Pieces]) -> None:
        self.symbols = symbols
        count = len(symbols)
        self._end = count + 256  # the number after each piece; those between are missed bytes
        seen = np.zeros(self._end + 1, np.int64)
        weighted = np.zeros(self._end + 1)
        for text in texts:
            tally = bincount(symbols.parse(text.data, text.bounds), self._end + 1)
            seen += text.sightings * tally
            weighted += text.weight * tally
        self.seen: Ints = seen[:count]
        self.counts: Floats = weighted[:count]
        self.missed = total(weighted[count : count + SEPARATOR[0]])
        self.total = total(self.counts) + 1

    def bits(self, text: Pieces) -> float:
        """What another text would cost, with lengths fitted to these and smoothed by one."""
        known = log2((self.total + len(self.symbols)) / (self.counts + 1))
        missed = np.full(SEPARATOR[0], MISSED_BYTE_BITS)
        lengths = np.concatenate([known, missed, [0, 0]])  # a separator and the end of a piece are free
        return text.weight * total(lengths[self.symbols.parse(text.data, text.bounds)])

    def worth(self, *, discount: float) -> Floats:
        """The bits that the texts would lose without each symbol, taken away alone.

        A symbol is here because these texts have it, so new text will have it `discount` times less.
        """
        count, counts = len(self.symbols), self.counts
        owners, stand_ins = self.stand_ins()
        missed = (stand_ins >= count) | (stand_ins == owners)
        # The stand-ins would inherit the symbol's count, and get cheaper on the way.
        inherited = counts[np.where(missed, 0, stand_ins)] + counts[owners] / 2 + 1
        stand_in_bits = np.where(missed, 2 * MISSED_BYTE_BITS, self._codeword_bits(inherited))
        saving = np.bincount(owners, stand_in_bits, count) - self._codeword_bits(counts + 1)
        worth: Floats = counts * (1 - discount / np.maximum(self.seen, 1)) * saving
        return worth

    def stand_ins(self) -> tuple[Ints, Ints]:
        """Pairs of a symbol and one that the parser would emit in its place.

        Without a symbol, the parser takes its longest prefix, the head, and then parses what is left.
        A symbol of one byte stands in for itself.
        """
        count, sizes = len(self.symbols), self.symbols.sizes
        shortened = self.symbols.parse_slices(np.zeros_like(sizes), np.maximum(sizes - 1, 1))
        is_first = np.roll(shortened == self._end, 1)
        heads = shortened[is_first]
        head_sizes = np.concatenate([sizes, np.ones(256, np.int64)])[heads]
        tails = self.symbols.parse_slices(head_sizes, sizes)
        is_end = tails == self._end
        owners = np.concatenate([np.arange(count), np.cumsum(is_end)[~is_end]])
        return owners, np.concatenate([heads, tails[~is_end]]).astype(np.int64)

    def _codeword_bits(self, counts: Floats) -> Floats:
        return np.maximum(log2(self.total / counts), 1)
