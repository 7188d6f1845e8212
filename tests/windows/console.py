"""console.py SCREEN.txt KEYS COMMAND...: type the keys, run the command, and save what the console shows."""

import ctypes
import msvcrt
import os
import struct
import subprocess
import sys
from ctypes import byref, wintypes
from pathlib import Path

KEY_EVENT, ENTER, CELLS = 1, 13, 1000

path, keys, *command = sys.argv[1:]
keyboard, screen = (os.open(name, os.O_RDWR) for name in ("CONIN$", "CONOUT$"))
kernel32, count, shown = ctypes.WinDLL("kernel32"), wintypes.DWORD(), ctypes.create_unicode_buffer(CELLS + 1)
for key in keys:
    record = struct.pack("<HxxiHHHHI", KEY_EVENT, True, 1, ENTER * (key == "\r"), 0, ord(key), 0)
    assert kernel32.WriteConsoleInputW(
        wintypes.HANDLE(msvcrt.get_osfhandle(keyboard)), record, 1, byref(count)
    )
subprocess.run(command, stdin=keyboard, stdout=screen, stderr=screen, timeout=60)
handle = wintypes.HANDLE(msvcrt.get_osfhandle(screen))
assert kernel32.ReadConsoleOutputCharacterW(handle, shown, CELLS, 0, byref(count))
Path(path).write_text(shown.value, "utf-8")
