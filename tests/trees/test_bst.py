import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from robustcode.trees import balanced_levels, bst_levels, solve
from robustcode.trees.bst import approximate_solver, is_bst
from tests.trees.oracles import all_trees, bst_total, dot, letters, scenarios


@pytest.mark.parametrize("n", range(1, 6))
def test_is_bst_accepts_exactly_the_trees(n):
    assert set(filter(is_bst, product(range(n + 1), repeat=n))) == set(all_trees("bst", n))


@given(st.lists(st.one_of(st.integers(0, 2), st.integers(0, 10**6)), min_size=1, max_size=40))
def test_knuth_agrees_with_trying_every_root(weights):
    levels = bst_levels(weights)
    assert is_bst(levels.tolist())
    assert dot(weights, levels) == bst_total(weights)


def test_unused_keys_hang_in_balanced_subtrees():
    assert bst_levels([1] + [0] * 1023).max() == 11


@pytest.mark.parametrize("n", [0, 1, 2, 7, 100])
def test_balanced_levels_fill_each_level_in_turn(n):
    levels = balanced_levels(n).tolist()
    assert is_bst(levels)
    assert sorted(levels) == [rank.bit_length() for rank in range(1, n + 1)]


@given(st.lists(st.integers(1, 100), min_size=1, max_size=7), st.integers(1, 7))
def test_an_approximation_is_the_best_tree_with_the_heavy_keys_on_top(weights, size):
    heavy = sorted(range(len(weights)), key=lambda key: -weights[key])[:size]

    def heavy_on_top(levels):
        def is_above(a, b):
            return min(levels[min(a, b) : max(a, b) + 1]) == levels[a]

        return not any(
            is_above(light, key) for key in heavy for light in set(range(len(levels))) - set(heavy)
        )

    allowed = list(filter(heavy_on_top, all_trees("bst", len(weights))))
    levels = tuple(approximate_solver(np.array(weights), size)(np.array(weights)).tolist())
    assert levels in allowed
    assert dot(weights, levels) == min(dot(weights, other) for other in allowed)


@given(scenarios(max_keys=25, max_scenarios=8))
def test_theorem_2_4(rows):
    levels = solve(rows, tree="bst", method="rbst").levels
    assert is_bst(levels)
    for row in rows:
        assert dot(row, levels) <= math.ceil(math.log2(len(rows) + 1)) * bst_total(row)


@pytest.mark.parametrize("k", [1, 3, 4, 7, 8])
@pytest.mark.parametrize("method", ["rbst", "milp"])
def test_theorem_2_6_one_key_a_scenario_forces_the_logarithm(k, method):
    assert solve(np.eye(k), tree="bst", method=method, metric="ratio").worst == math.ceil(math.log2(k + 1))


def test_rbst_on_the_letters():
    solution = solve(letters(), tree="bst", method="rbst")
    figures = [max(values) for values in (solution.costs, solution.ratios, solution.regrets)]
    assert figures == pytest.approx([3.876, 1.214, 0.679], abs=5e-4)
