"""A comparison in the terminal. It is laid out for 80 columns, and the matrix uses any more."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from robustcode.analysis.comparison import wording
from robustcode.analysis.comparison.results import Comparison, Sizes
from robustcode.analysis.comparison.wording import LABELS, bits
from robustcode.analysis.terminal import WORST_MARK, WORST_STYLE, printable

_WIDTH, _NAME_WIDTH = 80, 14
_FIGURE_WIDTH = 8
_SHADE_LIMITS = (0.25, 0.5, 1, 2)
_SHADES, _ASCII_SHADES = "█▓▒░·", "#*+-."
_EIGHTHS = " ▏▎▍▌▋▊▉"
_TALLEST_HEADING = 8
_SAMPLE_MARK = "~"
_SHORT_NAMES = {"robustcode": "rhc", "brotli": "br"}


def show(comparison: Comparison, console: Console) -> None:
    """The finding comes last, where it stays in sight."""
    screen = _Screen(console, [row.name for row in comparison.scenarios])
    _show_costs(comparison, screen)
    _show_regrets(comparison, screen)
    _show_sizes(comparison, screen)
    if len(comparison.scenarios) > 1:
        _show_matrix(comparison, screen)
    screen.say(wording.finding(comparison), "bold")
    for sentence in (wording.basis(comparison), *comparison.notes):
        screen.say(sentence)


class _Screen:
    """Prose wraps. Rows never do, and no figure is cut, however narrow the terminal."""

    def __init__(self, console: Console, names: Sequence[str]) -> None:
        self._console = console
        self.width = max(console.width, _WIDTH)
        self.ascii = console.options.ascii_only
        self.names = {name: printable(name, console.encoding) for name in names}
        numbered = (f"{len(names)} {name}" for name in self.names.values())  # as the matrix may show them
        self.name_width = min(max(map(cell_len, ["scenario", *numbered])), _NAME_WIDTH)

    def say(self, sentence: str, style: str = "", bullet: str = "") -> None:
        text = Text(printable(sentence, self._console.encoding), style)
        width = max(min(self._console.width, _WIDTH) - len(bullet), 1)
        for at, line in enumerate(text.wrap(self._console, width)):
            self.line(" " * len(bullet) if at else bullet, line)

    def line(self, *parts: str | Text) -> None:
        text = Text.assemble(*parts)
        text.rstrip()
        self._console.print(text, soft_wrap=True)

    def section(self, title: str, meaning: str) -> None:
        self.say(title, "bold")
        self.say(meaning)
        self.line()

    def heading(self, text: str) -> None:
        self.line(self.fit("scenario"), text)
        self.line(("-" if self.ascii else "─") * (self.name_width + len(text)))

    def row(self, name: str, cells: Iterable[str | Text]) -> None:
        self.line(self.fit(self.names[name]), *cells)

    def fit(self, text: str) -> str:
        """A long name loses its middle, since names often differ only at one end."""
        if cell_len(text) > self.name_width:
            tail = text[-4:]
            gap = "~" if self.ascii else "…"
            text = set_cell_size(text, self.name_width - cell_len(tail) - 1) + gap + tail
        return set_cell_size(text, self.name_width)


def _columns(cells: Iterable[str], width: int = _FIGURE_WIDTH) -> str:
    return "".join(" " + cell.rjust(width - 1) for cell in cells)


def _show_costs(comparison: Comparison, screen: _Screen) -> None:
    held_out = comparison.holdout is not None  # without that, its own code is the best
    meanings = [f"{LABELS[code]}: {wording.MEANINGS[code]}" for code in wording.shared_codes(comparison)]
    meanings[:0] = ["best: Huffman on the held-out text itself"] * held_out + ["own: its own Huffman code"]
    meanings.append(f"closest: {wording.CLOSEST}")
    screen.section(f"Bits a {comparison.unit}, on the {comparison.measured_on}", "; ".join(meanings) + ".")
    headings = ["entropy", *["best"] * held_out, *(LABELS[code] for code in comparison.worst)]
    screen.heading(_columns(headings) + "  closest")
    for row in comparison.scenarios:
        figures = [row.entropy, *[row.optimal] * held_out, *row.cost.values()]
        closest = wording.closest(row)
        neighbour = "  -" if closest is None else f"  {screen.fit(screen.names[closest])}"
        screen.row(row.name, [_columns(map(bits, figures)), neighbour])
    screen.line()


def _show_regrets(comparison: Comparison, screen: _Screen) -> None:
    screen.section("Regret", f"{wording.regret_meaning(comparison)} {WORST_MARK} marks each code's worst.")
    codes = wording.shared_codes(comparison)
    room = (_WIDTH - screen.name_width) // len(codes) - _FIGURE_WIDTH - 1
    scale = max(abs(row.regret[code]) for row in comparison.scenarios for code in codes) or 1
    screen.heading("".join(_columns([LABELS[code]]) + " " * (room + 1) for code in codes))
    for row in comparison.scenarios:
        cells = []
        for code in codes:
            regret = row.regret[code]
            worst = regret == comparison.worst[code]
            figure = _columns([bits(regret)]) + (WORST_MARK if worst else " ")
            bar = _bar(room * regret / scale, screen.ascii).ljust(room)
            cells += [Text(figure, WORST_STYLE * worst), Text(bar, "cyan" if code == codes[-1] else "dim")]
        screen.row(row.name, cells)
    screen.line()


def _bar(length: float, ascii_only: bool) -> str:
    if length < 0:  # a saving
        return "<" * round(-length)
    if ascii_only:
        return "#" * round(length)
    whole, eighths = divmod(round(8 * length), 8)
    return ("█" * whole + _EIGHTHS[eighths]).rstrip()


def _show_sizes(comparison: Comparison, screen: _Screen) -> None:
    packers = wording.compressors(comparison)
    meaning = wording.sizes_meaning(comparison, _SAMPLE_MARK)
    screen.section("Real sizes", meaning.replace("robustcode", "robustcode (rhc)"))
    if not packers:
        return
    headings = _columns((_SHORT_NAMES.get(name, name) for name in packers), 6) + "  "
    titles = (title.center(len(headings)) for title in ("line by line", "as one file"))
    screen.line(screen.fit(""), *titles)
    screen.heading(headings + headings[:-1])
    for row in comparison.scenarios:
        screen.row(row.name, [*_shares(row.lines, packers), *_shares(row.file, packers)])
    screen.line()


def _shares(sizes: Sizes | None, packers: Sequence[str]) -> list[str | Text]:
    if sizes is None:
        return [_columns("-" * len(packers), 6), "  "]
    least = min(sizes.bytes.values())
    cells = [
        Text(_columns([f"{sizes.share(name):.0%}"], 6), "bold" * (sizes.bytes[name] == least))
        for name in packers
    ]
    return [*cells, f"{_SAMPLE_MARK} " if sizes.sampled else "  "]


def _show_matrix(comparison: Comparison, screen: _Screen) -> None:
    screen.section("Under each other's codes", wording.matrix_meaning(comparison))
    if not _show_figures(comparison, screen):
        _show_shades(comparison, screen)
    screen.say(wording.families_meaning(comparison))
    for family in comparison.families:
        if len(family) > 1:
            screen.say(", ".join(family), bullet="- ")
    screen.line()


def _labels(names: Sequence[str], longest: int) -> tuple[list[str], list[str]]:
    """For the rows and the columns. Where names cannot head the columns, both are numbered."""
    if all(len(name) <= longest and all(cell_len(char) == 1 for char in name) for name in names):
        return list(names), list(names)
    numbers = [str(number) for number in range(1, len(names) + 1)]
    return [f"{n:>{len(numbers[-1])}} {name}" for n, name in zip(numbers, names, strict=True)], numbers


def _show_figures(comparison: Comparison, screen: _Screen) -> bool:
    """The matrix in figures, if it fits."""
    names = list(screen.names.values())
    width = min((screen.width - screen.name_width) // len(names), max(_FIGURE_WIDTH, screen.name_width + 1))
    if width < 4:
        return False
    rows, columns = _labels(names, width - 1)
    screen.heading(_columns(columns, width))
    for label, row in zip(rows, comparison.scenarios, strict=True):
        cells = (
            Text(_columns([_cell(regret, width)], width), "dim" * (regret > _SHADE_LIMITS[-1]))
            for regret in row.under.values()
        )
        screen.line(screen.fit(label), *cells)
    screen.line()
    return True


def _cell(regret: float, width: int) -> str:
    return wording.short_bits(regret) if width > 4 else bits(regret, 1 if regret < 9.95 else 0)


def _show_shades(comparison: Comparison, screen: _Screen) -> None:
    """One shade a cell, under headings that read downwards, in as many panels as it takes."""
    shades = _ASCII_SHADES if screen.ascii else _SHADES
    rows, columns = _labels(list(screen.names.values()), _TALLEST_HEADING)
    room = screen.width - screen.name_width - 1
    width = 2 if 2 * len(columns) <= room else 1
    grid = [
        [shades[bisect_left(_SHADE_LIMITS, regret)] for regret in row.under.values()]
        for row in comparison.scenarios
    ]
    key = (f"{shade} up to {limit:g}" for shade, limit in zip(shades, _SHADE_LIMITS, strict=False))
    screen.line("   ".join(key), f"   {shades[-1]} more")
    for start in range(0, len(columns), room):
        panel = slice(start, start + room)
        screen.line()
        if start:
            screen.say(f"Further columns, for the rows with a regret up to {_SHADE_LIMITS[-1]:g} in them:")
        height = max(map(len, columns[panel]))
        for letters in zip(*(column.rjust(height) for column in columns[panel]), strict=True):
            screen.line(screen.fit(""), " ", *(letter.ljust(width) for letter in letters))
        for label, cells in zip(rows, grid, strict=True):
            if not start or set(cells[panel]) != {shades[-1]}:
                drawn = (cell.ljust(width, " " if cell == shades[-1] else cell) for cell in cells[panel])
                screen.line(screen.fit(label), " ", "".join(drawn))
    screen.line()
