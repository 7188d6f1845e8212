"""The chart of the README: each language's short sentences under robustcode and its peers."""

from collections.abc import Mapping
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

_LOOKS = (("#0b6bcb", "o"), ("#d9730d", "s"), ("#7a7a7a", "^"))


def draw(shares: Mapping[str, Mapping[str, float]], path: Path) -> None:
    """`shares` has a codec's size over UTF-8 size for each language. The first codec orders them."""
    first = next(iter(shares.values()))
    languages = sorted(first, key=first.__getitem__)
    figure = Figure(figsize=(11, 4.2), layout="constrained", facecolor="white")
    axes = figure.add_subplot()
    for (codec, share), (colour, marker) in zip(shares.items(), _LOOKS, strict=True):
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
    axes.set_ylabel("size over UTF-8 size (lower is better)")
    axes.set_ylim(0, None)
    axes.margins(x=0.01)
    axes.tick_params(axis="x", labelrotation=90, labelsize=9)
    axes.grid(color="#ececec")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", ncols=len(shares), frameon=False)
    with matplotlib.rc_context({"svg.hashsalt": "robustcode", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
