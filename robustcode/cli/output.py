"""Writing without losing anything.

A regular file is written as a private draft beside its target, and takes the target's name only when it
is whole. Pipes and devices are written as they are.
"""

import errno
import io
import os
import signal
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from robustcode.cli.messages import blame, die_by
from robustcode.cli.source import STANDARD, Identity, descriptor, holds_data, identity

_FATAL_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGXCPU")
_EXISTS = "already exists; -f replaces it"
_TERMINAL = "is a terminal, which is no place for compressed bytes; use -o, > or a pipe"


@dataclass(frozen=True)
class Target:
    """A place that may be written, as `check_target` found it."""

    path: str
    name: str  # in messages
    descriptor: int | None  # if it is open already
    status: os.stat_result | None  # None if it is not there yet
    force: bool

    @property
    def is_file(self) -> bool:
        return self.descriptor is None and (self.status is None or stat.S_ISREG(self.status.st_mode))


class Sink:
    def __init__(self, file: io.FileIO, name: str) -> None:
        self.file, self._name = file, name
        self.bytes_written = 0

    def write(self, data: bytes) -> None:
        rest = memoryview(data)
        with blame(self._name):
            while rest:
                written: int | None = self.file.write(rest)
                if written is None:  # a full pipe that another program left non-blocking
                    import select

                    select.select([], [self.file], [])
                rest = rest[written:]
        self.bytes_written += len(data)


def check_target(path: str, inputs: frozenset[Identity], *, force: bool) -> Target:
    """Refuse, before any work is done, an output that cannot be written or would destroy something."""
    name = "standard output" if path == STANDARD else path
    with blame(name):
        number = 1 if path == STANDARD else descriptor(path)
        try:
            status = os.stat(path if number is None else number)
        except FileNotFoundError:
            status = None
        target = Target(path, name, number, status, force)
        if not os.path.basename(path) or (status and stat.S_ISDIR(status.st_mode)):
            raise OSError("is a folder; name the file to write" if path else "the output has no name")
        if status and identity(status) in inputs:
            raise OSError("is also an input, and will not be overwritten")
        occupied = holds_data(status) if status else os.path.islink(path)
        if occupied and number is None and not force:
            raise OSError(_EXISTS)
        if target.is_file:
            folder = os.path.dirname(os.path.realpath(path))
            if not os.path.isdir(folder):
                raise OSError("its folder does not exist")
            if not os.access(folder, os.W_OK | os.X_OK):
                raise OSError("its folder is read-only")
    return target


def refuse_terminal(target: Target) -> None:
    """For compressed bytes that take long to make: `writing` would refuse only once they are made."""
    if target.descriptor is not None and os.isatty(target.descriptor):
        raise OSError(f"{target.name}: {_TERMINAL}")


@contextmanager
def writing(
    target: Target, *, compressed: bool, like: os.stat_result | None = None, durable: bool = False
) -> Iterator[Sink]:
    """A file takes the mode and times of `like`. A `durable` one is on the disk when this ends."""
    with blame(target.name), _draft(target, like, durable) if target.is_file else _stream(target) as file:
        if compressed and file.isatty():
            raise OSError(_TERMINAL)
        yield Sink(file, target.name)


def _stream(target: Target) -> io.FileIO:
    # A descriptor is not opened anew, which would lose its position and the appending of >>.
    if target.descriptor is not None:
        return io.FileIO(target.descriptor, "w", closefd=False)
    return io.FileIO(target.path, "w")


@contextmanager
def _draft(target: Target, like: os.stat_result | None, durable: bool) -> Iterator[io.FileIO]:
    path = os.path.realpath(target.path)
    folder = os.path.dirname(path)
    draft = os.path.join(folder, f".robustcode-{os.urandom(6).hex()}.part")
    with _removed_at_end(draft):
        with io.FileIO(draft, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            yield file
            # Some file systems have no modes or times, and the contents matter more.
            with suppress(OSError):
                _set_permissions(draft, like or target.status)
            if like:
                with suppress(OSError):
                    os.utime(draft, ns=(like.st_atime_ns, like.st_mtime_ns))
            if durable or target.status:  # a crash must not take both the old file and the new
                os.fsync(file.fileno())
        if target.force:
            os.replace(draft, path)
        else:
            _rename_unless_taken(draft, path)
    if durable:
        _sync_folder(folder)


@contextmanager
def _removed_at_end(draft: str) -> Iterator[None]:
    """However the work ends, even by a signal. One that is ignored, as under nohup, stays ignored."""

    def remove() -> None:
        with suppress(OSError):
            os.remove(draft)

    def remove_and_die(number: int, _: object) -> None:
        remove()
        die_by(number)

    numbers = [getattr(signal, name) for name in _FATAL_SIGNALS if hasattr(signal, name)]
    fatal = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, remove_and_die)
    try:
        yield
    except OSError as error:
        del error.filename  # the draft's name would only puzzle
        raise
    finally:
        remove()
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


def _set_permissions(path: str, like: os.stat_result | None) -> None:
    if like is None:
        umask = os.umask(0o077)
        os.umask(umask)
        os.chmod(path, 0o666 & ~umask)
        return
    mode = like.st_mode & 0o777
    if hasattr(os, "chown"):
        try:
            os.chown(path, -1, like.st_gid)
        except OSError:
            mode &= ~0o070 | (mode & 0o007) << 3  # another group gets no more than everyone had
    os.chmod(path, mode)
    if hasattr(os, "chown"):
        os.chown(path, like.st_uid, -1)  # last, since only root may


def _rename_unless_taken(draft: str, path: str) -> None:
    """A file may have appeared while we worked. Linking fails then, where renaming would replace it."""
    try:
        os.link(draft, path)
    except OSError:  # taken, or a file system without links
        if os.path.lexists(path):
            raise OSError(_EXISTS) from None
        os.rename(draft, path)


def _sync_folder(folder: str) -> None:
    if os.name != "posix":
        return
    number = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(number)
    except OSError as error:
        if error.errno != errno.EINVAL:  # which says that this file system does not sync folders
            raise
    finally:
        os.close(number)
