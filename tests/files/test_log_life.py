"""The rule: what is safe with a plain file that is opened for appending is safe with a log of ours.

Real processes do the same random things to both. A line that is flushed at once stands at the same place in
both. Any other comes out at a time of the buffers' choosing, but once, in order, and by the next flush.
"""

import io
import multiprocessing
import os
import random
import shutil
import signal
import sys
import tempfile
import warnings
from contextlib import suppress
from itertools import count
from multiprocessing import reduction
from multiprocessing.connection import Connection
from pathlib import Path

import pytest
from hypothesis import Phase, settings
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
from robustcode.cli import main
from robustcode.files.recovery import recover
from tests.files.logs import FILE_READERS, old_log

resource = pytest.importorskip("resource", reason="needs fork, and a limit on the size of files")
OPTIONS = [{}, {}, {"level": 1, "threads": 2}, {"table": rc.Table.builtin("v2")}, {"level": 9}]
NO_LIMIT = resource.RLIM_INFINITY
NAMES = ("plain", "ours")


def serve(connection, files):
    """A process that does as it is told with its open files. It answers with an error, or with None."""
    connection.send(os.getpid())
    os.urandom = random.Random(connection.recv()).randbytes  # for the ids of frames
    while True:
        action, key, argument, room = connection.recv()
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, NO_LIMIT))
        try:
            if action == "open":
                files[key] = opened(key[1], *argument)
            elif action == "write":
                files[key].write(argument if hasattr(files[key], "encoding") else argument.encode())
            elif action == "fork":
                for (_, name), file in files.items():
                    if name == "plain" and not file.closed:  # or both processes would write its buffer
                        file.flush()
                start(Connection(reduction.recv_handle(connection)), files)
            else:
                getattr(files[key], action)()
            connection.send(None)
        except Exception as error:
            connection.send(error)


def opened(name, folder, mode, options, through):
    if name == "plain":
        return open(folder / name, mode)
    return rc.open(open(folder / name, through) if through else folder / name, mode, **OPTIONS[options])


def start(connection, files):
    if not (middle := os.fork()):  # which leaves at once, so that nobody has to wait for the server
        try:
            os.fork() or serve(connection, files)
        finally:
            os._exit(0)
    os.waitpid(middle, 0)
    connection.close()


def readable(path):
    """The lines up to an error, which a file may end in until a writer has closed it."""
    lines = []
    with warnings.catch_warnings(action="ignore"), rc.open(path) as file, suppress(rc.CorruptError):
        for line in file:
            lines.append(line.decode())
    return lines


def append_by_command(source, target):
    """robustcode -c SOURCE >> TARGET"""
    if not (child := os.fork()):
        try:
            os.dup2(os.open(target, os.O_WRONLY | os.O_APPEND), 1)
            sys.argv = ["robustcode", "-1c", str(source)]
            main()
        except SystemExit as end:
            os._exit(end.code or 0)
        finally:
            os._exit(0)
    assert os.waitpid(child, 0)[1] == 0


class Process:
    def __init__(self, connection, keys, seed):
        self.connection = connection
        self.unflushed = {key: [] for key in keys}
        self.pid = self.answer()
        connection.send(seed)

    def answer(self):
        assert self.connection.poll(60), "it hangs"
        return self.connection.recv()

    def kill(self):
        os.kill(self.pid, signal.SIGKILL)
        self.connection.close()


