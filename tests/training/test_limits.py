"""What is past a limit is refused before the slow step that it would waste."""

from pathlib import Path

import pytest
from click.testing import CliRunner

import robustcode as rc
from robustcode.analysis.comparison import measure
from robustcode.cli import main
from robustcode.codec import limits as format_limits
from robustcode.codec.table import contents_of
from robustcode.inputs import scenarios
from robustcode.training import trainer
from robustcode.trees import limits as solver_limits

SAMPLES = Path(__file__).parents[2] / "corpora" / "samples"
TEXTS = {name: SAMPLES / f"{name}.txt" for name in ("en", "fi", "ru")}


@pytest.fixture
def forbid(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    return lambda module, name: monkeypatch.setattr(module, name, lambda *_, **__: pytest.fail(f"{name} ran"))


def refusal(command):
    result = CliRunner().invoke(main, command.split())
    assert result.exit_code == 1
    return result.stderr


@pytest.mark.parametrize("command", ["train -o t", "compare", "encode f.csv --corpus", "solve --tree bst"])
@pytest.mark.parametrize("scenario", ["f.csv", "x=f.csv"])
def test_too_many_keys_in_a_file(forbid, monkeypatch, command, scenario):
    monkeypatch.setattr(format_limits, "MAX_CODE_SYMBOLS", 20)
    monkeypatch.setattr(solver_limits, "MAX_BST_KEYS", 20)
    Path("f.csv").write_text("".join(f"k{n},{n + 1}\n" for n in range(21)))
    assert "f.csv has 21 keys; the limit is 20" in refusal(f"{command} {scenario}")


def test_keys_that_will_be_no_symbols_do_not_count(tmp_path, monkeypatch):
    monkeypatch.setattr(format_limits, "MAX_CODE_SYMBOLS", 20)
    (path := tmp_path / "f.csv").write_text("key,x,y\n" + "".join(f"k{n},{n % 2},1\n" for n in range(30)))
    rc.train({"x": path})
    rc.train({"y": path}, alphabet="bytes")


@pytest.mark.parametrize(
    ("command", "limit"), [("train -o t", 1000), ("compare", 200), ("solve", 1024), ("pareto", 16)]
)
def test_too_many_scenarios(forbid, command, limit):
    forbid(scenarios, "_read")
    Path("a").write_bytes(bytes(99))  # which no command would accept
    names = ["a" if command == "pareto" else f"{n}=a" for n in range(limit + 1)]
    assert f"the limit is {limit:,}" in refusal(" ".join([command, *names]))


@pytest.mark.parametrize(
    ("limit", "options"),
    [
        ("MAX_CODE_SYMBOLS", {"codes": 2}),
        ("MAX_FREQUENCIES", {}),
        ("MAX_TABLE_SYMBOLS", {"codes": 3}),
        ("MAX_LABELS_BYTES", {"alphabet": "tokens"}),
        ("MAX_BST_KEYS", {"index": "bst"}),
        ("MAX_BST_CELLS", {"index": "bst"}),
        ("MAX_MILP_HUFFMAN_KEYS", {"method": "milp"}),
    ],
)
def test_a_table_that_cannot_be(forbid, monkeypatch, limit, options):
    monkeypatch.setattr(solver_limits if hasattr(solver_limits, limit) else format_limits, limit, 10)
    forbid(trainer, "assemble")
    with pytest.raises(rc.LimitError, match="limit is 10"):
        rc.train(TEXTS, **{"alphabet": "chars"} | options)


def test_compare_checks_the_shared_code_first(forbid, monkeypatch):
    monkeypatch.setattr(format_limits, "MAX_CODE_SYMBOLS", 10)
    forbid(measure, "measure_costs")
    with pytest.raises(rc.LimitError):
        rc.compare(TEXTS)


def test_too_small_a_size(forbid):
    forbid(trainer, "learn_symbols")
    with pytest.raises(rc.InputError, match="the minimum is"):
        rc.train(TEXTS, alphabet="tokens", max_size=10)


@pytest.mark.parametrize(
    ("limit", "value", "options"),
    [
        ("MAX_FREQUENCIES", 3 * 40, {"method": "rht"}),
        ("MAX_BST_CELLS", 3 * 40**2, {"method": "rht", "index": "bst"}),
        ("MAX_MILP_HUFFMAN_KEYS", 40, {"method": "milp", "time_limit": 0.01}),
    ],
)
def test_tokens_stop_at_the_limits_of_the_solvers(monkeypatch, limit, value, options):
    monkeypatch.setattr(solver_limits, limit, value)
    assert 30 < len(contents_of(rc.train(TEXTS, alphabet="tokens", **options)).symbols) <= 41  # with CRLF
