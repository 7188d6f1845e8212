"""Jobs run on threads, their results kept in order, and only a few in flight at a time."""

from __future__ import annotations

import operator
import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Generic, ParamSpec, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

T = TypeVar("T")
P = ParamSpec("P")

MAX_THREADS = 256


def check_threads(threads: int) -> None:
    if not 1 <= operator.index(threads) <= MAX_THREADS:
        raise ValueError(f"threads must be at least 1 and at most {MAX_THREADS}")


class Pipeline(Generic[T]):
    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._pool: ThreadPoolExecutor | None = None
        self._running: deque[Future[T]] = deque()

    def submit(self, job: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> list[T]:
        """Start a job, and return the results that are now due. With one thread that is its own."""
        # Once the main thread has ended, Python starts no more threads and pools take no more jobs.
        if self.threads == 1 or not threading.main_thread().is_alive():
            return [*self.drain(), job(*args, **kwargs)]
        if self._pool is None:
            from concurrent.futures import ThreadPoolExecutor

            self._pool = ThreadPoolExecutor(self.threads)
        self._running.append(self._pool.submit(job, *args, **kwargs))
        return [self._running.popleft().result()] if len(self._running) > 2 * self.threads else []

    def drain(self) -> Iterator[T]:
        while self._running:
            yield self._running.popleft().result()
        if self._pool:
            self._pool.shutdown()
            self._pool = None
