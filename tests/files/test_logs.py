"""A log that is shared, rotated, killed and short of room. No line is lost in silence."""

import io
import os
import random
import subprocess
import sys
import tempfile
import threading
import warnings
from contextlib import contextmanager
from itertools import accumulate

import fsspec
import pytest

import robustcode as rc
from robustcode.files import destination
from tests.codec.generators import ROOT, prose
from tests.compression import small
from tests.compression.texts import log
from tests.systems import WINDOWS, posix_only

LINES = log(6000).splitlines(keepends=True)[:-1]
KINDS = {"zstd": {}, "prefix": {"table": rc.Table.builtin("v2")}, "fitted": {"fit": True}}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "app.log.rhc"


def put(file, *lines):
    for line in lines:
        if isinstance(file, io.TextIOBase):
            if WINDOWS:  # which would write CR LF
                file.reconfigure(newline="")
            line = line.decode()
        file.write(line)
        file.flush()


def killed(lines, **options):
    """The file as a writer leaves it that never closes, and where each line's block ends."""
    compressor = rc.Compressor(**options)
    blocks = [compressor.compress(line) + compressor.flush(compressor.FLUSH_BLOCK) for line in lines]
    return b"".join(blocks), list(accumulate(map(len, blocks)))


@contextmanager
def room_for(size):
    resource = pytest.importorskip("resource", reason="needs a limit on the size of files")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture(params=["path", "wb", "ab", "r+b", "fsspec"])
def opener(request, path):
    """Opens the log by its path, or through a file of the caller's."""
    path.touch()
    if request.param == "path":
        yield lambda mode, **options: rc.open(path, mode, **options)
    else:
        with fsspec.open(path, "ab") if request.param == "fsspec" else open(path, request.param) as file:
            yield lambda mode, **options: rc.open(file, mode, **options)


@pytest.mark.parametrize("mode", ["at", "ab", "wt"])
@pytest.mark.parametrize("kind", ["zstd", "prefix"])
def test_two_writers_in_turn(path, mode, kind):
    with rc.open(path, mode, level=1, **KINDS[kind]) as one, rc.open(path, mode, **KINDS[kind]) as two:
        for number, line in enumerate(LINES[:20]):
            put(two if number % 3 == 1 else one, line)
    assert rc.decompress(path.read_bytes()) == b"".join(LINES[:20])


@pytest.mark.parametrize("opens", ["parent", "workers", "parent, a pipe"])
@posix_only("fork")
def test_processes_and_their_threads_at_once(path, opens):
    script = f"""if True:
        import multiprocessing, sys, threading, warnings, robustcode as rc
        warnings.simplefilter("ignore")
        where = sys.stdout.buffer if "pipe" in {opens!r} else {str(path)!r}
        shared = None if {opens!r} == "workers" else rc.open(where, "at", level=1)
        def lines(name):
            file = shared or rc.open(where, "at", level=1)
            for number in range(100):
                file.write(f"{{name}} {{number:03}}\\n"); file.flush()
        def work(name):
            threads = [threading.Thread(target=lines, args=(name + x,)) for x in "12"]
            [thread.start() for thread in threads], [thread.join() for thread in threads]
        workers = [multiprocessing.get_context("fork").Process(target=work, args=(x,)) for x in "ab"]
        [worker.start() for worker in workers], work("c"), [worker.join() for worker in workers]
    """
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, b"")
    found = rc.decompress(done.stdout or path.read_bytes()).decode().splitlines()
    assert sorted(found, key=lambda line: line[:2]) == [
        f"{x}{y} {n:03}" for x in "abc" for y in "12" for n in range(100)
    ]


