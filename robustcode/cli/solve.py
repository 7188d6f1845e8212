"""robustcode solve"""

import json
from typing import TYPE_CHECKING

import click

from robustcode.cli import options
from robustcode.cli.messages import blame, note
from robustcode.cli.source import input_name

if TYPE_CHECKING:
    from robustcode.trees import Method, Metric, Tree

_PAPERS_METHOD = {"huffman": "rht", "bst": "rbst"}


@click.command(short_help="Find a robust Huffman tree or BST for any frequencies.")
@click.argument("file", metavar="FREQUENCIES.csv", type=options.PATH)
@click.option(
    "--tree",
    type=click.Choice(["huffman", "bst"]),
    default="huffman",
    show_default=True,
    help="A prefix code, or a binary search tree.",
)
@click.option(
    "--method",
    type=click.Choice(["refined", "rht", "rbst", "milp"]),
    default="refined",
    show_default=True,
    help="refined is quick and gives a bound; rht and rbst are the paper's; milp is exact.",
)
@click.option(
    "--metric",
    type=click.Choice(["regret", "ratio", "cost"]),
    default="regret",
    show_default=True,
    help="What to minimise in the worst scenario.",
)
@click.option(
    "--time-limit", type=float, metavar="SECONDS", help="Stop milp then, with its best tree so far."
)
@click.option("--encoding", metavar="NAME", help="The file's text encoding, if it is not UTF-8.")
@click.option("--draw", is_flag=True, help="Draw the BST.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with the level of every key.")
def solve(
    file: str,
    tree: "Tree",
    method: "Method",
    metric: "Metric",
    time_limit: float | None,
    encoding: str | None,
    draw: bool,
    as_json: bool,
) -> None:
    """Find one tree that is good for every column of a frequency file.

    The file has a key in each row and a scenario in each further column; counts and per cents both do.
    A BST orders its keys as text, by code point, so give numbers leading zeros. Beyond a few dozen keys
    milp may not finish; give it --time-limit.

    \b
    Examples:
      robustcode solve corpora/letters.csv --tree huffman
      robustcode solve corpora/letters.csv --tree bst --method milp --draw
    """
    if method in _PAPERS_METHOD.values() and method != _PAPERS_METHOD[tree]:
        raise click.UsageError(f"--method {method} does not build a {tree} tree; use {_PAPERS_METHOD[tree]}")
    if time_limit is not None and method != "milp":
        raise click.UsageError("--time-limit needs --method milp")
    if time_limit is not None and not time_limit > 0:
        raise click.UsageError("--time-limit must be more than 0 seconds")
    if draw and (tree != "bst" or as_json):
        raise click.UsageError("--draw needs --tree bst, and does not go with --json")

    from robustcode.analysis import solutions
    from robustcode.analysis.terminal import make_console
    from robustcode.training.frequencies import read_frequencies
    from robustcode.training.text import argument_path

    frequencies = read_frequencies(argument_path(file), encoding=encoding)
    with blame(input_name(file)):
        solved = solutions.solve_frequencies(
            frequencies, tree=tree, method=method, metric=metric, time_limit=time_limit
        )
    for text in solved.frequencies.notes:
        note(text)
    if as_json:
        click.echo(json.dumps(solutions.as_json(solved), indent=2))
    else:
        solutions.show(solved, make_console(), draw=draw)
