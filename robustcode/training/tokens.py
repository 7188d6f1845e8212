"""The two moves of token learning: join symbols that the parser emits together, and value each symbol.

Both count what the greedy parser really emits, and measure in bits saved over all the text.
"""

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from robustcode.codec.backend import make_parser
from robustcode.codec.limits import MAX_SYMBOL_BYTES
from robustcode.training.portable import Floats, Ints, log2, total

# Roughly what a byte costs when it has to be escaped.
MISSED_BYTE_BITS = 12
# A phrase such as " of the" also matches " of their", and leaves the parser a dear "ir". Each such theft
# costs about this much, and new text will have one more of them than the training text.
_PHRASE_THEFT_BITS = 10
_WORD_THEFT_BITS = 1

_WORD = re.compile(rb"\s*\S*")


@dataclass(frozen=True)
class Text:
    """Pieces that are parsed one by one. Each symbol in them counts `weight` times."""

    pieces: Sequence[bytes]
    weight: float = 1.0

    @cached_property
    def size(self) -> int:
        return sum(map(len, self.pieces))


class Parse:
    """Some texts as the greedy parser cuts them under one list of symbols."""

    def __init__(self, symbols: Iterable[bytes], texts: Sequence[Text]) -> None:
        self.symbols = sorted(symbols)
        self._parser = make_parser(self.symbols)
        self._weights = [text.weight for text in texts]
        self._numbers = [self._parse(text.pieces) for text in texts]
        count = len(self.symbols)
        tallies = [np.bincount(numbers, minlength=count + 257) for numbers in self._numbers]
        weighted = sum(
            (w * tally for w, tally in zip(self._weights, tallies, strict=True)), np.zeros(count + 257)
        )
        self.seen: Ints = sum(tallies, np.zeros(count + 257, np.int64))[:count]
        self.counts: Floats = weighted[:count]
        self.missed = total(weighted[count:-1])  # bytes that no symbol matched
        self.total = total(self.counts) + 1

    def bits(self, texts: Sequence[Text]) -> float:
        """What other texts would cost, with lengths fitted to these and smoothed by one."""
        lengths = np.concatenate(
            [log2((self.total + len(self.symbols)) / (self.counts + 1)), np.full(256, MISSED_BYTE_BITS), [0]]
        )
        return sum(text.weight * total(lengths[self._parse(text.pieces)]) for text in texts)

    def best_joins(self, limit: int, *, discount: float, price: float, phrases: bool) -> set[bytes]:
        """Up to `limit` new symbols, each a pair of neighbours that would save more than `price` bits."""
        count = len(self.symbols)
        pairs, seen, weight = self._pairs()
        thefts_before = np.concatenate([[0], np.cumsum(weight)])
        chosen = np.flatnonzero(seen >= 2)
        left, right = np.divmod(pairs[chosen], count + 257)
        known = (left < count) & (right < count)
        chosen, left, right = chosen[known], left[known], right[known]
        phrase = self._is_phrase(left, right)
        allowed = (self._sizes[left] + self._sizes[right] <= MAX_SYMBOL_BYTES) & (phrases | ~phrase)
        chosen, left, right, phrase = chosen[allowed], left[allowed], right[allowed], phrase[allowed]

        times = weight[chosen]
        saved = _joining_saves(times, self.counts[left], self.counts[right], left == right, self.total)
        # The symbols that begin with `right` follow it in the list, and so do their pairs with `left`.
        beyond = np.searchsorted(pairs, pairs[chosen] - right + self._extensions_end[right])
        thefts = thefts_before[beyond] - thefts_before[chosen + 1]
        harm = np.where(
            phrase,
            _PHRASE_THEFT_BITS * (thefts + 2 * discount * times / seen[chosen]),
            _WORD_THEFT_BITS * thefts,
        )
        best = top(saved * (1 - discount / seen[chosen]) - harm, limit, price)
        return {
            self.symbols[a] + self.symbols[b]
            for a, b in zip(left[best].tolist(), right[best].tolist(), strict=True)
        }

    def worth(self, *, discount: float) -> Floats:
        """The bits that the texts would lose without each symbol, taken away alone.

        A symbol is in the list because this text has it, so new text will have it `discount` times less.
        """
        count, counts = len(self.symbols), self.counts
        # Without a symbol the parser takes its longest prefix, and then parses what is left.
        heads = self._parse([symbol[:-1] or symbol for symbol in self.symbols])
        heads = (
            heads[np.concatenate([[0], np.flatnonzero(heads == count + 256)[:-1] + 1])] if count else heads
        )
        head_sizes = np.concatenate([self._sizes, np.ones(256, np.int64)])[heads]
        tails = self._parse(
            [symbol[size:] for symbol, size in zip(self.symbols, head_sizes.tolist(), strict=True)]
        )
        ends = tails == count + 256
        owners = np.concatenate([np.arange(count), (np.cumsum(ends) - ends)[~ends]])
        stand_ins = np.concatenate([heads, tails[~ends]])

        missed = (stand_ins >= count) | (stand_ins == owners)
        # The stand-ins would inherit the symbol's count, and get cheaper on the way.
        inherited = counts[np.where(missed, 0, stand_ins)] + counts[owners] / 2 + 1
        stand_in_bits = np.where(missed, 2 * MISSED_BYTE_BITS, log2(self.total / inherited))
        saving = np.bincount(owners, stand_in_bits, count) - log2(self.total / (counts + 1))
        worth: Floats = counts * (1 - discount / np.maximum(self.seen, 1)) * saving
        return worth

    def _parse(self, pieces: Sequence[bytes]) -> NDArray[np.uint32]:
        return np.frombuffer(self._parser.parse(pieces), np.uint32)

    def _pairs(self) -> tuple[Ints, Ints, Floats]:
        """Each pair of neighbours as one number, ascending; how often it was seen; and its weighted count."""
        base = len(self.symbols) + 257
        kind = np.uint32 if base * base < 1 << 32 else np.int64  # the narrower sorts twice as fast
        found = [
            np.unique(n[:-1].astype(kind) * kind(base) + n[1:], return_counts=True) for n in self._numbers
        ]
        if len(found) == 1:
            return found[0][0].astype(np.int64), found[0][1], found[0][1] * self._weights[0]
        pairs, where = np.unique(np.concatenate([pairs for pairs, _ in found]), return_inverse=True)
        seen = np.bincount(where, np.concatenate([times for _, times in found])).astype(np.int64)
        weighted = np.concatenate([w * times for w, (_, times) in zip(self._weights, found, strict=True)])
        return pairs.astype(np.int64), seen, np.bincount(where, weighted).astype(np.float64)

    @cached_property
    def _sizes(self) -> Ints:
        return np.fromiter(map(len, self.symbols), np.int64, len(self.symbols))

    @cached_property
    def _extensions_end(self) -> Ints:
        """For each symbol, where those that start with it end."""
        beyond = b"\xff" * MAX_SYMBOL_BYTES
        return np.array([bisect_left(self.symbols, symbol + beyond) for symbol in self.symbols], np.int64)

    def _is_phrase(self, left: Ints, right: Ints) -> NDArray[np.bool_]:
        """Whether a joined pair reaches past one word and the white space before it."""
        phrase = np.array([not _WORD.fullmatch(symbol) for symbol in self.symbols], bool)
        blank = np.array([symbol.isspace() for symbol in self.symbols], bool)
        leading = np.array([symbol[:1].isspace() for symbol in self.symbols], bool)
        joined: NDArray[np.bool_] = phrase[left] | phrase[right] | (~blank[left] & leading[right])
        return joined


