"""Text as people save it: packed, with a byte-order mark, in UTF-16, with CRLF.

Every reader gets its characters here, so all of them accept the same files. What a file marks is undone
and noted. What it does not mark (a legacy code page) is never guessed.
"""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import shutil
import tempfile
import threading
import weakref
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from robustcode.codec import frame, sections
from robustcode.errors import InputError, LimitError

BLOCK = 1 << 18
MAX_LIST_CHARACTERS = 1 << 24  # frequency files and key lists are read whole; corpora have no limit
STDIN = Path("/dev/stdin")

Progress = Callable[[int], object]
Notes = dict[str, None]  # a set that keeps its order

_PACKINGS: tuple[tuple[str, bytes, Callable[[BinaryIO], Any]], ...] = (
    ("gzip", rb"\x1f\x8b\x08", gzip.open),
    ("bzip2", rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.open),
    ("xz", rb"\xfd7zXZ\x00", lzma.open),
)
# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Control characters that neither prose, logs nor formatted manual pages use.
_CONTROLS = re.compile("[\x00-\x06\x0e-\x19\x1c-\x1f]")
_SURROGATE = re.compile("[\ud800-\udfff]")
_OWN_FILES = {
    frame.MAGIC: "is compressed (.rhc), not text; decode it first",
    sections.MAGIC: "is a table (.rht), not text",
}
_FENCED = re.compile(r"(\s*)```\w* *(\n.*\n)```\s*", re.DOTALL)


class Spool:
    """The contents of a pipe, kept in a nameless temporary file so that they can be read again."""

    def __init__(self, pipe: BinaryIO) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the spool)
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)
        shutil.copyfileobj(pipe, self._file)

    def read_at(self, offset: int, size: int) -> bytes:
        with self._lock:
            self._file.seek(offset)
            return self._file.read(size)

    def __reduce__(self) -> tuple[type[bytes], tuple[bytes]]:
        return bytes, (self.read_at(0, -1),)  # another process cannot reach the file


class _SpoolReader(io.RawIOBase):
    """One reader's own position in a spool."""

    def __init__(self, spool: Spool) -> None:
        self._spool, self._offset = spool, 0

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._offset

    def readinto(self, buffer: Any) -> int:
        data = self._spool.read_at(self._offset, len(buffer))
        buffer[: len(data)] = data
        self._offset += len(data)
        return len(data)


@dataclass(frozen=True)
class Document:
    """One file or string, which can be streamed any number of times."""

    label: str  # how messages name it
    content: str | bytes | Path | Spool
    encoding: str | None = None
    binary: bool = False
    if_binary: str = "it needs a table trained with --alphabet bytes"

    def blocks(self, notes: Notes | None = None, progress: Progress | None = None) -> Iterator[bytes]:
        """The converted text in UTF-8, or the very bytes of a binary document."""
        notes = {} if notes is None else notes
        if self.binary:
            return self._bytes(notes, progress)
        return (text.encode() for text in self.text(notes, progress))

    def text(self, notes: Notes, progress: Progress | None = None) -> Iterator[str]:
        """The characters, without a byte-order mark and with LF for CRLF."""
        if isinstance(self.content, str):
            return _tidy((block.decode() for block in self._bytes(notes, progress)), notes)
        return _tidy(self._decode(notes, progress), notes)

    def _bytes(self, notes: Notes, progress: Progress | None = None) -> Iterator[bytes]:
        if not isinstance(self.content, str):
            yield from self._unpack(self.content, notes, progress)
            return
        for start in range(0, len(self.content), BLOCK):
            try:
                block = self.content[start : start + BLOCK].encode()
            except UnicodeEncodeError as error:
                place = start + error.start
                raise InputError(f"{self.label}: index {place} holds a lone surrogate, not text") from None
            if progress:
                progress(len(block))
            yield block

    def _unpack(
        self, content: bytes | Path | Spool, notes: Notes, progress: Progress | None
    ) -> Iterator[bytes]:
        with ExitStack() as stack:
            file = stream = stack.enter_context(_open(content))
            head, packing = file.peek(16), None
            for name, magic, unpack in _PACKINGS:
                if re.match(magic, head) and self.binary:
                    notes[f"{name} left packed, since bytes are read as they are"] = None
                elif re.match(magic, head):
                    notes[f"unpacked from {name}"] = None
                    packing, stream = name, stack.enter_context(unpack(file))
            reported = 0
            while True:
                try:
                    block = stream.read(BLOCK)
                except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
                    if packing is None:
                        raise
                    raise InputError(f"{self.label}: damaged {packing} data ({error})") from None
                if progress and file.tell() > reported:
                    progress(file.tell() - reported)
                    reported = file.tell()
                if not block:
                    return
                yield block

    def _decode(self, notes: Notes, progress: Progress | None) -> Iterator[str]:
        blocks = self._bytes(notes, progress)
        block = next(blocks, b"")
        for magic, what in _OWN_FILES.items():
            if block.startswith(magic):
                raise InputError(f"{self.label} {what}")
        codec = self._choose_codec(block, notes)
        self._refuse_binary(block[:8192], codec)
        decoder = codecs.getincrementaldecoder(codec)()
        offset, line = 0, 1
        while block:
            following = next(blocks, b"")
            offset += len(block)
            try:
                text = decoder.decode(block, final=not following)
            except UnicodeDecodeError as error:
                line += error.object[: error.start].decode(codec, "ignore").count("\n")
                offset -= len(error.object) - error.start
                raise InputError(
                    f"{self.label}, line {line}: byte 0x{error.object[error.start]:02X} at offset {offset} "
                    f"is not {codec.upper()}; name the file's encoding with --encoding (such as cp1252, "
                    f"cp1251 or shift_jis). If it is not text, {self.if_binary}"
                ) from None
            # UTF-7 and Python's escape codecs let half a pair through.
            if codec != "utf-8" and (half := _SURROGATE.search(text)):
                line += text.count("\n", 0, half.start())
                raise InputError(
                    f"{self.label}, line {line}: {codec.upper()} gives a lone surrogate, not text"
                )
            line += text.count("\n")
            yield text
            block = following

    def _choose_codec(self, head: bytes, notes: Notes) -> str:
        """A mark outranks `encoding`, and so does plain UTF-8: one option serves a mix of files."""
        codec = next((codec for mark, codec in _MARKS if head.startswith(mark)), None)
        if codec is None:
            codec = codec_name(self.encoding)
            if codec != "utf-8" and _is_utf8_beyond_ascii(self._bytes({})):
                notes[f"read as UTF-8, which it is, rather than as {self.encoding}"] = None
                codec = "utf-8"
        if codec in ("utf-16", "utf-32"):
            raise InputError(f"{self.label} has no byte-order mark; use --encoding {codec}-le or {codec}-be")
        if codec != "utf-8":
            notes[f"decoded from {codec.upper()}"] = None
        return codec

    def _refuse_binary(self, head: bytes, codec: str) -> None:
        # Real corpora hold a stray NUL or two. Random bytes are 9% controls, and UTF-16 is up to 50%.
        text = head.decode(codec, "replace")
        if len(_CONTROLS.findall(text)) > max(1, len(text) / 50):
            raise InputError(
                f"{self.label} looks like a binary file, not text; {self.if_binary}. "
                "If it is UTF-16 without a byte-order mark, use --encoding utf-16-le or utf-16-be"
            )


