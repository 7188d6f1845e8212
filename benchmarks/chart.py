"""The charts of the manual: the sizes of short sentences, and size against speed for files."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

import matplotlib
from matplotlib.figure import Figure

_LOOKS = (("#0b6bcb", "o"), ("#9cc3ee", "o"), ("#d9730d", "s"), ("#7a7a7a", "^"))
# Where a name would cover another.
_NAMED_ON_THE_LEFT, _NAMED_BELOW = {"robustcode -8", "robustcode -1"}, {"brotli -11", "xz -6", "PPMd"}


class Point(NamedTuple):
    share: float
    encoding: float  # MB/s
    decoding: float


def draw(shares: Mapping[str, Mapping[str, float]], path: Path) -> None:
    """`shares` has a codec's size over UTF-8 size for each language. The first codec orders them."""
    first = next(iter(shares.values()))
    languages = sorted(first, key=first.__getitem__)
    figure = Figure(figsize=(11, 4.8), layout="constrained", facecolor="white")
    axes = figure.add_subplot()
    for (codec, share), (colour, marker) in zip(shares.items(), _LOOKS, strict=False):
        mean = sum(share.values()) / len(share)
        axes.plot(
            languages,
            [share[name] for name in languages],
            marker,
            color=colour,
            markersize=5,
            label=f"{codec}: mean {mean:.2f}",
        )
    axes.set_title(f"Everyday sentences in {len(languages)} languages, each compressed alone", loc="left")
    axes.set_ylabel("share of the UTF-8 size (lower is better)")
    axes.set_xlabel("language")
    axes.set_ylim(0, None)
    axes.margins(x=0.01)
    axes.tick_params(axis="x", labelrotation=90, labelsize=9)
    axes.grid(color="#ececec")
    axes.spines[["top", "right"]].set_visible(False)
    # Outside the axes and in a box, so that nobody takes its markers for data.
    figure.legend(loc="outside lower center", ncols=2, facecolor="#f4f4f4", edgecolor="#c8c8c8")
    _save(figure, path)


def draw_speeds(points: Mapping[str, Point], ours: Collection[str], path: Path) -> None:
    figure = Figure(figsize=(11, 5), layout="constrained", facecolor="white")
    figure.suptitle(
        "Seven books: size against speed on one thread. Lower and further right is better.", x=0.01, ha="left"
    )
    panels = figure.subplots(ncols=2, sharey=True)
    for axes, way in zip(panels, ("encoding", "decoding"), strict=True):
        places = {name: (getattr(point, way), point.share) for name, point in points.items()}
        axes.plot(*zip(*map(places.get, ours), strict=True), "o", color=_LOOKS[0][0], label="robustcode")
        axes.plot(
            *zip(*(at for name, at in places.items() if name not in ours), strict=True),
            "s",
            color="#7a7a7a",
            label="other tools",
        )
        for name, place in places.items():
            label, colour = (name.split()[-1], _LOOKS[0][0]) if name in ours else (name, "#444444")
            shift = (-6, -4) if name in _NAMED_ON_THE_LEFT else (6, -9 if name in _NAMED_BELOW else 3)
            side = "right" if shift[0] < 0 else "left"
            axes.annotate(label, place, shift, textcoords="offset points", color=colour, fontsize=9, ha=side)
        axes.set(xscale="log", xlabel=f"{way}, MB/s")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.margins(x=0.12)
        axes.grid(color="#ececec")
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("share of the original size")
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, facecolor="#f4f4f4"
    )
    _save(figure, path)


def _save(figure: Figure, path: Path) -> None:
    with matplotlib.rc_context({"svg.hashsalt": "robustcode", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