class Logs(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.temporary = tempfile.TemporaryDirectory()
        self.folder, self.numbers = Path(self.temporary.name), count()
        self.processes, self.suffixes = [], [""]
        self.writer_of, self.loose, self.owed = {}, set(), set()
        for name in NAMES:
            (self.folder / name).touch()

    def call(self, process, action, key, argument=None, spare=None):
        """Whether it returned. It may raise only if our file has just `spare` bytes of room."""
        room = NO_LIMIT if spare is None else (self.folder / "ours").stat().st_size + spare
        process.connection.send((action, (key, "ours"), argument, room))
        error = process.answer()
        assert error is None or (spare is not None and isinstance(error, OSError)), error
        if error is None or action == "close":
            process.connection.send((action, (key, "plain"), argument, NO_LIMIT))
            assert process.answer() is None
        return error is None

    def files(self):
        return [(process, key) for process in self.processes for key in process.unflushed]

    def line(self, size, writer=None):
        """A long one does not shrink much, so that its record is long too."""
        number = next(self.numbers)
        line = f"{number} {random.Random(number).randbytes(size).hex() if size > 30 else 'word ' * size}\n"
        self.writer_of[line] = writer or number
        return line

    def append(self, plain, ours):
        for name, data in zip(NAMES, (plain.encode(), ours), strict=True):
            with open(self.folder / name, "ab") as file:
                file.write(data)

    @initialize()
    def begin(self):
        self.open(0, "at", 0, None)

    @precondition(lambda self: len(self.files()) < 5)
    @rule(
        which=st.integers(0, 9),
        mode=st.sampled_from(["at", "ab"]),
        options=st.integers(0, len(OPTIONS) - 1),
        through=st.sampled_from([None, None, None, "ab", "a+b"]),
    )
    def open(self, which, mode, options, through):
        if which % 2 == 0 or not self.processes:
            ours, theirs = multiprocessing.Pipe()
            start(theirs, {})
            self.processes.append(Process(ours, (), next(self.numbers)))
        process, key = self.processes[-1], next(self.numbers)
        self.call(process, "open", key, (self.folder, mode, options, through))
        process.unflushed[key] = []

    @precondition(files)
    @rule(which=st.integers(0, 9), count=st.integers(1, 3))
    def log(self, which, count):
        for _ in range(count):
            self.write(which, [3], "flush", None, then_killed=False)

    @precondition(files)
    @rule(
        which=st.integers(0, 9),
        sizes=st.lists(st.sampled_from([0, 1, 1, 1, 30, 3000, 40_000]), max_size=3),
        then=st.sampled_from(["flush", "flush", "flush", "close", None]),
        spare=st.one_of(st.none(), st.integers(0, 40), st.just(2000)),
        then_killed=st.sampled_from([False, False, True]),
    )
    def write(self, which, sizes, then, spare, then_killed):
        """With too little room and then a kill, it leaves what a kill in the middle of a write does."""
        process, key = self.files()[which % len(self.files())]
        lines = [self.line(size, (process.pid, key)) for size in sizes]
        went_well = True
        for line in lines:
            if self.call(process, "write", key, line, spare):
                process.unflushed[key].append(line)
            else:
                went_well = False
        if then and self.call(process, then, key, None, spare):
            self.owed.update(process.unflushed[key])
            process.unflushed[key].clear()
        else:
            went_well = False
        self.loose.update([] if went_well else lines)
        if then == "close":
            del process.unflushed[key]
        if then_killed:
            self.processes.remove(process)
            process.kill()

    @precondition(lambda self: self.processes and len(self.files()) < 5)
    @rule(which=st.integers(0, 9))
    def fork(self, which):
        parent, (ours, theirs) = self.processes[which % len(self.processes)], multiprocessing.Pipe()
        parent.connection.send(("fork", None, None, NO_LIMIT))
        reduction.send_handle(parent.connection, theirs.fileno(), parent.pid)
        assert parent.answer() is None
        theirs.close()
        self.processes.append(Process(ours, parent.unflushed, next(self.numbers)))

    @rule(size=st.sampled_from([1, 3000]))
    def shell(self, size):
        (self.folder / "note").write_text(line := self.line(size))
        self.append(line, b"")
        append_by_command(self.folder / "note", self.folder / "ours")

    @rule(ended=st.booleans(), torn=st.integers(0, 12), old=st.booleans())
    def cat(self, ended, torn, old):
        """A file that may be a killed writer's. Releases before 2.0 wrote such frames as logs."""
        lines = [self.line(size) for size in (2, 1, 30)]
        if old:
            pieces = old_log([line.encode() for line in lines])
        else:
            compressor = rc.Compressor()
            pieces = [
                compressor.compress(x.encode()) + compressor.flush(compressor.FLUSH_BLOCK) for x in lines
            ]
            pieces.append(compressor.flush())
        self.loose.add(lines[2])
        self.append("".join(lines), b"".join(pieces if ended else [*pieces[:2], pieces[2][:torn]]))

    @precondition(lambda self: len(self.suffixes) < 4)
    @rule(copies=st.booleans())
    def rotate(self, copies):
        """As logrotate does, with copytruncate or without."""
        self.suffixes.append(suffix := f".{len(self.suffixes)}")
        for path in (self.folder / name for name in NAMES):
            (shutil.copy if copies else os.rename)(path, f"{path}{suffix}")
            path.write_bytes(b"")

    @invariant()
    def have_the_same_lines(self):
        found = []
        for suffix in self.suffixes:
            plain = (self.folder / f"plain{suffix}").read_text().splitlines(keepends=True)
            ours = readable(self.folder / f"ours{suffix}")
            assert [x for x in ours if x not in self.loose] == [x for x in plain if x not in self.loose]
            for writer in {self.writer_of[line] for line in ours}:
                numbers = [int(line.split()[0]) for line in ours if self.writer_of[line] == writer]
                assert numbers == sorted(numbers)
            found += ours
        assert len(found) == len(set(found))
        assert self.owed <= set(found)

    def teardown(self):
        for process in self.processes:
            with suppress(ProcessLookupError):
                process.kill()
        with self.temporary, warnings.catch_warnings(action="ignore"):
            path = self.folder / "ours"
            text = "".join(readable(path)).encode()
            with rc.open(path, "ab") as file:
                file.write(b"the end")
            text += b"the end"
            for read in (*FILE_READERS, through_recovery):
                assert read(path.read_bytes()) == text, read.__name__


def through_recovery(data):
    return b"".join(piece for piece in recover(io.BytesIO(data)) if isinstance(piece, bytes))


@pytest.mark.parametrize("lives", [12, pytest.param(300, marks=pytest.mark.slow)])
def test_the_life_of_a_log(lives):
    """A failure is not shrunk, which would take minutes."""
    run_state_machine_as_test(
        Logs, settings=settings(max_examples=lives, stateful_step_count=30, phases=[Phase.generate])
    )
