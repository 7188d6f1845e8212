"""The chart of the README: each language's short sentences under robustcode and its peers."""

from collections.abc import Mapping
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

_LOOKS = (("#0b6bcb", "o"), ("#9cc3ee", "o"), ("#d9730d", "s"), ("#7a7a7a", "^"))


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
    with matplotlib.rc_context({"svg.hashsalt": "robustcode", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
