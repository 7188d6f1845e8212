"""The payload is the text itself."""

from collections.abc import Sequence

from robustcode.codec.frames.block import Block, Coding


def _decode(blocks: Sequence[Block]) -> bytes:
    return b"".join([block.payload for block in blocks])


STORED = Coding("stored", "stored", version=1, number=1, decoder=lambda _: _decode, verbatim=True)
