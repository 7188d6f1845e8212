"""Tasks on a pool of threads, with their results in order and only a few of them under way at a time."""

from __future__ import annotations

import operator
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Generic, TypeVar

from robustcode import hooks
from robustcode.errors import Error

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

T = TypeVar("T")

MAX_THREADS = 256


def check_threads(threads: int) -> None:
    if not 1 <= operator.index(threads) <= MAX_THREADS:
        raise ValueError(f"threads must be at least 1 and at most {MAX_THREADS}")


class Pipeline(Generic[T]):
    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._futures: deque[Future[T]] = deque()
        self._done_at_fork: set[Future[T]] = set()
        self._pool = self._new_pool()
        if self._pool:
            hooks.watch(self, before_fork=Pipeline._wait, in_child=Pipeline._restart)

    def submit(self, task: Callable[[], T]) -> list[T]:
        """Start a task, and return the results that are now due. With one thread that is its own."""
        future = self._start(task)
        if future is None:
            return [*self.drain(), task()]
        self._futures.append(future)
        return [self._futures.popleft().result()] if len(self._futures) > 2 * self._threads else []

    def drain(self) -> Iterator[T]:
        """The results of all that was submitted."""
        while self._futures:
            yield self._futures.popleft().result()

    def run_all(self, tasks: Sequence[Callable[[], T]]) -> list[T]:
        """The results of these tasks alone. Those that were submitted go on meanwhile."""
        if len(tasks) == 1:  # to hand it to a thread would only take longer
            return [tasks[0]()]
        futures = [self._start(task) for task in tasks]
        return [future.result() if future else task() for future, task in zip(futures, tasks, strict=True)]

    def _start(self, task: Callable[[], T]) -> Future[T] | None:
        """None if the caller must run it. A pool takes no task once the main thread is ending."""
        try:
            return self._pool.submit(task) if self._pool else None
        except RuntimeError as error:
            if "cannot schedule new futures" not in str(error):  # Python has no class of its own for this
                raise
            return None

    def _new_pool(self) -> ThreadPoolExecutor | None:
        if self._threads == 1 or not threading.main_thread().is_alive():
            return None
        from concurrent.futures import ThreadPoolExecutor  # it takes 4 ms, which one thread need not pay

        hooks.run_first_at_fork()  # the pool's own hook blocks `submit`, which a file's hook may need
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
        self._pool = self._new_pool()
