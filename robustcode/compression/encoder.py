"""What encodes one frame, and the plainest way to: under prefix codes alone, in version 1."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from itertools import chain

from robustcode.codec.frames.block import Block, Coding
from robustcode.codec.frames.codings import prefix, stored
from robustcode.codec.frames.fields import Header, header_for
from robustcode.codec.frames.writer import FrameWriter, Output
from robustcode.codec.messages.backend import Coder
from robustcode.codec.table import Table, coder_of, contents_of
from robustcode.codec.tables import NEWEST_BUILTIN, builtin_name
from robustcode.compression import fitting
from robustcode.compression.levels import effort_of
from robustcode.compression.options import Options
from robustcode.compression.pipeline import Pipeline

Coders = Sequence[tuple[Coding, Coder]]
# The blocks of a text that stands at some offset.
Job = Callable[[memoryview, int], list[Block]]


class End(IntEnum):
    """What ends with a text."""

    NONE = 0  # more is on its way
    BLOCK = 1
    FRAME = 2


class FrameEncoder:
    """`text_bytes` is told how much text goes under each coding."""

    def __init__(self, options: Options, text_bytes: Counter[Coding]) -> None:
        self.unit = options.sizes.window  # until something ends, it takes text in multiples of this
        self.writer: FrameWriter | None = None  # from its first output on
        self._options, self._sizes, self._text_bytes = options, options.sizes, text_bytes
        self._effort = effort_of(options.level)
        self._pipeline: Pipeline[list[Block]] = Pipeline(options.threads)
        self._offset = 0

    def begin(self) -> Output:
        """The header, once, if that does not depend on the text."""
        return []

    def encode(self, text: memoryview, end: End) -> Output:
        raise NotImplementedError

    def _run_jobs(self, job: Job, text: memoryview, *, wait: bool, size: int = 0) -> list[Block]:
        """The blocks that are ready, those of earlier texts first. With `wait`, that is all of them."""
        size = size or self._sizes.job
        if wait and 0 < len(text) <= size:  # to start a thread for it would only take longer
            own = job(text, self._offset)
            return self._finish_jobs() + own
        pieces = cut(text, self._offset, size)
        done = [blocks for piece in pieces for blocks in self._pipeline.submit(job, *piece)]
        return list(chain(*done, self._finish_jobs() if wait else ()))

    def _finish_jobs(self) -> list[Block]:
        return list(chain(*self._pipeline.drain())) if self._options.threads > 1 else []


class TableEncoder(FrameEncoder):
    """Under the given table, or with none under one that is fitted to the first window."""

    _coders: Coders

    def begin(self) -> Output:
        return self.encode(memoryview(b""), End.NONE) if self._options.table and not self.writer else []

    def encode(self, text: memoryview, end: End) -> Output:
        if self.writer:
            blocks = self._run_jobs(self._blocks, text, wait=end != End.NONE)
        elif not text and end == End.BLOCK:
            return []
        else:
            header, blocks = self._start(text, end)
            self.writer, self.unit = FrameWriter(header, self._text_bytes), self._sizes.block
        self._offset += len(text)
        return self.writer.blocks(blocks) + (self.writer.end() if end == End.FRAME else [])

    def _blocks(self, text: memoryview, offset: int) -> list[Block]:
        if len(text) <= self._sizes.block:
            return [table_block(self._coders, text, offset)]
        return [table_block(self._coders, *piece) for piece in cut(text, offset, self._sizes.block)]

    def _start(self, text: memoryview, end: End) -> tuple[Header, list[Block]]:
        embed = self._options.embed
        if table := self._options.table:
            embed = builtin_name(table.hash) is None if embed is None else embed
            embedded, named = (table, None) if embed else (None, table)
        else:
            passes = max(self._effort.passes, fitting.USUAL_PASSES)
            # While Python shuts down, the learner can no longer be imported.
            embedded = None if sys.is_finalizing() else fitting.fit_table(text, passes)
            # What follows may be in another language, and can then fall back on the built-in table.
            falls_back = embedded is None or (end != End.FRAME and not embed)
            named = Table.builtin(NEWEST_BUILTIN) if falls_back else None
        coder = _walker if self._options.lookup == "bst" else coder_of
        tables = (prefix.EMBEDDED, embedded), (prefix.NAMED, named)
        self._coders = [(coding, coder(table)) for coding, table in tables if table]
        blocks = self._run_jobs(self._blocks, text, wait=self._options.fit or end != End.NONE)
        data = embedded.to_bytes() if embedded else None
        if embedded and self._options.fit:
            # A table that serves none of the text it was fitted to will not serve the rest.
            data = fitting.packed(embedded) if any(b.coding is prefix.EMBEDDED for b in blocks) else None
            self._coders = self._coders if data else self._coders[1:]
        codings = stored.STORED, prefix.EMBEDDED, prefix.NAMED
        return header_for(codings, data, named.hash if named else None), blocks


def _walker(table: Table) -> Coder:
    """A coder that finds its symbols in the table's search tree."""
    from robustcode.codec.messages import reference

    return reference.Coder(contents_of(table), by_tree=True)


def cut(text: memoryview, offset: int, size: int) -> Iterator[tuple[memoryview, int]]:
    """The text in pieces of `size` bytes, each with its offset in the frame."""
    return ((text[start : start + size], offset + start) for start in range(0, len(text), size))


def table_block(coders: Coders, text: memoryview, offset: int) -> Block:
    """The text under whichever table makes it smallest; or stored, if none makes it smaller."""
    best: tuple[Coding, bytes | memoryview] = stored.STORED, text
    for coding, coder in coders:
        if len(payload := coder.encode_block(text)) < len(best[1]):
            best = coding, payload
    return best[0].block(text, offset, best[1])
