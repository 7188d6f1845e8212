"""Text as people save it: compressed, with a byte-order mark, in UTF-16, with CRLF.

Every reader gets its characters here, so all of them accept the same files. What a file declares is
converted, with a note. What it does not declare, such as an old code page, is never guessed.
"""

import codecs
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from robustcode.errors import InputError
from robustcode.inputs import formats
from robustcode.inputs.spool import Spool, open_content

BLOCK = 1 << 18
STDIN = Path("/dev/stdin")

Progress = Callable[[int], object]
Notes = dict[str, None]  # a set that keeps its order

# These have a byte-order mark. UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
# Control characters that neither prose, logs nor formatted manual pages use.
_CONTROLS = re.compile("[\x00-\x06\x0e-\x19\x1c-\x1f]")
# Real corpora hold a stray NUL or two. Random bytes are 9% controls, and UTF-16 is up to 50%.
_MOST_CONTROLS = 0.02
_BINARY_TEST_BYTES = 8192
_SURROGATE = re.compile("[\ud800-\udfff]")


@dataclass(frozen=True)
class Document:
    """One file or string, which can be streamed any number of times."""

    label: str  # how messages name it
    content: str | bytes | Path | Spool
    encoding: str | None = None
    binary: bool = False
    if_binary: str = "it needs a table trained with --alphabet bytes"

    def blocks(self, notes: Notes | None = None, progress: Progress | None = None) -> Iterator[bytes]:
        """The converted text in UTF-8, or the unchanged bytes of a binary document."""
        notes = {} if notes is None else notes
        if self.binary:
            return self._bytes(notes, progress)
        return (text.encode() for text in self.text(notes, progress))

    def text(self, notes: Notes, progress: Progress | None = None) -> Iterator[str]:
        """The characters, without a byte-order mark and with LF for CRLF."""
        if isinstance(self.content, str):
            return _drop_bom_and_cr((block.decode() for block in self._bytes(notes, progress)), notes)
        return _drop_bom_and_cr(self._decode(notes, progress), notes)

    def _bytes(self, notes: Notes, progress: Progress | None = None) -> Iterator[bytes]:
        if not isinstance(self.content, str):
            yield from self._decompress(self.content, notes, progress)
            return
        for start in range(0, len(self.content), BLOCK):
            try:
                yield self.content[start : start + BLOCK].encode()
            except UnicodeEncodeError as error:
                place = start + error.start
                raise InputError(f"{self.label}: index {place} holds a lone surrogate, not text") from None

    def _decompress(
        self, content: bytes | Path | Spool, notes: Notes, progress: Progress | None
    ) -> Iterator[bytes]:
        with ExitStack() as stack:
            file = stream = stack.enter_context(open_content(content))
            compression = formats.find_compression(file.peek(16))
            damage: tuple[type[Exception], ...] = ()
            if compression and self.binary:
                notes[f"{compression} was not unpacked, because bytes are read as they are"] = None
            elif compression:
                notes[f"unpacked from {compression}"] = None
                stream, damage = formats.open_compressed(compression, file, self.label)
                stack.enter_context(stream)
            reported = 0
            while True:
                try:
                    block = stream.read(BLOCK)
                except damage as error:
                    raise InputError(f"{self.label}: damaged {compression} data ({error})") from None
                if progress and file.tell() > reported:
                    progress(file.tell() - reported)
                    reported = file.tell()
                if not block:
                    return
                yield block

    def _decode(self, notes: Notes, progress: Progress | None) -> Iterator[str]:
        blocks = self._bytes(notes, progress)
        block = next(blocks, b"")
        if explanation := formats.explain_format(block):
            raise InputError(f"{self.label} {explanation}")
        codec = self._choose_codec(block, notes)
        self._refuse_binary(block[:_BINARY_TEST_BYTES], codec)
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
        """A byte-order mark wins over `encoding`, and so does valid UTF-8, so files can be mixed."""
        codec = next((codec for codec in _MARKED if head.startswith("\ufeff".encode(codec))), None)
        if codec is None:
            codec = codec_name(self.encoding)
            if codec != "utf-8" and _is_utf8_beyond_ascii(self._bytes({})):
                notes[f"read as UTF-8 and not as {self.encoding}, because it is valid UTF-8"] = None
                codec = "utf-8"
        if codec in ("utf-16", "utf-32"):
            raise InputError(f"{self.label} has no byte-order mark; use --encoding {codec}-le or {codec}-be")
        if codec != "utf-8":
            notes[f"decoded from {codec.upper()}"] = None
        return codec

    def _refuse_binary(self, head: bytes, codec: str) -> None:
        text = head.decode(codec, "replace")
        if len(_CONTROLS.findall(text)) > max(1, len(text) * _MOST_CONTROLS):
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
    if path != STDIN and whole.is_file() and whole.parent not in (Path("/dev"), Path("/dev/fd")):
        return whole
    # Standard input is not opened anew, which would lose its position, and fails on a socket.
    with open(0, "rb", closefd=False) if path == STDIN else path.open("rb") as pipe:
        return Spool(pipe)


def plain_name(path: Path) -> Path:
    """A file's name without the suffix of its compression, and safe to print: en.TXT.gz gives en.TXT."""
    name = Path(os.fsencode(path.name).decode(errors="replace"))
    return Path(name.stem) if name.suffix.lower() in formats.COMPRESSED_SUFFIXES else name


def is_csv(path: Path) -> bool:
    return plain_name(path).suffix.lower() == ".csv"


def _is_utf8_beyond_ascii(blocks: Iterable[bytes]) -> bool:
    try:
        return sum(not text.isascii() for text in codecs.iterdecode(blocks, "utf-8")) > 0
    except UnicodeDecodeError:
        return False


def _drop_bom_and_cr(texts: Iterable[str], notes: Notes) -> Iterator[str]:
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
            elif index == 0 and "\n" not in text and text.count("\r") > 1:
                notes["the lines end in CR alone, which was not converted to LF"] = None
        yield text
    yield held
