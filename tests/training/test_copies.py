"""Copies in a corpus cost new text little, and the copied rows stay small."""

import random
from pathlib import Path

import pytest

import robustcode as rc

SAMPLES = Path(__file__).parents[2] / "corpora" / "samples"


def halves(language):
    lines = (SAMPLES / f"{language}.txt").read_bytes().splitlines()
    return lines[::2], lines[1::2]


def size(table, rows):
    return sum(map(len, table.encode_many(rows)))


@pytest.mark.parametrize("language", ["en", "ru", "hi", "zh"])
@pytest.mark.parametrize("lines", [2, 6, 16])
def test_little_text_gives_no_worse_a_table_than_characters_do(language, lines):
    seen, new = halves(language)
    for rows in (seen[:lines], seen[:lines] * 10):
        assert size(rc.train(rows), new) <= size(rc.train(rows, alphabet="chars"), new)


@pytest.mark.parametrize("language", ["en", "ru"])
def test_copies_hardly_change_the_size_of_new_text(language):
    seen, new = halves(language)
    once = size(rc.train(seen), new)
    for rows in (seen * 2, seen * 10, sorted(seen * 10), seen + seen[:4] * 3):
        assert size(rc.train(rows), new) < 1.03 * once


@pytest.mark.parametrize("options", [{}, {"max_size": 2500}], ids=str)
def test_copied_rows_are_still_much_smaller(options):
    seen, _ = halves("en")
    table = rc.train(seen * 10, **options)
    assert size(table, seen) < 0.5 * size(rc.train(seen), seen)


def test_a_column_of_few_values_is_not_taken_for_copies():
    values = list(dict.fromkeys(b" ".join(halves("en")[0]).split()))[:30]
    for rows in (values * 50, random.Random(0).choices(values, k=600)):
        assert size(rc.train(rows, bare=True), values) <= 2 * len(values)
        assert size(rc.train(rows, bare=True), values) < 0.6 * size(rc.train(values, bare=True), values)
