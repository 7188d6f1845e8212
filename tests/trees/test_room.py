from fractions import Fraction
from itertools import product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from robustcode.errors import LimitError
from robustcode.trees import huffman_levels, make_room, solve
from tests.trees.oracles import METRICS, dot, kraft, letters, scenarios

reserves = st.fractions(0, Fraction(3, 4), max_denominator=40)


@given(scenarios(max_keys=5, max_scenarios=1), reserves, st.integers(2, 5))
def test_one_scenario_gets_the_best_code_that_fits(rows, reserved, max_level):
    (row,) = rows
    codes = [v for v in product(range(1, max_level + 1), repeat=len(row)) if kraft(v) <= 1 - reserved]
    assume(codes)
    levels = make_room(rows, huffman_levels(row), reserved=reserved, max_level=max_level)
    assert tuple(levels) in codes
    assert dot(row, levels) == min(dot(row, code) for code in codes)


@settings(max_examples=20)
@given(scenarios(max_keys=16), reserves, st.sampled_from([6, 9]), st.sampled_from(METRICS))
def test_the_code_fits_and_no_codeword_could_be_shorter(rows, reserved, max_level, metric):
    start = solve(rows, method="rht").levels
    levels = make_room(rows, start, reserved=reserved, max_level=max_level, metric=metric).tolist()
    slack = 1 - reserved - kraft(levels)
    assert slack >= 0
    assert 1 <= min(levels) <= max(levels) <= max_level
    assert all(level == 1 or kraft([level]) > slack for level in levels)


def test_the_deepest_limit_does_not_overflow():
    rows = [[4, 2, 1], [4, 3, 1]]
    assert make_room(rows, [1, 2, 2], reserved=Fraction(1, 2**62), max_level=62).tolist() == [1, 2, 3]


def test_a_code_that_fits_exactly_is_left_alone():
    assert make_room([[1, 2, 9], [9, 2, 1]], [2, 1, 2], reserved=Fraction(0), max_level=8).tolist() == [
        2,
        1,
        2,
    ]


def test_the_worst_scenario_is_spared():
    rows = [[45, 45, 10, 0, 0], [0, 0, 0, 80, 20]]  # pooled, the third key would be the cheapest
    levels = make_room(rows, [3, 3, 2, 2, 2], reserved=Fraction(1, 8), max_level=3)
    assert levels.tolist() == [3, 3, 2, 2, 3]


def test_a_small_reserve_costs_the_letters_little():
    rows, start = letters(), solve(letters())
    levels = make_room(rows, start.levels, reserved=Fraction(5, 4096), max_level=24)
    regrets = [dot(row, levels) / sum(row) - best for row, best in zip(rows, start.optima, strict=True)]
    assert max(regrets) <= start.worst + 0.001


def test_too_many_keys_for_the_length_limit():
    with pytest.raises(LimitError, match=r"4 keys .* 3 fit"):
        make_room([[1] * 4], [2] * 4, reserved=Fraction(1, 100), max_level=2)


@pytest.mark.parametrize(
    "change", [{"levels": [1]}, {"levels": [0, 1]}, {"levels": [1.5, 2]}, {"reserved": 1}, {"max_level": 0}]
)
def test_bad_arguments(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        make_room([[1, 2]], **{"levels": [1, 1], "reserved": Fraction(0), "max_level": 4, **change})
