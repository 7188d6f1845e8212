"""What a table really spends on a scenario: the symbols that it emits, and their bits."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from robustcode.codec.case import characters, utf8
from robustcode.codec.planner import GAP_BITS, coded_text
from robustcode.codec.reference import BASE, LITERAL_SIZE_BITS
from robustcode.codec.table import Table
from robustcode.training.symbols import Symbols
from robustcode.training.tokens import Text


@dataclass(frozen=True)
class Tally:
    counts: Mapping[bytes, int]  # a character that had to be escaped is one symbol
    bits: int  # with escapes and switches, but without the first opening and the padding


class Meter:
    """Follows the encoder's own plan for a text, and counts instead of writing."""

    def __init__(self, table: Table) -> None:
        self._table, self._contents = table, table._contents
        self._symbols = cache(lambda code: Symbols.of(table._contents.code(code).symbols))
        self._lengths = cache(self._make_lengths)

    def text(self, pieces: Iterable[bytes]) -> Tally:
        """Each piece is one message."""
        counts: Counter[bytes] = Counter()
        bits = 0
        for piece in pieces:
            spelled: dict[int, list[bytes]] = defaultdict(list)
            code = BASE
            for span in self._table._coder.plan(piece):
                if span.opening:
                    bits += (
                        self._contents.code(code).switch + GAP_BITS + span.opening.length if spelled else 0
                    )
                    code = span.opening.code
                spelled[code].append(coded_text(span, piece))
            for code, texts in spelled.items():
                emitted = self._emitted(code, texts)
                counts.update(emitted)
                bits += sum(times * self._symbol_bits(code, symbol) for symbol, times in emitted.items())
        return Tally(counts, bits)

    def figures(self, counts: Mapping[bytes, int]) -> Tally:
        """Counts with no text: each key is one symbol, and all are in the one code that suits them best."""

        def key_bits(code: int, key: bytes) -> int:
            if key in self._lengths(code) or len(characters(key)) == 1:
                return self._symbol_bits(code, key)
            return sum(
                n * self._symbol_bits(code, symbol) for symbol, n in self._emitted(code, [key]).items()
            )

        codes = range(self._contents.code_count)
        return Tally(counts, min(sum(n * key_bits(code, key) for key, n in counts.items()) for code in codes))

    def _emitted(self, code: int, texts: Sequence[bytes]) -> Counter[bytes]:
        symbols = self._contents.code(code).symbols
        numbers = Text(texts).parse(self._symbols(code))
        times = np.bincount(numbers)[: len(symbols)]
        emitted = Counter({symbols[i]: int(times[i]) for i in np.flatnonzero(times).tolist()})
        # A run of missed bytes is escaped character by character. NULs keep the runs apart.
        missed = (numbers >= len(symbols)) & (numbers < len(symbols) + 256)
        run_ends = ~missed & np.roll(missed, 1)
        runs = np.where(missed, numbers - np.uint32(len(symbols)), 0)[missed | run_ends].astype(np.uint8)
        escaped = Counter(characters(runs.tobytes())) - Counter({"\0": int(run_ends.sum())})
        emitted.update({utf8(character): n for character, n in escaped.items()})
        return emitted

    def _symbol_bits(self, code: int, symbol: bytes) -> int:
        if length := self._lengths(code).get(symbol):
            return length
        rest = LITERAL_SIZE_BITS + 8 * len(symbol) if code == BASE else self._symbol_bits(BASE, symbol)
        return self._contents.code(code).escape + rest

    def _make_lengths(self, number: int) -> dict[bytes, int]:
        code = self._contents.code(number)
        return dict(zip(code.symbols, code.lengths, strict=True))
