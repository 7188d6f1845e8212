"""Outputs: which ones are refused, and how the others are written without losing anything."""

import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from robustcode import atomic
from robustcode.cli.input import STDIO, FileId, file_id, file_ids, holds_data
from robustcode.cli.process import BeforeFatalSignal, alive, is_terminal, open_stream, widen_pipe
from robustcode.cli.stderr import errors_about, relay
from robustcode.privacy import Guards

STDOUT_NAME = "standard output"
_NARROW_BYTES = 1 << 16  # what a pipe holds at first
_EXISTS = "already exists; -f replaces it"
_TERMINAL = "is a terminal, and compressed bytes are not written there; use -o, > or a pipe"


class Target(NamedTuple):
    """A place that may be written, as `check_target` found it."""

    path: str
    name: str  # in messages
    descriptor: int | None  # if it is open already
    status: os.stat_result | None  # None if it is not there yet
    force: bool
    typed: bool

    @property
    def is_file(self) -> bool:
        regular = self.status is None or stat.S_ISREG(self.status.st_mode)
        return self.descriptor is None and (regular or not self.typed)


class OutputFile:
    def __init__(self, file: io.FileIO, name: str, *, is_new: bool = False) -> None:
        self.file, self.name, self.is_new = file, name, is_new
        self.bytes_written = 0

    def write(self, data: bytes) -> None:
        if not data:
            return
        if self.file.fileno() == 1 and (send := relay.get()):
            send(data)
        else:
            if self.bytes_written <= _NARROW_BYTES < self.bytes_written + len(data):
                widen_pipe(self.file.fileno())
            with errors_about(self.name):
                atomic.write_all(self.file, data)
        self.bytes_written += len(data)


class _NewFile(atomic.AtomicFile):
    def __enter__(self) -> io.FileIO:
        with alive:  # a worker's thread must not make one after a signal's clean-up
            return super().__enter__()


def check_target(path: str, inputs: frozenset[FileId], *, force: bool, typed: bool = True) -> Target:
    """Refuse, before any work is done, an output that cannot be written or would destroy something.

    A name that the user has not `typed`, such as FILE for FILE.rhc, always becomes a regular file. A stranger
    may have left a link or a pipe there, so that is replaced, and never written through.
    """
    name = STDOUT_NAME if path == STDIO else path
    with errors_about(name):
        number = 1 if path == STDIO else atomic.descriptor(path) if typed else None
        try:
            status = os.stat(path, follow_symlinks=typed) if number is None else os.stat(number)
        except FileNotFoundError:
            status = None
        target = Target(path, name, number, status, force, typed)
        if not os.path.basename(path) or (status and stat.S_ISDIR(status.st_mode)):
            raise OSError("is a folder; name the file to write" if path else "the output has no name")
        if status and inputs & (file_ids([path]) if stat.S_ISLNK(status.st_mode) else {file_id(status)}):
            raise OSError("is also an input, and will not be overwritten")
        occupied = (holds_data(status) or not typed) if status else typed and os.path.islink(path)
        if occupied and number is None and not force:
            raise OSError(_EXISTS)
        if target.is_file:
            folder = os.path.dirname(os.path.realpath(path) if typed else path) or os.curdir
            if not os.access(folder + os.sep, os.W_OK | os.X_OK):
                raise OSError(f"its folder {'is read-only' if os.path.isdir(folder) else 'does not exist'}")
    return target


def refuse_terminal(target: Target) -> None:
    """For compressed bytes that take long to make. `open_output` would refuse only after that work."""
    if target.descriptor is not None and is_terminal(target.descriptor):
        raise OSError(f"{target.name}: {_TERMINAL}")


@contextmanager
def open_output(
    target: Target,
    *,
    compressed: bool,
    like: os.stat_result | None = None,
    durable: bool = False,
    guards: Guards = frozenset(),
) -> Iterator[OutputFile]:
    """A regular file is an `AtomicFile`, with the last three options. Anything else is written as it is."""
    with errors_about(target.name):
        if not target.is_file:
            with open_stream(target.path if target.descriptor is None else target.descriptor) as stream:
                if compressed and is_terminal(stream.fileno()):
                    raise OSError(_TERMINAL)
                yield OutputFile(stream, target.name)
            return
        new = _NewFile(
            target.path,
            like=like,
            overwrite=target.force,
            durable=durable,
            follow_links=target.typed,
            guards=guards,
        )
        try:
            with BeforeFatalSignal(new.discard), new as file:
                yield OutputFile(file, target.name, is_new=True)
        except FileExistsError:  # it appeared while we worked
            raise OSError(_EXISTS) from None
