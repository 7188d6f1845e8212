"""Arguments and options that several commands share."""

import os
import re
from functools import partial

import click

from robustcode.codec.pipeline import MAX_THREADS
from robustcode.codec.table import BUILTIN_NAMES, Table

# Checked when it is opened, so that one unreadable file does not stop the rest.
PATH = click.Path(readable=False, allow_dash=True)


def load_table(name: str) -> Table:
    """A `.rht`, or `builtin` or `builtin:NAME`."""
    if not is_builtin(name):
        return Table.load(name)
    _, colon, version = name.partition(":")
    if colon and version not in BUILTIN_NAMES:
        raise click.UsageError(
            f"no built-in table is called {version!r}; there is {', '.join(BUILTIN_NAMES)}"
        )
    return Table.builtin(version) if colon else Table.builtin()


def is_builtin(name: str) -> bool:
    return name.partition(":")[0] == "builtin"


def table_files(name: str | None) -> list[str]:
    """The file behind --table, if there is one."""
    return [] if name is None or is_builtin(name) else [name]


def _count_bytes(_: click.Context, __: click.Parameter, size: str | None) -> int | None:
    if size is None:
        return None
    match = re.fullmatch(r"([0-9]{1,20})(?:([KMG])(?:i?B)?)?", size, re.IGNORECASE | re.ASCII)
    if not match:
        raise click.BadParameter(f"{size!r} is not a size: give at least 0 bytes, as in 4096, 64K, 10M or 2G")
    return int(match[1]) << 10 * " KMG".index((match[2] or " ").upper())


def _count_threads(_: click.Context, __: click.Parameter, threads: int) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return threads or min(cores, MAX_THREADS)


files = click.argument("files", metavar="[FILE]...", nargs=-1, type=PATH)
scenarios = click.argument("arguments", metavar="SCENARIO...", nargs=-1, required=True, type=PATH)

output = click.option("-o", "--output", metavar="OUT", type=PATH, help="Write to this file.")
stdout = click.option("-c", "--stdout", is_flag=True, help="Write to standard output.")
force = click.option("-f", "--force", is_flag=True, help="Replace an existing output.")
remove = click.option("--rm", "remove", is_flag=True, help="Remove each input once its output is on disk.")
verbose = click.option("-v", "--verbose", is_flag=True, help="Print each file's sizes.")
threads = click.option(
    "-T",
    "--threads",
    type=click.IntRange(0, MAX_THREADS),
    default=1,
    metavar="N",
    callback=_count_threads,
    help="Use N threads; 0 is one for each core.",
)
max_size = partial(click.option, "--max-size", metavar="BYTES", callback=_count_bytes)
encoding = click.option("--encoding", metavar="NAME", help="The scenarios' encoding, if it is not UTF-8.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
