import math
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robustcode.training.corpus import Pieces
from robustcode.training.portable import log2
from robustcode.training.vocabulary.symbols import Symbols
from robustcode.training.vocabulary.tokenized import Tokenized

strings = st.lists(st.sampled_from([b"\0", b"a", b"b", b"\xff"]), min_size=1, max_size=16).map(b"".join)
symbol_sets = st.sets(strings, max_size=30)


@given(st.floats(1e-300, 1e300))
def test_log2_agrees_with_the_standard_library(value):
    assert log2(value) == pytest.approx(math.log2(value), abs=1e-8)


@given(symbol_sets)
def test_symbols_are_sorted_and_keep_their_zeros(symbols):
    assert Symbols.of(symbols).to_list() == sorted(symbols)


@given(symbol_sets, st.lists(strings, max_size=20).map(b"".join))
def test_counts_are_those_of_a_naive_greedy_parse(symbols, text):
    expected, rest = Counter(), text
    while rest:
        match = max(filter(rest.startswith, symbols), key=len, default=None)
        expected[match] += 3
        rest = rest[len(match or b"?") :]
    parse = Tokenized(Symbols.of(symbols), [Pieces([text], 2.5), Pieces([text], 0.5)])
    assert parse.counts.tolist() == [expected[symbol] for symbol in sorted(symbols)]


def test_the_stand_ins_of_a_token_are_its_parse_without_it():
    symbols = [b"a", b"ab", b"abcab", b"b", b"c"]
    owners, stand_ins = Tokenized(Symbols.of(symbols), []).stand_ins()
    assert [symbols[number] for number in stand_ins[owners == 2]] == [b"ab", b"c", b"ab"]
