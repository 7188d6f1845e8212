"""robustcode report"""

import json
from functools import partial

import click

from robustcode.cli import options
from robustcode.cli.progress import Bar


@click.command(short_help="Measure a table's regret on any text.")
@options.scenarios
@click.option(
    "--table",
    "table_name",
    metavar="T.rht",
    type=options.PATH,
    default="builtin",
    show_default=True,
    help="The table to measure.",
)
@options.encoding
@options.as_json
def report(arguments: tuple[str, ...], table_name: str, encoding: str | None, as_json: bool) -> None:
    """Show what each scenario pays under a table, beside a Huffman code of its own.

    A SCENARIO is a text file, a .csv of symbols and counts, a folder of such files, or NAME=PATH.
    A lone folder stands for its entries, and a lone .csv for its columns.

    \b
    Example:
      robustcode report it.txt ru.txt --table three.rht
    """
    from robustcode.analysis import regret, report_view
    from robustcode.analysis.terminal import make_console
    from robustcode.cli.corpora import find_corpora

    table = options.load_table(table_name)
    scenarios = find_corpora(arguments, encoding).read(partial(regret.read_for_report, table))
    with Bar("measuring"):
        measured = regret.report(table, scenarios)
    if as_json:
        figures = measured.to_dict()
        click.echo(json.dumps({key: figures[key] for key in ("scenarios", "worst")}, indent=2))
    else:
        report_view.show(measured, make_console())
