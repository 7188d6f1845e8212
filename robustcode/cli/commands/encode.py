"""robustcode encode"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

import click

from robustcode.cli import options
from robustcode.cli.conversion import Conversion, Outcome
from robustcode.cli.cores import default_threads
from robustcode.cli.input import STDIO, InputFile
from robustcode.cli.output import OutputFile
from robustcode.cli.shell import expand_names
from robustcode.cli.stderr import errors_about, note, say
from robustcode.cli.views.codings import describe_codings
from robustcode.codec.frames.block import Coding
from robustcode.codec.tables import builtin_name
from robustcode.privacy import guards_of

if TYPE_CHECKING:
    from robustcode.compression.options import Lookup
    from robustcode.training.options import Alphabet

# An output of this share of its input gets a note. A tiny one does not: any format's header makes those grow.
_USELESS_SHARE = 0.95
_NOTABLE_BYTES = 1024
_SHORT_BYTES = 1 << 14  # a longer text that suits a table pays for the symbols that it holds


@click.command(short_help="Compress files.")
@options.conversion
@options.levels
@options.verbose
@options.threads
@click.option("--lines", is_flag=True, help="Add an index, so that any line can be read at once.")
@options.tables(help="Use only this table: a file, or builtin:v2.")
@click.option(
    "--corpus",
    metavar="SCENARIO",
    multiple=True,
    type=options.PATH,
    callback=expand_names,
    help="Train a table on this text first. Repeat it for each language.",
)
@options.alphabet
@click.option(
    "--fit",
    is_flag=True,
    help="Learn a table from each file's first 4 MiB. Later text may use the built-in one.",
)
@click.option(
    "--embed/--no-embed",
    default=None,
    help="Store the whole table, or its hash. By default, the part in use, or a built-in table's hash.",
)
@click.option(
    "--lookup",
    type=click.Choice(["direct", "bst"]),
    default="direct",
    help="bst uses the table's search tree: the same output, more slowly.",
)
@options.encoding
def encode(
    level: int | None,
    verbose: bool,
    threads: int,
    lines: bool,
    table_names: tuple[str, ...],
    corpus: tuple[str, ...],
    alphabet: "Alphabet | None",
    fit: bool,
    embed: bool | None,
    lookup: "Lookup",
    encoding: str | None,
    **flags: Any,
) -> None:
    """Compress each FILE to FILE.rhc. With no FILE, read standard input and write to standard output.

    Each part of a file gets what suits it: the built-in table, a table fitted to the file, zstd, or at -9
    an adaptive model. --table, --corpus, --fit and --lines rule out zstd. Any bytes come back exactly.

    \b
    Examples:
      robustcode encode notes.txt
      robustcode encode -9 -r logs
      robustcode encode --lines corpus.jsonl
      robustcode encode --table three.rht --no-embed -c notes.txt > small.rhc
      robustcode encode --corpus en.txt --corpus fi.txt -v notes.txt
    """
    from robustcode.cli.encoding import stdout_appends, write_frame
    from robustcode.compression.options import Options

    table_name = options.only_table(table_names)
    conversion = Conversion(**flags, compressing=True)
    if corpus:
        _check_corpus(corpus, conversion, table_name, embed)
    elif encoding is not None:
        raise click.UsageError("--encoding is only for --corpus: the files to compress are never converted")
    elif alphabet is not None:
        raise click.UsageError("--alphabet is only for --corpus: it says what the new table's symbols are")

    table = None if table_name is None else options.load_table(table_name)
    corpus_files = []
    if corpus:
        from robustcode.cli.corpora import Corpora, train_for_encode
        from robustcode.training.trainer import input_limits

        corpora = Corpora(corpus, encoding, input_limits(alphabet))
        table = train_for_encode(corpora, alphabet, lookup == "bst", verbose)
        corpus_files = corpora.files
    with errors_about(table_name or "the table"), options.misuse():
        chosen = Options(table=table, level=level, embed=embed, fit=fit, lines=lines, lookup=lookup)
    on_threads = cache(lambda threads: replace(chosen, threads=threads))

    def frame(source: InputFile, output: OutputFile, threads: int) -> Counter[Coding]:
        return write_frame(source, output, on_threads(threads))

    table_flag = "--fit" if fit else "--corpus" if corpus else "--table" if table else None
    builtin = table is None or builtin_name(table.hash) is not None
    embedded_bytes = len(table.to_bytes()) if table and embed else 0
    tables = options.table_files(table_name)
    guards = guards_of([*tables, *corpus_files] if embed else [])  # a whole table has strings of its corpora

    def report(outcome: Outcome, text_bytes: Counter[Coding]) -> None:
        if verbose:
            _print_sizes(outcome, text_bytes, builtin)
        if table_flag:
            _explain_useless(outcome, table_flag, embedded_bytes, chosen.embeds_part or fit)

    threads = threads or default_threads(best=chosen.effort.thorough)
    shared = not (conversion.joins and stdout_appends())  # a log's writer must see it
    conversion.run(frame, report, threads, tables=tables, corpora=corpus_files, guards=guards, shared=shared)


def _check_corpus(
    corpus: Sequence[str], conversion: Conversion, table_name: str | None, embed: bool | None
) -> None:
    options.only_one(table=table_name is not None, corpus=True)
    if embed is False:
        raise click.UsageError("--no-embed does not go with --corpus: its table exists nowhere else")
    corpus_paths = [argument.rpartition("=")[2] for argument in corpus]
    if STDIO in corpus_paths and STDIO in (conversion.files or [STDIO]):
        raise click.UsageError("standard input cannot be both a corpus and the text to encode")


def _print_sizes(outcome: Outcome, text_bytes: Counter[Coding], builtin: bool) -> None:
    if outcome.bytes_read:
        share = outcome.bytes_written / outcome.bytes_read
        say(f"{outcome} ({share:.1%}); {describe_codings(text_bytes, builtin=builtin)}")
    else:
        say(str(outcome))


def _explain_useless(outcome: Outcome, table_flag: str, embedded_bytes: int, holds_symbols: bool) -> None:
    """Say why the table that the user chose saved nothing, and what to do."""
    useless = max(_USELESS_SHARE * outcome.bytes_read, _NOTABLE_BYTES)
    if outcome.bytes_written < useless:
        return
    unsuited = outcome.bytes_written - embedded_bytes >= useless
    causes, advice = [], f"Leave out {table_flag}" if unsuited else "Leave out --embed"
    if embedded_bytes >= _NOTABLE_BYTES or not unsuited:
        causes.append(f"the whole table takes {embedded_bytes:,} bytes")
    if unsuited:
        is_short = holds_symbols and outcome.bytes_read < _SHORT_BYTES
        causes.append("the table does not suit this file" + ", or the file is too short" * is_short)
    sizes = f"{outcome.bytes_read:,} bytes became {outcome.bytes_written:,}"
    note(f"{outcome.input_name}: {sizes}, because {' and '.join(causes)}. {advice}.")
