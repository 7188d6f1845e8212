import gzip
import json
from pathlib import Path

import pytest

import robustcode as rc


def test_json_is_the_librarys_result(run, table):
    printed = json.loads(run("compare en.txt fi.txt --table t.rht --holdout 0.3 --json").stdout)
    sources = {name: Path(f"{name}.txt") for name in ("en", "fi")}
    assert printed == rc.compare(sources, table=table, holdout=0.3).to_dict()


def test_the_details_follow_the_first_screen(run):
    first = run("compare en.txt fi.txt --table builtin:v1")
    assert b"With the given table, " in first.stdout
    assert b"gzip" not in first.stdout
    assert first.stderr == ""
    details = run("compare en.txt fi.txt --table builtin:v1 --details").stdout
    assert details.startswith(first.stdout)
    assert b"gzip" in details


def test_parallel_notes_texts_that_do_not_match(run):
    Path("de.txt").write_text("Ja.\n")
    done = run("compare en.txt de.txt --parallel --json")
    assert json.loads(done.stdout)["ranking"] == ["en", "de"]
    assert "may not be translations" in done.stderr
    assert "Not ranked" in done.stderr


def test_saved_forms_give_the_same_figures_with_a_note(run):
    clean = run("compare en.txt fi.txt --holdout 0.2 --csv").stdout
    english, finnish = (Path(name).read_text("utf-8") for name in ("en.txt", "fi.txt"))
    Path("en.txt.gz").write_bytes(gzip.compress(english.replace("\n", "\r\n").encode("utf-16")))
    Path("fi.txt").write_bytes(finnish.encode("cp1252"))
    assert "--encoding" in run("compare en.txt.gz fi.txt", status=1).stderr
    done = run("compare en.txt.gz fi.txt --holdout 0.2 --csv --encoding cp1252")
    assert done.stdout == clean
    assert "en: CRLF read as LF" in done.stderr
    assert "fi: decoded from CP1252" in done.stderr


def test_a_page_replaces_a_file_only_when_forced(run):
    Path("out.html").write_text("mine")
    assert "already exists" in run("compare en.txt --html out.html", status=1).stderr
    assert Path("out.html").read_text() == "mine"
    assert run("compare en.txt --html out.html -f").stdout == b""
    assert Path("out.html").read_bytes() == run("compare en.txt --html -").stdout
    assert Path("out.html").read_bytes().startswith(b"<!DOCTYPE html>")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("-f --html en.txt", 1, "is also an input"),
        ("-f --table t.rht --html t.rht", 1, "is also an input"),
        ("missing.txt -f --html fi.txt", 1, "missing.txt"),
        ("--holdout 0.9999 -f --html t.rht", 1, "'en' has too few lines"),
        ("--json --csv", 2, "only one of"),
        ("--holdout 20", 2, "less than 1"),
        ("--holdout nan", 2, "less than 1"),
    ],
)
def test_a_refusal_touches_nothing(run, snapshot, arguments, status, message):
    before = snapshot()
    assert message in run(f"compare en.txt {arguments}", status=status).stderr
    assert snapshot() == before
