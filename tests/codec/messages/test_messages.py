"""Messages: what comes back, how large they get, and what the calls accept."""

import array
import ctypes
import random
from fractions import Fraction

import pytest

import robustcode as rc
from robustcode.codec.messages.prefix import longest_prefix
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.sections import Section
from tests.codec import fields as f
from tests.codec.backends import outcome, table_on
from tests.codec.generators import AWKWARD_TEXTS, LANGUAGES, english_table, sample


@pytest.fixture(params=["english", "builtin"])
def any_table(request, backend):
    return table_on(backend, english_table() if request.param == "english" else None)


def test_awkward_bytes_come_back(any_table):
    for text in AWKWARD_TEXTS:
        # Alone it would only be stored.
        within = b"This is the text that " + text + b" stands in, with more of the same words after it." * 9
        assert any_table.decode(any_table.encode(text)) == text
        assert any_table.decode(any_table.encode(within)) == within


def test_the_empty_text_is_the_empty_message(any_table):
    assert any_table.encode(b"") == any_table.decode(b"") == b""


def test_every_short_length_comes_back(any_table):
    for source in (sample("en"), b"e" * 64, b" " * 64):
        texts = [source[:size] for size in range(65)]
        assert any_table.decode_many(any_table.encode_many(texts)) == texts


@pytest.mark.parametrize("size", range(2, 26))
def test_a_message_may_end_at_any_bit(backend, size):
    table = table_on(backend, f.table())
    message = f.bits("0" + "0" * size)
    assert table.encode(b"a" * size) == message
    assert table.decode(message) == b"a" * size


def test_a_message_is_at_most_a_byte_longer(any_table):
    rng = random.Random(0)
    korean = "오늘은 날씨가 좋아서 공원에 갔습니다.".encode()
    for text in [korean, b"\xff", *(rng.randbytes(200) for _ in range(5))]:
        message = any_table.encode(text)
        assert len(message) <= len(text) + 1
        assert any_table.decode(message) == text


def test_a_message_cut_around_an_escape_or_a_switch(backend):
    code = f.code([b"a"], [1], escape=2, switch=3)
    table = table_on(backend, f.table(code, code))
    # Group code, escape, escape, a literal of two bytes; switch, a space, base code, "a".
    steps = ["10", "10", "01", "11000011 10101001", "110", "01", "00", "0"]
    digits = "".join(steps).replace(" ", "")
    complete = {0: b"", 22: "é".encode(), 29: "é ".encode(), 30: "é a".encode()}
    for cut in range(len(digits) + 1):
        # As many "a" in front as put the cut at the end of a byte, where no padding can fill it in.
        lead = -(2 + cut) % 8
        result = outcome(table.decode, f.bits("01" + "0" * lead + digits[:cut]))
        if cut in complete:
            assert result == b"a" * lead + complete[cut]
        elif cut in (1, 23, 24):  # the ones so far pass for padding
            assert result == b"a" * lead + complete[0 if cut == 1 else 22]
        else:
            assert result[0] is rc.CorruptError


def test_many_is_the_same_as_one_by_one(table):
    # More than the kernel takes in one batch.
    texts = [b"", sample("en") * 7, *sample("en").split() * 2]
    assert len(texts) > 1024
    messages = table.encode_many(iter(texts))
    assert messages == [table.encode(text) for text in texts]
    assert table.decode_many(iter(messages)) == texts
    assert table.encode_many([]) == table.decode_many([]) == []


@pytest.mark.parametrize("kind", [list, iter])
@pytest.mark.parametrize("index", [0, 1500])
def test_the_first_damaged_message_of_a_list_is_named(backend, kind, index):
    messages = [b"\0"] * index + [b"\x60", b"\0", b"\x60", None]
    with pytest.raises(rc.CorruptError, match=f"^item {index}: damaged message, or not one of this table$"):
        table_on(backend, f.table()).decode_many(kind(messages))


