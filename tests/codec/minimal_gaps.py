"""Files with gaps in the second decoder, written from docs/format.md alone. It is not fast."""

import re
import struct
from contextlib import suppress
from copy import copy
from typing import NamedTuple

from tests.codec.minimal_decoder import (
    END,
    HEADER,
    MAGIC,
    Cursor,
    File,
    Invalid,
    check,
    read_log_record,
    require,
)

VOID_SIZE = 20
BORROWED = 3  # the most bytes that a torn record which passes for whole has from the next one
SILENT = VOID, TAKEN_BACK, PADDING = "void", "taken back", "padding"
NOTED = ZEROS, ORPHAN, NO_END, TORN = "zeros", "orphan", "no end", "torn"


class Void(NamedTuple):
    link: int
    size: int
    digest: int


def find_voids(data):
    """By their positions."""
    found = {}
    for match in re.finditer(b"(?=(\x89RHV.{16}))", data, re.DOTALL):
        *fields, checksum = struct.unpack("<4x4I", match[1])
        if check(match[1][:-4], 0) == checksum:
            found[match.start()] = Void(*fields)
    return found


class Claims(Cursor):
    """Knows where the bytes that were asked for would end, even if they are not there."""

    def __init__(self, data, at):
        self.data, self.at, self.end = data, at, at

    def take(self, count):
        self.end = self.at + count
        return super().take(count)


def decode_with_gaps(data, known=()):
    """The text, and the kinds of gap that the file has."""
    reader = Reader(data, known)
    while reader.at < len(data):
        reader.step()
    require(reader.has_ended, "a file ends with an end mark")
    return reader.text, reader.gaps | ({NO_END} if reader.file.logs else set())


class Reader:
    def __init__(self, data, known):
        self.data, self.voids, self.file = data, find_voids(data), File(known)
        self.at, self.text, self.gaps = 0, b"", set()
        self.frames, self.last_start, self.has_ended = 0, -1, False

    def step(self):
        if void := self.voids.get(self.at):
            self.file.logs.pop(void.link >> 4, None)
            self.file.frame, self.has_ended = None, False
            self.skip(VOID, self.at + VOID_SIZE)
            return
        if size := self.sound_but_taken_back():
            self.skip(TAKEN_BACK, self.at + size)
            return

        data, frame = Claims(self.data, self.at), self.file.frame
        if not frame:
            self.refuse_another_count()
        record = None
        try:
            record = self.file.read_record(data)
            self.text += record.frame.decode(record)
        except Invalid:
            if record and not frame:  # Its seal was right.
                raise
            self.file.frame = None
            self.pass_gap(data.end, is_in_frame=bool(frame))
        else:
            self.last_start, self.at, self.has_ended = self.at, data.at, record.coding == END
            self.frames += record.coding == HEADER

    def skip(self, gap, to):
        self.gaps.add(gap)
        self.last_start, self.at = self.at, to

    def log_record(self, at):
        """The link that the bytes there give if they are a record, and its end."""
        with suppress(Invalid):
            return read_log_record(data := Claims(self.data, at))[1], data.at
        return None, None

    def refuse_another_count(self):
        link, _ = self.log_record(self.at)
        if link is not None and (frame := self.file.logs.get(link >> 4)):
            require(frame.link == link, "a record is missing")

    def takers(self):
        """The voids that match the bytes here."""
        for place, void in self.voids.items():
            end = self.at + void.size
            if self.at < end <= place and check(self.data[self.at : end], 0) == void.digest:
                yield void

    def sound_but_taken_back(self):
        """How many bytes a void takes back of what passes for a sound record of the void's frame."""
        link, end = self.log_record(self.at)
        for void in self.takers():
            follower = self.at + void.size
            if link is not None and void.link >> 4 == link >> 4 and end - BORROWED <= follower <= end:
                has_magic = follower in self.voids or self.data.startswith(MAGIC, follower)
                if has_magic or (follower < end and self.sound_until(follower) > follower):
                    return void.size
        return 0

    def sound_until(self, at):
        """Where the sound records from there on end."""
        file = File(self.file.known)
        file.logs = {key: copy(frame) for key, frame in self.file.logs.items()}
        with suppress(Invalid):
            while True:
                if at in self.voids:
                    at, file.frame = at + VOID_SIZE, None
                else:
                    at += file.read_record(Claims(self.data, at)).span
        return at

    def pass_gap(self, claimed_end, is_in_frame):
        start, data = self.at, self.data
        if void := next(self.takers(), None):
            self.has_ended = False
            self.skip(TAKEN_BACK, start + void.size)
            if is_in_frame and void.link:
                self.gaps.add(NO_END)
            return
        if is_in_frame:
            self.gaps.add(NO_END)
            if self.sound_until(start) > start:
                return

        after = self.past_zeros(start)
        if after > start and (after == len(data) or self.sound_until(after) > after):
            self.skip(PADDING if self.is_padding(after - start) and not is_in_frame else ZEROS, after)
            return

        self.has_ended = False
        link, end = self.log_record(start)
        if not start and link is not None and self.sound_until(end) > end:
            require(read_log_record(Cursor(data))[0].coding != END, "only a block may lack its frame")
            self.skip(ORPHAN, end)
        else:
            self.skip(TORN, self.past_torn_record(claimed_end))

    def past_zeros(self, at):
        return len(self.data) - len(self.data[at:].lstrip(b"\0"))

    def is_padding(self, size):
        if size < 8 or self.at + size < len(self.data):
            return size < 8
        is_short = size < 512 and 2 * size * self.frames < self.at
        fills_blocks = self.at % 512 != 0 and 0 in (size % 512, len(self.data) % 512)
        return is_short or (size <= 10240 and (fills_blocks or len(self.data) % 10240 == 0))

    def past_torn_record(self, claimed_end):
        claimed_end = max(claimed_end, self.at + len(MAGIC))
        first = max(self.at - BORROWED, self.last_start + 1)
        places = [*range(first, min(claimed_end, len(self.data))), self.past_zeros(claimed_end - 1)]
        if self.file.logs and self.sound_until(claimed_end) == claimed_end:
            places += range(claimed_end + 1, claimed_end + 1025)
        for place in places:
            end = self.sound_until(place)
            if end > place != self.at and end >= min(claimed_end + 1, self.past_last_record()):
                return place
        raise Invalid("a record fails, and is not torn")

    def past_last_record(self):
        return len(self.data.rstrip(b"\0"))
