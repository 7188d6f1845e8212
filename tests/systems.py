"""What some tests need, and not every system has. Each skips with its reason."""

import ctypes
import os
import sys
import tempfile
from functools import cache

import pytest

WINDOWS = sys.platform == "win32"
WINE = WINDOWS and hasattr(ctypes.cdll.ntdll, "wine_get_version")


def posix_only(needs):
    return pytest.mark.skipif(WINDOWS, reason=f"needs {needs}, which Windows lacks")


def not_under_wine(reason):
    return pytest.mark.skipif(WINE, reason=f"under Wine 8, {reason}")


windows_only = pytest.mark.skipif(not WINDOWS, reason="needs Windows")


def open_pty():
    return pytest.importorskip("pty", reason="needs a pseudo-terminal").openpty()


@cache
def _has_symlinks():
    """Windows wants a privilege for them. Wine 8 reports success, and makes none."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            os.symlink(folder, link := os.path.join(folder, "link"))
        except OSError:
            return False
        return os.path.islink(link)


def symlink(target, name):
    if not _has_symlinks():
        pytest.skip("needs symbolic links")
    os.symlink(target, name)
