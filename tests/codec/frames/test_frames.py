"""Whole frames: every writer with every reader, their size, and what damage does to them."""

import io
import random

import pytest

import robustcode as rc
from robustcode.compression.encoder import End
from robustcode.compression.sizes import SIZES
from tests.codec import fields as f
from tests.codec import minimal_decoder
from tests.codec.backends import outcome, table_on
from tests.codec.generators import AWKWARD_TEXTS, english_table, prose, sample
from tests.codec.readers import READERS, Pipe
from tests.compression import small

every_reader = pytest.mark.parametrize("read", READERS, ids=lambda read: read.__name__)


def on_threads(text, table):
    return small.compress(text, table, threads=3)


def piece_by_piece(text, table):
    stream = small.stream(table)
    pieces = [stream.encode(text[at : at + 99]) for at in range(0, len(text), 99)]
    return b"".join(pieces) + stream.encode(b"", End.FRAME)


def into_a_pipe(text, table):
    pipe = Pipe()
    with small.writer(pipe, table) as file:
        file.write(text)
    return pipe.buffer.getvalue()


def two_small_frames():
    """Their bytes, their text, and where the first ends. They have coded and stored blocks."""
    first = f.frame(f.header(f.table()), (b"a" * 15, f.EMBEDDED, bytes(2)), (b"stored",))
    return (
        first + f.frame(f.header(named=rc.Table.builtin("v1").hash), (b"!",)),
        b"a" * 15 + b"stored!",
        len(first),
    )


@pytest.mark.parametrize("size", [0, 1, 255, 256, 257, 1024, 9000])
def test_every_writer_gives_the_same_bytes_and_every_reader_their_text(table, size):
    text = prose(size, ("en", "en", "zh"))
    data = small.compress(text, table)
    for write in (on_threads, piece_by_piece, into_a_pipe):
        assert write(text, table) == data, write.__name__
    for read in [*READERS, minimal_decoder.decode_file]:
        assert read(data) == text, read.__name__


def test_blocks_of_the_real_size(table):
    text = prose(SIZES.block + 1000)
    data = rc.compress(text, table)
    assert len(data) < 0.9 * len(text)
    assert rc.decompress(data) == text


def test_awkward_bytes_come_back(table):
    for text in AWKWARD_TEXTS:
        assert rc.decompress(rc.compress(text, table)) == text


@every_reader
def test_joined_frames_are_one_text(table, read):
    frames = [
        rc.compress(b"embedded, ", table),
        rc.compress(b"", table),
        rc.compress(b"named, ", table, embed=False),
        rc.compress(b"a" * 20, rc.Table.from_bytes(f.table())),
        rc.compress(b" and built in", rc.Table.builtin("v1")),
    ]
    assert read(b"".join(frames), table=table) == b"embedded, named, " + b"a" * 20 + b" and built in"


@every_reader
@pytest.mark.parametrize("zeros", [1, 512, 100_000])
@pytest.mark.parametrize("text", [b"", b"text"])
@pytest.mark.filterwarnings("ignore:100,000 bytes gave no text")
def test_zeros_after_the_last_frame_are_padding(read, zeros, text):
    data = rc.compress(text, embed=True) * 2 + bytes(zeros)
    assert read(data) == minimal_decoder.decode_file(data) == text * 2


@every_reader
def test_zeros_stand_for_no_frame_and_for_no_end_mark(read):
    frame = rc.compress(b"text")
    for data in (bytes(512), frame[:-2] + bytes(512)):
        with pytest.raises(rc.CorruptError):
            read(data)


@pytest.mark.parametrize(
    "junk", [b"\n", b"\x89RHT", bytes(512) + b"!"], ids=["newline", "rht", "after-zeros"]
)
def test_trailing_garbage_is_an_error(table, junk):
    with pytest.raises(rc.CorruptError, match="trailing garbage"):
        rc.decompress(rc.compress(b"text", table) + junk)


@every_reader
def test_every_proper_prefix_is_truncated(backend, read):
    data, _, boundary = two_small_frames()
    for size in set(range(len(data))) - {boundary}:
        with pytest.raises(rc.TruncatedError) as caught:
            read(data[:size])
        assert isinstance(caught.value, EOFError)


