"""robustcode encode"""

from collections.abc import Iterator
from functools import partial
from typing import Literal

import click

from robustcode.cli import options
from robustcode.cli.batch import Batch
from robustcode.cli.messages import blame
from robustcode.cli.source import STANDARD, Source
from robustcode.compression import Compressor

_READ_BYTES = 1 << 20


@click.command(short_help="Compress files.")
@options.files
@options.output
@options.stdout
@options.force
@options.remove
@options.verbose
@options.threads
@click.option(
    "--table", "table_name", metavar="T.rht", type=options.PATH, help="Use this table, or `builtin`."
)
@click.option(
    "--corpus",
    metavar="SCENARIO",
    multiple=True,
    type=options.PATH,
    help="Train a table first; repeat for each scenario.",
)
@click.option("--fit", is_flag=True, help="Learn a table from each file itself.")
@click.option(
    "--embed/--no-embed",
    default=None,
    help="Store the table in the output, or only its hash. By default any but the built-in is stored.",
)
@click.option(
    "--lookup",
    type=click.Choice(["direct", "bst"]),
    default="direct",
    help="bst walks the table's index: the same output, more slowly.",
)
@options.encoding
def encode(
    files: tuple[str, ...],
    output: str | None,
    stdout: bool,
    force: bool,
    remove: bool,
    verbose: bool,
    threads: int,
    table_name: str | None,
    corpus: tuple[str, ...],
    fit: bool,
    embed: bool | None,
    lookup: Literal["direct", "bst"],
    encoding: str | None,
) -> None:
    """Compress each FILE to FILE.rhc, or standard input to standard output.

    With no table option it takes the built-in table or one fitted to the file, whichever gives the smaller
    output. Any bytes come back exactly, under any table.

    \b
    Examples:
      robustcode encode notes.txt
      robustcode encode --table three.rht --no-embed -c notes.txt > small.rhc
      robustcode encode --corpus en.txt --corpus fi.txt -v notes.txt
    """
    batch = Batch(files, output, stdout, force, remove, verbose, compressing=True)
    if (table_name is not None) + bool(corpus) + fit > 1:
        raise click.UsageError("give only one of --table, --corpus and --fit")
    if embed is False and (corpus or fit):
        raise click.UsageError(
            "--no-embed does not go with --fit or --corpus, whose table exists nowhere else"
        )
    if lookup == "bst" and table_name is None and not corpus:
        raise click.UsageError("--lookup bst needs --corpus, or a --table trained with --index bst")
    if encoding is not None and not corpus:
        raise click.UsageError("--encoding is for --corpus; what is encoded is never converted")

    table, corpus_files = None if table_name is None else options.load_table(table_name), []
    if corpus:
        from robustcode.cli.corpora import find_corpora
        from robustcode.cli.train import train_for_encode

        if STANDARD in (files or [STANDARD]) and any(a.rpartition("=")[2] == STANDARD for a in corpus):
            raise click.UsageError("standard input cannot be both a corpus and the text to encode")
        corpora = find_corpora(corpus, encoding)
        table, corpus_files = train_for_encode(corpora, lookup == "bst", verbose), corpora.files
    new_compressor = partial(Compressor, table, embed=embed, fit=fit, threads=threads, lookup=lookup)
    with blame(table_name or "the table"):
        new_compressor()  # a table that cannot serve is refused once, not for each file

    def frame(source: Source) -> Iterator[bytes]:
        compressor = new_compressor()
        while text := source.read(_READ_BYTES):
            yield compressor.compress(text)
        yield compressor.flush()

    batch.run(frame, tables=options.table_files(table_name), corpora=corpus_files)
