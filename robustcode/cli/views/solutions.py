"""`solve` in the terminal."""

import math
from collections.abc import Mapping
from itertools import groupby

from rich.cells import cell_len, set_cell_size
from rich.columns import Columns
from rich.console import Console

from robustcode.analysis.solutions import Solved
from robustcode.cli.views.drawing import draw_prefix_code, draw_search_tree
from robustcode.cli.views.terminal import (
    WORST_MARK,
    WORST_STYLE,
    key_label,
    make_table,
    printable,
    rounded_down,
)
from robustcode.trees import Solution, Tree

_LISTED_KEYS = 300  # more than this would push the table off the screen
_DECIMALS = 4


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
        gap = _gap(solution.worst, solution.lower_bound or 0)
        console.print(f"The search stopped at a gap of {gap}. This tree is not proven optimal.")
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
    worst = f"{solution.worst:.{_DECIMALS}f}"
    result = f"worst {solution.metric} {worst}{'' if solution.metric == 'ratio' else unit}"
    if solution.proven:
        return f"{result}; proven optimal"
    if solution.lower_bound is None:
        return result
    return f"{result}; no {noun} can do better than {rounded_down(solution.lower_bound, _DECIMALS)}"


def standing(worst: float, bound: float) -> str:
    """How far a search is, such as "best 0.1867, bound 0.1863, gap 0.22%"."""
    return f"best {worst:.{_DECIMALS}f}, bound {rounded_down(bound, _DECIMALS)}, gap {_gap(worst, bound)}"


def _gap(worst: float, bound: float) -> str:
    """Rounded up, so that only a proof shows as 0. A bound of 0 has no share."""
    return f"{math.ceil((worst / bound - 1) * 1e4) / 1e4:.2%}" if bound else f"{worst:.{_DECIMALS}f}"


def _show_codewords(codewords: Mapping[str, str], console: Console) -> None:
    """Shortest first, in as many columns as fit."""
    listed = sorted(codewords, key=codewords.__getitem__)[:_LISTED_KEYS]
    labels = {key: key_label(key, console.encoding) for key in listed}
    width = max(map(cell_len, labels.values()))
    cells = [f"{set_cell_size(label, width)} {codewords[key]}" for key, label in labels.items()]
    console.print("Codewords:")
    console.print(Columns(cells, padding=(0, 3), column_first=True))
    if len(listed) < len(codewords):
        console.print(f"These are the {len(listed)} shortest. --json and --draw show all {len(codewords):,}.")


def _show_levels(solved: Solved, console: Console) -> None:
    keys = solved.frequencies.keys
    if len(keys) > _LISTED_KEYS:
        console.print(f"--json lists the levels of all {len(keys):,} keys.")
        return
    table = make_table("comparisons")
    table.add_column("keys", overflow="fold")
    by_level = sorted(zip(solved.solution.levels, keys, strict=True), key=lambda pair: pair[0])
    for level, pairs in groupby(by_level, key=lambda pair: pair[0]):
        table.add_row(str(level), " ".join(key_label(key, console.encoding) for _, key in pairs))
    console.print(table)
