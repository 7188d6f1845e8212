"""From the FILE arguments to the files that a command works on, and the loop over those."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import groupby
from typing import TypeVar

import click

from robustcode.atomic import regular_file
from robustcode.cli.input import STDIO, FileId, file_id, file_ids, input_name
from robustcode.cli.process import handling_signals
from robustcode.cli.shell import TAR
from robustcode.cli.stderr import EXPECTED_ERRORS, errors_about, note, repeat_warnings, report_error
from robustcode.codec.frames.fields import MAGIC
from robustcode.inputs.walk import walk

SUFFIX = ".rhc"
# A file of up to this size has too few jobs or batches to keep threads busy.
_SMALL_BYTES = 4 << 20

T = TypeVar("T")


@dataclass(frozen=True)
class Selection:
    paths: list[str]
    complete: bool  # false if a folder could not be read

    @cached_property
    def _regular(self) -> list[os.stat_result | None]:
        """The status of each path that is itself a regular file, before anything is written."""
        return [None if path == STDIO else regular_file(path) for path in self.paths]

    def ids(self) -> frozenset[FileId]:
        others = (path for path, status in zip(self.paths, self._regular, strict=True) if not status)
        return file_ids(others).union(map(file_id, filter(None, self._regular)))

    def map(self, work: Callable[[str], T]) -> Iterator[tuple[str, T]]:
        """Each path with its result. A failure does not stop the rest, but makes the exit status 1."""
        repeat_warnings()
        failed = not self.complete
        for path in self.paths:
            results = _attempt(path, partial(work, path))
            failed |= not results
            yield from ((path, result) for result in results)
        if failed:
            raise click.exceptions.Exit(1)

    def run(
        self, work: Callable[[str, int], None], threads: int, *, prints: bool, shared: bool = True
    ) -> None:
        """The same, on several cores. `work` gets a path and the threads that it may use.

        If the files are `shared`, workers do those that cannot affect each other. `prints` is for -c.
        """

        def attempt(path: str, threads: int) -> bool:
            return bool(_attempt(path, partial(work, path, threads)))

        repeat_warnings()
        sizes = self._sizes_to_share(threads, prints) if shared else [None] * len(self.paths)
        successes = [self.complete]
        with handling_signals() if len(self.paths) > 1 and not prints else nullcontext():
            for is_alone, run in groupby(zip(self.paths, sizes, strict=True), lambda file: file[1] is None):
                if is_alone:
                    successes += [attempt(path, threads) for path, _ in run]
                else:
                    from robustcode.cli.workers import File, share

                    files = [File(path, size or 0) for path, size in run]
                    successes += share(files, attempt, threads, prints=prints)
        if not all(successes):
            raise click.exceptions.Exit(1)

    def _sizes_to_share(self, threads: int, prints: bool) -> list[int | None]:
        """None for a file that is done alone: after all before it, and before all after it."""
        if threads == 1 or len(self.paths) == 1:
            return [None] * len(self.paths)
        seen: set[FileId] = set()
        sizes = list(map(partial(_size_if_independent, set(self.paths), seen), self.paths, self._regular))
        # A larger file would keep the other workers waiting.
        most = _SMALL_BYTES if prints else max(_SMALL_BYTES, sum(filter(None, sizes)) // threads)
        return [None if size is None or size > most else size for size in sizes]


def _size_if_independent(
    named: set[str], seen: set[FileId], path: str, status: os.stat_result | None
) -> int | None:
    """Of a regular file that is named for the first time, and that shares no output with another one."""
    # a.RHC has the same output as a.rhc. And a.rhc is the output of a.rhc.rhc, or of a.
    stem = path.removesuffix(SUFFIX)
    if not status or file_id(status) in seen or has_suffix(stem) or (stem != path and stem in named):
        return None
    seen.add(file_id(status))
    return status.st_size


def _attempt(path: str, work: Callable[[], T]) -> list[T]:
    """The result; or nothing, after an error has been reported."""
    try:
        with errors_about(input_name(path)):
            try:
                return [work()]
            except OSError:  # for a folder, it depends on the system
                if path != STDIO and os.path.isdir(path):
                    advice = f"use -r for each file in it, or {TAR} for an archive"
                    raise OSError(f"is a folder; {advice}") from None
                raise
    except click.UsageError:
        raise
    except EXPECTED_ERRORS as error:
        report_error(error)
        return []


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
    # In a folder they get no note. After an interrupted run there are thousands, which would hide the errors.
    return _select(wanted, recursive, lambda path: not has_suffix(path))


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
