import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from robustcode.cli.solve import solve

LETTERS = Path(__file__).parents[2] / "corpora" / "letters.csv"


@pytest.fixture
def run(tmp_path):
    def run(text, *options, charset="utf-8"):
        file = tmp_path / "frequencies.csv"
        file.write_text(text, encoding="utf-8")
        return CliRunner(charset=charset).invoke(solve, [str(file), *options], env={"COLUMNS": "80"})

    return run


def test_json_for_example_2_2_whatever_the_order_of_rows(run):
    result = json.loads(
        run("key,one,two\nc,3,3\na,0,4\nb,1,2\n", "--tree=bst", "--method=milp", "--json").stdout
    )
    assert list(result["levels"].items()) == [("a", 2), ("b", 3), ("c", 1)]
    assert result["scenarios"][0] == pytest.approx(
        {"name": "one", "symbols": 4, "cost": 1.5, "optimal": 1.25, "regret": 0.25, "ratio": 1.2}
    )
    assert result["worst"] == pytest.approx({"cost": 17 / 9, "ratio": 1.2, "regret": 0.25})
    assert (result["lower_bound"], result["proven"]) == (0.25, True)


def test_the_papers_method_gives_no_bound(run):
    assert json.loads(run("key,x\na,0.5\nb,0.25\n", "--method=rht", "--json").stdout)["lower_bound"] is None


def test_the_table_marks_the_worst_scenario_and_states_the_bound(run):
    lines = run(LETTERS.read_text()).stdout.splitlines()
    assert [line.split()[0] for line in lines if line.endswith("*")] == ["German"]
    assert "* worst regret 0.1549 bits a symbol; no code can do better than 0.1460" in lines


def test_a_time_limit_says_that_nothing_is_proven(run):
    assert "not proven" in run(LETTERS.read_text(), "--method=milp", "--time-limit=1e-6").stdout


@pytest.mark.parametrize("options", [[], ["--tree=bst", "--draw"]])
def test_names_and_keys_stay_text_within_80_columns(run, options):
    output = run(f"key,[/bold]:smile:,{'long' * 40}\nU+001B,1,2\n[red],2,1\n", *options).stdout
    assert all(text in output for text in ["[/bold]:smile:", "[red]", r"\x1b"])
    assert "\x1b" not in output
    assert max(map(len, output.splitlines())) <= 80


def test_an_ascii_terminal_gets_escapes(run):
    result = run("key,日本\né,1\nz,2\n", "--tree=bst", "--draw", charset="ascii")
    assert r"\u65e5" in result.stdout
    assert result.stdout.endswith("z\n`-\\xe9\n")


def test_numbers_are_ordered_as_text_with_a_note(run):
    result = run("key,x\n2,1\n10,5\n3,1\n", "--tree=bst", "--json")
    assert list(json.loads(result.stdout)["levels"]) == ["10", "2", "3"]
    assert "10 comes before 2" in result.stderr
    assert "comes before" not in run("key,x\n02,1\n10,5\n03,1\n", "--tree=bst").stderr


@pytest.mark.parametrize(
    "options",
    [
        ["--method=rbst"],
        ["--tree=bst", "--method=rht"],
        ["--time-limit=1"],
        ["--method=milp", "--time-limit=0"],
        ["--draw"],
    ],
)
def test_options_that_do_not_fit(run, options):
    result = run("key,x\na,1\n", *options)
    assert result.exit_code == 2
    assert options[-1].split("=")[0] in result.stderr
