"""robustcode decode, and robustcode test, which decodes without writing."""

from collections.abc import Iterator

import click

from robustcode.cli import options
from robustcode.cli.batch import Batch, Convert, for_each
from robustcode.cli.messages import say
from robustcode.cli.progress import Bar
from robustcode.cli.source import Source, input_name
from robustcode.codec.decompressor import BATCH_BYTES
from robustcode.codec.reader import FrameReader, read_text
from robustcode.codec.wire import FileCursor

_table = click.option(
    "--table", "table_name", metavar="T.rht", type=options.PATH, help="The table of a --no-embed file."
)
_max_size = options.max_size(help="Refuse a file whose text is longer, such as 100M.")


@click.command(short_help="Restore compressed files.")
@options.files
@options.output
@options.stdout
@options.force
@options.remove
@options.verbose
@options.threads
@_table
@_max_size
@click.option("-d", is_flag=True, hidden=True, expose_value=False)  # `robustcode -d` comes here
def decode(
    files: tuple[str, ...],
    output: str | None,
    stdout: bool,
    force: bool,
    remove: bool,
    verbose: bool,
    threads: int,
    table_name: str | None,
    max_size: int | None,
) -> None:
    """Restore each FILE.rhc to FILE, or standard input to standard output.

    \b
    Examples:
      robustcode decode notes.txt.rhc -o copy.txt
      robustcode decode --table three.rht -c small.rhc | less
    """
    batch = Batch(files, output, stdout, force, remove, verbose, compressing=False)
    batch.run(_decoder(table_name, max_size, threads), tables=options.table_files(table_name))


@click.command(short_help="Check compressed files without writing.")
@options.files
@options.verbose
@options.threads
@_table
@_max_size
def test(
    files: tuple[str, ...], verbose: bool, threads: int, table_name: str | None, max_size: int | None
) -> None:
    """Decode each FILE and verify its checksums. The exit status is 0 if all are whole.

    \b
    Example:
      robustcode test -v notes.txt.rhc
    """
    texts = _decoder(table_name, max_size, threads)

    def check(path: str) -> None:
        with Source(path) as source, Bar(input_name(path), source.size) as bar:
            source.progress = bar.advance
            size = sum(map(len, texts(source)))
        if verbose:
            say(f"{input_name(path)}: OK, {source.bytes_read:,} bytes -> {size:,} bytes")

    for_each(files, check)


def _decoder(table_name: str | None, max_size: int | None, threads: int) -> Convert:
    table = None if table_name is None else options.load_table(table_name)

    def texts(source: Source) -> Iterator[bytes]:
        source.refuse_terminal()
        # Waiting for a batch would hold back what a pipe's writer has flushed.
        batch_bytes = BATCH_BYTES if source.seekable() or threads > 1 else 0
        return read_text(FrameReader(table, max_size), FileCursor(source), batch_bytes, threads)

    return texts
