"""Writing one frame, with no I/O: blocks in, bytes out."""

from collections import Counter
from collections.abc import Iterable

from robustcode.codec.frames import fields, index
from robustcode.codec.frames.block import Block, Coding
from robustcode.codec.frames.fields import Header, Totals

Output = list[bytes | memoryview]

# A landmark has about 7 bytes, which is too much for each short block. They share one for this much payload.
_LANDMARK_SPACING = 4096


class FrameWriter:
    """The header goes out with the first thing that follows it. `text_bytes` is told each block's size."""

    def __init__(self, header: Header, text_bytes: Counter[Coding]) -> None:
        self._version = header.version
        self._unwritten: Output = [fields.write_header(header)]
        self.totals = Totals()
        self._text_bytes = text_bytes
        self._unmarked = 0  # bytes of payload since the last landmark

    def blocks(self, blocks: Iterable[Block]) -> Output:
        output, self._unwritten = self._unwritten, []
        for block in blocks:
            self._unmarked += len(block.payload)
            if self._needs_landmark(block):
                output.append(fields.write_landmark(block.offset))
                self._unmarked = 0
            output += fields.write_block_header(block, self._version), block.payload
            self.totals = self.totals.after(block)
            self._text_bytes[block.coding] += block.size
        return output

    def new_table(self, table: bytes) -> Output:
        return [*self.blocks(()), fields.write_new_table(table, self._version)]

    def end(self) -> Output:
        return [*self.blocks(()), fields.write_end(self.totals)]

    def _needs_landmark(self, block: Block) -> bool:
        """After damage, reading can go on only at a block that has one and needs no other block."""
        if self._version in fields.UNMARKED_VERSIONS or not block.offset or block.continues:
            return False
        starts_much = block.coding.run_blocks > 1 or block.coding.trailer > 0  # a run, or a block of lines
        return starts_much or self._unmarked >= _LANDMARK_SPACING


class IndexedWriter(FrameWriter):
    """For blocks of lines. A record of the index follows each 1,024 of them, and the last."""

    def __init__(self, header: Header, text_bytes: Counter[Coding]) -> None:
        super().__init__(header, text_bytes)
        self._named, self._entries = header.named, index.Entries()
        self._embedded = fields.table_place(header, len(self._unwritten[0]), is_new_table=False)
        self._position = self._previous = 0

    def blocks(self, blocks: Iterable[Block]) -> Output:
        output = self._counted(super().blocks(()))
        for block in blocks:
            output += self._record(closing=0) if len(self._entries) == index.MAX_ENTRIES else []
            output += self._counted(super().blocks([block]))
            self._entries.add(block, self._position, self._embedded, self._named)
        return output

    def new_table(self, table: bytes) -> Output:
        output = self.blocks(()) + self._counted(super().new_table(table))
        self._embedded = range(self._position - len(table), self._position)
        return output

    def end(self) -> Output:
        output, mark = self.blocks(()), fields.write_end(self.totals)
        return [*output, *self._record(closing=len(mark)), mark]

    def _record(self, closing: int) -> Output:
        output = self._counted([fields.write_index_tag(len(self._entries.data) + index.FOOTER_BYTES)])
        output += self._counted([self._entries.record(self._position, self._previous, closing)])
        self._entries, self._previous = index.Entries(), self._position
        return output

    def _counted(self, output: Output) -> Output:
        self._position += sum(map(len, output))
        return output
