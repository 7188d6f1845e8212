"""The first thing that each view shows: the scenarios from best to worst, and what that order means."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from robustcode.analysis.comparison.results import Comparison, ScenarioComparison
from robustcode.cli.views.comparison import wording
from robustcode.cli.views.terminal import figure

_MOST_NAMED = 3  # of the scenarios that are tied for the first place
_WASTEFUL = 1.25  # times the bytes per character of another scenario
_LACKS, _MAY_LACK = "!", "?"


@dataclass(frozen=True)
class Column:
    group: str  # a heading that stands above this column and its neighbours in the same group
    heading: str
    cells: list[str]


@dataclass(frozen=True)
class Point:
    """The figure that ranks a scenario."""

    value: float
    margin: float
    label: str


@dataclass(frozen=True)
class Ranking:
    rows: list[ScenarioComparison]
    ranks: list[str]
    title: str
    axis: str  # what the points are
    label: Callable[[float], str]  # for a place on that axis
    points: list[Point]
    sizes: list[Column]  # under the adaptive model; none if the ranking is by own codes
    answer: str


def make_ranking(comparison: Comparison) -> Ranking:
    rankings = {"model_share": _by_share, "model_ratio": _by_bytes_needed, "own": _by_own_code}
    return rankings[comparison.ranked_by](comparison, comparison.ranked())


def _by_share(comparison: Comparison, rows: list[ScenarioComparison]) -> Ranking:
    points = [_point(row.model_share or 0, row.margin.get("model_share"), 1, per_cent=True) for row in rows]
    title = "Ranked by size under a model that knows no language, and learns from the text alone."
    if comparison.stretch:
        title += f" It starts anew on each stretch of {comparison.stretch:,} {comparison.unit}s."
    axis, label = "size, as a share of the text's bytes", "{:.1%}".format
    sizes = [Column("", "size", [point.label for point in points])]
    answer = _who_compresses_best(rows, [label(point.value) for point in points], " of its size")
    return Ranking(rows, _ranks(rows), title, axis, label, points, sizes, answer)


def _by_own_code(comparison: Comparison, rows: list[ScenarioComparison]) -> Ranking:
    bits = wording.bits_per(comparison)
    points = [_point(row.cost["own"], row.margin.get("own"), 3) for row in rows]
    title = f"Ranked by own {bits}, since the adaptive model needs text. Counts are taken as exact."
    answer = _who_compresses_best(rows, [figure(point.value) for point in points], f" {bits}")
    return Ranking(rows, _ranks(rows), title, f"{bits} under its own code", figure, points, [], answer)


def _by_bytes_needed(comparison: Comparison, rows: list[ScenarioComparison]) -> Ranking:
    # The smallest is compared with itself, so a margin of 0 would only mislead.
    points = [_point(row.model_ratio or 0, row.margin.get("model_ratio") or None, 2) for row in rows]
    sizes = [
        Column("compressed", "bytes", [f"{row.model_bytes:,}" for row in rows]),
        Column("compressed", "ratio", [point.label for point in points]),
    ]
    ranked = [row for row in rows if row.rank]
    if len(ranked) > 1 and (ranked[-1].rank or 0) > 1:
        verb = "are tied for" if ranked[0].tied_with else "needs"
        last = f"{wording.full_name(ranked[-1])} needs {ranked[-1].model_ratio:.2f} times as many"
        answer = f"{_leaders(ranked)} {verb} the fewest bytes. {last}."
    else:
        first = (ranked or rows)[0]
        answer = _no_winner(rows, f"{wording.full_name(first)} needs {first.model_bytes:,} bytes.")
    title = "Ranked by bytes to say the same thing, under a model that knows no language."
    axis = "compressed bytes, as a ratio to the smallest"
    return Ranking(rows, _ranks(rows), title, axis, "{:.2f}".format, points, sizes, answer)


def _who_compresses_best(rows: Sequence[ScenarioComparison], figures: Sequence[str], unit: str) -> str:
    ranked = [row for row in rows if row.rank]
    if len(ranked) < 2 or ranked[-1].rank == 1:
        return _no_winner(rows, f"{wording.full_name(rows[0])} compresses to {figures[0]}{unit}.")
    place = "among the last" if ranked[-1].tied_with else "last"
    last = f"{wording.full_name(ranked[-1])} is {place}, with {figures[len(ranked) - 1]}."
    if ranked[0].tied_with:
        return f"{_leaders(ranked)} are tied for the best. {last}"
    return f"{_leaders(ranked)} compresses best, to {figures[0]}{unit}. {last}"


def _no_winner(rows: Sequence[ScenarioComparison], about_one: str) -> str:
    ranked = sum(row.rank is not None for row in rows)
    if len(rows) == 1 or ranked == 1:
        return about_one
    if not ranked:
        return "The texts are too short for a ranking."
    return (
        f"These texts show no sure winner or loser. {wording.full_name(rows[0])} is first, perhaps by chance."
    )


def _leaders(ranked: Sequence[ScenarioComparison]) -> str:
    """The first, and those that are tied with it."""
    names = [wording.full_name(row) for row in ranked if row is ranked[0] or row.name in ranked[0].tied_with]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _ranks(rows: Sequence[ScenarioComparison]) -> list[str]:
    return [f"{row.rank}-{row.last_rank}" if row.tied_with else str(row.rank or "-") for row in rows]


def _point(value: float, margin: float | None, decimals: int, *, per_cent: bool = False) -> Point:
    scale, sign = (100, "%") if per_cent else (1, "")
    label = figure(scale * value, decimals) + sign
    if margin is not None:
        label += f" ±{figure(scale * margin, decimals)}"
    return Point(value, margin or 0, label)


def code_columns(comparison: Comparison, rows: Sequence[ScenarioComparison], *, wide: bool) -> list[Column]:
    """Own, shared and regret. Only if `wide` do the first two show their intervals."""
    code, bits = wording.shared_codes(comparison)[-1], wording.bits_per(comparison)

    def column(heading: str, values: list[float], key: str, shown: bool) -> Column:
        margins = [row.margin.get(key) if shown else None for row in rows]
        return Column(bits, heading, [_point(*pair, 3).label for pair in zip(values, margins, strict=True)])

    columns = [
        column("own", [row.cost["own"] for row in rows], "own", wide),
        column("table" if code == "table" else "shared", [row.cost[code] for row in rows], "shared", wide),
        column("regret", [row.regret[code] for row in rows], "regret", True),
    ]
    if comparison.holdout is not None:  # regret counts from this code, which is no longer its own
        columns.insert(0, Column(bits, "best", [figure(row.optimal) for row in rows]))
    return columns


def text_columns(comparison: Comparison, rows: Sequence[ScenarioComparison]) -> list[Column]:
    """The details of each text: its length, and its size under the model and under the built-in table."""

    def column(group: str, heading: str, cell: Callable[[ScenarioComparison], str]) -> Column:
        return Column(group, heading, ["-" if row.text_bytes is None else cell(row) for row in rows])

    def model(row: ScenarioComparison) -> str:
        return _point(row.model_bits or 0, row.margin.get("model_bits"), 2).label

    def builtin(row: ScenarioComparison) -> str:
        mark = {True: "", False: _LACKS, None: _MAY_LACK}[row.builtin_knows]
        return f"{mark} {row.builtin_share:.1%}".lstrip()

    return [
        column("", "characters", lambda row: f"{row.characters:,}"),
        column("text", "bytes", lambda row: f"{row.text_bytes:,}"),
        Column("bytes per", "character", [figure(row.bytes_per_char, 2) for row in rows]),
        column("model, bits", f"per {comparison.unit}", model),
        column("size with", comparison.builtin, builtin),
    ]


def texts_meaning(comparison: Comparison) -> str:
    return (
        f"The size with the built-in table {comparison.builtin} mostly shows how well that table knows a "
        f"language. {_LACKS} marks one that it lacks, and {_MAY_LACK} a name that is no language code."
    )


def ties_meaning(ranking: Ranking) -> str:
    """Empty if there is neither an interval nor a tie."""
    meanings = []
    if any(row.margin for row in ranking.rows):
        meanings.append("± gives a 95% interval.")
    if tied := next(
        (rank for rank, row in zip(ranking.ranks, ranking.rows, strict=True) if row.tied_with), ""
    ):
        meanings.append(f"A rank such as {tied} is a tie among those places.")
    if any(row.rank is None for row in ranking.rows):
        meanings.append("A dash stands for no rank.")
    return " ".join(meanings)


def about_utf8(comparison: Comparison) -> str:
    """How unequally UTF-8 treats the scenarios. Empty if that does not bear on the ranking."""
    rows = [row for row in comparison.scenarios if row.rank]
    if not rows or comparison.ranked_by == "own":
        return ""
    sizes = [(row.text_bytes or 1) if comparison.parallel else row.bytes_per_char for row in rows]
    least, most = (wording.full_name(rows[sizes.index(size)]) for size in (min(sizes), max(sizes)))
    ratio = max(sizes) / min(sizes)
    if comparison.parallel and ratio > 1:
        return f"Before compression, {most} needs {ratio:.2f} times as many bytes as {least}."
    if ratio < _WASTEFUL:
        return ""
    return (
        f"Percentages favour scripts that UTF-8 stores wastefully: {most} has {max(sizes):.1f} bytes per "
        "character. Translations and --parallel avoid that."
    )
