"""The table that the package ships, on text that it was not trained on."""

import base64
import itertools
import json
import random
import re
import string
import unicodedata
import uuid
from pathlib import Path

import pytest

import robustcode as rc
from robustcode.codec.table import coder_of, contents_of
from tools.builtin import scripts

SAMPLES = Path(__file__).parents[2] / "corpora" / "samples"
TABLE = rc.Table.builtin("v2")


def lines(language):
    return (SAMPLES / f"{language}.txt").read_text("utf-8").splitlines()


def share(texts):
    encoded = [text.encode() for text in texts]
    return sum(map(len, TABLE.encode_many(encoded))) / sum(map(len, encoded))


def test_the_table_is_valid_and_within_its_size():
    assert rc.Table.from_bytes(TABLE.to_bytes()) == TABLE
    assert len(TABLE.to_bytes()) <= 3_500_000


@pytest.mark.parametrize("language", sorted(path.stem for path in SAMPLES.iterdir()))
@pytest.mark.parametrize("typed", [str, str.lower, str.upper])
def test_it_halves_text_that_it_never_saw(language, typed):
    assert share(list(map(typed, lines(language)))) < 0.5


def test_two_languages_in_one_message_cost_little_more_than_apart():
    draw = random.Random(0)
    languages = [lines(path.stem) for path in sorted(SAMPLES.iterdir())]
    pairs = [[draw.choice(texts).encode() for texts in draw.sample(languages, 2)] for _ in range(300)]
    for gap in (b" ", b"\n"):
        extra = [
            len(TABLE.encode(a + gap + b)) - len(TABLE.encode(a)) - len(TABLE.encode(b)) for a, b in pairs
        ]
        assert sum(extra) / len(extra) <= 3


@pytest.mark.parametrize("script", scripts.UNSEEN)
def test_a_script_with_no_training_text_still_shrinks(script):
    draw, letters = random.Random(0), scripts.characters_in(scripts.UNSEEN[script][-1:])
    texts = [" ".join("".join(draw.choices(letters, k=5)) for _ in range(5)) + "." for _ in range(50)]
    assert share(texts) <= 0.6


@pytest.mark.parametrize(
    "text",
    [
        "kya kar rahe ho bhai? kal milte hai, theek hai",
        "Ĉu vi volas trinki kafon kun mi morgaŭ posttagmeze?",
        "Бүген һава бик матур, без паркка барабыз.",
        "+44 20 7946 0958, 2031-04-17T09:41:07Z",
    ],
)
def test_it_shrinks_figures_and_languages_that_it_lacks(text):
    assert share([text]) < 0.7


@pytest.mark.parametrize("language", sorted(path.stem for path in SAMPLES.iterdir()))
def test_a_long_text_gets_the_code_of_its_language(language):
    """No trial corrects the router there."""
    first, *rest = coder_of(TABLE).plan("\n".join(lines(language)).encode())
    assert TABLE.groups[first.opening.code] == (language,)
    assert not any(span.opening for span in rest)


def test_no_code_names_a_handle_or_leaves_the_fast_loop_of_the_decoder():
    for number in range(1, len(TABLE.groups)):
        code = contents_of(TABLE).code(number, keep=False)
        assert {character.encode() for character in string.printable[:95]} <= set(code.symbols)
        assert max(code.lengths) <= 19
        assert not re.search(rb"@\w", b"\0".join(code.symbols))


@pytest.mark.parametrize("language", sorted(path.stem for path in SAMPLES.iterdir()))
def test_it_is_no_worse_than_v1(language):
    texts = [line.encode() for line in lines(language)]
    sizes = [sum(map(len, table.encode_many(texts))) for table in (TABLE, rc.Table.builtin("v1"))]
    assert sizes[0] <= sizes[1]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Видимо се сутра ујутру испред школе.", "sr"),
        ("Gde si bio juče posle podne, ceo dan te čekam?", "sr-Latn"),
        ("Ertaga ertalab maktab oldida ko‘rishamiz.", "uz"),
        ("Эртага эрталаб мактаб олдида кўришамиз.", "uz-Cyrl"),
        (unicodedata.normalize("NFD", "Hôm nay trời đẹp quá, chúng ta đi chơi nhé."), "vi-NFD"),
        (unicodedata.normalize("NFD", "오늘 날씨가 정말 좋네요."), "ko-NFD"),
    ],
)
def test_a_second_spelling_has_its_own_code(text, code):
    assert [TABLE.groups[span.opening.code] for span in coder_of(TABLE).plan(text.encode())] == [(code,)]
    assert share([text]) < 0.45


def words_of(letters):
    every = map("".join, itertools.product(string.ascii_lowercase, repeat=letters))
    return [typed(word) for word in every for typed in (str, str.capitalize, str.upper)]


@pytest.mark.parametrize("letters", [2, 3])
def test_no_word_of_two_or_three_letters_grows(letters):
    assert max(map(len, TABLE.encode_many(word.encode() for word in words_of(letters)))) <= letters


DRAW = random.Random(0)
KINDS = {
    "runs of a sign": [sign * DRAW.randint(2, 48) for sign in string.punctuation],
    "runs of a letter": [letter * DRAW.randint(2, 48) for letter in string.ascii_letters + "жЯñهあ"],
    "runs of an emoji": [chr(point) * DRAW.randint(1, 24) for point in range(0x1F600, 0x1F650)],
    "hex": [case(DRAW.randbytes(size).hex()) for size in range(4, 33) for case in (str, str.upper)],
    "UUIDs": [str(uuid.UUID(bytes=DRAW.randbytes(16), version=4)) for _ in range(30)],
    "base64": [base64.b64encode(DRAW.randbytes(size)).decode() for size in range(16, 48)],
    "time stamps": [
        f"20{n + 10}-{n % 12 + 1:02}-{n:02}T{n % 24:02}:{2 * n:02}:17.{n * 37:03}Z" for n in range(1, 27)
    ],
    "digits": [
        "".join(chr(zero + DRAW.randrange(10)) for _ in range(10)) for zero in (0x660, 0x966, 0xE50, 0xFF10)
    ],
    "escapes": [json.dumps(line[:30]) for language in ("ru", "zh", "el") for line in lines(language)[:5]],
}


@pytest.mark.parametrize("kind", KINDS)
def test_no_odd_message_grows_and_each_kind_shrinks(kind):
    assert [text for text in KINDS[kind] if share([text]) > 1] == []
    assert share(KINDS[kind]) < (0.85 if kind == "base64" else 0.65)
