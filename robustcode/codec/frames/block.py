"""A block, and what a block coding must say of itself. Readers know no more of a coding than this."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from xxhash import xxh3_64_intdigest

from robustcode.codec.limits import MAX_BLOCK_BYTES
from robustcode.errors import CorruptError

# The one flag that all codings share: the block needs the one before it.
CONTINUES = 1

# The text of some blocks in a row, of the right size but not yet checked; or a `CorruptError`.
Decoder = Callable[[Sequence["Block"]], bytes]


@dataclass(frozen=True, eq=False)
class Coding:
    name: str  # `info` counts the blocks of one name together
    kind: str  # `info` adds up the codings of one kind
    version: int  # the lowest version of the frame that has it
    number: int
    # Called with its table, or None, for each block that does not continue. Equal decoders share one call.
    decoder: Callable[[Any], Decoder]
    flag_values: int = 1  # its blocks' flags are below this, which is at most 8
    table: Literal["embedded", "named"] | None = None  # which of the frame's tables it needs
    verbatim: bool = False  # the payload is the text, so its size is not written twice
    slack: int = 0  # how much longer than its text a payload may be
    expansion: int = MAX_BLOCK_BYTES  # the most text that one byte of payload can give
    trailer: int = 0  # the last bytes of a payload, which count its lines. A reader that hops keeps them.
    # The limits of a run, which is a block and those that continue it. One decoder takes them in order.
    run_blocks: int = 1
    run_bytes: int = MAX_BLOCK_BYTES
    # About what a decoder holds, given the run's first block and the size of its text so far.
    run_memory: Callable[[Block, int], int] = lambda _, size: (1 << 18) + size

    def block(
        self, text: bytes | memoryview, offset: int, payload: bytes | memoryview, flags: int = 0
    ) -> Block:
        return Block(self, offset, len(text), checksum(text, offset), payload, flags)


class Block(NamedTuple):
    coding: Coding
    offset: int  # of its text, in the frame
    size: int  # of its text
    checksum: int
    payload: bytes | memoryview
    flags: int = 0
    sealed: bool = False  # it is of a log frame, so its bytes have been checked, and it has no checksum

    @property
    def continues(self) -> bool:
        return bool(self.flags & CONTINUES)


def checksum(text: bytes | memoryview, seed: int) -> int:
    """A block's seed is its offset, so it fails anywhere else in a frame."""
    return xxh3_64_intdigest(text, seed) & 0xFFFFFFFF


def seal(fields: bytes) -> bytes:
    return fields + checksum(fields, 0).to_bytes(4, "little")


def unseal(sealed: bytes | memoryview) -> bytes | None:
    """The fields, if their checksum holds."""
    return fields if seal(fields := bytes(sealed[:-4])) == sealed else None


def run_decoder(decode: Callable[[bytes | memoryview, int], bytes], complaint: str) -> Decoder:
    """For a run of the kernel, which takes its blocks in order, and gives no bytes after an error."""

    def decode_blocks(blocks: Sequence[Block]) -> bytes:
        texts = [decode(block.payload, block.size) for block in blocks]
        if not all(texts):
            raise CorruptError(complaint)
        return b"".join(texts)

    return decode_blocks
