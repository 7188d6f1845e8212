"""A regret report, in the terminal and as CSV."""

import math
import shlex
from collections.abc import Sequence
from dataclasses import asdict, fields

from rich.console import Console
from rich.table import Table as RichTable

from robustcode.analysis.regret import Comparisons, Report, ScenarioReport
from robustcode.analysis.worth import Worth
from robustcode.cli.views.csv_output import write_csv
from robustcode.cli.views.terminal import WORST_MARK, WORST_STYLE, figure, make_table, printable, rounded_down
from robustcode.codec.table import Table
from robustcode.codec.tables import NEWEST_BUILTIN

_DECIMALS = 3
_NAMED_TIES = 3
_NAME_WIDTH, _GAP = 12, 2


def show(report: Report, console: Console, *, metric: str = "regret", exact: bool = False) -> None:
    """`metric` says which scenario is the worst. `exact` says that the solver looked for a proof."""
    worst = _worst(report, metric)
    headings = ["symbols", "cost", "optimal", "regret", "ratio"]
    has_text = any(row.share is not None for row in report.scenarios)
    if has_text:
        headings += ["bits per\ncharacter", "coded\nbytes", "of\ntext"]
    table = make_table("scenario", *headings)
    for row in report.scenarios:
        cells = [f"{row.symbols:,}", *map(figure, (row.cost, row.optimal, row.regret, row.ratio))]
        if row.bits_per_char is not None and row.share is not None:
            cells += [figure(row.bits_per_char, 2), f"{row.bytes:,}", f"{row.share:.1%}"]
        mark, style = (f" {WORST_MARK}", WORST_STYLE) if row.name in worst else ("", None)
        table.add_row(printable(row.name, console.encoding) + mark, *cells, style=style)
    _fit(table, console)
    console.print(table)
    console.print()
    _line(console, "Cost, optimal (its own Huffman code) and regret are in bits per symbol.")
    _line(console, f"{WORST_MARK} {summary(report, metric)}")
    if any(round(row.regret, _DECIMALS) < 0 for row in report.scenarios):
        _line(console, "Regret below zero: several codes together did better than any one code could.")
    if exact and not report.proven:
        _line(console, "This is the best table found; it is not proven optimal.")
    _show_comparisons(report.scenarios, console)


def summary(report: Report, metric: str = "regret") -> str:
    """One line, such as "worst regret 0.198 bits per symbol (fi); no code can do better than 0.183"."""
    names = _worst(report, metric)
    more = f" and {len(names) - _NAMED_TIES} more" if len(names) > _NAMED_TIES else ""
    unit = "" if metric == "ratio" else " bits per symbol"
    worst = figure(getattr(report.worst, metric))
    result = f"worst {metric} {worst}{unit} ({', '.join(names[:_NAMED_TIES])}{more})"
    if report.lower_bound is None:
        return result
    if not report.proven:
        return f"{result}; no code can do better than {rounded_down(report.lower_bound, _DECIMALS)}"
    # The proof is for the tree without an escape. The table may be well above that bound.
    if (bare := figure(report.lower_bound)) == worst:
        return f"{result}; proven optimal"
    return f"{result}; the tree was proven optimal at {bare}, before it made room for the escape"


def to_csv(report: Report) -> str:
    """The keys of the JSON as columns. A figure that a scenario does not have is an empty cell."""
    records = [asdict(row) for row in report.scenarios]
    indexed = any(row.comparisons for row in report.scenarios)
    keys = [field.name for field in fields(Comparisons)] if indexed else []
    for record in records:
        comparisons = record.pop("comparisons") or {}
        record |= {f"comparisons_{key}": comparisons.get(key) for key in keys}
    return write_csv(records)


def identity(table: Table) -> str:
    return f"hash {table.hash}" if table.id is None else f"hash {table.hash}, id {table.id}"


def show_saved(table: Table, name: str, console: Console) -> None:
    """What `train` says under its report."""
    codes = len(table.groups)
    size = len(table.to_bytes())
    _line(console, f"{name}: {size:,} bytes, {codes} code{'s' * (codes > 1)}, {identity(table)}")


def show_next_step(path: str, console: Console) -> None:
    console.print()
    _line(console, f"It compresses files best at level 9: robustcode -9 --table {shlex.quote(path)} FILE")


def show_worth(worth: Worth | None, console: Console) -> None:
    console.print()
    if worth is None:
        _line(
            console,
            "There are too few lines to hold any out. New text will cost more than the figures above.",
        )
        return

    def size(coded: int) -> str:
        return f"{coded:,} bytes ({coded / worth.text_bytes:.1%})"

    lines = f"{worth.lines:,} line{'s' * (worth.lines > 1)}"
    _line(
        console, f"Held out of training: {lines}, {worth.text_bytes:,} bytes. With each line as one message:"
    )
    builtin = f"{size(worth.builtin_bytes)} under builtin:{NEWEST_BUILTIN}"
    _line(console, f"{size(worth.bytes)} under this table, and {builtin}.")
    if worth.trial:
        _line(console, "That is from a trial table. The saved table was trained on those lines too.")
    else:
        _line(console, "The saved table was not trained on those lines.")


def show_advice(advice: Sequence[str], console: Console) -> None:
    if advice:
        console.print()
    for sentence in advice:
        console.print(printable(sentence, console.encoding), soft_wrap=not console.is_terminal)


def _worst(report: Report, metric: str) -> list[str]:
    value = getattr(report.worst, metric)
    return [row.name for row in report.scenarios if math.isclose(getattr(row, metric), value, abs_tol=1e-12)]


def _show_comparisons(rows: Sequence[ScenarioReport], console: Console) -> None:
    table = make_table("comparisons per symbol", "this index", "own best tree", "balanced tree")
    for row in rows:
        if found := row.comparisons:
            figures = map(figure, (found.cost, found.optimal, found.balanced))
            table.add_row(printable(row.name, console.encoding), *figures)
    if table.row_count:
        console.print()
        console.print(table)
        console.print()


def _fit(table: RichTable, console: Console) -> None:
    """On a narrow terminal it is better to wrap lines than to cut figures."""
    figures = table.columns[1:]
    width = _NAME_WIDTH + sum(_widest(column.header, *column.cells) + _GAP for column in figures)
    if width > console.width:
        table.padding = 0
        width -= len(figures)
    console.width = max(console.width, width)


def _widest(*cells: object) -> int:
    return max(len(line) for cell in cells for line in str(cell).splitlines())


def _line(console: Console, text: str) -> None:
    console.print(printable(text, console.encoding), soft_wrap=True)
