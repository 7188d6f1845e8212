"""The command that runs the recipe."""

from pathlib import Path

import click

from robustcode.errors import Error
from tools.builtin.recipe import build


@click.command(epilog="Example: python -m tools.builtin data -o new.rht")
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("-o", "--output", required=True, type=click.Path(dir_okay=False), help="The .rht to write.")
def main(data: Path, output: str) -> None:
    """Build a table like v2 from the folders train, train-more, train-chat and words in DATA.

    It is about as good as v2, but has other symbols and another hash.
    """
    try:
        table = build(data)
        table.save(output)
    except (Error, OSError) as error:
        raise click.ClickException(str(error)) from None
    click.echo(f"{output}: {len(table.groups)} codes, {len(table.to_bytes()):,} bytes, hash {table.hash}")


if __name__ == "__main__":
    main()
