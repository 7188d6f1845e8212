"""Which coding a block gets, and whether a frame carries its table or names it."""

import io
import random
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import robustcode as rc
from robustcode.codec.frames.codings.lz import LZ
from robustcode.codec.frames.codings.prefix import EMBEDDED, NAMED
from robustcode.codec.frames.codings.stored import STORED
from robustcode.codec.frames.codings.zstd import ZSTD
from robustcode.codec.frames.fields import Header, read_header
from robustcode.codec.frames.reader import FrameReader
from robustcode.codec.tables import NEWEST_BUILTIN
from robustcode.codec.wire import BufferCursor
from robustcode.compression import fitting
from robustcode.compression.encoder import End
from robustcode.compression.sizes import SIZES, Sizes
from tests.codec import minimal_decoder
from tests.codec.backends import BACKENDS, using
from tests.codec.generators import AWKWARD_TEXTS, LANGUAGES, english_table, prose, sample
from tests.codec.readers import READERS
from tests.compression import small
from tests.compression.texts import KINDS, invented, log, source

WINDOW = 1 << 16
# A window of two jobs, each of two blocks.
SHORT = Sizes(block=WINDOW // 4, job=WINDOW // 2, window=WINDOW, short=WINDOW // 4)


def newest():
    return rc.Table.builtin(NEWEST_BUILTIN)


def blocks(data):
    reader, cursor = FrameReader(), BufferCursor(data)
    while not reader.finished(cursor):
        if coded := reader.step(cursor, hop=True):
            yield coded.block


def codings(data):
    return [block.coding for block in blocks(data)]


def header(data):
    return read_header(BufferCursor(data))


def line_by_line(text, sizes=SIZES, **options):
    stream = small.stream(sizes=sizes, **options)
    return b"".join(stream.encode(x, End.BLOCK) for x in text.splitlines(True)) + stream.encode(
        b"", End.FRAME
    )


def sentences(language):
    return sample(language).replace(b". ", b".\n")


@pytest.fixture
def fitted_sizes(monkeypatch):
    """Of the texts that tables are fitted to."""
    sizes, fit_table = [], fitting.fit_table
    monkeypatch.setattr(fitting, "fit_table", lambda text, *a: sizes.append(len(text)) or fit_table(text, *a))
    return sizes


@pytest.mark.parametrize(
    ("text", "coding"),
    [
        (b"Hello, how are you?", NAMED),
        (sample("fi"), NAMED),
        (invented(100_000), EMBEDDED),
        (log(5000), ZSTD),
        (log(100_000), ZSTD),
        (bytes(5000), ZSTD),
        (source(6000), ZSTD),
        (random.Random(0).randbytes(500), STORED),
    ],
    ids=["words", "finnish", "invented", "log", "long-log", "zeros", "source", "random"],
)
def test_the_coding_suits_the_text(text, coding):
    data = rc.compress(text)
    assert codings(data) == [coding]
    assert header(data).version == (2 if coding in (ZSTD, STORED) else 1)
    assert (bool(header(data).embedded), bool(header(data).named)) == (coding == EMBEDDED, coding == NAMED)
    assert len(data) <= len(rc.compress(text, newest()))
    assert rc.decompress(data) == text


@pytest.mark.parametrize("text", [log(50_000), source(6000)], ids=["log", "source"])
def test_it_is_smaller_than_gzip(text):
    assert len(rc.compress(text)) < len(zlib.compress(text, 9, wbits=31))


def test_every_level_gives_the_text_back_and_the_highest_is_smallest():
    text = log(60_000)
    frames = [rc.compress(text, level=level) for level in range(1, 10)]
    assert all(minimal_decoder.decode_file(frame) == text for frame in frames[:8])
    assert rc.decompress(frames[8]) == text
    assert len(frames[8]) < len(frames[3]) < len(frames[0])
    assert frames[5] == rc.compress(text)


@pytest.mark.parametrize("options", [{"fit": True}, {"table": rc.Table.builtin("v1")}], ids=["fit", "table"])
def test_a_table_that_was_asked_for_gives_prefix_codes_alone(options):
    data = rc.compress(log(20_000), level=8, **options)
    assert header(data).version == 1
    assert ZSTD not in codings(data)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (log(300_000), {}),
        (random.Random(0).randbytes(300_000), {}),
        (invented(10_000), {}),
        (invented(100_000), {"level": 1}),
        (invented(100_000), {"embed": False}),
    ],
    ids=["log", "random", "short", "fast", "no-embed"],
)
def test_no_table_is_fitted_where_it_cannot_win_or_is_not_wanted(fitted_sizes, text, options):
    assert rc.decompress(rc.compress(text, **options)) == text
    assert not fitted_sizes


