import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.paper import counterexamples, least_regrets
from robustcode.errors import InputError, LimitError
from robustcode.trees import limits, pareto_front
from robustcode.trees.dominance import undominated
from tests.trees import oracles


def groups_of(string):
    return [{key for key, bit in enumerate(string) if bit == group} for group in sorted(set(string))]


def test_the_front_of_000111():
    front = pareto_front(groups_of("000111"))
    assert [point.regret for point in front.points] == [(0, 6), (1, 3), (3, 1), (6, 0)]
    assert front.fairest.regret == (1, 3)


@given(st.lists(st.sets(st.integers(0, 6), min_size=1), min_size=1, max_size=5))
def test_the_front_is_that_of_all_trees(groups):
    front = pareto_front(groups)
    assert list(front.keys) == sorted(set().union(*groups))
    trees = oracles.all_trees("bst", len(front.keys))
    regret_of = {levels: oracles.regret_vector(groups, front.keys, levels) for levels in trees}
    assert [point.regret for point in front.points] == oracles.undominated(regret_of.values())
    assert all(regret_of[point.levels] == point.regret for point in front.points)


@pytest.mark.parametrize(("k", "spread"), [(1, 5), (2, 30), (3, 12), (4, 5), (2, 9000), (6, 30)])
def test_dominance_on_dense_and_on_sparse_vectors(k, spread):
    costs = np.random.default_rng(k).integers(0, spread, (k, 300))
    costs[-1] += costs[:-1].sum(axis=0).max() - costs[:-1].sum(axis=0)  # a trade-off, for a large front
    kept = costs[:, undominated(costs.astype(np.int16))]
    assert sorted(map(tuple, kept.T.tolist())) == oracles.undominated(map(tuple, costs.T.tolist()))


@settings(max_examples=30)
@given(st.text("01", min_size=2, max_size=20).filter(lambda string: len(set(string)) == 2))
def test_lemma_4_2(string):
    alpha, beta = pareto_front(groups_of(string)).points[-1].regret
    assert beta == 0
    assert alpha <= string.count("0") * math.ceil(math.log2(string.count("1") + 1))


def test_the_fairest_point_weighs_regret_by_the_size_of_a_group():
    front = pareto_front(groups_of("01111111"))
    assert [point.regret for point in front.points] == [(0, 7), (1, 3), (2, 1), (3, 0)]
    assert front.fairest.regret == (0, 7)


def test_the_exhaustive_check_of_remark_5_1_agrees_with_the_front():
    *_, table = least_regrets(10)
    for number in random.Random(0).sample(range(1, 1023), 40):
        regrets = [point.regret for point in pareto_front(groups_of(f"{number:010b}")).points]
        assert table[:, number].tolist() == [min(y for x, y in regrets if x <= alpha) for alpha in range(6)]
    assert counterexamples(table) == 0
    table[3, 0b0001111111] = 8
    assert counterexamples(table) == 1


@pytest.mark.parametrize("groups", [[], [[1], []]])
def test_empty_groups(groups):
    with pytest.raises(InputError, match="at least one"):
        pareto_front(groups)


@pytest.mark.parametrize(
    ("groups", "cause"),
    [
        ([[0], range(limits.MAX_PARETO_KEYS + 1)], "keys are too many"),
        ([[0]] * (limits.MAX_PARETO_GROUPS + 1), "groups are too many"),
        ([range(group, 150, 5) for group in range(5)], "150 keys in 5 groups .* steps"),
    ],
)
def test_sizes_out_of_reach_are_refused(groups, cause):
    with pytest.raises(LimitError, match=cause):
        pareto_front(groups)
