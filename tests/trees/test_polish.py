import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from robustcode.trees.polish import polish
from robustcode.trees.problem import make_problem
from tests.trees.oracles import TREES, all_trees, scenarios, worst


@given(scenarios(), st.sampled_from(TREES), st.data())
def test_each_step_gives_a_tree_that_is_better(rows, tree, data):
    trees = all_trees(tree, len(rows[0]))
    start = data.draw(st.sampled_from(trees))
    problem = make_problem(rows, tree, "regret")
    moved = tuple(polish(problem, np.array(start), problem.rows[0], 1).tolist())
    assert moved in trees
    assert moved == start or worst(rows, moved, tree, "regret") <= worst(rows, start, tree, "regret") + 1e-10


def test_a_double_rotation_is_one_step():
    problem = make_problem([[1, 9, 1]], "bst", "cost")
    assert polish(problem, np.array([1, 3, 2]), problem.rows[0], 1).tolist() == [2, 1, 2]


def test_exchanges_change_the_shape_of_a_code():
    for row, start, best in [([9, 4, 1, 1], [2] * 4, [1, 2, 3, 3]), ([1] * 4, [1, 2, 3, 3], [2] * 4)]:
        problem = make_problem([row], "huffman", "cost")
        assert polish(problem, np.array(start), problem.rows[0], 1).tolist() == best
