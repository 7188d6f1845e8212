"""Fitting a table to one text."""

import math
import random
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustcode as rc
from robustcode.codec.messages.lookup import DirectLookup
from robustcode.codec.table import contents_of
from robustcode.compression.fitting import fit_table, packed
from robustcode.trees import huffman_levels
from tests.codec import minimal_decoder
from tests.codec.generators import prose, sample
from tests.compression.texts import invented

# Pieces that join into words, phrases, whole and broken characters, and zeros like those that pad a symbol.
PIECES = [b"a", b"b", b"ab", b" ", b"\n", b"\x0b", b"\0", b"\xd0", b"\xb6", "ж".encode(), "語🙂".encode()]


@given(
    st.lists(st.lists(st.sampled_from(PIECES), min_size=1, max_size=9).map(b"".join), min_size=1, max_size=9),
    st.integers(0, 1500),
    st.integers(1, 5),
)
def test_the_second_decoder_reads_any_text_under_its_fitted_table(words, count, passes):
    text = b"".join(random.Random(count).choices(words, k=count))
    table = fit_table(text, passes)
    minimal = minimal_decoder.read_table(packed(table))
    assert minimal_decoder.decode_message(minimal, table.encode(text)) == text


def test_the_lengths_are_as_good_as_those_of_huffmans_code():
    text = prose(50_000, ("de", "ru"))
    code = contents_of(fit_table(text)).code(0)
    counts = Counter(DirectLookup(code.symbols).split(text))
    lengths = dict(zip(code.symbols, code.lengths, strict=True))
    known = [symbol for symbol in counts if symbol in lengths]
    levels = huffman_levels([counts[symbol] for symbol in known])
    best = sum(counts[symbol] * level for symbol, level in zip(known, levels, strict=True))
    assert best <= sum(counts[symbol] * lengths[symbol] for symbol in known) < 1.002 * best


def test_more_characters_than_there_is_room_for():
    text = "".join(map(chr, range(0x10000, 0x31000))).encode() + b"ab" * 9999
    table = rc.Table.from_bytes(packed(fit_table(text, 2)))
    assert table.decode(table.encode(text)) == text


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
