"""Packed words: against a plain reading of docs/format.md, against damage, and as they were released."""

import json
import re
import string
from itertools import combinations

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import robustcode as rc
from robustcode.codec.packed import read_packed, write_packed
from robustcode.codec.tables import BUILTIN_HASHES, BUILTIN_NAMES, NEWEST_BUILTIN
from tests.codec.generators import LANGUAGES, ROOT, english_table, sample

DIGITS = string.ascii_uppercase + string.ascii_lowercase + string.digits + "-_"
FROZEN = ROOT / "tests" / "frozen"
OWN = rc.Table.from_bytes(english_table())
V1 = rc.Table.builtin("v1")
LINES = [line for language in LANGUAGES for line in sample(language).decode().splitlines()]


def message_by_the_format(word, table):
    """None if the check fails."""
    bits = "".join(f"{DIGITS.index(digit):06b}" for digit in word[1:])
    if len(bits) < 12 or int(f"{int(table.hash, 16):b}{bits}", 2) % 4073 != 1:
        return None
    groups = re.findall(".{1,8}", bits[:-12])
    return bytes(int(group.ljust(8, "1"), 2) for group in groups if len(group) == 8 or "0" in group)


def is_refused(word, table=None):
    try:
        rc.unpack(word, table)
    except rc.Error:
        return True
    return False


@given(st.text() | st.sampled_from(LINES), st.sampled_from([None, V1, OWN]))
@example("", None)
@example("\ufeff \0\r\n", None)
@example("\n".join(LINES), None)
def test_a_text_comes_back(text, table):
    word = rc.pack(text, table)
    assert re.fullmatch("[A-Z][A-Za-z0-9_-]+", word)
    assert rc.unpack(word, table) == text


@pytest.mark.parametrize("size", range(4))
def test_every_last_byte_is_written_as_the_format_says_in_the_fewest_digits(size):
    for last in range(256):
        message = b"\x5a\xff\x00"[:size] + bytes([last])
        word = write_packed(message, OWN)
        assert message_by_the_format(word, OWN) == message == read_packed(word, [OWN])[0]
        # One digit fewer holds these many bits. What it would leave out must be more than padding.
        bits, kept = f"{int.from_bytes(message):0{8 * len(message)}b}", 6 * (len(word) - 2) - 12
        assert kept < len(bits)
        assert kept <= len(bits) - 8 or "0" in bits[kept:] or last == 0xFF


def test_the_first_character_names_the_table():
    marks = [rc.pack("Hello", rc.Table.builtin(name))[0] for name in BUILTIN_NAMES]
    assert marks == list("ABCDEFGH"[: len(marks)])
    assert rc.pack("Hello") == rc.pack("Hello", rc.Table.builtin(NEWEST_BUILTIN))
    assert rc.pack("Hello", rc.Table.from_bytes(V1.to_bytes()))[0] == "A"
    assert rc.pack("Hello", OWN)[0] == "Z"


def test_a_word_of_a_builtin_table_ignores_the_given_one():
    assert rc.unpack(f" {rc.pack('Hello', V1)}\r\n", OWN) == "Hello"


def test_a_word_of_an_own_table_needs_that_table():
    word = rc.pack("the end", OWN)
    with pytest.raises(rc.MissingTableError, match="not built in"):
        rc.unpack(word)
    with pytest.raises(rc.CorruptError, match="another table"):
        rc.unpack(word, V1)


def test_the_check_tells_the_builtin_tables_apart():
    for a, b in combinations([*BUILTIN_HASHES.values(), "0"], 2):
        assert (int(a, 16) - int(b, 16)) % 4073


@pytest.mark.parametrize("text", ["", "ok", "ÿ", "Hyvää yötä!", "Привет, как дела? See you at 7."])
def test_these_errors_are_always_caught(text):
    word = rc.pack(text)
    places = range(len(word))
    mistyped = {word[:at] + digit + word[at + 1 :] for at in places for digit in DIGITS}
    swapped = {word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in places[1:-1]}
    at_the_end = {word[:-1], *(word + digit for digit in DIGITS)}
    assert all(map(is_refused, (mistyped | swapped | at_the_end) - {word}))


def test_fewer_than_one_cut_in_four_thousand_passes():
    cuts = [word[:size] for word in (rc.pack(line, V1) for line in LINES) for size in range(len(word))]
    assert len(cuts) > 10_000
    assert sum(not is_refused(cut) for cut in cuts) < len(cuts) / 4000


@given(st.text(DIGITS, max_size=12) | st.text(max_size=5), st.sampled_from("ABZ"))
def test_any_string_gives_a_text_or_an_error_of_ours(digits, mark):
    assert is_refused(mark + digits, OWN) or isinstance(rc.unpack(mark + digits, OWN), str)


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        (" ", "it is empty"),
        ("A-f-Ej1I.", "character 9 is '.'"),
        ("A-f- Ej1I", "character 5 is ' '"),
        ("А-f-Ej1I", "character 1 is 'А'"),
        ("hello", "no table has the mark 'h'"),
        ("A-f-Ej1", "cut short or mistyped"),
        (write_packed(V1.encode(b"caf\xe9"), V1), "not UTF-8"),
    ],
)
def test_an_error_names_its_cause(word, cause):
    with pytest.raises(rc.CorruptError, match=re.escape(cause)):
        rc.unpack(word)


@pytest.mark.parametrize("function", [rc.pack, rc.unpack])
def test_wrong_types(function):
    with pytest.raises(TypeError, match="must be a str, not bytes"):
        function(b"A8I")
    with pytest.raises(TypeError, match=r"must be a robustcode\.Table, not str"):
        function("A8I", "builtin")


def test_half_a_surrogate_pair_is_refused_and_not_changed():
    with pytest.raises(UnicodeEncodeError):
        rc.pack("\udcc3\udca9")


@pytest.mark.parametrize("path", sorted(FROZEN.glob("packed/**/*.json")), ids=lambda path: path.name)
def test_frozen_words(path):
    frozen = json.loads(path.read_bytes())
    own = rc.Table.load(FROZEN / frozen["table"]) if "table" in frozen else None
    table = own or rc.Table.builtin(path.stem)
    for case in frozen["words"]:
        if "text" in case:
            assert rc.unpack(case["word"], own) == case["text"], case["what"]
            assert table.decode(message_by_the_format(case["word"], table)) == case["text"].encode()
        else:
            with pytest.raises(getattr(rc, case["error"])):
                rc.unpack(case["word"], own)
