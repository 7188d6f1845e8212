import gzip
import os
import pickle
import subprocess
import sys
import tracemalloc
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import robustcode as rc
from robustcode.errors import InputError
from robustcode.inputs.scenarios import count, read_scenarios
from robustcode.inputs.sources import find_scenarios

texts = st.text(st.characters(codec="utf-8", exclude_characters="\r\ufeff"), min_size=1)


def read(source, **options):
    return read_scenarios({"x": source}, **options)[0]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(contents):
        for name, text in contents.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_bytes(
                gzip.compress(text.encode()) if name.lower().endswith("gz") else text.encode()
            )

    return write


def found(*arguments):
    return {each.name: each.counts for each in read_scenarios(find_scenarios(arguments))}


@given(texts)
def test_counts_agree_with_a_counter(text):
    scenario = read(text)
    assert scenario.counts == Counter(character.encode() for character in text)
    assert (scenario.size, scenario.has_text, scenario.counted) == (len(text.encode()), True, True)
    assert (scenario.notes, scenario.rows, scenario.sampled) == ((), (), False)


@given(texts, st.integers(4, 40))
def test_pieces_are_full_and_cut_between_characters(text, size):
    pieces = list(read(text).pieces(size))
    assert "".join(piece.decode() for piece in pieces) == text
    assert all(size - 4 < len(piece) <= size for piece in pieces[:-1])
    assert 0 < len(pieces[-1]) <= size
    assert (len(pieces) == 1) == (len(text.encode()) <= size)


def test_a_piece_must_hold_a_character():
    with pytest.raises(ValueError, match="at least 4"):
        read("text").pieces(3)


@pytest.mark.filterwarnings("ignore:.*looks like the name of a file")  # a random text may
@given(st.lists(texts | st.just(""), max_size=4), texts, st.sampled_from(["chars", "bytes"]))
def test_the_counts_of_shards_add_up_to_the_whole(shards, last, alphabet):
    shards = [*shards, last]
    assume(not any(map(os.path.isfile, shards)))
    total = sum((count(shard, alphabet=alphabet) for shard in shards), Counter())
    binary = alphabet == "bytes"
    assert read(total, binary=binary).counts == read("".join(shards), binary=binary).counts


def test_count_refuses_what_cannot_be_added():
    with pytest.raises(InputError, match="shares"):
        count({"a": 0.5, "b": 0.25})
    with pytest.raises(ValueError, match="'chars' or 'bytes'"):
        count("text", alphabet="tokens")


def test_counting_and_sampling_stream(files):
    files({"big.txt.gz": "Ein Satz über nichts.\n" * 1_000_000})
    tracemalloc.start()
    scenario = read(Path("big.txt.gz"), sample_bytes=1 << 19)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert scenario.counts["ü".encode()] == 1_000_000
    assert peak < scenario.size / 3


def test_a_lone_folder_stands_for_its_entries(files):
    files({"c/en.TXT.GZ": "e", "c/fi.CSV": "f,2", "c/pt.br/1.txt": "p", "c/pt.br/more/2.txt": "t"})
    files({"c/.DS_Store": "x", "c/Thumbs.db": "x", "c/pt.br/.git/HEAD": "x", "other.txt": "o"})
    assert found("c") == {"en": {b"e": 1}, "fi": {b"f": 2}, "pt.br": {b"p": 1, b"t": 1}}
    whole = {b"e": 1, b"f": 2, b"p": 1, b"t": 1}
    assert found("other.txt", "c/") == {"other": {b"o": 1}, "c": whole}
    assert found("all=c") == {"all": whole}


def test_a_folder_is_joined_in_sorted_order_despite_a_loop(files):
    files({"c/b.txt": "\ufeffthree", "c/a/2.txt": "two", "c/a/1.txt": "one"})
    Path("c/a/up").symlink_to("..")
    scenario = read(Path("c"), sample_bytes=14)
    assert scenario.rows == (b"one", b"two", b"three")
    assert list(scenario.pieces(11)) == [b"onetwothree"]


def test_a_lone_csv_stands_for_its_columns(files):
    files({"f.csv": "symbol,en,fi\na,1,0\nä,0,3\n", "ru.txt": "я"})
    assert found("f.csv") == {"en": {b"a": 1}, "fi": {"ä".encode(): 3}}
    assert found("en=f.csv", "ru.txt")["en"] == {b"a": 1}
    with pytest.raises(InputError, match=r"2 columns.*en=f\.csv"):
        found("f.csv", "ru.txt")


def test_a_path_that_exists_may_hold_an_equals_sign(files):
    files({"lang=en.txt": "e"})
    assert list(found("lang=en.txt", "x=lang=en.txt")) == ["lang=en", "x"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a/en.txt", "b/en.txt.gz"], r"named 'en': a.en\.txt and b.en\.txt\.gz"),
        (["a/en.txt", "empty.txt"], "scenario 'empty' is empty"),
        (["hidden"], "hidden holds no scenarios"),
        (["x=hidden"], "scenario 'x' is empty"),
        (["x=missing.txt"], r"missing\.txt: no such file"),
        (["x="], "neither a file nor NAME=PATH"),
        (["long.csv"], r"long\.csv: .* has 17 bytes"),
    ],
)
def test_unusable_arguments_are_explained(files, arguments, message):
    files({"a/en.txt": "a", "b/en.txt.gz": "b", "empty.txt": "\ufeff", "hidden/.keep": "x"})
    files({"long.csv": "x" * 17 + ",1"})
    with pytest.raises(InputError, match=message):
        found(*arguments)


