"""From a file to its characters. Every reader gets them here, so all of them accept the same files.

A byte order mark names the encoding. Without one, the caller names it, or it is UTF-8. It is never guessed.
"""

import codecs
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import webencodings

from robustcode.codec.rht.sections import MAGIC as TABLE_MAGIC
from robustcode.errors import InputError, MissingTableError
from robustcode.inputs import unpacking
from robustcode.inputs.spool import Spool

BLOCK = 1 << 18
STDIN = Path("/dev/stdin")

Progress = Callable[[int], object]
Notes = dict[str, None]  # a set that keeps its order

# Control characters that neither prose, logs nor formatted manual pages use.
_CONTROLS = re.compile("[\x00-\x06\x0e-\x19\x1c-\x1f]")
# Real corpora hold a stray NUL or two. Random bytes are 9% controls, and UTF-16 is up to 50%.
_MOST_CONTROLS = 0.02
_TESTED_CHARACTERS = 8192
_IF_NOT_TEXT = (
    "If it is an archive, unpack it. Save a spreadsheet as CSV, and a document as plain text. "
    "Other binary data needs a table trained with --alphabet bytes"
)


@dataclass(frozen=True)
class Document:
    """One file or string, which can be streamed any number of times."""

    label: str  # how messages name it
    content: str | bytes | Path | Spool
    encoding: str | None = None
    binary: bool = False

    def blocks(self, notes: Notes | None = None, progress: Progress | None = None) -> Iterator[bytes]:
        """The converted text in UTF-8, or the unchanged bytes of a binary document."""
        notes = {} if notes is None else notes
        if self.binary:
            return self._bytes(notes, progress)
        return (text.encode() for text in self.text(notes, progress))

    def text(self, notes: Notes, progress: Progress | None = None) -> Iterator[str]:
        """The characters, without a byte order mark and with LF for CR LF. No block is empty."""
        if isinstance(self.content, str):
            texts = _slices(self.content.removeprefix("\ufeff"))
        else:
            texts = self._decode(self._bytes(notes, progress), notes)
        return filter(None, _with_line_feeds(texts, notes))

    def _bytes(self, notes: Notes, progress: Progress | None) -> Iterator[bytes]:
        if isinstance(self.content, str):
            yield from map(str.encode, _slices(self.content))
            return
        stored = _reporting(_read(self.content), progress)
        head = next(stored, b"")
        blocks = chain([head], stored)
        if head.startswith(TABLE_MAGIC) and not self.binary:
            raise InputError(f"{self.label} is a table, not text. Give the texts that it was trained on")
        packing = unpacking.packing_of(head)
        if packing is None:
            yield from blocks
        elif self.binary:
            notes[f"{packing.name} was not unpacked, because bytes are read as they are"] = None
            yield from blocks
        else:
            notes[f"unpacked from {packing.name}"] = None
            try:
                yield from packing.unpack(blocks, BLOCK)
            except MissingTableError as error:
                raise InputError(
                    f"{self.label} was made with --no-embed, and needs its table. Decode it first"
                ) from error
            except unpacking.DAMAGE as error:
                raise InputError(f"{self.label}: damaged {packing.name} data ({error})") from None

    def _decode(self, blocks: Iterable[bytes], notes: Notes) -> Iterator[str]:
        codec = find_codec(self.encoding)
        decoder = webencodings.IncrementalDecoder(webencodings.Encoding(codec.name, codec), errors="strict")
        offset, line = 0, 1
        for index, block in enumerate(chain(blocks, [b""])):
            offset += len(block)
            try:
                text = decoder.decode(block, final=not block)
            except UnicodeDecodeError as error:
                line += error.object[: error.start].decode(decoder.encoding.name, "ignore").count("\n")
                offset -= len(error.object) - error.start
                raise InputError(
                    f"{self.label}, line {line}: byte 0x{error.object[error.start]:02X} at offset {offset} "
                    f"is not {decoder.encoding.name.upper()}; name the file's encoding with --encoding "
                    f"(such as cp1252, cp1251 or shift_jis). That holds for all files, so convert a mixture "
                    f"to UTF-8 instead, for example with iconv. {_IF_NOT_TEXT}"
                ) from None
            except UnicodeError as error:  # such as utf-16 for a file without a byte order mark
                raise InputError(f"{self.label} cannot be read as {self.encoding}: {error}") from None
            if index == 0 and _is_binary(text[:_TESTED_CHARACTERS]):
                raise InputError(
                    f"{self.label} looks like a binary file, not text. {_IF_NOT_TEXT}. For UTF-16 without "
                    "a byte order mark, use --encoding utf-16-le or utf-16-be. Convert UTF-32 to UTF-8"
                )
            line += text.count("\n")
            yield text
        if decoder.encoding.name != "utf-8":
            notes[f"decoded from {decoder.encoding.name.upper()}"] = None


