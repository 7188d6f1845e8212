"""What encode and decode do with each of their files, apart from the coding."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple, TypeVar

import click

from robustcode import atomic
from robustcode.cli.files import SUFFIX, select_compressed, select_plain
from robustcode.cli.input import STDIO, FileId, InputFile, file_id, file_ids, input_name
from robustcode.cli.output import OutputFile, Target, check_target, open_output
from robustcode.cli.progress import ProgressBar
from robustcode.cli.stderr import errors_about
from robustcode.privacy import Guards

T = TypeVar("T")


class Outcome(NamedTuple):
    """One file, once its output is whole."""

    input_name: str
    bytes_read: int
    output_name: str
    bytes_written: int

    def __str__(self) -> str:
        read = f"{self.input_name}: {self.bytes_read:,} bytes"
        return f"{read} -> {self.output_name}: {self.bytes_written:,} bytes"


@dataclass(frozen=True)
class Conversion:
    files: Sequence[str]
    output: str | None
    stdout: bool
    force: bool
    compressing: bool
    keep: bool = False
    remove: bool = False
    recursive: bool = False

    def __post_init__(self) -> None:
        if self.output is not None and self.stdout:
            raise click.UsageError("give -o or -c, not both")
        several = len(self.files) > 1 or (self.recursive and any(map(os.path.isdir, self.files)))
        if self.output not in (None, STDIO) and several:
            raise click.UsageError("-o takes one input file; -c joins several")
        if self.removes and self.joins:
            raise click.UsageError(
                "--rm needs an output file: what goes to standard output may still be lost"
            )

    @property
    def removes(self) -> bool:
        return self.remove and not self.keep

    @property
    def joins(self) -> bool:
        """Whether all inputs go to standard output."""
        return self.stdout or self.output == STDIO

    def prints(self, path: str) -> bool:
        """Whether this input goes to standard output."""
        return self.joins or (self.output is None and path == STDIO)

    def run(
        self,
        convert: Callable[[InputFile, OutputFile, int], T],
        report: Callable[[Outcome, T], None],
        threads: int,
        *,
        tables: Sequence[str],
        corpora: Iterable[os.PathLike[str]] = (),
        guards: Guards = frozenset(),
        shared: bool = True,
    ) -> None:
        """Convert each file. No output replaces a file, a table or a corpus, and --rm spares the tables.

        `convert` is told how many threads it may use, and `report` gets its result. If the files are
        `shared`, workers may call both.
        """
        if self.compressing:
            beside = self.output is None and not self.stdout
            selection = select_plain(self.files, recursive=self.recursive, beside=beside, force=self.force)
        else:
            selection = select_compressed(self.files, recursive=self.recursive)
        inputs, spared = selection.ids() | file_ids([*tables, *corpora]), file_ids(tables)

        def convert_file(path: str, threads: int) -> None:
            with InputFile(path) as source:
                output = self._output_for(path, source)
                target = check_target(output, inputs, force=self.force, typed=self.output is not None)
                if self.removes:
                    _check_removable(source, target, spared, force=self.force)
                like = source.status if source.is_named_file else None
                # A bar would mix with what is being typed, and with text that may be on its way to a pager.
                screen_is_free = (self.compressing or target.is_file) and not source.is_terminal
                with (
                    open_output(
                        target, compressed=self.compressing, like=like, durable=self.removes, guards=guards
                    ) as file,
                    ProgressBar(input_name(path), source.size, wanted=screen_is_free) as bar,
                    errors_about(input_name(path)),
                ):
                    source.on_read = bar.advance
                    result = convert(source, file, threads)
            if self.removes:
                _remove_unless_changed(path, source.status)
            report(Outcome(input_name(path), source.bytes_read, target.name, file.bytes_written), result)

        selection.run(convert_file, threads, prints=self.joins, shared=shared)

    def _output_for(self, path: str, source: InputFile) -> str:
        if self.prints(path):
            return STDIO
        if self.output is not None:
            return self.output
        if not source.is_named_file:
            raise OSError("is not a regular file; name the output with -o, or use -c")
        if self.compressing:
            return path + SUFFIX
        stem, suffix = os.path.splitext(path)
        if suffix.lower() != SUFFIX:
            raise OSError(f"has no {SUFFIX} suffix to drop; name the output with -o, or use -c")
        return os.path.join(os.curdir, stem) if stem == STDIO else stem


def _check_removable(source: InputFile, target: Target, spared: frozenset[FileId], *, force: bool) -> None:
    if not (source.is_named_file and target.is_file):
        raise OSError("--rm needs a regular file as input, and one as output")
    if file_id(source.status) in spared:
        raise OSError("is also the table, which --rm will not remove")
    # The data would stay under its other name, so no space is saved.
    if not force and os.path.islink(source.path):
        raise OSError("is a symbolic link, which --rm removes only with -f")
    if not force and source.status.st_nlink > 1:
        raise OSError("has other hard links, so --rm removes it only with -f")


def _remove_unless_changed(path: str, before: os.stat_result) -> None:
    version = attrgetter("st_dev", "st_ino", "st_size", "st_mtime_ns")
    if version(os.stat(path)) != version(before):
        raise OSError("changed while it was read, so it is not removed")
    atomic.remove(path)
