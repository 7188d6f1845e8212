"""Encoding when no table was asked for: each block gets the built-in table, a fitted table or zstd."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from robustcode.codec.frames.block import Block, Coding
from robustcode.codec.frames.codings.prefix import EMBEDDED, NAMED
from robustcode.codec.frames.codings.stored import STORED
from robustcode.codec.frames.codings.zstd import ZSTD, RunEncoder, quick_size
from robustcode.codec.frames.fields import Header, header_for
from robustcode.codec.frames.writer import FrameWriter, Output
from robustcode.codec.table import Table, coder_of
from robustcode.codec.tables import BUILTIN_HASHES, NEWEST_BUILTIN
from robustcode.compression import probes
from robustcode.compression.encoder import Coders, End, FrameEncoder, cut, table_block
from robustcode.compression.flushed import FlushedBlocks
from robustcode.compression.options import Options

# What a frame may hold, where that is not known by the time of its header.
_OFFERED = STORED, EMBEDDED, NAMED, ZSTD
# Less prose than this does not pay for a table of its own. Short prose does only where the built-in table
# knows its language badly, and so gives more than this ratio.
_LEAST_FIT_BYTES, _POOR_RATIO = 1 << 14, 0.45
# Below this, the built-in table may still beat a fitted one.
_LEAST_SURE_BYTES = 1 << 18
# On prose, zstd comes to about these shares of its level 3: with its optimal parser, from level 16 on, and
# without. A table that is under the share has won.
_QUICK_LEVEL, _OPTIMAL_LEVEL = 3, 16
_CLEAR_WIN_OPTIMAL, _CLEAR_WIN = 0.82, 0.87
# A fitted table still suits a text that it codes this much worse than the text it was fitted to.
_STILL_SUITS = 1.15
# Fitting is slow, so each time it waits twice as long for the next, up to this many windows.
_LONGEST_WAIT = 16
# Tiny files come by the hundred, and this level takes them in less than half the time, for 2% in size.
_TINY_BYTES, _TINY_LEVEL = 1 << 13, 11


class _Chooser(NamedTuple):
    """Picks each block's coding. Threads share it."""

    fitted: Table | None
    builtin: bool  # whether the built-in table may be used
    level: int  # zstd's
    thorough: bool
    primed: bool
    block_bytes: int

    def clearly_wins(self, size: int, quick: float) -> bool:
        """Whether a size is so far under that of zstd's quick level that its own level need not be tried."""
        share = _CLEAR_WIN_OPTIMAL if self.level >= _OPTIMAL_LEVEL else _CLEAR_WIN
        return not self.thorough and size < share * quick

    def coders(self, text: memoryview) -> Coders:
        coders = [(EMBEDDED, coder_of(self.fitted))] if self.fitted else []
        if self.builtin and probes.is_utf8(text):
            coders.append((NAMED, coder_of(Table.builtin(NEWEST_BUILTIN))))
        return coders

    def blocks(self, text: memoryview, offset: int) -> list[Block]:
        blocks, run = [], None
        for piece, at in cut(text, offset, self.block_bytes):
            block, settled = self._without_zstd(piece, at)
            if not settled:
                run = run or RunEncoder(self.level, offset + len(text) - at, primed=self.primed)
                block = min(block, run.encode(piece, at), key=lambda block: len(block.payload))
            if not settled and len(piece) == len(text) < _TINY_BYTES:
                # With so little to go by, a high level may take matches that cost more than they save.
                plain = RunEncoder(1, len(piece), primed=False).encode(piece, at)
                block = min(block, plain, key=lambda block: len(block.payload))
            blocks.append(block)
            run = run if block.coding == ZSTD else None
        return blocks

    def _without_zstd(self, text: memoryview, offset: int) -> tuple[Block, bool]:
        """The best other block, and whether zstd need not even be tried."""
        ratio = probes.zstd_ratio(text)
        hopeless = probes.is_repetitive(ratio) or (not self.thorough and probes.is_short_code(text, ratio))
        coders = () if hopeless else probes.contenders(self.coders(text), text, ratio)
        block = table_block(coders, text, offset)
        if block.coding == STORED:
            return block, len(text) == self.block_bytes and probes.is_random(text, ratio)
        # On a tiny text the probe has seen all of it, and zstd's quick levels hardly differ.
        quick = ratio * len(text) if len(text) < _TINY_BYTES else quick_size(text, _QUICK_LEVEL)
        return block, self.clearly_wins(len(block.payload), quick)


