"""Files that are shared, left open, appended to, or handed to other libraries."""

import gc
import io
import os
import subprocess
import sys
import threading
import zipfile
from contextlib import suppress
from itertools import count

import numpy as np
import pytest

import robustcode as rc
from robustcode.codec.frames import reader
from robustcode.compression import window
from robustcode.files.recovery import recover
from tests.codec import fields as f
from tests.codec.generators import ROOT, english_table
from tests.compression import small
from tests.compression.texts import invented, log

TABLE = rc.Table.from_bytes(english_table())
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system does not fork")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "notes.rhc"


def run(path, script):
    """The text that a program leaves in the file `path`. It may print nothing."""
    start = f"import atexit, logging, os, sys, threading\npath = {str(path)!r}\n"
    done = subprocess.run(
        [sys.executable, "-c", start + script],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    return rc.decompress(path.read_bytes())


IMPORT = "import robustcode as rc\n"
AT_EXIT = {
    "text": IMPORT + "f = rc.open(path, 'wt'); f.write('one two')",
    "in-a-cycle": IMPORT + "f = rc.open(path, 'wb'); f.me = f; f.write(b'one two')\ndef g(): pass",
    "threads": IMPORT
    + "f = rc.open(path, 'wb', threads=2, table=rc.Table.builtin('v1')); f.write(b'one two')",
    "fitted": IMPORT + "f = rc.open(path, 'wb', fit=True); f.write(b'one two')",
    "logging": IMPORT + "h = logging.StreamHandler(rc.open(path, 'wt')); h.terminator = ''\n"
    "logging.getLogger().addHandler(h); logging.error('one'); logging.error(' two')",
    "later-handler": "atexit.register(lambda: f.write(' two'))\n"
    + IMPORT
    + "f = rc.open(path, 'wt'); f.write('one')",
    "opened-at-exit": "def late():\n global f; f = rc.open(path, 'wt'); f.write('one two')\n"
    "atexit.register(late)\n" + IMPORT,
    "own-wrapper": IMPORT + "import io; f = io.TextIOWrapper(rc.open(path, 'wb')); f.write('one two')",
    "later-thread": IMPORT + "f = rc.open(path, 'wt', threads=2); f.write('one')\n"
    "threading.Thread(target=lambda: (threading.main_thread().join(), f.write(' two'))).start()",
}


@pytest.mark.parametrize("name", AT_EXIT)
def test_a_file_left_open_is_whole(path, name):
    assert run(path, AT_EXIT[name]) == b"one two"


def test_a_long_text_left_open_is_fitted_on_its_way_out(path):
    script = "from tests.compression.texts import invented\n"
    script += "f = rc.open(path, 'wb', threads=2); f.write(invented(200_000))"
    assert run(path, IMPORT + script) == invented(200_000)


def test_a_file_in_a_cycle_is_ended_when_collected(path):
    cycle = [rc.open(path, "wt")]
    cycle.append(cycle)
    cycle[0].write("text")
    del cycle
    gc.collect()
    assert rc.decompress(path.read_bytes()) == b"text"


@needs_fork
@pytest.mark.parametrize("before", ["", "f.flush()"])
@pytest.mark.parametrize("child", ["pass", "f.close()", "f.write(' child')"])
@pytest.mark.parametrize("into", ["path", "pipe"])
def test_a_forked_child_adds_only_its_own_text(path, before, child, into):
    script = "import subprocess\ncat = subprocess.Popen('cat', stdin=-1, stdout=open(path, 'wb'))\n"
    script += f"f = rc.open({'path' if into == 'path' else 'cat.stdin'}, 'wt'); f.write('one'); {before}\n"
    script += f"if not (pid := os.fork()):\n {child}\n sys.exit()\n"
    script += "os.waitpid(pid, 0); f.write(' two'); f.close(); cat.communicate()"
    assert run(path, IMPORT + script) == (b"one child two" if "write" in child else b"one two")


@needs_fork
def test_a_forked_child_may_take_a_file_that_was_not_written(path):
    script = "f = rc.open(path, 'wt')\nif not os.fork():\n f.write('child'); sys.exit()\nos.wait()"
    assert run(path, IMPORT + script) == b"child"


@needs_fork
@pytest.mark.parametrize("before", ["", "f.flush()"])
@pytest.mark.parametrize("parent", ["os._exit(0)", "sys.exit()"])
def test_a_daemon_takes_over_from_its_parent(path, before, parent):
    script = f"f = rc.open(path, 'wt'); f.write('one'); {before}\nout, into = os.pipe()\n"
    script += f"if os.fork(): {parent}\nos.close(into); os.read(out, 1); f.write(' two')"
    assert run(path, IMPORT + script) == b"one two"


@needs_fork
@pytest.mark.parametrize("opens", ["parent", "worker"])
def test_a_worker_of_multiprocessing_ends_its_frame(path, opens):
    script = f"""import multiprocessing
f = rc.open(path, 'wt') if {opens == "parent"} else None
def work():
    global f
    f = f or rc.open(path, 'wt')
    f.write('one'); f.flush()
worker = multiprocessing.get_context('fork').Process(target=work); worker.start(); worker.join()
(f or rc.open(path, 'at')).write(' two')"""
    assert run(path, IMPORT + script) == b"one two"


@pytest.mark.parametrize("after", [0, 1, 5])
def test_an_interruption_loses_no_text_that_was_taken(monkeypatch, after):
    calls, choose, text, taken = count(), window.choose, log(3000), 0

    def interrupted_once(*arguments):
        if next(calls) == after:
            raise KeyboardInterrupt
        return choose(*arguments)

    monkeypatch.setattr(window, "choose", interrupted_once)
    with small.writer(raw := io.BytesIO(), TABLE, embed=True, sizes=small.SIZES._replace(gather=150)) as file:
        with suppress(KeyboardInterrupt):
            while taken < len(text):
                taken += file.write(text[taken : taken + 100])
        file.write(b"the end")
    assert taken < len(text)
    assert rc.decompress(raw.getvalue()) == text[:taken] + b"the end"


@pytest.mark.parametrize("mode", ["wb", "wt"])
@pytest.mark.parametrize(("size", "times"), [(100_000, 12), (5000, 200), (10, 3000)])
def test_threads_that_share_a_file_keep_their_pieces_whole(path, mode, size, times):
    pieces = [letter * (size - 1) + "\n" for letter in "abcd"]

    def work(piece):
        for number in range(times):
            file.write(piece if mode == "wt" else piece.encode())
            if number % 500 == 7:
                file.flush()

    with rc.open(path, mode, level=1) as file:
        threads = [threading.Thread(target=work, args=(piece,)) for piece in pieces]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    with rc.open(path, "rt") as file:
        assert sorted(file) == sorted(pieces * times)


def test_a_write_from_inside_a_write_comes_after_it():
    class Signalled(io.BytesIO):
        def write(self, data):
            if not self.tell():
                file.write(bytearray(b" two"))
                file.flush()
            return super().write(data)

    with rc.open(raw := Signalled(), "wb") as file:
        file.write(b"one")
        file.flush()
        assert rc.Decompressor().decompress(raw.getvalue()) == b"one two"
    assert rc.decompress(raw.getvalue()) == b"one two"


def test_numpy_does_not_go_round_the_file(path):
    array = np.arange(50_000) % 97
    with rc.open(path, "wb", level=1) as file:
        np.save(file, array)
    with rc.open(path) as file:
        assert np.array_equal(np.load(file), array)


def test_zipfile_sees_that_it_cannot_go_back(path):
    with rc.open(path, "wb") as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr("a", log(500))
    with rc.open(path) as file, zipfile.ZipFile(file) as archive:
        assert archive.read("a") == log(500)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig"])
def test_the_callers_wrapper_writes_one_byte_order_mark(path, encoding):
    rc.open(path, "wb").close()
    for _ in range(2):
        with io.TextIOWrapper(rc.open(path, "ab"), encoding) as file:
            file.write("é")
    assert rc.decompress(path.read_bytes()) == "éé".encode(encoding)


GOOD = rc.compress(log(500))
BROKEN = {
    "flipped": GOOD[:30] + bytes([GOOD[30] ^ 1]) + GOOD[31:] + GOOD,
    "garbage": GOOD + b"junk",
    "joined-to-a-torn-one": GOOD[:-20] + GOOD,
}


@pytest.mark.parametrize("name", BROKEN)
def test_text_that_is_appended_behind_damage_can_be_recovered(path, name):
    path.write_bytes(BROKEN[name])
    with rc.open(path, "ab") as file:
        file.write(b"later")
    with open(path, "rb") as raw:
        assert b"".join(x for x in recover(raw) if isinstance(x, bytes)).endswith(b"later")


def test_nothing_is_appended_to_a_file_of_another_kind(path):
    path.write_bytes(b"plain text")
    with pytest.raises(rc.CorruptError, match=f"{path.name}: not a robustcode file"):
        rc.open(path, "ab")


def test_appending_needs_no_table_of_the_earlier_frames(path):
    path.write_bytes(rc.compress(b"the first", TABLE, embed=False))
    with rc.open(path, "ab") as file:
        file.write(b", the second")
    assert rc.decompress(path.read_bytes(), TABLE) == b"the first, the second"


@pytest.mark.parametrize("data", [b"junk", GOOD[:-3], BROKEN["flipped"]])
@pytest.mark.parametrize(
    "call", [rc.decompress, rc.Table.from_bytes, lambda data: rc.Decompressor().decompress(data + b"junk")]
)
def test_a_failed_call_releases_the_callers_buffer(call, data):
    buffer = bytearray(data)
    with pytest.raises(rc.Error) as caught:
        call(buffer)
    buffer += b"more"
    assert caught.value.__traceback__
    assert len(buffer) == len(data) + 4


def test_a_failed_write_releases_the_callers_buffer():
    file, buffer = rc.open(raw := io.BytesIO(), "wb", table=TABLE, embed=True), bytearray(600_000)
    raw.close()
    with pytest.raises(ValueError, match="closed") as caught:
        file.write(buffer)
    buffer.clear()
    assert caught.value.__traceback__


@pytest.mark.parametrize("error", [None, AttributeError, io.UnsupportedOperation, NotImplementedError])
def test_less_than_a_file_is_read_as_a_stream(error):
    class Stream:
        read = io.BytesIO(GOOD).read
        if error:

            def seekable(self):
                raise error

    with rc.open(Stream(), "rt") as file:
        assert not file.seekable()
        assert file.read() == log(500).decode()


def test_a_seek_unpacks_no_table_that_it_passes(monkeypatch):
    frames = [
        rc.compress(b"a" * 10, table, embed=True) for table in (TABLE, rc.Table.from_bytes(f.table()))
    ] * 5
    unpacked, unpack = [], reader.embedded_table
    monkeypatch.setattr(reader, "embedded_table", lambda data: unpacked.append(data) or unpack(data))
    with rc.open(io.BytesIO(b"".join(frames))) as file:
        assert file.seek(-5, io.SEEK_END) == 95
        assert file.read() == b"aaaaa"
    assert unpacked == [f.table()]


def test_a_str_gets_advice():
    for call in (rc.compress, rc.decompress, rc.open(io.BytesIO(), "wb").write):
        with pytest.raises(TypeError, match=r"text\.encode\(\)"):
            call("text")
