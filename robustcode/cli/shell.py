"""What a POSIX shell does for a program, and the shells of Windows do not."""

import os
import re
import sys

import click

WINDOWS = os.name == "nt"
# Only GNU tar has -I for this. The tar of macOS and Windows takes it for a list of files.
TAR = "tar -I robustcode" if sys.platform == "linux" else "tar --use-compress-program robustcode"


def quote(argument: str) -> str:
    """For a command that the user may paste. cmd knows only double quotes."""
    import shlex

    if not WINDOWS:
        return shlex.quote(argument)
    return argument if re.fullmatch(r"[\w.:/\\-]+", argument) else f'"{argument}"'


def expand_names(_: click.Context, __: click.Parameter, names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(match for name in names for match in _matches(name))


def expand_name(_: click.Context, __: click.Parameter, name: str) -> str:
    first, *others = _matches(name)
    if others:
        raise click.UsageError(f"{name} stands for {len(others) + 1} files, and this command takes one")
    return first


def _matches(name: str) -> list[str]:
    """Only * and ? are wildcards, since no file on Windows has them in its name. It may well have [ or $."""
    if not (WINDOWS and re.search("[*?]", name)):
        return [name]
    from glob import glob

    found = sorted(glob(name.replace("[", "[[]")))
    return [os.path.join(os.curdir, path) if path == "-" else path for path in found] or [name]
