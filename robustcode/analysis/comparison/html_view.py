"""A comparison as one page of HTML and CSS, with no script and nothing to fetch."""

import html
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files

from robustcode.analysis.comparison import wording
from robustcode.analysis.comparison.results import Comparison, Sizes
from robustcode.analysis.comparison.wording import LABELS, bits
from robustcode.analysis.terminal import printable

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
    sections = [
        _header(comparison, title),
        _section("Regret: what sharing costs each", wording.regret_meaning(comparison), _chart(comparison)),
        _section("Which belong together", wording.matrix_meaning(comparison), _heat_map(comparison)),
        _section(f"Bits a {comparison.unit}", _costs_meaning(comparison), _costs(comparison)),
        _section("Real sizes", wording.sizes_meaning(comparison, _SAMPLE_MARK), _sizes(comparison)),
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


def _headings(labels: Iterable[str]) -> str:
    return "".join(f'<th scope="col">{label}</th>' for label in labels)


def _table(kind: str, head: str, rows: Iterable[str]) -> str:
    """A table that is wider than the window scrolls by itself, and the page stays put."""
    body = "\n".join(rows)
    table = f'<table class="{kind}">\n<thead>{head}</thead>\n<tbody>\n{body}\n</tbody></table>'
    return f'<div class="scroll" tabindex="0">{table}</div>'


def _section(title: str, meaning: str, content: str) -> str:
    return f"<section>\n<h2>{title}</h2>\n<p>{_text(meaning)}</p>\n{content}\n</section>"


def _header(comparison: Comparison, title: str) -> str:
    notes = "".join(f"<p>{_text(note)}</p>" for note in (wording.basis(comparison), *comparison.notes))
    cards = "".join(
        f'<li class="{code}"><b>{LABELS[code]}</b><strong>{bits(comparison.worst[code])}</strong>'
        f"<span>worst regret, for {_name(wording.worst_served(comparison, code).name)}</span>"
        f"<small>{wording.MEANINGS[code]}</small></li>"
        for code in wording.shared_codes(comparison)
    )
    return (
        f'<header>\n<p class="kicker">robustcode · {title}</p>\n'
        f'<h1>{_text(wording.finding(comparison))}</h1>\n{notes}\n<ul class="cards">{cards}</ul>\n</header>'
    )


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
            f'<td class="{code}{worst}"><div><span class="figure">{bits(regret)}</span>'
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
            tip = _text(f"{name} under the code of {other}: {bits(regret)}")
            shade, figure = bisect_left(_SHADE_LIMITS, regret), wording.short_bits(regret) * with_figures
            yield f'<td class="s{shade}" title="{tip}">{figure}</td>'

    names = [row.name for row in comparison.scenarios]
    upright = with_figures and len(names) * max(map(len, names)) <= _UPRIGHT_LETTERS
    table = _table(
        "heat" if upright else "heat turned",
        f"<tr><td></td>{_headings(map(_name, names))}</tr>",
        (_row(row.name, cells(row.name, row.under.items())) for row in comparison.scenarios),
    )
    hint = "Scroll sideways for the other columns." if len(names) > _FIT_ON_A_PHONE else ""
    if not with_figures:
        hint = "The columns are in the same order as the rows."
    steps = [*(f"≤ {limit:g}" for limit in _SHADE_LIMITS), "more"]
    key = "".join(f'<li><i class="s{shade}"></i>{step}</li>' for shade, step in enumerate(steps))
    families = "".join(
        f"<li>{', '.join(map(_name, family))}</li>" for family in comparison.families if len(family) > 1
    )
    return (
        f'<ul class="key">{key}</ul>\n<p class="narrow">{hint}</p>\n{table}\n'
        f'<p>{_text(wording.families_meaning(comparison))}</p>\n<ul class="families">{families}</ul>'
    )


def _costs_meaning(comparison: Comparison) -> str:
    if comparison.holdout is None:
        own = "Own is the scenario's own Huffman code."
    else:
        own = "Best is Huffman on the held-out text itself, and own is Huffman on the rest of the scenario."
    return f"{own} Closest is {wording.CLOSEST}."


def _costs(comparison: Comparison) -> str:
    held_out = comparison.holdout is not None  # without that, its own code is the best
    labels = ["entropy", *["best"] * held_out, *(LABELS[code] for code in comparison.worst), "closest"]
    rows = []
    for row in comparison.scenarios:
        figures = [row.entropy, *[row.optimal] * held_out, *row.cost.values()]
        cells = [*map(bits, figures), _name(wording.closest(row) or "–")]
        rows.append(_row(row.name, (f"<td>{cell}</td>" for cell in cells)))
    return _table("figures", f"<tr><td></td>{_headings(labels)}</tr>", rows)


def _sizes(comparison: Comparison) -> str:
    packers = wording.compressors(comparison)
    if not packers:
        return ""
    head = f"<tr><td></td>{_headings(packers)}</tr>"
    lines = (_sizes_row(row.name, row.lines, packers) for row in comparison.scenarios)
    whole = (_sizes_row(row.name, row.file, packers) for row in comparison.scenarios)
    return (
        f'<div class="pair"><div><h3>Line by line</h3>{_table("figures", head, lines)}</div>\n'
        f"<div><h3>As one file</h3>{_table('figures', head, whole)}</div></div>"
    )


def _sizes_row(name: str, sizes: Sizes | None, packers: Sequence[str]) -> str:
    return _row(name, _shares(sizes, packers), f"<small>{_SAMPLE_MARK}</small>" * wording.is_sampled(sizes))


def _shares(sizes: Sizes | None, packers: Sequence[str]) -> Iterator[str]:
    for name in packers:
        if sizes is None:
            yield "<td>–</td>"
            continue
        least = ' class="least"' * (sizes.bytes[name] == min(sizes.bytes.values()))
        tip = f"{sizes.bytes[name]:,} of {sizes.text_bytes:,} bytes"
        yield f'<td{least} title="{tip}">{sizes.share(name):.0%}</td>'
