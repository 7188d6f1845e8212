"""The contracts of Compressor and Decompressor."""

import random

import pytest

import robustcode as rc
from robustcode.compression.encoder import End
from robustcode.compression.sizes import SIZES
from tests.codec import fields as f
from tests.codec.backends import table_on
from tests.codec.generators import prose, random_table
from tests.compression import small

FLUSH_BLOCK = rc.Compressor.FLUSH_BLOCK


def interrupt(*arguments):
    raise KeyboardInterrupt


@pytest.mark.parametrize("threads", [1, 2])
def test_flushing_a_block_holds_nothing_back(table, threads):
    stream, decompressor = small.stream(table, threads=threads), rc.Decompressor()
    for size in (0, 1, 255, 256, 0, 3000):
        text = prose(size)
        assert decompressor.decompress(stream.encode(text, End.BLOCK)) == text
        assert decompressor.needs_input
        assert not decompressor.eof
    assert decompressor.decompress(stream.encode(b"", End.FRAME)) == b""
    assert decompressor.eof


def test_flush_ends_the_frame_and_more_text_starts_another(table):
    compressor = rc.Compressor(table)
    assert compressor.flush() == rc.compress(b"", table)
    assert compressor.flush() + compressor.compress(b"") + compressor.flush(FLUSH_BLOCK) == b""
    assert compressor.compress(b"the next") + compressor.flush() == rc.compress(b"the next", table)


def test_an_unknown_flush_mode_is_refused(table):
    with pytest.raises(ValueError, match="FLUSH_BLOCK"):
        rc.Compressor(table).flush(0)


@pytest.mark.parametrize("options", [{}, {"level": 1}, {"level": 8}, {"embed": False}])
def test_the_way_for_short_frames_gives_the_same_bytes(monkeypatch, options):
    kinds = prose(16_384), bytes(range(256)) * 64, random.Random(0).randbytes(16_384)
    texts = [text[:size] for text in kinds for size in (0, 1, 30, 2000, 16_383, 16_384)]
    frames = [rc.compress(text, **options) for text in texts]
    monkeypatch.setattr("robustcode.compression.stream.longest_short_frame", lambda _: 0)
    assert frames == [rc.compress(text, **options) for text in texts]


@pytest.mark.parametrize("threads", [1, 3])
def test_the_caller_may_reuse_its_buffer(table, threads):
    text, stream, data = prose(6000, ("en", "zh")), small.stream(table, threads=threads), b""
    buffer = bytearray()
    for at in range(0, len(text), 1500):
        buffer += text[at : at + 1500]
        data += stream.encode(buffer)
        buffer.clear()  # which fails while any view of it lives
    assert data + stream.encode(b"", End.FRAME) == small.compress(text, table)


def test_a_compressor_that_lost_text_never_ends_its_frame(table, monkeypatch):
    compressor = rc.Compressor(table, embed=True)
    compressor.compress(b"kept")
    with monkeypatch.context() as patch:
        patch.setattr("robustcode.compression.window.choose", interrupt)
        with pytest.raises(KeyboardInterrupt):
            compressor.compress(bytes(SIZES.block))
    for call in (compressor.flush, lambda: compressor.compress(b"more")):
        with pytest.raises(rc.Error, match="earlier call"):
            call()


def test_a_wrong_argument_does_not_spoil_a_stream(table):
    compressor, decompressor = rc.Compressor(table), rc.Decompressor()
    for call in (compressor.compress, decompressor.decompress):
        with pytest.raises(TypeError):
            call("text")
    data = compressor.compress(b"text") + compressor.flush()
    with pytest.raises(TypeError):
        decompressor.decompress(data, 2.0)
    assert decompressor.decompress(data) == b"text"


def test_lookup_by_the_index_gives_the_same_frame(backend):
    data, symbols = next(pair for pair in map(random_table, range(40)) if len(pair[1]) > 30)
    table, text = table_on(backend, data), b"".join(symbols)
    compressor = rc.Compressor(table, lookup="bst")
    assert compressor.compress(text) + compressor.flush() == rc.compress(text, table)
    with pytest.raises(rc.TableError, match="no index"):
        rc.Compressor(table_on(backend, f.table()), lookup="bst")


def test_a_byte_at_a_time(table):
    text, decompressor, pieces = prose(600), rc.Decompressor(), []
    for byte in small.compress(text, table, embed=True):
        assert (decompressor.needs_input, decompressor.eof, decompressor.unused_data) == (True, False, b"")
        pieces.append(decompressor.decompress(bytes([byte])))
    assert [piece for piece in pieces if piece] == [text[:256], text[256:512], text[512:]]
    assert (decompressor.needs_input, decompressor.eof, decompressor.unused_data) == (False, True, b"")


@pytest.mark.parametrize("max_length", [1, 100, 256, 768, 769])
def test_max_length_bounds_each_call(table, max_length):
    text, decompressor = prose(768), rc.Decompressor()
    assert decompressor.decompress(small.compress(text, table) + b"rest", 0) == b""
    for at in range(0, len(text), max_length):
        assert (decompressor.needs_input, decompressor.eof, decompressor.unused_data) == (False, False, b"")
        assert decompressor.decompress(b"", max_length) == text[at : at + max_length]
    assert (decompressor.eof, decompressor.unused_data) == (True, b"rest")


def test_max_length_bounds_what_is_decoded_ahead(backend):
    head, first, *_ = f.frame_pieces(f.header(f.table()), (b"sound",))
    decompressor = rc.Decompressor()
    assert decompressor.decompress(head + first + f.block(b"misplaced"), 4) == b"soun"
    with pytest.raises(rc.CorruptError):
        decompressor.decompress(b"")


def test_a_decompressor_handles_one_frame(table):
    first, second = rc.compress(b"first", table), rc.compress(b"second", table)
    decompressor = rc.Decompressor()
    assert decompressor.decompress(first + second) == b"first"
    assert decompressor.unused_data == second
    with pytest.raises(EOFError) as caught:
        decompressor.decompress(b"")
    assert not isinstance(caught.value, rc.Error)


def test_a_decompressor_stays_failed(table):
    decompressor = rc.Decompressor()
    for data in (b"junk", rc.compress(b"text", table), b""):
        with pytest.raises(rc.CorruptError, match="not a robustcode file"):
            decompressor.decompress(data)
    assert not decompressor.eof


def test_a_frame_that_failed_has_not_reached_its_end():
    decompressor = rc.Decompressor()
    with pytest.raises(rc.CorruptError):
        decompressor.decompress(f.frame(f.header(f.table()), (b"text",)).replace(b"text", b"next") + b"rest")
    assert (decompressor.eof, decompressor.unused_data) == (False, b"")


def test_a_decompressor_that_lost_text_does_not_go_on(table, monkeypatch):
    data, decompressor = small.compress(prose(600), table), rc.Decompressor()
    with monkeypatch.context() as patch:
        patch.setattr("robustcode.compression.decompressor.decode_batch", interrupt)
        with pytest.raises(KeyboardInterrupt):
            decompressor.decompress(data[:-20])
    with pytest.raises(rc.Error, match="earlier call"):
        decompressor.decompress(data[-20:])
