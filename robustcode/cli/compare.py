"""robustcode compare"""

import json
from functools import partial

import click

from robustcode.cli import options
from robustcode.cli.output import check_target, writing
from robustcode.cli.progress import Bar
from robustcode.cli.source import identities


def _check_fraction(_: click.Context, __: click.Parameter, fraction: float | None) -> float | None:
    if fraction is not None and not 0 < fraction < 1:
        raise click.BadParameter("must be more than 0 and less than 1, such as 0.2")
    return fraction


@click.command(short_help="Compare languages, and what sharing a code costs each.")
@options.scenarios
@click.option(
    "--table",
    "table_name",
    metavar="T.rht",
    type=options.PATH,
    help="Measure this table, or builtin, in place of the refined code.",
)
@click.option(
    "--holdout",
    type=float,
    metavar="FRACTION",
    callback=_check_fraction,
    help="Keep this share of the lines from training, and measure on them.",
)
@options.encoding
@options.as_json
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, one row a scenario.")
@click.option("--html", "page", metavar="OUT", type=options.PATH, help="Write a self-contained page.")
@options.force
def compare(
    arguments: tuple[str, ...],
    table_name: str | None,
    holdout: float | None,
    encoding: str | None,
    as_json: bool,
    as_csv: bool,
    page: str | None,
    force: bool,
) -> None:
    """Show how well each SCENARIO compresses, what sharing one code costs it, and which belong together.

    A SCENARIO is a text file, a .csv of symbols and counts, a folder of such files, or NAME=PATH.
    A lone folder stands for its entries, and a lone .csv for its columns.

    \b
    Examples:
      robustcode compare en.txt fi.txt ru.txt
      robustcode compare corpora/samples --holdout 0.2 --html languages.html
    """
    if as_json + as_csv + (page is not None) > 1:
        raise click.UsageError("give only one of --json, --csv and --html")

    from robustcode.analysis.comparison import csv_view, html_view, measure, terminal_view
    from robustcode.analysis.terminal import make_console
    from robustcode.cli.corpora import find_corpora

    table = None if table_name is None else options.load_table(table_name)
    corpora = find_corpora(arguments, encoding)
    inputs = identities([*corpora.files, *options.table_files(table_name)])
    target = None if page is None else check_target(page, inputs, force=force)
    scenarios = corpora.read(partial(measure.read_for_comparison, table))
    with Bar("comparing", at_once=True):
        comparison = measure.compare(scenarios, table=table, holdout=holdout)

    if target:
        with writing(target, compressed=False) as sink:
            sink.write(html_view.to_html(comparison).encode())
    elif as_json:
        click.echo(json.dumps(comparison.to_dict(), indent=2))
    elif as_csv:
        click.echo(csv_view.to_csv(comparison).encode(), nl=False)
    else:
        terminal_view.show(comparison, make_console())
