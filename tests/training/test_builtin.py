import random
import re
import shutil
from pathlib import Path

import pytest
import unishox2

import robustcode as rc
from robustcode.training.builtin import recipe, scripts, spelling
from robustcode.training.builtin.handles import ordinary_words, thin_out_handles

SAMPLES = Path(__file__).parents[2] / "corpora" / "samples"
TABLE = rc.Table.builtin("v1")


def lines(language):
    return (SAMPLES / f"{language}.txt").read_text("utf-8").splitlines()


def share(texts):
    encoded = [text.encode() for text in texts]
    return sum(map(len, TABLE.encode_many(encoded))) / sum(map(len, encoded))


def test_the_table_is_valid_and_within_its_size():
    assert rc.Table.from_bytes(TABLE.to_bytes()) == TABLE
    assert len(TABLE.to_bytes()) <= 1_500_000


@pytest.mark.parametrize("language", sorted(path.stem for path in SAMPLES.iterdir()))
@pytest.mark.parametrize("typed", [str, str.lower, str.upper])
def test_it_beats_unishox2_on_text_that_it_never_saw(language, typed):
    texts = list(map(typed, lines(language)))
    theirs = sum(len(unishox2.compress(text)[0]) for text in texts) / len("".join(texts).encode())
    assert share(texts) < 0.85 * theirs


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
def test_it_beats_unishox2_on_figures_and_on_languages_that_it_lacks(text):
    assert len(TABLE.encode(text.encode())) < len(unishox2.compress(text)[0])


@pytest.mark.parametrize("language", sorted(path.stem for path in SAMPLES.iterdir()))
def test_a_long_text_gets_the_code_of_its_language(language):
    """No trial corrects the router there."""
    first, *rest = TABLE._coder.plan("\n".join(lines(language)).encode())
    assert TABLE.groups[first.opening.code] == (language,)
    assert not any(span.opening for span in rest)


def test_every_code_can_type_and_none_names_a_handle():
    for number in range(1, len(TABLE.groups)):
        code = TABLE._contents.code(number, keep=False)
        lengths = dict(zip(code.symbols, code.lengths, strict=True))
        needed = [*"0123456789@#:\nAZaz😂", "\r\n", " https://", ":30"]
        assert max(lengths[symbol.encode()] for symbol in needed) <= 16
        assert not re.search(rb"@\w", b"\0".join(code.symbols))


def test_what_may_be_a_handle_stands_only_once():
    chat = [
        *["[quibbler]: lol\n"] * 7,
        "hello Zorblat, lol\n",
        "Zorblat: hello KX9ABC lol\n",
        "kx9abc at 5pm lol\n",
        "@zorblat hello at 5pm\n",
    ]
    thinned = "".join(thin_out_handles(chat, ordinary_words("hello at home"))).lower()
    counts = {"zorblat": 1, "kx9abc": 1, "quibbler": 1, "hello": 3, "lol": 10, "5pm": 2}
    assert {word: thinned.count(word) for word in counts} == counts


def test_other_spellings():
    assert spelling.to_latin("Љубав и џем", spelling.SERBIAN) == "Ljubav i džem"
    assert spelling.to_cyrillic("Ljubav i džem", spelling.SERBIAN) == "Љубав и џем"
    assert spelling.uzbek_in_cyrillic("O‘zbekiston, eshik, yo‘l, yer") == "Ўзбекистон, эшик, йўл, ер"
    assert spelling.without_accents("Zażółć gęślą") == "Zazolc gesla"


def test_the_recipe_builds_a_table_from_a_folder_of_text(tmp_path, monkeypatch):
    monkeypatch.setattr(scripts, "UNSEEN", {"Thaana": scripts.UNSEEN["Thaana"]})
    monkeypatch.setattr(scripts, "REST", {"el": scripts.REST["el"]})
    stand_ins = {
        "train/en/a.txt": "en",
        "train/hr/a.txt": "fi",
        "train/sr/a.txt": "ru",
        "train/uz/a.txt": "it",
    }
    for path, language in (
        stand_ins | {"train-chat/latin.txt": "de", "train-chat/cyrillic.txt": "el"}
    ).items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(SAMPLES / f"{language}.txt", tmp_path / path)
    table = recipe.build(tmp_path)
    assert set(table.groups[0]) == {
        *("en", "hr", "sr", "uz", "uz-Cyrl", "chat-cyrillic", "chat-latin", "figures"),
        *("any-cyrillic", "any-latin", "Thaana", "script of el"),
    }
    message = lines("fi")[0].encode()
    assert len(table.encode(message)) < 0.6 * len(message)
    shutil.rmtree(tmp_path / "train" / "sr")
    with pytest.raises(rc.InputError, match="no text for sr"):
        recipe.build(tmp_path)
