"""The records of a log frame, which may lie between those of other frames.

Several writers may append to one file, so each record must tell whose it is. A frame has a random **link**,
whose low bits count its records. In place of a checksum, a record has a **seal**: the checksum of its bytes,
xor the link. So a reader gets the link back from any sound record, and the frame's name costs no byte.
"""

from functools import lru_cache
from typing import NamedTuple

from xxhash import xxh3_64_intdigest

from robustcode.codec.frames import fields, index
from robustcode.codec.frames.block import Block, checksum, seal, unseal
from robustcode.codec.frames.fields import Header
from robustcode.codec.rht.sections import check_table_size
from robustcode.codec.wire import BufferCursor, Cursor
from robustcode.errors import CorruptError, Error

VERSION = fields.LOG_VERSION
LINK_BYTES = 8  # that a header has more: the first link, and a checksum
COUNT_MASK = 15  # the bits of a link that count. The others are the frame's id.
# After a torn write, a reader tries each byte as the start of a record. This mark stands before a long one,
# so that no other try has much to hash.
LONG_MARK = b"\x89RHS"
LONG_BYTES = 1 << 10
_LONG_TAG = BufferCursor(LONG_MARK).varint()  # its first two bytes, which no tag can be
_SHORT_HEAD_BYTES = 3
VOID_MAGIC = b"\x89RHV"
VOID_BYTES = len(VOID_MAGIC) + 4 * 4


class Sealed(NamedTuple):
    """A record after the header, before it is known which frame it belongs to."""

    link: int
    low: int  # as in a tag
    size: int  # of a block's text, or in an end mark of the frame's. Otherwise 0.
    payload: bytes | memoryview

    @property
    def is_end_mark(self) -> bool:
        return self.low == fields.NEW_TABLE and not self.payload

    def block(self, offset: int) -> Block | None:
        coding, flags = fields.TAGS[VERSION].get(self.low, (None, 0))
        return Block(coding, offset, self.size, 0, self.payload, flags, True) if coding else None


class Void(NamedTuple):
    """A writer has given up its frame, and takes back some bytes that no reader can use."""

    link: int  # of that frame, or 0 if it was no log frame
    size: int
    check: int

    @staticmethod
    def of(link: int, useless: bytes | memoryview) -> "Void":
        return Void(link, len(useless), checksum(useless, 0))


def id_of(link: int) -> int:
    return link & ~COUNT_MASK


def next_link(link: int) -> int:
    return link & ~COUNT_MASK | link + 1 & COUNT_MASK


def write_header(header: Header, link: int) -> bytes:
    return seal(fields.write_header(header) + link.to_bytes(4, "little"))


def read_link(cursor: Cursor, start: int) -> int:
    """The rest of a header that began at `start`."""
    size, cursor.position = cursor.position + LINK_BYTES - start, start
    if (whole := unseal(cursor.take(size))) is None:
        raise CorruptError("damaged: a frame's header fails its checksum")
    return int.from_bytes(whole[-4:], "little")


def write_record(head: bytes, payload: bytes, frame_id: int, count: int) -> bytes:
    """`head` is the tag, and any size that follows it. `count` records stand between the header and this."""
    if len(payload) >= LONG_BYTES:
        head = LONG_MARK + head
    check = xxh3_64_intdigest(head + payload) & 0xFFFFFFFF
    return head + (check ^ (frame_id | count & COUNT_MASK)).to_bytes(4, "little") + payload


def read_head(cursor: Cursor) -> tuple[int, int, int]:
    """A record up to its seal. Returns its `low`, its `size`, and the size of its payload."""
    tag = cursor.varint()
    if is_long := tag == _LONG_TAG and cursor.take(2) == LONG_MARK[2:]:
        tag = cursor.varint()
    size, low = fields.split_tag(tag, VERSION)
    if tag == fields.END:
        size, payload_size = cursor.varint(), 0
    elif low == fields.NEW_TABLE:
        check_table_size(size)
        size, payload_size = 0, size or -1
    elif low == fields.INDEX:
        size, payload_size = 0, size if size <= index.MAX_BYTES else -1
    else:
        payload_size = fields.read_payload_size(cursor, size, low, VERSION) or -1
    if payload_size < 0 or is_long != (payload_size >= LONG_BYTES):
        raise CorruptError(f"damaged: the record at byte {cursor.position:,} is impossible")
    return low, size, payload_size


@lru_cache(1 << 12)  # the lines of a log have the same few heads
def _short_head(data: bytes) -> tuple[int, int, int, int] | None:
    """What `read_head` returns and how much it reads, if the data has a whole head."""
    cursor = BufferCursor(data)
    try:
        return *read_head(cursor), cursor.position
    except Error:
        return None


def read_record(cursor: Cursor) -> Sealed:
    start = cursor.position
    head = _short_head(bytes(cursor.ahead(_SHORT_HEAD_BYTES)))
    low, size, payload_size, head_size = head or (*read_head(cursor), cursor.position - start)
    cursor.position = start
    data = cursor.take(head_size + 4 + payload_size)
    payload = data[head_size + 4 :]
    check = xxh3_64_intdigest(bytes(data[:head_size]) + payload) & 0xFFFFFFFF
    return Sealed(check ^ int.from_bytes(data[head_size : head_size + 4], "little"), low, size, payload)


def write_void(void: Void) -> bytes:
    return seal(VOID_MAGIC + b"".join(number.to_bytes(4, "little") for number in void))


def read_void(cursor: Cursor) -> Void:
    if (whole := unseal(cursor.take(VOID_BYTES))) is None:
        raise CorruptError("damaged: a void fails its checksum")
    return Void(*(int.from_bytes(whole[at : at + 4], "little") for at in (4, 8, 12)))
