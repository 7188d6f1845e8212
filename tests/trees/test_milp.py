import pickle
import signal
import subprocess
import sys
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robustcode.errors import Error
from robustcode.trees import highs, milp, solve
from robustcode.trees.formulations import Programme
from robustcode.trees.problem import make_problem
from tests.trees import oracles
from tests.trees.oracles import METRICS, TREES, letters, scenarios

HARD = np.random.default_rng(0).random((12, 120)) ** 4


@settings(max_examples=30)
@pytest.mark.parametrize("tree", TREES)
@given(rows=scenarios(), metric=st.sampled_from(METRICS), data=st.data())
@pytest.mark.slow
def test_from_any_tree_it_reaches_the_brute_force_optimum(rows, tree, metric, data):
    trees = oracles.all_trees(tree, len(rows[0]))
    start = np.array(data.draw(st.sampled_from(trees)))
    weights = np.full(len(rows), 1 / len(rows))
    with mock.patch.object(highs, "run_in_child", highs.run):  # spares a process for each example
        levels, bound = milp.improve(make_problem(rows, tree, metric), start, weights, -1.0, None)
    best = oracles.minimax(rows, tree, metric)
    assert tuple(levels) in trees if tree == "bst" else oracles.kraft(levels) <= 1
    assert oracles.worst(rows, levels, tree, metric) == pytest.approx(best, abs=1e-8)
    assert bound == pytest.approx(best, abs=1e-8)


@pytest.mark.slow
def test_it_looks_deeper_than_the_tree_it_starts_from():
    row = [2 ** (15 - key) for key in range(16)]
    levels, bound = milp.improve(
        make_problem([row], "huffman", "regret"), np.full(16, 4), np.ones(1), -1.0, None
    )
    assert levels.tolist() == [*range(1, 16), 15]
    assert bound == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("tree", "metric", "optimum"),
    [
        ("huffman", "cost", 4.2481),
        ("huffman", "ratio", 1.0379),
        ("huffman", "regret", 0.1549),
        ("bst", "cost", 3.3522),
        ("bst", "ratio", 1.0478),
        ("bst", "regret", 0.1513),
    ],
)
@pytest.mark.slow
def test_the_optima_on_the_letters(tree, metric, optimum):
    solution = solve(letters(), tree=tree, method="milp", metric=metric)
    assert solution.proven
    assert solution.lower_bound == solution.worst == pytest.approx(optimum, abs=5e-5)


@pytest.mark.slow
def test_a_time_limit_gives_an_unproven_tree_no_worse_than_refined():
    quick, stopped = solve(HARD), solve(HARD, method="milp", time_limit=1e-6)
    assert not stopped.proven
    assert oracles.kraft(stopped.levels) <= 1
    assert quick.lower_bound <= stopped.lower_bound < stopped.worst <= quick.worst


@pytest.fixture
def children(monkeypatch):
    started, popen = [], subprocess.Popen

    def start(*args, **options):
        started.append(popen(*args, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", start)
    return started


@pytest.mark.slow
def test_ctrl_c_kills_the_solver(monkeypatch, children):
    monkeypatch.setattr(pickle, "load", mock.Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        solve(HARD, method="milp", time_limit=60)
    assert children[0].wait() == -signal.SIGKILL


def test_the_solver_ends_when_its_parent_is_gone(monkeypatch, children):
    def hang_up(_):
        children[0].stdin.close()
        children[0].wait()
        raise EOFError

    monkeypatch.setattr(pickle, "load", hang_up)
    with pytest.raises(Error, match="ended early"):
        solve(HARD, method="milp", time_limit=60)
    assert children[0].returncode == 1


def test_a_failure_in_the_solver_names_its_cause():
    impossible = Programme()
    column = impossible.add_columns([0], 1, integer=True)
    impossible.add_terms(impossible.add_rows(np.array([2.0]), np.array([3.0])), column, 1)
    with pytest.raises(Error, match="HiGHS failed: its status is 'Infeasible'"):
        highs.run_in_child(impossible, 60)


def test_a_false_tree_from_the_solver_is_not_passed_on(monkeypatch):
    monkeypatch.setattr(highs, "run_in_child", lambda programme, seconds: (np.ones(27), 0.0))
    solution = solve(letters(), method="milp")
    assert oracles.kraft(solution.levels) == 1
    assert not solution.proven


def test_without_highs_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(Error, match=r"pip install 'robustcode\[exact\]'"):
        solve([[1, 2]], method="milp")
