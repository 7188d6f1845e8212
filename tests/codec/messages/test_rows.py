"""Columns and bodies of lines. They must agree with messages that are coded one by one."""

import random
from array import array
from functools import partial
from itertools import accumulate, product

import pytest

import robustcode as rc
from robustcode.codec.limits import MAX_BLOCK_BYTES
from robustcode.codec.table import coder_of
from robustcode.codec.wire import BufferCursor, varint
from tests.codec import fields as f
from tests.codec.backends import minimal_table, outcome, table_on, using
from tests.codec.generators import damage, random_message, random_table, random_text
from tests.compression.texts import shuffled_lines


def called(data, method, *arguments):
    return outcome(getattr(coder_of(table_on("native", data)), method), *arguments)


def texts_in(body, data):
    """The texts of a body's messages, decoded one by one; or None if it is damaged."""
    cursor, texts = BufferCursor(body), []
    try:
        while not cursor.at_end():
            texts.append(table_on("bitarray", data).decode(cursor.take(cursor.varint())))
    except rc.CorruptError:
        return None
    return texts


def column(rows):
    return b"".join(rows), array("q", accumulate(map(len, rows), initial=0)).tobytes()


def convert(coder, method, source, *utf8, room=1 << 16):
    """The rows that fitted."""
    data, offsets = bytearray(room), array("q", bytes(len(bytes(source[1]))))
    rows = getattr(coder, method)(source, (data, offsets), *utf8)
    return bytes(data[: offsets[rows]]), offsets[: rows + 1].tobytes()


def converted(data, *arguments, room=1 << 16):
    return outcome(partial(convert, room=room), coder_of(table_on("native", data)), *arguments)


def random_rows(rng, words):
    return [random_text(rng, words, rng.randrange(60))[: rng.choice([0, 99, 99])] for _ in range(20)]


@pytest.mark.parametrize("seed", range(12))
def test_a_column_is_its_rows_messages(seed):
    rng, (data, words) = random.Random(seed), random_table(seed)
    rows = random_rows(rng, words)
    each_message = [table_on("bitarray", data).encode(row) for row in rows]
    messages, offsets = column(each_message)
    assert converted(data, "encode_column", column(rows)) == (messages, offsets)
    assert converted(data, "decode_column", (messages, offsets), False) == column(rows)
    assert converted(data, "decode_column", (messages, offsets[24:-16]), False) == column(rows[3:-2])
    for _ in range(10):
        damaged = [damage(rng, message) if rng.random() < 0.1 else message for message in each_message]
        texts = outcome(table_on("bitarray", data).decode_many, damaged)
        result = converted(data, "decode_column", column(damaged), False)
        assert result == column(texts) if isinstance(texts, list) else result[0] is rc.CorruptError


@pytest.mark.parametrize("seed", range(4))
def test_rows_that_share_a_parse_do_not_share_a_symbol(seed):
    """The kernel puts a zero between such rows, and here that is part of most symbols."""
    rng = random.Random(seed)
    symbols = sorted([b"\0", b"\0a", b"a", b"a\0", b"a\0a", b"aa\0aa\0aa", b"b\0"])
    data = f.table(f.code(symbols, [3] * len(symbols), escape=4))
    sizes = [0, 1, 2, 3, 8] * 60 + [700, 1024, 1025] * seed
    rows = [bytes(rng.choices(b"aaaaaaaa\0\0b\xff", k=size)) for size in rng.choices(sizes, k=900)]
    table = table_on("native", data)
    assert table.encode_many(rows) == [table.encode(row) for row in rows]


def assert_decode_together_as_alone(data, messages):
    """The bitarray coder judges. Each bad message is tried between two good ones."""
    results = {message: outcome(table_on("bitarray", data).decode, message) for message in messages}
    good = [message for message in messages if isinstance(results[message], bytes)]
    texts = [results[message] for message in good]
    for _ in range(2):  # the first call loads the codes
        assert called(data, "decode_many", good) == texts
    assert converted(data, "decode_column", column(good), False, room=1 << 22) == column(texts)
    for bad in results.keys() - good:
        assert converted(data, "decode_column", column([good[0], bad, good[-1]]), False)[0] is rc.CorruptError


@pytest.mark.parametrize("seed", range(12))
def test_messages_that_no_encoder_writes_decode_together(seed):
    rng, (data, _) = random.Random(seed), random_table(seed)
    messages = [random_message(rng, minimal_table(data), rng.choice([1, 2, 3, 6, 20])) for _ in range(30)]
    assert_decode_together_as_alone(data, messages * 5 + [damage(rng, message) for message in messages])


@pytest.mark.parametrize("lengths", [[1, 3, 4, 5, 6, 7, 8, 8], [1, 3, 4, 5, 6, 7, 8, 9], [1, *[5] * 7]])
def test_padding_is_told_from_codewords_of_ones(lengths):
    """In the first code a symbol has only ones. The others have bits that start no codeword."""
    data = f.table(f.code([bytes([letter]) for letter in b"abcdefgh"], lengths, escape=2))
    ends = [bytes([last]) for last in range(256)]
    starts = [b"", b"\x00", b"\x01", b"\x0f", b"\x3f", b"\x7f", bytes(8) + b"\x03"]
    assert_decode_together_as_alone(data, [start + end for start in starts for end in ends])


