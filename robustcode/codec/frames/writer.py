"""Writing one frame, with no I/O: blocks in, bytes out."""

from collections import Counter
from collections.abc import Iterable

from robustcode.codec.frames import fields
from robustcode.codec.frames.block import Block, Coding
from robustcode.codec.frames.fields import Header, Totals

Output = list[bytes | memoryview]


class FrameWriter:
    """The header goes out with the first thing that follows it. `text_bytes` is told each block's size."""

    def __init__(self, header: Header, text_bytes: Counter[Coding]) -> None:
        self._version = header.version
        self._unwritten: Output = [fields.write_header(header)]
        self.totals = Totals()
        self._text_bytes = text_bytes

    def blocks(self, blocks: Iterable[Block]) -> Output:
        output, self._unwritten = self._unwritten, []
        for block in blocks:
            output += fields.write_block_header(block, self._version), block.payload
            self.totals = self.totals.after(block)
            self._text_bytes[block.coding] += block.size
        return output

    def new_table(self, table: bytes) -> Output:
        return [*self.blocks(()), fields.write_new_table(table, self._version)]

    def end(self) -> Output:
        return [*self.blocks(()), fields.write_end(self.totals)]