def codec_name(encoding: str | None) -> str:
    """Python's own name for a text encoding."""
    if encoding is None:
        return "utf-8"
    try:
        b"\0\0\0\0".decode(encoding, "replace")  # also refuses codecs that are not for text, such as hex
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; try one like cp1252, cp1251 or shift_jis") from None
    return codecs.lookup(encoding).name.removesuffix("-sig")


def argument_path(argument: str) -> Path:
    """The file that a command's argument names, where - is standard input."""
    if not argument:
        raise InputError("a file's name is empty")
    return STDIN if argument == "-" else Path(argument)


def file_content(path: Path) -> Path | Spool:
    """Something that gives the file's bytes again and again, even if it is a pipe."""
    whole = path.absolute()
    if whole.is_file() and whole.parent not in (Path("/dev"), Path("/dev/fd")):
        return whole
    # Standard input is not opened anew, which would lose its position, and fails on a socket.
    with open(0, "rb", closefd=False) if path == STDIN else path.open("rb") as pipe:
        return Spool(pipe)


def plain_name(path: Path) -> Path:
    """A file's name without the suffix of its packing, and safe to print: en.TXT.gz gives en.TXT."""
    name = Path(os.fsencode(path.name).decode(errors="replace"))
    return Path(name.stem) if name.suffix.lower() in (".gz", ".bz2", ".xz") else name


def is_csv(path: Path) -> bool:
    return plain_name(path).suffix.lower() == ".csv"


def read_list(path: Path, encoding: str | None, notes: Notes) -> str:
    """The whole converted text of a frequency file or a key list."""
    document = Document(str(path), file_content(path), encoding, if_binary="save it as CSV or plain text")
    parts, length = [], 0
    for part in document.text(notes):
        parts.append(part)
        length += len(part)
        if length > MAX_LIST_CHARACTERS:
            raise LimitError(f"{path}: a list may have at most {MAX_LIST_CHARACTERS:,} characters")
    text = "".join(parts)
    if fenced := _FENCED.fullmatch(text):
        notes["the Markdown fence (```) was skipped"] = None
        return fenced[1] + fenced[2]  # every row keeps its number
    return text


def _open(content: bytes | Path | Spool) -> io.BufferedReader:
    if isinstance(content, Path):
        return content.open("rb")
    raw: Any = _SpoolReader(content) if isinstance(content, Spool) else io.BytesIO(content)
    return io.BufferedReader(raw)


def _is_utf8_beyond_ascii(blocks: Iterable[bytes]) -> bool:
    try:
        return sum(not text.isascii() for text in codecs.iterdecode(blocks, "utf-8")) > 0
    except UnicodeDecodeError:
        return False


def _tidy(texts: Iterable[str], notes: Notes) -> Iterator[str]:
    held = ""  # a CR at the end of a block, whose LF may open the next
    for index, text in enumerate(texts):
        if index == 0 and text.startswith("\ufeff"):
            notes["byte-order mark (BOM) dropped"] = None
            text = text[1:]
        text, held = held + text, ""
        if "\r" in text:
            if text.endswith("\r"):
                text, held = text[:-1], "\r"
            if "\r\n" in text:
                notes["CRLF read as LF"] = None
                text = text.replace("\r\n", "\n")
        yield text
    yield held