def _joining_saves(
    times: Floats, left: Floats, right: Floats, same: NDArray[np.bool_], symbols: float
) -> Floats:
    """The fall in the texts' entropy if a pair that stands `times` times became one symbol."""

    def mass(count: Floats | float) -> Floats:
        count = np.maximum(count, 1e-9)
        return count * log2(count)

    times = np.where(same, np.minimum(times, left / 2), times)  # in a run, pairs overlap
    parts = np.where(
        same,
        mass(left) - mass(left - 2 * times),
        mass(left) - mass(left - times) + mass(right) - mass(right - times),
    )
    # A run costs no entropy, but still a bit a symbol in a prefix code.
    return np.maximum(
        mass(symbols) - mass(symbols - times) - parts + mass(times),
        np.where(same & (2 * left > symbols), times, 0),
    )


def top(values: Floats, limit: int, floor: float) -> Ints:
    """Where the `limit` largest values above `floor` are, largest first."""
    above = np.flatnonzero(values > floor)
    return above[np.argsort(-values[above], kind="stable")[:limit]]


def grow(
    characters: set[bytes],
    tokens: set[bytes],
    texts: Sequence[Text],
    size: int,
    *,
    discount: float,
    price: float = 0.0,
    phrases: bool,
) -> set[bytes]:
    """One round: offer new tokens, and keep at most `size` of old and new, those that are worth most."""
    offers = Parse(characters | tokens, texts).best_joins(
        size // 2, discount=discount, price=price, phrases=phrases
    )
    parse = Parse(characters | tokens | offers, texts)
    worth = parse.worth(discount=discount)
    worth[[bisect_left(parse.symbols, character) for character in characters]] = 0
    return {parse.symbols[i] for i in top(worth, size, price).tolist()}
