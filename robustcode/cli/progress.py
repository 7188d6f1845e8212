"""When a progress bar is shown: on a terminal, once the work has taken a while. rich draws it.

To import rich, or tqdm, would add a quarter to the time of a small job. So a thread waits, and only then
imports it. The work itself only sets the fields that the thread reads.
"""

from contextlib import suppress
from threading import Event, Thread
from typing import Self

from robustcode.cli.process import is_terminal
from robustcode.cli.stderr import is_quiet, relay

_DELAY_SECONDS = 0.5
_REFRESH_SECONDS = 0.1


class ProgressBar:
    def __init__(self, label: str, total: int | None = None, *, wanted: bool = True) -> None:
        self.label = label
        self.done = 0
        self.total = total
        self.shown = False
        self._wanted = wanted and not relay.get() and is_terminal(2) and not is_quiet()
        self._thread: Thread | None = None

    def __enter__(self) -> Self:
        if self._wanted:
            self._finished = Event()
            with suppress(RuntimeError):  # no room for a thread, and the work can do without a bar
                (thread := Thread(target=self._draw)).start()
                self._thread = thread
        return self

    def __exit__(self, *_: object) -> None:
        if self._thread:
            self._finished.set()
            self._thread.join()

    def advance(self, amount: int) -> None:
        self.done += amount

    def update(self, done: int, total: int | None) -> None:
        self.done, self.total = done, total

    def _draw(self) -> None:
        if self._finished.wait(_DELAY_SECONDS):
            return
        with suppress(MemoryError, ImportError):  # no room for rich
            from rich import progress

            from robustcode.cli.views.terminal import make_console, printable

            console = make_console(stderr=True)
            if not console.is_interactive:
                return
            label = progress.TextColumn("{task.description}", markup=False)
            columns = progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn()
            with progress.Progress(
                label, *columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False
            ) as display:
                console.show_cursor()  # rich hides it, and a signal would leave it hidden
                self.shown = True
                task = display.add_task("", total=self.total)
                while not self._finished.is_set():
                    text = printable(self.label, console.encoding)
                    display.update(
                        task, description=text, completed=self.done, total=self.total, refresh=True
                    )
                    self._finished.wait(_REFRESH_SECONDS)
