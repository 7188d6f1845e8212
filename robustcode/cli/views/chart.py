"""A Pareto front of regrets as a chart. It needs matplotlib, so import it only to draw one."""

import io
import unicodedata
from collections.abc import Sequence

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from robustcode.cli.views.terminal import printable
from robustcode.trees import Front

_FRONT_COLOUR, _FAIREST_COLOUR = "#4477aa", "#cc3311"
_SHAPES_TEXT_SINCE = (3, 11)  # older versions of matplotlib neither join letters nor write from right to left
_PLACEHOLDER_FONT = "Last Resort"  # it has a box for every character
_REGULAR = (400, "normal")  # weight and style


def plot(front: Front[str], names: Sequence[str], image_format: str) -> tuple[bytes, list[str]]:
    """The front as an image, and notes about it. Each tree is a point, or a line if there are 3+ groups."""
    labels, notes, families = [], [], list(matplotlib.rcParams["font.family"])
    for number, name in enumerate(map(printable, names), 1):
        fonts = _fonts_for(name)  # matplotlib's own font lacks most scripts, and would draw empty boxes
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


def _plot_pairs(axes: Axes, front: Front[str], labels: Sequence[str]) -> None:
    x, y = zip(*(point.regret for point in front.points), strict=True)
    axes.plot(x, y, "o-", drawstyle="steps-post", color=_FRONT_COLOUR, markersize=4, label="best trade-offs")
    fairest = front.fairest.regret
    axes.plot(*fairest, "*", color=_FAIREST_COLOUR, markersize=14, label=f"fairest: {fairest}")
    axes.set_xlabel(f"regret of {labels[0]} (comparisons)")
    axes.set_ylabel(f"regret of {labels[1]} (comparisons)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _plot_lines(axes: Axes, front: Front[str], labels: Sequence[str]) -> None:
    lines = [list(enumerate(point.regret)) for point in front.points]
    opacity = max(0.03, min(0.8, 20 / len(lines)))
    axes.add_collection(LineCollection(lines, color=_FRONT_COLOUR, alpha=opacity, label="best trade-offs"))
    fairest = front.fairest.regret
    axes.plot(fairest, "*-", color=_FAIREST_COLOUR, markersize=14, label=f"fairest: {fairest}")
    axes.set_xticks(range(len(labels)), labels, rotation=30, horizontalalignment="right")
    axes.set_ylabel("regret (comparisons)")


def _fonts_for(text: str) -> list[str] | None:
    """The installed font families that `text` needs beside the default one; None if it cannot be drawn."""
    if matplotlib.__version_info__[:2] < _SHAPES_TEXT_SINCE and any(map(_needs_shaping, text)):
        return None
    missing, needed = set(text), []
    for family in (None, *_families()):
        if not missing:
            break
        try:
            path = font_manager.findfont(font_manager.FontProperties(family=[family] if family else None))
            font = font_manager.get_font(path)
        except (OSError, RuntimeError):  # a font that was removed, or that FreeType cannot scale
            continue
        if found := {character for character in missing if font.get_char_index(ord(character))}:
            missing -= found
            needed += [family] if family else []
    return None if missing else needed


def _families() -> list[str]:
    """Those without serifs first, to match the default font."""
    regular = (font for font in font_manager.fontManager.ttflist if (font.weight, font.style) == _REGULAR)
    real = {font.name for font in regular if not font.name.startswith(_PLACEHOLDER_FONT)}
    return sorted(real, key=lambda name: ("Sans" not in name, name))


def _needs_shaping(character: str) -> bool:
    return unicodedata.bidirectional(character) in ("R", "AL") or unicodedata.category(character)[0] == "M"
