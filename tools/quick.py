"""The recipe of a built-in table's quick copy: `python -m tools.quick v2 -o v2.quick`.

A built-in table never changes, and its sections are packed with LZMA2. The copy has the same sections under
zstd, which unpacks them twelve times as fast. Only Python's coder reads it.
"""

from typing import BinaryIO

import click

from robustcode.codec.rht.code import code_pieces
from robustcode.codec.rht.sections import Kind, Section, read_sections, write_sections, zstd_section
from robustcode.codec.table import Table
from robustcode.codec.tables import BUILTIN_NAMES


def under_zstd(section: Section) -> Section:
    content = section.content()
    return zstd_section(Kind(section.kind), code_pieces(content) if section.kind == Kind.CODE else [content])


@click.command()
@click.argument("name", type=click.Choice(BUILTIN_NAMES))
@click.option("-o", "--output", required=True, type=click.File("wb"), help="The file to write.")
def main(name: str, output: BinaryIO) -> None:
    """Write the built-in table NAME with its sections under zstd."""
    output.write(write_sections(list(map(under_zstd, read_sections(Table.builtin(name).to_bytes())))))


if __name__ == "__main__":
    main()
