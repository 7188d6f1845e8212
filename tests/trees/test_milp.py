import pickle
import signal
import subprocess
import sys
from fractions import Fraction
from functools import partial
from itertools import product
from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from robustcode.errors import Error
from robustcode.trees import SearchTree, child, formulations, highs, milp, searches, solve
from robustcode.trees.formulations import SCALE, Programme
from robustcode.trees.problem import make_problem
from tests.systems import WINDOWS
from tests.trees import oracles
from tests.trees.oracles import METRICS, TREES, letters, scenarios

HARD = np.random.default_rng(0).random((12, 120)) ** 4
ZIPF = np.random.default_rng(0).lognormal(0, 0.5, (6, 150)) / np.arange(1, 151)


def in_this_process():
    """As in a bundle. It spares a process for each example, and every report arrives."""
    return mock.patch.object(sys, "frozen", True, create=True)


def reports_of(search, problem, start):
    """All that a search reports on its way, with one integer key in its first round."""
    reports = []
    with mock.patch.multiple(searches, _CODE_KEYS=1, _BST_KEYS=1):
        search(problem, searches.Best(np.array(start), problem.worst(np.array(start)), 0.0), reports.append)
    return reports


def bound_of(programme):
    bounds = []
    highs.run(programme, lambda _, bound: bounds.append(bound / SCALE), highs.Effort())
    return max(bounds)


@settings(max_examples=30)
@pytest.mark.parametrize("tree", TREES)
@given(rows=scenarios(), metric=st.sampled_from(METRICS), data=st.data())
def test_from_any_tree_it_reaches_the_brute_force_optimum_and_no_bound_passes_it(rows, tree, metric, data):
    trees = oracles.all_trees(tree, len(rows[0]))
    weights = np.full(len(rows), 1 / len(rows))
    search = searches.best_code if tree == "huffman" else partial(searches.best_bst, weights)
    reports = reports_of(search, make_problem(rows, tree, metric), data.draw(st.sampled_from(trees)))
    optimum = oracles.minimax(rows, tree, metric)
    assert all(tuple(best.levels) in trees and best.bound <= optimum + 1e-8 for best in reports)
    assert oracles.worst(rows, reports[-1].levels, tree, metric) == pytest.approx(optimum, abs=1e-8)
    assert reports[-1].bound == pytest.approx(optimum, abs=1e-8)


@settings(max_examples=40)
@given(rows=scenarios(), metric=st.sampled_from(METRICS), data=st.data())
def test_the_relaxation_excludes_no_code_however_far_from_its_start(rows, metric, data):
    n = len(rows[0])
    start = np.array(data.draw(st.sampled_from(oracles.all_trees("huffman", n))))
    start += data.draw(st.lists(st.sampled_from([0, 0, 3, 9, 50]), min_size=n, max_size=n))
    integer = np.array(data.draw(st.lists(st.integers(0, n - 1), min_size=1, max_size=3)))
    problem, steps = make_problem(rows, "huffman", metric), formulations.steps_to_any_code(start)
    bound = bound_of(formulations.kraft_programme(problem, start, integer, steps))
    assert bound <= oracles.minimax(rows, "huffman", metric) + 1e-8


def test_the_relaxation_excludes_no_code_that_is_far_deeper_than_its_start():
    problem, start = make_problem([[4.0**-key for key in range(16)]], "huffman", "regret"), np.full(16, 4)
    steps = formulations.steps_to_any_code(start)
    assert bound_of(formulations.kraft_programme(problem, start, np.arange(16), steps)) <= 1e-8


def test_each_integer_key_can_raise_the_bound():
    rows = [[50, 31, 9, 7, 3], [48, 2, 11, 26, 13], [40, 5, 33, 4, 18]]
    problem, start = make_problem(rows, "huffman", "regret"), np.array([1, 2, 3, 4, 4])
    steps = formulations.steps_to_any_code(start)
    bounds = [bound_of(formulations.kraft_programme(problem, start, np.arange(n), steps)) for n in (1, 3, 5)]
    assert bounds[0] < bounds[2] - 1e-3
    assert bounds[0] - 1e-8 <= bounds[1] <= bounds[2] + 1e-8
    assert bounds[2] == pytest.approx(oracles.minimax(rows, "huffman", "regret"))


