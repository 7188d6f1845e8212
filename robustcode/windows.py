"""The calls of Windows that Python does not offer. Import this only there."""

import ctypes
import os
import sys

assert sys.platform == "win32"

import msvcrt  # noqa: E402
from ctypes import wintypes  # noqa: E402

_kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
_kernel32.ReOpenFile.restype = ctypes.c_ssize_t
_GENERIC_READ, _SHARE_ALL, _INVALID_HANDLE = 1 << 31, 7, -1
_FAIL_IMMEDIATELY, _EXCLUSIVE, _ERROR_LOCK_VIOLATION = 1, 2, 33


class _Overlapped(ctypes.Structure):
    _fields_ = (("internal", ctypes.c_size_t * 2), ("offset", ctypes.c_uint64), ("event", wintypes.HANDLE))


def _handle(descriptor: int) -> wintypes.HANDLE:
    return wintypes.HANDLE(msvcrt.get_osfhandle(descriptor))


def is_console(descriptor: int) -> bool:
    """`os.isatty` is true of every character device, NUL too. Only a console has a mode."""
    return bool(_kernel32.GetConsoleMode(_handle(descriptor), ctypes.byref(wintypes.DWORD())))


def reopen(descriptor: int) -> int:
    """A descriptor of the same file that shares no lock with the first."""
    handle = _kernel32.ReOpenFile(_handle(descriptor), wintypes.DWORD(_GENERIC_READ), _SHARE_ALL, 0)
    if handle == _INVALID_HANDLE:
        raise ctypes.WinError(ctypes.get_last_error())
    return msvcrt.open_osfhandle(handle, os.O_RDONLY | os.O_NOINHERIT)


def lock_byte(descriptor: int, offset: int, *, exclusive: bool, wait: bool) -> bool:
    """False only if another lock is in the way. A file system may have no locks at all."""
    flags = (_EXCLUSIVE if exclusive else 0) | (0 if wait else _FAIL_IMMEDIATELY)
    locked = _kernel32.LockFileEx(
        _handle(descriptor), flags, 0, 1, 0, ctypes.byref(_Overlapped(offset=offset))
    )
    return bool(locked) or ctypes.get_last_error() != _ERROR_LOCK_VIOLATION


def unlock_byte(descriptor: int, offset: int) -> None:
    _kernel32.UnlockFileEx(_handle(descriptor), 0, 1, 0, ctypes.byref(_Overlapped(offset=offset)))
