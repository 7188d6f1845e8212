"""`solve` and `pareto`: trees for several scenarios, as plain data."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from robustcode.analysis.regret import ScenarioReport, make_report
from robustcode.canonical import canonical_codewords
from robustcode.codec.rht.case import characters
from robustcode.inputs.csv.frequencies import Frequencies
from robustcode.inputs.scenarios import Scenario
from robustcode.trees import Front, Method, Solution, Tree, pareto_front, solve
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
    """Sort the keys first: a BST needs an order, and ties must not depend on the file's."""
    keys = tuple(search_order(frequencies.keys) if tree == "bst" else sorted(frequencies.keys))
    places = {key: place for place, key in enumerate(frequencies.keys)}
    rows = tuple(tuple(row[places[key]] for key in keys) for row in frequencies.rows)
    figures = [list(map(float, row)) for row in rows]
    solution = solve(figures, tree=tree, method=method, **options)
    return Solved(replace(frequencies, keys=keys, rows=rows), tree, method, solution)


def front_of(groups: Sequence[Sequence[str]]) -> Front[str]:
    """`pareto_front`, with the keys in their `search_order`."""
    keys = search_order({key for group in groups for key in group})
    places = {key: place for place, key in enumerate(keys)}
    front = pareto_front([[places[key] for key in group] for group in groups])
    return Front(tuple(keys), front.sizes, front.points)


def search_order(keys: Iterable[str]) -> list[str]:
    """By value if all the keys are numbers, and else by code point."""
    ordered = sorted(keys)
    if all(re.fullmatch(r"[-+]?[0-9]+(\.[0-9]+)?", key) for key in ordered):
        ordered.sort(key=Decimal)
    return ordered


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
