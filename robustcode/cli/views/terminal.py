"""What every table in the terminal shares: the console, the style, and text that stays text."""

import math
import unicodedata
from typing import IO

from rich import box
from rich.console import Console
from rich.table import Table

WORST_MARK = "*"
WORST_STYLE = "bold"


def make_console(file: IO[str] | None = None, *, stderr: bool = False) -> Console:
    """A console that reads no markup or emoji codes, since names and keys come from users."""
    return _Console(file=file, stderr=stderr, markup=False, emoji=False, highlight=False)


def printable(text: str, encoding: str = "utf-8") -> str:
    """`text` with escapes for control characters, invisible ones, and any that `encoding` lacks."""
    visible = "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in text)
    return visible.encode(encoding, "backslashreplace").decode(encoding)


def key_label(key: str, encoding: str = "utf-8") -> str:
    """Quotes show where a key with a space begins and ends. A lone accent would join its neighbour."""
    if key and unicodedata.category(key[0]).startswith("M"):
        key = key[0].encode("unicode_escape").decode() + key[1:]
    return printable(f'"{key}"' if " " in key else key, encoding)


def figure(value: float, decimals: int = 3) -> str:
    """Never -0.000."""
    return f"{value:z.{decimals}f}"


def rounded_down(bound: float, decimals: int) -> str:
    """A lower bound that was rounded up could be false."""
    return f"{math.floor(bound * 10**decimals) / 10**decimals:.{decimals}f}"


def make_table(label: str, *figures: str) -> Table:
    """A table with one column of names, which fold where they are long, then columns of figures."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column(label, overflow="fold")
    for heading in figures:
        table.add_column(heading, justify="right", no_wrap=True)
    return table


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Leave a closed pipe to the command line, which ends quietly. rich would exit with status 1."""
        raise BrokenPipeError
