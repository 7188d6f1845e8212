"""robustcode lines: print any lines of a file that has an index."""

import re
from contextlib import closing

import click

from robustcode.cli import options
from robustcode.cli.commands.recover import suggesting_recovery
from robustcode.cli.input import STDIO, file_ids
from robustcode.cli.output import check_target, open_output
from robustcode.cli.stderr import errors_about
from robustcode.errors import InputError
from robustcode.lines.indexed import IndexedFile


def _parse_ranges(_: click.Context, __: click.Parameter, ranges: tuple[str, ...]) -> list[range]:
    """Counted from 0."""
    parsed = []
    for text in ranges:
        match = re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18}))?", text)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]):
            raise click.UsageError(
                f"{text!r} is no line and no range of lines. Count from 1, as in 7 or 100-120"
            )
        parsed.append(range(int(match[1]) - 1, int(match[2] or match[1])))
    return parsed


@click.command(short_help="Print any lines of a file that was made with --lines.")
@options.file()
@click.argument("ranges", metavar="[N | A-B]...", nargs=-1, callback=_parse_ranges)
@click.option("--count", is_flag=True, help="Print the number of lines.")
@options.frame_table
def lines(file: str, ranges: list[range], count: bool, table_names: tuple[str, ...]) -> None:
    """Print lines of FILE in the order given, without reading the rest. The first line is 1.

    With no numbers, print them all. A range may reach past the last line. Each line is printed with LF.
    `robustcode --lines corpus.jsonl` makes such a file.

    \b
    Examples:
      robustcode lines corpus.jsonl.rhc 7 100-120
      robustcode lines --count corpus.jsonl.rhc
    """
    if count and ranges:
        raise click.UsageError("give --count or numbers of lines, not both")
    if file == STDIO:
        raise click.UsageError("lines reads at any position, so it needs a file, not standard input")
    table = options.load_tables(table_names)
    target = check_target(STDIO, file_ids([file, *options.table_files(*table_names)]), force=False)
    with (
        open_output(target, compressed=False) as output,
        errors_about(file),
        suggesting_recovery(file),
        closing(IndexedFile(file, table)) as indexed,
    ):
        indexed.refuse_utf16()
        total = indexed.length
        if missing := [wanted.start + 1 for wanted in ranges if wanted.start >= total]:
            raise InputError(f"has no line {missing[0]:,}; it has {total:,} line{'s' * (total != 1)}")
        if count:
            output.write(b"%d\n" % total)
            return
        for wanted in ranges or [range(total)]:
            for batch in indexed.batches(range(wanted.start, min(wanted.stop, total))):
                output.write(b"\n".join([*batch, b""]))
