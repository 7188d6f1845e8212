"""robustcode export: write a table as an image for the C library, bare or in a C header."""

import re
from pathlib import PurePath

import click

from robustcode.cli import options
from robustcode.cli.input import file_ids
from robustcode.cli.output import check_target, open_output, refuse_terminal
from robustcode.cli.stderr import say, visible
from robustcode.codec.rht.image import write_image
from robustcode.codec.table import Table, contents_of
from robustcode.codec.tables import NEWEST_BUILTIN, builtin_name
from robustcode.privacy import guards_of

_HEADER_SUFFIXES = (".h", ".hpp")
_BYTES_PER_LINE = 20


@click.command(short_help="Write a table as an image for the C library.")
@options.table(default=f"builtin:{NEWEST_BUILTIN}", show_default=True, help="The table to export.")
@options.languages(help="Keep only their codes; `info` lists a table's languages.")
@click.option(
    "-o", "--output", metavar="OUT.bin|OUT.h", type=options.PATH, required=True, help="The image to write."
)
@options.force
def export(table_name: str, languages: list[str] | None, output: str, force: bool) -> None:
    """Write a table as an image, which c/robustcode.c uses straight from flash, and print its size.

    A name that ends in .h or .hpp gets a C header: chat.h defines the array chat_image. Any other gets the
    bare bytes. With --languages, the full table can still decode every message from the device.
    To write for the device, give `pack` the same --languages.

    \b
    Examples:
      robustcode export --table chat.rht -o chat.h
      robustcode export --languages de,en -o image.bin
    """
    target = check_target(output, file_ids(options.table_files(table_name)), force=force)
    guards = guards_of(options.table_files(table_name))  # an image has the table's strings
    refuse_terminal(target)
    table = options.load_table(table_name)
    contents = contents_of(table)
    if contents.has_primer:
        raise click.ClickException(
            f"{table_name} is a primed table. Its messages need the adaptive model, which takes megabytes of "
            "RAM, and the C library has no heap. For firmware, train without -9. JavaScript loads the .rht"
        )
    codes = set(range(len(table.groups))) - contents.left_out
    if languages is not None:
        with options.checking_languages():
            codes = contents.codes_for(languages)
    image = write_image(contents, codes)
    summary = _summary(table, len(codes), len(image))

    path = PurePath(output)
    if path.suffix.lower() in _HEADER_SUFFIXES:
        array = _array_name(path.stem)
        with open_output(target, compressed=False, guards=guards) as file:
            file.write(_c_header(image, array, summary))
        line = f"{target.name}: {array}, an image of {summary}"
    else:
        with open_output(target, compressed=True, guards=guards) as file:
            file.write(image)
        line = f"{target.name}: an image of {summary}"
    if target.descriptor == 1:
        say(line)
    else:
        click.echo(visible(line))


def _summary(table: Table, codes: int, size: int) -> str:
    total = len(table.groups)
    name = builtin_name(table.hash)
    which = f"builtin:{name}, hash {table.hash}" if name else f"hash {table.hash}"
    if table.id is not None:
        which += f", id {table.id}"
    return f"{size:,} bytes, {codes} of {total} code{'s' * (total > 1)} of table {which}"


def _array_name(stem: str) -> str:
    name = re.sub("[^A-Za-z0-9]+", "_", f"{stem}_image").lstrip("_")
    return name if name[0].isalpha() else f"table_{name}"


def _c_header(image: bytes, array: str, summary: str) -> bytes:
    rows = (image[at : at + _BYTES_PER_LINE] for at in range(0, len(image), _BYTES_PER_LINE))
    lines = [
        f"/* Written by `robustcode export`: {summary}.",
        " * Include it in one source file only: each would get a copy of the array. */",
        f"#ifndef {array.upper()}_H",
        f"#define {array.upper()}_H",
        "",
        f"static const unsigned char {array}[{len(image)}] = {{",
        *(f"    0x{row.hex(',').replace(',', ',0x')}," for row in rows),
        "};",
        "",
        "#endif",
    ]
    return "".join(f"{line}\n" for line in lines).encode()
