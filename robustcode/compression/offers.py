"""An offer is what one coding would make of one block. Only an offer that is taken becomes a block."""

from collections.abc import Callable, Iterable
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from robustcode.codec.frames.block import Block, Coding
from robustcode.codec.frames.codings.stored import STORED
from robustcode.compression.pieces import Piece

# What a table may add to a frame, beyond the size of stored blocks. With the header, it is under 100.
MOST_EXCESS = 80

_size = attrgetter("size")


class Offer(NamedTuple):
    coding: Coding
    size: float  # of its payload. For a block of lines it is an estimate.
    block: Callable[[], Block]


def offer_of(block: Block) -> Offer:
    return Offer(block.coding, len(block.payload), lambda: block)


def stored_offer(piece: Piece) -> Offer:
    return Offer(STORED, len(piece.text), partial(STORED.block, piece.text, piece.offset, piece.text))


def smallest(offers: Iterable[Offer]) -> Offer:
    """The first wins a tie."""
    return min(offers, key=_size)


def total_size(offers: Iterable[Offer]) -> float:
    return sum(offer.size for offer in offers)
