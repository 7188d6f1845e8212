"""A log that is shared, rotated, killed and short of room. No line is lost in silence."""

import io
import os
import subprocess
import sys
import tempfile
import threading
import warnings
from contextlib import contextmanager
from itertools import accumulate, pairwise

import pytest

import robustcode as rc
from robustcode.codec import _kernel
from tests.codec.generators import ROOT
from tests.compression import small
from tests.compression.texts import log
from tests.files.logs import old_log
from tests.systems import WINDOWS, not_under_wine, posix_only

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # none of this leaves a gap
LINES = log(6000).splitlines(keepends=True)[:-1]
KINDS = {"lz": {}, "prefix": {"table": rc.Table.builtin("v2")}, "fitted": {"fit": True}}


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
        fsspec = request.param == "fsspec" and pytest.importorskip("fsspec")
        with fsspec.open(path, "ab") if fsspec else open(path, request.param) as file:
            yield lambda mode, **options: rc.open(file, mode, **options)


@pytest.mark.parametrize("mode", ["at", "ab", "wt"])
@pytest.mark.parametrize("kind", ["lz", "prefix"])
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


@not_under_wine("an append is a seek and then a write")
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


def test_another_writer_refills_the_file_to_the_same_size(path):
    with rc.open(path, "ab") as one, rc.open(path, "ab") as two:
        put(one, b"%=1\n")
        size = path.stat().st_size
        os.truncate(path, 0)
        put(two, b"%=2\n")
        assert path.stat().st_size == size
        put(one, b"%=3\n")
    assert rc.decompress(path.read_bytes()) == b"%=2\n%=3\n"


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
    assert (file.closed, path.read_bytes()) == (True, b"\x89RH")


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


@pytest.mark.parametrize("through", [None, "ab"])
@pytest.mark.parametrize("refilled", [False, True])
def test_a_truncation_between_the_check_and_the_write(path, through, refilled):
    class Rotated(io.FileIO):
        def write(self, data):
            if self.tell() and not rotations:
                rotations.append(os.truncate(path, 0))
                path.write_bytes(rc.compress(b"x") * refilled)
            return super().write(data)

    rotations = []
    with Rotated(path, through or "a+b") as raw, rc.open(raw, "ab") as file:
        put(file, *LINES[:3])
    with rc.open(path, "ab") as file:
        put(file, LINES[3])
    assert rc.decompress(path.read_bytes()) == b"x" * refilled + b"".join(LINES[1:4])


@pytest.mark.parametrize("call", ["tell", "write"])
def test_ctrl_c_after_the_write_does_not_repeat_the_line(path, call):
    class Interrupted(io.FileIO):
        def tell(self):
            if call == "tell" and due:
                raise due.pop()
            return super().tell()

        def write(self, data):
            if call == "write" and due:
                raise due.pop()
            return super().write(data)

    due = []
    with Interrupted(path, "a+b") as raw, rc.open(raw, "ab") as file:
        put(file, LINES[0])
        due.append(KeyboardInterrupt())
        with pytest.raises(KeyboardInterrupt):
            put(file, LINES[1])
        put(file, LINES[2])
    assert rc.decompress(path.read_bytes()) == b"".join(LINES[:3])


@posix_only("advisory locks")
@pytest.mark.parametrize("mode", ["ab", "a+b"])
def test_the_callers_lock_is_left_alone(path, mode):
    import fcntl

    probe = f"import fcntl; fcntl.lockf(open({str(path)!r}, 'ab'), fcntl.LOCK_EX | fcntl.LOCK_NB)"
    path.write_bytes(rc.compress(b"one"))
    with open(path, mode) as raw:
        fcntl.lockf(raw, fcntl.LOCK_EX)
        with rc.open(raw, "ab") as file:
            put(file, b" two")
        assert (
            b"BlockingIOError" in subprocess.run([sys.executable, "-Ic", probe], capture_output=True).stderr
        )
    assert rc.decompress(path.read_bytes()) == b"one two"


