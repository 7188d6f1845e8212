"""robustcode train: make a table from scenarios, and report on it."""

import json
from dataclasses import asdict
from typing import Any

import click

from robustcode.cli import options
from robustcode.cli.output import open_output, refuse_terminal
from robustcode.cli.progress import ProgressBar
from robustcode.cli.stderr import note
from robustcode.codec.limits import MAX_CODES, MAX_ID
from robustcode.privacy import guards_of


def _parse_codes(context: click.Context, parameter: click.Parameter, value: str) -> int | str:
    groups = click.IntRange(1, MAX_CODES - 1)  # one code is the base code
    return value if value == "auto" else groups(value, parameter, context)


@click.command(short_help="Train a robust table on several languages.")
@options.scenarios
@click.option("-o", "--output", metavar="T.rht", type=options.PATH, required=True, help="The table to write.")
@options.force
@click.option(
    "-9",
    "--best",
    "level",
    flag_value=9,
    type=int,
    default=None,
    help="Add a primer, under which rows are much smaller but slower. It holds rows of the training text.",
)
@options.alphabet
@options.choice(
    "--method",
    among=["refined", "rht", "milp"],
    help="refined is fast and nearly optimal. rht is the paper's R-HT. milp is slower, and gets closer.",
)
@options.metric
@click.option(
    "--codes",
    metavar="N|auto",
    default="1",
    show_default=True,
    callback=_parse_codes,
    help="Put similar scenarios in N groups, and give each group its own code. Use auto for several scripts.",
)
@options.max_size(help="The largest size of the table, such as 64K.")
@options.size("--max-image-size", help="The largest size of the image that `export` writes, such as 32K.")
@click.option(
    "--index", type=click.Choice(["bst"]), help="Also store a robust binary search tree of the symbols."
)
@click.option(
    "--id",
    type=click.IntRange(0, MAX_ID),
    metavar="N",
    help="The first byte of each message, which another table refuses. By default it is from the hash.",
)
@click.option("--bare", is_flag=True, help="Give messages no id. Another table may then misread them.")
@options.time_limit(help="Stop milp after this time, and keep its best code.  [default: 60]")
@options.gap
@options.encoding
@options.as_json
def train(
    arguments: tuple[str, ...], output: str, force: bool, encoding: str | None, as_json: bool, **choices: Any
) -> None:
    """Train one table that is good for every SCENARIO.

    A SCENARIO is usually one language: a text file, a .csv of symbols and counts, a folder of such files, or
    NAME=PATH. If you give only one folder, each entry is a scenario. If you give only one .csv, each column
    is. A large scenario has no more weight than a small one.

    The report shows each scenario's regret: how many more bits per symbol it needs with this table than
    with a code of its own. Then it shows the size of lines that were held out of training.
    The table holds strings of the text, so its file is as private as the most private SCENARIO.

    \b
    Examples:
      robustcode train en.txt fi.txt de.txt -o three.rht
      robustcode train corpora/samples --codes auto -o all.rht
      robustcode train -9 --id 1 events.jsonl -o events.rht
    """
    options.check_stopping(choices["time_limit"], choices["gap"], choices["method"])

    from robustcode.analysis.advice import advise
    from robustcode.analysis.worth import measure_worth
    from robustcode.cli.corpora import Corpora, measure_training
    from robustcode.cli.views import report as report_view
    from robustcode.cli.views.primer import primer_to_dict, show_primer
    from robustcode.cli.views.terminal import make_console
    from robustcode.training.options import TrainingOptions
    from robustcode.training.trainer import input_limits

    try:
        chosen = TrainingOptions(**choices)
    except ValueError as misuse:
        raise click.UsageError(str(misuse)) from None
    corpora = Corpora(arguments, encoding, input_limits(chosen.alphabet))
    target = corpora.check_output(output, force=force)
    refuse_terminal(target)
    to_stdout = target.descriptor == 1
    if as_json and to_stdout:
        raise click.UsageError("the table and --json cannot both go to standard output")
    training, scenarios = corpora.train(chosen)
    with open_output(target, compressed=True, guards=guards_of(corpora.files)) as file:
        file.write(training.table.to_bytes())

    report = measure_training(training, scenarios)
    with ProgressBar("measuring"):
        worth = measure_worth(training, scenarios, chosen)
    advice = list(advise(training, report, scenarios))
    priming = training.priming
    if as_json:
        more = {"held_out": worth and asdict(worth), "primer": priming and primer_to_dict(priming)}
        click.echo(json.dumps(report.to_dict() | more, indent=2))
        for sentence in advice:
            note(sentence)
    else:
        console = make_console(stderr=to_stdout)
        if priming:
            console.print("The prefix code, which files use at levels 1 to 8:")
        report_view.show(report, console, metric=chosen.metric, exact=chosen.method == "milp")
        if priming:
            show_primer(priming, console)
        report_view.show_saved(training.table, target.name, console)
        if any(scenario.has_text for scenario in scenarios.values()):
            report_view.show_worth(worth, console)
        report_view.show_advice(advice, console)
        if target.is_file and not priming:
            report_view.show_next_step(target.name, console)
