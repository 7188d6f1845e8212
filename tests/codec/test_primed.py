"""Primed messages, files and lines, against the decoder that is written from the format."""

import gzip
import io
import json
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import robustcode as rc
from benchmarks.texts import server_log
from robustcode.codec.primed import make_primer
from robustcode.codec.rht.primer import write_primer
from robustcode.codec.rht.sections import Kind
from robustcode.codec.table import contents_of
from robustcode.compression.encoder import End
from robustcode.compression.options import Options
from robustcode.compression.priming.designs import OVER_V2, character_designs, token_design
from robustcode.compression.sizes import Sizes
from robustcode.compression.stream import Stream
from tests.codec import minimal_decoder
from tests.codec.backends import minimal_table, outcome
from tests.codec.generators import LANGUAGES, english_table, sample

LOG = server_log(150_000).splitlines()
ROWS = [*LOG[:6], b"", b"two\r\nlines", *sample("ru").splitlines()[:4]]
NEW_ROWS = [*LOG[6:12], *sample("ru").splitlines()[4:8], "A Zebra 😀 ZÄHLT".encode(), b"\n", b"\xff\xfe"]
KINDS = range(3)


def with_primer(primer):
    contents = contents_of(rc.Table.from_bytes(english_table()))
    return rc.Table(contents.with_section(Kind.PRIMER, write_primer(primer)))


@cache
def primer(kind=0):
    return make_primer([*character_designs([ROWS]), token_design([ROWS], 600)][kind], ROWS)[0]


@cache
def table(kind=0):
    return with_primer(primer(kind))


def second_opinion(table, message):
    try:
        return minimal_decoder.decode_message(minimal_table(table.to_bytes()), message)
    except minimal_decoder.Invalid:
        return None


@pytest.mark.parametrize("kind", KINDS)
def test_both_decoders_read_a_message(kind):
    @settings(max_examples=25)
    @given(st.sampled_from(NEW_ROWS) | st.binary(max_size=20) | st.text(max_size=20).map(str.encode))
    @example(b"\n".join(NEW_ROWS[:3] * 2))  # its weights learn, and it matches itself
    def check(text):
        message = table(kind).encode(text)
        assert len(message) <= len(text) + 1
        assert table(kind).decode(message) == second_opinion(table(kind), message) == text

    check()


@settings(max_examples=60)
@given(st.sampled_from(NEW_ROWS[:10]), st.integers(0, 30), st.binary(max_size=2), st.booleans())
def test_both_decoders_judge_a_damaged_message_alike(row, at, junk, keeps_rest):
    message = table().encode(row[:24])
    damaged = message[:at] + junk + message[at + 1 :] * keeps_rest
    text = outcome(table().decode, damaged)
    assert second_opinion(table(), damaged) == (text if isinstance(text, bytes) else None)


