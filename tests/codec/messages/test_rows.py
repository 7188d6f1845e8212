"""Columns and bodies of lines. Both backends must agree with messages that are coded one by one."""

import random
from array import array
from itertools import accumulate

import pytest

import robustcode as rc
from robustcode.codec.limits import MAX_BLOCK_BYTES
from robustcode.codec.table import coder_of
from robustcode.codec.wire import varint
from tests.codec.backends import BACKENDS, outcome, table_on, using
from tests.codec.generators import damage, random_table, random_text
from tests.compression.texts import shuffled_lines


def agreed(data, method, *arguments):
    fast, plain = (outcome(getattr(coder_of(table_on(name, data)), method), *arguments) for name in BACKENDS)
    assert fast == plain
    return fast


def column(rows):
    return b"".join(rows), array("q", accumulate(map(len, rows), initial=0)).tobytes()


def random_rows(rng, words):
    return [random_text(rng, words, rng.randrange(60))[: rng.choice([0, 99, 99])] for _ in range(20)]


@pytest.mark.parametrize("seed", range(12))
def test_a_column_is_its_rows_messages(seed):
    rng, (data, words) = random.Random(seed), random_table(seed)
    rows = random_rows(rng, words)
    messages, offsets = column([table_on("native", data).encode(row) for row in rows])
    assert agreed(data, "encode_column", *column(rows)) == (messages, offsets)
    assert agreed(data, "decode_column", messages, offsets) == column(rows)
    assert agreed(data, "decode_column", messages, offsets[24:-16]) == column(rows[3:-2])
    for _ in range(10):
        agreed(data, "decode_column", damage(rng, messages), offsets)


@pytest.mark.parametrize("offsets", [[0, 4], [2, 1], [-1, 2], [0, 1 << 62]])
def test_offsets_outside_the_data_are_refused(offsets):
    assert agreed(None, "encode_column", b"abc", array("q", offsets))[0] is rc.CorruptError


@pytest.mark.parametrize("seed", range(12))
def test_each_line_of_a_body_decodes_alone(seed):
    rng, (data, words) = random.Random(seed), random_table(seed)
    text, share = b"\n".join(random_rows(rng, words)), 1 + seed % 4
    body, ends = agreed(data, "encode_lines", text, share)
    lines = text.split(b"\n")
    assert len(array("I", ends)) == -(-len(lines) // share)
    assert agreed(data, "decode_lines", body) == text
    assert agreed(data, "decode_lines", body[: array("I", ends)[1]]) == b"\n".join(lines[: 2 * share])
    assert [agreed(data, "decode_line", body, share, n) for n in range(len(lines))] == lines
    assert agreed(data, "decode_line", body, share, len(lines))[0] is rc.CorruptError
    for _ in range(20):
        agreed(data, "decode_lines", damaged := damage(rng, body))
        agreed(data, "decode_line", damaged, share, rng.randrange(len(lines)))


def test_a_body_gives_no_more_text_than_a_block_holds():
    def body(*sizes):
        return b"".join(varint(size + 1) + b"\xff" + bytes(size) for size in sizes)

    assert len(agreed(None, "decode_lines", body(MAX_BLOCK_BYTES - 2, 1))) == MAX_BLOCK_BYTES
    assert agreed(None, "decode_lines", body(MAX_BLOCK_BYTES - 1, 1))[0] is rc.CorruptError
    assert len(agreed(None, "decode_line", body(MAX_BLOCK_BYTES), 1, 0)) == MAX_BLOCK_BYTES
    assert agreed(None, "decode_line", body(MAX_BLOCK_BYTES + 1), 1, 0)[0] is rc.CorruptError


def test_rows_that_the_kernel_sorts_by_language_keep_their_order():
    """There are more of them than one batch holds."""
    rows = [line[:40] for line in shuffled_lines(3_000_000).split(b"\n")]
    assert len(rows) > 1 << 14
    with using("native"):
        table = rc.Table.builtin("v2")
        messages, coder = [table.encode(row) for row in rows], coder_of(table)
    assert table.encode_many(rows) == messages
    assert table.decode_many(messages) == rows
    assert coder.encode_column(*column(rows)) == column(messages)
    assert coder.decode_column(*column(messages)) == column(rows)
    text = b"\n".join(rows)[:MAX_BLOCK_BYTES]
    assert coder.decode_lines(coder.encode_lines(text, 1)[0]) == text
