import csv
import io
import json


def test_csv_has_the_figures_of_the_json(run):
    text = run("report en.txt fi.txt --csv").stdout.decode()
    rows = list(csv.DictReader(io.StringIO(text), quoting=csv.QUOTE_NONNUMERIC))
    assert rows == json.loads(run("report en.txt fi.txt --json").stdout)["scenarios"]


def test_only_one_format_can_be_chosen(run):
    assert "only one of" in run("report en.txt --csv --json", status=2).stderr
