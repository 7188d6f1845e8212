"""Level 9: adaptive blocks, except where another coding is smaller."""

from collections import Counter

from robustcode.codec.frames.block import Block, Coding
from robustcode.codec.frames.codings.adaptive import ADAPTIVE, RunEncoder
from robustcode.compression.automatic import SAMPLE_BYTES, AutomaticEncoder, Coded, fitted_size
from robustcode.compression.choice import Chooser, Trial, sample, total_size
from robustcode.compression.encoder import End, cut, table_block
from robustcode.compression.options import Options
from robustcode.compression.sizes import Sizes

# Under this share of their estimate, the other codings are not tried: zstd's best levels are slow.
_CLEAR_LEAD = 0.85
# The model is slow, so it passes over what zstd's quick level leaves nearly all of, or next to nothing of.
_RANDOM, _TRIVIAL, _LEAST_JUDGED_BYTES = 0.98, 0.001, 1 << 13


class AdaptiveEncoder(AutomaticEncoder):
    """A window is one job, and at best one run. A stream that is flushed keeps its model between flushes."""

    offered = (*AutomaticEncoder.offered, ADAPTIVE)

    def __init__(self, options: Options, text_bytes: Counter[Coding]) -> None:
        super().__init__(options, text_bytes)
        self._kept = _Runs(self._sizes, self._sizes.first_run)

    def _code(self, text: memoryview, chooser: Chooser, end: End) -> Coded:
        def job(window: memoryview, offset: int) -> list[Block]:
            return _Runs(self._sizes).blocks(window, offset, chooser)

        kept, at = self._kept, self._offset
        if end == End.BLOCK or (end and kept.run):
            earlier, is_short = self._finish_jobs(), len(text) < self._sizes.short
            return earlier, b"", kept.short_blocks(text, at) if is_short else kept.blocks(text, at, chooser)
        kept.run = None
        blocks = self._run_jobs(job, text, wait=end != End.NONE, size=self._sizes.window)
        # A few words in no known language suit a fitted table better, until the model has seen much of them.
        part = sample(text, SAMPLE_BYTES) if end and not at and self._may_fit(text) else b""
        if part and fitted_size(part) * len(text) < total_size(blocks) * len(part):
            _, table, others = super()._code(text, chooser, end)
            if len(table) + total_size(others) < total_size(blocks):
                return [], table, others
        return [], b"", blocks


class _Runs:
    """A run lasts until it is full, or another coding takes a block. It has room for `room` bytes or more."""

    def __init__(self, sizes: Sizes, room: int = 0) -> None:
        self._sizes, self._room = sizes, room
        self.run: RunEncoder | None = None

    def blocks(self, text: memoryview, offset: int, chooser: Chooser) -> list[Block]:
        blocks, end = [], offset + len(text)
        for piece, at in cut(text, offset, self._sizes.job):
            trials = chooser.trials(piece, at)
            estimate = sum(trial.estimate for trial in trials)
            if estimate <= _TRIVIAL * len(piece):
                own = chooser.choose(trials)
            else:
                own = [self._after_trial(trial, end) for trial in trials]
                if total_size(own) >= _CLEAR_LEAD * estimate:
                    own = min(chooser.choose(trials), own, key=total_size)
            self.run = self.run if own[-1].coding is ADAPTIVE else None
            blocks += own
        return blocks

    def short_blocks(self, text: memoryview, offset: int) -> list[Block]:
        """A short line may even grow a little, since to store it would lose all that was learned."""
        return [
            self._block(piece, at, len(piece) + ADAPTIVE.slack, offset + len(text))
            or table_block((), piece, at)
            for piece, at in cut(text, offset, self._sizes.block)
        ]

    def _after_trial(self, trial: Trial, end: int) -> Block:
        plain = trial.best_plain
        if min(len(plain.payload), len(trial.quick.payload)) > _RANDOM * plain.size > _LEAST_JUDGED_BYTES:
            self.run = None
            return plain
        return self._block(trial.text, plain.offset, min(total_size([plain]), plain.size) - 1, end) or plain

    def _block(self, text: memoryview, offset: int, most: int, end: int) -> Block | None:
        if not (self.run and self.run.takes(len(text))):
            self.run = RunEncoder(max(self._room, end - offset), self._sizes.run_blocks)
            self._room = self._room and self._sizes.job  # only the first run may be brief
        block = self.run.encode(text, offset, most)
        self.run = self.run if block else None
        return block
