"""The C library in a process of its own, behind the methods of a `Table`."""

import struct
import subprocess
import zlib
from enum import IntEnum

from robustcode.codec.rht.image import write_image
from robustcode.codec.table import contents_of
from tests.codec.generators import ROOT

SOURCE = ROOT / "c" / "robustcode.c"
WARNINGS = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion", "-Wcast-qual", "-Wvla", "-Werror"]
OPENING, SYMBOL, CLOSING = range(3)


class Failure(IntEnum):
    IMAGE = -1
    VERSION = -2
    MESSAGE = -3
    MISSING_CODE = -4
    CAPACITY = -5
    ID = -6


def with_checksum(image):
    """The image with the checksum that a forger would give it."""
    return bytes(image[:-4]) + zlib.crc32(image[:-4]).to_bytes(4, "little")


class Device:
    """Each method returns bytes or a `Failure`. A sanitizer's report goes to the test's standard error."""

    def __init__(self, command):
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def open(self, image, shift=1):
        """Gives the table's hash."""
        return self._result(b"O", shift, image)

    def load(self, table, codes=None, shift=1):
        assert self.open(write_image(contents_of(table), codes), shift) == bytes.fromhex(table.hash)

    def encode(self, text, capacity=None):
        return self._result(b"E", len(text) + 2 if capacity is None else capacity, text)

    def decode(self, message, capacity=None):
        return self._result(b"D", 128 * len(message) if capacity is None else capacity, message)

    def trace(self, message):
        """Each step as (kind, code, bits, end)."""
        _, lines = self._ask(b"T", 128 * len(message), message)
        return [tuple(map(int, line.split())) for line in lines.splitlines()]

    def _result(self, request, number, data):
        result, answer = self._ask(request, number, data)
        return Failure(result) if result < 0 else answer

    def _ask(self, request, number, data):
        self.process.stdin.write(request + struct.pack("<2I", number, len(data)) + data)
        self.process.stdin.flush()
        head = self.process.stdout.read(8)
        assert len(head) == 8, f"the C library died on {request} {bytes(data[:200])}"
        result, size = struct.unpack("<iI", head)
        return result, self.process.stdout.read(size)
