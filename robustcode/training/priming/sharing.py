"""Which tree the primer gets, and how much of it each scenario gets. docs/methods.md explains the method.

A scenario's regret is its bits per character under the primer, less those under a primer of the same size
that it has to itself. Multiplicative weights move the shares towards the scenarios with the most regret.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from robustcode.codec.primed import make_primer
from robustcode.codec.rht.primer import MAX_EXPANSION, Design, write_primer
from robustcode.codec.rht.sections import Kind, make_section
from robustcode.compression.priming.designs import MOST_SYMBOLS, character_designs, token_design
from robustcode.training.priming.piles import Piles, Row, pile_up
from robustcode.training.priming.trials import Trial, try_primer

LEAST_PRIMER_BYTES = 512
_ENTRY_BYTES = 15  # the most that its section takes in the directory of the table
_ROUNDS = 16
_FIRST_STEP = 2.5  # a share falls by about e to the power of this, for each bit that its regret is lower
_LEAST_FACTOR = 1 / 3  # no share falls faster, since regret can rise steeply
_BUDGET_PER_SYMBOL = 10  # a symbol takes about 2.5 bytes, so the tree gets at most a quarter of the budget


@dataclass(frozen=True)
class RowCost:
    """Of one scenario's held-out rows, in bits per character. No choice was made on them."""

    name: str
    rows: Sequence[bytes]
    share: float  # of the primer's text
    cost: float
    alone: float  # under a primer of its own
    with_equal_shares: float

    @property
    def regret(self) -> float:
        return self.cost - self.alone


@dataclass(frozen=True)
class Priming:
    section: bytes
    size: int  # what it adds to the table
    rows: int  # how many it holds
    has_held_out: bool  # whether there was room for the held-out rows too, after they were measured
    costs: Sequence[RowCost]


def count_steps(scenarios: int) -> int:
    return scenarios + _ROUNDS * (scenarios > 1)


def prime(scenarios: Mapping[str, Sequence[bytes]], budget: int, step_done: Callable[[], None]) -> Priming:
    """It adds at most `budget` bytes to a table. `step_done` is called up to `count_steps` times."""
    piles = [pile_up(rows) for rows in scenarios.values()]
    alone = []  # for each scenario: the cost of its tuning rows, and that of its report's
    for each in piles:
        trial = _best_design([each], [0.0], budget)
        alone.append((trial.bits(each.tuning), trial.bits(each.report)))
        step_done()
    least = [tuning for tuning, _ in alone]
    equal = best = trial if len(piles) == 1 else _best_design(piles, least, budget)
    if equal.is_full and len(piles) > 1:
        best = _best_shares(equal, piles, least, budget, step_done)

    costs = [
        RowCost(
            name=name,
            rows=each.report.texts,
            share=best.share_of(each),
            cost=best.bits(each.report),
            alone=own,
            with_equal_shares=equal.bits(each.report),
        )
        for name, each, (_, own) in zip(scenarios, piles, alone, strict=True)
    ]
    has_held_out = not best.is_full
    if has_held_out:
        best = try_primer(best.design, [each.without_held_out() for each in piles], best.shares, budget)
    return Priming(*_section(best.design, best.rows, budget), has_held_out, costs)


def _regrets(trial: Trial, piles: Sequence[Piles], least: Sequence[float]) -> list[float]:
    return [trial.bits(each.tuning) - own for each, own in zip(piles, least, strict=True)]


def _best_design(piles: Sequence[Piles], least: Sequence[float], budget: int) -> Trial:
    """With equal shares. The first design wins a tie, as when there are too few rows to hold any out."""
    trials = (try_primer(design, piles, [1.0] * len(piles), budget) for design in _designs(piles, budget))
    return min(trials, key=lambda trial: max(_regrets(trial, piles, least)))


def _designs(piles: Sequence[Piles], budget: int) -> Iterator[Design]:
    samples, most_symbols = [each.sample for each in piles], min(budget // _BUDGET_PER_SYMBOL, MOST_SYMBOLS)
    yield token_design(samples, most_symbols)
    yield from character_designs(samples, most_symbols)


def _best_shares(
    trial: Trial, piles: Sequence[Piles], least: Sequence[float], budget: int, step_done: Callable[[], None]
) -> Trial:
    regrets, step = _regrets(trial, piles, least), _FIRST_STEP
    best, best_worst = trial, max(regrets)
    for _ in range(_ROUNDS):
        worst = max(regrets)
        factors = [_falling(step * (worst - regret)) for regret in regrets]
        shares = [share * factor for share, factor in zip(trial.shares, factors, strict=True)]
        trial = try_primer(trial.design, piles, shares, budget)
        regrets = _regrets(trial, piles, least)
        if max(regrets) < best_worst:
            best, best_worst = trial, max(regrets)
        if max(regrets) > worst:  # it has gone too far
            step *= 0.7
        step_done()
    return best


def _falling(exponent: float) -> float:
    """About e^-exponent, from operations that round alike on every machine."""
    return max(1 / (1 + exponent + exponent * exponent / 2), _LEAST_FACTOR)


def _section(design: Design, rows: Sequence[Row], budget: int) -> tuple[bytes, int, int]:
    """Also its packed size, and the number of its rows.

    In their final order the rows may need a little more than in their trial. Then the last ones go.
    """
    while True:
        primer, _ = make_primer(design, [row.text for row in sorted(rows, key=lambda row: row.turn)])
        section = write_primer(primer)
        packed_size = len(make_section(Kind.PRIMER, section, quick=True).body) + _ENTRY_BYTES
        fitting = min(budget / packed_size, MAX_EXPANSION * len(section) / max(primer.text_size, 1))
        if fitting >= 1 or not rows:
            return section, packed_size, len(rows)
        rows = rows[: int(len(rows) * fitting * 0.995)]
