import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from robustcode.canonical import canonical_codewords
from robustcode.errors import InputError
from robustcode.trees import huffman_levels, solve
from robustcode.trees.huffman import is_prefix_code
from tests.trees.oracles import dot, huffman_total, kraft, letters, scenarios


@given(st.lists(st.one_of(st.integers(0, 4), st.integers(0, 10**9)), min_size=2, max_size=200))
def test_levels_are_a_complete_code_of_the_least_cost(weights):
    levels = huffman_levels(weights)
    assert levels.dtype == np.int64
    assert kraft(levels) == 1
    assert dot(weights, levels) == huffman_total(weights)


def test_a_large_zipf_alphabet():
    weights = [10**7 // rank for rank in range(1, 20_001)]
    assert dot(weights, huffman_levels(weights)) == huffman_total(weights)


def test_one_key_takes_one_bit():
    assert huffman_levels([7]).tolist() == [1]


def test_ties_favour_the_earlier_key_and_zeros_stay_shallow():
    assert huffman_levels([1, 1, 1]).tolist() == [1, 2, 2]
    assert huffman_levels([5] + [0] * 64).tolist() == [1] + [7] * 64


@pytest.mark.parametrize("unit", [2**61, 10**30, 4e307, 5e-324])
def test_extreme_weights_do_not_overflow(unit):
    assert huffman_levels([unit, 3 * unit, unit, 3 * unit]).tolist() == [3, 1, 3, 2]


@pytest.mark.parametrize("weights", [[], [1, -1], [1, math.nan], [[1, 2]]])
def test_bad_weights(weights):
    with pytest.raises(InputError, match="weights"):
        huffman_levels(weights)


@given(scenarios(max_keys=30, max_scenarios=9))
def test_theorem_3_2_holds_for_every_codeword(rows):
    counts = np.array(rows, dtype=float)
    counts = counts[:, counts.any(axis=0)]
    shortest = np.full(counts.shape[1], 999)
    for row in counts:
        shortest[row > 0] = np.minimum(shortest[row > 0], huffman_levels(row[row > 0]))
    solution = solve(counts, method="rht")
    prefix = math.ceil(math.log2(len(rows)))
    assert kraft(solution.levels) <= 1
    assert (solution.levels <= shortest + prefix).all()
    assert solution.worst <= prefix + 1e-12


def test_theorem_3_2_holds_beyond_64_levels():
    steep = [2.0**-key for key in range(100)]
    levels = solve([steep + [0] * 100, [0] * 100 + steep], method="rht").levels
    assert list(levels) == (huffman_levels(steep) + 1).tolist() * 2


def test_keys_that_nobody_uses_cost_the_rarest_key_one_bit():
    assert solve([[9, 2, 0, 0, 0, 0], [0, 0, 9, 1, 0, 0]], method="rht").levels == (2, 2, 2, 3, 4, 4)


@pytest.mark.parametrize("k", [2, 3, 4, 8])
def test_theorem_3_4_disjoint_alphabets_force_the_logarithm(k):
    rows = np.repeat(np.eye(k), 2, axis=1)
    assert solve(rows, method="milp").worst >= math.floor(math.log2(k))
    assert solve(rows, method="rht").worst <= math.ceil(math.log2(k))


def test_rht_on_the_letters_is_as_good_as_the_papers():
    solution = solve(letters(), method="rht")
    assert solution.worst <= 0.364
    assert (solution.lower_bound, solution.weights, solution.proven) == (None, None, False)


def test_kraft_is_checked_exactly():
    assert is_prefix_code([1, 2, 2])
    assert not is_prefix_code([1, 2, 2, 200])
    assert not is_prefix_code([0])


@given(st.lists(st.integers(0, 70), min_size=1, max_size=80))
def test_no_codeword_starts_another(powers):
    levels = huffman_levels([2.0**power for power in powers]).tolist()
    words = canonical_codewords(levels)
    assert list(map(len, words)) == levels
    assert sum(a.startswith(b) for a in words for b in words) == len(words)
