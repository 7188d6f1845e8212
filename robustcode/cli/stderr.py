"""What the command line says on standard error."""

import errno
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

import click

from robustcode.cli.memory import is_out_of_memory
from robustcode.cli.process import exit_by_signal
from robustcode.errors import Error

# These get one line. Anything else is a bug in robustcode, and gets a traceback.
EXPECTED_ERRORS = (Error, OSError, MemoryError, click.ClickException)
QUIET = "robustcode.quiet"  # the key under which -q is kept in click's context

# In a worker, this takes what it would print: messages as `str`, and standard output as `bytes`.
relay: ContextVar[Callable[[str | bytes], None] | None] = ContextVar("relay", default=None)
_subject: ContextVar[str | None] = ContextVar("subject", default=None)


def say(text: str) -> None:
    """One line, in which a file's name cannot act as a terminal's control codes."""
    if send := relay.get():
        send(text)
    elif sys.stderr:
        with suppress(OSError):  # there is nowhere left to report this
            print(visible(text), file=sys.stderr, flush=True)


def visible(text: str) -> str:
    r"""`text` with escapes for control characters. Bytes of a name that are not UTF-8 show as \xe9."""
    if text.isprintable():  # the usual case does not pay for importing rich
        return text
    from robustcode.cli.views.terminal import printable

    return printable(text.encode(errors=sys.getfilesystemencodeerrors()).decode(errors="backslashreplace"))


def is_quiet() -> bool:
    context = click.get_current_context(silent=True)
    return bool(context and context.meta.get(QUIET))


def note(text: str) -> None:
    if not is_quiet():
        say(f"robustcode: note: {text}")


def report_error(error: BaseException) -> None:
    """A closed pipe is not reported. It ends the process quietly, as it would end `cat`."""
    if isinstance(error, BrokenPipeError):
        if relay.get():  # the pipe is the worker's own
            raise error
        if hasattr(signal, "SIGPIPE"):
            exit_by_signal(signal.SIGPIPE)
        sys.exit(1)
    say(f"robustcode: {_cause(error)}")


class errors_about:
    """Put a file's name on the errors that are raised within. The innermost name stays.

    A class, since each file passes several of these, and a generator takes five times as long.
    """

    def __init__(self, name: str) -> None:
        self._name = name

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if isinstance(error, Error | OSError | MemoryError) and not isinstance(error, BrokenPipeError):
            prefix = f"{self._name}: "
            raise click.ClickException(prefix + _cause(error).removeprefix(prefix)) from error


@contextmanager
def warnings_as_notes() -> Iterator[None]:
    """For a whole command, since Python keeps these settings for all threads. It shows a warning once."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: note(
            ": ".join(filter(None, [_subject.get(), str(message)]))
        )
        yield


def repeat_warnings() -> None:
    """For a command that uses `notes_about`. Several files may get the same warning."""
    warnings.simplefilter("always", UserWarning)


@contextmanager
def notes_about(name: str) -> Iterator[None]:
    """Put a file's name on the warnings that are given within."""
    token = _subject.set(name)
    try:
        yield
    finally:
        _subject.reset(token)


def _cause(error: BaseException) -> str:
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return "out of memory"
    if isinstance(error, ImportError) and is_out_of_memory(error):  # the module is there, but did not fit
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        named = isinstance(error.filename, str | bytes | os.PathLike)
        return f"{os.fsdecode(error.filename)}: {error.strerror}" if named else error.strerror
    return str(error)