def test_many_languages_keep_the_builtin_table_after_a_trial_on_a_sample(fitted_sizes):
    text = b"".join(map(sample, LANGUAGES))
    assert rc.compress(text) == rc.compress(text, level=1)
    assert len(fitted_sizes) == 1


def test_the_choice_follows_the_text():
    later_log = log(2 * WINDOW)[WINDOW:]
    parts = [log(WINDOW), invented(WINDOW), later_log, invented(WINDOW, seed=1), sample("el")]
    text, data = b"".join(parts), small.compress(b"".join(parts), sizes=SHORT)
    assert codings(data) == ([ZSTD] * 4 + [EMBEDDED] * 4) * 2 + [NAMED]
    assert len(data) < 1.1 * sum(len(small.compress(part, sizes=SHORT)) for part in parts)
    for read in READERS:
        assert read(data) == text, read.__name__


def test_the_format_has_room_for_a_later_table():
    text = log(WINDOW) + invented(WINDOW)
    data = small.compress(text, embed=True, sizes=SHORT)
    assert header(data) == Header(4, None, None)
    assert codings(data)[-1] == EMBEDDED
    assert minimal_decoder.decode_file(data) == text


def test_a_table_that_still_suits_is_not_fitted_again(fitted_sizes):
    assert set(codings(small.compress(invented(4 * WINDOW), sizes=SHORT))) == {EMBEDDED}
    assert fitted_sizes.count(WINDOW) == 1


def test_a_table_that_does_not_pay_keeps_the_blocks_of_threads_in_order(monkeypatch):
    monkeypatch.setattr(fitting, "packed", lambda table, **named: bytes(WINDOW))
    text = invented(6 * WINDOW)
    assert small.compress(text, sizes=SHORT, threads=3) == small.compress(text, sizes=SHORT)


def test_tables_that_do_not_pay_are_fitted_ever_more_seldom(fitted_sizes, monkeypatch):
    monkeypatch.setattr(fitting, "packed", lambda table, **named: bytes(WINDOW))
    assert set(codings(small.compress(invented(12 * WINDOW), sizes=SHORT))) == {ZSTD}
    assert fitted_sizes.count(WINDOW) == 4  # in the windows 0, 1, 3 and 7


def test_a_table_does_not_cut_off_repeats_from_far_back():
    once = invented(SHORT.block + 500)
    data = small.compress(once * 3, sizes=SHORT._replace(job=WINDOW))
    assert len(data) < 1.02 * len(rc.compress(once, embed=False))


@pytest.mark.parametrize("level", [1, None, 8])
def test_a_long_text_that_stands_twice_costs_little_more_than_once(level):
    rng = random.Random(0)
    once = "".join(rng.choices([chr(0x4E00 + rng.randrange(3000)) for _ in range(9000)], k=150_000)).encode()
    assert len(rc.compress(once * 2, level=level)) < 1.02 * len(rc.compress(once, level=level, embed=False))


def test_a_short_tail_is_chosen_like_any_other_block():
    tail = bytes(random.Random(0).choices(b"0123456789", k=SHORT.short - 1))
    fast, usual = (len(small.compress(bytes(WINDOW) + tail, level=n, sizes=SHORT)) for n in (1, None))
    assert usual <= 1.01 * fast


PARTS = st.lists(st.tuples(st.sampled_from(list(KINDS)), st.sampled_from([300, 17_000, 70_000])), max_size=4)


