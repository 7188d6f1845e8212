"""Input files, and how to know one again under another name."""

import io
import os
import stat
from collections.abc import Callable, Iterable

STANDARD = "-"  # standard input, or standard output

Identity = tuple[int, int]


class Source(io.FileIO):
    """A file or standard input. Unbuffered, so that a read returns as soon as a pipe has something."""

    def __init__(self, path: str) -> None:
        super().__init__(0 if path == STANDARD else path, closefd=path != STANDARD)
        self.status = os.fstat(self.fileno())
        self.size = self.status.st_size if stat.S_ISREG(self.status.st_mode) else None
        self.is_named_file = path != STANDARD and self.size is not None and descriptor(path) is None
        self.bytes_read = 0
        self.progress: Callable[[int], None] | None = None

    def read(self, size: int | None = -1, /) -> bytes:
        data: bytes | None
        # Another program may have left the pipe non-blocking. "Nothing yet" must not pass for the end.
        while (data := super().read(size)) is None:
            import select

            select.select([self], [], [])
        self.bytes_read += len(data)
        if self.progress:
            self.progress(len(data))
        return data

    def refuse_terminal(self) -> None:
        if self.isatty():
            raise OSError("is a terminal, where nobody types compressed bytes; name a file")


def input_name(path: str) -> str:
    return "standard input" if path == STANDARD else path


def descriptor(path: str) -> int | None:
    """The open file that /dev/stdout, /dev/fd/3 or a link to one stands for."""
    for _ in range(40):  # as many links as the kernel follows
        folder, name = os.path.split(path)
        if name.isdecimal() and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def identity(status: os.stat_result) -> Identity:
    return status.st_dev, status.st_ino


def identities(paths: Iterable[str | os.PathLike[str]]) -> frozenset[Identity]:
    """Of the paths that hold data which writing would destroy. A missing one is reported when it is read."""
    found = set()
    for path in paths:
        try:
            status = os.stat(0 if path == STANDARD else path)
        except OSError:
            continue
        if holds_data(status):
            found.add(identity(status))
    return frozenset(found)


def holds_data(status: os.stat_result) -> bool:
    return stat.S_ISREG(status.st_mode) or stat.S_ISBLK(status.st_mode)
