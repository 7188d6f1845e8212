"""A comparison in the terminal. It is laid out for 80 columns, and the matrix uses any more."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import groupby

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from robustcode.analysis.comparison.results import Comparison, Sizes
from robustcode.cli.views.comparison import wording
from robustcode.cli.views.comparison.ranking import (
    Column,
    Ranking,
    about_utf8,
    code_columns,
    make_ranking,
    text_columns,
    texts_meaning,
    ties_meaning,
)
from robustcode.cli.views.comparison.screen import FIGURE_WIDTH, WIDTH, Screen, columns
from robustcode.cli.views.comparison.wording import LABELS
from robustcode.cli.views.terminal import WORST_MARK, WORST_STYLE, figure

_SHADE_LIMITS = (0.25, 0.5, 1, 2)
_SHADES, _ASCII_SHADES = "█▓▒░·", "#*+-."
_TALLEST_HEADING = 8
_SAMPLE_MARK = "~"
_GAP = 2
_SHORTEST_BAR = 6  # with less room than this, a ranking has no bars


def show(comparison: Comparison, console: Console, *, details: bool = False) -> None:
    screen = Screen(console, [row.name for row in comparison.scenarios])
    ranking = make_ranking(comparison)
    screen.say(f"{ranking.title} {wording.bits_meaning(comparison)}")
    _show_ranking(ranking, [*ranking.sizes, *code_columns(comparison, ranking.rows, wide=False)], screen)
    screen.line()
    screen.say(ranking.answer, "bold")
    for sentence in (
        ties_meaning(ranking),
        about_utf8(comparison),
        wording.cost_of_sharing(comparison),
    ):
        if sentence:
            screen.say(sentence)
    if not details:
        return
    if any(row.text_bytes for row in ranking.rows):
        _show_texts(comparison, ranking, screen)
    _show_costs(comparison, screen)
    show_regrets(comparison, screen)
    _show_sizes(comparison, screen)
    if len(comparison.scenarios) > 1:
        _show_matrix(comparison, screen)
    screen.line()
    for sentence in (wording.basis(comparison), *comparison.notes):
        screen.say(sentence)


def _lay_out(figures: Sequence[Column], screen: Screen) -> list[str]:
    """The columns as lines: the groups' names, the headings, and then a line for each row."""
    blocks = []
    for group, members in groupby(figures, lambda column: column.group):
        aligned = [_aligned(column, screen) for column in members]
        lines = ["".join(cells) for cells in zip(*aligned, strict=True)]
        width = max(len(lines[0]), _GAP + len(group))
        title = " " * _GAP + group.center(width - _GAP)
        blocks.append([title, *(line.rjust(width) for line in lines)])
    return ["".join(parts) for parts in zip(*blocks, strict=True)]


def _aligned(column: Column, screen: Screen) -> list[str]:
    """Figures stand below each other, whether or not a margin follows them."""
    split = [cell.partition(" ±") for cell in column.cells]
    margins = [screen.printable(sign + margin) for _, sign, margin in split]
    longest = max(map(len, margins))
    cells = [value + margin.ljust(longest) for (value, _, _), margin in zip(split, margins, strict=True)]
    width = max(map(len, cells))
    cells.insert(0, column.heading.center(width) if longest else column.heading)
    return [cell.rjust(_GAP + max(map(len, cells))) for cell in cells]


def _show_ranking(ranking: Ranking, figures: Sequence[Column], screen: Screen) -> None:
    above, headings, *lines = _lay_out(figures, screen)
    rank_width = max(map(len, ["rank", *ranking.ranks])) + 1
    longest_name = max(map(cell_len, screen.names.values()))
    screen = screen.narrowed(min(longest_name, WIDTH - rank_width - len(headings)))
    room = WIDTH - rank_width - screen.name_width - len(headings)
    languages = [screen.printable(f" {row.language or ''}") for row in ranking.rows]
    named = any(row.language for row in ranking.rows) and room >= len(" language")
    width = min(max(map(cell_len, [" language", *languages])), room) if named else 0
    bar_room = room - width - _GAP
    longest = max(point.value for point in ranking.points) or 1

    def language(text: str) -> str:
        return screen.fit(text, width, ending=0) if named else ""

    screen.heading(language(" language") + headings, " " * width + above, "rank".ljust(rank_width))
    for at, row in enumerate(ranking.rows):
        bar = screen.bar(bar_room * ranking.points[at].value / longest) if bar_room >= _SHORTEST_BAR else ""
        names = screen.fit(screen.names[row.name]) + language(languages[at])
        screen.line(ranking.ranks[at].ljust(rank_width), names, lines[at], " " * _GAP, Text(bar, "cyan"))


def _show_texts(comparison: Comparison, ranking: Ranking, screen: Screen) -> None:
    screen.section("The texts", texts_meaning(comparison))
    above, headings, *lines = _lay_out(text_columns(comparison, ranking.rows), screen)
    screen = screen.narrowed(WIDTH - len(headings))
    screen.heading(headings, above)
    for row, line in zip(ranking.rows, lines, strict=True):
        screen.row(row.name, [line])


