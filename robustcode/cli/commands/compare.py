"""robustcode compare: rank scenarios by how well they compress, as a table, JSON, CSV or a web page."""

import json

import click

from robustcode.cli import options
from robustcode.cli.output import open_output
from robustcode.cli.progress import ProgressBar
from robustcode.cli.stderr import note


@click.command(short_help="Rank languages by how well they compress.")
@options.scenarios
@click.option("--details", is_flag=True, help="Also show other codes, other compressors, and families.")
@click.option("--parallel", is_flag=True, help="The texts are translations of one text. Rank them by bytes.")
@options.table(help="Measure this table, such as builtin:v2, in place of the shared code.")
@click.option(
    "--holdout",
    type=float,
    metavar="FRACTION",
    help="Keep this fraction of the lines out of training, and measure on them.",
)
@options.encoding
@options.as_json
@options.as_csv
@click.option("--html", "page", metavar="OUT", type=options.PATH, help="Write a web page with a chart.")
@options.force
def compare(
    arguments: tuple[str, ...],
    details: bool,
    parallel: bool,
    table_name: str | None,
    holdout: float | None,
    encoding: str | None,
    as_json: bool,
    as_csv: bool,
    page: str | None,
    force: bool,
) -> None:
    """Rank each SCENARIO by how well it compresses, and show what one shared code costs it.

    A SCENARIO is a text file, a .csv of symbols and counts, a folder of such files, or NAME=PATH.
    If you give only one folder, each entry is a scenario. If you give only one .csv, each column is.

    \b
    The columns:
      rank      a range, such as 2-4, is a tie
      size      under a model that learns from this text alone, as a percentage
                of its bytes. With --parallel: bytes, and their ratio
      own       bits under a Huffman code made for this scenario alone
      shared    bits under one robust code made for all the scenarios
      regret    shared minus own: what sharing costs this scenario

    \b
    Examples:
      robustcode compare en.txt fi.txt ru.txt
      robustcode compare translations/ --parallel --csv > sizes.csv
      robustcode compare corpora/samples --holdout 0.2 --html languages.html
    """
    options.only_one(json=as_json, csv=as_csv, html=page is not None)

    from robustcode.analysis.comparison import measure
    from robustcode.cli.corpora import Corpora
    from robustcode.cli.views.comparison import csv_view, html_view, terminal_view, wording
    from robustcode.cli.views.terminal import make_console

    with options.misuse():
        measure.check_holdout(holdout)
    table = None if table_name is None else options.load_table(table_name)
    corpora = Corpora(arguments, encoding, measure.limits(table))
    tables = options.table_files(table_name)
    target = None if page is None else corpora.check_output(page, *tables, force=force)
    scenarios = corpora.read_for(table)
    in_full = details or as_json or as_csv or page is not None
    with ProgressBar("comparing"):
        comparison = measure.compare(
            scenarios, table=table, holdout=holdout, parallel=parallel, details=in_full
        )

    if target:
        with open_output(target, compressed=False) as file:
            file.write(html_view.to_html(comparison).encode())
    elif as_json:
        click.echo(json.dumps(comparison.to_dict(), indent=2))
    elif as_csv:
        click.echo(csv_view.to_csv(comparison).encode(), nl=False)
    else:
        terminal_view.show(comparison, console := make_console(), details=details)
        if console.is_terminal and not details:
            console.print("\nAdd --details for more, or --help for what the columns mean.", style="dim")
    for warning in wording.warnings(comparison):  # last, or a long table would push them out of sight
        note(warning)