@settings(max_examples=30)
@given(
    PARTS, st.sampled_from([4, 6, 8]), st.sampled_from([End.NONE, End.BLOCK]), st.sampled_from([None, True])
)
def test_no_frame_holds_a_table_that_it_does_not_use(parts, level, end, embed):
    stream, texts = small.stream(sizes=SHORT, level=level, embed=embed), [KINDS[kind](n) for kind, n in parts]
    data = b"".join(stream.encode(text, end) for text in texts) + stream.encode(b"", End.FRAME)
    reader, cursor, held, used = FrameReader(), BufferCursor(data), set(), set()
    while not reader.finished(cursor):
        coded = reader.step(cursor, hop=True)
        if table := reader.state.header and reader.state.header.embedded:
            held.add(table)
            used |= {table} if coded and coded.block.coding is EMBEDDED else set()
    assert held == used
    assert rc.decompress(data) == b"".join(texts)


def test_a_table_that_was_fitted_on_request_is_left_out_if_no_block_uses_it():
    assert header(rc.compress(random.Random(0).randbytes(300_000), fit=True)).embedded is None
    stream = small.stream(fit=True, sizes=SHORT)
    data = stream.encode(b"Hello, how are you?", End.BLOCK) + stream.encode(b"?" * 999, End.FRAME)
    assert header(data).embedded is None
    assert rc.decompress(data) == b"Hello, how are you?" + b"?" * 999


def test_flushed_lines_share_their_history():
    text, gzip = log(30_000), zlib.compressobj(9, wbits=31)
    data = line_by_line(text)
    assert len(data) < 1.5 * sum(
        len(gzip.compress(x) + gzip.flush(zlib.Z_SYNC_FLUSH)) for x in text.splitlines(True)
    )
    for read in READERS:
        assert read(data) == text, read.__name__


def test_a_flushed_stream_moves_between_lz_and_the_table():
    parts = [log(8000), sentences("ru") + sentences("el"), log(8000), random.Random(0).randbytes(3000)]
    data = line_by_line(b"".join(parts))
    at = {block.offset: block.coding for block in blocks(data)}
    ends = [sum(map(len, parts[:count])) - 200 for count in (1, 2, 3)]
    assert [at[max(offset for offset in at if offset < end)] for end in ends] == [LZ, NAMED, LZ]
    assert rc.decompress(data) == b"".join(parts)


def test_a_long_flushed_stream_can_be_sought_and_read_on_threads():
    text, rng = log(20_000), random.Random(0)
    data = line_by_line(text, level=1, sizes=SIZES._replace(run_blocks=16))
    assert sum(not block.continues for block in blocks(data)) > 10
    assert small.reader(io.BytesIO(data), threads=3).read() == text
    with small.reader(io.BytesIO(data)) as file:
        for at in rng.sample(range(len(text)), 30):
            file.seek(at)
            assert file.read(300) == text[at : at + 300]


