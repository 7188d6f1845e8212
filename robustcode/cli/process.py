"""The process itself: its standard streams, its signals and its memory."""

import errno
import gc
import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

# What it takes to load these and start to use them, with some to spare; measured as VmSize on Linux x86-64.
# They must not start with less: numpy's OpenBLAS would end the process, with a message of its own.
_ROOM_TO_IMPORT = {"numpy": 96 << 20, "highspy": 24 << 20, "matplotlib": 96 << 20}
# More than any one shared library or thread stack of ours asks for at once.
_LITTLE_ROOM = 32 << 20
_OBJECTS_PER_COLLECTION = 100_000


@contextmanager
def own_process() -> Iterator[None]:
    """Settings for the whole process. They are made only when robustcode is the program that runs."""
    # Ctrl-C ends it at once, quietly, and by the signal, so that a shell's loop stops too.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _hold_closed_streams()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # OpenBLAS takes 40 MB for each core, and robustcode has no work for its threads.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    sys.meta_path.insert(0, _ImportGuard())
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
        # There isatty is true of every character device, NUL too. Only a console has a mode.
        import ctypes
        import msvcrt

        handle, mode = ctypes.c_void_p(msvcrt.get_osfhandle(descriptor)), ctypes.c_ulong()
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(mode)))
    return os.isatty(descriptor)


def is_out_of_memory(error: BaseException) -> bool:
    """With too little memory, C code and imports fail with errors of any class. zstd's at least say so."""
    return "not enough memory" in str(error) or not _has_room(_LITTLE_ROOM)


def _has_room(size: int) -> bool:
    try:
        bytes(size)  # calloc only reserves the addresses, so this takes microseconds
    except MemoryError:
        return False
    return True


class _ImportGuard:
    """An import hook that finds nothing. It refuses a large library for which there is no room."""

    def find_spec(self, name: str, *_: object) -> None:
        if not _has_room(_ROOM_TO_IMPORT.get(name, 0)):
            raise MemoryError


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
