"""Lines of a comparison in the terminal. Sentences wrap. Rows never do, and no figure is cut."""

from collections.abc import Iterable, Sequence
from copy import copy

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from robustcode.cli.views.terminal import printable

WIDTH = 80
FIGURE_WIDTH = 8
_NAME_WIDTH = 14
_EIGHTHS = " ▏▎▍▌▋▊▉"


class Screen:
    def __init__(self, console: Console, names: Sequence[str]) -> None:
        self._console = console
        self.width = max(console.width, WIDTH)
        self.ascii = console.options.ascii_only
        self.names = {name: self.printable(name) for name in names}
        numbered = (f"{len(names)} {name}" for name in self.names.values())  # as the matrix may show them
        self.name_width = min(max(map(cell_len, ["scenario", *numbered])), _NAME_WIDTH)

    def narrowed(self, room: int) -> "Screen":
        """For a table that leaves only so much room for the names."""
        screen = copy(self)
        screen.name_width = max(min(self.name_width, room), len("scenario"))
        return screen

    def printable(self, text: str) -> str:
        return printable(text.replace("±", "+-") if self.ascii else text, self._console.encoding)

    def say(self, sentence: str, style: str = "", bullet: str = "") -> None:
        text = Text(self.printable(sentence), style)
        width = max(min(self._console.width, WIDTH) - len(bullet), 1)
        for at, line in enumerate(text.wrap(self._console, width)):
            self.line(" " * len(bullet) if at else bullet, line)

    def line(self, *parts: str | Text) -> None:
        text = Text.assemble(*parts)
        text.rstrip()
        self._console.print(text, soft_wrap=True)

    def section(self, title: str, meaning: str) -> None:
        self.line()
        self.say(title, "bold")
        self.say(meaning)

    def heading(self, text: str, above: str = "", before: str = "") -> None:
        """`before` is the heading of a column on the left of the names."""
        self.line()
        if above.strip():
            self.line(" " * len(before), self.fit(""), above)
        self.line(before, self.fit("scenario"), text)
        self.line(("-" if self.ascii else "─") * (len(before) + self.name_width + len(text)))

    def row(self, name: str, cells: Iterable[str | Text]) -> None:
        self.line(self.fit(self.names[name]), *cells)

    def fit(self, text: str, width: int | None = None, *, ending: int = 4) -> str:
        """A long name loses its middle, since names often differ only at one end. `ending` is kept."""
        width = self.name_width if width is None else width
        if cell_len(text) > width:
            tail = text[max(len(text) - ending, 0) :]
            gap = "~" if self.ascii else "…"
            text = set_cell_size(text, max(width - cell_len(tail) - 1, 0)) + gap + tail
        return set_cell_size(text, width)

    def bar(self, length: float) -> str:
        if length < 0:  # a saving
            return "<" * round(-length)
        if self.ascii:
            return "#" * round(length)
        whole, eighths = divmod(round(8 * length), 8)
        return ("█" * whole + _EIGHTHS[eighths]).rstrip()


def columns(cells: Iterable[str], width: int = FIGURE_WIDTH) -> str:
    return "".join(" " + cell.rjust(width - 1) for cell in cells)
