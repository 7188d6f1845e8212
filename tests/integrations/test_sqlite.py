import sqlite3
from contextlib import closing

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import robustcode as rc
from benchmarks.sqlite import measure
from robustcode.integrations.sqlite import register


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
