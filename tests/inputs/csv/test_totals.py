"""A sheet with totals reads as the sheet without them, or is refused. A sheet without them loses nothing."""

import random
import re
import string
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from robustcode.errors import InputError

ROOT = Path(__file__).parents[3]
HEADER = ["key", "en", "fi"]


def csv(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def sums(label, rows):
    return [label, *map(sum, zip(*(row[1:] for row in rows), strict=True))]


def with_totals(label, keys, place):
    """A clean sheet, and the same with a row of totals, a column of them, and both."""
    clean = [HEADER, [keys[0], 80, 120], [keys[1], 15, 3]]
    tall = [*clean[: place + 1], sums(label, clean[1:]), *clean[place + 1 :]]

    def widened(rows):
        totals = [label, *(sum(row[1:]) for row in rows[1:])]
        return [
            [*row[: place + 1], total, *row[place + 1 :]] for row, total in zip(rows, totals, strict=True)
        ]

    return [csv(*rows) for rows in (clean, tall, widened(clean), widened(tall))]


def same_with_a_note(read, content, clean):
    found = read(content)
    assert replace(found, notes=()) == replace(read(clean), notes=())
    assert "the totals" in " ".join(found.notes)


@pytest.mark.parametrize("label", ["Total", "All", "Grand Total", "Summe", "合計", "Σ", ""])
@pytest.mark.parametrize("keys", ["ab", ["apple", "pear"]], ids=str)
def test_totals_are_skipped_in_any_place(read, label, keys):
    for place in range(3):
        clean, *sheets = with_totals(label, keys, place)
        for sheet in sheets:
            same_with_a_note(read, sheet, clean)


@pytest.mark.parametrize("label", ["Kaikki", "samtals", "جمع"])
@pytest.mark.parametrize("keys", ["ab", ["apple", "pear"]], ids=str)
def test_a_sum_under_an_unknown_label_is_refused(read, label, keys):
    for place in range(3):
        for sheet in with_totals(label, keys, place)[1:]:
            with pytest.raises(InputError, match=f"'{label}'.* may hold totals or data"):
                read(sheet)


@pytest.mark.parametrize("keys", ["aeibcd", ["fig", "kiwi", "plum", "leek", "kale", "bean"]], ids=str)
@pytest.mark.parametrize("order", ["A1B2", "A1B2T", "1A2B", "T1A2B", "A1B", "AB12T"])
def test_subtotals_are_refused(read, keys, order):
    figures = [(812, 1203), (1270, 797), (697, 1082), (149, 28), (278, 31), (425, 104)]
    rows = [[key, *pair] for key, pair in zip(keys, figures, strict=True)]
    parts = {"A": rows[:3], "B": rows[3:], "T": [sums("Total", rows)]}
    parts |= {"1": [sums("Vokale", rows[:3])], "2": [sums("Konsonanten", rows[3:])]}
    with pytest.raises(InputError, match="may hold totals"):
        read(csv(HEADER, *(row for part in order for row in parts[part])))


@pytest.mark.parametrize(
    ("content", "totals"),
    [
        ("a,33.3%\nb,33.3%\nc,33.3%\n", "Total,100.0%\n"),
        ("a,33\nb,33\nc,33\n", "Total,100\n"),
        ("a,80,120\nb,15,3\n", "Total,95,\n"),
        ('a,800\nb,470\nc,"1,030"\n', 'Total,"2,300"\n'),
    ],
)
def test_rounded_and_partial_totals(read, content, totals):
    same_with_a_note(read, content + totals, content)


def test_the_margins_of_pandas_are_skipped_if_they_are_sums_and_refused_if_they_are_means(read):
    draw = random.Random(2).choices
    letters, languages = draw("abcde", k=500), draw(["en", "fi", "sv"], [5, 2, 1], k=500)
    table = pd.crosstab(letters, languages)
    same_with_a_note(read, pd.crosstab(letters, languages, margins=True).to_csv(), table.to_csv())
    means = table.stack().reset_index(name="n").pivot_table("n", "row_0", "col_0", margins=True)
    with pytest.raises(InputError, match=r"row 7 \('All'\).*Remove totals and averages"):
        read(means.to_csv())


def test_a_running_total_is_no_scenario(read):
    rows = "e,127,127\nt,91,218\na,82,300\no,75,375\n"
    assert read("key,en,Cumulative\n" + rows).names == ("en",)
    with pytest.raises(InputError, match="'so far' is a running total"):
        read("key,en,so far\n" + rows)


def test_a_key_in_doubt_is_kept_in_the_spelling_that_the_error_gives(read):
    with pytest.raises(InputError) as caught:
        read("part,1\nwhole,2\ntotal,9\n")
    spelled = re.search(r"(U\+\w+ ?)+", str(caught.value))[0]
    assert read(f"part,1\nwhole,2\n{spelled},9\n").keys == ("part", "whole", "total")


@pytest.mark.parametrize(
    "content",
    [
        "key,x\na,5\nb,3\nc,8\n",
        "key,x\na,5\nb,3\nU+0020,8\n",
        "key,x\nSpace,8\na,5\nb,3\nc,2\nth,5\n",
        "key,x\nrain,50\nsun,25\nsnow,25\n",
        "key,x\nthe,90\nall,50\ncat,30\nsum,20\nfox,7\n",
        "key,x\nΑ,90\nΣ,40\nΩ,7\n",
        "key,en,English\na,8017,8017\nb,1513,1513\n",
    ],
)
def test_a_sum_or_a_word_by_chance_is_data(read, content):
    found, lines = read(content), content.splitlines()
    assert (len(found.keys), len(found.names)) == (len(lines) - 1, lines[0].count(","))


def test_real_counts_have_no_totals(read):
    for path in [ROOT / "corpora/letters.csv", *ROOT.glob("corpora/counts/*.csv")]:
        assert read(path.read_bytes()).notes == ()


def test_random_word_lists_lose_nothing(read):
    rng = random.Random(3)
    for _ in range(50):
        words = {"".join(rng.choices(string.ascii_lowercase, k=5)) for _ in range(rng.randrange(3, 60))}
        words = [word.title() if rng.random() < 0.2 else word for word in sorted(words)]
        rows = [[word, rng.randrange(1, 10**5)] for word in words]
        assert read(csv(["word", "n"], *rows)).keys == tuple(words)
