import duckdb
import pyarrow as pa
import pytest

import robustcode as rc
from robustcode.integrations import arrow
from tests.codec.generators import english_table, primed_table, with_id

ROWS = ["the night", None, "", "Grüße, 世界", "a\nb", None, "the end " * 30, "x", None, "the last"]
TABLE = rc.Table.from_bytes(english_table())


def messages(rows):
    return [None if row is None else TABLE.encode(row.encode()) for row in rows]


@pytest.mark.parametrize(
    "kind",
    [pa.string(), pa.large_string(), pa.string_view(), pa.binary(), pa.large_binary(), pa.binary_view()],
)
@pytest.mark.parametrize("part", [slice(None), slice(3, 9), slice(6, 8), slice(1, 2), slice(4, 4)])
def test_each_row_is_a_message(kind, part):
    table, large = rc.Table.from_bytes(english_table()), "large" in str(kind)
    encoded = arrow.encode(pa.array(ROWS, kind)[part], table)
    encoded.validate(full=True)
    assert encoded.equals(pa.array(messages(ROWS[part]), pa.large_binary() if large else pa.binary()))
    decoded = arrow.decode(pa.array(messages(ROWS), encoded.type)[part], table)
    decoded.validate(full=True)
    assert decoded.equals(pa.array(ROWS[part], pa.large_string() if large else pa.string()))


@pytest.mark.parametrize("chunks", [[], [[]], [ROWS[:3], [], ROWS[3:]]])
def test_chunks_stay_chunks(chunks):
    column = pa.chunked_array(chunks, pa.string())
    encoded = arrow.encode(column, TABLE)
    assert [chunk.to_pylist() for chunk in encoded.chunks] == list(map(messages, chunks))
    assert arrow.decode(encoded, TABLE).equals(column)


def test_a_column_of_nulls():
    assert arrow.decode(pa.nulls(3), TABLE).equals(pa.nulls(3, pa.string()))


@pytest.mark.parametrize("nulls", ["mask", "encode"])
@pytest.mark.parametrize("part", [slice(None), slice(3, 9), slice(1, 2), slice(4, 4)])
def test_a_dictionary_stays_one(nulls, part):
    column = pa.array(ROWS * 2).dictionary_encode(nulls)[part]
    other = pa.array(["other"]).dictionary_encode()
    for source in column, pa.chunked_array([column[:2], column[2:], other]), pa.chunked_array([], other.type):
        encoded = arrow.encode(source, TABLE)
        encoded.validate(full=True)
        assert encoded.type == pa.dictionary(pa.int32(), pa.binary())
        assert encoded.to_pylist() == messages(source.to_pylist())
        assert arrow.decode(encoded, TABLE).to_pylist() == source.to_pylist()


def test_only_the_values_in_use_are_converted_and_each_once():
    values = pa.array([b"\xfe", *messages(["one", "two"])])  # the first is damaged
    column = pa.DictionaryArray.from_arrays(pa.array([2, 1, 2, 0], pa.int8()), values)
    first, second = arrow.decode(pa.chunked_array([column[:1], column[1:3]]), TABLE).chunks
    assert first.dictionary.to_pylist() == ["one", "two"]
    assert first.dictionary.buffers()[2].address == second.dictionary.buffers()[2].address
    with pytest.raises(rc.CorruptError, match="row 3: damaged"):
        arrow.decode(column, TABLE)


@pytest.mark.parametrize("rows", [50, 5000])
def test_a_result_keeps_no_spare_room(rows):
    column, before = pa.array(["the end of the night " * 5] * rows), pa.total_allocated_bytes()
    encoded = arrow.encode(column, TABLE)
    assert pa.total_allocated_bytes() - before < 1.25 * encoded.nbytes


@pytest.mark.skipif(not hasattr(pa, "json_"), reason="needs pyarrow 19")
def test_a_json_column():
    rows = ['{"the": "night"}', None]
    for column in pa.array(rows, pa.json_()), pa.chunked_array([pa.array(rows, pa.json_())]):
        assert arrow.encode(column, TABLE).to_pylist() == messages(rows)


def test_what_lies_under_a_null_is_not_decoded():
    _, *buffers = pa.array([b"\xff\xff", b"\xffok"]).buffers()
    column = pa.Array.from_buffers(pa.binary(), 2, [pa.py_buffer(b"\x02"), *buffers])
    assert arrow.decode(column, TABLE).to_pylist() == [None, "ok"]


