"""Short rows of random characters take hardly more bytes than their entropy."""

import math
import random
import string

import pytest

import robustcode as rc
from robustcode.codec.table import contents_of
from robustcode.training.options import TrainingOptions
from robustcode.training.trainer import read_for_training, train_table
from tests.training.test_corpus import lines_of

HEX = "0123456789ABCDEF"


def random_rows(alphabet, size, count, seed=0):
    draw = random.Random(seed)
    return ["".join(draw.choices(alphabet, k=size)).encode() for _ in range(count)]


def mean_size(table, rows):
    messages = table.encode_many(rows)
    assert table.decode_many(messages) == rows
    return sum(map(len, messages)) / len(rows)


@pytest.mark.parametrize("count", [500, 20_000])
@pytest.mark.parametrize(
    ("alphabet", "size"),
    [(HEX, 8), (HEX, 32), (string.digits, 7), (string.digits, 9), ("acgt", 12), (string.ascii_lowercase, 5)],
)
def test_random_rows_take_the_bytes_that_their_entropy_fills(alphabet, size, count):
    table = rc.train(random_rows(alphabet, size, count), bare=True)
    least = math.ceil(size * math.log2(len(alphabet)) / 8)
    assert mean_size(table, random_rows(alphabet, size, 2000, seed=1)) < least + 0.3


def test_numbers_without_leading_zeros_take_little_more_than_their_four_bytes():
    draw = random.Random(0)
    rows = [b"%X" % draw.getrandbits(32) for _ in range(12_000)]
    table = rc.train(rows[:10_000], bare=True)
    assert mean_size(table, rows[10_000:]) < 4.2
    text = b"\n".join(rows[10_000:])
    assert len(table.encode(text)) < 1.1 * len(rc.train(rows, alphabet="chars").encode(text))


def test_a_table_of_blocks_takes_any_other_row():
    table = rc.train(random_rows(HEX, 8, 1000))
    rows = [b"", b"F", b"0A1", b"n/a", "é".encode(), b"\xff\x00", b"0A\r\n" * 500]
    assert table.decode_many(table.encode_many(rows)) == rows


def test_blocks_keep_to_the_budget():
    rows = random_rows(HEX, 8, 1000)
    size = len(rc.train(rows).to_bytes())
    assert len(rc.train(rows, max_size=size - 1).to_bytes()) < size


@pytest.mark.parametrize(
    "rows",
    [random_rows(string.digits, 8, 1000), " ".join(lines_of("en")).split(), [""] * 300],
    ids=["with bits to spare", "words", "empty"],
)
def test_rows_that_would_not_gain_get_no_endings(rows):
    assert not any(opening.ending for opening in contents_of(rc.train(rows)).openings)


def test_a_table_for_files_gets_no_blocks():
    rows = random_rows(HEX, 8, 5000)
    text, sizes = b"\n".join(random_rows(HEX, 8, 5000, seed=1)), []
    for options in TrainingOptions(for_messages=False), TrainingOptions():
        table = train_table(read_for_training(rows, options), options).table
        sizes.append(len(rc.compress(text, table)))
    assert sizes[0] < sizes[1]
