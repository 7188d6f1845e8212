"""What encodes one frame, and the plainest way to: under prefix codes alone, in version 1."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from itertools import chain
from typing import Protocol

from robustcode.codec.frames.fields import Block, Coding, Header
from robustcode.codec.frames.pipeline import Pipeline
from robustcode.codec.frames.writer import BLOCK_BYTES, Coders, FrameWriter, Output, cut, table_block
from robustcode.codec.limits import MAX_RUN_BYTES
from robustcode.codec.messages.backend import Coder
from robustcode.codec.table import Table
from robustcode.codec.tables import NEWEST_BUILTIN, builtin_name
from robustcode.compression.levels import Effort
from robustcode.errors import TableError

# How much text an encoder sees at once, and so how much a table is fitted to.
WINDOW_BYTES = 4 << 20
# What one thread encodes at a time. No run of zstd blocks reaches past a job.
JOB_BYTES = MAX_RUN_BYTES

# The blocks of a text that stands at some offset.
Job = Callable[[memoryview, int], list[Block]]


class End(Enum):
    """What ends with a text."""

    NONE = auto()  # more is on its way
    BLOCK = auto()
    FRAME = auto()


class FrameEncoder(Protocol):
    unit: int  # until something ends, it takes text in multiples of this
    writer: FrameWriter | None  # from its first output on

    def begin(self) -> Output:
        """The header, once, if that does not depend on the text."""

    def encode(self, text: memoryview, end: End) -> Output: ...


class TableEncoder:
    """Under the given table, or with None under one that is fitted to the first window."""

    def __init__(
        self,
        given: tuple[Table, Coder] | None,
        effort: Effort,
        embed: bool | None,
        threads: int,
        text_bytes: Counter[Coding],
    ) -> None:
        self.unit = BLOCK_BYTES if given else WINDOW_BYTES
        self._given, self._effort, self._embed, self._text_bytes = given, effort, embed, text_bytes
        self._pipeline: Pipeline[list[Block]] = Pipeline(threads)
        self.writer: FrameWriter | None = None
        self._coders: list[tuple[Coding, Coder]] = []
        self._offset = 0

    def begin(self) -> Output:
        return self.encode(memoryview(b""), End.NONE) if self._given and not self.writer else []

    def encode(self, text: memoryview, end: End) -> Output:
        if self.writer is None:
            if not text and end == End.BLOCK:
                return []
            self.writer, self.unit = FrameWriter(self._header(text, end), self._text_bytes), BLOCK_BYTES
        job = partial(_table_blocks, self._coders)
        blocks = run_jobs(self._pipeline, job, text, self._offset, wait=end != End.NONE)
        self._offset += len(text)
        return self.writer.blocks(blocks) + (self.writer.end() if end == End.FRAME else [])

    def _header(self, text: memoryview, end: End) -> Header:
        if self._given:
            table, coder = self._given
            embed = builtin_name(table.hash) is None if self._embed is None else self._embed
            self._coders = [(Coding.EMBEDDED if embed else Coding.NAMED, coder)]
            return Header(1, table.to_bytes(), None) if embed else Header(1, None, table.hash)
        embedded = fitted_table(bytes(text), self._effort)
        # What follows may be in another language, and can then fall back on the built-in table.
        falls_back = embedded is None or (end != End.FRAME and not self._embed)
        named = Table.builtin(NEWEST_BUILTIN) if falls_back else None
        self._coders = coders_of(embedded, named)
        return Header(1, embedded.to_bytes() if embedded else None, named.hash if named else None)


def fitted_table(text: bytes, effort: Effort) -> Table | None:
    """None while Python shuts down, when numpy can no longer be imported."""
    if sys.is_finalizing():
        return None
    from robustcode.training.fitting import fit_table

    return fit_table(text, thorough=effort.thorough)


def coders_of(embedded: Table | None, named: Table | None) -> list[tuple[Coding, Coder]]:
    tables = (Coding.EMBEDDED, embedded), (Coding.NAMED, named)
    return [(coding, table._coder) for coding, table in tables if table]


def coder_for(table: Table, lookup: str) -> Coder:
    if lookup == "direct":
        return table._coder
    if not table._contents.index:
        raise TableError("the table has no index to walk; train it with --index bst")
    from robustcode.codec.messages import reference

    return reference.Coder(table._contents, by_tree=True)


def run_jobs(
    pipeline: Pipeline[list[Block]], job: Job, text: memoryview, offset: int, *, wait: bool
) -> list[Block]:
    """The blocks that are ready, those of earlier texts first. With `wait`, that is all of them."""
    done = [blocks for piece in cut(text, offset, JOB_BYTES) for blocks in pipeline.submit(job, *piece)]
    return list(chain(*done, *(pipeline.drain() if wait else ())))


def _table_blocks(coders: Coders, text: memoryview, offset: int) -> list[Block]:
    return [table_block(coders, *piece) for piece in cut(text, offset, BLOCK_BYTES)]
