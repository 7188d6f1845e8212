"""The folder of public text that the benchmarks measure on; `docs/benchmarks.md` describes it."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path

# What a benchmark measures when it is given no --data.
SAMPLES = Path(__file__).parents[1] / "corpora" / "samples"


def data_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, help="the folder with train/, test/ and prose/")
    return parser


def lines_by_language(folder: Path) -> dict[str, list[bytes]]:
    return {path.stem: read_lines(path) for path in sorted(folder.glob("*.txt"))}


def read_lines(path: Path) -> list[bytes]:
    return [line for line in path.read_bytes().split(b"\n") if line]


def print_table(title: str, heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, so that it can go into the docs as it is."""
    print(f"\n{title}\n\n| {' | '.join(heads)} |\n|{'---|' * len(heads)}")
    for row in rows:
        cells = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
