"""robustcode pareto: list the search trees that are fair to groups of keys."""

import json
from pathlib import Path

import click

from robustcode.cli import options
from robustcode.cli.input import STDIO, file_ids, input_name
from robustcode.cli.output import check_target, open_output
from robustcode.cli.stderr import note

_IMAGE_SUFFIXES = (".png", ".svg", ".pdf")


@click.command(short_help="List the fair search trees for groups of keys.")
@options.paths("files", metavar="KEYS.txt KEYS.txt...")
@click.option(
    "--plot", metavar="OUT", type=click.Path(path_type=Path), help="Write a chart: PNG, SVG or PDF."
)
@click.option("-f", "--force", is_flag=True, help="Replace an existing chart.")
@click.option("--encoding", metavar="NAME", help="The files' text encoding, if it is not UTF-8.")
@click.option("--draw", is_flag=True, help="Draw the fairest tree.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with a tree for every point.")
def pareto(
    files: tuple[str, ...], plot: Path | None, force: bool, encoding: str | None, draw: bool, as_json: bool
) -> None:
    """List every best trade-off between groups that share one binary search tree.

    Each file is a group, with one key on each line. A key may be in several groups, and counts once in each.
    A group's regret is the extra comparisons to find each of its keys, compared with a tree of its own.
    Keys are ordered by code point, or by value if all are numbers.

    \b
    Example:
      robustcode pareto french.txt spanish.txt --plot front.png
    """
    if len(files) < 2:
        raise click.UsageError("give at least two files of keys, one for each group")
    if files.count(STDIO) > 1:
        raise click.UsageError("standard input can be only one group")
    options.only_one(draw=draw, json=as_json)
    if plot is not None and plot.suffix.lower() not in _IMAGE_SUFFIXES:
        raise click.UsageError(f"--plot takes a name that ends in one of {', '.join(_IMAGE_SUFFIXES)}")

    from robustcode.analysis.solutions import front_of
    from robustcode.cli.views import fronts
    from robustcode.cli.views.terminal import make_console
    from robustcode.inputs.keys import read_keys, spelling_notes
    from robustcode.inputs.text import Notes, argument_path
    from robustcode.trees import limits

    limits.check_limit(len(files), limits.MAX_PARETO_GROUPS, "groups", "an exact front")
    paths, groups = list(map(argument_path, files)), []
    for file, path in zip(files, paths, strict=True):
        notes: Notes = {}
        groups.append(read_keys(path, encoding=encoding, notes=notes))
        limits.check_limit(len(set().union(*groups)), limits.MAX_PARETO_KEYS, "keys", "an exact front")
        for text in notes:
            note(f"{input_name(file)}: {text}")
    if plot is not None:
        target = check_target(str(plot), file_ids(files), force=force)
        fronts.check_can_plot()
    front = front_of(groups)
    names = _group_names(paths)
    for text in spelling_notes(front.keys):
        note(text)
    if plot is not None:
        from robustcode.cli.views import chart

        image, remarks = chart.plot(front, names, plot.suffix[1:].lower())
        for text in remarks:
            note(text)
        with open_output(target, compressed=False) as output:
            output.write(image)
    if as_json:
        click.echo(json.dumps(fronts.as_json(front, names)))
    else:
        fronts.show(front, names, make_console(), draw=draw)


def _group_names(files: list[Path]) -> list[str]:
    stems = [file.stem for file in files]
    return [click.format_filename(name) for name in (stems if len(set(stems)) == len(stems) else files)]
