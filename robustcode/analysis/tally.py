"""Counting the symbols that a table writes for a scenario. And what they cost."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from math import inf

import numpy as np

from robustcode.codec.messages.bitarray_coder import BASE, LITERAL_SIZE_BITS, BitarrayCoder
from robustcode.codec.messages.lookup import DirectLookup
from robustcode.codec.rht.case import characters, utf8
from robustcode.codec.rht.code import Code
from robustcode.codec.table import Table, contents_of
from robustcode.training.corpus import Pieces
from robustcode.training.portable import bincount
from robustcode.training.vocabulary.symbols import Symbols


@dataclass(frozen=True)
class Tally:
    counts: Mapping[bytes, int]  # a character that had to be escaped is one symbol
    bits: int  # with escapes and switches, but without the first opening and the padding


def _lengths_by_symbol(code: Code) -> dict[bytes, int]:
    return dict(zip(code.symbols, code.lengths, strict=True))


class SymbolCounter:
    def __init__(self, table: Table) -> None:
        self._contents = contents = contents_of(table)
        self._coder = BitarrayCoder(contents)
        # Each is built for a code when that is first needed.
        self._symbols = cache(lambda code: Symbols.of(contents.code(code).symbols))
        self._lookup = cache(lambda code: DirectLookup(contents.code(code).symbols))
        self._lengths = cache(lambda code: _lengths_by_symbol(contents.code(code)))

    def of_messages(self, texts: Iterable[bytes]) -> Tally:
        counts, bits, coded_by_code = Counter[bytes](), 0, defaultdict(list)
        for text in texts:
            for index, span in enumerate(self._coder.coded_spans(text)):
                bits += len(span.head) if index else 0
                coded_by_code[span.code].append(span.coded)
        for code, coded_texts in coded_by_code.items():
            found = self._count(code, coded_texts)
            counts.update(found)
            bits += self._bits(code, found.items())
        return Tally(counts, bits)

    def of_counts(self, counts: Mapping[bytes, int]) -> Tally:
        """Counts with no text: each key is one symbol, and all are in the one code that suits them best."""
        commonest_first = Counter(counts).most_common()
        least = self._bits(BASE, commonest_first)
        for code in range(BASE + 1, self._contents.code_count):
            least = min(least, self._bits(code, commonest_first, give_up_at=least))
        return Tally(counts, least)

    def _bits(self, code: int, counts: Iterable[tuple[bytes, int]], give_up_at: float = inf) -> int:
        bits = 0
        for key, times in counts:
            if (bits := bits + times * self.key_bits(code, key)) >= give_up_at:
                break
        return bits

    def key_bits(self, code: int, key: bytes) -> int:
        if length := self._lengths(code).get(key):
            return length
        return sum(self._symbol_bits(code, symbol) for symbol in self._lookup(code).split(key))

    def _symbol_bits(self, code: int, symbol: bytes) -> int:
        """From the lengths alone, since to build the codewords of every code would be slow."""
        if length := self._lengths(code).get(symbol):
            return length
        rest = LITERAL_SIZE_BITS + 8 * len(symbol) if code == BASE else self._symbol_bits(BASE, symbol)
        return self._contents.code(code).escape + rest

    def _count(self, code: int, texts: Sequence[bytes]) -> Counter[bytes]:
        """A count of `Lookup.split`, made on arrays."""
        symbols = self._contents.code(code).symbols
        pieces = Pieces(texts)
        numbers = self._symbols(code).parse(pieces.data, pieces.bounds)
        times = bincount(numbers)[: len(symbols)]
        known = Counter({symbols[i]: int(times[i]) for i in np.flatnonzero(times).tolist()})
        # A run of missed bytes is escaped character by character. NULs keep the runs apart.
        missed = (numbers >= len(symbols)) & (numbers < len(symbols) + 256)
        run_ends = ~missed & np.roll(missed, 1)
        runs = np.where(missed, numbers - len(symbols), 0)[missed | run_ends].astype(np.uint8)
        escaped = Counter(characters(runs.tobytes())) - Counter({"\0": int(run_ends.sum())})
        return known + Counter({utf8(character): n for character, n in escaped.items()})
