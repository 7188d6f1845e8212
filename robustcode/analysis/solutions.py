"""`solve`: one tree for several scenarios, as JSON and for the terminal."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Any

from rich.cells import cell_len, set_cell_size
from rich.columns import Columns
from rich.console import Console

from robustcode.analysis.drawing import draw_prefix_code, draw_search_tree
from robustcode.analysis.regret import ScenarioReport, make_report
from robustcode.analysis.terminal import (
    WORST_MARK,
    WORST_STYLE,
    key_label,
    make_table,
    printable,
    rounded_down,
)
from robustcode.codec.rht.case import characters
from robustcode.inputs.csv.frequencies import Frequencies
from robustcode.inputs.scenarios import Scenario
from robustcode.trees import Method, Metric, Solution, Tree, solve
from robustcode.trees.huffman import codewords

_LISTED_KEYS = 300  # more than this would push the table off the screen
_DECIMALS = 4


@dataclass(frozen=True)
class Solved:
    frequencies: Frequencies
    tree: Tree
    method: Method
    solution: Solution

    @property
    def codewords(self) -> dict[str, str]:
        """Of a Huffman tree, by key."""
        return dict(zip(self.frequencies.keys, codewords(self.solution.levels), strict=True))


def frequencies_of(scenarios: Mapping[str, Scenario]) -> Frequencies:
    """A row for each scenario, over all the symbols that any of them has."""
    symbols = sorted({symbol for scenario in scenarios.values() for symbol in scenario.counts})
    rows = tuple(
        tuple(scenario.counts.get(symbol, 0) for symbol in symbols) for scenario in scenarios.values()
    )
    return Frequencies(tuple(scenarios), tuple(map(characters, symbols)), rows)


def solve_frequencies(
    frequencies: Frequencies, *, tree: Tree, method: Method, metric: Metric, time_limit: float | None
) -> Solved:
    """Sort the keys by code point first: a BST needs an order, and ties must not depend on the file's."""
    order = sorted(range(len(frequencies.keys)), key=frequencies.keys.__getitem__)
    keys = tuple(frequencies.keys[index] for index in order)
    rows = tuple(tuple(row[index] for index in order) for row in frequencies.rows)
    notes = frequencies.notes + (order_notes(keys) if tree == "bst" else ())
    figures = [list(map(float, row)) for row in rows]
    solution = solve(figures, tree=tree, method=method, metric=metric, time_limit=time_limit)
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
    totals = (int(total) if total == int(total) else float(total) for total in map(sum, frequencies.rows))
    columns = (frequencies.names, totals, solution.costs, solution.optima, solution.regrets, solution.ratios)
    report = make_report([ScenarioReport(*row) for row in zip(*columns, strict=True)])
    report = replace(report, lower_bound=solution.lower_bound, proven=solution.proven)
    result = report.to_dict() | {"levels": dict(zip(frequencies.keys, solution.levels, strict=True))}
    return result | {"codewords": solved.codewords} if solved.tree == "huffman" else result


def show(solved: Solved, console: Console, *, draw: bool = False) -> None:
    solution = solved.solution
    unit = "bits" if solved.tree == "huffman" else "comparisons"
    table = make_table("scenario", f"cost\n{unit}", f"optimal\n{unit}", f"regret\n{unit}", "ratio", "")
    columns = {
        "cost": solution.costs,
        "optimal": solution.optima,
        "regret": solution.regrets,
        "ratio": solution.ratios,
    }
    for index, name in enumerate(solved.frequencies.names):
        is_worst = math.isclose(columns[solution.metric][index], solution.worst, abs_tol=1e-12)
        figures = (f"{column[index]:.{_DECIMALS}f}" for column in columns.values())
        mark, style = (WORST_MARK, WORST_STYLE) if is_worst else ("", None)
        table.add_row(printable(name, console.encoding), *figures, mark, style=style)
    console.print(table)
    console.print(f"\n{WORST_MARK} {summary(solution, solved.tree)}")
    if solved.method == "milp" and not solution.proven:
        console.print("This is the best tree found in the time allowed; it is not proven optimal.")
    console.print()
    if solved.tree == "huffman":
        (draw_prefix_code if draw else _show_codewords)(solved.codewords, console)
    elif draw:
        draw_search_tree(solved.frequencies.keys, solution.levels, console)
    else:
        _show_levels(solved, console)


def summary(solution: Solution, tree: Tree) -> str:
    """One line, such as "worst regret 0.1549 bits per symbol; no code can do better than 0.1460"."""
    unit, noun = (" bits per symbol", "code") if tree == "huffman" else (" comparisons per search", "tree")
    result = (
        f"worst {solution.metric} {solution.worst:.{_DECIMALS}f}{'' if solution.metric == 'ratio' else unit}"
    )
    if solution.proven:
        return f"{result}; proven optimal"
    if solution.lower_bound is None:
        return result
    return f"{result}; no {noun} can do better than {rounded_down(solution.lower_bound, _DECIMALS)}"


def _show_codewords(words: Mapping[str, str], console: Console) -> None:
    """Shortest first, in as many columns as fit."""
    listed = sorted(words, key=words.__getitem__)[:_LISTED_KEYS]
    labels = [key_label(key, console.encoding) for key in listed]
    width = max(map(cell_len, labels))
    cells = [f"{set_cell_size(label, width)} {words[key]}" for label, key in zip(labels, listed, strict=True)]
    console.print("Codewords:")
    console.print(Columns(cells, padding=(0, 3), column_first=True))
    if len(listed) < len(words):
        console.print(f"These are the {len(listed)} shortest. --json and --draw show all {len(words):,}.")


def _show_levels(solved: Solved, console: Console) -> None:
    keys = solved.frequencies.keys
    if len(keys) > _LISTED_KEYS:
        console.print(f"--json lists the levels of all {len(keys):,} keys.")
        return
    table = make_table("comparisons")
    table.add_column("keys", overflow="fold")
    for level, pairs in groupby(
        sorted(zip(solved.solution.levels, keys, strict=True)), key=lambda pair: pair[0]
    ):
        table.add_row(str(level), " ".join(key_label(key, console.encoding) for _, key in pairs))
    console.print(table)
