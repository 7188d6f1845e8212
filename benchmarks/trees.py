"""Draw the worked example of docs/methods.md: `python -m benchmarks.trees docs/trees.svg`."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from robustcode.canonical import canonical_codewords
from robustcode.trees import huffman_levels, solve

LETTERS = "abcde"
PERCENTAGES = {"North": (50, 20, 15, 10, 5), "South": (5, 25, 10, 45, 15)}

_PANEL, _HEIGHT, _TOP, _COLUMN, _ROW, _RADIUS = 270, 345, 56, 46, 44, 13  # in pixels
_STYLE = """
text { font: 14px sans-serif; fill: #1b2430; text-anchor: middle }
line { stroke: #8b96a3; stroke-width: 1.5 }
.title { font-weight: bold; font-size: 16px }
.letter { font-weight: bold; fill: white }
.bits { font: 12px monospace; fill: #566170 }
"""


def _panel(title: str, levels: Sequence[int], colour: str) -> Iterator[str]:
    leaves = dict(sorted(zip(canonical_codewords(levels), LETTERS, strict=True)))
    columns = {word: _PANEL / 2 + _COLUMN * (at - (len(leaves) - 1) / 2) for at, word in enumerate(leaves)}

    def place(node: str) -> tuple[float, float]:
        x = columns[node] if node in leaves else (place(node + "0")[0] + place(node + "1")[0]) / 2
        return x, _TOP + _ROW * len(node)

    yield f'<text class="title" x="{_PANEL / 2}" y="28">{title}</text>'
    for node in sorted({word[:depth] for word in leaves for depth in range(1, len(word) + 1)}):
        (x1, y1), (x2, y2) = place(node[:-1]), place(node)
        yield f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}"/>'
    for word, letter in leaves.items():
        x, y = place(word)
        yield f'<circle cx="{x}" cy="{y}" r="{_RADIUS}" fill="{colour}"/>'
        yield f'<text class="letter" x="{x}" y="{y + 5}">{letter}</text>'
        yield f'<text class="bits" x="{x}" y="{y + _RADIUS + 14}">{word}</text>'
    for line, (name, row) in enumerate(PERCENTAGES.items()):
        cost, best = np.dot(row, levels) / 100, np.dot(row, huffman_levels(row)) / 100
        text = f"{name}: {cost:.2f} bits, regret {cost - best:.2f}"
        yield f'<text x="{_PANEL / 2}" y="{_HEIGHT - 45 + 22 * line}">{text}</text>'


def draw() -> str:
    trees = {f"Huffman tree of {name}": huffman_levels(row).tolist() for name, row in PERCENTAGES.items()}
    trees["Robust tree (R-HT)"] = solve(list(PERCENTAGES.values()), method="rht").levels
    panels = (
        f'<g transform="translate({at * _PANEL})">\n' + "\n".join(_panel(*tree, colour)) + "\n</g>\n"
        for at, (tree, colour) in enumerate(
            zip(trees.items(), ("#b8621b", "#7566b0", "#0d7680"), strict=True)
        )
    )
    width = _PANEL * len(trees)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" viewBox="0 0 {width} {_HEIGHT}">\n'
        f'<style>{_STYLE}</style>\n<rect width="100%" height="100%" fill="white"/>\n{"".join(panels)}</svg>\n'
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="the SVG file to write")
    parser.parse_args().output.write_text(draw(), encoding="utf-8")
