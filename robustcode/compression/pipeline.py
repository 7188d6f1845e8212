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


class _Job(threading.Thread, Generic[T]):
    """A thread for each job, since a pool's workers do not survive a fork. It starts `after` another."""

    def __init__(self, work: Callable[[], T], after: threading.Thread | None) -> None:
        super().__init__()
        self._work, self._after = work, after
        self._outcome: list[T] | BaseException = Error("a job on another thread was cut short by a fork")
        self.start()
        hooks.watch(self, before_fork=_Job.join)  # then a child has its result too

    def run(self) -> None:
        if self._after:
            self._after.join()
        try:
            self._outcome = [self._work()]
        except BaseException as error:
            self._outcome = error
        del self._work, self._after

    def result(self) -> T:
        self.join()
        if isinstance(self._outcome, BaseException):
            raise self._outcome
        return self._outcome.pop()


class Pipeline(Generic[T]):
    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._jobs: deque[_Job[T]] = deque()

    def submit(self, job: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> list[T]:
        """Start a job, and return the results that are now due. With one thread that is its own."""
        # Once the main thread has ended, Python starts no more threads.
        if self._threads == 1 or not threading.main_thread().is_alive():
            return [*self.drain(), job(*args, **kwargs)]
        after = self._jobs[-self._threads] if len(self._jobs) >= self._threads else None
        self._jobs.append(_Job(partial(job, *args, **kwargs), after))
        return [self._jobs.popleft().result()] if len(self._jobs) > 2 * self._threads else []

    def drain(self) -> Iterator[T]:
        while self._jobs:
            yield self._jobs.popleft().result()
