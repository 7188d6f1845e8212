"""The payload is one message, under the table that the frame holds or under the one that it names."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from robustcode.codec.frames.block import Block, Coding
from robustcode.codec.limits import MAX_SYMBOL_BYTES
from robustcode.codec.table import Table, coder_of


@dataclass(frozen=True)
class _Decoder:
    table: Table

    def __call__(self, blocks: Sequence[Block]) -> bytes:
        return coder_of(self.table).decode_blocks([b.payload for b in blocks], [b.size for b in blocks])


_EXPANSION = 8 * MAX_SYMBOL_BYTES  # a bit of a message gives at most one symbol
EMBEDDED = Coding("embedded table", "table", 1, 2, _Decoder, table="embedded", expansion=_EXPANSION)
NAMED = replace(EMBEDDED, name="named table", number=3, table="named")