def find_codec(encoding: str | None) -> codecs.CodecInfo:
    name = "utf-8" if encoding is None else encoding
    try:
        b"\0\0\0\0".decode(name, "replace")  # also refuses codecs that are not for text, such as hex
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; try one like cp1252, cp1251 or shift_jis") from None
    return codecs.lookup(name)


def argument_path(argument: str) -> Path:
    """The file that a command's argument names, where - is standard input."""
    if not argument:
        raise InputError("a file's name is empty")
    return STDIN if argument == "-" else Path(argument)


def file_content(path: Path) -> Path | Spool:
    """Something that gives the file's bytes again and again, even if it is a pipe."""
    if path == STDIN:
        # It is not opened anew, which would lose its position, and fails on a socket.
        with open(0, "rb", closefd=False) as pipe:
            return Spool(_blocks_of(pipe))
    whole = path.absolute()
    if whole.is_file() and whole.parent not in (Path("/dev"), Path("/dev/fd")):
        return whole
    with path.open("rb") as pipe:
        return Spool(_blocks_of(pipe))


def plain_name(path: Path) -> Path:
    """A file's name without the suffix of its compression, and safe to print: en.TXT.gz gives en.TXT."""
    name = Path(printable(path.name))
    return Path(name.stem) if name.suffix.lower() in unpacking.SUFFIXES else name


def printable(name: str) -> str:
    return os.fsencode(name).decode(errors="replace")


def is_csv(path: Path) -> bool:
    return plain_name(path).suffix.lower() == ".csv"


def _slices(text: str) -> Iterator[str]:
    return (text[start : start + BLOCK] for start in range(0, len(text), BLOCK))


def _read(content: bytes | Path | Spool) -> Iterator[bytes]:
    if isinstance(content, Spool):
        yield from content.blocks()
        return
    with content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as file:
        yield from _blocks_of(file)


def _blocks_of(file: BinaryIO) -> Iterator[bytes]:
    while block := file.read(BLOCK):
        yield block


def _reporting(blocks: Iterable[bytes], progress: Progress | None) -> Iterator[bytes]:
    for block in blocks:
        if progress:
            progress(len(block))
        yield block


def _is_binary(head: str) -> bool:
    """The header of an archive or a database has NULs in a row, even if all the rest is text."""
    return "\0\0" in head or len(_CONTROLS.findall(head)) > max(1, len(head) * _MOST_CONTROLS)


def _with_line_feeds(texts: Iterable[str], notes: Notes) -> Iterator[str]:
    """A CR alone stays. Files are compressed as they are, so their table needs that symbol."""
    # It holds back a CR at the end of a block, whose LF may open the next.
    line_ends = io.IncrementalNewlineDecoder(None, translate=False)
    for text in texts:
        text = line_ends.decode(text)
        if "\r" in text and "\r\n" in text:  # the first test is far quicker
            notes["CRLF read as LF"] = None
            text = text.replace("\r\n", "\n")
        yield text
    yield line_ends.decode("", final=True)
    if line_ends.newlines == "\r":
        notes["the lines end in CR alone, which was not converted to LF"] = None
