"""Input files, and how to know one again under another name."""

import io
import os
import stat
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress

from robustcode.atomic import descriptor
from robustcode.cli.process import is_terminal
from robustcode.cli.shell import WINDOWS

STDIO = "-"  # standard input, or standard output

FileId = tuple[int, int]


class InputFile(io.FileIO):
    """A file or standard input. Unbuffered, so that a read returns as soon as a pipe has something."""

    def __init__(self, path: str) -> None:
        super().__init__(0 if path == STDIO else path, closefd=path != STDIO)
        self.path = path
        self.status = os.fstat(self.fileno())
        self.size = self.status.st_size if stat.S_ISREG(self.status.st_mode) else None
        self.is_named_file = path != STDIO and self.size is not None and descriptor(path) is None
        self.is_terminal = self.size is None and is_terminal(self.fileno())
        self.bytes_read = 0
        self.on_read: Callable[[int], None] | None = None

    def read(self, size: int | None = -1, /) -> bytes:
        data: bytes | None
        if WINDOWS and self.path == STDIO and self.is_terminal:
            # Read as bytes, a console loses what its code page lacks. A character has up to 4 bytes.
            whole = size is None or size < 0
            typed = sys.stdin.read() if whole else sys.stdin.readline(max((size or 0) // 4, 1))
            self.bytes_read += len(data := typed.encode(errors="replace"))
            return data
        # Another program may have left the pipe non-blocking. "Nothing yet" must not be taken for the end.
        while (data := super().read(size)) is None:
            import select

            select.select([self], [], [])
        self.bytes_read += len(data)
        if self.on_read:
            self.on_read(len(data))
        return data

    def is_ready(self, seconds: float) -> bool:
        """Whether a read would return within so many seconds."""
        if self.size is not None:
            return True
        if sys.platform == "win32":
            from robustcode.windows import is_readable

            return is_readable(self.fileno(), seconds)
        import select

        return bool(select.select([self], [], [], seconds)[0])

    def skip(self, size: int) -> None:
        if self.size is not None:
            self.seek(min(size, self.size - self.tell()), os.SEEK_CUR)
        while self.size is None and size and (data := self.read(min(size, 1 << 20))):
            size -= len(data)

    def refuse_terminal(self) -> None:
        if self.is_terminal:
            raise OSError("is a terminal, and compressed bytes are not read from there; name a file")


def input_name(path: str) -> str:
    return "standard input" if path == STDIO else path


def file_id(status: os.stat_result) -> FileId:
    return status.st_dev, status.st_ino


def file_ids(paths: Iterable[str | os.PathLike[str]]) -> frozenset[FileId]:
    """Only of files whose data writing would destroy. A missing file is reported when it is read."""
    found = set()
    for path in paths:
        with suppress(OSError):
            status = os.stat(0 if path == STDIO else path)
            if holds_data(status):
                found.add(file_id(status))
    return frozenset(found)


def holds_data(status: os.stat_result) -> bool:
    return stat.S_ISREG(status.st_mode) or stat.S_ISBLK(status.st_mode)
