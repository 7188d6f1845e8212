"""Jobs run on threads, their results kept in order, and only a few in flight at a time."""

import operator
import threading
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Generic, ParamSpec, TypeVar

from robustcode import hooks
from robustcode.errors import Error

T = TypeVar("T")
P = ParamSpec("P")

MAX_THREADS = 256


def check_threads(threads: int) -> None:
    if not 1 <= operator.index(threads) <= MAX_THREADS:
        raise ValueError(f"threads must be at least 1 and at most {MAX_THREADS}")


class _Job(Generic[T]):
    def __init__(self, work: Callable[[], T]) -> None:
        self.work, self.done = work, threading.Event()
        self.outcome: list[T] | BaseException = Error("a job on another thread was cut short by a fork")

    def result(self) -> T:
        self.done.wait()
        if isinstance(self.outcome, BaseException):
            raise self.outcome
        return self.outcome.pop()


class Pipeline(Generic[T]):
    """Its threads end when they find no job. The standard library's pool would hang in a forked child."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._jobs: deque[_Job[T]] = deque()
        if threads > 1:
            self._reset()
            hooks.watch(self, before_fork=Pipeline._wait, in_child=Pipeline._reset)

    def submit(self, job: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> list[T]:
        """Start a job, and return the results that are now due. With one thread that is its own."""
        # Once the main thread has ended, Python starts no more threads.
        if self._threads == 1 or not threading.main_thread().is_alive():
            return [*self.drain(), job(*args, **kwargs)]
        with self._lock:
            if self._workers < self._threads:
                threading.Thread(target=self._work).start()
                self._workers += 1
            self._waiting.append(new := _Job(partial(job, *args, **kwargs)))
        self._jobs.append(new)
        return [self._jobs.popleft().result()] if len(self._jobs) > 2 * self._threads else []

    def drain(self) -> Iterator[T]:
        while self._jobs:
            yield self._jobs.popleft().result()

    def _work(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._workers -= 1
                    return
                job = self._waiting.popleft()
            try:
                job.outcome = [job.work()]
            except BaseException as error:
                job.outcome = error
            job.done.set()

    def _wait(self) -> None:
        """So that a child has the results too."""
        for job in list(self._jobs):
            job.done.wait()

    def _reset(self) -> None:
        self._lock, self._workers = threading.Lock(), 0
        self._waiting: deque[_Job[T]] = deque()
        for job in self._jobs:
            job.done = threading.Event()
            job.done.set()
