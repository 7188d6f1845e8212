"""robustcode decode, and robustcode test, which decodes without writing."""

from collections.abc import Iterator
from typing import Any

import click

from robustcode.cli import options
from robustcode.cli.commands.recover import suggesting_recovery
from robustcode.cli.conversion import Conversion, Converter
from robustcode.cli.files import select_compressed
from robustcode.cli.input import InputFile, input_name
from robustcode.cli.progress import ProgressBar
from robustcode.cli.stderr import say
from robustcode.codec.frames.reader import FrameReader
from robustcode.compression.batches import read_text
from robustcode.compression.sizes import SIZES
from robustcode.files.cursor import FileCursor

_max_size = options.max_size(help="Refuse a file whose text is longer than this, such as 100M.")


@click.command(short_help="Restore compressed files.")
@options.conversion
@options.verbose
@options.threads
@options.frame_table
@_max_size
@click.option("-d", "--decompress", "--uncompress", is_flag=True, hidden=True, expose_value=False)
def decode(verbose: bool, threads: int, table_name: str | None, max_size: int | None, **flags: Any) -> None:
    """Restore each FILE.rhc to FILE. With no FILE, read standard input and write to standard output.

    \b
    Examples:
      robustcode decode notes.txt.rhc -o copy.txt
      robustcode decode --table three.rht -c small.rhc | less
    """
    conversion = Conversion(**flags, compressing=False)
    decoder = _decoder(table_name, max_size, threads)
    for outcome in conversion.run(decoder, tables=options.table_files(table_name)):
        if verbose:
            say(str(outcome))


@click.command(short_help="Check compressed files, and write nothing.")
@options.files
@options.recursive
@options.verbose
@options.threads
@options.frame_table
@_max_size
def test(files: tuple[str, ...], recursive: bool, verbose: bool, **choices: Any) -> None:
    """Decode each FILE and verify its checksums. The exit status is 0 if all the files are whole.

    \b
    Example:
      robustcode test -v notes.txt.rhc
    """
    texts = _decoder(**choices)

    def check(path: str) -> str:
        with InputFile(path) as source, ProgressBar(input_name(path), source.size) as bar:
            source.on_read = bar.advance
            size = sum(map(len, texts(source)))
        return f"{source.bytes_read:,} bytes -> {size:,} bytes"

    for path, sizes in select_compressed(files, recursive=recursive).map(check):
        if verbose:
            say(f"{input_name(path)}: OK, {sizes}")


def _decoder(table_name: str | None, max_size: int | None, threads: int) -> Converter:
    table = None if table_name is None else options.load_table(table_name)

    def texts(source: InputFile) -> Iterator[bytes]:
        source.refuse_terminal()
        with suggesting_recovery(source.path):
            yield from read_text(FrameReader(table, max_size), FileCursor(source), SIZES.batch, threads)

    return texts
