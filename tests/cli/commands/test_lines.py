"""--lines, and the command that prints them."""

import json
from pathlib import Path

import pytest

import robustcode as rc

ROWS = [f"row {number}: Grüße".encode() for number in range(1, 201)]
TEXT = b"\r\n".join(ROWS)


@pytest.fixture
def corpus(run):
    Path("c.txt").write_bytes(TEXT)
    assert run("--lines c.txt").stderr == ""


def printed(*rows):
    return b"".join(row + b"\n" for row in rows)


def test_lines_are_counted_from_one(run, corpus):
    assert run("lines c.txt.rhc 7 100-102 1 199-999").stdout == printed(
        ROWS[6], *ROWS[99:102], ROWS[0], *ROWS[198:]
    )
    assert run("lines c.txt.rhc").stdout == printed(*ROWS)
    assert run("lines --count c.txt.rhc").stdout == b"200\n"


def test_it_is_an_ordinary_file(run, corpus):
    assert run("-dc --lines c.txt.rhc").stdout == run("recover -c c.txt.rhc").stdout == TEXT
    assert run("-t c.txt.rhc").stderr == ""
    assert b"lines     200, with an index" in run("info c.txt.rhc").stdout
    assert json.loads(run("info --json c.txt.rhc").stdout).items() >= {"lines": 200, "version": 3}.items()
    run("en.txt")
    assert json.loads(run("info --json en.txt.rhc").stdout)["lines"] is None


def test_through_pipes(shell):
    done = shell(
        "seq 300000 | robustcode --lines | tee n.rhc | robustcode info --json; robustcode lines n.rhc 299999"
    )
    assert b'"lines": 300000' in done.stdout
    assert done.stdout.endswith(b"\n299999\n")


def test_a_table_that_the_file_only_names(run, text):
    run("encode --lines --table t.rht --no-embed en.txt")
    assert run("lines --table t.rht en.txt.rhc 1").stdout == printed(text.splitlines()[0])
    assert "pass it with --table" in run("lines en.txt.rhc 1", status=1).stderr


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("lines c.txt.rhc 1 201", 1, "c.txt.rhc: has no line 201; it has 200 lines"),
        ("lines c.txt.rhc 0", 2, "Count from 1"),
        ("lines c.txt.rhc 9-3", 2, "'9-3' is no line"),
        ("lines c.txt.rhc 1 --count", 2, "not both"),
        ("lines - 1", 2, "needs a file"),
        ("lines c.txt 1", 1, "robustcode --lines FILE"),
        ("lines none.rhc 1", 1, "none.rhc: No such file"),
        ("lines . 1", 1, "is not a regular file"),
        ("encode --lines --lookup bst --table t.rht en.txt", 2, "does not go with --lines"),
    ],
)
def test_errors(run, corpus, line, status, words):
    done = run(line, status=status)
    assert (words in done.stderr, "recover" in done.stderr, done.stdout) == (True, False, b"")


def test_the_advice_for_a_file_without_an_index_works(shell, text):
    Path("OLD.rhc").write_bytes(rc.compress(text))
    advice = shell("robustcode lines OLD.rhc 1", status=1).stderr.decode().split("`")[1]
    assert shell(f"{advice} && robustcode lines NEW.rhc 1").stdout == printed(text.splitlines()[0])


def test_damage_suggests_recovery(run, corpus):
    data = Path("c.txt.rhc").read_bytes()
    Path("c.txt.rhc").write_bytes(data[:40] + b"oops" + data[44:])
    done = run("lines c.txt.rhc 1", status=1)
    assert (done.stdout, done.stderr.count("c.txt.rhc:")) == (b"", 1)
    assert done.stderr.endswith("robustcode recover c.txt.rhc\n")


def test_utf16_is_named_when_it_is_written_and_when_it_is_read(run):
    Path("w.txt").write_text("one\ntwo\n", encoding="utf-16")
    Path("x.txt").write_text("three\n", encoding="utf-16")
    notes = run("--lines w.txt x.txt").stderr
    assert all(f"{name}.txt: the text seems to be UTF-16" in notes for name in "wx")
    assert json.loads(run("info --json w.txt.rhc").stdout)["lines"] is None
    assert "w.txt.rhc: its text seems to be UTF-16" in run("lines w.txt.rhc 1", status=1).stderr