@pytest.mark.parametrize("symbol", [b"a", b"0123456789abcdef"])
def test_rows_around_the_sizes_that_decode_together(symbol):
    """Each zero is a symbol, so the text of a short message can be longer than the room for it."""
    assert_decode_together_as_alone(f.table(f.code([symbol])), [bytes(size) for size in range(200)])


@pytest.mark.parametrize("offsets", [[0, 4], [2, 1], [-1, 2], [0, 1 << 62]])
def test_offsets_outside_the_data_are_refused(offsets):
    assert converted(None, "encode_column", (b"abc", array("q", offsets)))[0] is rc.CorruptError


@pytest.mark.parametrize("offsets", [[0, 4], [2, 1], [-1, 2], [0, -1]])
def test_narrow_offsets_outside_the_data_are_refused(offsets):
    source, target = (b"abc", array("i", offsets)), (bytearray(99), array("i", [0, 0]))
    assert called(None, "encode_column", source, target, False, True)[0] is rc.CorruptError


def test_a_column_that_does_not_fit_is_left_for_the_next_call():
    coder, source = coder_of(table_on("native")), column([b"\xffabc"])
    assert convert(coder, "decode_column", source, False, room=3) == column([b"abc"])
    assert convert(coder, "decode_column", source, False, room=2) == column([])


EDGE_BYTES = bytes.fromhex("00 7f 80 8f 90 9f a0 bf c0 c1 c2 df e0 e1 ed ef f0 f1 f4 f5 ff")


@pytest.mark.parametrize("before", [b"", b"a" * 29, b"a" * 31, b"a" * 286])
def test_utf8_is_judged_as_by_python(before):
    """The bytes stand at the start of a column, or where the kernel's vectors meet."""
    coder, rng = coder_of(table_on("native")), random.Random(0)
    texts = [bytes(text) for size in (1, 2, 3) for text in product(EDGE_BYTES, repeat=size)]
    texts += [bytes([lead, *rng.choices(EDGE_BYTES[1:9], k=3)]) for lead in EDGE_BYTES[-6:] * 300]
    for text in (before + text + after for text in texts for after in {b"", before}):
        result = outcome(partial(convert, room=999), coder, "decode_column", column([b"\xff" + text]), True)
        assert (result[0] == text) == (text.decode(errors="ignore").encode() == text)


def test_a_character_may_not_be_cut_between_rows():
    assert converted(None, "decode_column", column([b"\xff\xc3", b"\xff\xa9"]), True)[0] is rc.CorruptError


@pytest.mark.parametrize("seed", range(12))
def test_each_line_of_a_body_decodes_alone(seed):
    rng, (data, words) = random.Random(seed), random_table(seed)
    text, share = b"\n".join(random_rows(rng, words)), 1 + seed % 4
    body, ends = called(data, "encode_lines", text, share)
    lines = text.split(b"\n")
    assert len(array("I", ends)) == -(-len(lines) // share)
    assert called(data, "decode_lines", body) == text
    assert called(data, "decode_lines", body[: array("I", ends)[1]]) == b"\n".join(lines[: 2 * share])
    assert [called(data, "decode_line", body, share, n) for n in range(len(lines))] == lines
    assert called(data, "decode_line", body, share, len(lines))[0] is rc.CorruptError
    for _ in range(20):
        damaged = damage(rng, body)
        texts, result = texts_in(damaged, data), called(data, "decode_lines", damaged)
        assert result[0] is rc.CorruptError if texts is None else result == b"\n".join(texts)
        if texts:
            assert called(data, "decode_line", damaged, share, 0) == texts[0].split(b"\n")[0]


def test_a_body_gives_no_more_text_than_a_block_holds():
    def body(*sizes):
        return b"".join(varint(size + 1) + b"\xff" + bytes(size) for size in sizes)

    assert len(called(None, "decode_lines", body(MAX_BLOCK_BYTES - 2, 1))) == MAX_BLOCK_BYTES
    assert called(None, "decode_lines", body(MAX_BLOCK_BYTES - 1, 1))[0] is rc.CorruptError
    assert len(called(None, "decode_line", body(MAX_BLOCK_BYTES), 1, 0)) == MAX_BLOCK_BYTES
    assert called(None, "decode_line", body(MAX_BLOCK_BYTES + 1), 1, 0)[0] is rc.CorruptError


def test_rows_that_the_kernel_sorts_by_language_keep_their_order():
    """There are more of them than one batch holds."""
    rows = [line[:40] for line in shuffled_lines(6_000_000).split(b"\n")]
    assert len(rows) > 1 << 15
    with using("native"):
        table = rc.Table.builtin("v2")
        messages, coder = [table.encode(row) for row in rows], coder_of(table)
    assert table.encode_many(rows) == messages
    assert table.decode_many(messages) == rows
    assert convert(coder, "encode_column", column(rows), room=1 << 22) == column(messages)
    assert convert(coder, "decode_column", column(messages), False, room=1 << 22) == column(rows)
    text = b"\n".join(rows)[:MAX_BLOCK_BYTES]
    assert coder.decode_lines(coder.encode_lines(text, 1)[0]) == text
