"""The kernel's learner, under the rounds of training. tests/compression has those of fitting."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robustcode.codec.rht.code import read_code
from robustcode.compression.learner import Round, learn_code, learn_symbols, training_rounds

SEPARATOR = b"\xff"


def learned(rows, rounds=None):
    text = SEPARATOR.join(rows)
    return set(learn_symbols(text, rounds or training_rounds(len(text)), SEPARATOR))


@settings(max_examples=40)
@given(st.lists(st.text("ab ж語🙂", min_size=1, max_size=12), min_size=1, max_size=6), st.integers(1, 3000))
def test_a_token_is_whole_characters_of_one_row(words, count):
    rows = [word.encode() for word in random.Random(count).choices(words, k=count)]
    for symbol in learned(rows):
        assert len(symbol) == 1 or any(symbol.decode() in word for word in words)


def test_without_a_separator_every_byte_may_be_in_a_token():
    text = b"ab\xff" * 1000 + random.Random(0).randbytes(3000)
    symbols = read_code(learn_code(text, training_rounds(len(text)))).symbols
    assert any(b"b\xffa" in symbol for symbol in symbols)


def test_common_words_become_tokens():
    words = [b"station", b"platform", b"ticket", b"timetable"]
    assert learned(random.Random(0).choices(words, k=400)) == set(words)


@pytest.mark.parametrize("letters", [b"acgt", b"0123456789abcdef"])
def test_random_letters_give_no_token(letters):
    draw = random.Random(0)
    rows = [bytes(draw.choices(letters, k=40)) for _ in range(2000)]
    assert learned(rows) == {bytes([letter]) for letter in letters}


def test_a_phrase_is_not_learned_if_it_would_take_the_start_of_another_word():
    draw = random.Random(0)
    filler = [bytes([letter]) for letter in draw.choices(b"ABCDEFGH", k=3000)]
    rows = [*filler, *[b" of", b" the", b" their"] * 200, *[b" of the"] * 20, *[b" of their"] * 20]

    def tokens(theft_price):
        phrases = Round(word_price=10, phrase_price=10, theft_price=theft_price)
        return learned(rows, [*[Round(word_price=10)] * 6, phrases, Round()])

    assert {b" of the", b" of their"} <= tokens(theft_price=0)
    assert tokens(theft_price=10) & {b" of the", b" of their"} == {b" of their"}


@pytest.mark.parametrize(
    ("size", "rounds"), [(1, []), (1, [Round()] * 33), (1, [Round(step=0)]), ((1 << 26) + 1, [Round()])]
)
def test_the_kernel_refuses_what_it_cannot_count(size, rounds):
    with pytest.raises(ValueError, match="round"):
        learn_code(bytes(size), rounds)
