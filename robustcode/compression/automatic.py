"""Encoding when no table was asked for: each block gets the built-in table, a fitted table or zstd."""

from collections import Counter
from collections.abc import Mapping, Sequence

from robustcode.codec.frames.block import Block, Coding
from robustcode.codec.frames.codings.prefix import EMBEDDED, NAMED
from robustcode.codec.frames.codings.stored import STORED
from robustcode.codec.frames.codings.zstd import ZSTD, quick_size
from robustcode.codec.frames.fields import Header, header_for
from robustcode.codec.frames.writer import FrameWriter, Output
from robustcode.codec.messages.backend import Coder
from robustcode.codec.table import Table, coder_of
from robustcode.codec.tables import BUILTIN_HASHES, NEWEST_BUILTIN
from robustcode.compression import fitting
from robustcode.compression.choice import QUICK_LEVEL, Chooser, Trial, is_repetitive, sample, total_size
from robustcode.compression.encoder import End, FrameEncoder, cut
from robustcode.compression.flushed import FlushedBlocks
from robustcode.compression.options import Options

# The blocks of earlier texts that are now due, a new table or nothing, and the blocks that follow that.
Coded = tuple[list[Block], bytes, list[Block]]

SAMPLE_BYTES = 1 << 15  # less than half of this seldom pays for a table
# A sample, under a table that is fitted to it alone, tells what a table for all the text would give. That
# is worth fitting if the sample's size is under these shares of what the other candidates make of it.
# More text helps a fitted table, and zstd even more. The built-in table gains nothing from it.
_WORTH_FITTING = {ZSTD: 0.87, NAMED: 1.35, EMBEDDED: 0.95}
# After each table that did not pay, the next waits twice as long, up to this many windows.
_LONGEST_WAIT = 16


class AutomaticEncoder(FrameEncoder):
    """`embed=True` keeps the built-in table out, and `embed=False` the fitted ones."""

    # What a frame may hold, where that is not known by the time of its header.
    offered: tuple[Coding, ...] = STORED, EMBEDDED, NAMED, ZSTD
    writer_type = FrameWriter

    def __init__(self, options: Options, text_bytes: Counter[Coding]) -> None:
        super().__init__(options, text_bytes)
        self._flushed = FlushedBlocks(self._sizes)
        self._fitted: Coder | None = None
        self._next_fit = self._fit_wait = 0

    def encode(self, text: memoryview, end: End) -> Output:
        if not text and end == End.BLOCK and self.writer is None:
            return []
        whole = end == End.FRAME and self.writer is None
        earlier, table, blocks = self._code(text, self._chooser(len(text), end), end)
        self._offset += len(text)

        if self.writer is None:
            self.writer = self.writer_type(self._header(table, blocks if whole else None), self._text_bytes)
            output = self.writer.blocks(blocks)
        else:
            output = self.writer.blocks(earlier)
            output += self.writer.new_table(table) if table else []
            output += self.writer.blocks(blocks)
        return output + (self.writer.end() if end == End.FRAME else [])

    def _code(self, text: memoryview, chooser: Chooser, end: End) -> Coded:
        # Whatever threads still hold comes first, unless this text can simply queue behind it.
        if len(text) < self._sizes.short and (end == End.BLOCK or (end and self._flushed.has_run)):
            return self._finish_jobs(), b"", self._flushed_block(text, chooser, end)
        self._flushed.interrupt()
        if material := self._material_to_fit(text, chooser):
            return self._finish_jobs(), *self._fit(material, text, chooser)
        return [], b"", self._run_jobs(chooser.blocks, text, wait=end != End.NONE)

    def _chooser(self, size: int, end: End) -> Chooser:
        effort, total = self._effort, self._offset + size
        large = end == End.NONE or total > self._sizes.window
        levels, builtin = effort.zstd_levels(total, large=large), not self._options.embed
        return Chooser(self._fitted, builtin, levels, effort.thorough, not large, self._sizes.block)

    def _header(self, table: bytes, all_blocks: Sequence[Block] | None) -> Header:
        """If all the blocks are known, it holds only what they need."""
        used = self.offered if all_blocks is None else {block.coding for block in all_blocks}
        named = BUILTIN_HASHES[NEWEST_BUILTIN] if NAMED in used and not self._options.embed else None
        return header_for(used, table or None, named)

    def _flushed_block(self, text: memoryview, chooser: Chooser, end: End) -> list[Block]:
        if not text:
            return []
        coders, last = chooser.coders(text), end == End.FRAME
        return [self._flushed.encode(text, self._offset, coders, chooser.levels[-1], last=last)]

    def _may_fit(self, text: memoryview) -> bool:
        wanted = self._effort.passes and self._options.embed is not False and self._offset >= self._next_fit
        return bool(wanted) and 2 * len(text) >= SAMPLE_BYTES and fitting.is_fast()

    def _material_to_fit(self, text: memoryview, chooser: Chooser) -> bytes:
        """The blocks that are worth a table of their own, joined; or nothing."""
        if not self._may_fit(text):
            return b""
        material = b"".join(piece for piece, _ in cut(text, 0, self._sizes.block) if _may_suit_a_table(piece))
        if not material or (chooser.thorough and not self._offset):
            return material
        part = sample(material, SAMPLE_BYTES)
        fitted = fitted_size(part)
        wins = fitted < _WORTH_FITTING[ZSTD] * quick_size(part, QUICK_LEVEL) and all(
            fitted < _WORTH_FITTING[coding] * len(coder.encode_block(part))
            for coding, coder in chooser.coders(part)
        )
        return material if wins else b""

    def _fit(self, material: bytes, text: memoryview, chooser: Chooser) -> tuple[bytes, list[Block]]:
        table = fitting.fit_table(material, self._effort.passes)
        data, blocks = self._try_table(table, text, chooser)
        if data:
            self._fitted, self._fit_wait = coder_of(table), 0
        else:
            self._next_fit = self._offset + len(text) + self._fit_wait
            self._fit_wait = min(2 * self._fit_wait + len(text), _LONGEST_WAIT * self.unit)
        return data, blocks

    def _try_table(self, table: Table, text: memoryview, chooser: Chooser) -> tuple[bytes, list[Block]]:
        """The table's bytes, unless the text is smaller without it; and the text's blocks."""

        def choose(jobs: Mapping[int, Sequence[Trial]]) -> list[Block]:
            return self._run_jobs(lambda _, at: chooser.choose(jobs[at]), text, wait=True)

        old = {at: chooser.trials(piece, at) for piece, at in cut(text, self._offset, self._sizes.job)}
        blocks = choose({at: [trial.refitted(coder_of(table)) for trial in old[at]] for at in old})
        if not any(block.coding is EMBEDDED for block in blocks):
            return b"", choose(old) if chooser.fitted else blocks
        data = fitting.packed(table)
        size, estimate = len(data) + total_size(blocks), sum(t.estimate for at in old for t in old[at])
        if size < estimate and not chooser.thorough:
            return data, blocks
        without = choose(old)
        return (data, blocks) if size < total_size(without) else (b"", without)


def fitted_size(part: bytes) -> int:
    return len(coder_of(fitting.fit_table(part)).encode_block(part))


def _may_suit_a_table(text: memoryview) -> bool:
    """Whether it is neither repetitive nor random."""
    part = sample(text, SAMPLE_BYTES, slices=1)
    quick = quick_size(part, QUICK_LEVEL)
    return quick < len(part) and not is_repetitive(quick, len(part))
