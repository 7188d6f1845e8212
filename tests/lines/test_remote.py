"""`Lines` on a web server and on S3, both on this machine: right lines, from few requests."""

import multiprocessing
import os
import pickle
import random
import sys
import threading

import fsspec
import pytest

import robustcode as rc
from robustcode.codec.frames import index
from tests.compression import small
from tests.compression.texts import log, shuffled_lines
from tests.lines.test_lines import TABLE, TEXT, expected, indexed_frame
from tests.servers import serving

LARGE = (shuffled_lines(100_000).rpartition(b"\n")[0] + b"\n") * 25
ROWS = [line.decode() for line in expected(LARGE)]


@pytest.fixture(scope="module")
def large():
    """Three blocks of the real size, under the built-in table."""
    return rc.compress(LARGE, lines=True, level=1)


@pytest.fixture
def server(large):
    with serving({"large": large}) as server:
        yield server


def test_opening_takes_three_requests_and_a_cold_line_two(server):
    between_blocks = [LARGE.count(b"\n", 0, size << 20) for size in (1, 2)]
    for number in [0, len(ROWS) - 1, *between_blocks, *random.Random(0).sample(range(len(ROWS)), 8)]:
        lines = rc.Lines(f"{server.url}/large")
        assert len(sent := server.take_sent()) == 3
        assert sum(sent) < 30_000
        assert lines[number] == ROWS[number]
        assert len(sent := server.take_sent()) <= 2
        assert sum(sent) < 32_000
    assert lines[number + 9] == ROWS[number + 9]
    assert len(server.sent) == 1


def test_a_table_is_fetched_once(server):
    server.files["own"] = rc.compress(LARGE, TABLE, lines=True)
    lines = rc.Lines(f"{server.url}/own")
    server.take_sent()
    for number, requests in (9, 3), (len(ROWS) // 2, 2):
        assert (lines[number], len(server.take_sent())) == (ROWS[number], requests)


def test_a_long_index_costs_a_request_for_each_record(server, monkeypatch):
    monkeypatch.setattr(index, "MAX_ENTRIES", 1)
    server.files["long"] = rc.compress(LARGE, lines=True, level=1)
    lines = rc.Lines(f"{server.url}/long")
    assert len(server.take_sent()) == 2 + 3
    assert (lines[9], len(server.sent)) == (ROWS[9], 2)


def test_many_small_frames_share_requests(server):
    server.files["small"] = indexed_frame(b"one line\n", embed=False) * 3000
    assert list(rc.Lines(f"{server.url}/small", TABLE)) == ["one line"] * 3000
    assert len(server.sent) < 10


def test_a_batch_joins_its_reads_and_an_iteration_too(server):
    lines, numbers = (
        rc.Lines(f"{server.url}/large"),
        random.Random(0).choices(range(-len(ROWS), len(ROWS)), k=500),
    )
    server.take_sent()
    assert lines.__getitems__(numbers) == [ROWS[number] for number in numbers]
    assert len(server.take_sent()) < 10
    assert list(lines) == ROWS
    assert len(server.sent) == 1
    with pytest.raises(IndexError):
        lines.__getitems__([0, len(ROWS)])


def test_shards_are_opened_and_read_at_one_time(server):
    """The server answers only when four requests wait."""
    server.on_request = threading.Barrier(4, timeout=20).wait
    server.files |= dict.fromkeys("abcd", server.files["large"])
    lines = rc.Lines([f"{server.url}/{name}" for name in "abcd"])
    assert lines[9 :: len(ROWS)] == [ROWS[9]] * 4


def test_any_file_beside_local_ones(server, tmp_path):
    server.files["mixed"] = indexed_frame(TEXT) + small.compress(log(3000)) + bytes(3)
    (tmp_path / "local").write_bytes(indexed_frame(b"caf\xe9"))
    lines = rc.Lines([f"{server.url}/mixed", tmp_path / "local"], encoding="latin-1")
    wanted = [line.decode("latin-1") for line in [*expected(TEXT + log(3000)), b"caf\xe9"]]
    assert lines[::-1][::-1] == list(lines) == wanted


def test_a_pickle_asks_only_whether_the_file_has_changed(server):
    pickled = pickle.dumps(rc.Lines(f"{server.url}/large"))
    server.take_sent()
    assert (pickle.loads(pickled)[9], len(server.sent)) == (ROWS[9], 1 + 2)
    server.files["large"] = server.files["large"][::-1]
    with pytest.raises(rc.CorruptError, match="large: has changed"):
        pickle.loads(pickled)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_gets_its_own_connections(server):
    lines = rc.Lines(f"{server.url}/large")
    child = multiprocessing.get_context("fork").Process(
        target=lambda: sys.exit(lines[9::999] != ROWS[9::999])
    )
    child.start()
    child.join(60)
    assert (child.exitcode, lines[99]) == (0, ROWS[99])


def test_damage_costs_only_its_lines(server, large):
    server.files["large"] = large[:-400] + b"damage" + large[-394:]
    lines = rc.Lines(f"{server.url}/large")
    with pytest.raises(rc.CorruptError, match="large: damaged"):
        lines.__getitems__([9, -9])
    assert next(iter(lines)) == ROWS[0]


@pytest.mark.parametrize("query", ["no-ranges", "chunked"])
def test_a_server_that_sends_only_whole_files(server, query, tmp_path):
    with pytest.raises(rc.InputError, match=r"does not send parts.*simplecache::"):
        rc.Lines(f"{server.url}/large?{query}")
    options = {"simplecache": {"cache_storage": str(tmp_path)}}
    assert rc.Lines(f"simplecache::{server.url}/large?no-ranges", storage_options=options)[9] == ROWS[9]


def test_failures_name_the_url_and_pass(server):
    with pytest.raises(FileNotFoundError, match="/none: 404"):
        rc.Lines(f"{server.url}/none")
    lines = rc.Lines(f"{server.url}/large")
    for number in 9, 99:  # cold, and then from a known block
        server.failure = 503
        with pytest.raises(OSError, match="/large: 503"):
            lines[number]
        server.failure = None
        assert lines[number] == ROWS[number]


def test_a_missing_library_and_a_folder(monkeypatch, tmp_path):
    with pytest.raises(rc.InputError, match="is a folder"):
        rc.Lines(f"file://{tmp_path}")
    monkeypatch.setitem(sys.modules, "fsspec", None)
    with pytest.raises(ImportError, match=r"robustcode\[remote\]"):
        rc.Lines("memory://a.rhc")


@pytest.mark.slow
def test_s3(large, monkeypatch):
    from moto.server import ThreadedMotoServer

    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    moto = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    moto.start()
    try:
        client = {
            "endpoint_url": f"http://127.0.0.1:{moto.get_host_and_port()[1]}",
            "region_name": "eu-west-1",
        }
        options = {"key": "test", "secret": "test", "client_kwargs": client}
        s3 = fsspec.filesystem("s3", **options)
        s3.mkdir("corpus")
        s3.pipe({"corpus/a.rhc": large, "corpus/b.rhc": rc.compress(b"the end")})
        lines = rc.Lines(["s3://corpus/a.rhc", "s3://corpus/b.rhc"], storage_options=options)
        wanted = [*ROWS, "the end"]
        assert pickle.loads(pickle.dumps(lines))[::-999] == wanted[::-999]
        assert (lines[9], list(lines)) == (wanted[9], wanted)
        with pytest.raises(FileNotFoundError, match=r"s3://corpus/none\.rhc: not found"):
            rc.Lines("s3://corpus/none.rhc", storage_options=options)
    finally:
        moto.stop()
