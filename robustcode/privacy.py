"""Keeping a new file as private as the files that it was made from. A table holds strings of its corpora."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple


class Guard(NamedTuple):
    """A file that not everyone may read, or a folder that not everyone may enter."""

    folder: str | None
    group: int | None  # the one that it lets in, besides its owner


Guards = frozenset[Guard]


def guards_of(files: Iterable[str | os.PathLike[str]]) -> Guards:
    """Those of the files, and of all folders above them. A pipe has none: its mode is not its text's."""
    guards = set()
    for path in {path for file in files if os.path.isfile(file) for path in _up_from(file)}:
        with suppress(OSError):  # such as standard input from a file that is gone
            status = os.stat(path)
            folder = path if stat.S_ISDIR(status.st_mode) else None
            group, others = (stat.S_IXGRP, stat.S_IXOTH) if folder else (stat.S_IRGRP, stat.S_IROTH)
            if not (status.st_mode & group and status.st_mode & others):
                guards.add(Guard(folder, status.st_gid if status.st_mode & group else None))
    return frozenset(guards)


def allowed_mode(file: str, guards: Guards) -> int:
    """The most that the file's mode may allow. A folder that it lies in guards it already."""
    mode = 0o777
    for folder, group in guards:
        if folder is None or folder not in _up_from(file):
            mode &= 0o770 if group == os.stat(file).st_gid else 0o700
    return mode


def keep_private(file: str | bytes | os.PathLike[str] | os.PathLike[bytes], guards: Guards) -> None:
    """Take from a regular file's mode what the guards do not allow."""
    path = os.fsdecode(file)
    mode = os.stat(path).st_mode
    if stat.S_ISREG(mode) and (allowed := mode & allowed_mode(path, guards)) != mode & 0o777:
        os.chmod(path, allowed)


def _up_from(file: str | os.PathLike[str]) -> Iterator[str]:
    path = os.path.realpath(file)
    while path != os.path.dirname(path):
        yield path
        path = os.path.dirname(path)
