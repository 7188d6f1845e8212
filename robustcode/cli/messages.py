"""What the command line says on standard error."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import click

from robustcode.errors import Error

# What can go wrong through no fault of the program: these get one line, and anything else a traceback.
FAULTS = (Error, OSError, MemoryError, click.ClickException)


def say(text: str) -> None:
    """One line, in which a file's name cannot pass for a terminal's control codes."""
    from robustcode.analysis.terminal import printable

    if sys.stderr:
        # Bytes of a name that are not UTF-8 show as \xe9.
        text = text.encode(errors="surrogateescape").decode(errors="backslashreplace")
        with suppress(OSError):  # there is nowhere left to report this
            print(printable(text), file=sys.stderr, flush=True)


def note(text: str) -> None:
    say(f"robustcode: note: {text}")


def complain(fault: BaseException) -> None:
    """Report a fault. A closed pipe instead ends the process, quietly and as it would end `cat`."""
    if isinstance(fault, BrokenPipeError):
        if hasattr(signal, "SIGPIPE"):
            die_by(signal.SIGPIPE)
        sys.exit(1)
    say(f"robustcode: {_cause(fault)}")


def die_by(number: int) -> None:
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


@contextmanager
def blame(name: str) -> Iterator[None]:
    """Put a file's name on the faults that arise within. The innermost name stays."""
    try:
        yield
    except BrokenPipeError:
        raise
    except (Error, OSError, MemoryError) as fault:
        raise click.ClickException(f"{name}: {_cause(fault).removeprefix(f'{name}: ')}") from fault
    except RuntimeError as fault:
        if "can't start new thread" not in str(fault):  # Python has no class of its own for this
            raise
        raise click.ClickException(f"{name}: the system allows no more threads; lower -T") from fault


def _cause(fault: BaseException) -> str:
    if isinstance(fault, MemoryError):
        return "out of memory"
    if isinstance(fault, OSError) and fault.strerror:
        named = isinstance(fault.filename, str | bytes | os.PathLike)
        return f"{os.fsdecode(fault.filename)}: {fault.strerror}" if named else fault.strerror
    return str(fault)
