"""Level 9: when it takes adaptive blocks, and how it keeps their runs."""

import bz2
import gzip
import io
import lzma
import random
import subprocess
import sys
import weakref
from itertools import groupby

import brotli
import pytest

import robustcode as rc
from robustcode.codec.frames.reader import FrameReader, decode_batch
from robustcode.codec.wire import BufferCursor
from robustcode.compression.encoder import End
from robustcode.compression.sizes import Sizes
from tests.codec.generators import LANGUAGES, prose, sample
from tests.codec.readers import READERS
from tests.compression import small
from tests.compression.texts import KINDS, invented, log

SIZES = Sizes(block=1 << 14, job=1 << 15, window=1 << 16, short=1 << 12, run_blocks=50)


def coded_blocks(data):
    reader, cursor, found = FrameReader(), BufferCursor(data), []
    while not reader.finished(cursor):
        found += filter(None, [reader.step(cursor)])
    return found


def codings(data):
    """The coding of each block, with a plus if it continues a run."""
    return [f"{'+' * block.continues}{block.coding.name}" for block, *_ in coded_blocks(data)]


@pytest.mark.parametrize("text", [*map(sample, LANGUAGES), log(30_000), KINDS["numbers"](30_000)], ids=len)
def test_it_is_smaller_than_the_common_tools_and_than_level_8(text):
    others = gzip.compress(text), bz2.compress(text), lzma.compress(text), brotli.compress(text)
    assert len(rc.compress(text, level=9)) < min(map(len, [*others, rc.compress(text, level=8)]))


def test_no_other_level_writes_version_3():
    text = sample("en")
    assert rc.compress(text, level=9)[4] == 3
    assert rc.compress(text, level=9, embed=True) == rc.compress(text, level=8, embed=True)
    assert max(rc.compress(text, level=level)[4] for level in range(1, 9)) < 3
    assert rc.compress(text, rc.Table.builtin("v2"), level=9)[4] == 3


@pytest.mark.parametrize(
    ("text", "coding"),
    [(KINDS["random"](20_000), "stored"), (bytes(200_000), "zstd"), (invented(20_000), "embedded table")],
    ids=["random", "zeros", "few words"],
)
def test_another_coding_is_taken_where_it_is_smaller(text, coding):
    data = rc.compress(text, level=9)
    assert (codings(data), data) == ([coding], rc.compress(text, level=8))


def test_random_blocks_are_stored_and_end_the_run():
    text = prose(SIZES.block * 2) + random.Random(0).randbytes(SIZES.block) + prose(SIZES.block)
    data = small.compress(text, level=9, sizes=SIZES)
    assert codings(data) == ["adaptive", "+adaptive", "stored", "adaptive"]
    assert {read(data) for read in READERS} == {text}


def test_a_run_is_a_window_whatever_the_threads_and_the_writes():
    text = prose(3 * SIZES.window + 100, LANGUAGES)
    data = small.compress(text, level=9, sizes=SIZES)
    assert codings(data)[:12] == ["adaptive", "+adaptive", "+adaptive", "+adaptive"] * 3
    stream = small.stream(level=9, sizes=SIZES, threads=3)
    pieces = [stream.encode(text[at : at + 9999]) for at in range(0, len(text), 9999)]
    assert b"".join(pieces) + stream.encode(b"", End.FRAME) == data
    assert {read(data) for read in READERS} == {text}


def test_a_seek_decodes_only_its_own_run():
    text = prose(3 * SIZES.window)
    data = bytearray(small.compress(text, level=9, sizes=SIZES))
    data[100] ^= 1
    with rc.open(io.BytesIO(data)) as file:
        file.seek(SIZES.window + 20_000)
        assert file.read() == text[SIZES.window + 20_000 :]


def test_a_batch_lets_go_of_each_model_when_its_run_ends():
    batch = coded_blocks(small.compress(prose(3 * SIZES.window), level=9, sizes=SIZES))
    decoders = [weakref.ref(decoder) for decoder, _ in groupby(coded.decoder for coded in batch)]
    alive = [decoders[0]() is not None for _ in decode_batch(batch)]
    assert alive == [True] * 4 + [False] * 8


def test_flushed_lines_share_a_model_and_each_can_be_read_at_once():
    lines = [*log(6000).splitlines(keepends=True)[:70], b"\n", b"x", b"\xff", prose(20_000), b"The end.\n"]
    stream, decompressor, data = small.stream(level=9, sizes=SIZES), rc.Decompressor(), b""
    for line in lines:
        data += (piece := stream.encode(line, End.BLOCK))
        assert decompressor.decompress(piece) == line
    data += stream.encode(b"", End.FRAME)
    assert codings(data) == ["adaptive", *["+adaptive"] * 49, "adaptive", *["+adaptive"] * 25]


@pytest.mark.parametrize("seed", range(5))
def test_any_mixture_of_texts_and_flushes_comes_back(seed):
    rng, stream, text, data = random.Random(seed), small.stream(level=9, sizes=SIZES, threads=2), b"", b""
    for _ in range(12):
        text += (piece := rng.choice([*KINDS.values(), bytes])(rng.choice([0, 1, 70, 5000, 70_000])))
        data += stream.encode(piece, rng.choice([End.NONE, End.BLOCK, End.BLOCK, End.FRAME]))
    assert rc.decompress(data + stream.encode(b"", End.FRAME), threads=2) == text


def test_max_size_is_checked_before_any_work():
    with pytest.raises(rc.LimitError):
        rc.decompress(rc.compress(sample("en"), level=9), max_size=len(sample("en")) - 1)


@pytest.mark.parametrize("text", [b"x = {a: b}", b'"\\u00e9"', "a b".encode("utf-16"), b"caf\xe9 au lait"])
def test_it_writes_while_python_shuts_down(text, tmp_path):
    program = f"""
import robustcode as rc
class Late:
    def __del__(self):
        self.file.write({text!r})
        self.file.write(b"more")
        self.file.close()
late = Late()
late.file = rc.open("late.rhc", "wb", level=9)
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert (done.stderr, rc.decompress((tmp_path / "late.rhc").read_bytes())) == (b"", text + b"more")
