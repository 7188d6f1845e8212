"""A sheet with totals reads as the sheet without them, and a sheet without them loses nothing."""

import random
import string
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

import robustcode as rc
from robustcode.cli import main

ROOT = Path(__file__).parents[3]
LABELS = ["Total", "All", "Grand Total", "Kaikki", "Ukupno", "Всички", "合計", "جمع", "Σ", "samtals", ""]


def csv(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def sums(label, rows):
    return [label, *map(sum, zip(*(row[1:] for row in rows), strict=True))]


def same_with_a_note(read, with_totals, without):
    found = read(with_totals)
    assert replace(found, notes=()) == replace(read(without), notes=())
    assert "the totals" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("keys", "label"),
    [
        *(("ab", label) for label in LABELS),
        *((["apple", "pear"], label) for label in ["total", "Kaikki", "YHT.", "جمع", ""]),
        *((["Oslo", "Rome"], label) for label in ["Total", "TOTAL", "samtals", "合計", ""]),
    ],
    ids=str,
)
@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.slow
def test_totals_in_any_place_and_language(read, label, keys, place):
    clean = [["symbol", "en", "fi"], [keys[0], 80, 120], [keys[1], 15, 3]]
    with_row = [*clean[: place + 1], sums(label, clean[1:]), *clean[place + 1 :]]
    same_with_a_note(read, csv(*with_row), csv(*clean))
    for rows in (clean, with_row):
        totals = [label, *(sum(row[1:]) for row in rows[1:])]
        wide = [[*row[: place + 1], t, *row[place + 1 :]] for row, t in zip(rows, totals, strict=True)]
        same_with_a_note(read, csv(*wide), csv(*clean))


@pytest.mark.parametrize("keys", ["aeibcd", ["fig", "kiwi", "plum", "leek", "kale", "bean"]], ids=str)
@pytest.mark.parametrize(
    "labels", [("Subtotal",) * 2, ("Vokale", "Konsonanten"), ("Eka osa", "Toka osa"), ("", "")]
)
@pytest.mark.parametrize("order", ["A1B2", "A1B2T", "1A2B", "T1A2B", "1A2BT", "TA1B2", "TA1B2T", "AB12T"])
def test_subtotals(read, keys, labels, order):
    figures = [(812, 1203), (1270, 797), (697, 1082), (149, 28), (278, 31), (425, 104)]
    rows = [[key, *pair] for key, pair in zip(keys, figures, strict=True)]
    parts = {"A": rows[:3], "B": rows[3:], "T": [sums("Total", rows)]}
    parts |= {"1": [sums(labels[0], rows[:3])], "2": [sums(labels[1], rows[3:])]}
    header = ["key", "en", "fi"]
    same_with_a_note(read, csv(header, *(row for part in order for row in parts[part])), csv(header, *rows))


@pytest.mark.parametrize(
    ("content", "totals"),
    [
        ("a,5\nb,3\n", "Kaikki,8\n"),
        ("a,33.3%\nb,33.3%\nc,33.3%\n", "Ukupno,100.0%\n"),
        ("a,33\nb,33\nc,33\n", "Ukupno,100\n"),
        ("a;0,33;0,17\nb;0,33;0,17\nc;0,33;0,67\n", "Samtals;1;1\n"),
        ("one,41.2,16.7\ntwo,33.3,20.9\nsix,25.4,62.5\n", "Ukupno,100,100\n"),
        ("a,0.1\nb,0.2\n", "Ukupno,0.30000000000000004\n"),
        ("a,50\nb,25\nc,25\n", "Ukupno,100\n"),
        ("a,80,120\nb,15,3\n", "Total,95,\n"),
        ('a,800\nb,470\nc,"1,030"\n', 'Total,"2,300"\n'),
        ("x,9,4\na,80,120\ne,15,3\n", "Vokale,95,123\n"),
        ("a,80,120\nb,15,3\n", "Total,95,123\nAverage,47.5,61.5\n"),
    ],
)
def test_rounded_and_partial_totals(read, content, totals):
    same_with_a_note(read, content + totals, content)


