"""The two moves of token learning: join symbols that the parser emits together, and value each symbol.

Both count what the greedy parser really emits, and measure in bits saved over all the text.
"""

from collections.abc import Callable, Sequence

import numpy as np

from robustcode.codec.limits import MAX_SYMBOL_BYTES
from robustcode.training.corpus import SEPARATOR, Pieces
from robustcode.training.portable import Floats, Ints, bincount, log2, total
from robustcode.training.vocabulary.symbols import Flags, Symbols

# Roughly what a byte costs when it has to be escaped.
MISSED_BYTE_BITS = 12
# A phrase such as " of the" also matches " of their", and leaves the parser a dear "ir". Each such theft
# costs about this much, and new text will have one more of them than the training text.
_PHRASE_THEFT_BITS = 10
_WORD_THEFT_BITS = 1
_HAND_ONS = 3  # after so many steps next to nothing is left to hand on
_START_TOKENS = 256  # the first round grows from this size
_PHRASE_ROUNDS = 3  # chosen on held-out text

_IS_WHITE = np.array([bytes([byte]).isspace() for byte in range(256)])


class Tokenized:
    """Some texts as the greedy parser cuts them under one set of symbols."""

    def __init__(self, symbols: Symbols, texts: Sequence[Pieces]) -> None:
        self.symbols = symbols
        self._parses = [(symbols.parse(text.data, text.bounds), text) for text in texts]
        count = len(symbols)
        self._end = count + 256  # the number after each piece; those between are missed bytes
        seen, weighted = np.zeros(self._end + 1, np.int64), np.zeros(self._end + 1)
        for numbers, text in self._parses:
            tally = bincount(numbers, self._end + 1)
            seen += text.sightings * tally
            weighted += text.weight * tally
        self.seen: Ints = seen[:count]
        self.counts: Floats = weighted[:count]
        self.missed = total(weighted[count : count + SEPARATOR[0]])
        self.total = total(self.counts) + 1

    def bits(self, text: Pieces) -> float:
        """What another text would cost, with lengths fitted to these and smoothed by one."""
        known = log2((self.total + len(self.symbols)) / (self.counts + 1))
        lengths = np.concatenate([known, np.full(SEPARATOR[0], MISSED_BYTE_BITS), [0, 0]])
        return text.weight * total(lengths[self.symbols.parse(text.data, text.bounds)])

    def best_joins(
        self, limit: int, *, discount: float, price: float, phrases: bool, theft_bits: float
    ) -> Symbols:
        """Up to `limit` new symbols, each a pair of neighbours that would save more than `price` bits."""
        count, sizes = len(self.symbols), self.symbols.sizes
        pairs, seen, weight = self._pairs()
        chosen = np.flatnonzero(seen >= 2)
        left, right = np.divmod(pairs[chosen], self._end + 1)
        known = (left < count) & (right < count)
        chosen, left, right = chosen[known], left[known], right[known]
        phrase = self._is_phrase(left, right)
        allowed = (sizes[left] + sizes[right] <= MAX_SYMBOL_BYTES) & (phrases | ~phrase)
        chosen, left, right, phrase = chosen[allowed], left[allowed], right[allowed], phrase[allowed]

        times, doubt = weight[chosen], discount / seen[chosen]
        saved = _joining_saves(times, self.counts[left], self.counts[right], left == right, self.total)
        # The symbols that start with `right` follow it in order, and so do their pairs with `left`.
        beyond = np.searchsorted(pairs, pairs[chosen] - right + self.symbols.extensions_end()[right])
        running = np.cumsum(weight)
        thefts = running[beyond - 1] - running[chosen]
        harm = np.where(phrase, theft_bits * (thefts + 2 * doubt * times), _WORD_THEFT_BITS * thefts)
        best = top(saved * (1 - doubt) - harm, limit, price)
        best = np.sort(best)  # in the order of their pairs, they are nearly sorted
        return self.symbols.joined(left[best], right[best])

    def worth(self, *, discount: float) -> Floats:
        """The bits that the texts would lose without each symbol, taken away alone.

        A symbol is here because these texts have it, so new text will have it `discount` times less.
        """
        count, counts = len(self.symbols), self.counts
        owners, stand_ins = self._stand_ins()
        missed = (stand_ins >= count) | (stand_ins == owners)
        # The stand-ins would inherit the symbol's count, and get cheaper on the way.
        inherited = counts[np.where(missed, 0, stand_ins)] + counts[owners] / 2 + 1
        stand_in_bits = np.where(missed, 2 * MISSED_BYTE_BITS, np.maximum(log2(self.total / inherited), 1))
        saving = np.bincount(owners, stand_in_bits, count) - np.maximum(log2(self.total / (counts + 1)), 1)
        worth: Floats = counts * (1 - discount / np.maximum(self.seen, 1)) * saving
        return worth

    def expected(self, *, discount: float) -> Floats:
        """The counts that new text will have, in which each token is seen `discount` times less.

        What a token loses goes to the shorter symbols that would stand in for it, which hand a part on.
        """
        owners, stand_ins = self._stand_ins()
        shorter = (stand_ins < len(self.symbols)) & (stand_ins != owners)
        whole = bincount(owners[~shorter], len(self.symbols)) > 0
        owners, stand_ins = owners[shorter], stand_ins[shorter].astype(np.intp)
        lost = np.where(whole, 0, discount / np.maximum(self.seen, 1))
        kept, moving = np.zeros(len(self.symbols)), self.counts
        for _ in range(_HAND_ONS):
            kept += moving * (1 - lost)
            moving = np.bincount(stand_ins, (moving * lost)[owners], len(kept)).astype(np.float64)
        return kept + moving

    def _stand_ins(self) -> tuple[Ints, Ints]:
        """Pairs of a symbol and one that the parser would emit in its place."""
        count, sizes = len(self.symbols), self.symbols.sizes
        # Without a symbol the parser takes its longest prefix, and then parses what is left.
        heads = self.symbols.parse_slices(np.zeros_like(sizes), np.maximum(sizes - 1, 1))
        heads = heads[np.roll(heads == self._end, 1)]
        tails = self.symbols.parse_slices(np.concatenate([sizes, np.ones(256, np.int64)])[heads], sizes)
        ends = tails == self._end
        owners = np.concatenate([np.arange(count), np.cumsum(ends)[~ends]])
        return owners, np.concatenate([heads, tails[~ends]]).astype(np.int64)

    def _pairs(self) -> tuple[Ints, Ints, Floats]:
        """Each pair of neighbours as one number, ascending; how often it was seen; its weighted count."""
        base = self._end + 1
        all_pairs, all_seen, all_weights = [], [], []
        for numbers, text in self._parses:
            # The narrower type sorts twice as fast.
            left = numbers[:-1] if base * base < 1 << 32 else numbers[:-1].astype(np.int64)
            pairs, seen = np.unique(left * np.uint32(base) + numbers[1:], return_counts=True)
            all_pairs.append(pairs.astype(np.int64))
            all_seen.append(seen.astype(np.int64) * text.sightings)
            all_weights.append(seen.astype(np.float64) * text.weight)
        if len(self._parses) == 1:
            return all_pairs[0], all_seen[0], all_weights[0]
        order = np.argsort(merged := np.concatenate(all_pairs), kind="stable")
        first = np.diff(merged[order], prepend=-1) > 0
        place = np.cumsum(first) - 1
        sums = [np.bincount(place, np.concatenate(values)[order]) for values in (all_seen, all_weights)]
        return merged[order][first], sums[0].astype(np.int64), sums[1].astype(np.float64)

    def _is_phrase(self, left: Ints, right: Ints) -> Flags:
        """Whether a joined pair reaches past one word and the white space before it."""
        white = _IS_WHITE[self.symbols.matrix[:, :-1]]
        phrase = (white[:, 1:] & ~white[:, :-1]).any(axis=1)
        ends_white = white[np.arange(len(white)), self.symbols.sizes - 1]
        joined: Flags = phrase[left] | phrase[right] | (~ends_white[left] & white[right, 0])
        return joined