@pytest.mark.skipif(sys.platform == "win32", reason="needs /dev/stdin")
def test_standard_input_is_a_scenario():
    script = (
        "from robustcode.inputs.scenarios import read_scenarios\n"
        "from robustcode.inputs.sources import find_scenarios\n"
        "[s] = read_scenarios(find_scenarios(['-']))\n"
        "print(s.name, s.size, *s.pieces(9))"
    )
    done = subprocess.run([sys.executable, "-c", script], input=b"hi\r\n", capture_output=True, check=True)
    assert done.stdout == b"stdin 3 b'hi\\n'\n"


def test_shares_are_scaled_exactly(files):
    files({"f.csv": "a;10%\nb;25%\nc;0%\nth;12,5%\n"})
    for source in (Path("f.csv"), {"a": 0.1, b"b": Fraction(1, 4), "c": np.int64(0), "th": Decimal("0.125")}):
        scenario = read(source)
        assert scenario.counts == {b"a": 4, b"b": 10, b"th": 5}
        assert (scenario.counted, scenario.has_text, list(scenario.pieces(9))) == (False, False, [])


def test_counts_of_characters_give_the_counts_of_their_bytes():
    assert read(Counter("süß ü"), binary=True).counts == read("süß ü", binary=True).counts


def test_names_of_characters_count_only_among_characters(files):
    files({"letters.csv": "a,1\nSpace,2\n\\n,7\n", "words.csv": "time,1\nspace,2\n"})
    assert found("letters.csv", "words.csv") == {
        "letters": {b"a": 1, b" ": 2, b"\n": 7},
        "words": {b"time": 1, b"space": 2},
    }


@pytest.mark.parametrize(
    ("source", "error", "message"),
    [
        ({"a": -1}, InputError, "negative"),
        ({"a": float("nan")}, InputError, "not a finite number"),
        ({"a": 1e300}, InputError, "outside the range"),
        ({"": 1}, InputError, "0 bytes"),
        ({"a": 0}, InputError, "empty"),
        ({"a": "1"}, TypeError, "must be a number"),
        ({97: 1}, TypeError, "str or bytes"),
        (7, TypeError, "not int"),
        (["a", 7], TypeError, "row 1 must be str or bytes, not int"),
        ([], InputError, "empty"),
    ],
)
def test_unusable_sources_are_named(source, error, message):
    with pytest.raises(error, match=f"scenario 'x'.*{message}"):
        read(source)


def test_scenarios_keep_their_order_pickle_and_pass_through(files):
    files({"z.txt": "zz"})
    first, second = read_scenarios({"z": Path("z.txt"), "a": "a"})
    assert (first.name, second.name) == ("z", "a")
    assert read_scenarios({"z": first})[0] is first
    copy = pickle.loads(pickle.dumps(first))
    assert (copy, list(copy.pieces(4))) == (first, [b"zz"])


@pytest.mark.parametrize("name", ["folder", "missing.txt"])
def test_a_name_given_as_text_warns_at_the_callers_line(files, name):
    files({"en.txt": "text", "folder/notes": "text"})
    table = rc.train({"en": "text"})
    for call in (rc.train, rc.compare, lambda each: rc.report(table, each), lambda each: count(each["en"])):
        with pytest.warns(UserWarning, match="Path") as caught:
            call({"en": name})
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", ["hello", ".", "/", "see en.txt", "en.txt\n", "a\0b", "x" * 3000])
def test_ordinary_text_does_not_warn(files, text):
    files({"en.txt": "text"})
    assert count(text) == Counter(text)


def test_figures_under_another_name_are_text_and_say_so(files):
    files({"sheet.txt": "letter\ten\na\t8.2\nb\t1.5\n", "prose.txt": "One, two.\nPage 1, 2\nThe end.\n"})
    assert "name it .csv" in read(Path("sheet.txt")).notes[0]
    assert read(Path("prose.txt")).notes == ()


def test_the_names_of_files_are_not_taken_for_text():
    for source in (__file__, [__file__]):
        with pytest.raises(InputError, match=r"Path.*as bytes"):
            read(source)
    assert read([__file__.encode()]).counts == read(f"{__file__}\n").counts


@pytest.mark.parametrize(
    "rows",
    [
        "What a wonderful film it was,1\nNot worth the ticket at all,0\n",
        '"Wonderful, really",good\nNot worth the ticket,bad\n',
        "Wonderful,1\nDull,0\nWonderful,1\n",
    ],
)
@pytest.mark.parametrize("arguments", [["reviews.csv"], ["x=reviews.csv"]])
def test_a_csv_of_sentences_is_refused_with_the_way_to_read_it_as_text(files, rows, arguments):
    files({"reviews.csv": "text,label\n" + rows})
    with pytest.raises(InputError, match=r"\.csv is read as counts.*rename it to reviews\.txt"):
        found(*arguments)


@pytest.mark.parametrize("other", [{"c/b.txt": "text"}, {"c/b.csv": "a,70\nb,20\n"}])
def test_shares_are_not_added_to_counts(files, other):
    files({"c/a.csv": "a,0.75\nb,0.25\n", **other})
    with pytest.raises(InputError, match="has shares"):
        read(Path("c"))
