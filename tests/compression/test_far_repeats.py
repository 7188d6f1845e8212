"""A text that repeats far parts of itself is about as small as under zstd. No other text pays for that."""

import io
import random
import tracemalloc
from itertools import pairwise

import pytest
import zstandard
from hypothesis import given, settings
from hypothesis import strategies as st

import robustcode as rc
from robustcode.codec import _kernel
from robustcode.codec.frames.codings import long_zstd
from robustcode.codec.frames.codings.adaptive import ADAPTIVE
from robustcode.codec.frames.codings.long_zstd import LONG_ZSTD
from robustcode.codec.frames.fields import write_block_header
from robustcode.compression import long_runs, repeats
from robustcode.compression.encoder import End
from robustcode.compression.sizes import Sizes
from tests.codec import minimal_decoder
from tests.codec.generators import prose
from tests.codec.readers import READERS
from tests.compression import small
from tests.compression.test_choice import blocks, codings, header
from tests.compression.texts import invented, log
from tests.files.test_recovery import recovered

MIB = 1 << 20
JOB = 1 << 16
# A sixteenth of the real sizes.
SHORT = Sizes(block=JOB // 4, job=JOB, window=4 * JOB, short=JOB // 16, batch=JOB // 4)


def noise(size, seed=0):
    return random.Random(seed).randbytes(int(size))


def book(size):
    return prose(int(size), ("en", "de", "fr"))


def under_zstd(text):
    return len(zstandard.compress(text, 3))


def test_every_writer_finds_five_copies(tmp_path):
    text = book(1_200_000) * 5
    data = rc.compress(text)
    assert len(data) < 4 / 3 * under_zstd(text)
    assert rc.decompress(data) == text

    compressor = rc.Compressor(threads=3)
    pieces = [compressor.compress(text[at : at + 777_777]) for at in range(0, len(text), 777_777)]
    with rc.open(tmp_path / "a.rhc", "wb", threads=2) as file:
        file.write(text)
    assert b"".join(pieces) + compressor.flush() == (tmp_path / "a.rhc").read_bytes() == data


def test_a_copy_is_found_8_mib_away():
    text = noise(8 * MIB) * 2
    data = rc.compress(text, level=1)
    assert len(data) < 8.1 * MIB
    assert minimal_decoder.decode_file(data) == text


# Each is the text, and the same without its repeats.
SHAPES = {
    "copies": lambda: ((once := book(1.2 * JOB)) * 5, once),
    "within a window": lambda: ((once := noise(1.2 * JOB)) * 3, once),
    "within a job": lambda: ((once := noise(0.4 * JOB)) * 2, once),
    "short period": lambda: ((once := noise(JOB / 4)) * 40, once),
    "late": lambda: ((start := noise(13 * JOB, 1)) + (once := noise(1.9 * JOB)) * 9, start + once),
    "across a gap": lambda: ((once := noise(8 * JOB)) + once[: 4 * JOB], once),
}


@pytest.mark.parametrize("level", [1, 6, 9])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_repeat_costs_next_to_nothing(shape, level):
    text, once = SHAPES[shape]()
    data = small.compress(text, level=level, sizes=SHORT)
    assert len(data) < 1.1 * under_zstd(once)
    assert small.compress(text, level=level, sizes=SHORT, threads=2) == data
    assert rc.decompress(data) == minimal_decoder.decode_file(data) == text


def test_every_reader_takes_a_long_run():
    text = log(JOB) + noise(1.3 * JOB) * 9 + b"the end"
    data = small.compress(text, sizes=SHORT)
    assert set(codings(data)) == {LONG_ZSTD}
    for read in READERS:
        assert read(data) == text, read.__name__


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 20 * JOB), max_size=6))
def test_the_cuts_of_the_input_do_not_matter(cuts):
    text = noise(5 * JOB, 1) + noise(3 * JOB) * 5
    stream, places = small.stream(sizes=SHORT), [0, *sorted(cuts), len(text)]
    pieces = [stream.encode(text[start:stop]) for start, stop in pairwise(places)]
    assert b"".join(pieces) + stream.encode(b"", End.FRAME) == small.compress(text, sizes=SHORT)


