"""The payload is short messages of whole lines, so that one line can be checked and decoded alone.

It is a body, a directory and a trailer. The body's messages stand in groups. The directory has each group's
checksum and end. The trailer says how many lines make a message, and how many messages a group.
"""

from __future__ import annotations

import struct
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import NamedTuple

from robustcode.codec.frames.block import Block, Coding, checksum, seal, unseal
from robustcode.codec.frames.codings import forms
from robustcode.codec.limits import MAX_BLOCK_BYTES, MAX_ROW_EXPANSION
from robustcode.codec.messages.coder import Coder
from robustcode.codec.primed import primed_coder
from robustcode.codec.table import Table, coder_of
from robustcode.errors import CorruptError

OPEN = 1  # the coded text ends inside a line
WIDE = 2  # the text seems to be UTF-16 or UTF-32, where the byte 0A need not end a line
CRLF = 4  # each line feed of the coded text stands for CR LF
BOM = 8  # UTF-8's byte order mark comes before the coded text
PRIMED = 16  # the messages are primed ones
ESCAPED = 32  # the coded text has characters in place of JSON's escapes
PRIMED_VERSION = 4  # the first version of the frame that has those two

_TRAILER = struct.Struct("<IHHBI")
TRAILER_BYTES = _TRAILER.size + 4
GROUP = struct.Struct("<III")  # a group's start, checksum and end. Its start is the end of the one before.
GROUP_STEP = 8
_GROUP_BYTES = 768  # to read and check so many takes hardly longer than a few, and the directory takes 1%
_HEAD_BYTES = 4096


class Trailer(NamedTuple):
    feeds: int  # the line feeds in the coded text
    share: int  # lines in a message
    group: int  # messages in a group
    flags: int
    digest: int  # of the directory

    @property
    def directory_bytes(self) -> int:
        return GROUP_STEP * (self.feeds // (self.share * self.group) + 1)


def damaged() -> CorruptError:
    return CorruptError("damaged: a block of lines fails its checksum")


def to_coded(text: bytes, *, first: bool, primed: bool = False) -> tuple[bytes, int]:
    """The text as its messages hold it, and the flags. Only a frame's `first` block has a byte order mark."""
    flags = WIDE if first and is_wide(text) else 0
    if first and text.startswith(BOM_UTF8):
        text, flags = text.removeprefix(BOM_UTF8), flags | BOM
    if b"\r" in text and 0 < text.count(b"\r\n") == text.count(b"\n"):
        text, flags = text.replace(b"\r\n", b"\n"), flags | CRLF
    if primed and forms.has_escapes(text):
        text, flags = forms.to_coded(text)[1], flags | ESCAPED
    flags |= PRIMED * primed
    return text, flags if text[-1:] in b"\n" else flags | OPEN


def is_wide(text: bytes | memoryview) -> bool:
    head = bytes(text[:_HEAD_BYTES])
    beside_zero = max(head.count(b"\n\0"), head.count(b"\0\n"))
    return head.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) or 2 * beside_zero > head.count(b"\n")


def seed_of(table: Table) -> int:
    """Of a group's checksum. So the group fails under another table, which would give other lines."""
    return int(table.hash, 16)


def encode_body(table: Table, coded: bytes, flags: int, share: int) -> tuple[bytes, bytes]:
    """Also a uint32 for the end of each message."""
    return _coder(table, flags).encode_lines(coded, share, bool(flags & PRIMED))


def line_decoder(table: Table, flags: int) -> Callable[[bytes, int, int], bytes]:
    """It takes a group, the lines in a message, and the number of a line in the group."""
    decode_line = _coder(table, flags).decode_line
    if not flags & (PRIMED | ESCAPED):
        return decode_line
    return lambda group, share, number: _escaped(
        decode_line(group, share, number, bool(flags & PRIMED)), flags
    )


def _coder(table: Table, flags: int) -> Coder:
    return primed_coder(table) if flags & PRIMED else coder_of(table)


