"""Which tree the primer gets, and how much of it each scenario gets. docs/methods.md explains the method.

A scenario's regret is its bits per character under the primer, less those under a primer of the same size
that it has to itself. Multiplicative weights move the shares towards the scenarios with the most regret.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from robustcode.codec.limits import MAX_TREE_SYMBOLS
from robustcode.codec.rht.primer import Design
from robustcode.compression.priming.designs import character_designs, token_design
from robustcode.training.priming.piles import SAMPLE_BYTES, Piles, pile_up
from robustcode.training.priming.trials import MOST_TEXT_BYTES, Trial, finish, try_primer

LEAST_PRIMER_BYTES = 512
_ROUNDS = 16
_FIRST_STEP = 2.5  # a share falls by about e to the power of this, for each bit that its regret is lower
_LEAST_FACTOR = 1 / 3  # no share falls faster, since regret can rise steeply
# A share cannot be tuned if one row fills it. So long rows go into the primer in pieces.
_PIECES_PER_SHARE, _LEAST_PIECE_BYTES = 8, 256
_CLOSE = 1.08  # with more rows, a design seldom makes up for more
_BUDGET_PER_SYMBOL = 10  # a symbol takes about 2.5 bytes, so the tree gets at most a quarter of the budget


@dataclass(frozen=True)
class RowCost:
    """Of rows that were set aside for this alone, in bits per character."""

    name: str
    rows: int  # with none, the costs are 0
    share: float  # of the primer's text
    cost: float
    alone: float  # under a primer of its own
    regret: float
    regret_with_equal_shares: float


@dataclass(frozen=True)
class Priming:
    section: bytes
    size: int  # what it adds to the table
    rows: int  # how many it holds
    is_full: bool  # if not, the rows that were set aside have joined it, after they were measured
    costs: Sequence[RowCost]


def count_steps(scenarios: int) -> int:
    return scenarios + _ROUNDS * (scenarios > 1)


def prime(scenarios: Mapping[str, Sequence[bytes]], budget: int, step_done: Callable[[], None]) -> Priming:
    """It adds at most `budget` bytes to a table. `step_done` is called up to `count_steps` times."""
    piece_bytes = max(
        min(budget, MOST_TEXT_BYTES) // (_PIECES_PER_SHARE * len(scenarios)), _LEAST_PIECE_BYTES
    )
    piles = [pile_up(rows, piece_bytes) for rows in scenarios.values()]
    least, alone = [], []  # each scenario's costs under a primer of its own: for tuning, and to report
    for each in piles:
        trial = _best_design([each], [0.0], budget)
        final = finish(trial, budget)
        least.append(each.tuning.bits_under(trial.model))
        alone.append(each.report.bits_under(final.model))
        step_done()
    if len(piles) > 1:
        trial = _best_design(piles, least, budget)
        final = finish(trial, budget)
    equal = [each.report.bits_under(final.model) for each in piles]
    if len(piles) > 1 and trial.is_full:
        trial = _best_shares(trial, piles, least, budget, step_done)
        final = finish(trial, budget)

    sizes = [each.bytes_among(final.rows) for each in piles]
    costs = []
    for name, each, size, own, equally in zip(scenarios, piles, sizes, alone, equal, strict=True):
        cost, share = each.report.bits_under(final.model), size / max(sum(sizes), 1)
        costs.append(RowCost(name, len(each.report.rows), share, cost, own, cost - own, equally - own))
    if not trial.is_full:
        all_rows = [each.with_none_aside() for each in piles]
        final = finish(try_primer(trial.design, all_rows, trial.shares, budget), budget)
    return Priming(final.section, final.size, len(final.rows), trial.is_full, costs)


def _regrets(trial: Trial, piles: Sequence[Piles], least: Sequence[float]) -> list[float]:
    return [each.tuning.bits_under(trial.model) - own for each, own in zip(piles, least, strict=True)]


def _best_design(piles: Sequence[Piles], least: Sequence[float], budget: int) -> Trial:
    """With equal shares. The first design wins a tie, as when there are too few rows to hold any out."""
    equal, designs = [1.0] * len(piles), list(_designs(piles, budget))
    if min(budget, sum(each.pool_bytes for each in piles)) > 2 * SAMPLE_BYTES and len(piles) == 1:
        designs = _contenders(designs, piles[0], budget)
    trials = (try_primer(design, piles, equal, budget) for design in designs)
    return min(trials, key=lambda trial: max(_regrets(trial, piles, least)))


def _contenders(designs: Sequence[Design], piles: Piles, budget: int) -> list[Design]:
    """A large primer is slow to try. So those designs go that are far behind on a sample."""
    few = [piles.shortened()]
    costs = [piles.tuning.bits_under(try_primer(design, few, [1.0], budget).model) for design in designs]
    return [design for design, cost in zip(designs, costs, strict=True) if cost <= _CLOSE * min(costs)]


def _designs(piles: Sequence[Piles], budget: int) -> Iterator[Design]:
    samples, most_symbols = (
        [each.sample for each in piles],
        min(budget // _BUDGET_PER_SYMBOL, MAX_TREE_SYMBOLS),
    )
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
