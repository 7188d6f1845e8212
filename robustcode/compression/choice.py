"""Which coding each block gets. There is one rule: estimate each candidate's size, and take the smallest.

zstd's fastest level is cheap, so it encodes everything. It is a candidate, and it tells what a slower
level would give. A table is judged on a sample, and encodes the block if it comes close to the best.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from robustcode.codec.frames.block import Block
from robustcode.codec.frames.codings.prefix import EMBEDDED, NAMED
from robustcode.codec.frames.codings.stored import STORED
from robustcode.codec.frames.codings.zstd import ZSTD, RunEncoder
from robustcode.codec.messages.backend import Coder
from robustcode.codec.messages.planner import character_start
from robustcode.codec.table import Table, coder_of
from robustcode.codec.tables import NEWEST_BUILTIN
from robustcode.compression.encoder import Coders, cut, table_block

QUICK_LEVEL = 1
_SLOW_SHARE = 0.82  # of the quick level's size: what the slower levels make of most text
_HASH_BYTES = 8  # what it takes to name a table, which decides for a tiny text
_SAMPLE_BYTES = 1 << 13
_CLOSE = 1.1  # an estimate from a sample is seldom wrong by more
_REPETITIVE = 0.15  # where the quick level gets this far, a table next to never wins


class Trial(NamedTuple):
    """A block's text, encoded in the ways that cost little."""

    text: memoryview
    quick: Block  # part of one run with all the trials of its job
    plain: Sequence[Block]  # stored, and then under tables

    @property
    def best_plain(self) -> Block:
        return min(self.plain, key=_size)

    @property
    def estimate(self) -> float:
        return min(_size(self.best_plain), _SLOW_SHARE * _size(self.quick))

    def refitted(self, coder: Coder) -> "Trial":
        """With another table in place of the fitted one."""
        others = [block for block in self.plain if block.coding is not EMBEDDED]
        return self._replace(plain=[*others, table_block([(EMBEDDED, coder)], self.text, self.quick.offset)])


class Chooser(NamedTuple):
    """Threads share it."""

    fitted: Coder | None
    builtin: bool  # whether the built-in table may be used
    levels: Sequence[int]  # zstd's, ascending
    thorough: bool  # whether every candidate is encoded, whatever its estimate
    primed: bool
    block_bytes: int

    def coders(self, text: bytes | memoryview) -> Coders:
        coders = [(EMBEDDED, self.fitted)] if self.fitted else []
        if self.builtin and _is_utf8(text):
            coders.append((NAMED, coder_of(Table.builtin(NEWEST_BUILTIN))))
        return coders

    def blocks(self, text: memoryview, offset: int) -> list[Block]:
        return self.choose(self.trials(text, offset))

    def trials(self, text: memoryview, offset: int) -> list[Trial]:
        run, trials = RunEncoder(QUICK_LEVEL, len(text), primed=self.primed), []
        for piece, at in cut(text, offset, self.block_bytes):
            quick = run.encode(piece, at)
            tables = [table_block([coder], piece, at) for coder in self._contenders(piece, _size(quick))]
            trials.append(Trial(piece, quick, [table_block((), piece, at), *tables]))
        return trials

    def choose(self, trials: Sequence[Trial]) -> list[Block]:
        ways = []
        for level in sorted({QUICK_LEVEL, *self.levels}):
            ways.append(self._at_level(level, trials))
            # A block under a table ends a run, and the blocks after it can no longer repeat its text.
            unbroken = _share(level) * total_size(trial.quick for trial in trials)
            limit = min(map(total_size, ways)) * (_CLOSE if self.thorough else 1)
            if unbroken < limit and any(block.coding.table for block in ways[-1][:-1]):
                ways.append(self._at_level(level, [t._replace(plain=t.plain[:1]) for t in trials]))
        return min(ways, key=total_size)

    def _contenders(self, text: memoryview, quick: int) -> Coders:
        coders = self.coders(text) if self.thorough or not is_repetitive(quick, len(text)) else []
        if self.thorough or not coders or len(text) <= _SAMPLE_BYTES:
            return coders
        part = sample(text, _SAMPLE_BYTES)
        estimates = [len(coder.encode_block(part)) * len(text) / len(part) for _, coder in coders]
        limit = _CLOSE * min(quick, *estimates)
        return [coder for coder, estimate in zip(coders, estimates, strict=True) if estimate < limit]

    def _at_level(self, level: int, trials: Sequence[Trial]) -> list[Block]:
        """Each block under zstd at this level, unless it is smaller without."""
        blocks: list[Block] = []
        run, left = None, sum(len(trial.text) for trial in trials)
        for trial in trials:
            block = trial.best_plain
            if level == QUICK_LEVEL and all(earlier.coding is ZSTD for earlier in blocks):
                block = min(block, trial.quick, key=_size)
            elif self._may_win(level, trial):
                run = run or RunEncoder(level, left, primed=self.primed)
                block = min(block, run.encode(trial.text, block.offset), key=_size)
            blocks.append(block)
            run, left = run if block.coding is ZSTD else None, left - block.size
        return blocks

    def _may_win(self, level: int, trial: Trial) -> bool:
        plain, quick = trial.best_plain, _size(trial.quick)
        is_random = plain.coding is STORED and quick >= plain.size > _SAMPLE_BYTES
        is_tried_anyway = self.thorough and level != QUICK_LEVEL
        return not is_random and (is_tried_anyway or _share(level) * quick < _size(plain))


def is_repetitive(quick: int, size: int) -> bool:
    return quick < _REPETITIVE * size


def sample(text: bytes | memoryview, size: int, slices: int = 4) -> bytes:
    """About `size` bytes, in slices at even distances that keep characters whole."""
    if len(text) <= size:
        return bytes(text)
    starts = [(2 * number + 1) * len(text) // (2 * slices) - size // (2 * slices) for number in range(slices)]
    ends = [character_start(text, start + size // slices) for start in starts]
    return b"".join(text[character_start(text, start) : end] for start, end in zip(starts, ends, strict=True))


def total_size(blocks: Iterable[Block]) -> int:
    return sum(map(_size, blocks))


def _size(block: Block) -> int:
    return len(block.payload) + _HASH_BYTES * (block.coding is NAMED)


def _share(level: int) -> float:
    return 1 if level == QUICK_LEVEL else _SLOW_SHARE


def _is_utf8(text: bytes | memoryview) -> bool:
    """Nearly. Other bytes would lead the router through many built-in codes, and each takes time to load."""
    start = str(text[:_SAMPLE_BYTES], "utf-8", "replace")
    return 16 * (start.count("\ufffd") + start.count("\0")) <= len(start)
