import os
from collections import Counter

import dask
import pytest
from dask.distributed import Client, LocalCluster

import robustcode as rc
from robustcode.integrations import dask as adapter
from robustcode.integrations.dask import read_lines
from tests.compression import small
from tests.servers import serving
from tests.systems import not_under_wine

pytestmark = not_under_wine("Dask never finishes setting its clock")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},  # its status pages, on any free port
        "local_directory": tmp_path_factory.mktemp("dask"),
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        assert len(set(client.run(os.getpid).values()) - {os.getpid()}) == 2
        yield client


@pytest.mark.parametrize("alphabet", ["chars", "bytes"])
def test_shards_give_the_table_of_one_process(client, samples, alphabet):
    samples = {name: samples[name] for name in ("en", "fi", "hi", "ru")}
    counts = {}
    for name, path in samples.items():
        lines = path.read_bytes().splitlines(keepends=True)
        shards = [b"".join(lines[start : start + 7]) for start in range(0, len(lines), 7)]
        counts[name] = client.submit(sum, client.map(rc.count, shards, alphabet=alphabet), Counter())
    assert counts["ru"].result() == Counter(
        samples["ru"].read_text("utf-8")
        if alphabet == "chars"
        else (bytes([b]) for b in samples["ru"].read_bytes())
    )
    table = client.submit(rc.train, counts, alphabet=alphabet).result()
    assert table.to_bytes() == rc.train(samples, alphabet=alphabet).to_bytes()


@pytest.mark.parametrize("builtin", [False, True])
def test_frames_from_workers_join_into_the_text(client, samples, table, builtin):
    table = rc.Table.builtin("v1") if builtin else table
    texts = [path.read_bytes() for path in samples.values()]
    frames = client.gather(client.map(rc.compress, texts, table=table, embed=False))
    assert frames == [rc.compress(text, table, embed=False) for text in texts]
    assert rc.decompress(b"".join(frames), table=table) == b"".join(texts)


@pytest.fixture(scope="module")
def corpus(tmp_path_factory, lines, table):
    """Three shards: one with an index, an empty one, and one with no index and no last line feed."""
    folder, texts = (
        tmp_path_factory.mktemp("shards"),
        ["\n".join(part).encode() for part in (lines[:300], lines[300:])],
    )
    frames = [
        small.compress(texts[0] + b"\n", table, lines=True, embed=False),
        rc.compress(b""),
        rc.compress(texts[1]),
    ]
    for number, frame in enumerate(frames):
        (folder / f"{number}.rhc").write_bytes(frame)
    return sorted(folder.iterdir())


@pytest.mark.parametrize("count", [1, 2, 7])
def test_partitions_are_even_and_in_order(corpus, lines, table, count):
    bag = read_lines(corpus, count, table=table)
    assert bag.compute(scheduler="sync") == lines
    sizes = bag.map_partitions(lambda part: [len(part)]).compute(scheduler="sync")
    assert (len(sizes), max(sizes) - min(sizes) <= 1) == (count, True)


def test_the_number_of_partitions(corpus, table, monkeypatch):
    assert read_lines(corpus[0], 1000).npartitions == 300
    assert (
        read_lines(corpus[1], 3).compute(scheduler="sync") == read_lines([]).compute(scheduler="sync") == []
    )
    assert read_lines(corpus[0]).npartitions == 1
    monkeypatch.setattr(adapter, "_LEAST_BYTES", corpus[0].stat().st_size // 5)
    assert read_lines(corpus[0]).npartitions == 5
    with pytest.raises(ValueError, match="at least 1"):
        read_lines(corpus, 0)


def test_a_bag_on_the_default_scheduler(corpus, lines, table):
    with dask.config.set(scheduler="processes", num_workers=1):  # also where a client is the default
        assert read_lines(corpus, 3, table=table, encoding=None).map(bytes.decode).compute() == lines


def test_workers_read_only_their_own_parts(client, corpus, lines, table):
    with serving({"a": (data := corpus[0].read_bytes())}) as server:
        bag = read_lines([f"{server.url}/a", corpus[2]], 6, table=table)
        server.take_sent()
        assert client.compute(bag).result() == lines
        assert max(server.sent) < len(data) / 2
