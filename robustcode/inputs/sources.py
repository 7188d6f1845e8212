"""What a scenario can be made from, and how the command line's SCENARIO arguments name those things."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from io import IOBase
from math import inf
from pathlib import Path
from typing import Any

from robustcode.errors import InputError, LimitError
from robustcode.inputs.csv.figures import Number
from robustcode.inputs.csv.frequencies import read_frequencies
from robustcode.inputs.folders import entries, is_compressed_copy, is_special, is_visible
from robustcode.inputs.text import STDIN, argument_path, is_csv, plain_name, printable
from robustcode.lines.sequence import Lines, names_of


@dataclass(frozen=True)
class Column:
    """One scenario's figures from a frequency file."""

    path: Path
    figures: dict[str, Number]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Limits:
    """What the work ahead can take. More than this is refused before that work starts."""

    scenarios: float = inf
    keys: float = inf  # of a frequency file

    def check_keys(self, path: Path, keys: int) -> None:
        if keys > self.keys:
            raise LimitError(f"{path} has {keys:,} keys; the limit is {self.keys:,}")


NO_LIMITS = Limits()
_Figure = float | Fraction
Counts = Mapping[str, _Figure] | Mapping[bytes, _Figure] | Mapping[str | bytes, _Figure]
# An iterable holds rows. Arrow's scalars and the gaps of pandas have no type that could be named here.
Source = str | bytes | os.PathLike[str] | Iterable[Any] | Counts | Column


def find_scenarios(arguments: Sequence[str], *, encoding: str | None = None) -> dict[str, Source]:
    """Name each file, folder or NAME=PATH. A lone folder gives its entries, and a lone CSV its columns."""
    named = [_split(argument) for argument in arguments]
    if len(named) == 1 and named[0][0] is None:
        path = named[0][1]
        if path.is_dir():
            named = [(None, entry) for entry in _scenarios_in(path)]
        elif is_csv(path):
            with reading_as_counts(path):
                return dict(read_columns(path, encoding))
    paths: dict[str, Path] = {}
    for name, path in named:
        name = name or _name(path)
        if name in paths:
            raise InputError(
                f"two scenarios are named {name!r}: {paths[name]} and {path}; tell them apart with NAME=PATH"
            )
        if path == STDIN and STDIN in paths.values():
            raise InputError("standard input can be only one scenario")
        paths[name] = path
    return dict(paths)


@contextmanager
def reading_as_counts(path: Path) -> Iterator[None]:
    """Add to an error what its real cause may be: the file was meant as text."""
    try:
        yield
    except (InputError, LimitError) as error:
        if is_csv(path):
            cure = f"A .csv is read as counts; to read it as text, rename it to {plain_name(path).stem}.txt"
        else:
            cure = f"The file is read as counts; to read it as text, give it as NAME={path}"
        raise type(error)(f"{error}. {cure}") from None


def read_columns(path: Path, encoding: str | None) -> dict[str, Column]:
    file = read_frequencies(path, encoding=encoding)
    return {
        name: Column(path, dict(zip(file.keys, row, strict=True)), file.notes)
        for name, row in zip(file.names, file.rows, strict=True)
    }


def files_behind(sources: Mapping[str, Source]) -> list[Path]:
    roots = (source.path if isinstance(source, Column) else source for source in sources.values())
    return [
        entry.path for root in roots if isinstance(root, os.PathLike) for entry in entries(Path(root), {})
    ]


def open_files(sources: Mapping[str, Source]) -> Iterator[str]:
    """The names of those files that are read through a file object or a `Lines`."""
    for source in sources.values():
        if isinstance(source, Lines):
            yield from names_of(source)
        elif isinstance(source, IOBase) and isinstance(
            name := getattr(source, "name", None), str | os.PathLike
        ):
            yield os.fspath(name)


def _scenarios_in(folder: Path) -> list[Path]:
    paths = [folder / name for name in sorted(os.listdir(folder)) if is_visible(name)]
    if not paths:
        raise InputError(f"{folder} holds no scenarios: the folder is empty, or has only hidden files")
    if special := next(filter(is_special, paths), None):
        raise InputError(f"{special} is not a regular file; remove it, or name each scenario")
    return [path for path in paths if not is_compressed_copy(path)]


def _split(argument: str) -> tuple[str | None, Path]:
    """A file that exists wins over NAME=PATH, so that a folder such as lang=en needs no escaping."""
    name, equals, location = argument.partition("=")
    if not equals or os.path.exists(argument):
        name, location = "", argument
    elif not name or not location:
        raise InputError(f"{argument!r} is neither a file nor NAME=PATH")
    if not os.path.exists(location):
        location = os.path.expanduser(location)  # not every shell expands NAME=~/file
    path = argument_path(location)
    if path != STDIN and not os.path.exists(location):
        raise InputError(f"{location}: no such file or folder")
    return printable(name) or None, path


def _name(path: Path) -> str:
    if path.is_dir():
        return printable(Path(os.path.abspath(path)).name or "/")
    return plain_name(path).stem
