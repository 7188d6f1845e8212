"""A comparison as one page of HTML and CSS, with no script and nothing to fetch."""

import html
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from itertools import groupby

from robustcode.analysis.comparison.results import Comparison, Sizes
from robustcode.cli.views.comparison import wording
from robustcode.cli.views.comparison.ranking import (
    Column,
    Point,
    Ranking,
    about_utf8,
    code_columns,
    make_ranking,
    text_columns,
    texts_meaning,
    ties_meaning,
)
from robustcode.cli.views.comparison.wording import LABELS
from robustcode.cli.views.terminal import figure, printable

_SHADE_LIMITS = (0.1, 0.25, 0.5, 1, 2, 4, 8)  # page.css has a colour for each, and one for beyond
_MOST_WITH_FIGURES = 20  # a larger heat map has its figures in tooltips only
_FIT_ON_A_PHONE = 8
_UPRIGHT_LETTERS = 64  # headings of more letters than this in all are turned on end
_SAMPLE_MARK = "†"

_PAGE = """\
<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<main class="{density}">
{body}
</main>
</body>
</html>
"""


def to_html(comparison: Comparison) -> str:
    count = len(comparison.scenarios)
    title = f"{count} scenario{'s' * (count > 1)} compared"
    ranking = make_ranking(comparison)
    texts = _ranking_table(ranking, [*ranking.sizes, *text_columns(comparison, ranking.rows)])
    regrets = _cards(comparison) + _chart(comparison)
    sections = [
        _header(comparison, ranking, title),
        _section("The texts", texts_meaning(comparison), texts),
        _section("What one shared code costs", wording.regret_meaning(comparison), regrets),
        _section("Which belong together", wording.matrix_meaning(comparison), _heat_map(comparison)),
        _section(f"Bits per {comparison.unit}", wording.bits_meaning(comparison), _costs(comparison)),
        _section("Real sizes", wording.sizes_meaning(comparison, _SAMPLE_MARK), _sizes(comparison)),
        f"<footer>{_paragraphs(wording.basis(comparison), *comparison.notes)}</footer>",
    ]
    return _PAGE.format(
        title=f"robustcode: {title}",
        style=files(__package__).joinpath("page.css").read_text(encoding="utf-8"),
        density="many" if count > _MOST_WITH_FIGURES else "few",
        body="\n".join(sections),
    )


def _text(text: str) -> str:
    return html.escape(printable(text))


def _name(name: str) -> str:
    """Isolated, so that a name written from right to left does not reorder its neighbours."""
    return f'<bdi title="{_text(name)}">{_text(name)}</bdi>'


def _row(name: str, cells: Iterable[str], mark: str = "") -> str:
    return f'<tr><th scope="row">{_name(name)}{mark}</th>{"".join(cells)}</tr>'


def _head(labels: Iterable[str]) -> str:
    headings = "".join(f'<th scope="col">{label}</th>' for label in labels)
    return f"<tr><td></td>{headings}</tr>"


def _table(kind: str, head: str, rows: Iterable[str]) -> str:
    """A table that is wider than the window scrolls by itself, and the page stays put."""
    body = "\n".join(rows)
    table = f'<table class="{kind}">\n<thead>{head}</thead>\n<tbody>\n{body}\n</tbody></table>'
    return f'<div class="scroll" tabindex="0">{table}</div>'


def _paragraphs(*texts: str) -> str:
    return "".join(f"<p>{_text(text)}</p>" for text in texts if text)


def _section(title: str, meaning: str, content: str) -> str:
    return f"<details>\n<summary><h2>{title}</h2></summary>\n{_paragraphs(meaning)}\n{content}\n</details>"


def _header(comparison: Comparison, ranking: Ranking, title: str) -> str:
    sentences = [about_utf8(comparison), wording.cost_of_sharing(comparison)]
    dots = " A tied scenario has a hollow dot." * any(row.tied_with for row in ranking.rows)
    if comparison.parallel:
        dots += " Each two translations are compared directly, so lines that overlap need not be a tie."
    warnings = "".join(f'<p class="warning">{_text(text)}</p>' for text in wording.warnings(comparison))
    return (
        f'<header>\n<p class="kicker">robustcode · {title}</p>\n<h1>{_text(ranking.answer)}</h1>\n'
        f"{warnings}{_paragraphs(' '.join(filter(None, sentences)))}\n"
        f'<p class="legend">{_text(ranking.title)} {_text(ties_meaning(ranking))}{dots}</p>\n'
        f"{_ranking_chart(comparison, ranking)}\n</header>"
    )


