"""What the command line says on standard error."""

import errno
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import click

from robustcode.cli.memory import is_out_of_memory
from robustcode.cli.process import exit_by_signal
from robustcode.errors import Error

# These get one line. Anything else is a bug in robustcode, and gets a traceback.
EXPECTED_ERRORS = (Error, OSError, MemoryError, click.ClickException)
QUIET = "robustcode.quiet"  # the key under which -q is kept in click's context


def say(text: str) -> None:
    """One line, in which a file's name cannot act as a terminal's control codes."""
    if sys.stderr:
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
        if hasattr(signal, "SIGPIPE"):
            exit_by_signal(signal.SIGPIPE)
        sys.exit(1)
    say(f"robustcode: {_cause(error)}")


@contextmanager
def errors_about(name: str) -> Iterator[None]:
    """Put a file's name on the errors that are raised within. The innermost name stays."""
    try:
        yield
    except BrokenPipeError:
        raise
    except (Error, OSError, MemoryError) as error:
        raise click.ClickException(f"{name}: {_cause(error).removeprefix(f'{name}: ')}") from error
    except RuntimeError as error:
        if "can't start new thread" not in str(error):  # Python has no class of its own for this
            raise
        raise click.ClickException(f"{name}: the system allows no more threads; lower -T") from error


@contextmanager
def notes_about(name: str) -> Iterator[None]:
    """Put a file's name on the warnings that are given within. Python would show each only once."""
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        yield
    for warning in caught:
        note(f"{name}: {warning.message}")


def _cause(error: BaseException) -> str:
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return "out of memory"
    if isinstance(error, ImportError) and is_out_of_memory(error):  # the module is there, but did not fit
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        named = isinstance(error.filename, str | bytes | os.PathLike)
        return f"{os.fsdecode(error.filename)}: {error.strerror}" if named else error.strerror
    return str(error)
