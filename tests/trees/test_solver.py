import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robustcode.errors import InputError, LimitError
from robustcode.trees import huffman_levels, limits, lower_bound, refined, solve
from robustcode.trees.bst import is_bst
from tests.trees import oracles
from tests.trees.oracles import METRICS, TREES, letters, scenarios

PAPERS = {"huffman": "rht", "bst": "rbst"}
EVERY_SOLVER = [(tree, method) for tree in TREES for method in ("refined", PAPERS[tree], "milp")]


@settings(max_examples=20)
@pytest.mark.parametrize("tree", TREES)
@given(rows=scenarios(), metric=st.sampled_from(METRICS))
def test_refined_lies_between_its_bound_and_the_papers_tree(rows, tree, metric):
    solution = solve(rows, tree=tree, metric=metric)
    best = oracles.minimax(rows, tree, metric)
    assert solution.levels in oracles.all_trees(tree, len(rows[0]))
    assert solution.costs == pytest.approx([oracles.cost(row, solution.levels) for row in rows])
    assert solution.optima == pytest.approx([oracles.optimum(tree, tuple(row)) for row in rows])
    assert solution.lower_bound <= best + 1e-9
    assert solution.worst <= solve(rows, tree=tree, method=PAPERS[tree], metric=metric).worst + 1e-12
    assert not solution.proven or solution.worst == pytest.approx(best, abs=2e-9)
    again = lower_bound(rows, solution.weights, tree=tree, metric=metric)
    assert again == pytest.approx(solution.lower_bound, abs=2e-9)


@given(scenarios(), st.sampled_from(TREES), st.sampled_from(METRICS), st.data())
def test_the_bound_is_the_least_weighted_mean_of_any_tree(rows, tree, metric, data):
    weights = data.draw(st.lists(st.integers(0, 9), min_size=len(rows), max_size=len(rows)).filter(any))
    least = min(
        sum(w * oracles.worst([row], levels, tree, metric) for w, row in zip(weights, rows, strict=True))
        for levels in oracles.all_trees(tree, len(rows[0]))
    )
    assert lower_bound(rows, weights, tree=tree, metric=metric) == pytest.approx(
        least / sum(weights), abs=1e-10
    )


@pytest.mark.parametrize(
    ("metric", "levels", "value"),
    [("cost", (2, 1, 2), 16 / 9), ("ratio", (3, 2, 1), 19 / 16), ("regret", (2, 3, 1), 1 / 4)],
)
@pytest.mark.parametrize("method", ["refined", "milp"])
def test_example_2_2_has_another_best_tree_for_each_metric(metric, levels, value, method):
    rows = [[0, Fraction(1, 4), Fraction(3, 4)], [Fraction(4, 9), Fraction(2, 9), Fraction(1, 3)]]
    solution = solve(rows, tree="bst", method=method, metric=metric)
    assert solution.levels == levels
    assert solution.worst == pytest.approx(value) == oracles.minimax(rows, "bst", metric)


def test_refined_on_the_letters_is_the_same_on_every_machine():
    solution = solve(letters())
    assert solution.worst <= 0.157
    assert solution.lower_bound >= 0.145
    assert "".join(map(str, solution.levels)) == "37553765465454468444557877"


@pytest.mark.parametrize(("tree", "method"), EVERY_SOLVER)
def test_the_order_and_size_of_scenarios_do_not_matter(tree, method):
    rows = np.random.default_rng(1).integers(0, 4, (4, 9))  # small counts, for many ties
    order = [2, 0, 3, 1]
    plain = solve(rows, tree=tree, method=method)
    shuffled = solve((rows * [[1], [7], [1000], [3]])[order], tree=tree, method=method)
    assert shuffled.levels == plain.levels
    assert shuffled.costs == tuple(plain.costs[index] for index in order)


@pytest.mark.parametrize(("tree", "method"), EVERY_SOLVER)
@pytest.mark.parametrize("rows", [[[3]], [[3], [0.5]], [[5, 1, 2, 9]], [[5, 1, 2, 9]] * 3, [[1, 1], [9, 9]]])
def test_one_key_one_scenario_and_equal_scenarios_have_no_regret(tree, method, rows):
    solution = solve(rows, tree=tree, method=method)
    assert solution.worst == pytest.approx(0, abs=1e-12)
    assert solution.proven == (method != PAPERS[tree])


def test_one_scenario_gets_its_huffman_code():
    row = [4, 0, 1, 1, 2, 3, 3]
    assert list(solve([row]).levels) == huffman_levels(row).tolist()


def test_a_bst_with_many_keys_comes_close_to_its_bound(monkeypatch):
    monkeypatch.setattr(refined, "_TOP_KEYS", 20)
    rows = np.random.default_rng(2).random((3, 90)) ** 20
    solution = solve(rows, tree="bst")
    assert is_bst(solution.levels)
    assert solution.lower_bound <= solution.worst <= solution.lower_bound + 0.15


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([[1, -1]], r"not negative, but \[0, 1\] is -1"),
        ([[1, 1], [math.nan, 1]], r"\[1, 0\] is nan"),
        ([[1, math.inf]], "finite"),
        ([[1, 2], [0, 0]], "scenario 1 .* all zero"),
        ([], "no frequencies"),
        ([[]], "no frequencies"),
        ([1, 2], "rows of numbers"),
        ([[1, 2], [1]], "equal length"),
        ([["a"]], "numbers"),
        ([[1j]], "complex"),
    ],
)
def test_bad_frequencies(rows, cause):
    with pytest.raises(InputError, match=cause):
        solve(rows)


@pytest.mark.parametrize(
    "options",
    [
        {"tree": "trie"},
        {"method": "rbst"},
        {"tree": "bst", "method": "rht"},
        {"metric": "size"},
        {"time_limit": 1},
        {"gap": 0.01},
        {"method": "milp", "gap": -0.01},
        {"method": "milp", "gap": math.nan},
        {"method": "milp", "time_limit": 0},
        {"method": "milp", "time_limit": math.nan},
    ],
)
def test_bad_options(options):
    with pytest.raises(ValueError, match=list(options)[-1]):
        solve([[1, 2]], **options)


@pytest.mark.parametrize("weights", [[1], [0, 0], [1, -1]])
def test_bad_scenario_weights(weights):
    with pytest.raises(InputError, match="weights"):
        lower_bound([[1, 2], [2, 1]], weights)


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ((limits.MAX_SCENARIOS + 1, 2), {}),
        ((1, limits.MAX_HUFFMAN_KEYS + 1), {}),
        ((1, limits.MAX_BST_KEYS + 1), {"tree": "bst"}),
        ((20, limits.MAX_BST_KEYS), {"tree": "bst"}),
        ((2, limits.MAX_MILP_HUFFMAN_KEYS + 1), {"method": "milp"}),
        ((2, limits.MAX_MILP_BST_KEYS + 1), {"tree": "bst", "method": "milp"}),
    ],
)
def test_limits(shape, options):
    with pytest.raises(LimitError, match=r"too many .* the limit is"):
        solve(np.ones(shape), **options)