class AutomaticEncoder(FrameEncoder):
    """`embed=True` keeps the built-in table out, and `embed=False` the fitted ones."""

    def __init__(self, options: Options, text_bytes: Counter[Coding]) -> None:
        super().__init__(options, text_bytes)
        self._may_fit, self._builtin = self._effort.fits and options.embed is not False, not options.embed
        self._flushed = FlushedBlocks(self._sizes)
        self._fitted: Table | None = None
        self._fitted_ratio = 0.0  # on the text that it was fitted to
        self._next_fit = self._fit_wait = 0

    def encode(self, text: memoryview, end: End) -> Output:
        if not text and end == End.BLOCK and self.writer is None:
            return []
        whole = end == End.FRAME and self.writer is None
        chooser, fitted = self._chooser(len(text), end, whole), None
        # Whatever threads still hold comes first, unless this text can simply queue behind it.
        if len(text) < self._sizes.short and end != End.NONE and not whole:
            earlier, blocks = self._finish_jobs(), self._flushed_block(text, chooser, end)
        elif prose := self._prose_to_fit(text):
            earlier = self._finish_jobs()
            fitted, blocks = self._try_fit(text, prose, chooser)
            self._flushed.interrupt()
        else:
            earlier, blocks = [], self._run_jobs(chooser.blocks, text, wait=end != End.NONE)
            self._flushed.interrupt()
        self._offset += len(text)

        if self.writer is None:
            self.writer = FrameWriter(self._header(fitted, blocks if whole else None), self._text_bytes)
            output = self.writer.blocks(blocks)
        else:
            output = self.writer.blocks(earlier)
            output += self.writer.new_table(fitted.to_bytes()) if fitted else []
            output += self.writer.blocks(blocks)
        return output + (self.writer.end() if end == End.FRAME else [])

    def _chooser(self, size: int, end: End, whole: bool) -> _Chooser:
        effort, total = self._effort, self._offset + size
        large = end == End.NONE or total > self._sizes.window
        level = effort.zstd_level(total, large=large)
        if whole and size < _TINY_BYTES and not effort.thorough:
            level = min(level, _TINY_LEVEL)
        return _Chooser(self._fitted, self._builtin, level, effort.thorough, not large, self._sizes.block)

    def _header(self, fitted: Table | None, all_blocks: Sequence[Block] | None) -> Header:
        """If all the blocks are known, it holds only what they need."""
        used = _OFFERED if all_blocks is None else {block.coding for block in all_blocks}
        named = BUILTIN_HASHES[NEWEST_BUILTIN] if self._builtin and NAMED in used else None
        return header_for(used, fitted.to_bytes() if fitted else None, named)

    def _flushed_block(self, text: memoryview, chooser: _Chooser, end: End) -> list[Block]:
        if not text:
            return []
        last = end == End.FRAME
        return [self._flushed.encode(text, self._offset, chooser.coders(text), chooser.level, last=last)]

    def _prose_to_fit(self, text: memoryview) -> bytes:
        """The blocks that a table of their own might serve better, if they are enough and it is time."""
        if not self._may_fit or len(text) < _LEAST_FIT_BYTES or self._offset < self._next_fit:
            return b""
        pieces = [piece for piece, _ in cut(text, 0, self._sizes.block) if probes.is_prose(piece)]
        if self._fitted or len(text) < self._sizes.short:
            coder = coder_of(self._fitted or Table.builtin(NEWEST_BUILTIN))
            limit = _STILL_SUITS * self._fitted_ratio if self._fitted else _POOR_RATIO
            pieces = [piece for piece in pieces if probes.table_ratio(coder, piece) > limit]
        return b"".join(pieces) if sum(map(len, pieces)) >= _LEAST_FIT_BYTES else b""

    def _try_fit(self, text: memoryview, prose: bytes, chooser: _Chooser) -> tuple[Table | None, list[Block]]:
        """The text's blocks, and a new table if they are smaller even with it."""
        self._next_fit = self._offset + self._fit_wait
        self._fit_wait = min(2 * (self._fit_wait or self.unit), _LONGEST_WAIT * self.unit)
        table = self._fit(prose)
        if table is None:
            return None, self._run_jobs(chooser.blocks, text, wait=True)
        blocks = self._run_jobs(chooser._replace(fitted=table).blocks, text, wait=True)
        size = _size(blocks) + len(table.to_bytes())
        # The blocks that the table took were judged against zstd, but without the table's own bytes.
        quick = sum(quick_size(piece, _QUICK_LEVEL) for piece, _ in cut(text, 0, self._sizes.job))
        if self._fitted or len(prose) < _LEAST_SURE_BYTES or not chooser.clearly_wins(size, quick):
            without = self._run_jobs(chooser.blocks, text, wait=True)
            if _size(without) <= size:
                return None, without
        self._fitted, self._fitted_ratio = table, probes.table_ratio(coder_of(table), memoryview(prose))
        return table, blocks


def _size(blocks: Sequence[Block]) -> int:
    return sum(len(block.payload) for block in blocks)
