"""robustcode report"""

import json
from functools import partial

import click

from robustcode.cli import options
from robustcode.cli.progress import ProgressBar


@click.command(short_help="Measure a table's regret on any text.")
@options.scenarios
@options.table(default="builtin", help="The table to measure, such as builtin:v2. The default is builtin:v1.")
@options.encoding
@options.as_json
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, with one row for each scenario.")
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
    if as_json and as_csv:
        raise click.UsageError("give only one of --json and --csv")

    from robustcode.analysis import regret
    from robustcode.cli.corpora import find_corpora
    from robustcode.views import report as report_view
    from robustcode.views.terminal import make_console

    table = options.load_table(table_name)
    scenarios = find_corpora(arguments, encoding).read(partial(regret.read_for_report, table))
    with ProgressBar("measuring"):
        measured = regret.report(table, scenarios)
    if as_json:
        figures = measured.to_dict()
        click.echo(json.dumps({key: figures[key] for key in ("scenarios", "worst")}, indent=2))
    elif as_csv:
        click.echo(report_view.to_csv(measured).encode(), nl=False)
    else:
        report_view.show(measured, make_console())
