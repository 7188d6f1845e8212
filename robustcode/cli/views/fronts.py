"""A Pareto front of regrets, as JSON and for the terminal. `chart.py` draws it."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

from rich.console import Console

from robustcode.cli.views.drawing import draw_search_tree
from robustcode.cli.views.terminal import make_table, printable
from robustcode.errors import Error
from robustcode.trees import Front

_NAMED_COLUMNS_WIDTH = 60  # groups whose names need more than this get numbers for headings


def as_json(front: Front[str], names: Sequence[str]) -> dict[str, Any]:
    return {
        "groups": list(names),
        "keys": list(front.keys),
        "front": [{"regret": list(point.regret), "levels": list(point.levels)} for point in front.points],
        "fairest": front.points.index(front.fairest),
    }


def show(front: Front[str], names: Sequence[str], console: Console, *, draw: bool = False) -> None:
    headings = [printable(name, console.encoding) for name in names]
    if sum(len(heading) + 2 for heading in headings) > _NAMED_COLUMNS_WIDTH:
        for number, heading in enumerate(headings, 1):
            console.print(f"{number}: {heading}")
        headings = [str(number) for number in range(1, len(names) + 1)]
    console.print("Regret: the extra comparisons to find each of a group's keys once.\n")
    table = make_table("", *headings, "worst\nper key")
    fairest = front.fairest
    for point in front.points:
        worst = max(regret / size for regret, size in zip(point.regret, front.sizes, strict=True))
        mark, style = ("*", "bold") if point is fairest else ("", None)
        table.add_row(mark, *map(str, point.regret), f"{worst:.3f}", style=style)
    console.print(table)
    console.print("\n* the fairest point: its worst regret per key is the lowest")
    if draw:
        console.print()
        draw_search_tree(front.keys, fairest.levels, console)


def check_can_plot() -> None:
    if not find_spec("matplotlib"):
        raise Error('a plot needs matplotlib; install it with: pip install "robustcode[plot]"')
