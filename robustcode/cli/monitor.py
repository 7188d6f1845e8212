"""Following the method milp: it shows how far the search is, and lets Ctrl-C end it with its best tree."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

from robustcode.cli.progress import ProgressBar
from robustcode.cli.stderr import note
from robustcode.trees.milp import Monitor

# Where no bar can be shown, a note takes its place.
_FIRST_NOTE_SECONDS, _NOTE_SECONDS = 2, 10


@contextmanager
def monitoring(bar: ProgressBar) -> Iterator[Monitor]:
    """Ctrl-C still ends the program before there is a tree to keep, and when it comes a second time."""
    usual = signal.getsignal(signal.SIGINT)
    next_note = time.monotonic() + _FIRST_NOTE_SECONDS
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        signal.signal(signal.SIGINT, usual)

    def monitor(worst: float, bound: float) -> bool:
        from robustcode.cli.views.solutions import standing  # which imports rich

        nonlocal next_note
        if usual == signal.SIG_DFL and not interrupted:
            signal.signal(signal.SIGINT, interrupt)
        bar.label = f"{standing(worst, bound)}; Ctrl-C keeps it"
        if not bar.shown and time.monotonic() >= next_note:
            next_note = time.monotonic() + _NOTE_SECONDS
            note(bar.label)
        return interrupted

    try:
        yield monitor
    finally:
        if signal.getsignal(signal.SIGINT) is interrupt:
            signal.signal(signal.SIGINT, usual)
