"""A Pareto front of regrets, as JSON, for the terminal and as a chart."""

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from rich.console import Console

from robustcode.errors import Error
from robustcode.trees import Front
from robustcode.views.drawing import draw_search_tree
from robustcode.views.fonts import fonts_for
from robustcode.views.terminal import make_table, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMED_COLUMNS_WIDTH = 60  # groups whose names need more than this get numbers for headings
_FRONT_COLOUR, _FAIREST_COLOUR = "#4477aa", "#cc3311"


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
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        if isinstance(error, ModuleNotFoundError) and error.name != "matplotlib":
            raise  # matplotlib is there, but lacks a module itself, such as zlib
        raise Error("a plot needs matplotlib; install it with: pip install 'robustcode[plot]'") from None


def plot(front: Front[str], names: Sequence[str], image_format: str) -> tuple[bytes, list[str]]:
    """The front as an image, and notes about it. Each tree is a point, or a line if there are 3+ groups."""
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    labels, notes, families = [], [], list(matplotlib.rcParams["font.family"])
    for number, name in enumerate(map(printable, names), 1):
        fonts = fonts_for(name)
        if fonts is None:
            notes.append(f"the chart shows {name} as group {number}, because no installed font can draw it")
        families += [font for font in fonts or () if font not in families]
        labels.append(f"group {number}" if fonts is None else name)

    image = io.BytesIO()
    with matplotlib.rc_context({"font.family": families, "text.parse_math": False}):
        figure = Figure(figsize=(6.4, 4.8), layout="constrained")
        axes = figure.subplots()
        (_plot_pairs if len(names) == 2 else _plot_lines)(axes, front, labels)
        axes.set_title("Pareto front of regrets")
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.spines[["top", "right"]].set_visible(False)
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
        figure.savefig(image, format=image_format, dpi=150)
    return image.getvalue(), notes


def _plot_pairs(axes: "Axes", front: Front[str], labels: Sequence[str]) -> None:
    from matplotlib.ticker import MaxNLocator

    x, y = zip(*(point.regret for point in front.points), strict=True)
    axes.plot(x, y, "o-", drawstyle="steps-post", color=_FRONT_COLOUR, markersize=4, label="best trade-offs")
    fairest = front.fairest.regret
    axes.plot(*fairest, "*", color=_FAIREST_COLOUR, markersize=14, label=f"fairest: {fairest}")
    axes.set_xlabel(f"regret of {labels[0]} (comparisons)")
    axes.set_ylabel(f"regret of {labels[1]} (comparisons)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _plot_lines(axes: "Axes", front: Front[str], labels: Sequence[str]) -> None:
    from matplotlib.collections import LineCollection

    lines = [list(enumerate(point.regret)) for point in front.points]
    opacity = max(0.03, min(0.8, 20 / len(lines)))
    axes.add_collection(LineCollection(lines, color=_FRONT_COLOUR, alpha=opacity, label="best trade-offs"))
    fairest = front.fairest.regret
    axes.plot(fairest, "*-", color=_FAIREST_COLOUR, markersize=14, label=f"fairest: {fairest}")
    axes.set_xticks(range(len(labels)), labels, rotation=30, horizontalalignment="right")
    axes.set_ylabel("regret (comparisons)")