def _show_costs(comparison: Comparison, screen: Screen) -> None:
    held_out = comparison.holdout is not None  # without that, its own code is the best
    meaning = f"{wording.bits_meaning(comparison)} {wording.widest_margins(comparison)}"
    screen.section(f"Bits per {comparison.unit}", meaning)
    for meaning in wording.costs_meanings(comparison):
        screen.say(meaning, bullet="- ")
    headings = ["entropy", *["best"] * held_out, *(LABELS[code] for code in comparison.worst)]
    screen.heading(columns(headings) + "  closest")
    for row in comparison.scenarios:
        figures = [row.entropy, *[row.optimal] * held_out, *row.cost.values()]
        closest = wording.closest(row)
        neighbour = "  -" if closest is None else f"  {screen.fit(screen.names[closest])}"
        screen.row(row.name, [columns(map(figure, figures)), neighbour])


def show_regrets(comparison: Comparison, screen: Screen, title: str = "Regret") -> None:
    screen.section(title, f"{wording.regret_meaning(comparison)} {WORST_MARK} marks each code's worst.")
    codes = wording.shared_codes(comparison)
    room = (WIDTH - screen.name_width) // len(codes) - FIGURE_WIDTH - 1
    scale = max(abs(row.regret[code]) for row in comparison.scenarios for code in codes) or 1
    screen.heading("".join(columns([LABELS[code]]) + " " * (room + 1) for code in codes))
    for row in comparison.scenarios:
        cells = []
        for code in codes:
            regret = row.regret[code]
            worst = regret == comparison.worst[code]
            number = columns([figure(regret)]) + (WORST_MARK if worst else " ")
            bar = screen.bar(room * regret / scale).ljust(room)
            cells += [Text(number, WORST_STYLE * worst), Text(bar, "cyan" if code == codes[-1] else "dim")]
        screen.row(row.name, cells)


def _show_sizes(comparison: Comparison, screen: Screen) -> None:
    screen.section("Real sizes", wording.sizes_meaning(comparison, _SAMPLE_MARK))
    for title, found in wording.size_tables(comparison).items():
        headings = next(list(wording.size_columns(sizes)) for sizes in found.values() if sizes)
        screen.heading(columns(headings), title.center(len(headings) * FIGURE_WIDTH))
        for name, sizes in found.items():
            screen.row(name, _shares(sizes) if sizes else [columns("-" * len(headings))])


def _shares(sizes: Sizes) -> list[str | Text]:
    written = wording.size_columns(sizes).values()
    cells = [
        Text(columns([f"{size / sizes.text_bytes:.0%}"]), "bold" * (size == min(written))) for size in written
    ]
    return [*cells, f" {_SAMPLE_MARK}" * sizes.sampled]


def _show_matrix(comparison: Comparison, screen: Screen) -> None:
    screen.section("Under each other's codes", wording.matrix_meaning(comparison))
    if not _show_figures(comparison, screen):
        _show_shades(comparison, screen)
    screen.say(wording.families_meaning(comparison))
    for family in comparison.families:
        if len(family) > 1:
            screen.say(", ".join(family), bullet="- ")


def _labels(names: Sequence[str], longest: int) -> tuple[list[str], list[str]]:
    """For the rows and the columns. Where names cannot head the columns, both are numbered."""
    if all(len(name) <= longest and all(cell_len(char) == 1 for char in name) for name in names):
        return list(names), list(names)
    numbers = [str(number) for number in range(1, len(names) + 1)]
    return [f"{n:>{len(numbers[-1])}} {name}" for n, name in zip(numbers, names, strict=True)], numbers


def _show_figures(comparison: Comparison, screen: Screen) -> bool:
    """The matrix in figures, if it fits."""
    names = list(screen.names.values())
    width = min((screen.width - screen.name_width) // len(names), max(FIGURE_WIDTH, screen.name_width + 1))
    if width < 4:
        return False
    rows, headings = _labels(names, width - 1)
    screen.heading(columns(headings, width))
    for label, row in zip(rows, comparison.scenarios, strict=True):
        cells = (
            Text(columns([_cell(regret, width)], width), "dim" * (regret > _SHADE_LIMITS[-1]))
            for regret in row.under.values()
        )
        screen.line(screen.fit(label), *cells)
    screen.line()
    return True


def _cell(regret: float, width: int) -> str:
    return wording.short_bits(regret) if width > 4 else figure(regret, 1 if regret < 9.95 else 0)


def _show_shades(comparison: Comparison, screen: Screen) -> None:
    """One shade a cell, under headings that read downwards, in as many panels as it takes."""
    shades = _ASCII_SHADES if screen.ascii else _SHADES
    rows, headings = _labels(list(screen.names.values()), _TALLEST_HEADING)
    room = screen.width - screen.name_width - 1
    width = 2 if 2 * len(headings) <= room else 1
    regrets = (row.under.values() for row in comparison.scenarios)
    grid = [[shades[bisect_left(_SHADE_LIMITS, regret)] for regret in row] for row in regrets]
    key = (f"{shade} up to {limit:g}" for shade, limit in zip(shades, _SHADE_LIMITS, strict=False))
    screen.line()
    screen.line("   ".join(key), f"   {shades[-1]} more")
    for start in range(0, len(headings), room):
        panel = slice(start, start + room)
        screen.line()
        if start:
            screen.say(f"Further columns, for the rows with a regret up to {_SHADE_LIMITS[-1]:g} in them:")
        height = max(map(len, headings[panel]))
        for letters in zip(*(column.rjust(height) for column in headings[panel]), strict=True):
            screen.line(screen.fit(""), " ", *(letter.ljust(width) for letter in letters))
        for label, cells in zip(rows, grid, strict=True):
            if not start or set(cells[panel]) != {shades[-1]}:
                drawn = (cell.ljust(width, " " if cell == shades[-1] else cell) for cell in cells[panel])
                screen.line(screen.fit(label), " ", "".join(drawn))
    screen.line()