@every_reader
@pytest.mark.filterwarnings("ignore:.*bytes gave no text")
def test_no_flipped_bit_goes_unseen(backend, read):
    data, text, _ = two_small_frames()
    assert read(data) == text
    for bit in range(8 * len(data)):
        flipped = (int.from_bytes(data) ^ 1 << bit).to_bytes(len(data))
        assert isinstance(outcome(read, flipped), tuple), bit


@every_reader
@pytest.mark.parametrize("order", ["102", "021", "12", "02", "01", "0", "", "0012", "0122", "011"])
@pytest.mark.parametrize("texts", [(b"one", b"two", b"six"), (b"all",) * 3], ids=["distinct", "alike"])
def test_blocks_swapped_dropped_or_doubled(read, order, texts):
    head, *blocks, end = f.frame_pieces(f.header(f.table()), *zip(texts))
    with pytest.raises(rc.CorruptError):
        read(head + b"".join(blocks[int(number)] for number in order) + end)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_text_before_a_damaged_block_is_read_and_nothing_after(table, threads):
    texts = [b"the first ", b"the second ", b"the third ", b"the last"]
    blocks = [(text, f.EMBEDDED, table.encode(text)) for text in texts]
    blocks[2] = (texts[2], f.EMBEDDED, table.encode(b"the thirst"))
    with rc.open(io.BytesIO(f.frame(f.header(table.to_bytes()), *blocks)), threads=threads) as file:
        assert file.read(21) == b"the first the second "
        for _ in range(2):
            with pytest.raises(rc.CorruptError, match="block at byte 21"):
                file.read(1)


@every_reader
def test_a_missing_or_wrong_table_is_named_by_its_hash(table, read):
    data, other = rc.compress(b"the text", table, embed=False), rc.Table.from_bytes(f.table())
    assert read(data, table=table) == b"the text"
    with pytest.raises(rc.MissingTableError, match=table.hash):
        read(data)
    with pytest.raises(rc.MissingTableError, match=f"{table.hash}.*{other.hash}"):
        read(data, table=other)


def test_a_table_that_is_not_needed_does_no_harm(table):
    data = rc.compress(b"the text", table) + rc.compress(b", the rest", rc.Table.builtin("v1"))
    assert rc.decompress(data, rc.Table.from_bytes(f.table())) == b"the text, the rest"


@every_reader
def test_max_size_is_exact(table, read):
    text = prose(600)
    data = small.compress(text, table)
    assert read(data, max_size=600) == text
    assert read(rc.compress(b"", table), max_size=0) == b""
    with pytest.raises(rc.LimitError, match="599"):
        read(data, max_size=599)


def test_max_size_counts_all_the_frames(table):
    with pytest.raises(rc.LimitError):
        rc.decompress(rc.compress(b"text", table) * 3, max_size=11)


def test_a_frame_that_names_its_table_adds_at_most_28_bytes():
    table = table_on("native", english_table())
    for size in (0, 1, 31, 32, 127, 128, 4095, 4096, 16384, SIZES.block):
        for text in (prose(size), random.Random(size).randbytes(size)):
            payload = min(len(table.encode(text)), size)
            assert len(rc.compress(text, table, embed=False)) <= payload + 28


@pytest.mark.parametrize("size", [0, 1, 200, 5000, SIZES.block + 1, 3 * SIZES.block])
def test_random_bytes_hardly_grow(size):
    data = rc.compress(random.Random(size).randbytes(size), table_on("native"))
    assert len(data) <= 1.001 * size + 32


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"threads": 0}, ValueError, "at least 1"),
        ({"threads": 257}, ValueError, "at most 256"),
        ({"max_size": -1}, ValueError, "at least 0"),
        ({"table": "t.rht"}, TypeError, "robustcode.Table"),
    ],
)
def test_a_callers_mistake_is_not_an_error_in_data(options, error, words):
    with pytest.raises(error, match=words) as caught:
        rc.decompress(two_small_frames()[0], **options)
    assert not isinstance(caught.value, rc.Error)


def test_the_most_threads_work(table):
    assert rc.decompress(rc.compress(sample("en"), table, threads=256), threads=256) == sample("en")
