import csv
import io
import json


def test_csv_has_the_figures_of_the_json(run):
    text = run("report en.txt fi.txt --csv").stdout.decode()
    rows = list(csv.DictReader(io.StringIO(text), quoting=csv.QUOTE_NONNUMERIC))
    assert rows == json.loads(run("report en.txt fi.txt --json").stdout)["scenarios"]


def test_only_one_format_can_be_chosen(run):
    assert "only one of" in run("report en.txt --csv --json", status=2).stderr


def test_the_default_table_is_v2(run):
    default = run("report en.txt")
    assert default.stdout == run("report en.txt --table builtin:v2").stdout
    assert default.stdout.startswith(b"The table is builtin:v2, hash 5fe952189fd8aaf2.\n")


def test_a_table_of_your_own_is_named(run):
    assert run("report en.txt --table t.rht").stdout.startswith(b"The table is t.rht, hash ")
