"""A solved frequency file, as JSON and for the terminal."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Any

from rich.console import Console

from robustcode.analysis.terminal import WORST_MARK, WORST_STYLE, make_table, printable, rounded_down
from robustcode.training.frequencies import Frequencies
from robustcode.trees import Method, Metric, SearchTree, Solution, Tree, solve

_LISTED_KEYS = 300  # more than this would push the table off the screen
_DECIMALS = 4


@dataclass(frozen=True)
class Solved:
    frequencies: Frequencies
    tree: Tree
    method: Method
    solution: Solution


def solve_frequencies(
    frequencies: Frequencies, *, tree: Tree, method: Method, metric: Metric, time_limit: float | None
) -> Solved:
    """Solve with the keys in code point order: a BST needs an order, and no tie should hang on the file's."""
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
                    "write them unsigned and with leading zeros, all the same width",
                )
    return ()


def as_json(solved: Solved) -> dict[str, Any]:
    """`symbols` is the sum of a scenario's figures: its length, if they are counts."""
    frequencies, solution = solved.frequencies, solved.solution
    totals = [sum(row) for row in frequencies.rows]
    return {
        "scenarios": [
            {
                "name": name,
                "symbols": int(total) if total == int(total) else float(total),
                "cost": solution.costs[index],
                "optimal": solution.optima[index],
                "regret": solution.regrets[index],
                "ratio": solution.ratios[index],
            }
            for index, (name, total) in enumerate(zip(frequencies.names, totals, strict=True))
        ],
        "worst": {
            "cost": max(solution.costs),
            "ratio": max(solution.ratios),
            "regret": max(solution.regrets),
        },
        "lower_bound": solution.lower_bound,
        "proven": solution.proven,
        "levels": dict(zip(frequencies.keys, solution.levels, strict=True)),
    }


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
    console.print(f"\n{WORST_MARK} {verdict(solution, solved.tree)}")
    if solved.method == "milp" and not solution.proven:
        console.print("This is the best tree found in the time allowed; it is not proven optimal.")
    console.print()
    if draw:
        show_tree(solved.frequencies.keys, solution.levels, console)
    else:
        _show_levels(solved, unit, console)


def verdict(solution: Solution, tree: Tree) -> str:
    """One line, such as "worst regret 0.1549 bits a symbol; no code can do better than 0.1460"."""
    unit, noun = (" bits a symbol", "code") if tree == "huffman" else (" comparisons a search", "tree")
    result = (
        f"worst {solution.metric} {solution.worst:.{_DECIMALS}f}{'' if solution.metric == 'ratio' else unit}"
    )
    if solution.proven:
        return f"{result}; proven optimal"
    if solution.lower_bound is None:
        return result
    return f"{result}; no {noun} can do better than {rounded_down(solution.lower_bound, _DECIMALS)}"


def show_tree(keys: Sequence[str], levels: Sequence[int], console: Console) -> None:
    drawing = SearchTree(keys, levels).draw(lambda key: _label(key, console))
    if console.options.ascii_only:
        drawing = drawing.translate(str.maketrans("┌└│─", ",`|-"))
    console.out(drawing)


def _show_levels(solved: Solved, unit: str, console: Console) -> None:
    keys = solved.frequencies.keys
    if len(keys) > _LISTED_KEYS:
        console.print(f"--json lists the levels of all {len(keys):,} keys.")
        return
    table = make_table(unit)
    table.add_column("keys", overflow="fold")
    for level, pairs in groupby(
        sorted(zip(solved.solution.levels, keys, strict=True)), key=lambda pair: pair[0]
    ):
        table.add_row(str(level), " ".join(_label(key, console) for _, key in pairs))
    console.print(table)


def _label(key: str, console: Console) -> str:
    """Quotes show where a key with a space in it begins and ends."""
    return printable(f'"{key}"' if " " in key else key, console.encoding)
