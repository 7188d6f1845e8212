import json
from collections import Counter
from pathlib import Path

import pytest
from click.testing import CliRunner

import robustcode as rc
from robustcode.cli.commands.solve import solve

LETTERS = Path(__file__).parents[3] / "corpora" / "letters.csv"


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


def test_a_list_of_words_and_counts_may_have_any_name(tmp_path):
    (tmp_path / "words.txt").write_text("you 28\nthe 22\nto 17\n")
    result = CliRunner().invoke(solve, [str(tmp_path / "words.txt"), "--json"])
    assert json.loads(result.stdout)["levels"] == {"you": 1, "the": 2, "to": 2}


def test_codewords_are_listed_drawn_and_in_the_json(run):
    text = "key,x\nc,1\na,5\nb,2\nnever,0\n"
    words = {"a": "0", "b": "10", "c": "110", "never": "111"}
    assert json.loads(run(text, "--json").stdout)["codewords"] == words
    assert run(text).stdout.split()[-8:] == [part for pair in words.items() for part in pair]
    drawing = ["+----- 0    a", "`-+--- 10   b", "  `-+- 110  c", "    `- 111  never"]
    assert run(text, "--draw", charset="ascii").stdout.splitlines()[-4:] == drawing
    assert run("key,x\na,1\n", "--draw").stdout.endswith("── 0  a\n")


@pytest.mark.parametrize("arguments", [["texts"], ["texts/a.txt", "b=texts/b.txt"], ["texts/a.txt", "b.csv"]])
def test_scenarios_are_given_as_for_train(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    texts = {"a": "abracadabra", "b": "ääbbbbc"}
    Path("texts").mkdir()
    for name, text in texts.items():
        Path(f"texts/{name}.txt").write_text(text, "utf-8")
    Path("b.csv").write_text("ä,2\nb,4\nc,1\n", "utf-8")
    result = json.loads(CliRunner().invoke(solve, [*arguments, "--json"]).stdout)
    keys = sorted(set("".join(texts.values())))
    expected = rc.trees.solve([[Counter(text)[key] for key in keys] for text in texts.values()])
    assert result["levels"] == dict(zip(keys, expected.levels, strict=True))
    assert [(row["name"], row["symbols"]) for row in result["scenarios"]] == [("a", 11), ("b", 7)]


@pytest.mark.parametrize(
    ("name", "text", "keys"),
    [
        ("f.txt", "x,1\ny,2\n", "xy"),
        ("f.txt", "x,1\ny,2\nz,oops\n", None),
        ("f.txt", "no", "no"),
        ("f.tsv", "no", None),
        ("f.csv", "no", None),
    ],
)
def test_a_lone_file_is_text_only_if_it_is_no_list_of_counts(tmp_path, name, text, keys):
    (tmp_path / name).write_text(text)
    done = CliRunner().invoke(solve, [str(tmp_path / name), "--json"])
    assert ("".join(json.loads(done.stdout)["levels"]) if done.exit_code == 0 else None) == keys
    assert ("characters were counted" in done.stderr) == (keys == "no")


def test_the_papers_method_gives_no_bound(run):
    assert json.loads(run("key,x\na,0.5\nb,0.25\n", "--method=rht", "--json").stdout)["lower_bound"] is None


def test_the_table_marks_the_worst_scenario_and_states_the_bound(run):
    lines = run(LETTERS.read_text()).stdout.splitlines()
    assert [line.split()[0] for line in lines if line.endswith("*")] == ["German"]
    assert "* worst regret 0.1549 bits per symbol; no code can do better than 0.1460" in lines


def test_a_gap_is_a_share_or_a_percentage(run):
    for gap in "7%", "0.07":  # refined is 6% from its bound
        assert "stopped at a gap of 6.0" in run(LETTERS.read_text(), "--method=milp", f"--gap={gap}").stdout


def test_a_percentage_is_not_taken_for_a_share(run):
    result = json.loads(run(LETTERS.read_text(), "--method=milp", "--gap=0.5%", "--json").stdout)
    assert result["worst"]["regret"] <= 1.005 * result["lower_bound"]


def test_a_time_limit_says_that_nothing_is_proven(run):
    assert "not proven" in run(LETTERS.read_text(), "--method=milp", "--time-limit=1e-6").stdout


@pytest.mark.parametrize("options", [[], ["--draw"], ["--tree=bst"], ["--tree=bst", "--draw"]])
def test_names_and_keys_stay_text_within_80_columns(run, options):
    output = run(f"key,[/bold]:smile:,{'long' * 40}\nU+001B,1,2\n[red],2,1\n", *options).stdout
    assert all(text in output for text in ["[/bold]:smile:", "[red]", r"\x1b"])
    assert "\x1b" not in output
    assert max(map(len, output.splitlines())) <= 80


def test_an_ascii_terminal_gets_escapes(run):
    result = run("key,日本\né,1\nz,2\n", "--tree=bst", "--draw", charset="ascii")
    assert r"\u65e5" in result.stdout
    assert result.stdout.endswith("z\n`-\\xe9\n")


def test_a_search_tree_orders_numbers_by_value(run):
    sheet = "key,x\n2,1\n10,5\n-3.5,1\n"
    levels = json.loads(run(sheet, "--tree=bst", "--json").stdout)["levels"]
    assert (list(levels), levels["10"]) == (["-3.5", "2", "10"], 1)
    assert run(sheet, "--tree=bst", "--draw").stdout.endswith("10\n")
    mixed = json.loads(run(f"{sheet}a,1\n", "--tree=bst", "--json").stdout)["levels"]
    assert list(mixed) == ["-3.5", "10", "2", "a"]


@pytest.mark.parametrize(
    "options",
    [
        ["--method=rbst"],
        ["--tree=bst", "--method=rht"],
        ["--time-limit=1"],
        ["--gap=1%"],
        *(["--method=milp", f"--gap={gap}"] for gap in ("-1", "nan", "inf", "close", "%")),
        ["--method=milp", "--time-limit=0"],
        ["--json", "--draw"],
    ],
)
def test_options_that_do_not_fit(run, options):
    result = run("key,x\na,1\n", *options)
    assert result.exit_code == 2
    assert options[-1].split("=")[0].removeprefix("--") in result.stderr.splitlines()[-1]
