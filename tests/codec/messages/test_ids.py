"""A table's id: the first byte of each of its messages, which another table refuses."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustcode as rc
from robustcode.codec.rht.sections import Kind
from robustcode.codec.table import contents_of
from tests.codec import minimal_decoder
from tests.codec.backends import minimal_table
from tests.codec.generators import LANGUAGES, english_table, primed_table, sample, with_id

BARE = rc.Table.from_bytes(english_table())
LINES = [line for language in LANGUAGES for line in sample(language).splitlines()]


@pytest.mark.parametrize("table_id", [0, 7, 255])
def test_a_message_is_the_id_and_the_bare_message(backend, table_id):
    table = with_id(BARE, table_id)
    minimal = minimal_table(table.to_bytes())

    @given(st.binary(max_size=40) | st.sampled_from([b"", *LINES]))
    def check(text):
        message = table.encode(text)
        assert message == bytes([table_id]) + BARE.encode(text)
        assert table.decode(message) == minimal_decoder.decode_message(minimal, message) == text

    assert (table.id, BARE.id) == (table_id, None)
    check()


def test_a_batch_of_mixed_languages_has_ids():
    """So many rows are converted in the order of their codes."""
    bare = rc.Table.builtin("v1")
    table, texts = with_id(bare, 200), [b"", *LINES * 3]
    messages = table.encode_many(texts)
    assert messages == [b"\xc8" + message for message in bare.encode_many(texts)]
    assert table.decode_many(messages) == texts
    with pytest.raises(rc.CorruptError, match="item 0"):
        with_id(bare, 201).decode_many(messages)


@pytest.mark.parametrize("message", [b"", b"\x08", with_id(BARE, 8).encode(b"the text")])
def test_another_first_byte_is_refused(backend, message):
    with pytest.raises(rc.CorruptError):
        with_id(BARE, 7).decode(message)


@pytest.mark.parametrize("lines", [False, True])
def test_the_blocks_of_a_file_stay_bare(backend, lines):
    table, text = with_id(BARE, 7), sample("en")
    data = rc.compress(text, table, embed=False, lines=lines)
    assert len(data) == len(rc.compress(text, BARE, embed=False, lines=lines))
    minimal = minimal_table(table.to_bytes())
    assert rc.decompress(data, table) == minimal_decoder.decode_file(data, [minimal]) == text


def test_the_id_and_the_primer_enter_the_hash_and_need_version_2():
    bare = contents_of(BARE)
    numbered, primed = bare.with_section(Kind.ID, b"\1"), bare.with_section(Kind.PRIMER, b"ab")
    both = primed.with_section(Kind.ID, b"\1")
    tables = [bare, numbered, primed, both, both.with_section(Kind.ID, b"\2")]
    assert len({contents.hash for contents in tables}) == len(tables)
    assert [contents.data[4] for contents in tables] == [1, 2, 2, 2, 2]
    assert [contents.has_primer for contents in tables] == [False, False, True, True, True]
    assert both.with_section(Kind.PRIMER, None).data == numbered.data
    assert numbered.with_section(Kind.ID, None).data == bare.data


@given(st.sampled_from(LINES), st.integers(1, 60))
def test_the_id_counts_towards_the_budget_of_a_prefix(text, budget):
    message, used = BARE.encode_prefix(text, budget - 1)
    assert with_id(BARE, 7).encode_prefix(text, budget) == (b"\7" + message, used)


def test_a_budget_needs_room_for_the_id():
    with pytest.raises(ValueError, match="at least 1"):
        with_id(BARE, 7).encode_prefix(b"text", 0)


def test_a_primed_prefix_may_be_far_longer_than_its_budget(backend):
    table, text = primed_table(), "ä".encode() * 20_000
    message, used = table.encode_prefix(text, 8)
    assert len(message) <= 8
    assert table.decode(message).decode() == "ä" * (used // 2) != ""
