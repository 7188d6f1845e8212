"""Fitting a table to one text: the learner in Python, and its twin in the kernel."""

import math
import random
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import robustcode as rc
from robustcode.codec.rht.code import KRAFT_ONE, kraft_sum, read_code
from robustcode.codec.table import contents_of
from robustcode.compression import learner
from robustcode.compression.fitting import fit_table, packed
from robustcode.training.learner import fitting_rounds, learn_code
from robustcode.trees import huffman_levels
from tests.codec.generators import AWKWARD_TEXTS, prose, sample
from tests.compression.texts import invented, log

# Pieces that join into words, phrases, whole and broken characters, and zeros like those that pad a symbol.
PIECES = [b"a", b"b", b"ab", b" ", b"\n", b"\x0b", b"\0", b"\xd0", b"\xb6", "ж".encode(), "語🙂".encode()]


@settings(max_examples=40)
@given(
    st.lists(st.lists(st.sampled_from(PIECES), min_size=1, max_size=9).map(b"".join), min_size=1, max_size=9),
    st.integers(0, 1500),
    st.integers(1, 5),
)
@pytest.mark.slow
def test_the_kernel_learns_what_python_does(words, count, passes):
    text = b"".join(random.Random(count).choices(words, k=count))
    assert learn_code(text, fitting_rounds(passes)) == learner.learn_code(text, passes)


@pytest.mark.parametrize("text", [b"", *AWKWARD_TEXTS], ids=lambda text: text[:4].hex())
def test_they_agree_on_awkward_texts(text):
    assert learn_code(text, fitting_rounds(3)) == learner.learn_code(text, 3)


@pytest.mark.parametrize("passes", [2, 3])
@pytest.mark.slow
def test_they_agree_where_every_sample_has_several_chunks(passes):
    text = prose(100_000, ("de", "ru", "ja")) + log(100_000) + invented(100_000)
    assert learn_code(text, fitting_rounds(passes)) == learner.learn_code(text, passes)


@pytest.mark.slow
def test_they_agree_on_more_characters_than_there_is_room_for():
    text = "".join(map(chr, range(0x10000, 0x31000))).encode() + b"ab" * 9999
    content = learn_code(text, fitting_rounds(1))
    assert content == learner.learn_code(text, 1)
    assert read_code(content).symbols


@given(st.lists(st.integers(1, 1000), min_size=2, max_size=40))
def test_the_lengths_are_as_good_as_those_of_the_solvers(counts):
    def cost(lengths):
        return sum(count * length for count, length in zip(counts, lengths, strict=True))

    assert cost(learner._huffman_lengths(counts)) == cost(huffman_levels(counts))


def test_no_codeword_is_too_long():
    counts = [1 << power for power in range(30)]
    assert max(huffman_levels(counts)) > 24
    assert kraft_sum(bytes(learner._huffman_lengths(counts))) == KRAFT_ONE


@pytest.mark.parametrize(
    "text",
    [b"", b"a", b"\0" * 100_000, b"\xff" * 5000, b"caf\xe9 " * 999, random.Random(1).randbytes(20_000)],
    ids=["empty", "letter", "zeros", "ff", "latin-1", "random"],
)
def test_a_table_can_be_fitted_to_any_bytes(text):
    table = rc.Table.from_bytes(packed(fit_table(text)))
    assert table.decode(table.encode(text)) == text


def test_a_run_shrinks_to_the_longest_tokens():
    assert len(rc.compress(b"\0" * 1_000_000, fit=True)) < 1_000_000 / 16 / 8 * 1.1


def test_fitted_tokens_pay_for_their_place_in_the_header():
    words = sample("de").decode().split()
    text = " ".join(random.Random(0).choices(words, k=30_000))
    entropy_bytes = -sum(n * math.log2(n / 30_000) for n in Counter(text.split()).values()) / 8
    assert len(rc.compress(text.encode(), fit=True)) < 1.2 * entropy_bytes
    noise = random.Random(0).randbytes(100_000)
    assert len(contents_of(fit_table(noise)).code(0).symbols) < 300


def test_a_fitted_table_is_as_good_in_capitals():
    def fitted(lines):
        return sum(map(len, fit_table(b"\n".join(lines)).encode_many(lines)))

    lines = sample("en").split(b". ")
    assert fitted([line.upper() for line in lines]) < 1.02 * fitted(lines)


def test_packing_keeps_the_hash():
    table = fit_table(invented(50_000))
    assert len(packed(table)) < 0.7 * len(table.to_bytes())
    assert rc.Table.from_bytes(packed(table)).hash == table.hash
