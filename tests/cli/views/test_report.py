import csv
import io
from dataclasses import replace

import pytest

from robustcode.analysis.regret import Comparisons, Report, ScenarioReport, Worst
from robustcode.cli.views.report import show, summary, to_csv
from robustcode.cli.views.terminal import make_console

ENGLISH = ScenarioReport("en", 123_456_789, 4.5, 4.4, 0.1, 1.023, 4.5, 69_444_444, 0, 0, 0.5625, None)
COUNTS = ScenarioReport("[b]\x1b", 10, 4.2, 4.0, 0.2, 1.05, 4.2, None, None, None, None, None)
REPORT = Report((ENGLISH, COUNTS), Worst(cost=4.5, ratio=1.05, regret=0.2), 0.18399, False)


def shown(report, width=80, **options):
    console = make_console(file := io.StringIO())
    console.width = width
    show(report, console, **options)
    return [line.split() for line in file.getvalue().splitlines()]


def test_the_bound_is_rounded_down():
    assert summary(REPORT).endswith("no code can do better than 0.183")
    assert summary(replace(REPORT, lower_bound=None), "cost") == "worst cost 4.500 bits per symbol (en)"


@pytest.mark.parametrize("width", [30, 80])
def test_no_figure_is_cut_and_names_stay_text(width):
    lines = shown(REPORT, width)
    assert ["en", "123,456,789", "4.500", "4.400", "0.100", "1.023", "4.50", "69,444,444", "56.2%"] in lines
    assert any(line[:1] == [r"[b]\x1b"] for line in lines)


@pytest.mark.parametrize(("metric", "marked"), [("regret", r"[b]\x1b"), ("cost", "en")])
def test_the_mark_follows_the_metric(metric, marked):
    assert [line[0] for line in shown(REPORT, metric=metric) if line[1:2] == ["*"]] == [marked]


def test_the_figures_of_a_large_corpus_fit_80_columns():
    console = make_console(file := io.StringIO())
    console.width = 80
    show(replace(REPORT, scenarios=(replace(ENGLISH, name="a-long-name-" * 3, regret=-0.2),)), console)
    assert max(map(len, file.getvalue().splitlines())) <= 80
    assert "Regret below zero" in file.getvalue()


def test_comparisons_get_a_table_of_their_own():
    indexed = replace(ENGLISH, comparisons=Comparisons(cost=3.5, optimal=3.25, balanced=6))
    assert ["en", "3.500", "3.250", "6.000"] in shown(replace(REPORT, scenarios=(indexed, COUNTS)))


def test_a_proof_is_not_claimed_for_more_than_was_proved():
    assert summary(replace(REPORT, lower_bound=0.2, proven=True)).endswith("); proven optimal")
    said = summary(replace(REPORT, proven=True))
    assert said.endswith("the tree was proven optimal at 0.184, before it made room for the escape")


def test_csv_has_a_column_for_every_figure():
    indexed = replace(ENGLISH, comparisons=Comparisons(cost=3.5, optimal=3.25, balanced=6))
    text = to_csv(replace(REPORT, scenarios=(indexed, replace(COUNTS, name="=1+1", regret=-0.5))))
    english, counts = csv.DictReader(io.StringIO(text))
    assert (english["symbols"], english["share"], english["comparisons_optimal"]) == (
        "123456789",
        "0.5625",
        "3.25",
    )
    assert (counts["name"], counts["regret"], counts["bytes"], counts["comparisons_cost"]) == (
        "'=1+1",
        "-0.5",
        "",
        "",
    )
