"""LZ blocks: the kernel against the independent decoder."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robustcode.codec.frames.codings.lz import LZ, new_run
from tests.codec.minimal_decoder import Invalid
from tests.codec.minimal_lz import LzRun
from tests.compression.texts import log

PIECES = st.lists(
    st.sampled_from([b"a", b"ab", b"0", b"2026-", b" level=info ", b"\xff", bytes(70)]), min_size=1
)
TEXTS = st.one_of(st.binary(min_size=1), PIECES.map(b"".join))


@given(st.lists(TEXTS, max_size=8))
def test_both_decoders_give_each_text_back(texts):
    encoder, decoder, other = new_run(), new_run(), LzRun()
    for text in texts:
        payload = encoder.encode(text, 4 * len(text) + 16)
        assert decoder.decode(payload, len(text)) == other.decode(payload, len(text), 0) == text


@pytest.mark.parametrize("seed", range(4))
def test_both_decoders_judge_damage_alike(seed):
    rng, text = random.Random(seed), log(300)
    payload = new_run().encode(text, 300)
    for _ in range(60):
        damaged = bytearray(payload[: rng.choice([None, None, -1, 3])])
        damaged[rng.choice([-1, -2, rng.randrange(len(damaged))])] = rng.randrange(256)
        try:
            expected = LzRun().decode(bytes(damaged), len(text), 0)
        except Invalid:
            expected = b""
        assert new_run().decode(damaged, len(text)) == expected


def test_a_copy_may_reach_back_through_a_whole_run():
    noise = random.Random(0).randbytes(100)
    texts = [noise, bytes(LZ.run_bytes - 200), noise]
    encoder, decoder = new_run(), new_run()
    payloads = [encoder.encode(text, 200) for text in texts]
    assert len(payloads[2]) < 10
    assert list(map(decoder.decode, payloads, map(len, texts))) == texts
    assert encoder.encode(b"x", 100) == b""


def test_a_run_that_has_failed_stays_so():
    run = new_run()
    assert run.encode(random.Random(0).randbytes(100), 50) == run.encode(b"text", 100) == b""
