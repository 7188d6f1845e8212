"""From the FILE arguments to the files that a command works on, and the loop over those."""

import os
import stat
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import click

from robustcode.atomic import TEMPORARY_PREFIX, TEMPORARY_SUFFIX
from robustcode.cli.input import STDIO, input_name
from robustcode.cli.shell import TAR
from robustcode.cli.stderr import EXPECTED_ERRORS, errors_about, note, report_error
from robustcode.codec.frames.fields import MAGIC

SUFFIX = ".rhc"
_NAME_SURROGATE = 1 << 29  # in a reparse tag of Windows: the entry stands for another one

T = TypeVar("T")


@dataclass(frozen=True)
class Selection:
    paths: list[str]
    complete: bool  # false if a folder could not be read

    def map(self, work: Callable[[str], T]) -> Iterator[tuple[str, T]]:
        """Each path with its result. A failure does not stop the rest, but makes the exit status 1."""
        failed = not self.complete
        for path in self.paths:
            try:
                with errors_about(input_name(path)):
                    if path != STDIO and os.path.isdir(path):
                        raise OSError(f"is a folder; use -r for each file in it, or {TAR} for an archive")
                    result = work(path)
            except click.UsageError:
                raise
            except EXPECTED_ERRORS as error:
                report_error(error)
                failed = True
            else:
                yield path, result
        if failed:
            raise click.exceptions.Exit(1)


def has_suffix(path: str) -> bool:
    return path.lower().endswith(SUFFIX)


def may_exist(argument: str) -> bool:
    """Whether an argument that looks like a command can be a FILE argument."""
    return os.path.lexists(argument) or os.path.lexists(argument + SUFFIX)


def select_compressed(arguments: Sequence[str], *, recursive: bool) -> Selection:
    """The files to read frames from. As with gzip, FILE stands for FILE.rhc if only that exists."""
    named = [
        path + SUFFIX
        if path != STDIO and not os.path.lexists(path) and os.path.isfile(path + SUFFIX)
        else path
        for path in arguments
    ]
    return _select(named, recursive, has_suffix)


def select_plain(arguments: Sequence[str], *, recursive: bool, beside: bool, force: bool) -> Selection:
    """The files to compress. `beside` says that each output is FILE.rhc, and a.rhc.rhc is seldom wanted."""
    named = set(arguments)

    def is_earlier_output(path: str) -> bool:
        if not (beside and has_suffix(path) and os.path.isfile(path)):
            return False
        # `encode -f *` names both a.txt and a.txt.rhc, and means that the second is to be replaced.
        return not force or (path[: -len(SUFFIX)] in named and _starts_a_frame(path))

    def skip(path: str) -> bool:
        note(f"{path}: skipped, because it already ends in {SUFFIX}; to compress it, name it alone with -f")
        return False

    wanted = [path for path in arguments if not is_earlier_output(path) or skip(path)]
    if arguments and not wanted:
        return Selection([], complete=True)
    return _select(wanted, recursive, lambda path: not has_suffix(path) or skip(path))


def _starts_a_frame(path: str) -> bool:
    try:
        with open(path, "rb") as file:
            return file.read(len(MAGIC)) == MAGIC
    except OSError:  # reported when the file's turn comes
        return False


def _select(arguments: Sequence[str], recursive: bool, wanted: Callable[[str], bool]) -> Selection:
    """All folders are listed before anything is written, so that no output is taken for an input."""
    paths: list[str] = []
    errors: list[OSError] = []
    for argument in arguments or [STDIO]:
        if recursive and argument != STDIO and os.path.isdir(argument):
            paths += _walk(argument, wanted, errors.append)
        else:
            paths.append(argument)
    for error in errors:
        report_error(error)
    return Selection(paths, complete=not errors)


def _walk(top: str, wanted: Callable[[str], bool], on_error: Callable[[OSError], None]) -> Iterator[str]:
    """Regular files only. A link may lead out of the folder, and a pipe may never end."""
    stack = [top]  # before Python 3.12 os.walk calls itself, and folders can nest deeper than calls
    while stack:
        folder, subfolders = stack.pop(), []
        try:
            with os.scandir(folder) as entries:
                names = sorted(entry.name for entry in entries)
        except OSError as error:
            on_error(error)
            continue
        for name in names:
            path = os.path.join(folder, name)
            try:
                mode = _mode(os.lstat(path))
            except OSError as error:
                on_error(error)
                continue
            temporary = name.startswith(TEMPORARY_PREFIX) and name.endswith(TEMPORARY_SUFFIX)
            if stat.S_ISDIR(mode):
                subfolders.append(path)
            elif temporary or not wanted(path):
                continue
            elif stat.S_ISREG(mode):
                yield path
            else:
                kind = "a link" if stat.S_ISLNK(mode) else "not a regular file"
                note(f"{path}: skipped, because it is {kind}")
        stack += reversed(subfolders)


def _mode(status: os.stat_result) -> int:
    """A junction is a link, though Python calls it a folder."""
    return stat.S_IFLNK if getattr(status, "st_reparse_tag", 0) & _NAME_SURROGATE else status.st_mode