def _ranking_chart(comparison: Comparison, ranking: Ranking) -> str:
    """A dot for each figure, on a line for its interval. Bars would start at 0, and so hide the intervals."""
    drawn = [point for row, point in zip(ranking.rows, ranking.points, strict=True) if row.rank]
    low = min((point.value - point.margin for point in drawn), default=0)
    high = max((point.value + point.margin for point in drawn), default=0)
    span = high - low or 1
    codes = code_columns(comparison, ranking.rows, wide=True)

    def plot(point: Point) -> str:
        line = f"left:{(point.value - point.margin - low) / span:z.2%};width:{2 * point.margin / span:.2%}"
        return f'<i style="{line}"></i><b style="left:{(point.value - low) / span:z.2%}"></b>'

    rows = []
    for at, row in enumerate(ranking.rows):
        point, tie = ranking.points[at], ' class="tied"' * bool(row.tied_with)
        tip = f' title="tied with {_text(", ".join(row.tied_with))}"' * bool(row.tied_with)
        code = f" <small>{_name(row.name)}</small>" if row.language else ""
        rows.append(
            f'<tr{tie}><td class="rank"{tip}>{ranking.ranks[at].replace("-", "–")}</td>'
            f'<th scope="row" class="who">{_name(wording.full_name(row))}{code}</th>'
            f'<td class="value">{_with_margin(point.label)}</td>'
            f'<td class="plot"><div>{plot(point) if row.rank else ""}</div></td>'
            + "".join(f'<td class="code">{_with_margin(column.cells[at])}</td>' for column in codes)
            + "</tr>"
        )
    ends = f"<span>{ranking.label(low)}</span><span>{ranking.label(high)}</span>" if high > low else ""
    head = (
        f'<tr class="groups"><td colspan="2"></td><th colspan="2">{_text(ranking.axis)}</th>'
        f'<th colspan="{len(codes)}" class="code">{codes[0].group}</th></tr>'
        f'<tr><th scope="col" class="rank">rank</th><td></td><td></td><td class="plot"><div>{ends}</div></td>'
        + "".join(f'<th scope="col" class="code">{column.heading}</th>' for column in codes)
        + "</tr>"
    )
    return _table("ranking", head, rows)


def _with_margin(cell: str) -> str:
    value, sign, margin = cell.partition(" ±")
    return f"{value}<small>{sign}{margin}</small>" if sign else value


def _ranking_table(ranking: Ranking, columns: Sequence[Column]) -> str:
    groups = "".join(
        f'<th colspan="{len(list(members))}"><small>{group}</small></th>'
        for group, members in groupby(column.group for column in columns)
    )
    labels = _head(column.heading for column in columns)
    rows = []
    for at, row in enumerate(ranking.rows):
        language = f"<small>{_name(row.language)}</small>" if row.language else ""
        cells = (f"<td>{_with_margin(column.cells[at])}</td>" for column in columns)
        rows.append(_row(row.name, cells, language))
    return _table("figures", f'<tr class="groups"><td></td>{groups}</tr>{labels}', rows)


def _cards(comparison: Comparison) -> str:
    cards = "".join(
        f'<li class="{code}"><b>{LABELS[code]}</b><strong>{figure(comparison.worst[code])}</strong>'
        f"<span>worst regret, for {_name(wording.full_name(wording.worst_served(comparison, code)))}</span>"
        f"<small>{wording.MEANINGS[code]}</small></li>"
        for code in wording.shared_codes(comparison)
    )
    return f'<ul class="cards">{cards}</ul>\n'


