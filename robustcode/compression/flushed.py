"""The blocks of a stream that is flushed often, such as a log.

One short text is too little to compress, so a run of LZ or of the adaptive model lasts from one flush to
the next. Such a block cannot be judged alone, since to give it to a table would end the run.
"""

from robustcode.codec import _kernel
from robustcode.codec.frames.block import CONTINUES, Block, Coding
from robustcode.codec.frames.codings.lz import LZ, new_run
from robustcode.codec.frames.codings.stored import STORED
from robustcode.codec.table import coder_of
from robustcode.compression.candidates import Candidates
from robustcode.compression.choice import choose
from robustcode.compression.model_runs import ModelRuns
from robustcode.compression.offers import smallest
from robustcode.compression.options import Options
from robustcode.compression.pieces import SAMPLE_BYTES, Piece
from robustcode.compression.sizes import Sizes
from robustcode.compression.trials import HASH_BYTES, plain_offers, try_job

# A block before it has its place in a frame: its coding, its flags and its payload.
Coded = tuple[Coding, int, bytes]

_FIRST_CREDIT = 96  # a few lines, which is all that prose pays to be told from a log
_FULL_CREDIT = 512  # more than a new run takes to learn a log's lines
_SURE_SHARE = 4  # where LZ leaves less than one byte in so many, a table next to never wins
# To code each line twice would take too long. While the choice is clear, only so many of each round are.
_ROUND, _JUDGED = 128, 24


class FlushedTables:
    """Tables have no runs. This only saves a short text the way through a window, once the table is known."""

    def __init__(self, options: Options) -> None:
        self._most = min(options.sizes.block, SAMPLE_BYTES)
        self.longest_line = 0 if options.lines else self._most

    def takes(self, piece: Piece, *, is_last: bool) -> bool:
        return piece.offset > 0 and 0 < len(piece.text) <= self._most

    def interrupt(self) -> None:
        pass

    def blocks(self, candidates: Candidates, piece: Piece, *, is_last: bool) -> list[Block]:
        tables = candidates.tables_for(piece.text)
        return [smallest(plain_offers(candidates.options, tables, piece)).block()]

    def line(self, candidates: Candidates, text: bytes) -> Coded:
        return _without_run(candidates, text)


class FlushedLz:
    """LZ wins only once its run has some history.

    So it earns credit for each byte that it saves over the tables, and loses the stream when the credit is
    spent. It then goes on unseen, and gets the stream back when its credit is full.
    """

    def __init__(self, sizes: Sizes) -> None:
        self.longest_line = sizes.short
        self._run_blocks = sizes.run_blocks
        self._run: _kernel.LzRun | None = None
        self._room = self._blocks_left = 0
        self._credit = _FIRST_CREDIT
        self._lz_writes = True
        self._count = -1

    def takes(self, piece: Piece, *, is_last: bool) -> bool:
        return len(piece.text) <= self.longest_line and (not is_last or self._room > 0)

    def interrupt(self) -> None:
        """Other blocks were written, so the next one cannot continue the run."""
        self._room = 0

    def blocks(self, candidates: Candidates, piece: Piece, *, is_last: bool) -> list[Block]:
        if not piece.text:
            return []
        if is_last:  # no later line can pay for it, but a table must pay for its name in the header
            self._credit = min(self._credit, 1 if piece.offset else HASH_BYTES)
        coding, flags, payload = self.line(candidates, bytes(piece.text))
        return [coding.block(piece.text, piece.offset, payload, flags)]

    def line(self, candidates: Candidates, text: bytes) -> Coded:
        self._count = count = (self._count + 1) % _ROUND
        if not self._credit and count >= _JUDGED:
            return _without_run(candidates, text)
        coded = self._continue(text)
        size = len(coded[2])
        is_clear = _SURE_SHARE * size < len(text) or (self._credit == _FULL_CREDIT and count)
        if self._lz_writes and size and is_clear:
            return coded

        plain = _without_run(candidates, text)
        self._credit = min(max(self._credit + len(plain[2]) - size, 0), _FULL_CREDIT) if size else 0
        if not self._credit:
            self._lz_writes = False
        elif self._credit == _FULL_CREDIT and not self._lz_writes:
            self.interrupt()  # the reader never saw that run
            coded = self._continue(text)
            self._lz_writes = bool(coded[2])
        return coded if self._lz_writes else plain

    def _continue(self, text: bytes) -> Coded:
        """With no payload if the text would grow too much. That ends the run."""
        size, flags = len(text), CONTINUES
        if self._run is None or size > self._room or not self._blocks_left:
            self._run, self._room, self._blocks_left = new_run(), LZ.run_bytes, self._run_blocks
            flags = 0
        payload = self._run.encode(text, size + LZ.slack)
        self._room = self._room - size if payload else 0
        self._blocks_left -= 1
        return LZ, flags, payload


class FlushedModel:
    """The model takes every short text. A longer one goes to the chooser, where the model's run competes."""

    def __init__(self, sizes: Sizes) -> None:
        self.longest_line = min(sizes.short - 1, sizes.block)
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

    def line(self, candidates: Candidates, text: bytes) -> Coded:
        (block,) = self.blocks(candidates, Piece(memoryview(text), 0), is_last=False)
        return block.coding, block.flags, bytes(block.payload)


def flushed_coder(options: Options) -> FlushedTables | FlushedLz | FlushedModel:
    if options.only_tables:
        return FlushedTables(options)
    return FlushedModel(options.sizes) if options.allows_model else FlushedLz(options.sizes)


def _without_run(candidates: Candidates, text: bytes) -> Coded:
    best = STORED, 0, text
    for coding, table in candidates.tables_for(text).items():
        if len(payload := coder_of(table).encode_block(text)) < len(best[2]):
            best = coding, 0, payload
    return best
