"""Frames under the user's table hold only what they use of it, and never cost much more than the text."""

import bz2
import io
import random
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import robustcode as rc
from robustcode.codec.frames.hops import hops
from robustcode.codec.frames.reader import FrameReader
from robustcode.codec.rht.code import Code
from robustcode.codec.table import contents_of
from robustcode.codec.wire import BufferCursor
from robustcode.compression.encoder import End
from robustcode.compression.sizes import Sizes
from tests.codec import minimal_decoder
from tests.codec.generators import pack, prose, random_table, random_text, sample
from tests.codec.readers import READERS
from tests.compression import small
from tests.compression.texts import invented, log

SECRET = b"zq7hunter2xv"
SMALL = Sizes(block=1024, job=2048, window=8192, short=512, run_blocks=20, gather=0, batch=1024)


@cache
def trained(codes=1, alphabet="tokens", index=None):
    scenarios = {f"private-{name}": sample(name) * 3 for name in ("de", "en", "ru")}
    scenarios["private-en"] += b"my password is %s and it ends with#$%%\n" % SECRET * 200
    return rc.train(scenarios, codes=codes, alphabet=alphabet, index=index)


def records(data):
    return list(hops(FrameReader(), BufferCursor(data)))


def blocks(data):
    return [hop.block for hop in records(data) if hop.block]


def codings(data):
    return {block.coding.number for block in blocks(data)}


def tables(data):
    held = dict.fromkeys(hop.header.embedded for hop in records(data) if hop.header and hop.header.embedded)
    return [rc.Table.from_bytes(table) for table in held]


def entries(table):
    codes = map(contents_of(table).code, range(len(table.groups)))
    return {pair for code in codes for pair in zip(code.symbols, code.lengths, strict=True)}


def flushed(texts, table=None, *, sizes=Sizes(), is_log=False, **options):  # noqa: B008
    stream = small.stream(table, sizes=sizes, **options)
    found = [record for text in texts for record in stream.records(text, End.BLOCK, is_log=is_log)]
    found += stream.records(b"", End.FRAME, is_log=is_log)
    return b"".join(record.head + record.payload for record in found)


@pytest.mark.parametrize("codes", [1, 3])
@pytest.mark.parametrize("options", [{}, {"level": 9}, {"lines": True}], ids=str)
def test_a_frame_holds_only_symbols_of_its_own_text(codes, options):
    table, text = trained(codes), prose(70_000, ("de", "ru"))
    assert any(SECRET[2:8] in symbol for symbol, _ in entries(table))
    data = rc.compress(text, table, **options)
    (part,) = tables(data)
    assert entries(part) < entries(table)
    # A line is coded as if after a space, and perhaps with its case swapped.
    known = (b" " + text.replace(b"\n", b"\n ")).decode(errors="ignore").lower() if "lines" in options else ""
    assert all(symbol in text or symbol.decode().lower() in known for symbol, _ in entries(part))
    contents = contents_of(part)
    assert all(opening.ending in text for opening in contents.openings)
    assert (any(part.groups), contents.router, part.id) == (False, None, None)
    assert rc.decompress(data) == text


@pytest.mark.parametrize("alphabet", ["tokens", "chars", "bytes"])
@pytest.mark.parametrize("lines", [False, True])
def test_the_blocks_are_as_large_as_under_the_whole_table(alphabet, lines):
    table, text = trained(1, alphabet), prose(300_000, ("en", "de", "fi"))
    ours, named = (rc.compress(text, table, lines=lines, embed=embed) for embed in (None, False))
    assert [len(block.payload) for block in blocks(ours)] == [len(block.payload) for block in blocks(named)]


def test_several_codes_keep_the_plan_of_the_whole_table():
    table, text = trained(3), prose(70_000, ("de", "ru"))
    ours, named = rc.compress(text, table), rc.compress(text, table, embed=False)
    assert len(tables(ours)[0].groups) < len(table.groups)
    assert len(blocks(ours)[0].payload) <= 1.002 * len(blocks(named)[0].payload)
    assert minimal_decoder.decode_file(ours) == text


@pytest.mark.parametrize("codes", [1, 3])
def test_the_search_tree_of_the_whole_table_finds_the_same_symbols(codes):
    table, text = trained(codes, "chars", "bst"), prose(20_000, ("de", "ru"))
    compressor = rc.Compressor(table, lookup="bst")
    data = compressor.compress(text) + compressor.flush()
    assert [contents_of(part).index for part in tables(data)] == [()]
    assert data == rc.compress(text, table)


@pytest.mark.parametrize("options", [{}, {"level": 9}, {"lines": True}], ids=str)
def test_only_a_window_of_other_text_gets_a_new_part(options):
    sizes, table = SMALL._replace(window=1 << 15), trained(1, "chars")
    text = b"".join(prose(3 * sizes.window, (name,)) for name in ("en", "ru"))
    data = small.compress(text, table, sizes=sizes, **options)
    assert len(tables(data)) == 2
    assert data == small.compress(text, table, sizes=sizes, threads=2, **options)
    assert {read(data) for read in READERS} == {text}


@pytest.mark.parametrize("level", [6, 9])
@pytest.mark.parametrize("size", [0, 1, 5, 40, 300, 3000, 70_000])
def test_no_table_costs_much_more_than_to_store_the_text(size, level):
    noise = random.Random(size).randbytes(size)
    stored = len(rc.compress(noise, level=1))
    for text in (noise, prose(size, ("zh",)), prose(size, ("en",)), invented(size)):
        for options in ({"table": trained()}, {"table": trained(3)}, {"fit": True}):
            data = rc.compress(text, level=level, **options)
            assert len(data) <= stored + 100
            assert rc.decompress(data) == text


