import doctest

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robustcode.errors import InputError
from robustcode.trees import SearchTree, fairness, search_tree, solver
from tests.trees.oracles import all_trees


@given(st.integers(0, 7).flatmap(lambda n: st.sampled_from(all_trees("bst", n))))
def test_a_search_takes_as_many_comparisons_as_the_keys_level(levels):
    tree = SearchTree(range(0, 2 * len(levels), 2), levels)
    for index, key in enumerate(tree.keys):
        assert key in tree
        assert tree.index(key) == index
        assert len(tree.path(key)) == levels[index]
    for absent in range(-1, 2 * len(levels), 2):
        assert absent not in tree
        with pytest.raises(KeyError):
            tree.index(absent)


def test_drawing():
    assert SearchTree("abcde", [2, 3, 1, 3, 2]).draw(str.upper).splitlines() == [
        "┌─A",
        "│ └─B",
        "C",
        "│ ┌─D",
        "└─E",
    ]


def test_a_tree_deeper_than_the_recursion_limit():
    tree = SearchTree(range(1500), range(1, 1501))
    assert tree.index(1499) == 1499
    assert len(tree.draw().splitlines()) == 1500


@pytest.mark.parametrize(
    ("keys", "levels", "cause"),
    [("ba", [1, 2], "ascend"), ("aa", [1, 2], "repeats"), ("ab", [1], "2 keys"), ("ab", [1, 3], "no binary")],
)
def test_bad_trees(keys, levels, cause):
    with pytest.raises(InputError, match=cause):
        SearchTree(keys, levels)


@pytest.mark.parametrize("module", [search_tree, fairness, solver])
def test_the_examples_in_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed
