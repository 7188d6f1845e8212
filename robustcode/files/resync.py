"""Finding where a frame goes on after damage.

Nothing marks the start of a block, and its checksum depends on its offset in the text, which damage hides.
If only payloads were hit, the blocks' headers still lead to the next sound one. Otherwise every byte is tried
as a block's start. Its offset then comes from the end mark that its successors lead to, or from a search.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from robustcode.codec.frames.block import CONTINUES, Block, checksum
from robustcode.codec.frames.fields import (
    MAGIC,
    NEWEST_VERSION,
    TAG_BITS,
    TAGS,
    EndMark,
    Header,
    Totals,
    read_header,
    read_record,
    read_table,
)
from robustcode.codec.frames.reader import FrameReader, ReaderState, embedded_table
from robustcode.codec.limits import MAX_RUN_BLOCKS
from robustcode.codec.rht import sections
from robustcode.codec.table import Table
from robustcode.codec.tables import BUILTIN_HASHES
from robustcode.codec.wire import varint
from robustcode.compression.sizes import SIZES
from robustcode.errors import Error
from robustcode.files.cursor import FileCursor

_SCAN_BYTES = 1 << 16
# Trying every byte is slow. Past this many, only frames and blocks of the usual size are looked for.
_MOST_TRIES = 1 << 20
_NEAR_BYTES = 1 << 22
# How many whole blocks the damage may have taken, where no end mark says so.
_LOST_BLOCKS = 64
# Other bytes pass for a block's header less than half the time. So the search for an offset may double with
# each header in a row, and still costs little at a false start. It counts hashes of a short text.
_FIRST_SEARCH, _LONGEST_SEARCH, _SHORT_TEXT_BYTES = 64, 1 << 22, 1024
_TELLING_HEADERS = 6  # so many in a row are rare by chance, and so is a block that ends with the file
_SURE_HEADERS = 32  # false starts have long since failed, or joined the true blocks
_MOST_DOUBTS = 8  # blocks that decode but fail their checksums, before the headers are no longer trusted
# Stands for a table that was lost. Its blocks can still be hopped over.
_LOST_TABLE = sections.MAGIC


class Found(NamedTuple):
    position: int
    place: ReaderState
    missing: int | None  # bytes of text


class Resync:
    def __init__(self, cursor: FileCursor, table: Table | None) -> None:
        self._cursor, self._reader = cursor, FrameReader(table)
        self._hashes = [*([table.hash] if table else []), *reversed(BUILTIN_HASHES.values())]
        self._offsets: dict[tuple[int, int], int | None] = {}  # by version and position; None if unknown
        self.size = cursor.size()

    def passes_end_mark(self, place: ReaderState) -> bool:
        """Move past an end mark that stands at the cursor and has the right total, whatever its chain."""
        start = self._cursor.position
        with suppress(Error):
            if place.header and self._record(start, place.header, hop=True) == EndMark(place.totals.size):
                return self._pass_chain()
        self._cursor.move_to(start)
        return False

    def next_place(self, start: int, place: ReaderState) -> Found | None:
        """The first place after the damage at `start` from which the file can be read again."""
        offset = place.totals.size
        headers, first = ([place.header], start) if place.header else self._guess_headers(start)
        hops = [found for header in headers if (found := self._hop(first, header, offset, after=start))]
        if hops:
            return min(hops, key=lambda found: found.position)
        self._offsets.clear()
        start += not place.header
        # Most files have blocks of one size, whose tags are quick to find. Then a gap holds only lost ones.
        near = min(start + _NEAR_BYTES, self.size)
        quick = self._first_start(self._scan(start, near, tries=0), headers, offset)
        if quick and quick.missing is not None and quick.missing % SIZES.block == 0:
            return quick
        return self._first_start(self._scan(start, self.size, _MOST_TRIES // len(headers)), headers, offset)

    def _first_start(
        self, starts: Iterable[tuple[int, bytes]], headers: list[Header], known: int
    ) -> Found | None:
        for position, ahead in starts:
            if ahead.startswith(MAGIC) and self._starts_frame(position):
                return Found(position, ReaderState(), None)
            for header in headers:
                if found := self._try_start(position, header, known):
                    return found
        return None

    def _hop(self, position: int, header: Header, lost_from: int, *, after: int) -> Found | None:
        """Trust the headers of the damaged block and those after it, until a checksum proves them right."""
        offset, doubts = lost_from, 0
        with suppress(Error):
            while doubts < _MOST_DOUBTS:
                record = self._record(position, header)
                following = self._cursor.position
                if isinstance(record, EndMark):
                    ends = record.size == offset and self._pass_chain()
                    return Found(self._cursor.position, ReaderState(), offset - lost_from) if ends else None
                if isinstance(record, Header):
                    header = record
                else:
                    text = self._text(header, record) if position > after else b""
                    if text and checksum(text, offset) == record.checksum:
                        return Found(position, ReaderState(header, Totals(size=offset)), offset - lost_from)
                    offset, doubts = offset + record.size, doubts + bool(text)
                position = following
        return None

    def _guess_headers(self, start: int) -> tuple[list[Header], int]:
        """What a frame's damaged header may have said, and where it seems to end."""
        embedded, end = _LOST_TABLE, self.size
        with suppress(Error):
            self._cursor.move_to(start + len(MAGIC) + 2)
            embedded = embedded_table(read_table(self._cursor, self._cursor.varint())).to_bytes()
            end = self._cursor.position
        if self._starts_frame(start):
            end = self._cursor.position
        versions = range(NEWEST_VERSION, 0, -1)
        return [Header(version, embedded, named) for version in versions for named in self._hashes], end

    def _scan(self, start: int, end: int, tries: int) -> Iterator[tuple[int, bytes]]:
        """Where something may start, and its first bytes. No tag is zero, and damage often is."""
        for base in range(start, end, _SCAN_BYTES):
            self._cursor.move_to(base)
            data = self._cursor.take(min(_SCAN_BYTES + len(MAGIC), self.size - base))
            for match in re.finditer(b"[^\0]" if tries > 0 else _landmarks(), data):
                if match.start() < _SCAN_BYTES:
                    tries -= 1
                    yield base + match.start(), data[match.start() : match.start() + len(MAGIC)]

    def _starts_frame(self, position: int) -> bool:
        self._cursor.move_to(position)
        with suppress(Error):
            return bool(read_header(self._cursor))
        return False

    def _try_start(self, position: int, header: Header, known: int) -> Found | None:
        """Whether the frame goes on here. `known` is the offset at which its text broke off."""
        with suppress(Error):
            record = self._record(position, header, hop=True)
            if isinstance(record, Header):
                embedded_table(record.embedded or b"")
                return self._try_start(self._cursor.position, record, known)
            if not isinstance(record, Block) or record.continues:
                return None
            offset = self._offset_at(position, header, known)
            if (
                offset is not None
                and offset >= 0
                and isinstance(block := self._record(position, header), Block)
            ):
                place = ReaderState(header, Totals(size=offset))
                missing = offset - known if offset >= known else None  # or it is another frame's
                return Found(position, place, missing) if self._verifies(header, block, offset) else None
        return None

    def _offset_at(self, start: int, header: Header, known: int) -> int | None:
        """The offset of a block, if what follows it is what it seems. Each position is walked only once."""
        path, end, at_file_end = self._follow(start, header)
        if end is None and path:
            end = self._search(path, known, len(path) + _TELLING_HEADERS * at_file_end)
        for position, _, block in reversed(path):
            end = None if end is None else end - block.size
            self._offsets[header.version, position] = end
        return end

    def _follow(
        self, position: int, header: Header
    ) -> tuple[list[tuple[int, Header, Block]], int | None, bool]:
        """The blocks from here on; the offset after them, if known; and whether the file ends with them."""
        path: list[tuple[int, Header, Block]] = []
        with suppress(Error):
            while (header.version, position) not in self._offsets and position != self.size:
                record = self._record(position, header, hop=True)
                following = self._cursor.position
                if isinstance(record, EndMark):
                    return path, record.size if self._pass_chain() else None, False
                if isinstance(record, Header):
                    header = record
                elif following > self.size:
                    break
                else:
                    path.append((position, header, record))
                    if len(path) > _SURE_HEADERS + MAX_RUN_BLOCKS:  # enough to hold the start of a run
                        break
                position = following
        return path, self._offsets.get((header.version, position)), position == self.size

    def _search(self, path: list[tuple[int, Header, Block]], known: int, headers: int) -> int | None:
        """The offset after the path, from the checksum of the last block on it that can be decoded."""
        for index in reversed(range(len(path))):
            position, header, block = path[index]
            # Any bytes pass for a short stored block, so a few of those in a row prove too little.
            doubtful = block.coding.verbatim and block.size < SIZES.block and headers < _TELLING_HEADERS
            if block.continues or doubtful or not (text := self._text_at(position, header)):
                continue
            effort = min(_FIRST_SEARCH << min(headers, _SURE_HEADERS), _LONGEST_SEARCH)
            count = effort // (1 + len(text) // _SHORT_TEXT_BYTES)
            if not block.coding.verbatim and len(text) > _SHORT_TEXT_BYTES:  # it cannot be a false one
                count = max(count, 2 * min(len(text), SIZES.block))
            # The first few blocks of the path may be false ones, whose sizes mean nothing.
            sizes = [step[2].size for step in path[:index]]
            befores = dict.fromkeys(sum(sizes[false:]) for false in range(_TELLING_HEADERS))
            for offset in _likely_offsets(known, list(befores), block.size, count):
                if checksum(text, offset) == block.checksum:
                    return offset + sum(step[2].size for step in path[index:])
            # A second damage may lie in the last blocks, so an earlier one gets a turn with half the effort.
            if (headers := min(headers, _LONGEST_SEARCH.bit_length()) // 2) == 0:
                break
        return None

    def _record(self, position: int, header: Header, *, hop: bool = False) -> Block | Header | EndMark:
        self._cursor.move_to(position)
        return read_record(self._cursor, header, 0, hop=hop)

    def _pass_chain(self) -> bool:
        """After an end mark's total, move to the next frame or the file's end, if either is there."""
        start = self._cursor.position
        for position in (start, start + 4):
            if position == self.size or (position < self.size and self._starts_frame(position)):
                self._cursor.move_to(position)
                return True
        return False

    def _text_at(self, position: int, header: Header) -> bytes:
        block = self._record(position, header)
        return self._text(header, block) if isinstance(block, Block) else b""

    def _text(self, header: Header, block: Block) -> bytes:
        with suppress(Error):
            return b"" if block.continues else self._reader.decoder(header, block)([block])
        return b""

    def _verifies(self, header: Header, block: Block, offset: int) -> bool:
        text = self._text(header, block)
        return bool(text) and checksum(text, offset) == block.checksum


def _likely_offsets(known: int, befores: list[int], size: int, count: int) -> Iterator[int]:
    """Of a block of `size` bytes that has one of `befores` bytes of text between the damage and itself."""
    for before, origin, step in product(befores, {known, 0}, {SIZES.block, size}):
        yield from range(origin + before, origin + before + _LOST_BLOCKS * step, step)
    for lost in range(count):
        yield from (known + before + lost for before in befores)


def _landmarks() -> bytes:
    """A pattern for the start of a frame, and for the tag of a block of the usual size."""
    tags = {
        varint(SIZES.block << TAG_BITS[version] | tag)
        for version, codings in TAGS.items()
        for tag, coding in codings.items()
        if not tag - coding.tags[0] & CONTINUES
    }
    return b"|".join(map(re.escape, [MAGIC, *sorted(tags)]))
