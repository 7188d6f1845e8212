import csv
import io
import json

import pytest


def test_csv_has_the_figures_of_the_json(run):
    text = run("report en.txt fi.txt --csv").stdout.decode()
    rows = list(csv.DictReader(io.StringIO(text), quoting=csv.QUOTE_NONNUMERIC))
    assert rows == json.loads(run("report en.txt fi.txt --json").stdout)["scenarios"]


def test_only_one_format_can_be_chosen(run):
    assert "only one of" in run("report en.txt --csv --json", status=2).stderr


def test_the_default_table_is_named_with_the_way_to_the_newest(run):
    shown = run("report en.txt").stdout.decode().splitlines()[0]
    assert shown == "The table is builtin:v1, hash 41d60f0051639a90. For the newest, add --table builtin:v2."


@pytest.mark.parametrize("name", ["builtin:v2", "t.rht"])
def test_any_other_table_is_named_without_advice(run, name):
    shown = run("report en.txt --table", name).stdout.decode()
    assert shown.startswith(f"The table is {name}, hash ")
    assert "--table" not in shown


@pytest.mark.parametrize("form", ["--json", "--csv"])
def test_for_programs_the_default_is_named_on_standard_error(run, form):
    default, given = run("report en.txt", form), run("report en.txt --table builtin:v1", form)
    assert (default.stdout, given.stderr) == (given.stdout, "")
    assert "is builtin:v1" in default.stderr
