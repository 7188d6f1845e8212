"""Readers and compressors that cross a fork give the right bytes or a true error. They never hang."""

import io
import multiprocessing
import os
import threading

import pytest

import robustcode as rc
from robustcode.compression.sizes import SIZES
from tests.compression import small
from tests.compression.texts import log

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="this system does not fork"),
    pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning"),
]
TEXT = log(200_000)
DATA = small.compress(TEXT, level=1, sizes=SIZES._replace(block=1024, job=4096))


def in_child(work):
    """What it returns or raises there."""

    def run():
        try:
            theirs.send(work())
        except Exception as error:
            theirs.send(error)

    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=run)
    child.start()
    try:
        assert ours.poll(60), "it hangs"
        return ours.recv()
    finally:
        child.kill()
        child.join()


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("source", ["raw", "buffered", "memory"])
def test_each_process_reads_on_from_where_it_stood(tmp_path, source, threads):
    (path := tmp_path / "a.rhc").write_bytes(b"lead" + DATA)
    with io.BytesIO(b"lead" + DATA) if source == "memory" else open(path, "rb", -(source != "raw")) as raw:
        raw.seek(4)
        file = small.reader(raw, threads=threads)
        assert file.read(1000) == TEXT[:1000]
        assert in_child(file.read) == TEXT[1000:]
        assert in_child(lambda: (file.seek(-9000, io.SEEK_END), file.read(99))) == (
            191_000,
            TEXT[-9000:][:99],
        )
        assert file.read() == TEXT[1000:]


def test_a_pipe_that_another_process_has_read_is_not_called_damaged():
    out, into = os.pipe()
    os.write(into, rc.compress(b"text"))
    os.close(into)
    with open(out, "rb") as source:
        file = rc.open(source)
        assert in_child(file.read) == b"text"
        error = in_child(file.read)
    assert isinstance(error, OSError)
    assert "fork" in str(error)


def test_a_compressor_with_jobs_in_flight_goes_on_in_both_processes():
    text, table = TEXT * 15, rc.Table.builtin("v1")
    compressor = rc.Compressor(table, threads=2)
    head = compressor.compress(text)
    assert head + in_child(compressor.flush) == head + compressor.flush() == rc.compress(text, table)


def test_a_child_goes_on_with_its_own_copy_of_a_file_in_memory():
    file = rc.open(raw := io.BytesIO(), "wt")
    file.write("one")
    assert (
        rc.decompress(in_child(lambda: (file.write(" child"), file.close(), raw.getvalue())[2]))
        == b"one child"
    )
    file.close()
    assert rc.decompress(raw.getvalue()) == b"one"


@pytest.mark.parametrize("kind", ["reader", "compressor", "decompressor"])
def test_a_call_in_another_thread_is_cut_short(monkeypatch, kind):
    entered, forked = threading.Event(), threading.Event()

    def pause(*_):
        monkeypatch.undo()
        entered.set()
        forked.wait()
        raise rc.Error

    file, compressor, decompressor = rc.open(io.BytesIO(DATA)), rc.Compressor(), rc.Decompressor()
    call, paused = {
        "reader": (file.read, "compression.batches.decode_batch"),
        "compressor": (compressor.flush, "compression.stream.Stream.encode"),
        "decompressor": (lambda: decompressor.decompress(DATA), "compression.decompressor.decode_batch"),
    }[kind]
    monkeypatch.setattr(f"robustcode.{paused}", pause)
    thread = threading.Thread(target=pytest.raises, args=(rc.Error, call))
    thread.start()
    entered.wait()
    try:
        assert "cut short by a fork" in str(in_child(call))
        if kind == "reader":
            assert in_child(lambda: (file.seek(5), file.read())[1]) == TEXT[5:]
    finally:
        forked.set()
        thread.join()


@pytest.mark.filterwarnings("ignore:a writer did not close")  # the child
def test_a_child_may_write_although_a_thread_of_its_parent_was_writing(tmp_path):
    entered, forked = threading.Event(), threading.Event()

    class Slow(io.FileIO):
        def write(self, data):
            if not entered.is_set():
                entered.set()
                forked.wait()
            return super().write(data)

    def child():
        theirs.send("forked")
        file.write(b" child")
        file.flush()

    ours, theirs = multiprocessing.Pipe()
    with Slow(tmp_path / "a.rhc", "w") as raw, rc.open(raw, "wb") as file:
        threading.Thread(target=lambda: (file.write(b"parent"), file.flush())).start()
        threading.Thread(target=lambda: (ours.recv(), forked.set())).start()
        entered.wait()
        assert in_child(child) is None
    assert rc.decompress((tmp_path / "a.rhc").read_bytes()) in (b"parent child", b" childparent")