def test_separate_programs_at_once(path):
    script = """if True:
        import sys, robustcode as rc
        with rc.open(sys.argv[1], "ab", level=1) as file:
            print(flush=True), input()
            for number in range(300):
                file.write(f"{sys.argv[2]} {number:03}\\n".encode()); file.flush()
    """
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    programs = [subprocess.Popen([sys.executable, "-c", script, path, x], cwd=ROOT, **pipes) for x in "abc"]
    for program in programs:
        program.stdout.readline()
    for program in programs:
        program.stdin.write(b"\n"), program.stdin.flush()
    assert [(program.communicate(timeout=120)[0], program.returncode) for program in programs] == [
        (b"", 0)
    ] * 3
    found = rc.decompress(path.read_bytes()).decode().splitlines()
    assert sorted(found, key=lambda line: line[0]) == [f"{x} {n:03}" for x in "abc" for n in range(300)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("mode", ["at", "wb"])
def test_a_new_frame_begins_after_logrotate(path, opener, kind, mode):
    with opener(mode, **KINDS[kind]) as file:
        put(file, *LINES[:3])
        os.truncate(path, 0)
        put(file, *LINES[3:9])
    assert rc.decompress(path.read_bytes()) == b"".join(LINES[3:9])


def test_a_truncation_between_the_check_and_the_write(path, monkeypatch):
    def late(self):
        monkeypatch.undo()
        changed = self.catch_up()
        os.truncate(path, 0)
        return changed

    with rc.open(path, "ab") as file:
        put(file, LINES[0])
        monkeypatch.setattr(destination.DiskFile, "catch_up", late)
        put(file, *LINES[1:3])
    assert rc.decompress(path.read_bytes()) == b"".join(LINES[1:3])


def test_another_writer_refills_the_file_to_the_same_size(path):
    with rc.open(path, "ab") as one, rc.open(path, "ab") as two:
        put(one, b"%=1\n")
        size = path.stat().st_size
        os.truncate(path, 0)
        put(two, b"%=2\n")
        assert path.stat().st_size == size
        put(one, b"%=3\n")
    assert rc.decompress(path.read_bytes()) == b"%=2\n%=3\n"


def test_a_log_that_was_overwritten_takes_no_line_until_it_is_emptied(path):
    with rc.open(path, "ab") as file:
        put(file, LINES[0])
        path.write_bytes(b"plain text")
        with pytest.raises(rc.CorruptError, match="not a robustcode file"):
            put(file, LINES[1])
        assert path.read_bytes() == b"plain text"
        os.truncate(path, 0)
        put(file, LINES[2])
    assert rc.decompress(path.read_bytes()) == LINES[1] + LINES[2]


def test_a_caller_may_write_its_own_bytes_around_a_frame(path):
    with open(path, "wb") as raw:
        raw.write(b"one")
        with rc.open(raw, "wb") as file:
            raw.write(b"two")
            put(file, *LINES[:2])
        raw.write(b"six")
    data = path.read_bytes()
    assert (data[:6], rc.decompress(data[6:-3]), data[-3:]) == (b"onetwo", LINES[0] + LINES[1], b"six")


@pytest.mark.parametrize("room", [0, 5])
@pytest.mark.parametrize("mode", ["at", "wb"])
def test_the_log_goes_on_when_there_is_room_again(path, opener, mode, room):
    with opener(mode) as file:
        put(file, LINES[0])
        before = path.read_bytes()
        with room_for(len(before) + room), pytest.raises(OSError, match="too large"):
            put(file, LINES[1])
        assert path.read_bytes() == before
        put(file, LINES[2])
    assert rc.decompress(path.read_bytes()) == b"".join(LINES[:3])


def test_text_does_not_pile_up_while_the_disk_is_full(path):
    with rc.open(path, "ab") as file:
        with room_for(0):
            for line in LINES:
                with pytest.raises(OSError, match="too large"):
                    put(file, line)
        put(file, b"the end")
    assert rc.decompress(path.read_bytes()) == LINES[0] + b"the end"


def test_a_close_that_loses_text_raises(path):
    file = rc.open(path, "at")
    file.write("text")
    with room_for(3), pytest.raises(OSError, match="too large"):
        file.close()
    assert (file.closed, path.read_bytes()) == (True, b"")


@pytest.mark.parametrize("zeros", [0, 300], ids=["cut", "power-cut"])
@pytest.mark.parametrize("kind", ["zstd", "prefix"])
def test_a_service_restarts_wherever_it_was_killed(path, kind, zeros):
    data, ends = killed(LINES[:4], **KINDS[kind])
    for size in range(1, len(data) + 1):
        path.write_bytes(left := data[:size] + bytes(zeros))
        with warnings.catch_warnings(record=True, action="always") as caught, rc.open(path, "ab") as file:
            whole = b"".join(x for x, end in zip(LINES, ends, strict=False) if left[:end] == data[:end])
            assert file.tell() == len(whole)
            file.write(b"again")
        assert rc.decompress(path.read_bytes()) == whole + b"again"
        assert [(str(path) in str(x.message), x.filename) for x in caught] == [(True, __file__)] or not whole


@pytest.mark.parametrize("text", [prose(600_000), random.Random(0).randbytes(600_000)], ids=["text", "noise"])
def test_a_large_torn_block_is_dropped(text):
    raw = io.BytesIO(rc.compress(text, rc.Table.builtin("v2"))[:-5000])
    raw.seek(0, io.SEEK_END)
    with pytest.warns(UserWarning, match="torn"), rc.open(raw, "ab") as file:
        file.write(b"again")
    assert rc.decompress(raw.getvalue()) == text[: 2 << 18] + b"again"


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("kind", ["zstd", "prefix"])
def test_a_damaged_size_is_not_taken_for_a_torn_end(path, kind, closed):
    with rc.open(path, "wb", **KINDS[kind]) as file:
        put(file, *LINES[:6])
    data, ends = killed(LINES[:6], **KINDS[kind])
    data = path.read_bytes() if closed else data
    for at in (ends[0], ends[2]):
        for bit in range(24):
            damaged = (int.from_bytes(data, "little") ^ 1 << 8 * at + bit).to_bytes(len(data), "little")
            path.write_bytes(damaged)
            with pytest.raises(rc.CorruptError, match="robustcode recover"):
                rc.open(path, "ab")
            assert path.read_bytes() == damaged


def test_padding_makes_way_for_the_next_frame(path):
    path.write_bytes(rc.compress(b"one").ljust(512, b"\0"))
    with warnings.catch_warnings(action="error"), rc.open(path, "ab") as file:
        file.write(b" two")
    assert rc.decompress(path.read_bytes()) == b"one two"


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("buffering", [0, -1])
def test_a_reader_holds_back_no_text_while_a_pipe_is_silent(threads, buffering):
    data, ends = killed(LINES[:3])
    out, into = os.pipe()
    with open(out, "rb", buffering) as source, open(into, "wb", 0) as sink:
        file, giving_up = rc.open(source, threads=threads), threading.Timer(60, sink.close)
        giving_up.start()
        try:
            for line, start, end in zip(
                LINES, [0, ends[0], ends[1] + 9], [ends[0], ends[1] + 9, None], strict=False
            ):
                sink.write(data[start:end])  # the second time, with half of the third block
                assert file.readline() == line
                assert not sink.closed
        finally:
            giving_up.cancel()


def test_writers_that_never_flush_do_not_cut_each_others_lines(path):
    sizes = small.SIZES._replace(gather=300)
    with open(path, "ab") as a, open(path, "ab") as b:
        files = [small.writer(raw, KINDS["prefix"]["table"], sizes=sizes) for raw in (a, b)]
        for number, line in enumerate(LINES):
            files[number % 2].write(line)
        assert path.stat().st_size > 1000
        for file in files:
            file.close()
    assert sorted(rc.decompress(path.read_bytes()).splitlines(keepends=True)) == sorted(LINES)


def test_a_descriptor_that_appends_is_checked_in_every_mode(path):
    path.write_bytes(killed(LINES[:2])[0])
    with open(path, "ab") as raw, pytest.warns(UserWarning, match="no end"), rc.open(raw, "wt") as file:
        put(file, LINES[2])
    assert rc.decompress(path.read_bytes()) == b"".join(LINES[:3])


@posix_only("advisory locks")
def test_a_lock_of_the_callers_own_is_not_waited_for(path):
    import fcntl

    with open(path, "a+b") as raw:
        fcntl.lockf(raw, fcntl.LOCK_EX)
        script = f"import robustcode as rc; rc.open({str(path)!r}, 'at').write('text')"
        subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True, timeout=60)
    assert rc.decompress(path.read_bytes()) == b"text"


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a lock belongs to the whole process")
def test_the_lock_outlasts_another_descriptor_of_the_file(path):
    probe = f"import fcntl; fcntl.lockf(open({str(path)!r}, 'ab'), fcntl.LOCK_EX | fcntl.LOCK_NB)"
    refused = []

    class Watched(io.FileIO):
        def write(self, data):
            path.read_bytes()
            refused.append(subprocess.run([sys.executable, "-Ic", probe], capture_output=True).returncode)
            return super().write(data)

    with Watched(path, "w") as raw, rc.open(raw, "wb") as file:
        put(file, LINES[0])
        subprocess.run([sys.executable, "-Ic", probe], check=True)
    assert refused == [1, 1]


@pytest.mark.parametrize(
    "kind", ["SpooledTemporaryFile", pytest.param("TemporaryFile", marks=posix_only("files without a name"))]
)
def test_a_temporary_file_may_stay_in_memory_or_serve_as_a_queue(kind):
    with getattr(tempfile, kind)() as raw:
        with rc.open(raw, "wb") as file:
            put(file, LINES[0])
            raw.seek(0)
            shipped = raw.read()
            raw.truncate(raw.seek(0))
            put(file, LINES[1])
        raw.seek(0)
        assert rc.decompress(shipped + raw.read()) == LINES[0] + LINES[1]
        assert not getattr(raw, "_rolled", False)
