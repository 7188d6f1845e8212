"""Where a block may start. Before version 3 nothing marks that, so every byte is tried, many at a time.

Random bytes pass for a block's header about one time in three. A header says where the next one is, so a
false one soon leads nowhere, while true ones form a long chain. This only sifts: a checksum decides.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from robustcode.codec.frames.block import CONTINUES
from robustcode.codec.frames.fields import (
    _SHORT_LOWS,
    SHORT_TAGS,
    TAG_BITS,
    TAGS,
)
from robustcode.codec.limits import MAX_BLOCK_BYTES

Ints = NDArray[np.int32]

CHUNK_BYTES = 1 << 16
SURE = 16  # so many headers in a row stand by chance at one byte in ten million
_CHECKSUM_BYTES = 4


class Chains(NamedTuple):
    """For each byte at which a header could stand."""

    starts: Ints
    lengths: Ints  # how many headers follow each other from there
    ends: Ints  # where the last one's block ends
    sizes: Ints  # the text of the first block; 0 if it continues a run


def follow(data: bytes, count: int, version: int, *, only_runs: bool = False) -> Chains:
    """The chains from the first `count` bytes, for at most SURE blocks that lie wholly within the data."""
    tags, bits = TAGS[version], TAG_BITS[version]
    expansions, verbatim, continues, slack = np.zeros((4, 1 << bits), np.int32)
    for tag, (coding, flags) in tags.items():
        verbatim[tag], continues[tag], slack[tag] = coding.verbatim, flags & CONTINUES, coding.slack
        expansions[tag] = coding.expansion if continues[tag] or coding.table or not only_runs else 0
    padded = data + bytes(16)
    quads: NDArray[np.uint32] = np.ndarray(
        len(padded) - 3, "<u4", padded, strides=(1,)
    )  # four bytes from each

    def hop(at: Ints) -> tuple[NDArray[np.bool_], Ints, Ints]:
        tag, at = _varints(quads, at)
        size, low = tag >> bits, tag & (1 << bits) - 1
        for usual, short in _SHORT_LOWS.items() if version >= SHORT_TAGS else ():
            is_short = (tag & 0x70) == short
            size, low = np.where(is_short, 16 * size + tag % 16, size), np.where(is_short, usual, low)
        payload, after = _varints(quads, at)
        same = verbatim[low] > 0
        payload, at = np.where(same, size, payload), np.where(same, at, after)
        following = at + _CHECKSUM_BYTES + payload
        valid = (size > 0) & (payload <= size + slack[low]) & (following <= len(data))
        valid &= size <= np.minimum(payload.astype(np.int64) * expansions[low], MAX_BLOCK_BYTES)
        # A disk's filler, one byte over and over, would give endless chains. No checksums repeat like that.
        valid &= quads[at] != quads[at + 1]
        return valid, following, np.where(continues[low], 0, size)

    starts = np.flatnonzero(np.frombuffer(data, np.uint8)[:count]).astype(np.int32)  # no tag is zero
    valid, ends, sizes = hop(starts)
    starts, ends, sizes = starts[valid], ends[valid], sizes[valid]
    lengths, alive = np.ones_like(starts), np.arange(len(starts))
    for length in range(2, SURE + 1):
        if not len(alive):
            break
        valid, following, _ = hop(ends[alive])
        alive = alive[valid]
        lengths[alive], ends[alive] = length, following[valid]
    return Chains(starts, lengths, ends, sizes)


def _varints(quads: NDArray[np.uint32], at: Ints) -> tuple[Ints, Ints]:
    """The numbers at these positions, and where they end. One of over four bytes counts as 0."""
    quad = quads[at]
    stops = ~quad & 0x80808080
    first_stop = stops & -stops
    quad = np.where(stops, quad & (first_stop - 1), 0).astype(np.int32)
    value = quad & 0x7F | quad >> 1 & 0x7F << 7 | quad >> 2 & 0x7F << 14 | quad >> 3 & 0x7F << 21
    return value, at + 1 + (first_stop > 0x80) + (first_stop > 0x8000) + (first_stop > 0x800000)
