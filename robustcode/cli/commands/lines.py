"""robustcode lines: print any lines of some files."""

import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext

import click

from robustcode.cli import options
from robustcode.cli.damage import suggesting_recovery
from robustcode.cli.input import STDIO, file_ids
from robustcode.cli.output import check_target, open_output
from robustcode.cli.stderr import errors_about
from robustcode.errors import Error
from robustcode.lines.reader import LineReader
from robustcode.lines.remote import is_url
from robustcode.lines.shards import open_shards


def _parse_range(text: str) -> range:
    """Counted from 0."""
    if match := re.fullmatch(r"([0-9]{1,18})(-([0-9]{1,18})?)?", text):
        first = int(match[1])
        last = int(match[3] or sys.maxsize) if match[2] else first
        if 1 <= first <= last:
            return range(first - 1, last)
    raise click.UsageError(
        f"{text!r} is no line and no range of lines. Count from 1, as in 7, 100-120 or 9999-"
    )


def _is_numbers(word: str) -> bool:
    return bool(re.fullmatch(r"[0-9][0-9,:-]*", word))


@contextmanager
def _errors_of(files: Sequence[str]) -> Iterator[None]:
    """An error names its file. It must not be taken for one of the output."""
    try:
        yield
    except (Error, OSError) as error:
        for file in files:
            if str(error).startswith(f"{file}: ") or getattr(error, "filename", None) == file:
                with errors_about(file), nullcontext() if is_url(file) else suggesting_recovery(file):
                    raise
        raise


@click.command(short_help="Print any lines; at once from a file made with --lines.")
@options.paths("words", metavar="FILE... [N | A-B | A-]...", required=True)
@click.option("--count", is_flag=True, help="Print the number of lines.")
@options.frame_table
def lines(words: tuple[str, ...], count: bool, table_names: tuple[str, ...]) -> None:
    """Print lines in the order given. The first line is 1, and the numbers go on from FILE to FILE.

    With no numbers, print them all. A range may reach past the last line. Each line is printed with LF.
    A FILE may be a URL. If it was made with --lines, only the wanted lines are read.

    \b
    Examples:
      robustcode lines corpus.jsonl.rhc 7 100-120
      robustcode lines --count shards/*.rhc
      robustcode lines s3://bucket/corpus.jsonl.rhc 9999-
    """
    files = [words[0], *(word for word in words[1:] if not _is_numbers(word))]
    ranges = [_parse_range(word) for word in words[1:] if _is_numbers(word)]
    if count and ranges:
        raise click.UsageError("give --count or numbers of lines, not both")
    if STDIO in files:
        raise click.UsageError("lines reads at any position, so it needs a file, not standard input")
    table = options.load_tables(table_names)
    target = check_target(STDIO, file_ids([*files, *options.table_files(*table_names)]), force=False)
    with (
        open_output(target, compressed=False) as output,
        _errors_of(files),
        closing(LineReader(open_shards(files, table, None), table)) as reader,
    ):
        total = reader.length
        if missing := [wanted.start + 1 for wanted in ranges if wanted.start >= total]:
            cause = f"has no line {missing[0]:,}; it has {total:,} line{'s' * (total != 1)}"
            raise click.ClickException(f"{files[0] if len(files) == 1 else 'the corpus'}: {cause}")
        if count:
            output.write(b"%d\n" % total)
            return
        for wanted in ranges or [range(total)]:
            for batch in reader.batches(range(wanted.start, min(wanted.stop, total))):
                output.write(b"\n".join([*batch, b""]))
