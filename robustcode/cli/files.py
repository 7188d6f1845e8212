"""From the FILE arguments to the files that a command works on, and the loop over those."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import click

from robustcode.cli.input import STDIO, input_name
from robustcode.cli.shell import TAR
from robustcode.cli.stderr import EXPECTED_ERRORS, errors_about, note, report_error
from robustcode.codec.frames.fields import MAGIC
from robustcode.inputs.walk import walk

SUFFIX = ".rhc"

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
    return _select([_with_implied_suffix(path) for path in arguments], recursive, has_suffix)


def _with_implied_suffix(path: str) -> str:
    if path != STDIO and not os.path.lexists(path) and os.path.isfile(path + SUFFIX):
        return path + SUFFIX
    return path


def select_plain(arguments: Sequence[str], *, recursive: bool, beside: bool, force: bool) -> Selection:
    """The files to compress. `beside` says that each output is FILE.rhc, and a.rhc.rhc is seldom wanted."""
    named = set(arguments)

    def is_earlier_output(path: str) -> bool:
        if not (beside and has_suffix(path) and os.path.isfile(path)):
            return False
        # `encode -f *` names both a.txt and a.txt.rhc, and means that the second is to be replaced.
        return not force or (path[: -len(SUFFIX)] in named and _starts_a_frame(path))

    wanted = [path for path in arguments if not is_earlier_output(path) or _is_plain(path)]
    if arguments and not wanted:
        return Selection([], complete=True)
    return _select(wanted, recursive, _is_plain)


def _is_plain(path: str) -> bool:
    """Whether the name is not that of a compressed file. If it is, a note says that it is skipped."""
    if has_suffix(path):
        note(f"{path}: skipped, because it already ends in {SUFFIX}; to compress it, name it alone with -f")
    return not has_suffix(path)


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
            paths += _regular_files(argument, wanted, errors.append)
        else:
            paths.append(argument)
    for error in errors:
        report_error(error)
    return Selection(paths, complete=not errors)


def _regular_files(
    folder: str, wanted: Callable[[str], bool], on_error: Callable[[OSError], None]
) -> Iterator[str]:
    for path, kind in walk(folder, on_error=on_error):
        if not wanted(path):
            continue
        if kind == "file":
            yield path
        else:
            note(f"{path}: skipped, because it is {'a link' if kind == 'link' else 'not a regular file'}")
