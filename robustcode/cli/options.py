"""Arguments and options that several commands share."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import click

from robustcode import __version__
from robustcode.cli.shell import expand_name, expand_names
from robustcode.cli.stderr import QUIET
from robustcode.codec.messages.coder import backend_name
from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables
from robustcode.codec.tables import BUILTIN_NAMES, NEWEST_BUILTIN
from robustcode.compression.pipeline import MAX_THREADS
from robustcode.errors import Error

# Checked when it is opened, so that one unreadable file does not stop the rest.
PATH = click.Path(readable=False, allow_dash=True)
NEWEST_TABLE = f"builtin:{NEWEST_BUILTIN}"
_UNITS = {"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30}

_FLAGS_OF_SETTINGS = {
    "fit=True": "--fit",
    "embed=False": "--no-embed",
    "lines=True": "--lines",
    'lookup="bst"': "--lookup bst",
}

_Command = TypeVar("_Command", bound=Callable[..., Any])


def load_table(name: str) -> Table:
    """A `.rht`, or `builtin:NAME`."""
    if not is_builtin(name):
        return Table.load(name)
    _, _, version = name.partition(":")
    if version in BUILTIN_NAMES:
        return Table.builtin(version)
    known = " or ".join(f"builtin:{each}" for each in BUILTIN_NAMES)
    if version:
        raise click.UsageError(f"no built-in table is called {version!r}; give {known}")
    raise click.UsageError(
        f"name the built-in table: {known}. "
        f"Messages that were written with plain 'builtin' need builtin:v1. For new ones, use {NEWEST_TABLE}"
    )


def load_tables(names: Sequence[str]) -> Tables | None:
    """Those of a --table that may be repeated."""
    return Tables(map(load_table, names)) if names else None


def only_table(names: Sequence[str]) -> str | None:
    """For `encode`, which shares its --table with the readers when no command is named."""
    if len(set(names)) > 1:
        raise click.UsageError("--table is given twice; reading takes several tables, but writing takes one")
    return names[0] if names else None


def is_builtin(name: str) -> bool:
    return name.partition(":")[0] == "builtin"


def table_files(*names: str | None) -> list[str]:
    """The files behind --table."""
    return [name for name in names if name is not None and not is_builtin(name)]


def only_one(**flags: bool) -> None:
    if sum(flags.values()) > 1:
        *others, last = (f"--{name}" for name in flags)
        raise click.UsageError(f"give only one of {', '.join(others)} and {last}")


@contextmanager
def misuse() -> Iterator[None]:
    """The library checks its options. Its complaint is shown with the names of the flags."""
    try:
        yield
    except Error:  # an InputError is a ValueError too, but it is about the data
        raise
    except ValueError as error:
        flags = {each.name: each.opts[-1] for each in click.get_current_context().command.params}
        message = str(error)
        for setting, flag in _FLAGS_OF_SETTINGS.items():
            message = message.replace(setting, flag)
        name, _, rest = message.partition(" ")  # a parameter that the complaint starts with
        raise click.UsageError(f"{flags.get(name, name)} {rest}") from None


@contextmanager
def checking_languages() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--languages") from None


def _parse_languages(_: click.Context, __: click.Parameter, lists: tuple[str, ...]) -> list[str] | None:
    return [name.strip() for names in lists for name in names.split(",")] or None


def _parse_size(_: click.Context, __: click.Parameter, size: str | None) -> int | None:
    if size is None:
        return None
    match = re.fullmatch(r"([0-9]{1,20})(?:([KMG])(?:i?B)?)?", size, re.IGNORECASE | re.ASCII)
    if not match:
        raise click.BadParameter(f"{size!r} is not a size. Give at least 0 bytes, such as 4096, 64K or 2G")
    number, unit = match.groups("")
    return int(number) * _UNITS[unit.upper()]


def _parse_gap(context: click.Context, parameter: click.Parameter, gap: str | None) -> float | None:
    if gap is None:
        return None
    number: float = click.FLOAT(gap.removesuffix("%"), parameter, context)
    return number / 100 if gap.endswith("%") else number


def check_stopping(time_limit: float | None, gap: float | None, method: str) -> None:
    """As the library will, but before any scenario is read."""
    from robustcode.trees.milp import Stopping

    with misuse():
        Stopping(time_limit, gap).check(method)


def _remember_quiet(context: click.Context, _: click.Parameter, verbose: bool | None) -> bool:
    """-v and -q are one option, so that the last one counts. With neither it is None."""
    context.meta[QUIET] = verbose is False
    return bool(verbose)


def _show_version(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not context.resilient_parsing:
        click.echo(f"robustcode {__version__} ({backend_name()} backend)")
        context.exit()


def choice(*names: str, among: Sequence[str], help: str) -> Callable[[_Command], _Command]:
    """An option whose default is its first choice."""
    return click.option(*names, type=click.Choice(among), default=among[0], show_default=True, help=help)


def levels(command: Callable[..., Any]) -> Callable[..., Any]:
    """-1 to -9. The last one counts."""
    long_flags = {1: ["--fast"], 9: ["--best"]}
    helps = {
        1: "Compress faster. -2 to -8 lie between; -6 is the default.",
        9: "Compress best. It decodes as slowly as it encodes.",
    }
    for level in range(9, 0, -1):
        flags = [f"-{level}", *long_flags.get(level, [])]
        option = click.option(
            *flags, "level", flag_value=level, type=int, help=helps.get(level), hidden=level not in helps
        )
        command = option(command)
    return command


file = partial(click.argument, "file", type=PATH, callback=expand_name)
paths = partial(click.argument, nargs=-1, type=PATH, callback=expand_names)
files = paths("files", metavar="[FILE]...")
scenarios = paths("arguments", metavar="SCENARIO...", required=True)

output = click.option("-o", "--output", metavar="OUT", type=PATH, help="Write to this file.")
_flag = partial(click.option, is_flag=True)
stdout = _flag("-c", "--stdout", help="Write to standard output.")
force = _flag("-f", "--force", help="Replace an existing output.")
keep = _flag("-k", "--keep", help="Keep the input files. This is the default.")
remove = _flag("--rm", "remove", help="Remove each input when its output is on the disk.")
recursive = _flag("-r", "--recursive", help="Take the files in each folder and its subfolders.")
verbosity = partial(click.option, "-v/-q", "--verbose/--quiet", default=None, callback=_remember_quiet)
verbose = verbosity(help="Print each file's sizes, or print errors only.")
version = _flag("-V", "--version", is_eager=True, expose_value=False, callback=_show_version)
threads = click.option(
    "-T",
    "--threads",
    type=click.IntRange(0, MAX_THREADS),
    default=0,
    metavar="N",
    help="Use N cores. The default, 0, uses all, within 2 GiB and a quarter of the memory.",
)
languages = partial(click.option, "--languages", metavar="de,en", multiple=True, callback=_parse_languages)
size = partial(click.option, metavar="BYTES", callback=_parse_size)
max_size = partial(size, "--max-size")
table = partial(click.option, "--table", "table_name", metavar="T.rht", type=PATH)
tables = partial(click.option, "--table", "table_names", metavar="T.rht", type=PATH, multiple=True)
frame_table = tables(help="The table of a file that was made with --no-embed. Repeat it for several.")
alphabet = click.option(
    "--alphabet",
    type=click.Choice(["tokens", "chars", "bytes"]),
    help="What gets a codeword in training. By default tokens, such as words; with counts, their keys.",
)
metric = choice("--metric", among=["regret", "ratio", "cost"], help="What to minimise in the worst scenario.")
time_limit = partial(click.option, "--time-limit", type=float, metavar="SECONDS")
gap = click.option(
    "--gap", metavar="SHARE", callback=_parse_gap, help="Stop milp this close to its bound: 0.5% or 0.005."
)
encoding = click.option("--encoding", metavar="NAME", help="The encoding of each SCENARIO, if not UTF-8.")
as_json = _flag("--json", "as_json", help="Print JSON.")
as_csv = _flag("--csv", "as_csv", help="Print CSV, with one row for each scenario.")


def conversion(command: Callable[..., Any]) -> Callable[..., Any]:
    return files(output(stdout(force(keep(remove(recursive(command)))))))
