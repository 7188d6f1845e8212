"""A log's whole life, in any order, with real processes.

Every line whose flush returned is readable, unless a truncation took it. Nothing else appears but lines that
were written, each at most once and in its writer's order. Nothing hangs.
"""

import multiprocessing
import os
import signal
import tempfile
import warnings
from contextlib import suppress
from itertools import count
from multiprocessing import reduction
from multiprocessing.connection import Connection
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import robustcode as rc

resource = pytest.importorskip("resource", reason="needs fork, and a limit on the size of files")
OPTIONS = [{"level": 1}, {"level": 1, "threads": 2}, {"table": rc.Table.builtin("v2")}]


def serve(connection, files):
    """A process that does as it is told with its open files. It answers with an error, or with None."""
    warnings.simplefilter("ignore")
    connection.send(os.getpid())
    while True:
        action, key, argument, room = connection.recv()
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
        try:
            if action == "open":
                files[key] = rc.open(argument[0], argument[1], **OPTIONS[argument[2]])
            elif action == "write":
                files[key].write(argument if hasattr(files[key], "encoding") else argument.encode())
            elif action == "fork":
                start(Connection(reduction.recv_handle(connection)), files)
            else:
                getattr(files[key], action)()
            connection.send(None)
        except Exception as error:
            connection.send(error)


def start(connection, files):
    if not (middle := os.fork()):  # which leaves at once, so that nobody has to wait for the server
        try:
            os.fork() or serve(connection, files)
        finally:
            os._exit(0)
    os.waitpid(middle, 0)
    connection.close()


def readable(data):
    """The lines up to the end of the data, where the last frame may be open. Any damage raises."""
    text = b""
    while data:
        decompressor = rc.Decompressor()
        text += decompressor.decompress(data)
        data = decompressor.unused_data
    return text.decode().splitlines(keepends=True)


class Process:
    def __init__(self, connection, keys):
        self.connection = connection
        self.unflushed = {key: [] for key in keys}
        self.pid = self.answer()

    def answer(self):
        assert self.connection.poll(60), "it hangs"
        return self.connection.recv()

    def kill(self):
        os.kill(self.pid, signal.SIGKILL)
        self.connection.close()


class Log(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.path, self.numbers = Path(self.folder.name, "app.log.rhc"), count()
        self.processes, self.owed, self.writer_of = [], set(), {}
        self.path.touch()

    def call(self, process, action, key, argument=None, spare=None):
        """Whether it returned. It may raise only if the file has just `spare` bytes of room."""
        room = resource.RLIM_INFINITY if spare is None else self.path.stat().st_size + spare
        process.connection.send((action, key, argument, room))
        error = process.answer()
        assert error is None or (spare is not None and isinstance(error, OSError)), error
        return error is None

    def files(self):
        return [(process, key) for process in self.processes for key in process.unflushed]

    @initialize()
    def begin(self):
        self.open(0, "at", 0)

    @precondition(lambda self: len(self.files()) < 5)
    @rule(which=st.integers(0, 9), mode=st.sampled_from(["at", "ab"]), options=st.integers(0, 2))
    def open(self, which, mode, options):
        if which % 2 == 0 or not self.processes:
            ours, theirs = multiprocessing.Pipe()
            start(theirs, {})
            self.processes.append(Process(ours, ()))
        process, key = self.processes[-1], next(self.numbers)
        self.call(process, "open", key, (self.path, mode, options))
        process.unflushed[key] = []

    @precondition(files)
    @rule(
        which=st.integers(0, 9),
        sizes=st.lists(st.sampled_from([0, 1, 1, 1, 30, 20_000]), max_size=3),
        then=st.sampled_from(["flush", "flush", "flush", "close", None]),
        spare=st.sampled_from([None, None, None, 0, 3, 30]),
    )
    def write(self, which, sizes, then, spare):
        process, key = self.files()[which % len(self.files())]
        for size in sizes:
            line = f"{next(self.numbers)} {'word ' * size}\n"
            self.writer_of[line] = process.pid, key
            if self.call(process, "write", key, line, spare):
                process.unflushed[key].append(line)
        if then and self.call(process, then, key, None, spare):
            self.owed.update(process.unflushed[key])
            process.unflushed[key].clear()
        if then == "close":
            del process.unflushed[key]

    @precondition(lambda self: self.processes and len(self.files()) < 5)
    @rule(which=st.integers(0, 9))
    def fork(self, which):
        parent, (ours, theirs) = self.processes[which % len(self.processes)], multiprocessing.Pipe()
        parent.connection.send(("fork", None, None, resource.RLIM_INFINITY))
        reduction.send_handle(parent.connection, theirs.fileno(), parent.pid)
        assert parent.answer() is None
        theirs.close()
        self.processes.append(Process(ours, parent.unflushed))

    @precondition(lambda self: self.processes)
    @rule(which=st.integers(0, 9))
    def kill(self, which):
        self.processes.pop(which % len(self.processes)).kill()

    @rule(cut=st.sampled_from([1, 2, 9, 40, 1 << 30]))
    def truncate(self, cut):
        """A short cut is also what a kill in the middle of a write leaves."""
        before = set(readable(self.path.read_bytes()))
        os.truncate(self.path, max(self.path.stat().st_size - cut, 0))
        taken = before - set(readable(self.path.read_bytes()))
        self.owed -= taken
        for line in taken:
            del self.writer_of[line]
        for process, key in self.files():
            process.unflushed[key] = [line for line in process.unflushed[key] if line not in taken]

    @invariant()
    def holds_its_lines(self):
        lines = readable(self.path.read_bytes())
        assert self.owed <= set(lines) <= set(self.writer_of)
        for writer in set(self.writer_of.values()):
            numbers = [int(line.split()[0]) for line in lines if self.writer_of[line] == writer]
            assert numbers == sorted(set(numbers))

    def teardown(self):
        for process in self.processes:
            with suppress(ProcessLookupError):
                process.kill()
        with self.folder, warnings.catch_warnings(action="ignore"):
            lines = readable(self.path.read_bytes())
            rc.open(self.path, "at").close()
            assert rc.decompress(self.path.read_bytes()).decode() == "".join(lines)


@pytest.mark.parametrize("lives", [3, pytest.param(40, marks=pytest.mark.slow)])
def test_the_life_of_a_log(lives):
    run_state_machine_as_test(Log, settings=settings(max_examples=lives, stateful_step_count=30))
