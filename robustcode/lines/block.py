"""The lines of one block. Only the groups that hold the wanted lines are read, checked and decoded.

A block may start and end anywhere. So of its first and its last line it may hold only a piece.
"""

from collections.abc import Callable
from dataclasses import dataclass

from xxhash import xxh3_64_intdigest

from robustcode.codec.frames.codings import lines as coding
from robustcode.codec.frames.codings.lines import GROUP, GROUP_STEP, TRAILER_BYTES
from robustcode.codec.table import Table, coder_of
from robustcode.lines.index import Listing
from robustcode.lines.source import Source

_read_group = GROUP.unpack_from


@dataclass(slots=True)  # not frozen, which would slow down a file of many small blocks
class LineBlock:
    """Lines have their numbers in the whole file."""

    first: int
    last: int
    source: Source
    body: int  # its position in the file
    directory: bytes
    group_lines: int  # lines in a group
    message_lines: int  # lines in a message
    keeps_cr: bool  # whether a line that ends in CR LF still has the CR in the coded text
    table: Table
    seed: int  # of the groups' checksums
    decode_line: Callable[[bytes, int, int], bytes]

    def line(self, number: int) -> bytes:
        """One that lies between the first and the last. Of its group, only one message is decoded."""
        place = number - self.first
        start, check, end = _read_group(self.directory, place // self.group_lines * GROUP_STEP)
        if start >= end:
            raise coding.damaged()
        group = self.source.read(self.body + start, end - start)
        if xxh3_64_intdigest(group, self.seed) & 0xFFFFFFFF != check:  # `checksum`, without its call
            raise coding.damaged()
        decode_line = self.decode_line  # Python calls a local faster than a field
        line = decode_line(group, self.message_lines, place % self.group_lines)
        return line.removesuffix(b"\r") if self.keeps_cr else line

    def pieces(self, numbers: range) -> list[bytes]:
        """What it holds of these lines. A piece of its first or last line keeps any CR."""
        first_group, skipped = divmod(numbers[0] - self.first, self.group_lines)
        last_group = (numbers[-1] - self.first) // self.group_lines
        directory = coding.part_of(self.directory, first_group, last_group)
        span = coding.span_of(directory)
        groups = self.source.read_exactly(self.body + span.start, len(span))
        text = coding.decode_groups(self.table, groups, directory)

        pieces = text.split(b"\n")
        del pieces[skipped + len(numbers) :], pieces[:skipped]  # a slice would copy a whole block's lines
        if len(pieces) < len(numbers):
            raise coding.damaged()
        if self.keeps_cr and b"\r" in text:
            start = 1 if self.first in numbers else 0
            between = slice(start, self.last - numbers.start)
            pieces[between] = [line.removesuffix(b"\r") for line in pieces[between]]
        return pieces


def read_block(source: Source, listing: Listing, table: Table) -> LineBlock:
    """From its end backwards: the trailer, and the directory. The body stays in the file."""
    trailer_start = listing.origin + listing.entry.end - TRAILER_BYTES
    sealed = source.read_exactly(trailer_start, TRAILER_BYTES)
    trailer = coding.read_trailer(sealed)
    seal = int.from_bytes(sealed[-4:], "little")
    if seal != listing.entry.check or trailer.feeds != listing.last - listing.first:
        raise coding.damaged()

    directory_start = trailer_start - trailer.directory_bytes
    stored = source.read_exactly(directory_start, trailer.directory_bytes)
    directory = coding.read_directory(stored, trailer)
    body = directory_start - len(coding.span_of(directory))
    if body < 0:
        raise coding.damaged()
    return LineBlock(
        first=listing.first,
        last=listing.last,
        source=source,
        body=body,
        directory=directory,
        group_lines=trailer.share * trailer.group,
        message_lines=trailer.share,
        keeps_cr=not trailer.flags & coding.CRLF,
        table=table,
        seed=coding.seed_of(table),
        decode_line=coder_of(table).decode_line,
    )