@pytest.mark.parametrize("method", ["encode_many", "decode_many"])
def test_an_item_that_is_no_buffer_is_named(table, method):
    with memoryview(b"") as released:
        pass
    for wrong, error, cause in [
        (None, TypeError, "bytes are needed, not NoneType$"),
        (Fraction(1), TypeError, "bytes are needed, not Fraction$"),
        ("text", TypeError, "bytes are needed, not str; "),
        (released, ValueError, "operation forbidden on released"),
    ]:
        with pytest.raises(error, match=f"^item 1: {cause}"):
            getattr(table, method)(iter([b"", wrong]))


@pytest.mark.parametrize("method", ["encode_many", "decode_many"])
@pytest.mark.parametrize("kind", [TypeError, ValueError, rc.CorruptError, KeyError])
def test_an_error_of_the_callers_iterator_passes_unchanged(table, method, kind):
    error = kind("mine")

    def items():
        yield b""
        raise error

    with pytest.raises(kind) as caught:
        getattr(table, method)(items())
    assert caught.value is error
    assert error.args == ("mine",)


@pytest.mark.parametrize(
    "buffer",
    [
        bytearray(b"the same"),
        array.array("I", b"the same"),
        memoryview(b"t-h-e- -s-a-m-e-")[::2],
        memoryview(b"emas eht")[::-1],
        memoryview(b"the same").cast("B", (2, 4)),
        ctypes.c_uint64.from_buffer_copy(b"the same"),
    ],
    ids=["bytearray", "array", "gaps", "reversed", "rows", "scalar"],
)
def test_any_buffer_is_its_bytes(table, buffer):
    message = table.encode(b"the same")
    assert table.encode(buffer) == message
    assert table.encode_many([buffer]) == [message]
    assert table.encode_prefix(buffer, 99) == (message, 8)
    assert table.decode(memoryview(message[::-1])[::-1]) == b"the same"
    assert rc.compress(buffer, table) == rc.compress(b"the same", table)


def test_an_empty_buffer_with_gaps_is_the_empty_text(table):
    assert table.encode(memoryview(b"")[::2]) == b""


@pytest.mark.parametrize("wrong", ["text", 5, None])
def test_what_is_no_buffer_is_a_type_error(table, wrong):
    for call in (
        table.encode,
        table.decode,
        table.encode_many,
        table.decode_many,
        rc.decompress,
        rc.compress,
    ):
        with pytest.raises(TypeError):
            call(wrong)


def test_a_call_unpacks_only_the_codes_that_it_needs(backend, monkeypatch):
    """So its cost does not grow with the table."""
    table, unpack, unpacked = rc.Table(Contents(rc.Table.builtin("v1").to_bytes())), Section.content, []
    monkeypatch.setattr(Section, "content", lambda section: unpacked.append(section.kind) or unpack(section))
    text = sample("fi")[:100]
    assert table.decode(table.encode(text)) == text
    assert 1 <= unpacked.count(f.CODE) <= 8
    unpacked.clear()
    assert table.decode(table.encode(text)) == text
    assert not unpacked


def assert_longest_prefixes(table, text):
    characters = text.decode("utf-8", "surrogateescape")
    prefixes = [characters[:n].encode("utf-8", "surrogateescape") for n in range(len(characters) + 1)]
    messages = dict(zip(prefixes, table.encode_many(prefixes), strict=True))
    for budget in range(len(messages[text]) + 2):
        best = max((prefix for prefix in prefixes if len(messages[prefix]) <= budget), key=len)
        assert table.encode_prefix(text, budget) == (messages[best], len(best))


@pytest.mark.parametrize("language", LANGUAGES)
def test_encode_prefix_finds_what_brute_force_finds(language):
    assert_longest_prefixes(table_on("native"), sample(language)[:300])


def test_encode_prefix_cuts_between_characters_and_stray_bytes(table):
    assert_longest_prefixes(
        table, "the é中😀 and".encode() + b"\x80\x80\x80\x80\xe4\xb8 the \xf0\x9f\x98\x80\x80"
    )


def test_encode_prefix_works_in_step_with_the_budget(table):
    sizes = []
    longest_prefix(lambda text: sizes.append(len(text)) or table.encode(text), sample("en") * 100, 20)
    assert max(sizes) < 300


def test_encode_prefix_refuses_a_negative_budget(table):
    with pytest.raises(ValueError, match="at least 0"):
        table.encode_prefix(b"a", -1)
