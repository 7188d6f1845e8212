"""A window is the text that the encoder sees at once. Its jobs are independent, so threads can share them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import chain

from robustcode.codec.frames.block import Block
from robustcode.codec.rht.code import code_pieces
from robustcode.codec.rht.sections import Kind, Section, make_section, write_sections, zstd_section
from robustcode.codec.table import Table, contents_of
from robustcode.compression.candidates import Candidates
from robustcode.compression.choice import choose
from robustcode.compression.model_runs import ModelRuns
from robustcode.compression.pieces import Piece
from robustcode.compression.pipeline import Pipeline
from robustcode.compression.trials import Trial, try_job, try_new_table

_LEAST_PACKED_BYTES = 32  # LZMA2 shrinks no shorter section, and takes long to start
_LEAST_ZSTD_BYTES = 1 << 11  # a shorter code soon unpacks in any case


@dataclass(frozen=True)
class Fit:
    """The blocks of a window that a table was made for."""

    blocks: list[Block]
    table: Table | None = None  # None if it did not pay
    packed: bytes = b""

    def size(self) -> int:
        return len(self.packed) + sum(len(block.payload) for block in self.blocks)


def packed(table: Table, *, is_fitted: bool = False) -> bytes:
    """A table that was made for a window, as the frame holds it. A reader needs no router.

    A fitted code is a tenth of its file. Under LZMA2 it would take longer to unpack than the text to decode.
    """
    sections = (each for kind in Kind if kind != Kind.ROUTER for each in contents_of(table).sections(kind))
    return write_sections([_packed(section, is_fitted) for section in sections])


def _packed(section: Section, is_fitted: bool) -> Section:
    if section.size < _LEAST_PACKED_BYTES:
        return section
    if is_fitted and section.kind == Kind.CODE and section.size >= _LEAST_ZSTD_BYTES:
        return zstd_section(Kind.CODE, code_pieces(section.content()))
    return make_section(Kind(section.kind), section.content(), quick=True)


def _retry(candidates: Candidates, trials: list[Trial]) -> list[Trial]:
    return [try_new_table(candidates, trial) for trial in trials]


class Window:
    """A text under some candidates. It keeps what it has worked out, so that fitting repeats no work."""

    def __init__(self, candidates: Candidates, piece: Piece, pipeline: Pipeline[list[Block]]) -> None:
        self.candidates = candidates
        self.piece = piece
        self._sizes = candidates.options.sizes
        self._pipeline = pipeline
        self._trials: dict[int, list[Trial]] = {}  # by the offset of their job
        self._begun: dict[int, Callable[[], list[Trial]]] = {}  # the same, while threads make them
        self._blocks: list[Block] | None = None

    def tasks(self) -> list[Callable[[], list[Block]]]:
        """Each gives some of its blocks. The model learns through the whole window, so that is one task."""
        size = self._sizes.window if self.candidates.adaptive else self._sizes.job
        return [partial(self._choose, piece) for piece in self.piece.cut(size)]

    def blocks(self) -> list[Block]:
        if self._blocks is None:
            self._blocks = list(chain.from_iterable(self._pipeline.run_all(self.tasks())))
        return self._blocks

    def size(self) -> int:
        return sum(len(block.payload) for block in self.blocks())

    def estimate(self) -> float:
        """It takes less time than `size`, and is seldom larger."""
        return sum(trial.estimate for trial in self._all_trials())

    def offered_size(self) -> float:
        """What the best offers that need no run add up to."""
        return sum(trial.best_plain.size for trial in self._all_trials())

    def begin_trials(self) -> None:
        """Threads can make them while the caller does something else."""
        jobs = list(self.piece.cut(self._sizes.job))
        if len(jobs) > 1 and not (self._begun or self._trials):
            self._begun = {
                job.offset: self._pipeline.begin(partial(try_job, self.candidates, job)) for job in jobs
            }

    def _trials_of(self, job: Piece) -> list[Trial]:
        if begun := self._begun.pop(job.offset, None):
            return begun()
        return self._trials.get(job.offset) or try_job(self.candidates, job)

    def _all_trials(self) -> Iterable[Trial]:
        if not self._trials:
            self.begin_trials()
            self._trials = {job.offset: self._trials_of(job) for job in self.piece.cut(self._sizes.job)}
        return chain.from_iterable(self._trials.values())

    def under(self, candidates: Candidates) -> Window:
        return Window(candidates, self.piece, self._pipeline)

    def with_embedded(self, table: Table) -> Window:
        candidates = self.candidates.with_embedded(table)
        window = Window(candidates, self.piece, self._pipeline)
        tasks = [partial(_retry, candidates, trials) for trials in self._trials.values()]
        window._trials = dict(zip(self._trials, self._pipeline.run_all(tasks), strict=True))
        return window

    def _choose(self, piece: Piece) -> list[Block]:
        model = ModelRuns(self._sizes, *self.candidates.model) if self.candidates.adaptive else None
        if model:
            model.expect(piece.end)
        blocks = []
        for job in piece.cut(self._sizes.job):
            blocks += choose(self.candidates, self._trials_of(job), model)
        return blocks
