"""The growing code of the kernel, against the one that is written from docs/format.md."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustcode as rc
from robustcode.codec._kernel import GrowingRun
from robustcode.codec.rht.code import Code
from robustcode.codec.table import coder_of
from tests.codec import minimal_growing
from tests.codec.generators import damage, pack, random_table, random_text
from tests.codec.minimal_decoder import Invalid


def second_opinion(payload, size):
    try:
        return minimal_growing.GrowingRun().decode(payload, size, 0)
    except Invalid:
        return b""


@pytest.mark.parametrize(
    ("code", "length", "word"),
    [([], 3, "000"), (["000"], 1, "1"), (["000", "1"], 2, "01"), (["000", "1", "01"], 4, "0010")],
)
def test_a_new_codeword_is_the_first_that_is_free(code, length, word):
    assert minimal_growing.first_free(code, length) == word


@given(st.integers(0, 1000))
def test_both_decoders_read_a_run(seed):
    rng, (data, words) = random.Random(seed), random_table(seed)
    encoder = GrowingRun(coder_of(rc.Table.from_bytes(data)))
    decoder, second = GrowingRun(), minimal_growing.GrowingRun()
    for size in (30, 1100, 5):
        text = random_text(rng, words, size) + b"."
        payload = encoder.convert(text, 4 * len(text))
        assert decoder.convert(payload, len(text)) == second.decode(payload, len(text), 0) == text


@given(st.integers(0, 1000))
def test_both_decoders_refuse_the_same_damage(seed):
    rng, (data, words) = random.Random(seed), random_table(seed)
    text = random_text(rng, words, 40) + b"."
    sound = GrowingRun(coder_of(rc.Table.from_bytes(data))).convert(text, 999)
    for payload in (damage(rng, sound) or b"?", sound + b"\0", rng.randbytes(20)):
        assert GrowingRun().convert(payload, len(text)) == second_opinion(payload, len(text))


def test_symbols_past_the_limit_of_a_run_are_spelled_each_time():
    symbols = tuple(b"%05d" % number for number in range(66_000))
    coder = coder_of(rc.Table.from_bytes(pack([Code(symbols, bytes([17] * len(symbols)), 4)])))
    text = b"".join(symbols) * 2
    assert GrowingRun().convert(GrowingRun(coder).convert(text, len(text)), len(text)) == text


def test_a_run_that_has_failed_stays_failed():
    encoder = GrowingRun(coder_of(rc.Table.builtin("v2")))
    assert encoder.convert(b"too long for its room", 3) == encoder.convert(b"a", 99) == b""