def test_long_and_short_flushes_may_alternate():
    stream, decompressor = small.stream(threads=2, sizes=SHORT), rc.Decompressor()
    for text in (
        log(100),
        log(WINDOW // 2),
        log(100),
        log(2 * WINDOW + 50),
        log(100),
        invented(WINDOW),
        log(100),
    ):
        assert decompressor.decompress(stream.encode(text, End.BLOCK)) == text


@pytest.mark.parametrize("text", [b"", b"a", *AWKWARD_TEXTS], ids=lambda text: text[:4].hex())
def test_a_table_can_be_fitted_to_any_bytes(text):
    for whole in (text, text * 40):
        data = rc.compress(whole, fit=True)
        assert header(data).named is None
        assert rc.decompress(data) == minimal_decoder.decode_file(data) == whole


@pytest.mark.parametrize("options", [{}, {"level": 9}, {"fit": True}, {"lines": True}], ids=str)
def test_both_backends_write_the_same_frame(options):
    text, frames = invented(20_000) + sample("de"), set()
    for name in BACKENDS:
        with using(name):
            frames.add(data := rc.compress(text, **options))
            assert rc.decompress(data) == text
    assert len(frames) == 1


@pytest.mark.parametrize("size", [1, 200, 5000, 300_000])
def test_random_bytes_hardly_grow(size):
    text = random.Random(size).randbytes(size)
    data = rc.compress(text)
    assert len(data) <= 1.001 * size + 32
    assert rc.decompress(data) == text


@pytest.mark.parametrize(("embed", "embedded"), [(True, True), (False, False)])
def test_a_given_table_is_whole_or_named_if_that_is_asked_for(embed, embedded):
    table = rc.Table.from_bytes(english_table())
    data = rc.compress(sample("en"), table, embed=embed)
    assert header(data)[1:3] == ((english_table(), None) if embedded else (None, table.hash))
    assert rc.decompress(data, None if embedded else table) == sample("en")


def test_the_builtin_table_is_named_however_it_was_passed():
    builtin = rc.Table.builtin("v1")
    for table in (builtin, rc.Table.from_bytes(builtin.to_bytes())):
        for embed in (None, False):
            assert header(rc.compress(b"Hello.", table, embed=embed))[1:3] == (None, builtin.hash)
    assert header(rc.compress(b"Hello.", builtin, embed=True))[1:3] == (builtin.to_bytes(), None)


def test_embed_leaves_out_the_fitted_or_the_builtin_table():
    assert header(rc.compress(invented(100_000), embed=False)).embedded is None
    for text in (b"Hello.", sample("fi"), invented(100_000)):
        assert (
            minimal_decoder.decode_file(rc.compress(text, embed=True)) == text
        )  # it knows no built-in table


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"fit": True, "embed": False}, ValueError, "exists nowhere else"),
        ({"fit": True, "table": rc.Table.builtin("v1")}, ValueError, "not both"),
        ({"table": "t.rht"}, TypeError, "robustcode.Table"),
        ({"lookup": "bst"}, ValueError, "index"),
        ({"lookup": "hash"}, ValueError, "direct"),
        ({"level": 0}, ValueError, "from 1 to 9"),
        ({"level": 10}, ValueError, "from 1 to 9"),
        ({"level": "9"}, TypeError, "integer"),
        ({"threads": 0}, ValueError, "at least 1"),
    ],
)
def test_options_that_cannot_work_are_refused_at_once(options, error, words):
    with pytest.raises(error, match=words):
        rc.Compressor(**options)


def test_a_fitted_stream_that_changes_language_falls_back_on_the_builtin_table():
    text = invented(WINDOW) + prose(WINDOW, ("ru",))
    data = small.compress(text, fit=True, sizes=SHORT)
    assert codings(data) == [EMBEDDED] * 4 + [NAMED] * 4
    assert rc.decompress(data) == text


@pytest.mark.parametrize("size", [WINDOW - 1, WINDOW, WINDOW + 1, 3 * WINDOW + 100])
@pytest.mark.parametrize("fit", [False, True])
def test_the_frame_does_not_depend_on_how_the_text_was_cut(size, fit):
    text = (invented(WINDOW // 2) + log(2 * WINDOW) + invented(WINDOW, seed=1))[:size]
    data = small.compress(text, fit=fit, sizes=SHORT)
    assert rc.decompress(data) == text
    for step, threads in ((1000, 1), (WINDOW, 2)):
        stream = small.stream(fit=fit, threads=threads, sizes=SHORT)
        pieces = [stream.encode(text[at : at + step]) for at in range(0, size, step)]
        assert b"".join(pieces) + stream.encode(b"", End.FRAME) == data


@pytest.mark.parametrize("first", [b"", b"Hello.\n", invented(6000)], ids=["empty", "word", "invented"])
def test_a_flush_early_holds_nothing_back(first):
    raw, decompressor = io.BytesIO(), rc.Decompressor()
    with rc.open(raw, "w") as file:
        file.write(first)
        file.flush()
        assert decompressor.decompress(raw.getvalue()) == first
        flushed = raw.tell()
        file.write(sample("el"))
    assert decompressor.decompress(raw.getvalue()[flushed:]) == sample("el")
    assert raw.tell() - flushed < 0.6 * len(sample("el"))


def test_each_frame_chooses_anew():
    compressor = rc.Compressor()
    for text in (invented(6000), sample("fi"), invented(3000)):
        assert compressor.compress(text) + compressor.flush() == rc.compress(text)


def test_an_interrupted_fit_does_not_give_a_frame_without_its_head(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    compressor = rc.Compressor()
    compressor.compress(invented(100_000))
    monkeypatch.setattr("robustcode.compression.fitting.fit_table", interrupt)
    with pytest.raises(KeyboardInterrupt):
        compressor.flush()
    with pytest.raises(rc.Error, match="earlier call"):
        compressor.flush()
