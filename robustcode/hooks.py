"""All that happens at a fork and at exit. Objects say what they need; only this module talks to Python."""

import atexit
import os
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

from robustcode.errors import Error

_watched: WeakKeyDictionary[Any, tuple[object, dict[str, Callable[[Any], object]]]] = WeakKeyDictionary()
_before_fork: list[Callable[[], None]] = []


def watch(subject: object, *, needs: object = None, **steps: Callable[[Any], object]) -> None:
    """While `subject` lives, pass it to the steps `before_fork`, `in_child` and `at_exit`.

    What it `needs` outlives it. Otherwise the garbage collector could close that first, within a cycle.
    """
    _watched[subject] = needs, steps


def _run(event: str) -> None:
    """The newest subject comes first, since it may feed an older one. One failure does not stop the rest."""
    with ExitStack() as stack:
        for reference in _watched.keyrefs():  # unlike iteration, this is safe while other threads add some
            if (subject := reference()) is not None and (step := _watched[subject][1].get(event)):
                stack.callback(step, subject)


@cache
def watch_exit_of(pid: int) -> None:
    """A worker of multiprocessing exits without running `atexit`."""
    if (util := sys.modules.get("multiprocessing.util")) and sys.modules["multiprocessing"].parent_process():
        util.Finalize(None, _run, ("at_exit",), exitpriority=0)


class Lock:
    """Re-entrant. If another thread held it at a fork, the child gets an error, and does not hang."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._orphaned = False
        watch(self, in_child=Lock._in_child)

    def __enter__(self) -> None:
        if self._orphaned:
            raise Error("a call in another thread was cut short by a fork")
        self._lock.acquire()

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def _in_child(self) -> None:
        self._orphaned = not self._lock.acquire(blocking=False)
        if not self._orphaned:
            self._lock.release()


@cache
def run_first_at_fork() -> None:
    """Move our steps before a fork ahead of those of the modules imported so far, which may take locks."""
    _register_before_fork()


def _register_before_fork() -> None:
    """Python runs the newest hook first, and cannot drop an old one. So an old one does nothing."""

    def hook() -> None:
        if hook is _before_fork[-1]:
            _run("before_fork")

    _before_fork.append(hook)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=hook)


atexit.register(_run, "at_exit")
_register_before_fork()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _run("in_child"))
