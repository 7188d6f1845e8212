"""Hopping over the records of a file, for their sizes and places. As a rule, nothing is decoded."""

from collections.abc import Iterator
from typing import NamedTuple

from robustcode.codec.frames.block import Block
from robustcode.codec.frames.fields import LANDMARK, Header
from robustcode.codec.frames.gaps import Bridge
from robustcode.codec.frames.reader import LOOK_BACK, FrameReader, Place, decode_batch
from robustcode.codec.wire import Cursor
from robustcode.errors import Error, MissingTableError

_TELLING_RECORDS = 64  # the bytes after a torn block do not pass for so many


class Hop(NamedTuple):
    place: Place
    end: int
    header: Header | None
    block: Block | None  # of its payload, only the trailer is sure to be there


def hops(reader: FrameReader, cursor: Cursor) -> Iterator[Hop]:
    """Each record from here on. The reader may be ahead, but `go_back` can take it to any of the frame's.

    A hop cannot see that a block is torn, unless it is sealed. So blocks are held back until later records
    vouch for them. If those fail instead, the held blocks are read again, and decoded.
    """
    bridge = Bridge(reader, cursor)
    older: list[Hop] = []
    newer: list[Hop] = []
    doubt: Error | None = None  # why this frame's blocks are decoded
    while not reader.finished(cursor):
        place = Place(cursor.position, reader.state)
        has_landmark = place.state.header and cursor.ahead(len(LANDMARK)) == LANDMARK
        try:
            coded = reader.step(cursor, hop=not doubt)
            if coded and doubt:
                list(decode_batch([coded]))
        except Error as error:
            if held := older or newer:
                cursor.position = reader.go_back(held[0].place)
                older, newer, doubt = [], [], error
            elif bridge.cross(place):
                doubt = None
            else:
                raise doubt if doubt and isinstance(error, MissingTableError) else error from None
            continue

        hop = Hop(coded.place if coded else place, cursor.position, reader.header, coded and coded.block)
        if reader.state.header is None or doubt:
            yield from (*older, *newer, hop)
            older, newer, doubt = [], [], doubt if reader.state.header else None
        elif has_landmark:
            yield from (*older, *newer)
            older, newer = [], [hop]
        elif coded and not coded.block.continues and len(newer) >= _TELLING_RECORDS:
            yield from older
            older, newer = newer, [hop]
        else:
            newer.append(hop)
        cursor.release((older or newer or [hop])[0].place.position - LOOK_BACK)
