"""robustcode info, and robustcode -l: show what files and tables hold, without decoding a block."""

from __future__ import annotations

import io
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from robustcode.cli import options
from robustcode.cli.files import Selection, select_compressed
from robustcode.cli.input import InputFile, input_name
from robustcode.cli.stderr import is_quiet, note, notes_about, visible
from robustcode.codec.frames.block import Coding
from robustcode.codec.frames.codings import CODINGS

if TYPE_CHECKING:
    from robustcode.analysis.info import FileInfo

# The columns that -lv adds to gzip's: bytes of text under each kind of coding.
_KINDS = tuple(dict.fromkeys(coding.kind for coding in CODINGS))


@click.command(short_help="Show what compressed files and tables hold.")
@options.files
@options.recursive
@click.option("-l", "--list", "as_list", is_flag=True, help="Print one line for each file, as gzip -l does.")
@click.option("--codewords", is_flag=True, help="List each symbol of a table, with its codeword.")
@options.as_json
@options.verbosity(help="With -l, add the text's bytes by coding; or leave out the heading and totals.")
def info(
    files: tuple[str, ...], recursive: bool, as_list: bool, codewords: bool, as_json: bool, verbose: bool
) -> None:
    """Show a compressed file's sizes and tables, or a table's codes and languages.

    FILE may also be a built-in table, such as builtin:v2. No block is decoded, so this is quick and needs
    no table. To find damage, use `robustcode test`.

    \b
    Examples:
      robustcode info notes.txt.rhc
      robustcode info builtin:v2
      robustcode info --codewords three.rht
    """
    if as_list and (codewords or as_json):
        raise click.UsageError("-l does not go with --codewords or --json")
    selection = select_compressed(files, recursive=recursive)
    several = recursive or len(files) > 1
    if as_list:
        _list(selection, verbose)
    elif as_json:
        _print_json(selection, codewords, several)
    else:
        _show(selection, codewords, several)


def _describe(path: str, codewords: bool = False) -> FileInfo:
    from robustcode.analysis.info import describe, describe_table

    if options.is_builtin(path):
        return describe_table(options.load_table(path), with_codes=codewords)
    with InputFile(path) as source, notes_about(input_name(path)):
        source.refuse_terminal()
        found = describe(io.BufferedReader(source), with_codes=codewords)
    if codewords and not any(table.embedded for table in found.tables):
        note(f"{input_name(path)}: the file holds no table; give --codewords the table itself")
    return found


def _show(selection: Selection, codewords: bool, several: bool) -> None:
    from robustcode.cli.views.info import show
    from robustcode.cli.views.terminal import make_console

    console = make_console()
    for number, (path, found) in enumerate(selection.map(lambda path: _describe(path, codewords))):
        if number:
            console.print()
        show(found, console, visible(input_name(path)) if several else None)


def _print_json(selection: Selection, codewords: bool, several: bool) -> None:
    """One object for one file. For several, a list of objects that also name their files."""
    import json

    objects: list[dict[str, Any]] = []
    try:
        for path, found in selection.map(lambda path: _describe(path, codewords)):
            objects.append(({"file": path} if several else {}) | found.to_dict())
    finally:  # also if a file failed
        if several or objects:
            click.echo(json.dumps(objects if several else objects[0], indent=2))


def _list(selection: Selection, verbose: bool) -> None:
    def describe_frames(path: str) -> FileInfo:
        if (found := _describe(path)).kind != "rhc":
            raise OSError("is a table; `robustcode info` shows it")
        return found

    columns = _KINDS if verbose else ()

    def print_row(file_bytes: int, text: Mapping[Coding, int], name: str) -> None:
        size = sum(text.values())
        codings = (sum(text[coding] for coding in text if coding.kind == kind) for kind in columns)
        saved = 1 - file_bytes / size if size else 0
        _print_cells(*codings, file_bytes, size, saved=f"{saved:.1%}", name=name)

    count = all_bytes = 0
    all_text = Counter[Coding]()
    try:
        for path, found in selection.map(describe_frames):
            if not count and not is_quiet():
                _print_cells(*columns, "compressed", "uncompressed", saved="saved", name="file")
            print_row(found.file_bytes, found.text_by_coding, visible(input_name(path)))
            count += 1
            all_bytes += found.file_bytes
            all_text.update(found.text_by_coding)
    finally:
        if count > 1 and not is_quiet():
            print_row(all_bytes, all_text, "(totals)")


def _print_cells(*sizes: int | str, saved: str, name: str) -> None:
    click.echo(f"{' '.join(f'{size:>12}' for size in sizes)} {saved:>7}  {name}")
