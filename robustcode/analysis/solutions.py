"""`solve`: one tree for several scenarios, as plain data."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from robustcode.analysis.regret import ScenarioReport, make_report
from robustcode.canonical import canonical_codewords
from robustcode.codec.rht.case import characters
from robustcode.inputs.csv.frequencies import Frequencies
from robustcode.inputs.scenarios import Scenario
from robustcode.trees import Method, Solution, Tree, solve
from robustcode.trees.limits import MAX_FREQUENCIES, check_limit


@dataclass(frozen=True)
class Solved:
    frequencies: Frequencies
    tree: Tree
    method: Method
    solution: Solution

    @property
    def codewords(self) -> dict[str, str]:
        """Of a Huffman tree, by key."""
        return dict(zip(self.frequencies.keys, canonical_codewords(self.solution.levels), strict=True))


def frequencies_of(scenarios: Mapping[str, Scenario]) -> Frequencies:
    """A row for each scenario, over all the symbols that any of them has."""
    symbols = sorted({symbol for scenario in scenarios.values() for symbol in scenario.counts})
    check_limit(len(scenarios) * len(symbols), MAX_FREQUENCIES, "scenarios times keys", "one tree")
    rows = tuple(tuple(each.counts.get(symbol, 0) for symbol in symbols) for each in scenarios.values())
    return Frequencies(tuple(scenarios), tuple(map(characters, symbols)), rows)


def solve_frequencies(frequencies: Frequencies, *, tree: Tree, method: Method, **options: Any) -> Solved:
    """Sort the keys by code point first: a BST needs an order, and ties must not depend on the file's."""
    order = sorted(range(len(frequencies.keys)), key=frequencies.keys.__getitem__)
    keys = tuple(frequencies.keys[index] for index in order)
    rows = tuple(tuple(row[index] for index in order) for row in frequencies.rows)
    notes = frequencies.notes + (order_notes(keys) if tree == "bst" else ())
    figures = [list(map(float, row)) for row in rows]
    solution = solve(figures, tree=tree, method=method, **options)
    return Solved(replace(frequencies, keys=keys, rows=rows, notes=notes), tree, method, solution)


def order_notes(keys: Sequence[str]) -> tuple[str, ...]:
    """A warning if the keys, which are in code point order, are all numbers and this is not their order."""
    if all(re.fullmatch(r"[-+]?[0-9]+(\.[0-9]+)?", key) for key in keys):
        for before, after in pairwise(keys):
            if float(before) > float(after):
                return (
                    f"keys are ordered as text, so {before} comes before {after}; for numeric order, "
                    "write them without a sign, and add leading zeros to make them equally long",
                )
    return ()


def as_json(solved: Solved) -> dict[str, Any]:
    """`symbols` is the sum of a scenario's figures: its length, if they are counts."""
    frequencies, solution = solved.frequencies, solved.solution
    rows = [
        ScenarioReport(
            name=name,
            symbols=_total(frequencies.rows[number]),
            cost=solution.costs[number],
            optimal=solution.optima[number],
            regret=solution.regrets[number],
            ratio=solution.ratios[number],
        )
        for number, name in enumerate(frequencies.names)
    ]
    result = replace(make_report(rows), lower_bound=solution.lower_bound, proven=solution.proven).to_dict()
    result["levels"] = dict(zip(frequencies.keys, solution.levels, strict=True))
    if solved.tree == "huffman":
        result["codewords"] = solved.codewords
    return result


def _total(figures: Sequence[Any]) -> Any:
    """As JSON can print it: a whole number where it is one."""
    total = sum(figures)
    return int(total) if total == int(total) else float(total)