def test_a_rare_key_is_not_lost_in_the_rounding_of_a_total(read):
    content = "the,5000,4000\nof,3011,2507\nand,1200,1900\nOslo,1,0\n"
    same_with_a_note(read, content + "Total,9212,8407\n", content)


def test_running_totals(read):
    rows = [
        ["e", 127, 127, 28.6],
        ["t", 91, 218, 49.1],
        ["a", 82, 300, 67.6],
        ["o", 75, 375, 84.5],
        ["i", 69, 444, 100],
    ]
    rows.insert(0, ["key", "en", "kumuliert", "in %"])
    same_with_a_note(read, csv(*rows), csv(*(row[:2] for row in rows)))


def test_subtotals_of_columns(read):
    same_with_a_note(
        read,
        "key,de,nl,Germanic,es,it,Romance,World\na,65,75,140,115,117,232,372\nb,19,16,35,22,9,31,66\n",
        "key,de,nl,es,it\na,65,75,115,117\nb,19,16,22,9\n",
    )


@pytest.mark.parametrize("aggfunc", ["sum", "mean"])
@pytest.mark.parametrize("values", ["n", ["n"]], ids=str)
@pytest.mark.parametrize("languages", [["en"], ["en", "fi", "sv"]], ids=str)
def test_the_margins_of_a_pandas_pivot_table(read, aggfunc, values, languages):
    pandas = pytest.importorskip("pandas")
    draw = random.Random(1).randrange
    rows = [(ch, lang, draw(1, 999)) for ch in "abcde" for lang in languages if (ch, lang) != ("c", "fi")]
    long = pandas.DataFrame(rows, columns=["ch", "lang", "n"])
    plain = long.pivot_table("n", "ch", "lang", aggfunc).to_csv()
    same_with_a_note(read, long.pivot_table(values, "ch", "lang", aggfunc, margins=True).to_csv(), plain)


@pytest.mark.parametrize("normalize", [False, "all", "index", "columns"])
def test_the_margins_of_a_pandas_crosstab(read, normalize):
    pandas = pytest.importorskip("pandas")
    draw = random.Random(2).choices
    letters, languages = draw("abcde", k=500), draw(["en", "fi", "sv"], [5, 2, 1], k=500)
    tables = [pandas.crosstab(letters, languages, margins=m, normalize=normalize) for m in (True, False)]
    same_with_a_note(read, *(table.to_csv() for table in tables))


@pytest.mark.parametrize(
    "content",
    [
        "key,x\na,5\nb,3\nc,8\n",
        "key,x,y\na,80,120\nb,15,3\nc,95,123\n",
        "key,x\na,5\nb,3\nth,8\n",
        "key,x\na,5\nb,3\nspace,8\n",
        "key,x\nthe,1234\nof,801\nand,433\n",
        "key,x,y\nfig,30,3\nkiwi,20,2\nplum,10,1\n",
        "key,x,y\npart,1,5\nwhole,2,1\ntotal,3,9\n",
        "key,x,y\na,80,120\nb,15,3\nTotal,40,7\n",
        "key,x\nthe,90\nall,50\ncat,30\ndog,20\nsum,20\nfox,7\n",
        "key,en,fi,sv\na,80,120,200\nb,15,3,19\n",
        "key,x,y\nfig,1,1\nall,1,1\nkiwi,1,1\n",
        "key,x,y,z\na,1,2,3\nb,2,2,4\n",
        "key,en,fi\na,8017,8017\nb,1513,1513\nc,977,977\n",
        "key,en,English\na,8017,8017\nb,1513,1513\nc,977,977\n",
        "key,en,fi,English,Finnish\na,8017,31,8017,31\nb,1513,77,1513,77\n",
        "key,en,gb,us\na,8017,8017,8017\nb,1513,1513,1513\n",
        csv(["key", "x"], *([f"k{n}", 2**n] for n in range(30))),
        csv(["key", "flat", "rising"], *([f"k{n}", 1, n] for n in range(1, 9))),
        csv(["key", "x", "y"], *([f"k{n}", 10**n, 10**n] for n in range(9))),
        csv(["key", "x", "y"], *([f"k{n}", 2**n, 3**n] for n in range(9))),
        csv(["key", "x"], ["last", 1], *([f"k{n}", 2**n] for n in range(30))),
        csv(["key", "x"], *([f"k{n}", round(1.618034**n / 5**0.5)] for n in range(1, 26))),
    ],
)
def test_a_sum_by_chance_is_data(read, content):
    found, lines = read(content), content.splitlines()
    assert (len(found.keys), len(found.names)) == (len(lines) - 1, lines[0].count(","))


