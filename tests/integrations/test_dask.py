import os
from collections import Counter

import pytest
from dask.distributed import Client, LocalCluster

import robustcode as rc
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