@pytest.mark.parametrize("level", [6, 9])
def test_flushed_copies_are_free_from_the_third_on(level):
    once, stream, reader = noise(JOB), small.stream(level=level, sizes=SHORT), rc.Decompressor()
    sizes = []
    for text in [once, once, once, b"", once, b"a short line\n", once]:
        data = stream.encode(text, End.BLOCK)
        assert reader.decompress(data) == text
        sizes.append(len(data))
    assert max(sizes[2:6]) < 200


def test_the_run_ends_with_the_repeats():
    data = small.compress(noise(2 * JOB) * 4 + invented(8 * JOB), sizes=SHORT)
    assert [coding is LONG_ZSTD for coding in codings(data)] == [True] * 32 + [False] * 32


def test_a_full_run_is_followed_by_another(monkeypatch):
    monkeypatch.setattr(long_runs, "MAX_LONG_RUN_BYTES", 8 * JOB)
    text = noise(JOB) * 40
    data = small.compress(text, sizes=SHORT)
    starts = [block.offset for block in blocks(data) if not block.continues]
    assert starts[:4] == [0, 8 * JOB, 16 * JOB, 24 * JOB]
    assert rc.decompress(data) == text
    assert recovered(data[:100] + data[200:])[0] == text[8 * JOB :]


def test_the_model_keeps_the_repeats_that_it_finds():
    assert set(codings(small.compress(book(1.2 * JOB) * 3, level=9, sizes=SHORT))) == {ADAPTIVE}


def test_a_few_repeats_do_not_push_a_far_better_table_out():
    once = invented(3 * MIB)
    assert LONG_ZSTD not in codings(rc.compress(once + once[:MIB]))


def test_a_log_keeps_its_short_runs_and_is_seldom_tried(monkeypatch):
    trials, trust = [], repeats.trust
    monkeypatch.setattr(repeats, "trust", lambda *jobs: trials.append(None) or trust(*jobs))
    assert LONG_ZSTD not in codings(rc.compress(log(9 * MIB), level=1))
    assert len(trials) == 1


def test_threads_do_not_hold_a_whole_long_run():
    data = rc.compress(noise(MIB // 4) * 256, level=1)
    assert sum(not block.continues for block in blocks(data)) == 1
    tracemalloc.start()
    with rc.open(io.BytesIO(data), threads=2) as file:
        size = sum(map(len, iter(lambda: file.read(MIB), b"")))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert size == 64 * MIB
    assert peak < 48 * MIB


def test_a_run_of_over_64_mib_is_refused():
    run, text = long_zstd.RunEncoder(1, 65 * MIB), memoryview(bytes(MIB))
    run_blocks = [run.encode(text, number * MIB) for number in range(65)]
    data = b"\x89RHC\4\0" + b"".join(write_block_header(block, 4) + block.payload for block in run_blocks)
    with pytest.raises(rc.CorruptError, match="67,108,864 of the text has an impossible header"):
        rc.open(io.BytesIO(data)).seek(0, io.SEEK_END)


def test_only_a_frame_that_needs_it_has_a_later_version():
    versions = [header(rc.compress(text)).version for text in (log(999), log(MIB), noise(MIB // 2) * 2)]
    assert versions == [2, 3, 4]


@pytest.mark.parametrize("shift", [1, 47, 1000, 1024])
def test_a_copy_has_the_same_fingerprints_wherever_it_stands(shift):
    text = noise(200_000)
    prints = _kernel.fingerprints(text)
    assert 70 < len(prints) // 4 < 130
    assert prints in _kernel.fingerprints(noise(shift, 1) + text + noise(shift, 2))
    assert _kernel.fingerprints(text[: shift % 48]) == b""