@posix_only("fork")
@pytest.mark.parametrize("mode", ["at", "wt"])
def test_the_workers_of_a_pool_lose_no_more_than_their_buffers(path, mode):
    script = f"""if True:
        import multiprocessing, robustcode as rc
        def work(start):
            for number in range(start, start + 5000):
                file.write(f"line {{number:06}}\\n")
        with rc.open({str(path)!r}, {mode!r}) as file, multiprocessing.get_context("fork").Pool(2) as pool:
            pool.map(work, range(0, 20_000, 5000))
    """
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True, timeout=120)
    with warnings.catch_warnings(action="ignore"):
        lines = rc.decompress(path.read_bytes()).decode().splitlines()
    assert len(set(lines)) == len(lines) >= 20_000 - 2 * 8192 // 12
    assert set(lines) <= {f"line {number:06}" for number in range(20_000)}


def test_to_append_reads_only_the_start_of_a_file(path):
    class Counted(io.FileIO):
        def read(self, size):
            sizes.append(size)
            return super().read(size)

    sizes = []
    path.write_bytes(rc.compress(log(9000)) * 1000)
    with Counted(path, "a+b") as raw, rc.open(raw, "ab") as file:
        put(file, *LINES[:3])
    assert 0 < sum(sizes) < 100


def test_a_short_run_has_a_small_model(path, monkeypatch):
    with rc.open(path, "ab", level=9) as file:
        put(file, b"It was a dark night.\n")
    bits, model = [], _kernel.Model
    monkeypatch.setattr(_kernel, "Model", lambda *arguments: bits.append(arguments[1]) or model(*arguments))
    rc.decompress(path.read_bytes())
    assert bits == [18]


def test_writers_do_not_make_each_others_lines_larger(path):
    def size(writers):
        path.write_bytes(b"")
        files = [rc.open(path, "ab") for _ in range(writers)]
        for line in LINES:
            for file in files:
                put(file, line)
        for file in files:
            file.close()
        return path.stat().st_size

    assert size(5) == 5 * size(1) < 5 * len(b"".join(old_log(LINES)))


@pytest.mark.parametrize("closed", [True, False])
@not_under_wine("a file that was read to its end stays there until a seek")
def test_a_reader_at_the_end_gets_what_is_added(path, closed):
    writer = rc.open(path, "ab")
    put(writer, LINES[0])
    with rc.open(path) as reader:
        for line, following in pairwise(LINES[:4]):
            if closed:
                writer.close()
                writer = rc.open(path, "ab")
                assert reader.read() == line
            else:
                assert reader.readline() == line
                with pytest.raises(rc.TruncatedError):
                    reader.readline()
            put(writer, following)
            reader.seek(reader.tell())
    writer.close()


@posix_only("renaming an open file")
def test_only_the_handler_of_a_log_gets_a_descriptor_and_cannot_write_to_it(path):
    with rc.open(path, "at") as file:
        assert os.path.samestat(os.fstat(file.fileno()), path.stat())
        with pytest.raises(OSError, match="Bad file descriptor"):
            os.write(file.fileno(), b"plain")
    for mode in ("ab", "wb", "wt", "rb", "rt"):
        with rc.open(path, mode) as file, pytest.raises(io.UnsupportedOperation):
            file.fileno()


@pytest.mark.parametrize("mode", ["at", "wb"])
def test_sync_puts_the_text_on_the_disk(path, mode, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda number: synced.append(os.fstat(number).st_size))
    with rc.open(path, mode) as file:
        file.write("text" if "t" in mode else b"text")
        file.sync()
        assert synced == [path.stat().st_size]
        assert rc.Decompressor().decompress(path.read_bytes()) == b"text"


def test_polars_reads_and_writes_the_text(path):
    polars = pytest.importorskip("polars")
    frame = polars.DataFrame({"city": ["Åre", "Köln"], "count": [1, 2]})
    for mode in ("wb", "wt", "at"):
        path.unlink(missing_ok=True)
        with rc.open(path, mode) as file:
            frame.write_csv(file)
        for reading in ("rb", "rt"):
            with rc.open(path, reading) as file, warnings.catch_warnings(action="ignore"):
                assert polars.read_csv(file).equals(frame)


def test_the_handler_of_a_log_has_a_descriptor_even_if_the_file_cannot_be_read():
    with rc.open(os.devnull, "at") as file:
        assert os.path.samestat(os.fstat(file.fileno()), os.stat(os.devnull))


def test_lines_that_are_appended_in_small_writes_get_a_fitted_table(path):
    text = log(300_000)
    with rc.open(path, "ab", lines=True) as file:
        file.writelines(text.splitlines(keepends=True))
    assert path.read_bytes() == rc.compress(text, lines=True)
