"""Tasks on a pool of threads, with their results in order and only a few of them under way at a time."""

from __future__ import annotations

import operator
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Generic, TypeVar

from robustcode import hooks
from robustcode.errors import Error

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

T = TypeVar("T")
R = TypeVar("R")

MAX_THREADS = 256


def check_threads(threads: int) -> None:
    if not 1 <= operator.index(threads) <= MAX_THREADS:
        raise ValueError(f"threads must be at least 1 and at most {MAX_THREADS}")


def _run_once(task: Callable[[], T], future: Future[T], claim: threading.Lock) -> None:
    """A pool that cannot start a thread raises, but keeps the task for its other threads."""
    if claim.acquire(blocking=False):
        try:
            future.set_result(task())
        except BaseException as error:
            future.set_exception(error)


class Pipeline(Generic[T]):
    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._futures: deque[Future[T]] = deque()
        self._done_at_fork: set[Future[T]] = set()
        self._pool: ThreadPoolExecutor | None = None  # made for the first task, since a short text has none

    @property
    def is_busy(self) -> bool:
        """Whether a result has yet to be taken."""
        return bool(self._futures)

    def submit(self, task: Callable[[], T]) -> list[T]:
        """Start a task, and return the results that are now due. With one thread that is its own."""
        future = self._start(task)
        if future is None:
            return [*self.drain(), task()]
        self._futures.append(future)
        return [self._futures.popleft().result()] if len(self._futures) > 2 * self._threads else []

    def finished(self) -> Iterator[T]:
        """The next results, as far as they need no waiting."""
        while self._futures and self._futures[0].done():
            yield self._futures.popleft().result()

    def drain(self) -> Iterator[T]:
        """The results of all that was submitted."""
        while self._futures:
            yield self._futures.popleft().result()

    def begin(self, task: Callable[[], R]) -> Callable[[], R]:
        """Start a task that is outside the order. Call the result to get its own, once."""
        future = self._start(task)
        return future.result if future else task

    def run_all(self, tasks: Sequence[Callable[[], R]]) -> list[R]:
        """The results of these tasks alone. Those that were submitted go on meanwhile."""
        if len(tasks) == 1:  # to hand it to a thread would only take longer
            return [tasks[0]()]
        return [result() for result in list(map(self.begin, tasks))]

    def _start(self, task: Callable[[], R]) -> Future[R] | None:
        """None if the caller must run it."""
        if self._threads == 1 or not threading.main_thread().is_alive():
            return None
        from concurrent.futures import Future

        self._pool = self._pool or self._new_pool()
        future: Future[R] = Future()
        run = partial(_run_once, task, future, threading.Lock())
        try:
            self._pool.submit(run)
        except RuntimeError:  # Python is ending, or the system allows no more threads
            self._threads = 1
            run()
        return future

    def _new_pool(self) -> ThreadPoolExecutor:
        from concurrent.futures import ThreadPoolExecutor  # it takes 4 ms, which one thread need not pay

        hooks.run_first_at_fork()  # the pool's own hook blocks `submit`, which a file's hook may need
        hooks.watch(self, before_fork=Pipeline._wait, in_child=Pipeline._restart)
        return ThreadPoolExecutor(self._threads)

    def _wait(self) -> None:
        """So that a child has the results too."""
        from concurrent.futures import wait

        self._done_at_fork = wait(list(self._futures)).done

    def _restart(self) -> None:
        """A child has none of the pool's threads. It must not wait for a task that one of them had."""
        from concurrent.futures import Future

        lost: Future[T] = Future()
        lost.set_exception(Error("a task on another thread was cut short by a fork"))
        self._futures = deque(each if each in self._done_at_fork else lost for each in self._futures)
        self._pool = None