def test_zeros_fill_up_a_message_that_gives_much_text():
    message = table().encode(text := b"ab" * 200_000)
    assert (len(message), message[-50:]) == (len(text) // 1024, bytes(50))
    assert table().decode(message) == text
    for wrong in (message[:-1], message + b"\0", message[:-1] + b"\1", message.rstrip(b"\0")):
        with pytest.raises(rc.CorruptError):
            table().decode(wrong)


def test_a_row_longer_than_its_overlay_comes_back():
    text = b"\n".join(LOG)
    assert table(2).decode(message := table(2).encode(text)) == text
    assert len(message) < len(text) / 5


def test_a_message_depends_on_no_other_row_or_thread():
    shared = with_primer(primer(2))  # its primer is not loaded yet
    orders = [random.Random(seed).sample(LOG, 300) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(shared.encode_many, orders))
    assert results == [[table(2).encode(row) for row in rows] for rows in orders]


@pytest.mark.parametrize(
    "change",
    [
        lambda good: replace(good, size_bits=9),
        lambda good: replace(good, size_bits=good.text_size.bit_length() + 5),
        lambda good: replace(good, text_size=good.text_size - 1),
        lambda good: replace(good, text_size=1 << 23),
        lambda good: replace(good, payload=good.payload[:-1]),
        lambda good: replace(good, design=replace(good.design, code=good.design.code[:-1])),
        lambda good: replace(good, design=replace(good.design, stand_ins=b"\1")),
    ],
)
def test_a_primer_that_breaks_a_rule_is_refused(change):
    bad = with_primer(change(primer()))
    assert second_opinion(bad, b"") is None
    with pytest.raises(rc.TableError, match="its primer"):
        rc.Table.from_bytes(bad.to_bytes())


def test_a_primer_over_v2_has_no_messages_of_its_own():
    with pytest.raises(rc.TableError, match="only the file of lines"):
        rc.Table.from_bytes(with_primer(make_primer(OVER_V2, ROWS)[0]).to_bytes())


@pytest.mark.parametrize("embed", [False, True])
@pytest.mark.parametrize("lines", [False, True])
def test_a_file_at_level_9_starts_from_the_primer(embed, lines):
    text, unprimed = b"\n".join(NEW_ROWS[:8]), rc.Table.from_bytes(english_table())
    file = rc.compress(text, table(), level=9, embed=embed, lines=lines)
    assert rc.decompress(file, None if embed else table()) == text
    assert minimal_decoder.decode_file(file, [minimal_table(table().to_bytes())]) == text
    blocks = len(file) - embed * len(table().to_bytes())
    assert blocks < 0.8 * len(rc.compress(text, unprimed, level=9, embed=False, lines=lines))


@pytest.mark.parametrize("level", [6, 9])
@pytest.mark.parametrize("lines", [False, True])
def test_by_default_a_file_neither_holds_nor_needs_the_primer(level, lines):
    text = b"\n".join(LOG[20:60])
    file = rc.compress(text, table(), level=level, lines=lines)
    assert rc.decompress(file) == text
    assert primer().payload[:8] not in file


def test_flushed_lines_start_from_the_primer():
    compressor = rc.Compressor(table(), level=9, embed=False)
    blocks = [
        compressor.compress(row + b"\n") + compressor.flush(compressor.FLUSH_BLOCK) for row in LOG[6:30]
    ]
    assert rc.decompress(b"".join(blocks) + compressor.flush(), table()) == b"\n".join([*LOG[6:30], b""])
    assert len(blocks[1]) < len(LOG[7]) / 3


def test_the_lines_of_a_log_take_less_than_under_gzip():
    text = b"\r\n".join(LOG)
    file = rc.compress(text, lines=True, level=9)
    assert len(file) < len(gzip.compress(text, 6))
    with rc.Lines(io.BytesIO(file), encoding=None) as lines:
        assert list(lines) == [lines[number] for number in range(len(LOG))] == LOG


@pytest.mark.parametrize(
    "options",
    [{}, {"fit": True}, {"embed": True}, *({"table": 0, "embed": each} for each in (None, False, True))],
)
def test_lines_get_a_primer_under_any_table(options):
    english = rc.Table.from_bytes(english_table())
    options, text = options | {"table": english} if "table" in options else options, b"\n".join(LOG[:200])
    file = rc.compress(text, lines=True, level=9, **options)
    assert rc.decompress(file, english) == text
    assert list(rc.Lines(io.BytesIO(file), english, encoding=None)) == LOG[:200]
    assert len(file) < 0.9 * len(rc.compress(text, lines=True, **options))


def test_escapes_cost_lines_little():
    rows = [{"text": line.decode()} for name in LANGUAGES for line in sample(name).splitlines()[:6]]
    plain, escaped = ("\n".join(json.dumps(row, ensure_ascii=on) for row in rows) for on in (False, True))
    files = [rc.compress(text.encode(), lines=True, level=9) for text in (plain, escaped)]
    assert len(files[1]) < 1.02 * len(files[0])
    lines = rc.Lines(io.BytesIO(files[1]))
    assert list(lines) == [lines[number] for number in range(len(rows))] == escaped.split("\n")
    assert minimal_decoder.decode_file(files[1]) == escaped.encode()


def test_a_new_primer_comes_only_when_the_lines_change():
    numbers = [b"%d,%d,on" % (n * 7919 % 1000, n % 7) for n in range(12_000)]
    stream = Stream(Options(lines=True, level=9, sizes=Sizes(job=1 << 14, window=1 << 16, short=1 << 13)))
    file = stream.encode(b"\n".join(LOG + numbers), End.FRAME)
    assert file.count(b"\x89RHT\x02") in (2, 3)  # of five windows, one has both kinds
    assert list(rc.Lines(io.BytesIO(file), encoding=None)) == LOG + numbers


@pytest.mark.parametrize("text", [b"\n" * 300_000, b"a" * 1_500_000, b"\\u00e9" * 300_000], ids=range(3))
def test_lines_that_shrink_to_almost_nothing_come_back(text):
    assert rc.decompress(rc.compress(text, lines=True, level=9)) == text
