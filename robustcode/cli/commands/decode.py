"""robustcode decode, and robustcode test, which decodes without writing."""

from typing import Any

import click

from robustcode.cli import options
from robustcode.cli.conversion import Conversion, Outcome
from robustcode.cli.cores import default_threads
from robustcode.cli.files import has_suffix, select_compressed
from robustcode.cli.input import InputFile, input_name
from robustcode.cli.output import OutputFile
from robustcode.cli.progress import ProgressBar
from robustcode.cli.stderr import say
from robustcode.errors import CorruptError

_max_size = options.max_size(help="Refuse a file whose text is longer than this, such as 100M.")


@click.command(short_help="Restore compressed files.")
@options.conversion
@options.verbose
@options.threads
@options.frame_table
@_max_size
@click.option("-d", "--decompress", "--uncompress", is_flag=True, hidden=True, expose_value=False)
def decode(
    verbose: bool, threads: int, table_names: tuple[str, ...], max_size: int | None, **flags: Any
) -> None:
    """Restore each FILE.rhc to FILE. With no FILE, read standard input and write to standard output.

    With -cf, a file that is not compressed is copied as it is. `robustcat` is short for that.

    \b
    Examples:
      robustcode decode notes.txt.rhc -o copy.txt
      robustcode decode --table three.rht -c small.rhc | less
    """
    from robustcode.cli.decoding import Decoder

    conversion = Conversion(**flags, compressing=False)
    decoder = Decoder(table_names, max_size)

    def restore(source: InputFile, output: OutputFile, threads: int) -> None:
        copies_plain = conversion.force and conversion.prints(source.path) and not has_suffix(source.path)
        gaps = decoder.decode(source, output.write, threads, copies_plain=copies_plain)
        if any(gaps) and conversion.removes:
            raise CorruptError("may not be whole, so --rm does not take it; decode it without --rm")

    def report(outcome: Outcome, _: None) -> None:
        if verbose:
            say(str(outcome))

    conversion.run(restore, report, threads or default_threads(), tables=options.table_files(*table_names))


@click.command(short_help="Check compressed files, and write nothing.")
@options.files
@options.recursive
@options.verbose
@options.threads
@options.frame_table
@_max_size
def test(files: tuple[str, ...], recursive: bool, verbose: bool, threads: int, **choices: Any) -> None:
    """Decode each FILE and verify its checksums. The exit status is 0 if all the files are whole.

    \b
    Example:
      robustcode test -v notes.txt.rhc
    """
    from robustcode.cli.decoding import Decoder

    decoder = Decoder(**choices)

    def check(path: str, threads: int) -> None:
        sizes = []
        with InputFile(path) as source, ProgressBar(input_name(path), source.size) as bar:
            source.on_read = bar.advance
            if decoder.decode(source, lambda text: sizes.append(len(text)), threads).skipped:
                raise CorruptError("is not whole, though all its other text can be decoded")
        if verbose:
            say(f"{input_name(path)}: OK, {source.bytes_read:,} bytes -> {sum(sizes):,} bytes")

    select_compressed(files, recursive=recursive).run(check, threads or default_threads(), prints=False)
