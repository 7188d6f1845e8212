"""The lines of one block. Only the groups that hold the wanted lines are read, checked and decoded.

A block may start and end anywhere. So of its first and its last line it may hold only a piece.
"""

from collections.abc import Callable
from dataclasses import dataclass

from xxhash import xxh3_64_intdigest

from robustcode.codec.frames.block import checksum
from robustcode.codec.frames.codings import lines as coding
from robustcode.codec.frames.codings.lines import GROUP, GROUP_STEP, TRAILER_BYTES
from robustcode.codec.frames.index import Entry
from robustcode.codec.table import Table
from robustcode.lines.index import Listing
from robustcode.lines.shards import changed
from robustcode.lines.source import Source
from robustcode.lines.text import ReadText

_read_group = GROUP.unpack_from
_BLOCK_BYTES, _LINE_BYTES = 600, 41  # what Python's objects take for a block, and for a line in a list
# Guesses, from the sizes that robustcode writes. A wrong one costs only another request.
_BODY_PER_DIRECTORY = 48
_LONGEST_DIRECTORY = 22 << 10
_GROUP_ROOM = 4 << 10


@dataclass(slots=True)  # not frozen, which would slow down a file of many small blocks
class LineBlock:
    """Lines have their numbers in the whole corpus."""

    first: int
    last: int
    whole_from: int  # the first line that it is known to hold whole
    source: Source
    body: int  # its position in the file
    directory: bytes
    group_lines: int  # lines in a group
    message_lines: int  # lines in a message
    keeps_cr: bool  # whether a line that ends in CR LF still has the CR in the coded text
    flags: int
    table: Table
    seed: int  # of the groups' checksums
    decode_line: Callable[[bytes, int, int], bytes]

    @property
    def memory(self) -> int:
        return _BLOCK_BYTES + len(self.directory)

    def line(self, number: int) -> bytes:
        """One that it holds whole. Of its group, only one message is decoded."""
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

    def span_of(self, numbers: range) -> range:
        """What `pieces` reads of the file."""
        span = coding.span_of(self._directory_of(numbers))
        return range(self.body + span.start, self.body + span.stop)

    def pieces(self, numbers: range, source: Source) -> list[bytes]:
        """What it holds of these lines. A piece of its first or last line keeps any CR."""
        directory = self._directory_of(numbers)
        span = coding.span_of(directory)
        groups = source.read_exactly(self.body + span.start, len(span))
        text = coding.decode_groups(self.table, groups, directory, self.flags)

        pieces, skipped = text.split(b"\n"), (numbers[0] - self.first) % self.group_lines
        del pieces[skipped + len(numbers) :], pieces[:skipped]  # a slice would copy a whole block's lines
        if len(pieces) < len(numbers):
            raise coding.damaged()
        if self.keeps_cr and b"\r" in text:
            _drop_cr(pieces, numbers.start, self)
        return pieces

    def _directory_of(self, numbers: range) -> bytes:
        first, last = numbers[0] - self.first, numbers[-1] - self.first
        return coding.part_of(self.directory, first // self.group_lines, last // self.group_lines)


@dataclass(slots=True)
class TextBlock:
    """A stretch without an index, decoded. It answers as a `LineBlock` does."""

    first: int
    last: int
    whole_from: int
    lines: list[bytes]
    memory: int
    keeps_cr = True

    def line(self, number: int) -> bytes:
        return self.lines[number - self.first].removesuffix(b"\r")

    def pieces(self, numbers: range, _: Source) -> list[bytes]:
        pieces = self.lines[numbers.start - self.first : numbers.stop - self.first]
        _drop_cr(pieces, numbers.start, self)
        return pieces


def _drop_cr(pieces: list[bytes], number: int, block: LineBlock | TextBlock) -> None:
    """From those that are whole lines. The first piece is of the line `number`."""
    whole = slice(1 if number == block.first else 0, block.last - number)
    pieces[whole] = [line.removesuffix(b"\r") for line in pieces[whole]]


def read_stretch(listing: Listing, read_text: ReadText) -> TextBlock:
    text = read_text(listing.record.position, listing.record.size)
    if checksum(text, 0) != listing.record.digest:
        raise changed()
    lines = text.split(b"\n")
    return TextBlock(
        listing.first, listing.last, listing.first + 1, lines, len(text) + _LINE_BYTES * len(lines)
    )


def tail_of(listing: Listing, entry: Entry, *, with_groups: bool) -> range:
    """What `read_block` reads of the file, or a little more.

    `with_groups` adds the last group, and the next block's first. A line that lies in both needs those.
    """
    end = listing.record.origin + entry.end
    by_lines, by_size = (
        GROUP_STEP * (listing.last - listing.first),
        (end - listing.after) // _BODY_PER_DIRECTORY,
    )
    directory_bytes = min(by_lines, by_size, _LONGEST_DIRECTORY) + GROUP_STEP
    room = _GROUP_ROOM * with_groups
    return range(end - TRAILER_BYTES - directory_bytes - room, end + room)


def read_block(listing: Listing, entry: Entry, table: Table, source: Source, lasting: Source) -> LineBlock:
    """From its end backwards: the trailer, and the directory. The body stays in the file.

    The block keeps only `lasting`, which is `source` without what that has fetched ahead.
    """
    trailer_start = listing.record.origin + entry.end - TRAILER_BYTES
    sealed = source.read_exactly(trailer_start, TRAILER_BYTES)
    trailer = coding.read_trailer(sealed)
    seal = int.from_bytes(sealed[-4:], "little")
    if seal != entry.check or trailer.feeds != listing.last - listing.first:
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
        whole_from=listing.first + 1,
        source=lasting,
        body=body,
        directory=directory,
        group_lines=trailer.share * trailer.group,
        message_lines=trailer.share,
        keeps_cr=not trailer.flags & coding.CRLF,
        flags=trailer.flags,
        table=table,
        seed=coding.seed_of(table),
        decode_line=coding.line_decoder(table, trailer.flags),
    )