def _joining_saves(times: Floats, left: Floats, right: Floats, same: Flags, symbols: float) -> Floats:
    """The fall in the texts' entropy if a pair that stands `times` times became one symbol."""

    def mass(count: Floats | float) -> Floats:
        count = np.maximum(count, 1e-9)
        return count * log2(count)

    times = np.where(same, np.minimum(times, left / 2), times)  # in a run, pairs overlap
    first = mass(left) - mass(left - np.where(same, 2 * times, times))
    parts = np.where(same, first, first + mass(right) - mass(right - times))
    # A run costs no entropy, but still a bit a symbol in a prefix code.
    least = np.where(same & (2 * left > symbols), times, 0)
    return np.maximum(mass(symbols) - mass(symbols - times) - parts + mass(times), least)


def top(values: Floats, limit: int, floor: float) -> Ints:
    """Where the `limit` largest values above `floor` are, largest first."""
    above = np.flatnonzero(values > floor)
    return above[np.argsort(-values[above], kind="stable")[:limit]]


def grow_tokens(
    characters: Symbols,
    texts: Sequence[Pieces],
    sample: Callable[[int], Sequence[Pieces]],
    stalled: Callable[[Symbols, Symbols, Sequence[Pieces]], bool],
    *,
    limit: int,
    growth: float,
    discount: float,
    price_per_byte: float = 0.0,
    theft_bits: float = _PHRASE_THEFT_BITS,
) -> Symbols:
    """The characters and at most `limit` tokens. Words come first, or phrases would take their starts.

    Words grow on `sample(size)` until `stalled(before, after, sample)`. Phrases then grow on all `texts`.
    A token must save `price_per_byte` bits for each byte of text. With no price, phrases replace words.
    """

    def grown(symbols: Symbols, texts: Sequence[Pieces], size: int, *, phrases: bool) -> Symbols:
        price = price_per_byte * sum(len(text.data) for text in texts)
        symbols |= Tokenized(symbols, texts).best_joins(
            size // 2, discount=discount, price=price, phrases=phrases, theft_bits=theft_bits
        )
        worth = Tokenized(symbols, texts).worth(discount=discount)
        worth[symbols.places(characters)] = 0
        return characters | symbols.take(top(worth, size, price))

    symbols, size = characters, _START_TOKENS
    while size < limit:
        size = min(int(size * growth), limit)
        part = sample(size)
        before, symbols = symbols, grown(symbols, part, size, phrases=False)
        if size < limit and stalled(before, symbols, part):
            break
    for _ in range(_PHRASE_ROUNDS):
        symbols = grown(symbols, texts, limit if price_per_byte else size, phrases=True)
    return symbols
