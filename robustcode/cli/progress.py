"""A progress bar on standard error: only on a terminal, and gone when the work ends."""

from __future__ import annotations

from contextlib import suppress
from threading import Timer
from typing import TYPE_CHECKING, Self

from robustcode.cli.process import is_terminal
from robustcode.cli.stderr import is_quiet

if TYPE_CHECKING:
    from rich.progress import Progress

_DELAY_SECONDS = 0.5


class ProgressBar:
    """It appears once the work has taken a while, or `at_once`. A short job never imports rich."""

    def __init__(
        self, label: str, total: int | None = None, *, wanted: bool = True, at_once: bool = False
    ) -> None:
        self._label, self._done, self._total = label, 0, total
        delay = 0 if at_once else _DELAY_SECONDS
        self._timer = Timer(delay, self._appear) if wanted and is_terminal(2) and not is_quiet() else None
        self._display: Progress | None = None

    def __enter__(self) -> Self:
        if self._timer:
            try:
                self._timer.start()
            except RuntimeError:  # no room for a thread, and the work can do without a bar
                self._timer = None
        return self

    def __exit__(self, *_: object) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer.join()
        if self._display:
            self._display.stop()

    def advance(self, amount: int) -> None:
        self.update(self._done + amount, self._total)

    def update(self, done: int, total: int | None) -> None:
        self._done, self._total = done, total
        if self._display:
            self._display.update(self._display.task_ids[0], completed=done, total=total)

    def relabel(self, label: str) -> bool:
        """Returns whether the bar is on the screen."""
        if self._display:
            self._display.update(self._display.task_ids[0], description=label)
        return bool(self._display and not self._display.disable)

    def _appear(self) -> None:
        # There may be too little memory for rich, or for its thread. The work can do without a bar.
        with suppress(MemoryError, ImportError, RuntimeError):
            self._start_display()

    def _start_display(self) -> None:
        from rich import progress

        from robustcode.cli.views.terminal import make_console, printable

        console = make_console(stderr=True)
        display = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=console,
            transient=True,
            redirect_stdout=False,
            disable=not console.is_interactive,
        )
        display.add_task(printable(self._label, console.encoding), total=self._total, completed=self._done)
        display.start()
        console.show_cursor()  # rich hides it, and a signal would leave it hidden
        self._display = display
