"""Tables with ids, and a --table that is repeated."""

import json
import re
from pathlib import Path

import pytest

import robustcode as rc
from tests.codec.generators import primed_table, with_id

EACH = ("--table old.rht", "--table new.rht")
BOTH = " ".join(EACH)


@pytest.fixture
def tables(text, table):
    tables = with_id(table, 1), with_id(rc.Table.builtin("v1"), 2)
    for name, each in zip(("old.rht", "new.rht"), tables, strict=True):
        each.save(name)
    return tables


def test_a_file_of_two_tables(run, text, tables):
    parts = [run(f"-c --lines --no-embed {flags} en.txt").stdout for flags in EACH]
    Path("two.rhc").write_bytes(b"".join(parts))
    for command in "-dc", "lines", "recover -c":
        assert run(f"{command} {BOTH} two.rhc").stdout == 2 * text
    run(f"test {BOTH} two.rhc")
    refusal = run("-dc --table old.rht two.rhc", status=1).stderr
    assert f"needs the table with hash {tables[1].hash}" in refusal
    assert "repeat --table" in refusal


def test_no_output_replaces_any_of_the_tables(run, tables):
    run("en.txt")
    run(f"-df {BOTH} en.txt.rhc -o old.rht", status=1)
    assert rc.Table.load("old.rht") == tables[0]


@pytest.mark.parametrize("form", ["text", "hex"])
def test_messages_of_two_tables(run, tables, form):
    old, new = (run(f"pack --format {form} {flags} Hei").stdout.decode() for flags in EACH)
    assert run(f"unpack --lines --format {form} {BOTH}", old + new).stdout == b"Hei\nHei\n"
    refusal = run(f"unpack --format {form} --table old.rht", new, status=1).stderr
    assert "the message has the id 2, but the table has the id 1" in refusal


def test_two_tables_with_one_id_are_refused(run, tables):
    with_id(tables[1], 1).save("new.rht")
    assert "both have the id 1" in run(f"unpack {BOTH} --format hex 01", status=1).stderr


def test_the_id_is_shown(run, tables):
    assert re.search(r"^id +1$", run("info old.rht").stdout.decode(), re.MULTILINE)
    assert json.loads(run("info --json old.rht").stdout)["tables"][0]["id"] == 1
    assert f"hash {tables[0].hash}, id 1." in run("report en.txt --table old.rht").stdout.decode()
    assert re.search(r"\(id\) +8 +the table's id, 1", run("pack -v --table old.rht Hei").stderr)


def test_train_sets_the_id_or_leaves_it_out(run):
    assert ", id 200" in run("train en.txt --id 200 -o a.rht").stdout.decode()
    run("train en.txt --bare -o b.rht")
    assert [rc.Table.load(name).id for name in ("a.rht", "b.rht")] == [200, None]
    assert "has no id" in run("train en.txt --id 1 --bare -o c.rht", status=2).stderr


def test_pack_uses_a_primer(run, text):
    (table := primed_table()).save("primed.rht")
    words = run("pack --lines --table primed.rht", text.decode()).stdout
    assert words.decode().split() == [rc.pack(line, table) for line in text.decode().splitlines()]
    assert run("unpack --lines --table primed.rht", words.decode()).stdout == text
    assert "primed model" in run("pack -v --table primed.rht Hello").stderr
    assert json.loads(run("info --json primed.rht").stdout)["tables"][0]["primed"]
