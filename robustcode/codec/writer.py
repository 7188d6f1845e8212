"""Writing one frame, with no I/O: text in, bytes out."""

from __future__ import annotations

from collections.abc import Sequence

from robustcode.codec.backend import Coder
from robustcode.codec.frame import (
    Block,
    Coding,
    Header,
    Progress,
    checksum,
    write_block_header,
    write_end,
    write_header,
)
from robustcode.codec.pipeline import Pipeline
from robustcode.codec.table import Table
from robustcode.errors import TableError

# Each block costs some Python; at half this size that is a seventh of the time to decode it.
BLOCK_BYTES = 1 << 18
_JOB_BYTES = 4 * BLOCK_BYTES

Pieces = list[bytes | memoryview]


class FrameWriter:
    """The bytes depend on the text and on where it was flushed, not on how it was cut or on `threads`.

    With both an embedded and a named table, each block takes the one that makes it smaller.
    """

    def __init__(
        self,
        *,
        embedded: Table | None = None,
        named: Table | None = None,
        threads: int = 1,
        lookup: str = "direct",
    ) -> None:
        tables = ((Coding.EMBEDDED, embedded), (Coding.NAMED, named))
        self._coders = [(coding, coder_for(table, lookup)) for coding, table in tables if table]
        self._header = write_header(
            Header(embedded.to_bytes() if embedded else None, named.hash if named else None)
        )
        self._pipeline: Pipeline[list[Block]] = Pipeline(threads)
        self._waiting = bytearray()  # less than a block
        self._offset = 0
        self._progress = Progress()

    def write(self, text: memoryview) -> Pieces:
        """Nothing that is kept refers to `text`, but what is returned may."""
        jobs: list[list[Block]] = []
        if self._waiting:
            room = BLOCK_BYTES - len(self._waiting)
            self._waiting += text[:room]
            text = text[room:]
            if len(self._waiting) == BLOCK_BYTES:
                jobs += self._submit_waiting()
        whole = len(text) - len(text) % BLOCK_BYTES
        # A thread may still be reading after we return, and the caller may reuse its buffer by then.
        copy = self._pipeline.threads > 1 and not isinstance(text.obj, bytes)
        for start in range(0, whole, _JOB_BYTES):
            piece = text[start : min(start + _JOB_BYTES, whole)]
            jobs += self._submit(memoryview(bytes(piece)) if copy else piece)
        self._waiting += text[whole:]
        return self._serialize(jobs)

    def flush(self) -> Pieces:
        """End the block, so that all the text so far can be decoded."""
        jobs = self._submit_waiting() if self._waiting else []
        return self._serialize([*jobs, *self._pipeline.drain()])

    def finish(self) -> Pieces:
        return [*self.flush(), write_end(self._progress)]

    def _submit_waiting(self) -> list[list[Block]]:
        text, self._waiting = self._waiting, bytearray()
        return self._submit(memoryview(text))

    def _submit(self, text: memoryview) -> list[list[Block]]:
        offset, self._offset = self._offset, self._offset + len(text)
        return self._pipeline.submit(_pack_blocks, self._coders, text, offset)

    def _serialize(self, jobs: list[list[Block]]) -> Pieces:
        pieces: Pieces = [self._header]
        self._header = b""
        for blocks in jobs:
            for block in blocks:
                pieces += write_block_header(block), block.payload
                self._progress = self._progress.after(block)
        return pieces


def coder_for(table: Table, lookup: str) -> Coder:
    if lookup == "direct":
        return table._coder
    if not table._contents.index:
        raise TableError("the table has no index to walk; train it with --index bst")
    from robustcode.codec import reference

    return reference.Coder(table._contents, by_tree=True)


def _pack_blocks(coders: Sequence[tuple[Coding, Coder]], text: memoryview, offset: int) -> list[Block]:
    blocks = []
    for start in range(0, len(text), BLOCK_BYTES):
        piece = text[start : start + BLOCK_BYTES]
        choices: list[tuple[Coding, bytes | memoryview]] = [(Coding.STORED, piece)]
        choices += [(coding, coder.encode(piece)) for coding, coder in coders]
        coding, payload = min(choices, key=lambda choice: len(choice[1]))
        blocks.append(Block(coding, offset + start, len(piece), checksum(piece, offset + start), payload))
    return blocks
