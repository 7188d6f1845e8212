"""Several cores change nothing but the time. One thread is the oracle."""

import os
import random
import shutil
import signal
import sys
import time
from pathlib import Path

import pytest

import robustcode as rc
from robustcode.cli import cores, workers
from tests.systems import posix_only, symlink

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc, affinity or ulimit")


@pytest.fixture(params=["processes", "threads"])
def started(request, monkeypatch):
    """Even a few small files get workers. It is the list of those that were started."""
    if request.param == "processes" and not hasattr(os, "fork"):
        pytest.skip("needs fork")
    started, start = [], workers._started
    monkeypatch.setattr(workers, "_CAN_FORK", request.param == "processes")
    monkeypatch.setattr(workers, "_WORKER_COST", 1)
    monkeypatch.setattr(workers, "_BATCH_COST", 20_000)
    monkeypatch.setattr(workers, "_started", lambda *args: (started.append(args), start(*args))[1])
    return started


def fill(text):
    """Sound files, damaged ones, some that get a note, and some whose output is taken."""
    shutil.rmtree("d", ignore_errors=True)
    os.mkdir("d")
    for number in range(24):
        plain = text[number:] if number % 5 else random.Random(number).randbytes(2000)
        Path(f"d/p{number}").write_bytes(plain)
        Path(f"d/c{number}.rhc").write_bytes(rc.compress(plain)[: None if number % 7 else -9])
    for name in ("d/p3.rhc", "d/c3"):
        Path(name).write_text("taken")
    Path("d/c4.rhc.rhc").write_bytes(rc.compress(b"another"))


@pytest.mark.parametrize(
    "line",
    [
        "-rv d",
        "-rq --lines d",
        "-rf --lines --rm d",
        "-rcv --table t.rht d",
        "-drv d",
        "-drf --rm d",
        "-drcv d",
        "-dcf d/c1.rhc d/p1 missing d/c7.rhc d d/c2.rhc d/p2",
        "-trv d",
        "-vf --rm d/p1 d/p2 d/p3.rhc d/p3 d/p4 d/p6",
        "-v --rm d/p1 d/p2 d/p4 d/p1 d/../d/p2 d/p6 d/p7",
    ],
)
def test_files_messages_and_status_are_those_of_one_thread(run, text, snapshot, started, line):
    results = []
    for threads in (1, 3):
        fill(text)
        done = run(f"{line} -T {threads}", status=None)
        results.append((done.returncode, done.stderr, done.stdout, snapshot()))
    assert results[0] == results[1]
    assert len(started) > 1


def test_a_link_is_read_before_its_file_is_removed(run, text, started):
    fill(text)
    symlink("p1", "d/link")
    run("-f --rm -T 3 d/p2 d/p4 d/p6 d/link d/p1 d/p7")
    assert rc.decompress(Path("d/link.rhc").read_bytes()) == text[1:]


def test_without_room_for_workers_it_does_all_itself(run, text, started, monkeypatch):
    def refuse():
        raise OSError("Too many open files")

    monkeypatch.setattr(os, "pipe", refuse)
    assert rc.decompress(run("-c -T 2 en.txt fi.txt").stdout) == text + Path("fi.txt").read_bytes()
    assert started


@pytest.fixture
def slow_files(text):
    os.mkdir("d")
    words, draw = text.split(), random.Random(0)
    content = b" ".join(draw.choices(words, k=200_000))
    for number in range(12):
        Path(f"d/{number}").write_bytes(content)
    return content


@linux_only
@pytest.mark.parametrize("victim", ["parent", "worker", "thread"])
def test_a_signal_stops_all_and_loses_nothing(start, slow_files, victim):
    script = "import os; del os.fork; " * (victim == "thread") + "from robustcode.cli import main; main()"
    process = start([sys.executable, "-c", script, "-9r", "--rm", "-T2", "d"])
    while len(list(Path("d").glob(".robustcode-*"))) < 2:
        assert process.poll() is None
        time.sleep(0.002)
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
    if victim == "worker" and not children.exists():
        pytest.skip("this kernel does not list children")
    os.kill(int(children.read_text().split()[0]) if victim == "worker" else process.pid, signal.SIGTERM)
    assert process.wait(60) == -signal.SIGTERM
    left = {path.name: path.read_bytes() for path in Path("d").iterdir()}
    assert {name.removesuffix(".rhc") for name in left} == set(map(str, range(12)))
    assert {rc.decompress(data) if "." in name else data for name, data in left.items()} == {slow_files}
    assert process.stderr.read() == b""


@posix_only("signals")
def test_workers_start_no_file_after_the_command_is_killed(start, slow_files):
    for number in range(12):  # small enough for one batch to hold several
        Path(f"d/{number}").write_bytes(slow_files[:40_000])
    script = "from robustcode.cli import main, workers; workers._WORKER_COST = 1; main()"
    process = start([sys.executable, "-c", script, "-8r", "-T2", "d"])
    while not list(Path("d").glob(".robustcode-*")):
        assert process.poll() is None
        time.sleep(0.001)
    process.kill()
    process.wait(60)
    done = len(list(Path("d").glob("*.rhc")))
    process.stderr.read()  # it ends when the workers do
    assert len(list(Path("d").glob("*.rhc"))) <= done + 2


@posix_only("signals")
def test_a_closed_pipe_ends_the_workers_too(start, slow_files):
    process = start("robustcode -1rc -T2 d")
    process.stdout.close()
    assert (process.wait(60), process.stderr.read()) == (-signal.SIGPIPE, b"")


@linux_only
def test_a_full_device_gets_a_line_for_each_file(shell, slow_files):
    said = [shell(f"robustcode -1rcv -T{threads} d > /dev/full", status=1).stderr for threads in (1, 2)]
    assert said == [b"robustcode: standard output: No space left on device\n" * 12] * 2


def test_threads_hold_nothing_back_while_a_pipe_is_silent(start, text):
    process, decompressor, out = start("robustcode --table builtin:v2 -T 4"), rc.Decompressor(), b""
    process.stdin.write((text * 200)[: (1 << 18) + 1])
    while len(out) < 1 << 18:
        out += decompressor.decompress(process.stdout.read(1 << 20))
    assert out == (text * 200)[: 1 << 18]


@linux_only
@pytest.mark.parametrize(
    ("count", "container", "usual", "best"),
    [(1, "max", 1, 1), (3, "max", 3, 3), (128, "max", 16, 8), (128, 2 << 30, 4, 2), (128, 1 << 28, 1, 1)],
)
def test_the_default_follows_affinity_and_memory(monkeypatch, tmp_path, count, container, usual, best):
    (tmp_path / "limit").write_text(f"{container}\n")
    monkeypatch.setattr(cores, "_CONTAINER_LIMITS", [tmp_path / "limit", tmp_path / "missing"])
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(count))
    monkeypatch.setattr(os, "sysconf", lambda _: 1 << 20)
    assert (cores.default_threads(), cores.default_threads(best=True)) == (usual, best)
