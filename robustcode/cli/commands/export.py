"""robustcode export"""

import re
from pathlib import PurePath

import click

from robustcode.cli import options
from robustcode.cli.input import file_ids
from robustcode.cli.output import check_target, open_output, refuse_terminal
from robustcode.cli.stderr import say
from robustcode.codec.rht.image import write_image
from robustcode.codec.table import contents_of
from robustcode.codec.tables import NEWEST_BUILTIN, builtin_name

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

    A name that ends in .h gets a C header: chat.h defines the array chat_image. Any other name gets the
    bare bytes. With --languages, the full table can still decode every message from the device.
    To write for the device, give `pack` the same --languages.

    \b
    Examples:
      robustcode export --table chat.rht -o chat.h
      robustcode export --languages de,en -o image.bin
    """
    target = check_target(output, file_ids(options.table_files(table_name)), force=force)
    refuse_terminal(target)
    table = options.load_table(table_name)
    contents, total = contents_of(table), len(table.groups)
    with options.checking_languages():
        codes = set(range(total)) - contents.left_out if languages is None else contents.codes_for(languages)
    image = write_image(contents, codes)

    name = builtin_name(table.hash)
    summary = (
        f"{len(image):,} bytes, {len(codes)} of {total} code{'s' * (total > 1)}"
        f" of table {f'builtin:{name}, ' if name else ''}hash {table.hash}"
    )
    path = PurePath(output)
    is_header = path.suffix.lower() in _HEADER_SUFFIXES
    array = _array_name(path.stem)
    with open_output(target, compressed=not is_header) as file:
        file.write(_c_header(image, array, summary) if is_header else image)
    line = f"{target.name}: {f'{array}, ' if is_header else ''}an image of {summary}"
    if target.descriptor == 1:
        say(line)
    else:
        from robustcode.cli.views.terminal import printable

        click.echo(printable(line))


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
