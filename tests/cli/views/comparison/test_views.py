import csv
import html
import io
import re
from dataclasses import replace
from pathlib import Path

import pytest
from rich.cells import cell_len

import robustcode as rc
from robustcode.cli.views.comparison import terminal_view, wording
from robustcode.cli.views.comparison.csv_view import to_csv
from robustcode.cli.views.comparison.html_view import to_html
from robustcode.cli.views.terminal import make_console

SAMPLES = Path(__file__).parents[4] / "corpora" / "samples"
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
    def shown(comparison, encoding="utf-8", details=True):
        monkeypatch.setenv("COLUMNS", "80")
        file = io.TextIOWrapper(io.BytesIO(), encoding)
        terminal_view.show(comparison, make_console(file), details=details)
        file.seek(0)
        text = file.read()
        assert max(map(cell_len, text.splitlines())) <= 80
        return text

    return shown


def flowed(text):
    return " ".join(text.split())


def test_the_first_screen_has_the_ranking_the_regret_and_its_bound(three, shown):
    _, table, sentences = shown(three, details=False).split("\n\n")
    rows = sorted(three.scenarios, key=lambda row: row.model_share)
    for line, rank, row in zip(table.splitlines()[3:], ["1", "2-3", "2-3"], rows, strict=True):
        size = [f"{row.model_share:.1%}", f"±{100 * row.margin['model_share']:.1f}"]
        bits = (f"{x:.3f}" for x in (row.optimal, row.cost["refined"], row.regret["refined"]))
        assert line.split()[:9] == [
            rank,
            row.name,
            row.language,
            *size,
            *bits,
            f"±{row.margin['regret']:.3f}",
        ]
    assert sentences.startswith(f"Russian compresses best, to {rows[0].model_share:.1%}")
    bound = float(re.search(r"every regret below (\d\.\d+)", flowed(sentences))[1])
    assert three.lower_bound - 0.001 < bound <= three.lower_bound


def test_translations_are_ranked_by_bytes(shown):
    lines = TEXTS["en"].read_text("utf-8").splitlines()
    result = rc.compare({"long": [line + line[::-1] for line in lines], "en": lines}, parallel=True)
    first, last = result.ranked()
    text = flowed(shown(result, details=False))
    assert f"1 en English {first.model_bytes:,} 1.00 {first.optimal:.3f}" in text
    ratio = f"{last.model_bytes / first.model_bytes:.2f}"
    assert f"2 long {last.model_bytes:,} {ratio} ±{last.margin['model_ratio']:.2f}" in text
    assert f"English needs the fewest bytes. long needs {ratio} times" in text


def test_every_view_shows_a_tie_and_names_no_single_winner(shown):
    result = rc.compare({"a": TEXTS["ru"], "b": TEXTS["ru"], "c": TEXTS["en"]})
    assert re.findall(r"^(\S+) +[abc] ", shown(result, details=False), re.MULTILINE) == ["1-2", "1-2", "3"]
    assert "a and b are tied for the best" in shown(result)
    assert re.findall(r'"tied with (\w)">1–2<', to_html(result)) == ["b", "a"]
    records = {record["name"]: record for record in csv.DictReader(io.StringIO(to_csv(result)))}
    ranks = [[records[name][key] for key in ("rank", "last_rank", "tied_with")] for name in "abc"]
    assert ranks == [["1", "2", "b"], ["1", "2", "a"], ["3", "3", ""]]


def test_too_little_text_names_no_winner(shown):
    result = rc.compare({"en": "Yes.\n", "de": "Ja.\nNein.\n"}, parallel=True)
    assert "too short for a ranking." in shown(result)
    assert "may not be translations" in to_html(result).partition("<details>")[0]


def test_the_built_in_size_is_marked_where_the_table_lacks_the_language(shown):
    result = rc.compare(dict.fromkeys(["deu", "ewe", "notes"], TEXTS["en"]))
    share = f"{result.scenarios[0].builtin_share:.1%}"
    marks = re.findall(rf"^(\w+) .* ([ !?]) {share}$", shown(result), re.MULTILINE)
    assert marks == [("deu", " "), ("ewe", "!"), ("notes", "?")]


