"""A regret report in the terminal."""

import math
from collections.abc import Sequence

from rich.console import Console

from robustcode.analysis.regret import Report, ScenarioReport
from robustcode.analysis.terminal import WORST_MARK, WORST_STYLE, make_table, printable, rounded_down
from robustcode.codec.table import Table

_DECIMALS = 3
_NAMED_TIES = 3
_NAME_WIDTH, _GAP = 12, 2


def show(report: Report, console: Console, *, metric: str = "regret", exact: bool = False) -> None:
    """`metric` says which scenario is the worst. `exact` says that a proof was sought."""
    worst = _worst(report, metric)
    headings = ["symbols", "cost\nbits/sym", "optimal\nbits/sym", "regret\nbits/sym", "ratio"]
    has_text = any(row.share is not None for row in report.scenarios)
    if has_text:
        headings += ["bits/\nchar", "coded\nbytes", "of\ntext"]
    table = make_table("scenario", *headings)
    for row in report.scenarios:
        cells = [f"{row.symbols:,}", *map(_figure, (row.cost, row.optimal, row.regret, row.ratio))]
        if row.bits_per_char is not None and row.share is not None:
            cells += [_figure(row.bits_per_char, 2), f"{row.bytes:,}", f"{row.share:.1%}"]
        name = printable(row.name, console.encoding)
        if row.name in worst:
            table.add_row(f"{name} {WORST_MARK}", *cells, style=WORST_STYLE)
        else:
            table.add_row(name, *cells)
    # On a narrow terminal lines had better wrap than figures be cut.
    figures = sum(_widest(column.header, *column.cells) + _GAP for column in table.columns[1:])
    if _NAME_WIDTH + figures > console.width:
        table.padding, figures = 0, figures - len(headings)
    console.width = max(console.width, _NAME_WIDTH + figures)
    console.print(table)
    console.print()
    _line(console, f"{WORST_MARK} {verdict(report, metric)}")
    if any(round(row.regret, _DECIMALS) < 0 for row in report.scenarios):
        _line(console, "Regret below zero: several codes served a text better than any one could.")
    if exact and not report.proven:
        _line(console, "This is the best table found; it is not proven optimal.")
    _show_comparisons(report.scenarios, console)


def verdict(report: Report, metric: str = "regret") -> str:
    """One line, such as "worst regret 0.198 bits a symbol (fi); no code can do better than 0.183"."""
    names = _worst(report, metric)
    more = f" and {len(names) - _NAMED_TIES} more" if len(names) > _NAMED_TIES else ""
    unit = "" if metric == "ratio" else " bits a symbol"
    worst = _figure(getattr(report.worst, metric))
    result = f"worst {metric} {worst}{unit} ({', '.join(names[:_NAMED_TIES])}{more})"
    if report.lower_bound is None:
        return result
    if not report.proven:
        return f"{result}; no code can do better than {rounded_down(report.lower_bound, _DECIMALS)}"
    # The proof is of the bare tree, whose worst is the bound. The table may be well above it.
    if (bare := _figure(report.lower_bound)) == worst:
        return f"{result}; proven optimal"
    return f"{result}; the tree was proven optimal at {bare}, before it made room for the escape"


def show_saved(table: Table, name: str, advice: Sequence[str], console: Console) -> None:
    """What `train` says under its report."""
    codes = len(table.groups)
    size = len(table.to_bytes())
    _line(console, f"{name}: {size:,} bytes, {codes} code{'s' * (codes > 1)}, hash {table.hash}")
    if advice:
        console.print()
    for sentence in advice:
        console.print(printable(sentence, console.encoding), soft_wrap=not console.is_terminal)


def _worst(report: Report, metric: str) -> list[str]:
    value = getattr(report.worst, metric)
    return [row.name for row in report.scenarios if math.isclose(getattr(row, metric), value, abs_tol=1e-12)]


def _show_comparisons(rows: Sequence[ScenarioReport], console: Console) -> None:
    table = make_table("comparisons a symbol", "this index", "own best tree", "balanced tree")
    for row in rows:
        if found := row.comparisons:
            figures = map(_figure, (found.cost, found.optimal, found.balanced))
            table.add_row(printable(row.name, console.encoding), *figures)
    if table.row_count:
        console.print()
        console.print(table)
        console.print()


def _widest(*cells: object) -> int:
    return max(len(line) for cell in cells for line in str(cell).splitlines())


def _figure(value: float, decimals: int = _DECIMALS) -> str:
    return f"{value:z.{decimals}f}"


def _line(console: Console, text: str) -> None:
    console.print(printable(text, console.encoding), soft_wrap=True)