def _chart(comparison: Comparison) -> str:
    """A column of bars for each code, all on one scale, those that pooling serves worst first."""
    codes = wording.shared_codes(comparison)
    # Only a column with savings has room before its zero. Elsewhere a bar would drift to the next figure.
    lows = {code: min(0.0, *(row.regret[code] for row in comparison.scenarios)) for code in codes}
    span = max(max(0.0, comparison.worst[code]) - lows[code] for code in codes) or 1

    def cell(code: str, regret: float) -> str:
        low = lows[code]
        worst = " worst" * (regret == comparison.worst[code])
        place = f"left:{(min(regret, 0) - low) / span:.2%};width:{abs(regret) / span:.2%}"
        return (
            f'<td class="{code}{worst}"><div><span class="figure">{figure(regret)}</span>'
            f'<span class="track" style="--zero:{-low / span:z.2%}"><i style="{place}"></i></span></div></td>'
        )

    ranked = sorted(comparison.scenarios, key=lambda row: -row.regret["pooled"])
    head = "".join(f'<th scope="col" class="{code}">{LABELS[code]}</th>' for code in codes)
    rows = (_row(row.name, (cell(code, row.regret[code]) for code in codes)) for row in ranked)
    return _table("chart", f"<tr><td></td>{head}</tr>", rows)


def _heat_map(comparison: Comparison) -> str:
    with_figures = len(comparison.scenarios) <= _MOST_WITH_FIGURES

    def cells(name: str, regrets: Iterable[tuple[str, float]]) -> Iterator[str]:
        for other, regret in regrets:
            tip = _text(f"{name} under the code of {other}: {figure(regret)}")
            shade, number = bisect_left(_SHADE_LIMITS, regret), wording.short_bits(regret) * with_figures
            yield f'<td class="s{shade}" title="{tip}">{number}</td>'

    names = [row.name for row in comparison.scenarios]
    upright = with_figures and len(names) * max(map(len, names)) <= _UPRIGHT_LETTERS
    rows = (_row(row.name, cells(row.name, row.under.items())) for row in comparison.scenarios)
    table = _table("heat" if upright else "heat turned", _head(map(_name, names)), rows)
    hint = "Scroll sideways for the other columns." if len(names) > _FIT_ON_A_PHONE else ""
    if not with_figures:
        hint = "The columns are in the same order as the rows."
    steps = [*(f"≤ {limit:g}" for limit in _SHADE_LIMITS), "more"]
    key = "".join(f'<li><i class="s{shade}"></i>{step}</li>' for shade, step in enumerate(steps))
    related = (family for family in comparison.families if len(family) > 1)
    families = "".join(f"<li>{', '.join(map(_name, family))}</li>" for family in related)
    return (
        f'<ul class="key">{key}</ul>\n<p class="narrow">{hint}</p>\n{table}\n'
        f'<p>{_text(wording.families_meaning(comparison))}</p>\n<ul class="families">{families}</ul>'
    )


def _costs(comparison: Comparison) -> str:
    held_out = comparison.holdout is not None  # without that, its own code is the best
    labels = ["entropy", *["best"] * held_out, *(LABELS[code] for code in comparison.worst), "closest"]
    rows = []
    for row in comparison.scenarios:
        figures = [row.entropy, *[row.optimal] * held_out, *row.cost.values()]
        cells = [*map(figure, figures), _name(wording.closest(row) or "–")]
        rows.append(_row(row.name, (f"<td>{cell}</td>" for cell in cells)))
    meanings = "".join(f"<li>{_text(meaning)}</li>" for meaning in wording.costs_meanings(comparison))
    table = _table("figures", _head(labels), rows)
    return f'<ul class="meanings">{meanings}</ul>\n{table}'


def _sizes(comparison: Comparison) -> str:
    tables = []
    for title, found in wording.size_tables(comparison).items():
        labels = next(list(wording.size_columns(sizes)) for sizes in found.values() if sizes)
        rows = (
            _row(name, _shares(sizes), f"<small>{_SAMPLE_MARK}</small>" * sizes.sampled)
            if sizes
            else _row(name, ["<td>–</td>"] * len(labels))
            for name, sizes in found.items()
        )
        table = _table("figures", _head(labels), rows)
        tables.append(f"<div><h3>{title}</h3>{table}</div>")
    return f'<div class="pair">{"".join(tables)}</div>'


def _shares(sizes: Sizes) -> Iterator[str]:
    written = wording.size_columns(sizes).values()
    for size in written:
        least = ' class="least"' * (size == min(written))
        yield f'<td{least} title="{size:,} of {sizes.text_bytes:,} bytes">{size / sizes.text_bytes:.0%}</td>'
