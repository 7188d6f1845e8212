"""`Table` as an object: its identity, its files, pickling, threads and the choice of backend."""

import copy
import os
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import robustcode as rc
from robustcode.codec.rht.contents import Contents
from robustcode.codec.table import coder_of
from tests.codec import fields as f
from tests.codec.backends import table_on
from tests.codec.generators import english_table, prose, sample
from tests.systems import symlink


def test_the_hash_covers_meaning_and_not_packing():
    table = rc.Table.from_bytes(f.table())
    alike = [
        f.table(f.packed(f.CODE, f.code_content())),
        f.table(extras=[f.router(), f.index(1)]),
        f.table(names=f.section(f.LABELS, b"bytes\nother\tnames")),
    ]
    unlike = [
        f.table(f.code([b"b"])),
        f.table(f.code(escape=3)),
        f.table(opens=f.openings(f.opening(length=2))),
    ]
    assert {table, *map(rc.Table.from_bytes, alike)} == {table}
    assert len({table.hash, *(rc.Table.from_bytes(data).hash for data in unlike)}) == 4
    assert table != table.hash


def test_labels():
    code = f.code(switch=3)
    data = f.table(code, code, names=f.section(f.LABELS, "bytes\n\nfi\tελ".encode()))
    table = rc.Table.from_bytes(data)
    assert (table.alphabet, table.groups) == ("bytes", ((), ("fi", "ελ")))
    assert repr(table) == f"<robustcode.Table {table.hash}: bytes, 2 codes, {len(data)} bytes>"


def test_a_table_is_immutable():
    buffer = bytearray(f.table())
    table = rc.Table.from_bytes(buffer)
    buffer.clear()
    assert table.to_bytes() == f.table()
    with pytest.raises(AttributeError, match="immutable"):
        table.name = "mine"
    with pytest.raises(AttributeError, match="immutable"):
        del table.hash


def test_every_cut_or_flipped_table_is_refused():
    data = f.table(extras=[f.index(1)])
    for size in range(len(data)):
        with pytest.raises(rc.TruncatedError):
            rc.Table.from_bytes(data[:size])
    for bit in range(8 * len(data)):
        with pytest.raises(rc.Error):
            rc.Table.from_bytes((int.from_bytes(data) ^ 1 << bit).to_bytes(len(data)))


def test_save_and_load(tmp_path):
    table, path, link = rc.Table.from_bytes(english_table()), tmp_path / "t.rht", tmp_path / "link.rht"
    path.write_bytes(b"old")
    path.chmod(0o640)
    mode = path.stat().st_mode
    symlink(path, link)
    table.save(link)
    assert path.stat().st_mode == mode
    assert rc.Table.load(str(path)).to_bytes() == path.read_bytes() == english_table()
    assert link.is_symlink()
    assert sorted(tmp_path.iterdir()) == [link, path]


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "t.rht"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space") as caught:
        rc.Table.from_bytes(f.table()).save(path)
    assert caught.value.filename == str(path)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == {path: b"old"}


def test_load_names_the_file(tmp_path):
    (tmp_path / "t.rht").write_bytes(f.table()[:-1])
    with pytest.raises(rc.TruncatedError, match=r"t\.rht: truncated"):
        rc.Table.load(tmp_path / "t.rht")


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_table_that_is_in_use_pickles(table, protocol):
    message = table.encode(b"the text")
    for twin in (pickle.loads(pickle.dumps(table, protocol)), copy.deepcopy(table)):
        assert twin.to_bytes() == table.to_bytes()
        assert twin.decode(message) == b"the text"


def test_the_builtin_table_pickles_as_its_name(backend):
    data = pickle.dumps(rc.Table.builtin("v1"))
    assert len(data) < 200
    assert pickle.loads(data) is rc.Table.builtin("v1")


@pytest.mark.parametrize("name", ["v0", "../tables/v1", ""])
def test_an_unknown_builtin_table_is_refused(name):
    with pytest.raises(ValueError, match="there is v1"):
        rc.Table.builtin(name)


def test_the_builtin_table_passes_the_checks_that_loading_it_skips():
    assert rc.Table.from_bytes(rc.Table.builtin("v1").to_bytes()) == rc.Table.builtin("v1")


@pytest.fixture
def restless_threads():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(before)


def test_threads_share_a_table_from_its_first_use(backend, restless_threads):
    """They race to unpack the same codes, some with the GIL and some without."""
    texts = [sample("ru")[:80], prose(20_000, ("ru", "en")), sample("en")[:80], prose(40_000, ("en", "ru"))]
    pairs = list(zip(texts, table_on("native").encode_many(texts), strict=True))
    table, barrier = rc.Table(Contents(rc.Table.builtin("v1").to_bytes())), threading.Barrier(8, timeout=60)

    def work(number):
        text, message = pairs[number // 2]
        barrier.wait()
        return table.encode(text) == message if number % 2 else table.decode(message) == text

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(8))) == [True] * 8


def test_a_table_keeps_the_backend_that_it_first_used(backend, monkeypatch):
    table = rc.Table.from_bytes(f.table())
    coder = coder_of(table)
    assert type(coder).__name__ == {"native": "Coder", "bitarray": "BitarrayCoder"}[backend]
    monkeypatch.setenv("ROBUSTCODE_BACKEND", "abacus")
    assert table.decode(b"\0") == b"a" * 7
    with pytest.raises(rc.Error, match="native or bitarray"):
        rc.Table.from_bytes(f.table()).decode(b"\0")
