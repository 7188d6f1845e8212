import math
import random
import textwrap
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate
from pathlib import Path
from statistics import fmean

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustcode as rc
from robustcode.analysis.comparison import parts, ranking
from robustcode.analysis.comparison.intervals import DRIFT, learning_margin, margin, paired_margin, student_t
from robustcode.inputs.scenarios import read_scenarios

SAMPLES = Path(__file__).parents[3] / "corpora" / "samples"
WORDS = {
    name: list(dict.fromkeys((SAMPLES / f"{name}.txt").read_text("utf-8").split()))[:200]
    for name in ("en", "ru")
}
ZIPF = list(accumulate(1 / rank for rank in range(1, 201)))


def sentences(count, seed, language="en"):
    """Random words of a language. With one seed, two languages are translations word by word."""
    draw = random.Random(seed)
    lengths = [draw.randint(2, 25) for _ in range(count)]
    return [" ".join(draw.choices(WORDS[language], cum_weights=ZIPF, k=length)) for length in lengths]


def compared(texts, **options):
    return {row.name: row for row in rc.compare(texts, details=False, **options).scenarios}


def read(reader, texts):
    with ThreadPoolExecutor(1) as pool:
        return reader({each.name: each for each in read_scenarios(texts)}, pool, binary=False).by_name


@pytest.mark.parametrize("letters", ["ab", "абвгдежз", "".join(map(chr, range(0x4E00, 0x4E40)))])
def test_random_text_costs_a_little_more_than_its_entropy(letters):
    text = "".join(random.Random(0).choices(letters, k=40_000))
    assert 1 < compared({"a": text})["a"].model_bits / math.log2(len(letters)) < 1.06


@pytest.mark.parametrize("count", [1000, 34_000], ids=["few", "more than a tree holds"])
def test_a_text_pays_for_naming_its_characters(count):
    points = random.Random(0).sample(range(0x20000, 0x100000), count)
    row = compared({"a": "".join(map(chr, points))})["a"]
    assert row.model_bits > math.log2(0x100000 - 0x20000 - count)  # no code can do with less


def test_a_language_is_not_better_for_being_known():
    lines = sentences(200, 0)
    cipher = str.maketrans("abcdefghijklmnopqrstuvwxyz", "zyxwvutsrqponmlkjihgfedcba")
    rows = compared({"en": lines, "unknown": [line.translate(cipher) for line in lines]}, parallel=True)
    assert rows["unknown"].builtin_bytes > 2 * rows["en"].builtin_bytes
    assert rows["unknown"].model_bytes == pytest.approx(rows["en"].model_bytes, rel=0.02)


def test_a_longer_text_does_not_win_by_its_length():
    long, short = sentences(3000, 1), sentences(100, 2)
    rows = compared({"long": long, "short": short})
    assert rows["long"].tied_with == ("short",)
    assert rows["long"].margin["model_share"] < rows["short"].margin["model_share"]
    assert compared({"long": long})["long"].model_share < 0.8 * rows["long"].model_share


def test_intervals_hold_as_often_as_they_claim_on_halves_of_a_text():
    gaps = []
    for seed in range(200):
        lines = sentences(120, seed)
        halves = read(ranking.read_stretches, {"a": lines[:60], "b": lines[60:]}).values()
        a, b = (half.bits.sum() / half.characters.sum() for half in halves)
        gaps.append(abs(a - b) / math.hypot(*(learning_margin(h.bits, h.characters) for h in halves)))
    # These sentences do not drift. So the intervals should hold, but not always, without the room for that.
    assert 0.92 <= fmean(gap <= 1 / DRIFT for gap in gaps) < 1


def test_paired_intervals_hold_as_often_as_they_claim():
    pairs = [
        read(ranking.read_translations, {name: sentences(64, seed, name) for name in WORDS})
        for seed in range(200)
    ]
    ratios = np.array([pair["ru"].bits.sum() / pair["en"].bits.sum() for pair in pairs])
    margins = np.array([paired_margin(pair["ru"].bits, pair["en"].bits) for pair in pairs]) / DRIFT
    assert fmean(abs(ratios - ratios.mean()) <= margins) >= 0.92
    # Translations of so few lines still learn at different speeds, which widens the interval.
    assert np.median(margins) < 5 * ratios.std()


@pytest.mark.parametrize("interval", [margin, paired_margin])
def test_intervals_hold_where_the_text_drifts(interval):
    """The parts are fractional Gaussian noise around 1, with a Hurst exponent of 0.65."""
    apart = abs(np.arange(8)[:, None] - np.arange(8))
    covariance = ((apart + 1) ** 1.3 - 2 * apart**1.3 + abs(apart - 1) ** 1.3) / 2
    texts = np.random.default_rng(0).multivariate_normal(np.ones(8), covariance / 100, 3000)
    assert 0.93 < fmean(abs(bits.mean() - 1) <= interval(bits, np.ones(8)) for bits in texts) < 0.97


def test_a_plain_margin_is_students_interval_of_the_mean_with_room_for_drift():
    values = np.random.default_rng(0).normal(5, 1, 8)
    students = 2.365 * values.std(ddof=1) / math.sqrt(8)
    assert margin(values, np.ones(8)) == pytest.approx(1.46 * students, rel=0.002)
    assert [student_t(5), student_t(6)] == pytest.approx([2.571, 2.447], rel=0.002)  # from printed tables


def test_the_margin_of_a_code_shrinks_with_the_text_and_is_the_same_under_its_table():
    texts = {"en": sentences(100, 0), "ru": sentences(10_000, 0, "ru")}
    rows, given = compared(texts), compared(texts, table=rc.train(texts, alphabet="chars"))
    for key in ("own", "shared", "regret"):
        assert 0 < rows["ru"].margin[key] < rows["en"].margin[key] / 3
        assert given["en"].margin[key] == pytest.approx(rows["en"].margin[key])


