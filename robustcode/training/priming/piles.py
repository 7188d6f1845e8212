"""A scenario's rows in three piles: to prime with, to tune the shares on, and to report on."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from xxhash import xxh3_64_intdigest

from robustcode.codec import _kernel
from robustcode.codec.rht.case import character_start, characters

_ROW_BYTES = 1 << 13  # a longer row counts as several, so that even one long row can fill all the piles
_ASIDE = 10  # each of the two small piles has at most one row in so many
_ASIDE_BYTES = 1 << 15  # enough to measure a cost to about 1%
SAMPLE_BYTES = 1 << 17
# The model trusts most what it read last. Later rows are more like those to come, as in a log. But neighbours
# are more alike than new rows will be, so each row's turn is moved at random, by up to this share of all.
_SHUFFLING = 0.5


class Row(NamedTuple):
    text: bytes
    turn: float  # the primer has its rows in this order


@dataclass(frozen=True)
class Aside:
    rows: Sequence[Row]

    @cached_property
    def texts(self) -> list[bytes]:
        return [row.text for row in self.rows]

    @cached_property
    def characters(self) -> int:
        return sum(len(characters(text)) for text in self.texts)

    def bits_under(self, model: _kernel.Model) -> float:
        """Per character. A message has whole bytes, and that counts too."""
        return 8 * model.measure(self.texts) / max(self.characters, 1)


@dataclass(frozen=True)
class Piles:
    pool: Sequence[Row]  # in random order, so that its first rows are a fair sample
    tuning: Aside
    report: Aside

    @cached_property
    def pool_bytes(self) -> int:
        return sum(len(row.text) + 1 for row in self.pool)

    @property
    def sample(self) -> list[bytes]:
        return [row.text for row in self.shortened().pool]

    def shortened(self) -> "Piles":
        return Piles(_first(self.pool, SAMPLE_BYTES), self.tuning, self.report)

    def bytes_among(self, rows: Iterable[Row]) -> int:
        own = set(map(id, self.pool))
        return sum(len(row.text) + 1 for row in rows if id(row) in own)

    def with_none_aside(self) -> "Piles":
        return Piles([*self.pool, *self.tuning.rows, *self.report.rows], Aside(()), Aside(()))


def pile_up(texts: Iterable[bytes], piece_bytes: int = _ROW_BYTES) -> Piles:
    """The rows of the pool are cut to `piece_bytes`."""
    pieces = [piece for text in texts for piece in _pieces(text, _ROW_BYTES)]
    order = sorted(range(len(pieces)), key=lambda number: _random(number, seed=0))
    rows = [Row(pieces[n], n / len(pieces) + _SHUFFLING * _random(n, seed=1)) for n in order]
    most = max(len(rows) // _ASIDE, len(rows) > 2)
    tuning = _first(rows[:most], _ASIDE_BYTES)
    report = _first(rows[most : 2 * most], _ASIDE_BYTES)
    pool = rows[2 * most :] + rows[len(tuning) : most] + rows[most + len(report) : 2 * most]
    cut = [Row(piece, row.turn) for row in pool for piece in _pieces(row.text, piece_bytes)]
    return Piles(cut, Aside(tuning), Aside(report))


def deal(piles: Sequence[Piles], shares: Sequence[float]) -> Iterator[Row]:
    """Wherever these rows are cut off, each scenario has its share of their text, or all that it has."""

    def in_line(pool: Sequence[Row], share: float) -> Iterator[tuple[float, Row]]:
        ends = accumulate(len(row.text) + 1 for row in pool)
        return (((end - len(row.text) / 2) / share, row) for end, row in zip(ends, pool, strict=True))

    lines = [in_line(each.pool, share) for each, share in zip(piles, shares, strict=True)]
    return (row for _, row in heapq.merge(*lines))


def _first(rows: Sequence[Row], size: int) -> Sequence[Row]:
    sizes = accumulate(len(row.text) + 1 for row in rows)
    return rows[: next((count for count, total in enumerate(sizes, 1) if total >= size), len(rows))]


def _pieces(text: bytes, size: int) -> Iterator[bytes]:
    start = 0
    while len(text) - start > size:
        end = character_start(text, start + size)
        yield text[start:end]
        start = end
    yield text[start:]


def _random(number: int, seed: int) -> float:
    """From 0 to 1, and the same on every machine."""
    return xxh3_64_intdigest(number.to_bytes(4, "little"), seed) / (1 << 64)
