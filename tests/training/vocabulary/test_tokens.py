import math
import random
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from robustcode.training.corpus import Pieces
from robustcode.training.portable import log2
from robustcode.training.vocabulary.symbols import Symbols
from robustcode.training.vocabulary.tokens import _PHRASE_THEFT_BITS, Tokenized

SAMPLES = Path(__file__).parents[3] / "corpora" / "samples"

strings = st.lists(st.sampled_from([b"\0", b"a", b"b", b"\xff"]), min_size=1, max_size=16).map(b"".join)
symbol_sets = st.sets(strings, max_size=30)


@given(st.floats(1e-300, 1e300))
def test_log2_agrees_with_the_standard_library(value):
    assert log2(value) == pytest.approx(math.log2(value), abs=1e-8)


@given(symbol_sets, symbol_sets)
def test_symbols_behave_as_a_sorted_set_of_bytes(one, other):
    union = Symbols.of(one) | Symbols.of(other)
    ordered = sorted(one | other)
    assert union.to_list() == ordered
    assert [ordered[place] for place in union.places(Symbols.of(one))] == sorted(one)
    for place, end in enumerate(union.extensions_end()):
        assert ordered[place:end] == [symbol for symbol in ordered if symbol.startswith(ordered[place])]


@given(symbol_sets)
def test_joined_symbols_are_their_concatenations(symbols):
    ordered = sorted(symbols)
    pairs = [(i, j) for i, a in enumerate(ordered) for j, b in enumerate(ordered) if len(a + b) <= 16]
    left, right = np.array(pairs, np.int64).reshape(-1, 2).T
    assert Symbols.of(symbols).joined(left, right).to_list() == sorted(
        {ordered[i] + ordered[j] for i, j in pairs}
    )


@given(symbol_sets, st.lists(strings, max_size=20).map(b"".join))
def test_counts_are_those_of_a_naive_greedy_parse(symbols, text):
    expected, rest = Counter(), text
    while rest:
        match = max(filter(rest.startswith, symbols), key=len, default=None)
        expected[match] += 3
        rest = rest[len(match or b"?") :]
    parse = Tokenized(Symbols.of(symbols), [Pieces([text], 2.5), Pieces([text], 0.5)])
    assert parse.counts.tolist() == [expected[symbol] for symbol in sorted(symbols)]


def test_a_phrase_is_not_offered_if_it_would_steal_the_start_of_another_word():
    words = Symbols.of([b" of", b" the", b" their", *(b" %c" % letter for letter in b"abcdefgh")])
    filler = b"".join(b" %c" % letter for letter in random.Random(0).choices(b"abcdefgh", k=3000))

    def offers(text):
        parse = Tokenized(words, [Pieces([filler, *text])])
        return parse.best_joins(
            100, discount=0.5, price=0, phrases=True, theft_bits=_PHRASE_THEFT_BITS
        ).to_list()

    assert b" of the" in offers([b" of the"] * 20)
    assert b" of the" not in offers([b" of the"] * 20 + [b" of their"] * 20)


def test_what_a_token_loses_in_new_text_goes_to_the_symbols_that_stand_in_for_it():
    symbols = Symbols.of({b"a", b"b", b"ab"})
    expected = Tokenized(symbols, [Pieces([b"abab", b"b"])]).expected(discount=0.5)
    assert dict(zip(symbols.to_list(), expected, strict=True)) == {b"a": 0.5, b"ab": 1.5, b"b": 1.5}
