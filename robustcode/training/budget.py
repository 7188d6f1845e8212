"""Spending a table's bytes: each next symbol goes to the scenario furthest from a table of its own."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Literal

import numpy as np

from robustcode.training.assembly import Assembly, TableSpec, assemble, least_table
from robustcode.training.lengths import Solver
from robustcode.training.portable import Ints
from robustcode.training.vocabulary.ranking import Ranking, rank_symbols
from robustcode.training.vocabulary.symbols import union
from robustcode.trees import limits

Limit = Literal["size", "milp"]

# Past these, more tokens cost speed and gain next to nothing.
_MAX_CODE_TOKENS = 1 << 16
_MAX_TABLE_TOKENS = 1 << 20
_MAX_INDEXED_TOKENS = limits.MAX_BST_KEYS // 2  # a quarter of the time and memory of the largest BST
_CLOSE_ENOUGH = 0.997
_MAX_TRIALS = 12


def fit_budget(
    spec: TableSpec, symbols: Mapping[str, Set[bytes]], size: int
) -> tuple[Assembly, Limit | None]:
    """The table of all the symbols if it fits in `size`, or else of those that the scenarios miss most.

    Also the limit that left symbols out, if the user can lift it.
    """
    # Finding the size takes many trials, and an exact solver would spend its time limit on each.
    quick = for_trials(spec)
    whole = assemble(quick, symbols) if _few_enough(spec, symbols) else None
    if whole and whole.size <= size:
        return whole, None
    rankings = {corpus.name: rank_symbols(corpus, symbols[corpus.name]) for corpus in spec.corpora}
    turns = _turns(list(rankings.values()))

    def chosen(count: int) -> dict[str, Set[bytes]]:
        """Each scenario's symbols after so many turns."""
        shares = np.bincount(turns[:count], minlength=len(rankings)).tolist()
        return {name: set(rankings[name].symbols[:n]) for name, n in zip(rankings, shares, strict=True)}

    most = sum(map(len, symbols.values()))
    while not _few_enough(spec, chosen(most)):
        most = most * 15 // 16
    whole = whole or assemble(quick, chosen(most))
    if whole.size <= size:
        return whole, "milp" if _too_many_for_milp(spec, _code_sizes(spec, symbols)) else None
    least = least_table(spec)
    fitted = _largest_within(size, lambda count: assemble(quick, chosen(count)), least, most, whole.size)
    return fitted, "size"


def _turns(rankings: Sequence[Ranking]) -> Ints:
    """For each next symbol, the number of the scenario that gets it: the one that loses most without it."""
    owners = np.repeat(np.arange(len(rankings)), [len(ranking.symbols) for ranking in rankings])
    losses = np.concatenate([ranking.losses for ranking in rankings])
    return owners[np.argsort(-losses, kind="stable")]


def _code_sizes(spec: TableSpec, symbols: Mapping[str, Set[bytes]]) -> list[int]:
    return [len(union(*(symbols[corpus.name] for corpus in group))) for group in spec.groups]


def for_trials(spec: TableSpec) -> TableSpec:
    """To learn a table's size, the quick method will do."""
    return replace(spec, solver=Solver(metric=spec.solver.metric)) if spec.solver.method == "milp" else spec


def _too_many_for_milp(spec: TableSpec, sizes: list[int]) -> bool:
    return spec.solver.method == "milp" and max(sizes) > limits.MAX_MILP_HUFFMAN_KEYS


def _few_enough(spec: TableSpec, symbols: Mapping[str, Set[bytes]]) -> bool:
    sizes = _code_sizes(spec, symbols)
    if _too_many_for_milp(spec, sizes):
        return False
    if spec.alphabet != "tokens":
        return True
    # A scenario may use any token of its group.
    used = [size for size, group in zip(sizes, spec.groups, strict=True) for _ in group]
    if sum(used) > limits.MAX_FREQUENCIES or max(sizes) > _MAX_CODE_TOKENS or sum(sizes) > _MAX_TABLE_TOKENS:
        return False
    if not spec.index:
        return True
    keys = len(set().union(*symbols.values()))
    cells = sum(size**2 for size in used)
    return keys <= _MAX_INDEXED_TOKENS and cells <= limits.MAX_BST_CELLS


def _largest_within(
    limit: int, build: Callable[[int], Assembly], least: Assembly, most: int, most_size: int
) -> Assembly:
    """The result of about the largest count whose size is within `limit`.

    `least` is the result of count 0, which fits, and `most` gives `most_size`, which does not. Size is
    nearly linear in the count, so interpolating needs only a few builds.
    """
    low, best = 0, least
    high, high_size = most, most_size
    for _ in range(_MAX_TRIALS):
        if high - low < 2 or best.size >= _CLOSE_ENOUGH * limit:
            break
        aim = (1 + _CLOSE_ENOUGH) / 2 * limit
        count = low + int((high - low) * (aim - best.size) / (high_size - best.size))
        count = min(max(count, low + 1), high - 1)
        trial = build(count)
        if trial.size <= limit:
            low, best = count, trial
        else:
            high, high_size = count, trial.size
    return best
