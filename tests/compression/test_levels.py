"""A higher level does not give a larger file."""

from itertools import pairwise

import pytest

import robustcode as rc
from tests.compression.texts import KINDS


def test_the_levels_are_in_order_on_tiny_texts():
    for text in (unit * count for unit in (b"a", b"-", b"ab ", b"no, ") for count in range(1, 200, 23)):
        fast, usual, thorough, best = (len(rc.compress(text, level=level)) for level in (1, None, 8, 9))
        assert best <= thorough <= usual <= fast, text


@pytest.mark.parametrize("size", [300, 20_000, 300_000])
@pytest.mark.parametrize("kind", KINDS)
def test_the_levels_are_in_order(kind, size):
    sizes = [len(rc.compress(KINDS[kind](size), level=level)) for level in (1, None, 8, 9)]
    assert all(higher <= 1.01 * lower for lower, higher in pairwise(sizes))
