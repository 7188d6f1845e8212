import sqlite3
from contextlib import closing

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import robustcode as rc
from benchmarks.sqlite import measure
from robustcode.codec.table import coder_of
from robustcode.integrations.sqlite import register
from tests.codec.generators import ROOT


@pytest.fixture(scope="module")
def db():
    with closing(sqlite3.connect(":memory:")) as db:
        register(db, rc.Table.builtin("v1"))
        yield db


@given(st.none() | st.text())
@example(None)
@example("")
@example("before\0after")
def test_any_text_comes_back(db, text):
    message, back = db.execute("SELECT rc_pack(:text), rc_unpack(rc_pack(:text))", {"text": text}).fetchone()
    assert message == (None if text is None else rc.Table.builtin("v1").encode(text.encode()))
    assert back == text


@pytest.mark.parametrize("call", ["rc_pack(7)", "rc_pack(rc_pack('a'))", "rc_unpack('a')", "rc_unpack(7)"])
def test_other_types_are_refused(db, call):
    with pytest.raises(sqlite3.OperationalError):
        db.execute(f"SELECT {call}").fetchall()


def test_a_name_is_no_table(db):
    with pytest.raises(TypeError, match="Table"):
        register(db, "v1")


def test_sql_may_name_the_table(table):
    with closing(sqlite3.connect(":memory:")) as db:
        register(db)
        for source, used in ("v2", rc.Table.builtin("v2")), (table.to_bytes(), table):
            query = "SELECT rc_pack('привет', ?1), rc_unpack(rc_pack('привет', ?1), ?1), rc_unpack(NULL, ?1)"
            assert db.execute(query, (source,)).fetchone() == (used.encode("привет".encode()), "привет", None)
        with pytest.raises(sqlite3.OperationalError, match="wrong number of arguments"):
            db.execute("SELECT rc_pack('a')")


def test_a_table_is_loaded_once(db, table, monkeypatch):
    loaded = []
    monkeypatch.setattr(rc.Table, "from_bytes", lambda data: loaded.append(data) or table)
    db.execute("SELECT rc_pack(column1, ?) FROM (VALUES ('a'), ('b'), ('c'))", (b"table",)).fetchall()
    assert loaded == [b"table"]


def test_each_prefix_keeps_its_table(db, table):
    register(db, table, prefix="own")
    row = db.execute("SELECT own_pack('привет'), rc_pack('привет')").fetchone()
    assert row == tuple(each.encode("привет".encode()) for each in (table, rc.Table.builtin("v1")))


def test_a_column_is_packed_in_place_indexed_and_reopened(lines, table, tmp_path):
    rows = [(line,) for line in [*lines, "", None]]
    with closing(sqlite3.connect(tmp_path / "notes.db")) as db, db:
        register(db, table)
        db.execute("CREATE TABLE notes (body TEXT)")
        db.executemany("INSERT INTO notes VALUES (?)", rows)
        db.execute("UPDATE notes SET body = rc_pack(body)")
        db.execute("CREATE INDEX by_text ON notes (rc_unpack(body))")  # needs a deterministic function
    with closing(sqlite3.connect(tmp_path / "notes.db")) as db:
        register(db, rc.Table.from_bytes(table.to_bytes()))
        assert db.execute("SELECT rc_unpack(body) FROM notes ORDER BY rowid").fetchall() == rows
        query = "SELECT rowid FROM notes INDEXED BY by_text WHERE rc_unpack(body) = ?"
        assert db.execute(query, rows[5]).fetchall() == [(6,)]


def test_the_database_shrinks(samples, table):
    sizes = measure(samples["ru"].read_text("utf-8").splitlines() * 50, table)
    assert sizes["robustcode"] < 0.5 * sizes["plain"]


@pytest.fixture
def old_db():
    """Release 1.0.0 built its generated column, UNIQUE constraint and indexes, on texts of up to 20 kB."""
    with closing(sqlite3.connect(":memory:")) as db:
        db.deserialize((ROOT / "tests/frozen/databases/indexed.db").read_bytes())
        register(db, rc.Table.builtin("v1"))
        for prefix, data in db.execute("SELECT prefix, rht FROM tables").fetchall():
            register(db, rc.Table.from_bytes(data), prefix=prefix)
        yield db


def test_indexes_of_release_1_0_still_find_every_row(old_db):
    assert old_db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    notes = old_db.execute("SELECT rowid, body FROM notes").fetchall()
    assert len(notes) == 59
    for prefix in ("chars", "tokens", "bytes"):
        query = f"SELECT rowid FROM notes INDEXED BY by_{prefix} WHERE {prefix}_pack(body) = {prefix}_pack(?)"
        for rowid, body in notes:
            assert old_db.execute(query, (body,)).fetchall() == [(rowid,)]


def test_a_unique_column_of_release_1_0_still_refuses_every_text_that_it_holds(old_db):
    for (body,) in old_db.execute("SELECT body FROM notes").fetchall():
        with pytest.raises(sqlite3.IntegrityError, match="UNIQUE"):
            old_db.execute("INSERT INTO notes (body) VALUES (?)", (body,))


def test_rows_and_indexes_under_tables_with_ids_and_a_primer():
    with closing(sqlite3.connect(":memory:")) as db:
        db.deserialize((ROOT / "tests/frozen/databases/with-ids-and-a-primer.db").read_bytes())
        tables = {prefix: rc.Table.from_bytes(data) for prefix, data in db.execute("SELECT * FROM tables")}
        for prefix, table in tables.items():
            register(db, table, prefix=prefix)
        register(db, rc.Tables(list(tables.values())))
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert db.execute("SELECT count(*) FROM notes WHERE rc_unpack(packed) = body").fetchone() == (41,)


def test_the_old_database_would_show_a_tuned_encoder(old_db):
    coder = coder_of(rc.Table.builtin("v1"))
    old_db.create_function("rc_pack", 1, lambda text: coder.encode_block(text.encode()), deterministic=True)
    assert old_db.execute("PRAGMA integrity_check").fetchall() != [("ok",)]