@settings(max_examples=20)
@given(scenarios(max_keys=5), st.integers(1, 12), st.sampled_from(METRICS))
def test_a_code_that_leaves_room_is_the_best_one_nearby(rows, reserved, metric):
    n, space = len(rows[0]), 1 - Fraction(reserved, 32)
    assume(Fraction(n, 8) <= space)
    problem, start = make_problem(rows, "huffman", metric), np.full(n, 3)
    search = partial(searches.best_code_within, float(space), 4)
    with in_this_process(), mock.patch.object(searches, "_GAP_SHARE", 0):
        levels, bound = milp.improve(problem, search, start, 0.0, milp.Stopping())
    codes = [code for code in product(range(1, 5), repeat=n) if oracles.kraft(code) <= space]
    assert tuple(levels) in codes
    best = min(oracles.worst(rows, code, "huffman", metric) for code in codes)
    assert problem.worst(levels) == pytest.approx(best, abs=1e-8)
    assert bound <= 1e-8  # this search excludes codes, so it proves nothing


def test_it_looks_deeper_than_the_tree_it_starts_from(monkeypatch):
    monkeypatch.setattr(searches, "_rounds", lambda *_: [])  # so that only the exact programme runs
    problem = make_problem([[2 ** (15 - key) for key in range(16)]], "huffman", "regret")
    best = reports_of(searches.best_code, problem, [4] * 16)[-1]
    assert best.levels.tolist() == [*range(1, 16), 15]
    assert best.bound == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("tree", "keys"), [("huffman", 150), pytest.param("bst", 30, marks=pytest.mark.slow)]
)
def test_it_stops_within_the_gap(tree, keys):
    quick, close = (
        solve(ZIPF[:, :keys], tree=tree),
        solve(ZIPF[:, :keys], tree=tree, method="milp", gap=0.005),
    )
    assert quick.worst > 1.01 * quick.lower_bound
    assert quick.lower_bound < close.lower_bound <= close.worst <= min(1.005 * close.lower_bound, quick.worst)


def test_a_wide_gap_needs_no_search_and_proves_nothing(monkeypatch):
    monkeypatch.delattr(child, "run")
    assert solve(letters(), method="milp", gap=0.5) == solve(letters())
    rows = [dict(enumerate(row)) for row in letters()[:3]]
    assert SearchTree.build(rows, method="milp", gap=9).levels == SearchTree.build(rows).levels


@pytest.mark.parametrize("frozen", [False, True])
def test_a_monitor_sees_the_figures_close_in_and_can_stop_the_search(monkeypatch, frozen):
    monkeypatch.setattr(sys, "frozen", frozen, raising=False)
    seen = []

    def monitor(worst, bound):
        seen.append((worst, bound))
        return worst < seen[0][0]

    solution = solve(ZIPF, method="milp", monitor=monitor)
    worsts, bounds = map(list, zip(*seen, strict=True))
    assert worsts == sorted(worsts, reverse=True)
    assert bounds == sorted(bounds)
    assert (solution.worst, solution.lower_bound) == pytest.approx(seen[-1])
    assert solution.worst < solve(ZIPF).worst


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
def test_the_optima_on_the_letters(tree, metric, optimum):
    with in_this_process():
        solution = solve(letters(), tree=tree, method="milp", metric=metric)
    assert solution.proven
    assert solution.lower_bound == solution.worst == pytest.approx(optimum, abs=5e-5)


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


def test_ctrl_c_kills_the_solver(monkeypatch, children):
    monkeypatch.setattr(pickle, "load", mock.Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        solve(HARD, method="milp", time_limit=60)
    assert children[0].wait() == (1 if WINDOWS else -signal.SIGKILL)


def test_the_solver_ends_when_its_parent_is_gone(monkeypatch, children):
    def hang_up(reports):
        reports.close()
        children[0].wait()
        raise EOFError

    monkeypatch.setattr(pickle, "load", hang_up)
    with pytest.raises(Error, match="ended early"):
        solve(HARD, method="milp", time_limit=60)
    assert children[0].returncode == 0  # it was not killed


def test_a_failure_in_the_solver_names_its_cause():
    impossible = Programme()
    column = impossible.add_columns([0], 1, integer=True)
    impossible.add_terms(impossible.add_rows([2], [3]), column, 1)
    with pytest.raises(Error, match="HiGHS failed: its status is 'Infeasible'"):
        child.run(partial(highs.run, effort=highs.Effort()), impossible, lambda _: None)


def test_a_false_tree_from_the_solver_is_not_passed_on(monkeypatch):
    monkeypatch.setattr(highs, "run", lambda _, watch, effort: watch(np.ones(27), 0.0) or np.ones(27))
    with in_this_process():
        solution = solve(letters(), method="milp")
    assert oracles.kraft(solution.levels) == 1
    assert not solution.proven


def test_without_highs_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(Error, match=r'pip install "robustcode\[exact\]"'):
        solve([[1, 2]], method="milp")