@pytest.mark.parametrize("options", [{}, {"level": 9}, {"level": 9, "embed": False}], ids=str)
@pytest.mark.parametrize("is_log", [False, True])
def test_nor_in_a_stream_that_is_flushed(options, is_log):
    rng, table = random.Random(0), trained()
    words = sample("de").split()
    texts = [rng.choice(words) + b" " if number % 4 == 0 else rng.randbytes(30) for number in range(300)]
    stored = flushed([rng.randbytes(len(text)) for text in texts], table, embed=False, is_log=is_log)
    data = flushed(texts, table, is_log=is_log, **options)
    assert len(data) <= len(stored) + 100
    assert rc.decompress(data, table) == b"".join(texts)


def test_random_lines_leave_the_account_to_the_text_after_them():
    rng, lines = random.Random(0), prose(8000, ("de",)).splitlines(keepends=True)
    data = flushed([*(rng.randbytes(50) for _ in range(200)), *lines], trained())
    assert [block.coding.name for block in blocks(data)] == ["stored"] * 200 + ["growing"] * len(lines)


@pytest.mark.parametrize("options", [{}, {"level": 9}, {"lines": True}], ids=str)
@pytest.mark.parametrize("is_log", [False, True])
def test_a_flushed_stream_needs_no_table_and_holds_none(options, is_log):
    lines = prose(20_000, ("de", "ru")).splitlines(keepends=True)
    data = flushed(lines, trained(3), is_log=is_log, **options)
    assert not tables(data)
    assert sum(len(block.payload) for block in blocks(data)) < 0.6 * sum(map(len, lines))
    assert rc.decompress(data) == b"".join(lines)


def test_a_known_symbol_costs_its_codeword_in_a_growing_code():
    table, line = trained(), sample("de")[:1500]
    *_, last = blocks(flushed([line] * 3, table))
    (named,) = blocks(rc.compress(line, table, embed=False))
    assert last.coding.name == "growing"
    assert abs(len(last.payload) - len(named.payload)) <= 3


def test_a_whole_file_that_is_flushed_once_has_its_part():
    assert tables(flushed([prose(70_000, ("de",))], trained()))


@settings(max_examples=25)
@given(st.integers(0, 500), st.lists(st.sampled_from([3, 40, 200, 700, 3000]), max_size=8), st.booleans())
def test_any_table_and_any_flushes(seed, sizes, is_log):
    data, words = random_table(seed)
    rng, table = random.Random(seed), rc.Table.from_bytes(data)
    texts = [random_text(rng, words, size) for size in sizes]
    frame = flushed(texts, table, sizes=SMALL, is_log=is_log)
    assert rc.decompress(frame) == minimal_decoder.decode_file(frame) == b"".join(texts)
    for embed in (None, False):
        frame = flushed(texts, table, sizes=SMALL, is_log=is_log, level=9, embed=embed)
        assert rc.decompress(frame, table) == b"".join(texts)


@pytest.mark.parametrize(
    ("options", "coding"),
    [({}, 10), ({"embed": True}, 10), ({"embed": False}, 11), ({"fit": True}, 10)],
    ids=str,
)
def test_level_9_learns_over_any_table(options, coding):
    text, table = log(100_000), None if "fit" in options else trained(3)
    data = rc.compress(text, table, level=9, **options)
    assert codings(data) == {coding}
    assert len(data) < 0.6 * len(rc.compress(text, table, level=8, **options))
    assert len(data) < len(bz2.compress(text)) + (len(table.to_bytes()) if options.get("embed") else 0)
    assert rc.decompress(data, table) == text


@pytest.mark.parametrize("alphabet", ["tokens", "chars", "bytes"])
@pytest.mark.parametrize("embed", [True, False])
def test_the_format_describes_the_model_over_a_table(alphabet, embed):
    table, lines = (
        trained(3, alphabet),
        [*prose(300, ("de",)).splitlines(keepends=True), "Да, 你好.".encode()],
    )
    data = flushed(lines * 2, table, level=9, embed=embed)
    assert codings(data) == {10 if embed else 11}
    assert minimal_decoder.decode_file(data, [minimal_decoder.read_table(table.to_bytes())]) == b"".join(
        lines * 2
    )


def test_the_runs_of_a_log_find_their_table_again_after_a_seek():
    table, lines = trained(), prose(3000, ("de",)).splitlines(keepends=True)
    data = flushed(lines, table, level=9, embed=False, is_log=True)
    assert {read(data, table=table) for read in READERS} == {b"".join(lines)}
    with pytest.raises(rc.MissingTableError):
        rc.open(io.BytesIO(data)).read()


def test_a_code_that_is_too_large_for_a_tree():
    symbols = tuple(b"%05d" % number for number in range(40_000))
    table = rc.Table.from_bytes(pack([Code(symbols, bytes(17 - at % 2 for at in range(40_000)), 4)]))
    text = b"".join(symbols[at] for at in (1, 39_999, 25_514, 25_516, 39_998)) * 30
    data = rc.compress(text, table, level=9, embed=False)
    assert codings(data) == {11}
    known = minimal_decoder.read_table(table.to_bytes())
    assert rc.decompress(data, table) == minimal_decoder.decode_file(data, [known]) == text


def test_a_table_with_the_most_codes():
    codes = [Code((b"a", b"b%d" % number), b"\2\2", 3, 3) for number in range(255)]
    table, text = rc.Table.from_bytes(pack(codes)), b"ab0ab254" * 200
    for embed in (None, False, True):
        assert rc.decompress(rc.compress(text, table, level=9, embed=embed), table) == text
