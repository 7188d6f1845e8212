"""What encode and decode do with each of their files, apart from the coding."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import click

from robustcode.cli.messages import FAULTS, blame, complain, say
from robustcode.cli.output import Target, check_target, writing
from robustcode.cli.progress import Bar
from robustcode.cli.source import STANDARD, Identity, Source, identities, identity, input_name

SUFFIX = ".rhc"

Convert = Callable[[Source], Iterator[bytes]]


def for_each(files: Sequence[str], work: Callable[[str], None]) -> None:
    """One failure does not stop the rest, but makes the exit status 1."""
    failed = False
    for path in files or [STANDARD]:
        try:
            with blame(input_name(path)):
                work(path)
        except FAULTS as fault:
            complain(fault)
            failed = True
    if failed:
        raise click.exceptions.Exit(1)


@dataclass(frozen=True)
class Batch:
    files: Sequence[str]
    output: str | None
    stdout: bool
    force: bool
    remove: bool
    verbose: bool
    compressing: bool

    def __post_init__(self) -> None:
        if self.output is not None and self.stdout:
            raise click.UsageError("give -o or -c, not both")
        if self.output not in (None, STANDARD) and len(self.files) > 1:
            raise click.UsageError("-o takes one input; -c joins several")
        if self.remove and (self.stdout or self.output == STANDARD):
            raise click.UsageError("--rm needs an output file: what goes to standard output may yet be lost")

    def run(
        self, convert: Convert, *, tables: Sequence[str], corpora: Iterable[os.PathLike[str]] = ()
    ) -> None:
        """No output replaces any of the files, the `tables` or the `corpora`, and --rm spares the tables."""
        inputs = identities([*(self.files or [STANDARD]), *tables, *corpora])
        spared = identities(tables)
        for_each(self.files, lambda path: self._transfer(path, convert, inputs, spared))

    def _transfer(
        self, path: str, convert: Convert, inputs: frozenset[Identity], spared: frozenset[Identity]
    ) -> None:
        if self.compressing and path != STANDARD and os.path.isdir(path):
            raise OSError("is a folder; pack it with: tar -I robustcode -cf OUT.tar.rhc FOLDER")
        with Source(path) as source:
            target = check_target(self._output_for(path, source), inputs, force=self.force)
            if self.remove:
                _check_removable(source, target, spared)
            like = source.status if source.is_named_file else None
            # A bar would garble what is being typed, and text that may be on its way to a pager.
            screen_is_free = (self.compressing or target.is_file) and not source.isatty()
            bar = Bar(input_name(path), source.size, wanted=screen_is_free)
            with writing(target, compressed=self.compressing, like=like, durable=self.remove) as sink, bar:
                source.progress = bar.advance
                with blame(input_name(path)):
                    for piece in convert(source):
                        sink.write(piece)
        if self.remove:
            _remove_unless_changed(path, source.status)
        if self.verbose:
            read, written = source.bytes_read, sink.bytes_written
            share = f" ({written / read:.1%})" if read and self.compressing else ""
            say(f"{input_name(path)}: {read:,} bytes -> {target.name}: {written:,} bytes{share}")

    def _output_for(self, path: str, source: Source) -> str:
        if self.output is not None:
            return self.output
        if self.stdout or path == STANDARD:
            return STANDARD
        if not source.is_named_file:
            raise OSError("is not a regular file; name the output with -o, or use -c")
        if self.compressing:
            return path + SUFFIX
        stem, suffix = os.path.splitext(path)
        if suffix.lower() != SUFFIX:
            raise OSError(f"has no {SUFFIX} suffix to drop; name the output with -o, or use -c")
        return os.path.join(os.curdir, stem) if stem == STANDARD else stem


def _check_removable(source: Source, target: Target, spared: frozenset[Identity]) -> None:
    if not (source.is_named_file and target.is_file):
        raise OSError("--rm needs a regular file as input, and one as output")
    if identity(source.status) in spared:
        raise OSError("is also the table, which --rm will not remove")


def _remove_unless_changed(path: str, before: os.stat_result) -> None:
    now = os.stat(path)
    if (identity(now), now.st_size, now.st_mtime_ns) != (
        identity(before),
        before.st_size,
        before.st_mtime_ns,
    ):
        raise OSError("changed while it was read, so it is not removed")
    os.remove(path)
