"""A higher level does not give a larger file."""

import pytest

import robustcode as rc
from tests.compression.texts import KINDS


def test_the_levels_are_in_order_on_tiny_texts():
    for text in (unit * count for unit in (b"a", b"-", b"ab ", b"no, ") for count in range(1, 200, 23)):
        fast, usual, best = (len(rc.compress(text, level=level)) for level in (1, None, 8))
        assert best <= usual <= fast, text


@pytest.mark.parametrize("size", [300, 20_000, 300_000])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_the_levels_are_in_order(kind, size):
    fast, usual, best = (len(rc.compress(KINDS[kind](size), level=level)) for level in (1, None, 8))
    assert usual <= 1.01 * fast
    assert best <= 1.01 * usual
