"""The command that makes a primer."""

from pathlib import Path
from typing import BinaryIO

import click

from tools.primers.dictionary import LEAST_PACKAGES, make_dictionary
from tools.primers.leaves import as_leaves

output = click.option("-o", "--output", required=True, type=click.File("wb"), help="The file to write.")


@click.group()
def main() -> None:
    """Make a primer. The released ones are part of the format: never replace them."""


@main.command()
@click.argument("folders", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
@output
def dictionary(folders: tuple[Path, ...], output: BinaryIO) -> None:
    """Make a primer for zstd, by the rules of primer.dict. Only its first 4,231 bytes are the released ones.

    Each subfolder of FOLDERS is one package, as in site-packages, node_modules or /usr/include.
    """
    packages = [path for folder in folders for path in sorted(folder.iterdir()) if path.is_dir()]
    if len(packages) < LEAST_PACKAGES:
        raise click.UsageError(f"give at least {LEAST_PACKAGES} packages, not {len(packages)}")
    try:
        output.write(make_dictionary(packages))
    except OSError as error:
        raise click.ClickException(str(error)) from None


@main.command()
@click.argument("text", type=click.File("rb"))
@output
def leaves(text: BinaryIO, output: BinaryIO) -> None:
    """Turn TEXT into leaves of the adaptive model.

    From primer.dict this gives primer.leaves, byte for byte.
    """
    output.write(as_leaves(text.read()))


if __name__ == "__main__":
    main()
