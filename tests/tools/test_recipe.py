import re
import shutil
from collections import Counter
from pathlib import Path

import pytest

import robustcode as rc
from robustcode.training.corpus import Pieces
from robustcode.training.vocabulary.symbols import Symbols
from robustcode.training.vocabulary.tokenized import Tokenized
from tools.builtin import kinds, recipe, scripts, spelling
from tools.builtin.handles import ordinary_words, thin_out_handles, thin_out_names
from tools.builtin.material import expected_counts
from tools.builtin.patterns import FIELDS, made_up_lines
from tools.builtin.sources import Language, read_languages
from tools.builtin.wordlists import as_pieces, checked_words

SAMPLES = Path(__file__).parents[2] / "corpora" / "samples"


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


def test_a_name_or_tag_in_posts_stands_only_once():
    posts = ["Quorbel is late #quorbelgate\n", "so late, Quorbel\n", "Late again #quorbelgate\n"]
    thinned = "".join(thin_out_names(posts, set())).lower()
    assert (thinned.count("quorb"), thinned.count("late")) == (1, 3)


def test_a_word_list_loses_its_names_and_its_foreign_and_damaged_words():
    text = ["der Hund von Oskar sieht eine Zeitung und schläft\n"]
    listed = Counter({"hund": 90, "und": 80, "leitung": 20, "okay": 9, "schlÃ¤ft": 5, "sehen": 30})
    languages = {"de": Language({"web": text}, listed), "en": Language({}, Counter({"okay": 1}))}
    assert set(checked_words("de", languages)) == {" Hund", " und", " Leitung", " sehen"}
    languages["nl"] = Language({"web": ["de hond van Oskar\n"]}, Counter({"hond": 5, "oskar": 3}))
    assert set(checked_words("nl", languages)) == {" hond"}


def test_listed_words_count_as_often_as_the_list_says():
    pieces = as_pieces({" aa": (800, 0.8), " bb": (100, 0.1), " cc": (2, 0.002)}, size=3000)
    weights = {piece.data: piece.weight for piece in pieces}
    assert weights[b" aa"] == pytest.approx(8 * weights[b" bb"])
    assert 3 * sum(weights.values()) == pytest.approx(3000, rel=0.2)
    assert [piece.sightings for piece in pieces if piece.data == b" cc"] == [2]


def test_what_a_token_loses_in_new_text_goes_to_the_symbols_that_stand_in_for_it():
    symbols = Symbols.of({b"a", b"b", b"ab"})
    expected = expected_counts(Tokenized(symbols, [Pieces([b"abab", b"b"])]), discount=0.5)
    assert dict(zip(symbols.to_list(), expected, strict=True)) == {b"a": 0.5, b"ab": 1.5, b"b": 1.5}


def test_patterns_repeat_and_nest_their_fields():
    made = made_up_lines("line", 200, {"line": ["`inner*2`:`d*1-3`"], "inner": ["`X`-"]})
    assert all(re.fullmatch(r"([0-9A-F]-){2}:\d{1,3}\n", line) for line in made)
    assert {len(line) for line in made} == {7, 8, 9}
    assert FIELDS["zone"].count("Z") == 3


@pytest.fixture
def data(tmp_path):
    stand_ins = {
        "train/en/web": "en",
        "train-more/hr/ud": "fi",
        "train/sr/voice": "ru",
        "train/uz/voice": "it",
    }
    for name, language in (stand_ins | {"train-chat/latin": "de", "train-chat/cyrillic": "ru"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(SAMPLES / f"{language}.txt", tmp_path / f"{name}.txt")
    (tmp_path / "words").mkdir()
    (tmp_path / "words" / "hr.txt").write_text("talossamme 900\n")
    return tmp_path


def test_the_recipe_builds_a_table_from_a_folder_of_text(data, monkeypatch):
    monkeypatch.setattr(scripts, "UNSEEN", {"Syriac": scripts.UNSEEN["Syriac"]})
    monkeypatch.setattr(scripts, "REST", {"el": scripts.REST["el"]})
    monkeypatch.setattr(kinds, "_LINES", 100)
    table = recipe.build(data)
    assert set(table.groups[0]) > {
        *("en", "hr", "sr", "sr-Latn", "uz", "uz-Cyrl", "chat-cyrillic", "chat-latin", "replies", "JSON"),
        *("any-cyrillic", "any-latin", "Syriac", "script of el"),
    }
    message = (SAMPLES / "fi.txt").read_bytes().splitlines()[0]
    assert len(table.encode(message)) < 0.6 * len(message)
    assert len(table.encode(b"ok")) == 2


def test_missing_or_damaged_text_is_named(data):
    (data / "words" / "hr.txt").write_text("no count\n")
    with pytest.raises(rc.InputError, match=r"hr\.txt: each line must be a word"):
        read_languages(data)
    shutil.rmtree(data / "train" / "sr")
    with pytest.raises(rc.InputError, match="no text for sr"):
        read_languages(data)
