"""The filter behind pack and unpack: from an argument or standard input, whole or line by line."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain

import click
import webencodings

from robustcode.cli.input import STDIO, InputFile, file_ids, input_name
from robustcode.cli.output import OutputFile, check_target, open_output
from robustcode.cli.process import is_terminal
from robustcode.cli.shell import WINDOWS
from robustcode.cli.stderr import errors_about, note
from robustcode.codec.frames.codings.lines import is_wide
from robustcode.errors import Error, InputError

_READ_BYTES = 1 << 16

Convert = Callable[[bytes], bytes]
# The same for many lines at once. If it gives None or raises an `Error`, they are converted one by one.
ConvertAll = Callable[[list[bytes]], list[bytes] | None]


def run_filter(
    argument: str | None,
    convert: Convert,
    lines: bool,
    convert_all: ConvertAll | None,
    *,
    exact: bool = False,
) -> None:
    """Convert the argument, or else standard input, to standard output.

    Without `convert_all`, each line is written on its own, so that it follows what -v says about it.
    Unless `exact`, standard input is text, which may have a byte order mark.
    """
    if lines and argument and not argument.endswith("\n"):
        argument += "\n"
    target = check_target(STDIO, file_ids([STDIO] if argument is None else []), force=False)
    with open_output(target, compressed=False) as output:
        chunks = _standard_input(exact) if argument is None else [os.fsencode(argument)]
        name = input_name(STDIO) if argument is None else "the argument"
        if lines:
            last = _convert_lines(_whole_lines(chunks), convert, convert_all, output, name)
        else:
            data = b"".join(chunks)
            with errors_about(name):
                last = convert(data)
            output.write(last)
        # Only a terminal gets a line feed that the input did not have, so that the prompt starts a new line.
        if last and not last.endswith(b"\n") and is_terminal(1):
            output.write(b"\n")


def _standard_input(exact: bool) -> Iterator[bytes]:
    with errors_about(input_name(STDIO)), InputFile(STDIO) as file:
        if is_terminal(0):
            note(f"reading what you type, until {'Ctrl-Z' if WINDOWS else 'Ctrl-D'}")
        chunks = iter(partial(file.read, _READ_BYTES), b"")
        try:
            yield from chunks if exact else _as_utf8(chunks)
        except UnicodeDecodeError as error:
            raise InputError(f"its UTF-16 is damaged or cut short ({error.reason})") from None


def _as_utf8(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Without a byte order mark, and converted if that says UTF-16. PowerShell's > writes such files."""
    head = next(chunks, b"")
    # Only what may have a mark is decoded: the decoder waits for three bytes, and a line may have fewer.
    if head.startswith((b"\xef", b"\xfe", b"\xff")):
        texts, _ = webencodings.iter_decode(chain([head], chunks), "utf-8", "surrogateescape")
        chunks = (text.encode(errors="surrogateescape") for text in texts)
        head = next(chunks, b"")
    if is_wide(head):
        raise InputError("seems to be UTF-32, or UTF-16 without a byte order mark; convert it to UTF-8")
    yield head
    yield from chunks


def _convert_lines(
    batches: Iterable[bytes], convert: Convert, convert_all: ConvertAll | None, output: OutputFile, name: str
) -> bytes:
    """Write each batch before the next is read, which may wait. Return what was written last."""
    done = 0
    last = b""
    for batch in batches:
        ending = b"\n" if batch.endswith(b"\n") else b""
        lines = batch.replace(b"\r\n", b"\n").removesuffix(ending).split(b"\n")
        try:
            for results in _results(lines, convert, convert_all):
                output.write(last := b"\n".join(results) + ending)
                done += len(results)
        except Error as error:
            raise click.ClickException(f"{name}: line {done + 1}: {error}") from error
    return last


def _results(lines: list[bytes], convert: Convert, convert_all: ConvertAll | None) -> Iterator[list[bytes]]:
    """All at once if that works. Otherwise one by one, so that the lines before a bad one are written."""
    if not convert_all:
        yield from ([convert(line)] for line in lines)
        return
    results = None
    with suppress(Error):
        results = convert_all(lines)
    if results is None:
        results = []
        try:
            for line in lines:
                results.append(convert(line))
        except Error:
            if results:
                yield results
            raise
    yield results


def _whole_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The lines that each chunk completes, with their line feeds. A last line with none comes alone."""
    pending = bytearray()
    for chunk in chunks:
        head, line_feed, rest = chunk.rpartition(b"\n")
        if line_feed:
            yield b"".join((pending, head, line_feed))
            pending.clear()
        pending += rest
    if pending:
        yield bytes(pending)