DELTA = "word,en,fi\nalpha,400,310\nbeta,250,120\ngamma,150,70\ndelta,800,500\n"


@pytest.mark.parametrize(
    ("content", "place"),
    [
        (DELTA, "row 5 ('delta')"),
        (DELTA.title(), "row 5 ('Delta')"),
        (DELTA.upper(), "row 5 ('DELTA')"),
        (DELTA.replace("alpha", "Alpha").replace("delta", "Delta"), "row 5 ('Delta')"),
        (DELTA + "omega,77,901\n", "row 5 ('delta')"),
        ("key,x,y\na,80017,12000\nb,15013,3001\nc,95030,15001\n", "row 4 ('c')"),
        ("key,x,y\na,80,120\nb,15,3\nTotal,40,7\n", "row 4 ('Total')"),
        ("key,en,fi,sv\na,8017,1200,9217\nb,1513,31,1544\n", "column 'sv'"),
        ("key,news,chat,books\na,8017,1200,9217\nb,1513,31,1544\n", "column 'books'"),
        ("key,en,fi,Total\na,80,120,500\nb,15,3,18\n", "column 'Total'"),
        ("key,count,so far\na,9,9\nb,7,16\nc,5,21\nd,3,24\ne,2,26\n", "column 'so far'"),
    ],
)
def test_a_sum_or_a_label_alone_is_kept_with_a_warning(read, content, place):
    found, lines = read(content), content.splitlines()
    assert (len(found.keys), len(found.names)) == (len(lines) - 1, lines[0].count(","))
    assert found.warnings == found.notes
    assert f"{place} may hold totals" in found.warnings[0]


def test_a_total_does_not_take_a_sum_by_chance_with_it(read):
    assert read(DELTA + "Total,1600,1000\n").keys == ("alpha", "beta", "gamma", "delta")


@pytest.mark.parametrize("call", [rc.train, rc.compare, lambda each: rc.report(rc.Table.builtin("v1"), each)])
@pytest.mark.slow
def test_python_users_get_the_warning(tmp_path, call):
    (tmp_path / "f.csv").write_text(DELTA)
    with pytest.warns(UserWarning, match=r"f\.csv: row 5 \('delta'\)") as caught:
        call({"en": tmp_path / "f.csv"})
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("command", ["train -o t.rht", "report", "compare", "solve", "encode f.csv --corpus"])
@pytest.mark.slow
def test_commands_give_the_warning_once(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    Path("f.csv").write_text(DELTA)
    result = CliRunner().invoke(main, [*command.split(), "f.csv"])
    assert (result.exit_code, result.stderr.count("may hold totals")) == (0, 1)


def test_real_counts_have_no_totals(read):
    for path in [ROOT / "corpora/letters.csv", *sorted(ROOT.glob("corpora/counts/*.csv"))[::6]]:
        assert read(path.read_bytes()).notes == ()


def test_keys_that_can_mean_total_get_no_warning(read):
    assert read("key,x\nΑ,90\nΣ,40\nall,12\nΩ,7\n").notes == ()


@pytest.mark.slow
def test_random_word_lists_have_no_totals(read):
    rng = random.Random(3)
    for _ in range(200):
        words = {"".join(rng.choices(string.ascii_lowercase, k=5)) for _ in range(rng.randrange(3, 60))}
        words = [word.title() if rng.random() < 0.2 else word for word in sorted(words)]
        columns = rng.randrange(1, 4)
        rows = [[word, *(int(100 * rng.paretovariate(1)) for _ in range(columns))] for word in words]
        assert read(csv(*rows)).keys == tuple(words)
