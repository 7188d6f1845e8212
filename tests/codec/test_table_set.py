"""`Tables`: every reader takes several tables, and each of those reads only what it wrote."""

import io
import pickle

import pytest

import robustcode as rc
from robustcode.files import recovery
from tests.codec.generators import english_table, sample, with_id

BARE = rc.Table.from_bytes(english_table())
OLD, NEW = with_id(BARE, 0), with_id(rc.Table.builtin("v1"), 255)
OTHER = with_id(BARE, 9)
BOTH = rc.Tables([OLD, NEW])
TEXTS = [b"", *sample("en").splitlines()]


def test_it_reads_either_table_and_writes_with_the_last():
    messages = [table.encode(text) for text in TEXTS for table in (OLD, NEW)]
    twice = [text for text in TEXTS for _ in range(2)]
    assert [BOTH.decode(message) for message in messages] == twice
    assert BOTH.decode_many(messages) == BOTH.decode_many(map(memoryview, messages)) == twice
    assert BOTH.encode_many(TEXTS) == [BOTH.encode(text) for text in TEXTS] == NEW.encode_many(TEXTS)
    assert BOTH.encode_prefix(TEXTS[1], 9) == NEW.encode_prefix(TEXTS[1], 9)


def test_a_wrong_id_names_both():
    message = OTHER.encode(b"a text")
    with pytest.raises(rc.WrongTableError, match="has the id 9, but the table has the id 0:"):
        OLD.decode(message)
    with pytest.raises(rc.WrongTableError, match=r"item 1: .* id 9, but the table has the id 0:"):
        OLD.decode_many([OLD.encode(b"a"), message])
    with pytest.raises(rc.WrongTableError, match=r"item 1: .* id 9, but the tables have the ids 0, 255:"):
        BOTH.decode_many([NEW.encode(b"a"), message])
    with pytest.raises(rc.WrongTableError, match="id 9, but the tables have the ids 0, 255:"):
        rc.unpack(rc.pack("a text", OTHER), BOTH)


def test_other_bad_items_are_named():
    with pytest.raises(rc.CorruptError, match=r"item 1: .* empty"):
        BOTH.decode_many([OLD.encode(b"a"), b""])
    with pytest.raises(TypeError, match="item 0: bytes are needed"):
        BOTH.decode_many(["text"])


def test_two_tables_with_one_id_are_refused():
    rival = with_id(NEW, OLD.id)
    with pytest.raises(rc.InputError, match=f"{OLD.hash} and {rival.hash} both have the id 0"):
        rc.Tables([OLD, NEW, rival])
    assert list(rc.Tables([NEW, OLD, rc.Table.from_bytes(NEW.to_bytes())])) == [OLD, NEW]


def test_wrong_arguments():
    with pytest.raises(ValueError, match="at least one"):
        rc.Tables([])
    with pytest.raises(TypeError, match="each of the tables"):
        rc.Tables(["old.rht"])
    with pytest.raises(TypeError, match=r"Tables\(\[old, new\]\)"):
        rc.decompress(rc.compress(b"a"), [OLD, NEW])


def test_a_bare_table_reads_messages_only_alone():
    """Its messages may start with any byte, so one of them could pass for a message of the other table."""
    mixed = rc.Tables([BARE, NEW])
    for message in BARE.encode(b"a text"), NEW.encode(b"a text"):
        with pytest.raises(rc.InputError, match=f"{BARE.hash} has no id"):
            mixed.decode(message)
        with pytest.raises(rc.InputError, match=f"^the table {BARE.hash} has no id"):
            mixed.decode_many([message])
    assert rc.Tables([BARE]).decode_many(BARE.encode_many(TEXTS)) == TEXTS


def test_words_find_their_table():
    tables = rc.Tables([BARE, OLD, NEW])
    for table in (*tables, None):
        assert [rc.unpack(rc.pack(text.decode(), table), tables).encode() for text in TEXTS] == TEXTS
    assert rc.pack("a text", tables) == rc.pack("a text", NEW)


def test_it_pickles():
    copy = pickle.loads(pickle.dumps(BOTH))
    assert {copy} == {BOTH} != {rc.Tables([NEW, OLD])}
    assert copy.decode(OLD.encode(b"a text")) == b"a text"


@pytest.mark.parametrize("lines", [False, True])
def test_one_file_under_several_tables(tmp_path, lines):
    path, tables, parts = (
        tmp_path / "log.rhc",
        [BARE, OLD, NEW],
        [sample(name) for name in ("en", "de", "fi")],
    )
    for count, part in enumerate(parts, 1):
        with rc.open(path, "a", table=rc.Tables(tables[:count]), embed=False, lines=lines) as file:
            file.write(part)
    data, text, given = path.read_bytes(), b"".join(parts), rc.Tables(tables)
    assert rc.decompress(data, given) == text
    assert rc.Decompressor(given).decompress(data) == parts[0]
    assert b"".join(recovery.recover(io.BytesIO(data), given)) == text
    with rc.open(path, table=given) as file:
        assert file.read() == text
    if lines:
        with rc.Lines(path, given, encoding=None) as found:
            assert list(pickle.loads(pickle.dumps(found))) == text.splitlines()


@pytest.mark.parametrize("given", [None, OTHER, rc.Tables([OTHER, NEW])], ids=["none", "one", "two"])
def test_a_missing_table_is_named_by_its_hash(tmp_path, given):
    path = tmp_path / "lines.rhc"
    path.write_bytes(rc.compress(sample("en"), OLD, embed=False, lines=True))

    def read_file():
        with rc.open(path, table=given) as file:
            file.read()

    def read_line():
        with rc.Lines(path, given) as lines:
            lines[0]

    for read in lambda: rc.decompress(path.read_bytes(), given), read_file, read_line:
        with pytest.raises(rc.MissingTableError) as caught:
            read()
        assert caught.value.hash == pickle.loads(pickle.dumps(caught.value)).hash == OLD.hash
