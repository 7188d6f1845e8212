"""The process itself: its standard streams and its signals."""

import codecs
import errno
import gc
import io
import os
import signal
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TextIO

from robustcode.cli.memory import ImportGuard
from robustcode.cli.shell import WINDOWS

_OBJECTS_PER_COLLECTION = 100_000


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
    try:
        yield
    finally:
        gc.freeze()
        try:
            sys.stdout.flush()
        except OSError:  # it has been reported. At exit Python would try again, and report it again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def exit_by_signal(number: int) -> None:
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


def is_terminal(descriptor: int) -> bool:
    if sys.platform == "win32" and os.isatty(descriptor):
        from robustcode.windows import is_console

        return is_console(descriptor)
    return os.isatty(descriptor)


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
