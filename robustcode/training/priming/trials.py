"""Filling a primer up to its budget: as a quick trial, and in its final form."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from robustcode.codec import _kernel
from robustcode.codec.primed import make_primer, new_model, size_bits_for, teach
from robustcode.codec.rht.primer import MAX_EXPANSION, Design, write_primer
from robustcode.codec.rht.sections import Kind, make_section
from robustcode.training.priming.piles import Piles, Row, deal

# To load a table is to decode its primer. So much text takes about a tenth of a second.
MOST_TEXT_BYTES = 640_000
_BATCHES = 64  # the rows go to the model in batches of this share of the budget, and only whole ones count
_ENTRY_BYTES = 15  # the most that a section takes in the directory of its table
_USUAL_RATIO = 8  # of text to its code; it sizes the model of a trial


@dataclass(frozen=True)
class Trial:
    design: Design
    shares: Sequence[float]
    rows: Sequence[Row]  # in the order in which they were dealt
    is_full: bool  # whether some rows found no room
    model: _kernel.Model


@dataclass(frozen=True)
class Final:
    section: bytes
    size: int  # what it adds to a table
    rows: Sequence[Row]
    model: _kernel.Model


def try_primer(design: Design, piles: Sequence[Piles], shares: Sequence[float], budget: int) -> Trial:
    room, text_room = budget - _packed_size(design.code), MOST_TEXT_BYTES
    at_hand = sum(each.pool_bytes for each in piles)
    model = new_model(design, size_bits_for(design, min(at_hand, text_room, _USUAL_RATIO * budget)))
    rows: list[Row] = []
    for batch, size in _batches(deal(piles, shares), min(budget, text_room) // _BATCHES):
        room -= len(teach(model, [row.text for row in batch]))
        text_room -= size
        if min(room, text_room) < 0:
            return Trial(design, shares, rows, True, model)
        rows += batch
    return Trial(design, shares, rows, False, model)


def finish(trial: Trial, budget: int) -> Final:
    """In their final order, the rows may need a little more than in their trial. Then the last ones go."""
    rows = trial.rows
    while True:
        primer, model = make_primer(
            trial.design, [row.text for row in sorted(rows, key=lambda row: row.turn)]
        )
        section = write_primer(primer)
        size = len(make_section(Kind.PRIMER, section, quick=True).body) + _ENTRY_BYTES
        fitting = min(budget / size, MAX_EXPANSION * len(section) / max(primer.text_size, 1))
        if fitting >= 1 or not rows:
            return Final(section, size, rows, model)
        rows = rows[: int(len(rows) * fitting * 0.995)]


def _batches(rows: Iterable[Row], least: int) -> Iterator[tuple[list[Row], int]]:
    batch, size = [], 0
    for row in rows:
        batch.append(row)
        size += len(row.text) + 1
        if size >= least:
            yield batch, size
            batch, size = [], 0
    if batch:
        yield batch, size


@lru_cache(8)
def _packed_size(code: bytes) -> int:
    return len(make_section(Kind.PRIMER, code, quick=True).body)
