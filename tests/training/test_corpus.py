"""Tokens are learned from a text in the form that the encoder will give it."""

import random
from pathlib import Path

import pytest

import robustcode as rc

SAMPLES = Path(__file__).parents[2] / "corpora" / "samples"


def lines_of(language, count=400):
    words = [word for word in (SAMPLES / f"{language}.txt").read_text("utf-8").split() if word.isalpha()]
    draw = random.Random(0)
    return [" ".join(draw.choices(words[:60], k=7)).lower() for _ in range(count)]


def size(lines, *others, **options):
    """The bytes of the last quarter of the lines, under a table that was trained on the rest."""
    cut = len(lines) * 3 // 4
    texts = {str(i): "\n".join(each) + "\n" for i, each in enumerate([lines[:cut], *others])}
    table = rc.train(texts, **{"alphabet": "tokens"} | options)
    return sum(len(table.encode(line.encode())) for line in lines[cut:])


@pytest.mark.parametrize("language", ["en", "ru"])
@pytest.mark.parametrize("case", [str.upper, str.title, str.capitalize])
@pytest.mark.parametrize("shape", ["{}", " {}."])
def test_tokens_are_as_good_in_any_letter_case(language, case, shape):
    lines = lines_of(language)
    plain = size([shape.format(line) for line in lines])
    # No opening swaps a capital that stands after a space, so each first word needs a second token.
    most = 1.15 if (shape, case) == (" {}.", str.capitalize) else 1.02
    assert size([shape.format(case(line)) for line in lines]) < most * plain


@pytest.mark.parametrize("options", [{}, {"codes": 2}, {"max_size": 1500}], ids=str)
def test_capitals_beside_another_scenario(options):
    lines, english = lines_of("ru"), lines_of("en")
    assert size([line.upper() for line in lines], english, **options) < 1.06 * size(lines, english, **options)


def test_a_script_that_is_only_in_capitals_among_small_letters():
    lines = lines_of("en") + [line.upper() for line in lines_of("ru", 150)]
    random.Random(0).shuffle(lines)
    assert size(lines) < 0.6 * size(lines, alphabet="chars")


@pytest.mark.parametrize(("shape", "most"), [("{}", 10**6), ("{:08X}", 1 << 32), ("A{}", 999), ("{:c}K", 91)])
@pytest.mark.parametrize("others", [[], [lines_of("en")]], ids=["alone", "with English"])
def test_short_fields_are_not_much_worse_than_with_characters(shape, most, others):
    draw = random.Random(0)
    lines = [shape.format(draw.randrange(65, most)) for _ in range(800)]
    assert size(lines, *others) < 1.08 * size(lines, *others, alphabet="chars")
