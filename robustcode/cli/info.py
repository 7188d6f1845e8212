"""robustcode info"""

import io
import json
from dataclasses import asdict

import click

from robustcode.cli import options
from robustcode.cli.messages import blame
from robustcode.cli.source import STANDARD, Source, input_name


@click.command(short_help="Show what a .rhc or a .rht holds.")
@click.argument("file", default=STANDARD, type=options.PATH)
@options.as_json
def info(file: str, as_json: bool) -> None:
    """Show a compressed file's sizes and tables, or a table's codes and their languages.

    FILE may be `builtin`. No block is decoded, so this is quick and needs no table; `test` finds damage.

    \b
    Examples:
      robustcode info notes.txt.rhc
      robustcode info builtin --json
    """
    from robustcode.analysis.info import describe, describe_table, show
    from robustcode.analysis.terminal import make_console

    if options.is_builtin(file):
        found = describe_table(options.load_table(file))
    else:
        with blame(input_name(file)), Source(file) as source:
            source.refuse_terminal()
            found = describe(io.BufferedReader(source))
    if as_json:
        click.echo(json.dumps(asdict(found), indent=2))
    else:
        show(found, make_console())