def _escaped(coded: bytes, flags: int) -> bytes:
    return forms.from_coded(forms.ESCAPED, coded) if flags & ESCAPED else coded


def write_payload(table: Table, coded: bytes, flags: int, share: int) -> bytes:
    body, packed_ends = encode_body(table, coded, flags, share)
    ends, view, seed = memoryview(packed_ends).cast("I"), memoryview(body), seed_of(table)
    group = max(_GROUP_BYTES * len(ends) // len(body), 1)
    bounds = pairwise([0, *ends[group - 1 : -1 : group], len(body)])
    numbers = list(chain.from_iterable((checksum(view[start:end], seed), end) for start, end in bounds))
    directory = struct.pack(f"<{len(numbers)}I", *numbers)
    trailer = _TRAILER.pack(coded.count(b"\n"), share, group, flags, checksum(directory, 0))
    return body + directory + seal(trailer)


def read_trailer(payload: bytes | memoryview) -> Trailer:
    if len(payload) < TRAILER_BYTES or not (fields := unseal(payload[-TRAILER_BYTES:])):
        raise damaged()
    trailer = Trailer(*_TRAILER.unpack(fields))
    if not (
        trailer.feeds <= MAX_BLOCK_BYTES and trailer.share and trailer.group and trailer.flags < 2 * ESCAPED
    ):
        raise damaged()
    return trailer


def read_directory(data: bytes | memoryview, trailer: Trailer) -> bytes:
    """With the first group's start before it, so that `GROUP` reads any group alike."""
    if len(data) != trailer.directory_bytes or checksum(data, 0) != trailer.digest:
        raise damaged()
    return bytes(4) + data


def part_of(directory: bytes, first: int, last: int) -> bytes:
    """The directory of these groups alone."""
    return directory[first * GROUP_STEP : last * GROUP_STEP + GROUP.size]


def span_of(directory: bytes) -> range:
    """Where in the body its groups lie."""
    return range(int.from_bytes(directory[:4], "little"), int.from_bytes(directory[-4:], "little"))


def decode_groups(table: Table, data: bytes | memoryview, directory: bytes, flags: int) -> bytes:
    """Their lines. Each is checked, so a file passes a test only if every line can be read alone."""
    view, seed, span = memoryview(data), seed_of(table), span_of(directory)
    for at in range(0, len(directory) - 4, GROUP_STEP):
        start, check, end = GROUP.unpack_from(directory, at)
        if (
            not span.start <= start < end
            or checksum(view[start - span.start : end - span.start], seed) != check
        ):
            raise damaged()
    if len(data) != len(span):
        raise damaged()
    return _escaped(_coder(table, flags).decode_lines(data, bool(flags & PRIMED)), flags)


@dataclass(frozen=True)
class _Decoder:
    table: Table

    def __call__(self, blocks: Sequence[Block]) -> bytes:
        return b"".join(map(self._text, blocks))

    def _text(self, block: Block) -> bytes:
        trailer, rest = read_trailer(block.payload), memoryview(block.payload)[:-TRAILER_BYTES]
        directory = read_directory(rest[-trailer.directory_bytes :], trailer)
        text = decode_groups(self.table, rest[: -trailer.directory_bytes], directory, trailer.flags)
        if text.count(b"\n") != trailer.feeds:
            raise damaged()
        text = text.replace(b"\n", b"\r\n") if trailer.flags & CRLF else text
        text = BOM_UTF8 + text if trailer.flags & BOM else text
        if len(text) != block.size:
            raise damaged()
        return text


EMBEDDED = Coding(
    "lines under the embedded table",
    "table",
    version=3,
    number=6,
    decoder=_Decoder,
    table="embedded",
    slack=MAX_BLOCK_BYTES,  # no block of lines is stored, since each must have a directory
    expansion=4 * MAX_ROW_EXPANSION,  # an escape is up to three times its character
    trailer=TRAILER_BYTES,
)
NAMED = replace(EMBEDDED, name="lines under the named table", number=7, table="named")
