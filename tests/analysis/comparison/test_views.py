import csv
import html
import io
import re
from dataclasses import replace
from pathlib import Path

import pytest
from rich.cells import cell_len

import robustcode as rc
from robustcode.analysis.comparison import terminal_view, wording
from robustcode.analysis.comparison.csv_view import to_csv
from robustcode.analysis.comparison.html_view import to_html
from robustcode.analysis.terminal import make_console

SAMPLES = Path(__file__).parents[3] / "corpora" / "samples"
TEXTS = {name: SAMPLES / f"{name}.txt" for name in ("en", "fi", "ru")}
ODD_NAMES = ["[red]a", "\x1b[2Jb\n", "=1+1", " @x", '<b id="x">&', "日本語の長い長い長い名前です", "{title}"]


@pytest.fixture(scope="module")
def three():
    return rc.compare(TEXTS)


@pytest.fixture(scope="module")
def odd():
    texts = ["abcab\n", "abcba\ncc\n", "xyz\n", "a", "\n\n", {"a": 0.5, "b": 0.5}, "éa\n"]
    return rc.compare(dict(zip(ODD_NAMES, texts, strict=True)))


def many(three, names):
    """Like scenarios in runs of five."""
    rows = [
        replace(
            three.scenarios[at % 3],
            name=name,
            under={other: 0.4 * (at != to) if at // 5 == to // 5 else 14.2 for to, other in enumerate(names)},
        )
        for at, name in enumerate(names)
    ]
    families = tuple(tuple(names[at : at + 5]) for at in range(0, len(names), 5))
    return replace(three, scenarios=tuple(rows), families=families)


@pytest.fixture
def shown(monkeypatch):
    def shown(comparison, encoding="utf-8"):
        monkeypatch.setenv("COLUMNS", "80")
        file = io.TextIOWrapper(io.BytesIO(), encoding)
        terminal_view.show(comparison, make_console(file))
        file.seek(0)
        text = file.read()
        assert max(map(cell_len, text.splitlines())) <= 80
        return text

    return shown


def test_the_terminal_has_every_figure_and_bars_to_one_scale(three, shown):
    text = shown(three)
    row = next(row for row in three.scenarios if row.name == "ru")
    costs, regrets, sizes, matrix = re.findall(r"^ru  .*", text, re.MULTILINE)
    assert costs.split()[1:6] == [f"{bits:.3f}" for bits in (row.entropy, *row.cost.values())]
    bars = re.findall(r"(\d\.\d+)\*(█+)", regrets)
    assert len(bars) == 3
    for figure, bar in bars:
        assert len(bar) == int(len(bars[0][1]) * float(figure) / float(bars[0][0]))
    assert sizes.split()[1:] == [f"{s.share(name):.0%}" for s in (row.lines, row.file) for name in s.bytes]
    assert list(map(float, matrix.split()[1:])) == pytest.approx(list(row.under.values()), abs=0.05)


@pytest.mark.parametrize("pattern", ["l{}", "a rather long name {}"])
@pytest.mark.parametrize("count", [12, 16, 30, 77, 200])
def test_any_number_of_scenarios_fits_in_80_columns(three, shown, count, pattern):
    matrix = shown(many(three, [pattern.format(at) for at in range(count)])).partition("other's codes")[2]
    near = sum(min(5, count - at) * (min(5, count - at) - 1) for at in range(0, count, 5))
    cells = matrix.count(" 0.4") or matrix.count("▓") - 1  # one is in the key
    assert cells == near * (2 if count == 30 else 1)  # shades are square where there is room


def test_names_stay_text_in_the_terminal(odd, shown):
    text = shown(odd)
    assert "[red]a" in text
    assert r"\x1b[2Jb\n" in text
    assert "\x1b" not in text
    assert "#" in shown(odd, "ascii")


def test_every_view_says_what_it_was_measured_on(three, shown):
    for result, words in ((three, "training text"), (rc.compare(TEXTS, holdout=0.2), "held-out text")):
        for text in (shown(result), to_csv(result), to_html(result)):
            assert set(re.findall("training text|held-out text", text)) == {words}


def test_a_table_that_beats_huffman_is_said_to_save(shown):
    texts = {"en": TEXTS["en"]}
    result = rc.compare(texts, table=rc.train(texts, alphabet="tokens"))
    assert f"saves en at least {-result.worst['table']:.3f} bits a character" in wording.finding(result)
    assert "<<<" in shown(result)
    assert "left:-" not in to_html(result)


def test_savings_in_one_column_leave_the_other_bars_beside_their_figures():
    result = rc.compare(TEXTS, table=rc.Table.builtin())
    bars = re.findall(r'<td class="(\w+).*?left:([\d.]+)%;width:([\d.]+)%', to_html(result))
    assert {left for code, left, _ in bars if code != "table"} == {"0.00"}
    assert {round(float(left) + float(width)) for code, left, width in bars if code == "table"} == {100}


def test_csv_has_the_exact_figures(three):
    records = csv.DictReader(io.StringIO(to_csv(three)), quoting=csv.QUOTE_NONNUMERIC)
    for record, row in zip(records, three.scenarios, strict=True):
        assert (record["name"], record["regret_rht"]) == (row.name, row.regret["rht"])
        assert (record["under_fi"], record["lines_xz"]) == (row.under["fi"], row.lines.bytes["xz"])


def test_no_csv_cell_is_a_formula(odd):
    rows = list(csv.reader(io.StringIO(to_csv(odd))))
    assert {"'=1+1", "' @x", r"\x1b[2Jb\n"} <= {row[0] for row in rows}
    assert not [cell for row in rows for cell in row if cell.lstrip().startswith(("=", "@"))]
    assert {len(row) for row in rows} == {len(rows[0])}


def test_names_stay_text_in_the_page(odd):
    page = to_html(odd)
    assert "<b id" not in page
    assert "\x1b" not in page
    assert html.escape('<b id="x">&') in page
    assert not re.search(r"<script|<link|src=|href=|url\(|@import", page)
