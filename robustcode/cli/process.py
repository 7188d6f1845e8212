"""The process itself: its standard streams and its signals."""

import codecs
import errno
import gc
import io
import os
import signal
import stat
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from typing import Any, TextIO

from robustcode.cli.memory import ImportGuard
from robustcode.cli.shell import WINDOWS

_OBJECTS_PER_COLLECTION = 100_000
_REUSED_BYTES = 8 << 20
_PIPE_BYTES = 1 << 20  # the most that Linux allows by default
_FATAL_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGXCPU", "SIGBREAK")

_clean_ups: list[Callable[[], None]] = []
_handling = threading.Event()
alive = threading.RLock()  # whoever holds it knows that no clean-up has run yet


@contextmanager
def own_process() -> Iterator[None]:
    """Settings for the whole process. They are made only when robustcode is the program that runs."""
    # Ctrl-C ends it at once, quietly, and by the signal, so that a shell's loop stops too.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _hold_closed_streams()
    if WINDOWS and stat.S_ISFIFO(os.fstat(1).st_mode):
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(open_stream(1)), sys.stdout.encoding)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # OpenBLAS takes 40 MB for each core, and robustcode has no work for its threads.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    sys.meta_path.insert(0, ImportGuard())
    # Imports make many objects and no garbage. To search them, now and at exit, would take 30 ms.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    # glibc maps each large buffer anew, and pays for each of its pages, until it has seen a larger one freed.
    with suppress(MemoryError):
        bytes(_REUSED_BYTES)
    try:
        yield
    finally:
        gc.freeze()
        try:
            sys.stdout.flush()
        except OSError:  # it has been reported. At exit Python would try again, and report it again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class BeforeFatalSignal:
    """Within it, `clean_up` runs before a signal ends the process."""

    def __init__(self, clean_up: Callable[[], None]) -> None:
        self._clean_up = clean_up

    def __enter__(self) -> None:
        self._handlers = None if _handling.is_set() else handling_signals()
        _clean_ups.append(self._clean_up)

    def __exit__(self, *_: object) -> None:
        _clean_ups.remove(self._clean_up)
        if self._handlers:
            self._handlers.close()


def handling_signals() -> ExitStack:
    """For the main thread. A loop over files does this once. A signal that is ignored stays ignored."""
    stack = ExitStack()
    for number in (getattr(signal, name) for name in _FATAL_SIGNALS if hasattr(signal, name)):
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, lambda number, _: exit_by_signal(number))
            stack.callback(signal.signal, number, signal.SIG_DFL)
    _handling.set()
    stack.callback(_handling.clear)
    return stack


def exit_by_signal(number: int) -> None:
    with alive:
        for clean_up in list(_clean_ups):
            clean_up()
        with suppress(OSError):  # SIGKILL has no handler to take back
            signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)


def is_terminal(descriptor: int) -> bool:
    if sys.platform == "win32" and os.isatty(descriptor):
        from robustcode.windows import is_console

        return is_console(descriptor)
    return os.isatty(descriptor)


def widen_pipe(descriptor: int) -> None:
    """So that the program at the other end works on one batch while we make the next."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):  # it is no pipe, or the user has too many wide ones
            if fcntl.fcntl(descriptor, fcntl.F_GETPIPE_SZ) < _PIPE_BYTES:
                fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def open_stream(target: int | str) -> io.FileIO:
    """A descriptor, which stays open, or a pipe or a device, for writing."""
    return (_WindowsStream if WINDOWS else io.FileIO)(target, "w", closefd=isinstance(target, str))


class _WindowsStream(io.FileIO):
    """Takes UTF-8 for a console, and reports a closed pipe as other systems do."""

    @cached_property
    def _console(self) -> tuple[TextIO, codecs.IncrementalDecoder] | None:
        if not is_terminal(self.fileno()):
            return None
        # `open` speaks UTF-16 to a console. The decoder joins a character that two writes share.
        text = open(self.fileno(), "w", encoding="utf-8", closefd=False)  # noqa: SIM115
        return text, codecs.getincrementaldecoder("utf-8")("replace")

    def write(self, data: Any, /) -> int:
        if self._console:
            text, decoder = self._console
            print(decoder.decode(data), end="", file=text, flush=True)
            return len(data)
        try:
            return super().write(data)
        except OSError as error:
            if error.errno == errno.EINVAL and stat.S_ISFIFO(os.fstat(self.fileno()).st_mode):
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
            raise


def _hold_closed_streams() -> None:
    """Make every use of a closed standard stream an error.

    Python would drop what is printed, and the next file that is opened would take the stream's number.
    """
    for number, wrong_way in ((0, os.O_WRONLY), (1, os.O_RDONLY), (2, os.O_RDONLY)):
        try:
            os.fstat(number)
        except OSError:
            os.open(os.devnull, wrong_way)  # takes the lowest free number, which is this one
    if sys.stdin is None:
        sys.stdin = open(0, encoding="utf-8", closefd=False)  # noqa: SIM115
    if sys.stdout is None:
        sys.stdout = io.TextIOWrapper(_ClosedOutput(1, "w", closefd=False), "utf-8", write_through=True)


class _ClosedOutput(io.FileIO):
    def write(self, data: object, /) -> int:
        if data:  # click writes nothing, to learn whether a stream takes bytes
            raise OSError(errno.EBADF, os.strerror(errno.EBADF), "standard output")
        return 0
