"""Writing one frame, with no I/O: blocks in, bytes out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from robustcode.codec.frames.fields import (
    Block,
    Coding,
    Header,
    Totals,
    checksum,
    write_block_header,
    write_end,
    write_header,
    write_new_table,
)
from robustcode.codec.messages.backend import Coder

# Each block costs some Python; at half this size that is a seventh of the time to decode it.
BLOCK_BYTES = 1 << 18

Output = list[bytes | memoryview]
Coders = Sequence[tuple[Coding, Coder]]


class FrameWriter:
    """The header goes out with the first thing that follows it. `text_bytes` is told each block's size."""

    def __init__(self, header: Header, text_bytes: Counter[Coding]) -> None:
        self._version = header.version
        self._unwritten: Output = [write_header(header)]
        self.totals = Totals()
        self._text_bytes = text_bytes

    def blocks(self, blocks: Iterable[Block]) -> Output:
        output, self._unwritten = self._unwritten, []
        for block in blocks:
            output += write_block_header(block, self._version), block.payload
            self.totals = self.totals.after(block)
            self._text_bytes[block.coding] += block.size
        return output

    def new_table(self, table: bytes) -> Output:
        return [*self.blocks(()), write_new_table(table, self._version)]

    def end(self) -> Output:
        return [*self.blocks(()), write_end(self.totals)]


def cut(text: memoryview, offset: int, size: int) -> Iterator[tuple[memoryview, int]]:
    """The text in pieces of `size` bytes, each with its offset in the frame."""
    return ((text[start : start + size], offset + start) for start in range(0, len(text), size))


def table_block(coders: Coders, text: memoryview, offset: int) -> Block:
    """The text under whichever table makes it smallest; or stored, if none makes it smaller."""
    choices: list[tuple[Coding, bytes | memoryview]] = [(Coding.STORED, text)]
    choices += [(coding, coder.encode_block(text)) for coding, coder in coders]
    coding, payload = min(choices, key=lambda choice: len(choice[1]))
    return Block(coding, offset, len(text), checksum(text, offset), payload)
