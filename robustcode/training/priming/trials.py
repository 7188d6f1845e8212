"""A trial: the model reads rows until their code fills the budget, and then other rows are measured."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from robustcode.codec import _kernel
from robustcode.codec.primed import new_model, size_bits_for, teach
from robustcode.codec.rht.primer import Design
from robustcode.codec.rht.sections import Kind, make_section
from robustcode.training.priming.piles import HeldOut, Piles, Row, deal

# To load a table is to decode its primer. So much text takes about a tenth of a second.
MOST_TEXT_BYTES = 640_000
_BATCHES = 64  # the rows go to the model in batches of this share of the budget, and only whole ones count
_USUAL_RATIO = 8  # of text to its code; it sizes the model of a trial


@dataclass(frozen=True)
class Trial:
    design: Design
    shares: Sequence[float]
    rows: Sequence[Row]
    is_full: bool  # whether some rows found no room
    model: _kernel.Model

    def bits(self, held_out: HeldOut) -> float:
        """For each character. Messages have whole bytes, and that counts too."""
        return 8 * self.model.measure(held_out.texts) / max(held_out.characters, 1)

    def share_of(self, piles: Piles) -> float:
        """How much of the primer's text is from this scenario."""
        own = set(map(id, piles.pool))
        sizes = [(len(row.text) + 1, id(row) in own) for row in self.rows]
        return sum(size for size, is_own in sizes if is_own) / max(sum(size for size, _ in sizes), 1)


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
