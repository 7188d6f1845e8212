"""robustcode solve: find one Huffman tree or search tree for several scenarios."""

import json
from contextlib import nullcontext
from typing import Any

import click

from robustcode.cli import options
from robustcode.cli.input import input_name
from robustcode.cli.progress import ProgressBar
from robustcode.cli.stderr import errors_about, note


@click.command(short_help="Find one Huffman tree or search tree for several scenarios.")
@options.scenarios
@options.choice("--tree", among=["huffman", "bst"], help="A prefix code, or a binary search tree (BST).")
@options.choice(
    "--method",
    among=["refined", "rht", "rbst", "milp"],
    help="refined is fast and gives a lower bound. rht and rbst are the paper's. milp is exact.",
)
@options.metric
@options.time_limit(help="Stop milp after this time, with its best tree.")
@options.gap
@options.encoding
@click.option("--draw", is_flag=True, help="Draw the tree.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with each key's level, and any codeword.")
def solve(
    arguments: tuple[str, ...], encoding: str | None, draw: bool, as_json: bool, **choices: Any
) -> None:
    """Find one tree that is good for every SCENARIO, and print its codewords or levels.

    A SCENARIO is a text file, a .csv of symbols and counts, a folder of such files, or NAME=PATH.
    If you give only one folder, each entry is a scenario. If you give only one .csv, each column is.
    In a text file, the keys are its characters.

    A BST orders its keys by code point, or by value if all are numbers.
    milp runs until it has a proof, which can take hours for more than a few dozen keys.
    To stop sooner, give --gap or --time-limit, or press Ctrl-C. It keeps its best tree.

    \b
    Examples:
      robustcode solve en.txt fi.txt --draw
      robustcode solve en.txt fi.txt --method milp --gap 0.5%
      robustcode solve corpora/letters.csv --tree bst --method milp --draw
    """
    options.check_stopping(choices["time_limit"], choices["gap"], choices["method"])
    options.only_one(draw=draw, json=as_json)

    from robustcode.analysis import solutions
    from robustcode.cli.corpora import read_for_tree
    from robustcode.cli.monitor import monitoring
    from robustcode.cli.views.solutions import show
    from robustcode.cli.views.terminal import make_console

    frequencies = read_for_tree(arguments, encoding, choices["tree"])
    naming = errors_about(input_name(arguments[0])) if len(arguments) == 1 else nullcontext()
    with options.misuse(), naming, ProgressBar("solving") as bar, monitoring(bar) as monitor:
        solved = solutions.solve_frequencies(frequencies, monitor=monitor, **choices)
    for text in solved.frequencies.notes:
        note(text)
    if as_json:
        click.echo(json.dumps(solutions.as_json(solved), indent=2))
    else:
        show(solved, make_console(), draw=draw)
