"""Workers, which do several files side by side. Nobody outside can tell, except by the time.

A worker writes its own output files. What it would print goes through a pipe, and the main thread prints
that in the order of the files. Most of a small file's time is Python's, so a worker is a forked process.
Where there is no fork, it is a thread. Both cost next to nothing to start, unlike `multiprocessing`.
"""

import io
import marshal
import math
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, NoReturn

import click

from robustcode.cli.memory import is_out_of_memory
from robustcode.cli.output import STDOUT_NAME, OutputFile
from robustcode.cli.process import BeforeFatalSignal, exit_by_signal, open_stream
from robustcode.cli.progress import ProgressBar
from robustcode.cli.shell import WINDOWS
from robustcode.cli.stderr import EXPECTED_ERRORS, relay, report_error, say

# Does one file on so many threads, reports any error, and returns whether there was none.
Attempt = Callable[[str, int], bool]

_CAN_FORK = hasattr(os, "fork")
_MOST_WORKERS = 64
_DESCRIPTORS_EACH = 4  # one for a worker's pipe, and the rest are left for files
_FILE_COST = 8 << 10  # to open and close a file takes as long as to code so many bytes
_WORKER_COST = 512 << 10  # less work does not pay for a worker
_BATCH_COST = 256 << 10  # the main thread hears from a worker after about so much
_HELD_BYTES = 16 << 20  # a worker with more to print waits for its turn


class File(NamedTuple):
    path: str
    size: int


class _Batch(NamedTuple):
    worker: int
    paths: list[str]


def share(files: Sequence[File], attempt: Attempt, threads: int, *, prints: bool) -> Iterator[bool]:
    """Whether each file went well. None of them may depend on another."""
    cost = sum(_FILE_COST + file.size for file in files)
    count = min(threads, len(files), cost // _WORKER_COST, _most_workers())
    if count < 2:
        yield from (attempt(file.path, threads) for file in files)
        return
    batches = _plan(files, count)
    with ExitStack() as stack:
        workers: dict[int, _Worker] = {}
        with suppress(OSError, RuntimeError):  # the system allows no more, so we do their files ourselves
            for number in range(count):
                own = [batch.paths for batch in batches if batch.worker == number]
                work = partial(_work, own, attempt, threads // count, os.getpid())
                workers[number] = stack.enter_context(_started(work, list(workers.values())))
        done, stdout = 0, OutputFile(open_stream(1), STDOUT_NAME)
        for number, paths in batches:
            if worker := workers.get(number):
                with ProgressBar(paths[0], len(files), wanted=not prints) as bar:
                    bar.advance(done)
                    worker.pipe.peek()
            yield from (_replay(worker, stdout) if worker else attempt(path, 1) for path in paths)
            done += len(paths)


def _most_workers() -> int:
    descriptors = os.sysconf("SC_OPEN_MAX") if sys.platform != "win32" else -1  # -1 is no limit
    return _MOST_WORKERS if descriptors < 0 else min(descriptors // _DESCRIPTORS_EACH, _MOST_WORKERS)


def _plan(files: Sequence[File], count: int) -> list[_Batch]:
    """Neighbours make a batch, and each batch goes to the worker that has the least so far."""
    batches: list[_Batch] = []
    loads, room = [0] * count, 0
    for path, size in files:
        cost = _FILE_COST + size
        if cost > room:
            batches.append(_Batch(loads.index(min(loads)), []))
            room = _BATCH_COST
        batches[-1].paths.append(path)
        loads[batches[-1].worker] += cost
        room -= cost
    return batches


def _work(batches: list[list[str]], attempt: Attempt, threads: int, command: int, descriptor: int) -> None:
    """For each file it sends messages as `str`, standard output as `bytes`, and at last a `bool`."""
    with suppress(OSError), open(descriptor, "wb", _HELD_BYTES) as pipe:  # an error says that nobody listens
        relay.set(lambda event: marshal.dump(event, pipe))
        for paths in batches:
            for path in paths:
                if _CAN_FORK and os.getppid() != command:  # it was killed, and could not stop us
                    return
                marshal.dump(attempt(path, threads), pipe)
            pipe.flush()


class _WindowsPipe(io.FileIO):
    def readinto(self, buffer: Any, /) -> int:
        """Ctrl-C does not interrupt a read there, and a worker may be silent for minutes."""
        if sys.platform == "win32":
            from robustcode.windows import is_readable

            is_readable(self.fileno(), math.inf)
        return super().readinto(buffer) or 0


class _Worker:
    def __init__(self, descriptor: int) -> None:
        self.pipe = io.BufferedReader((_WindowsPipe if WINDOWS else io.FileIO)(descriptor))
        self.pid: int | None = None  # of a process that has not been waited for

    def receive(self) -> str | bytes | bool:
        try:
            event: str | bytes | bool = marshal.load(self.pipe)
        except EOFError:
            # It has crashed or was killed. The command ends as it would have without workers.
            if (status := self._wait()) < 0:
                exit_by_signal(-status)
            sys.exit(1)
        return event

    def stop(self) -> None:
        """When this returns, a process has removed its temporary file. A thread ends after its batch."""
        if self.pid:
            self.pipe.raw.close()  # so that it cannot wait for us, even if it ignores the signal
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGTERM)
            self._wait()

    def _wait(self) -> int:
        pid, self.pid = self.pid, None
        with suppress(ChildProcessError):  # where SIGCHLD is ignored, no status is kept
            return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) if pid else 0
        return 0


def _replay(worker: _Worker, stdout: OutputFile) -> bool:
    """Print what the worker has sent for its next file. After a failed write, the rest of that is dropped."""
    is_sound = True
    while not isinstance(event := worker.receive(), bool):
        if is_sound and isinstance(event, str):
            say(event)
        elif is_sound and isinstance(event, bytes):
            try:
                stdout.write(event)
            except EXPECTED_ERRORS as error:
                report_error(error)
                is_sound = False
    return is_sound and event


@contextmanager
def _started(work: Callable[[int], None], others: Sequence[_Worker]) -> Iterator[_Worker]:
    reading, writing = os.pipe()
    worker = _Worker(reading)
    with ExitStack() as stack:
        stack.enter_context(BeforeFatalSignal(worker.stop))
        stack.callback(worker.stop)
        stack.enter_context(worker.pipe)
        if sys.platform != "win32" and _CAN_FORK:
            try:
                worker.pid = _fork()
                if not worker.pid:
                    _be_child(partial(work, writing), [*others, worker])
            finally:
                os.close(writing)
        else:
            context = click.get_current_context()
            threading.Thread(target=_be_thread, args=(partial(work, writing), context)).start()
        yield worker


def _fork() -> int:
    """Python warns if there are other threads. Ours are idle between files, and a child starts its own."""
    assert sys.platform != "win32"
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return os.fork()


def _be_child(work: Callable[[], None], workers: Sequence[_Worker]) -> NoReturn:
    try:
        for worker in workers:  # they are the parent's
            worker.pid = None
            worker.pipe.close()
        work()
    except BaseException as error:
        relay.set(None)
        if isinstance(error, MemoryError) or is_out_of_memory(error):
            report_error(MemoryError())
        else:
            sys.excepthook(*sys.exc_info())
    finally:
        os._exit(0)


def _be_thread(work: Callable[[], None], context: click.Context) -> None:
    with context.scope(cleanup=False):  # which knows of -q
        work()