def test_counts_are_ranked_by_their_own_codes(shown):
    result = rc.compare({"flat": dict.fromkeys("abcd", 1), "text": "aaaaaaab" * 30})
    text = flowed(shown(result, details=False))
    assert "text compresses best, to 1.000 bits per character. flat is last, with 2.000." in text


@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
def test_the_widest_rankings_fit_80_columns(shown, encoding):
    texts = {"zh_Hant_TW": TEXTS["ru"], "a name that is far too long": TEXTS["ru"]}
    result = rc.compare(texts, holdout=0.3, parallel=True)
    large = {"model_bytes": 99_000_000, "text_bytes": 999_000_000, "characters": 999_000_000}
    rows = tuple(replace(row, rank=100, last_rank=200, **large) for row in result.scenarios)
    rows = tuple(replace(row, margin={**row.margin, "model_ratio": 0.1}) for row in rows)
    assert "100-200" in shown(replace(result, scenarios=rows), encoding)


def test_the_terminal_has_every_figure_and_bars_to_one_scale(three, shown):
    text = shown(three)
    row = next(row for row in three.scenarios if row.name == "ru")
    _, costs, regrets, lines, file, matrix = re.findall(r"^ru  .*", text, re.MULTILINE)
    assert costs.split()[1:6] == [f"{bits:.3f}" for bits in (row.entropy, *row.cost.values())]
    bars = re.findall(r"(\d\.\d+)\*(█+)", regrets)
    assert len(bars) == 3
    for figure, bar in bars:
        assert len(bar) == int(len(bars[0][1]) * float(figure) / float(bars[0][0]))
    for line, sizes in ((lines, row.lines), (file, row.file)):
        assert line.split()[1:] == [
            f"{n / sizes.text_bytes:.0%}" for n in (sizes.builtin, *sizes.bytes.values())
        ]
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
    held_out = rc.compare(TEXTS, holdout=0.2)
    for view, seen in ((shown, "those same texts"), (to_html, "those same texts"), (to_csv, "training text")):
        for result, words in ((three, seen), (held_out, "held-out text")):
            assert set(re.findall("those same texts|training text|held-out text", view(result))) == {words}


def test_a_table_that_beats_huffman_is_said_to_save(shown):
    texts = {"en": TEXTS["en"]}
    result = rc.compare(texts, table=rc.train(texts, alphabet="tokens"))
    assert f"{-result.worst['table']:.3f} bits per character less" in wording.cost_of_sharing(result)
    assert "<<<" in shown(result)
    assert "left:-" not in to_html(result)


def test_savings_in_one_column_leave_the_other_bars_beside_their_figures():
    result = rc.compare(TEXTS, table=rc.Table.builtin("v1"))
    page = to_html(result).partition("</header>")[2]
    bars = re.findall(r'<td class="(\w+).*?left:([\d.]+)%;width:([\d.]+)%', page)
    assert {left for code, left, _ in bars if code != "table"} == {"0.00"}
    assert {round(float(left) + float(width)) for code, left, width in bars if code == "table"} == {100}


def test_csv_has_the_exact_figures(three):
    records = csv.DictReader(io.StringIO(to_csv(three)), quoting=csv.QUOTE_NONNUMERIC)
    for record, row in zip(records, three.scenarios, strict=True):
        assert (record["name"], record["regret_rht"]) == (row.name, row.regret["rht"])
        assert (record["under_fi"], record["lines_xz"]) == (row.under["fi"], row.lines.bytes["xz"])
        assert (record["language"], record["builtin_bytes"]) == (row.language, row.builtin_bytes)
        assert (record["model_share"], record["margin_own"]) == (row.model_share, row.margin["own"])
        for name, size in row.file.bytes.items():
            assert record[f"file_{name}"] == size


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
