"""robustcode report: measure the regret of a table on any text."""

import json

import click

from robustcode.cli import options
from robustcode.cli.progress import ProgressBar
from robustcode.codec.table import contents_of
from robustcode.codec.tables import builtin_name


@click.command(short_help="Measure a table's regret on any text.")
@options.scenarios
@options.table(default=options.NEWEST_TABLE, show_default=True, help="The table to measure.")
@options.encoding
@options.as_json
@options.as_csv
def report(
    arguments: tuple[str, ...], table_name: str, encoding: str | None, as_json: bool, as_csv: bool
) -> None:
    """Show what each SCENARIO costs with a table, compared with its own Huffman code.

    The difference is the regret, in bits per symbol.

    A SCENARIO is a text file, a .csv of symbols and counts, a folder of such files, or NAME=PATH.
    If you give only one folder, each entry is a scenario. If you give only one .csv, each column is.

    \b
    Example:
      robustcode report it.txt ru.txt --table three.rht
    """
    options.only_one(json=as_json, csv=as_csv)

    from robustcode.analysis import regret
    from robustcode.cli.corpora import Corpora
    from robustcode.cli.views import report as report_view
    from robustcode.cli.views.terminal import make_console, printable

    table = options.load_table(table_name)
    builtin = builtin_name(table.hash)
    about = f"The table is {f'builtin:{builtin}' if builtin else table_name}, {report_view.identity(table)}."
    scenarios = Corpora(arguments, encoding).read_for(table)
    with ProgressBar("measuring"):
        measured = regret.report(table, scenarios)
    if as_json:
        figures = measured.to_dict()
        click.echo(json.dumps({key: figures[key] for key in ("scenarios", "worst")}, indent=2))
    elif as_csv:
        click.echo(report_view.to_csv(measured).encode(), nl=False)
    else:
        console = make_console()
        console.print(printable(about, console.encoding), end="\n\n", soft_wrap=True)
        report_view.show(measured, console)
        if contents_of(table).has_primer:
            console.print("Coded bytes are those of each line as a primed message.")
            console.print("The figures to their left are those of the prefix code.")
