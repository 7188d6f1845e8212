"""--lines, and the command that prints them."""

import json
from pathlib import Path

import pytest

import robustcode as rc
from tests.servers import serving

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
        ("lines c.txt.rhc c.txt.rhc 401-", 1, "has no line 401; it has 400 lines"),
        ("lines c.txt.rhc none.rhc", 1, "robustcode: none.rhc: "),
        ("lines nowhere://c.rhc", 1, "robustcode: nowhere://c.rhc: Protocol not known"),
        ("lines c.txt.rhc 0", 2, "Count from 1"),
        ("lines c.txt.rhc 9-3", 2, "'9-3' is no line"),
        ("lines c.txt.rhc 1 --count", 2, "not both"),
        ("lines - 1", 2, "needs a file"),
        ("lines c.txt 1", 1, "robustcode --lines FILE"),
        ("lines none.rhc 1", 1, "none.rhc: "),
        ("lines . 1", 1, "is not a regular file"),
        ("encode --lines --lookup bst --table t.rht en.txt", 2, "does not go with --lines"),
    ],
)
def test_errors(run, corpus, line, status, words):
    done = run(line, status=status)
    assert (words in done.stderr, "recover" in done.stderr, done.stdout) == (True, False, b"")


def test_several_files_are_one_sequence_with_or_without_an_index(run, corpus):
    Path("7").write_bytes(rc.compress(b"one\ntwo"))
    assert run("lines c.txt.rhc ./7 200-").stdout == printed(ROWS[-1], b"one", b"two")
    assert run("lines 7 c.txt.rhc 2-3").stdout == printed(b"two", ROWS[0])
    assert run("lines --count 7 c.txt.rhc").stdout == b"202\n"


def test_urls(run, corpus):
    with serving({"c": Path("c.txt.rhc").read_bytes()}) as server:
        assert run(f"lines {server.url}/c c.txt.rhc 200-201").stdout == printed(ROWS[-1], ROWS[0])
        error = run(f"lines c.txt.rhc {server.url}/none", status=1).stderr
    assert error.startswith(f"robustcode: {server.url}/none: 404")


def test_damage_suggests_recovery(run, corpus):
    data = Path("c.txt.rhc").read_bytes()
    Path("c.txt.rhc").write_bytes(data[:40] + b"oops" + data[44:])
    done = run("lines c.txt.rhc 1", status=1)
    assert (done.stdout, done.stderr.count("c.txt.rhc:")) == (b"", 1)
    assert done.stderr.endswith("robustcode recover c.txt.rhc\n")


def test_utf16_is_named_when_it_is_written(run):
    Path("w.txt").write_text("one\ntwo\n", encoding="utf-16")
    Path("x.txt").write_text("three\n", encoding="utf-16")
    notes = run("--lines w.txt x.txt").stderr
    assert all(f"{name}.txt: the text seems to be UTF-16" in notes for name in "wx")
