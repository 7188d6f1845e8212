"""What a scenario can be made from, and how the command line's SCENARIO arguments name those things."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf
from pathlib import Path

from robustcode.errors import InputError
from robustcode.inputs.csv.cells import Number
from robustcode.inputs.csv.frequencies import read_frequencies
from robustcode.inputs.folders import entries, walk
from robustcode.inputs.text import STDIN, argument_path, is_csv, plain_name


@dataclass(frozen=True)
class Column:
    """One scenario's figures from a frequency file."""

    path: Path
    figures: dict[str, Number]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Limits:
    """What the work ahead can take. Reading is slow, so more than this is refused before it."""

    scenarios: float = inf
    keys: float = inf  # of a frequency file


NO_LIMITS = Limits()
_Figure = float | Fraction
Counts = Mapping[str, _Figure] | Mapping[bytes, _Figure] | Mapping[str | bytes, _Figure]
Rows = Sequence[str | bytes | None]
Source = str | bytes | os.PathLike[str] | Rows | Counts | Column


def find_scenarios(
    arguments: Sequence[str], *, encoding: str | None = None, limits: Limits = NO_LIMITS
) -> dict[str, Source]:
    """Name each file, folder or NAME=PATH. A lone folder gives its entries, and a lone CSV its columns."""
    named = [_split(argument) for argument in arguments]
    if len(named) == 1 and named[0][0] is None:
        path = named[0][1]
        if path.is_dir():
            named = [(None, entry) for entry in entries(path)]
            if not named:
                raise InputError(f"{path} holds no scenarios: the folder is empty, or has only hidden files")
        elif is_csv(path):
            return dict(read_columns(path, encoding, limits, whole=True))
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


def read_columns(path: Path, encoding: str | None, limits: Limits, *, whole: bool) -> dict[str, Column]:
    file = read_frequencies(path, encoding=encoding, max_keys=limits.keys, whole=whole)
    return {
        name: Column(path, dict(zip(file.keys, row, strict=True)), file.notes, file.warnings)
        for name, row in zip(file.names, file.rows, strict=True)
    }


def files_behind(sources: Mapping[str, Source]) -> list[Path]:
    roots = (source.path if isinstance(source, Column) else source for source in sources.values())
    return [entry.path for root in roots if isinstance(root, os.PathLike) for entry in walk(Path(root))]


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
    return _printable(name) or None, path


def _name(path: Path) -> str:
    return _printable(Path(os.path.abspath(path)).name or "/") if path.is_dir() else plain_name(path).stem


def _printable(name: str) -> str:
    return os.fsencode(name).decode(errors="replace")
