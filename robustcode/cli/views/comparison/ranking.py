"""The first thing that each view shows: the scenarios from best to worst, and what that order means."""

from dataclasses import dataclass

from robustcode.analysis.comparison.results import Comparison, ScenarioComparison
from robustcode.cli.views.comparison import wording
from robustcode.cli.views.terminal import figure


@dataclass(frozen=True)
class Column:
    group: str  # a heading that stands above this column and its neighbours in the same group
    heading: str
    cells: list[str]


@dataclass(frozen=True)
class Bar:
    """A size before and after compression."""

    before: float
    after: float
    label: str


@dataclass(frozen=True)
class Ranking:
    rows: list[ScenarioComparison]
    title: str
    columns: list[Column]
    bars: list[Bar]
    legend: tuple[str, str]  # what a bar's two lengths are
    answer: str


def by_compression(comparison: Comparison) -> Ranking:
    """By the size under the built-in table. Counts have no size, so they rank by their own Huffman codes."""
    rows = comparison.ranked(parallel=False)
    shares = [row.builtin_share for row in rows if row.builtin_share is not None]
    code, bits = wording.shared_codes(comparison)[-1], wording.bits_per(comparison)
    shared = "table" if code == "table" else "shared"
    columns = [
        Column("bytes per", "character", [figure(row.bytes_per_char, 2) for row in rows]),
        Column(bits, "own", [figure(row.cost["own"]) for row in rows]),
        Column(bits, shared, [figure(row.cost[code]) for row in rows]),
        Column(bits, "regret", [figure(row.regret[code]) for row in rows]),
    ]
    if comparison.holdout is not None:  # regret counts from this code, which is no longer its own
        columns.insert(1, Column(bits, "best", [figure(row.optimal) for row in rows]))
    if shares:
        cells = ["-" if row.builtin_share is None else f"{row.builtin_share:.1%}" for row in rows]
        columns.append(Column("size with", "built-in", cells))

    if len(shares) == len(rows):
        bars = [Bar(1, share, f"{share:.1%}") for share in shares]
        title = f"Ranked by size with the built-in table {comparison.builtin}"
        legend = "the text in UTF-8", f"compressed with the built-in table {comparison.builtin}"
        result = f"to {bars[0].label} of its size"
    else:
        bars = [Bar(0, row.cost["own"], figure(row.cost["own"])) for row in rows]
        title = f"Ranked by {bits}"
        legend = "", f"{bits} under its own Huffman code"
        result = f"to {bars[0].label} {bits}"
    first, last = wording.full_name(rows[0]), wording.full_name(rows[-1])
    if len(rows) == 1:
        answer = f"{first} compresses {result}."
    elif bars[0].label == bars[-1].label:
        answer = f"All compress equally well, {result.replace('its', 'their')}."
    else:
        answer = f"{first} compresses best, {result}, and {last} least, to {bars[-1].label}."
    title += ". " + wording.bits_meaning(comparison)
    return Ranking(rows, title, columns, bars, legend, answer)


def by_bytes_needed(comparison: Comparison) -> Ranking:
    """For translations of one text: by the bytes that each language needs to say it."""
    rows = comparison.ranked(parallel=True)
    raw, packed = [row.text_bytes or 0 for row in rows], [row.builtin_bytes or 0 for row in rows]
    columns = [Column("", "characters", [f"{row.characters:,}" for row in rows])]
    for group, sizes in (("in UTF-8", raw), ("compressed", packed)):
        columns.append(Column(group, "bytes", [f"{size:,}" for size in sizes]))
        columns.append(Column(group, "ratio", [figure(size / min(sizes), 2) for size in sizes]))
    answer = f"{'Each' if rows[1:] else wording.full_name(rows[0])} needs {packed[0]:,} bytes, compressed."
    if packed[0] < packed[-1]:
        answer = (
            f"{wording.full_name(rows[0])} needs the fewest bytes, {packed[0]:,} compressed, "
            f"and {wording.full_name(rows[-1])} needs {packed[-1] / packed[0]:.2f} times as many."
        )
    title = f"Bytes to say the same thing (built-in table {comparison.builtin}). Ratios are to the smallest."
    bars = [Bar(before, after, f"{after:,}") for before, after in zip(raw, packed, strict=True)]
    legend = "bytes in UTF-8", f"bytes with the built-in table {comparison.builtin}"
    return Ranking(rows, title, columns, bars, legend, answer)


def main_ranking(comparison: Comparison) -> Ranking:
    return by_bytes_needed(comparison) if comparison.parallel else by_compression(comparison)


def second_sentence(comparison: Comparison) -> str:
    """What follows the answer. It may be empty."""
    if not comparison.parallel:
        return wording.cost_of_sharing(comparison)
    rows = sorted(comparison.scenarios, key=lambda row: row.text_bytes or 0)
    least, most = rows[0].text_bytes or 1, rows[-1].text_bytes or 1
    if least == most:
        return ""
    return (
        f"Before compression, {wording.full_name(rows[-1])} needs {most / least:.2f} times "
        f"as many bytes as {wording.full_name(rows[0])}."
    )
