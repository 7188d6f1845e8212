"""The blocks of a stream that is flushed often, such as a log.

One short text is too little to compress, so a run of zstd or of the adaptive model lasts from one flush to
the next. Such a block cannot be judged alone, since to give it to a table would end the run.
"""

from robustcode.codec.frames.block import Block
from robustcode.codec.frames.codings.zstd import RunEncoder
from robustcode.codec.limits import MAX_RUN_BYTES
from robustcode.compression.candidates import Candidates
from robustcode.compression.choice import choose
from robustcode.compression.model_runs import ModelRuns
from robustcode.compression.offers import Offer, smallest
from robustcode.compression.options import Options
from robustcode.compression.pieces import SAMPLE_BYTES, Piece
from robustcode.compression.sizes import Sizes
from robustcode.compression.trials import plain_offers, try_job

_FIRST_CREDIT = 96  # a few lines, which is all that prose pays to be told from a log
_FULL_CREDIT = 512  # more than a new run takes to learn a log's lines


class FlushedTables:
    """Tables have no runs. This only saves a short text the way through a window, once the table is known."""

    def __init__(self, sizes: Sizes) -> None:
        self._most = min(sizes.block, SAMPLE_BYTES)

    def takes(self, piece: Piece, *, is_last: bool) -> bool:
        return piece.offset > 0 and 0 < len(piece.text) <= self._most

    def interrupt(self) -> None:
        pass

    def blocks(self, candidates: Candidates, piece: Piece, *, is_last: bool) -> list[Block]:
        return [_best_plain(candidates, piece).block()]


class FlushedZstd:
    """zstd wins only once its run has some history.

    So it earns credit for each byte that it saves over the tables, and loses the stream when the credit is
    spent. It then goes on unseen, and gets the stream back when its credit is full.
    """

    def __init__(self, sizes: Sizes) -> None:
        self._sizes = sizes
        self._room = sizes.first_run
        self._run: RunEncoder | None = None
        self._credit = _FIRST_CREDIT
        self._zstd_writes = True

    def takes(self, piece: Piece, *, is_last: bool) -> bool:
        return len(piece.text) < self._sizes.short and (not is_last or self._run is not None)

    def interrupt(self) -> None:
        """Other blocks were written, so the next one cannot continue the run."""
        self._run = None

    def blocks(self, candidates: Candidates, piece: Piece, *, is_last: bool) -> list[Block]:
        if not piece.text:
            return []
        plain = _best_plain(candidates, piece)
        level = candidates.zstd_levels[-1]
        zstd = self._continue(piece, level)

        saved = int(plain.size) - len(zstd.payload)
        self._credit = min(max(self._credit + saved, 0), _FULL_CREDIT)
        if not self._credit or len(zstd.payload) > zstd.size or (is_last and saved <= 0):
            self._zstd_writes = False
        elif self._credit == _FULL_CREDIT and not self._zstd_writes:
            self.interrupt()  # the reader never saw that run
            zstd = self._continue(piece, level)
            self._zstd_writes = len(zstd.payload) <= zstd.size
        return [zstd if self._zstd_writes else plain.block()]

    def _continue(self, piece: Piece, level: int) -> Block:
        size = len(piece.text)
        if self._run is None or not self._run.takes(size):
            self._run = RunEncoder(level, max(self._room, size), self._sizes.run_blocks)
            self._room = MAX_RUN_BYTES
        return self._run.encode(piece.text, piece.offset)


class FlushedModel:
    """The model takes every short text. A longer one goes to the chooser, where the model's run competes."""

    def __init__(self, sizes: Sizes) -> None:
        self._sizes = sizes
        self._model = ModelRuns(sizes, flushed=True)

    def takes(self, piece: Piece, *, is_last: bool) -> bool:
        return not is_last or self._model.has_run

    def interrupt(self) -> None:
        self._model.interrupt()

    def blocks(self, candidates: Candidates, piece: Piece, *, is_last: bool) -> list[Block]:
        self._model.expect(piece.end)
        if len(piece.text) < self._sizes.short:
            return [self._model.short_offer(each).block() for each in piece.cut(self._sizes.block)]
        blocks = []
        for job in piece.cut(self._sizes.job):
            blocks += choose(candidates, try_job(candidates, job), self._model)
        return blocks


def flushed_coder(options: Options) -> FlushedTables | FlushedZstd | FlushedModel:
    if options.only_tables:
        return FlushedTables(options.sizes)
    return FlushedModel(options.sizes) if options.allows_model else FlushedZstd(options.sizes)


def _best_plain(candidates: Candidates, piece: Piece) -> Offer:
    return smallest(plain_offers(candidates.options, candidates.tables_for(piece.text), piece))
