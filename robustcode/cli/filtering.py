"""The filter behind pack and unpack: from an argument or standard input, whole or line by line."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import click

from robustcode.cli.input import STDIO, InputFile, file_ids, input_name
from robustcode.cli.output import OutputFile, check_target, open_output
from robustcode.cli.process import is_terminal
from robustcode.cli.shell import WINDOWS
from robustcode.cli.stderr import errors_about, note
from robustcode.errors import Error

_READ_BYTES = 1 << 16

Convert = Callable[[bytes], bytes]


def run_filter(
    argument: str | None,
    convert: Convert,
    lines: bool,
    *,
    batched: bool = True,
    prepare: Callable[[Iterator[bytes]], Iterator[bytes]] = iter,
) -> None:
    """Convert the argument, or else standard input, to standard output.

    Unless `batched`, each line is written on its own, so that it follows what -v says about it.
    """
    if lines and argument and not argument.endswith("\n"):
        argument += "\n"
    target = check_target(STDIO, file_ids([STDIO] if argument is None else []), force=False)
    with open_output(target, compressed=False) as output:
        chunks = prepare(_standard_input()) if argument is None else [os.fsencode(argument)]
        name = input_name(STDIO) if argument is None else "the argument"
        if lines:
            batches = _line_batches(chunks)
            singles = ([line] for batch in batches for line in batch)
            last = _convert_lines(batches if batched else singles, convert, output, name)
        else:
            data = b"".join(chunks)
            with errors_about(name):
                last = convert(data)
            output.write(last)
        # Only a terminal gets a line feed that the input did not have, so that the prompt starts a new line.
        if last and not last.endswith(b"\n") and is_terminal(1):
            output.write(b"\n")


def _standard_input() -> Iterator[bytes]:
    with errors_about(input_name(STDIO)), InputFile(STDIO) as file:
        if is_terminal(0):
            note(f"reading what you type, until {'Ctrl-Z' if WINDOWS else 'Ctrl-D'}")
        yield from iter(partial(file.read, _READ_BYTES), b"")


def _convert_lines(batches: Iterable[list[bytes]], convert: Convert, output: OutputFile, name: str) -> bytes:
    """Write each batch before the next is read, which may wait. Return the last line written."""
    number = 0
    last = b""
    for batch in batches:
        ready = []
        try:
            for line in batch:
                number += 1
                text = line.removesuffix(b"\n")
                last = convert(text) + line[len(text) :]
                ready.append(last)
        except Error as error:
            raise click.ClickException(f"{name}: line {number}: {error}") from error
        finally:
            output.write(b"".join(ready))
    return last


def _line_batches(chunks: Iterable[bytes]) -> Iterator[list[bytes]]:
    """The lines that each chunk completes, with their line feeds. The very last line may have none."""
    pending = bytearray()
    for chunk in chunks:
        pending += chunk
        if b"\n" in chunk:
            *whole, rest = bytes(pending).split(b"\n")
            yield [line + b"\n" for line in whole]
            pending = bytearray(rest)
    if pending:
        yield [bytes(pending)]
