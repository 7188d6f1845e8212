"""The calls of Windows that Python does not offer. Import this only there."""

import ctypes
import os
import sys
import time

assert sys.platform == "win32"

import msvcrt  # noqa: E402
from ctypes import wintypes  # noqa: E402

_kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
_kernel32.ReOpenFile.restype = ctypes.c_ssize_t
_APPEND_ONLY = 0x00100084  # FILE_APPEND_DATA, FILE_READ_ATTRIBUTES and SYNCHRONIZE
_SHARE_ALL, _INVALID_HANDLE = 7, -1
_FIRST_PAUSE, _LONGEST_PAUSE = 0.00005, 0.005  # in seconds


def _handle(descriptor: int) -> wintypes.HANDLE:
    return wintypes.HANDLE(msvcrt.get_osfhandle(descriptor))


def is_console(descriptor: int) -> bool:
    """`os.isatty` is true of every character device, NUL too. Only a console has a mode."""
    return bool(_kernel32.GetConsoleMode(_handle(descriptor), ctypes.byref(wintypes.DWORD())))


def is_readable(descriptor: int, seconds: float) -> bool:
    """As `select` would say of a pipe, though it takes only sockets here. Anything else counts as ready."""
    deadline, pause, waiting = time.monotonic() + seconds, _FIRST_PAUSE, wintypes.DWORD()
    while _kernel32.PeekNamedPipe(_handle(descriptor), None, 0, None, ctypes.byref(waiting), None):
        if waiting.value or time.monotonic() >= deadline:
            return bool(waiting.value)
        time.sleep(pause := min(2 * pause, _LONGEST_PAUSE))
    return True


def appending(descriptor: int) -> int:
    """In place of the descriptor, one that can only append. `O_APPEND` seeks and writes in two steps here."""
    handle = _kernel32.ReOpenFile(_handle(descriptor), wintypes.DWORD(_APPEND_ONLY), _SHARE_ALL, 0)
    if handle == _INVALID_HANDLE:  # it is no file on a disk
        return descriptor
    os.close(descriptor)
    return msvcrt.open_osfhandle(handle, os.O_WRONLY | os.O_APPEND | os.O_NOINHERIT)