def test_text_that_is_far_longer_than_its_messages():
    table = rc.train({"rows": ["a" * 160] * 50}, alphabet="tokens")
    column = pa.array(["a" * 160] * 300)
    encoded = arrow.encode(column, table)
    assert 20 * encoded.buffers()[2].size < column.buffers()[2].size
    assert arrow.decode(encoded, table).equals(column)


def test_a_result_that_outgrows_small_offsets_becomes_large(monkeypatch):
    encoded = arrow.encode(pa.chunked_array([ROWS[:3], ROWS[3:]]), TABLE)
    monkeypatch.setattr(arrow, "_SMALL_BYTES", 100)
    assert arrow.decode(encoded, TABLE).equals(pa.chunked_array([ROWS], pa.large_string()))


@pytest.mark.parametrize("kind", ["String", "Categorical"])
def test_polars(kind):
    polars = pytest.importorskip("polars")
    packed = polars.Series(arrow.encode(polars.Series(ROWS, dtype=getattr(polars, kind)), TABLE))
    assert packed.to_list() == messages(ROWS)
    assert polars.Series(arrow.decode(packed, TABLE)).to_list() == ROWS


def test_duckdb():
    with duckdb.connect() as db:
        db.create_function(
            "rc_pack", lambda rows: arrow.encode(rows, TABLE), ["VARCHAR"], "BLOB", type="arrow"
        )
        db.create_function(
            "rc_unpack", lambda rows: arrow.decode(rows, TABLE), ["BLOB"], "VARCHAR", type="arrow"
        )
        found = db.execute("SELECT rc_pack(t), rc_unpack(rc_pack(t)) FROM unnest(?) AS rows(t)", [ROWS])
        assert found.fetchall() == list(zip(messages(ROWS), ROWS, strict=True))


def test_bytes_that_are_no_text_need_binary():
    table = rc.Table.from_bytes(english_table())
    encoded = arrow.encode(pa.chunked_array([[b"fine", None], [b"caf\xe9"]]), table)
    assert arrow.decode(encoded, table, binary=True).to_pylist() == [b"fine", None, b"caf\xe9"]
    with pytest.raises(rc.CorruptError, match=r"row 2: its text is not UTF-8.*binary=True"):
        arrow.decode(encoded, table)


def test_a_damaged_row_is_named():
    with pytest.raises(rc.CorruptError, match="row 1: damaged"):
        arrow.decode(pa.array([b"", b"\xfe"]), TABLE)


@pytest.mark.parametrize(
    ("convert", "column", "words"),
    [
        (arrow.encode, ["a list"], "an Arrow array is needed, not list"),
        (arrow.encode, pa.array([1]), "not of int64"),
        (arrow.encode, pa.table({"text": ["a"]}), "not of struct"),
        (arrow.decode, pa.array(["text"]), "messages.* not of string"),
    ],
)
def test_a_wrong_column_is_refused(convert, column, words):
    with pytest.raises(TypeError, match=words):
        convert(column, TABLE)


OLD, NEW = with_id(TABLE, 0), with_id(primed_table(), 255)


@pytest.mark.parametrize("given", [NEW, rc.Tables([OLD, NEW])], ids=["one", "several"])
@pytest.mark.parametrize("rows", [ROWS, [None], []])
def test_rows_have_ids_and_nulls_need_none(given, rows):
    encoded = arrow.encode(pa.array(rows, pa.string()), given)
    assert encoded.to_pylist() == [None if row is None else NEW.encode(row.encode()) for row in rows]
    assert arrow.decode(pa.array(encoded.to_pylist(), pa.binary()), given).equals(pa.array(rows, pa.string()))


@pytest.mark.parametrize("dictionary", [False, True])
def test_a_column_of_several_tables(dictionary):
    mixed = [None if row is None else table.encode(row.encode()) for row in ROWS for table in (OLD, NEW)]
    column = pa.array(mixed).dictionary_encode() if dictionary else pa.array(mixed)
    decoded = arrow.decode(column[1:], rc.Tables([OLD, NEW]))
    decoded.validate(full=True)
    assert decoded.to_pylist() == [row for row in ROWS for _ in range(2)][1:]
    for given in OLD, rc.Tables([OLD, with_id(TABLE, 1)]):
        with pytest.raises(rc.WrongTableError, match="row 1: the message has the id 255"):
            arrow.decode(column, given)
    with pytest.raises(rc.InputError, match="has no id"):
        arrow.decode(column, rc.Tables([TABLE, OLD, NEW]))
