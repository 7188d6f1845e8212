"""The rows of `pack -v`."""

import random

import pytest

import robustcode as rc
from robustcode.cli.views.message import Row, code_name, rows
from tests.codec.generators import ROOT, random_table, random_text

V1 = rc.Table.builtin("v1")


def rows_of(text, table=V1):
    return rows(table, text.encode(), table.encode(text.encode()))


def test_the_example_of_the_format():
    assert rows_of("Bananas.", rc.Table.load(ROOT / "tests/frozen/tables/example.rht")) == [
        Row("(opening)", "English", 1, 'capital first, ends with "."'),
        Row('" b"', "English", 2),
        Row('"an"', "English", 1),
        Row('"an"', "English", 1),
        Row('"a"', "English", 3),
        Row('"s"', "", 14, "escape to plain bytes"),
        Row("(padding)", "", 2, "fills the last byte"),
    ]


def test_each_symbol_has_its_own_language():
    found = rows_of("Hyvää yötä! Καληνύχτα σε όλους 🦉")
    assert list(dict.fromkeys(row.language for row in found if row.language)) == [
        "Finnish",
        "Greek",
        "any language",
    ]
    assert [row.note for row in found if row.symbol == "(switch)"] == ['adds " "']


def test_a_stored_text_and_an_empty_one():
    assert [(row.symbol, row.bits) for row in rows_of("ÿ")] == [("(stored)", 8), ('"ÿ"', 16)]
    assert rows_of("") == []


@pytest.mark.parametrize("seed", range(30))
def test_the_rows_account_for_every_bit(seed):
    data, symbols = random_table(seed)
    table, rng = rc.Table.from_bytes(data), random.Random(seed)
    for size in (1, 20, 200, 5000):
        text = random_text(rng, symbols, size)
        message = table.encode(text)
        spent = sum(row.bits for row in rows(table, text, message) if row.symbol != "(padding)")
        assert -(-spent // 8) == len(message)


def test_a_code_of_many_scenarios_names_the_first_few():
    table = rc.train(dict.fromkeys(["de", "en", "fi", "my notes", "ru"], "abc"), codes=1)
    assert code_name(table, 0) == "German, English, Finnish and 2 more"