def test_pairing_finds_a_difference_that_the_same_lines_in_another_order_hide():
    lines = sentences(160, 0)
    lines.sort(key=len)
    wordy = [f"{line} {line[: len(line) // 12][::-1]}" for line in lines]
    assert compared({"a": lines, "b": wordy}, parallel=True)["b"].rank == 2
    assert compared({"a": lines, "b": wordy[::-1]}, parallel=True)["b"].tied_with == ("a",)


def test_blank_lines_and_a_missing_line_end_do_not_upset_the_pairing():
    lines = sentences(40, 0)
    result = rc.compare({"a": "\n".join(lines), "b": "\n" + "\n\n".join(lines) + "\n \n"}, parallel=True)
    assert result.notes == ()
    assert max(row.margin["model_ratio"] for row in result.scenarios) < 0.02


def test_a_translation_that_lacks_many_lines_is_not_ranked():
    lines = sentences(100, 0)
    result = rc.compare({"half": lines[:50], "most": lines[:95], "whole": lines}, parallel=True)
    assert [(row.name, row.rank) for row in result.ranked()] == [("most", 1), ("whole", 1), ("half", None)]
    assert result.ranked()[0].model_ratio == 1
    assert "lines is 95, but half has 50, whole has 100" in result.notes[0]
    assert result.notes[1].startswith("Not ranked")


def test_among_translations_that_go_line_for_line_a_few_missing_lines_count():
    lines = sentences(100, 0)
    rows = compared({"a": lines, "b": lines, "cut": lines[:95]}, parallel=True)
    assert [rows[name].rank for name in ("a", "b", "cut")] == [1, 1, None]


def test_a_wordy_translation_cannot_hide_its_missing_lines():
    lines = sentences(100, 0)
    wordy = [f"{line} {line[: len(line) // 5][::-1]}" for line in lines[:80]]
    assert compared({"a": lines, "b": lines, "wordy": wordy}, parallel=True)["wordy"].rank is None


LAYOUTS = {
    "lines": "\n".join,
    "one paragraph": " ".join,
    "wrapped": lambda lines: textwrap.fill(" ".join(lines), 40),
    "joined in twos": lambda lines: "\n".join(map(" ".join, zip(lines[::2], lines[1::2], strict=True))),
}


@pytest.mark.parametrize("second", LAYOUTS)
@pytest.mark.parametrize("first", LAYOUTS)
def test_translations_are_ranked_whatever_their_line_breaks(first, second):
    lines = sentences(40, 0)
    wordy = [f"{line} {line[: len(line) // 6][::-1]}" for line in lines]
    texts = {"a": LAYOUTS[first](lines), "b": LAYOUTS[second](lines), "wordy": LAYOUTS["lines"](wordy)}
    rows = compared(texts, parallel=True).values()
    assert [(row.rank, row.last_rank) for row in rows] == [(1, 2), (1, 2), (3, 3)]


def test_one_sentence_in_each_language_is_ranked():
    texts = {
        "en": "The train to the airport leaves every ten minutes.",
        "zh": "开往机场的火车每十分钟发一班车请提前到站等候",
    }
    assert all(row.rank and "model_ratio" in row.margin for row in compared(texts, parallel=True).values())


def test_a_tiny_text_is_not_ranked_and_changes_no_other_figure():
    texts = {name: sentences(50, 0, name) for name in WORDS}
    result = rc.compare(texts | {"tiny": "a" * 150})
    assert (result.ranked()[-1].name, result.ranked()[-1].rank, result.ranked()[-1].margin) == (
        "tiny",
        None,
        {},
    )
    assert result.ranked()[0].model_share == compared(texts)["ru"].model_share


def test_a_rank_counts_those_that_are_surely_ahead_and_surely_behind():
    rows = compared(
        {f"t{seed}": [line + "x" * 3 * seed for line in sentences(60, seed)] for seed in range(10)}
    ).values()
    assert len({(row.rank, row.last_rank) for row in rows}) > 3
    for row in rows:
        gaps = [
            (other.model_share - row.model_share)
            / math.hypot(*(r.margin["model_share"] for r in (row, other)))
            for other in rows
        ]
        assert (row.rank, row.last_rank) == (1 + sum(gap < -1 for gap in gaps), sum(gap <= 1 for gap in gaps))


def test_equal_counts_are_tied():
    rows = compared({"a": Counter("aab"), "b": Counter("xxy"), "c": Counter("abcd")}).values()
    assert [(row.rank, row.last_rank) for row in rows] == [(1, 2), (1, 2), (3, 3)]


@given(st.text("aé語\n ", min_size=30, max_size=300), st.integers(1, 5))
def test_parts_are_of_the_text_however_it_is_read(text, count):
    (scenario,) = read_scenarios({"a": text})
    alphabet, length = parts.Alphabet(scenario, binary=False), len(text) // 5
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parts, "PIECE_BYTES", 7)
        lines = parts.count_lines(scenario)
        assert lines == sum(bool(line.strip()) for line in text.split("\n"))
        assert b"".join(parts.by_lines(scenario, lines)) == text.encode()
        whole = np.concatenate(list(parts.by_characters(scenario, alphabet)))
        assert "".join(map(chr, alphabet.points[whole])) == text
        found = list(parts.stretches(scenario, alphabet, length, count))
    step = (len(text) - length) // max(count - 1, 1)
    assert ["".join(map(chr, alphabet.points[places])) for places in found] == [
        text[at * step :][:length] for at in range(count)
    ]
