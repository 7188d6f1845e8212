"""The blocks of a stream that is flushed often, such as a log.

One short text is too little to compress, so a run lasts from one flush to the next: of LZ, of a growing
code or of the adaptive model. Such a block cannot be judged alone, since any other coding would end the run.
"""

from robustcode.codec import _kernel
from robustcode.codec.frames.block import CONTINUES, Block, Coding
from robustcode.codec.frames.codings.adaptive import ADAPTIVE
from robustcode.codec.frames.codings.growing import GROWING
from robustcode.codec.frames.codings.lz import LZ, new_run
from robustcode.codec.frames.codings.stored import STORED
from robustcode.codec.frames.fields import SHORT_TAGS, write_block_head
from robustcode.codec.table import Table, coder_of
from robustcode.compression.candidates import Candidates
from robustcode.compression.choice import choose
from robustcode.compression.model_runs import ModelRuns
from robustcode.compression.offers import MOST_EXCESS, smallest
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
_LANDMARK_BYTES = 10  # at most, in a frame of under 4 TB


class Account:
    """It keeps a frame under the user's table from growing much larger than one of stored blocks."""

    def __init__(self) -> None:
        self._balance = MOST_EXCESS

    def close(self) -> None:
        """No later block can pay for this one."""
        self._balance = min(self._balance, 0)

    def pays_for(self, coded: Coded, size: int) -> bool:
        """If so, the block is booked."""
        coding, flags, payload = coded
        excess = len(write_block_head(coding, flags, size, len(payload), SHORT_TAGS)) + len(payload)
        excess -= len(write_block_head(STORED, 0, size, size, SHORT_TAGS)) + size
        if coding.run_blocks > 1 and not flags & CONTINUES:
            excess += _LANDMARK_BYTES
        if excess > self._balance:
            return False
        self._balance -= excess
        return True

    def without_run(self, candidates: Candidates, text: bytes) -> Coded:
        coded = _without_run(candidates, text)
        return coded if self.pays_for(coded, len(text)) else (STORED, 0, text)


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
        return [_block(self.line(candidates, bytes(piece.text)), piece)]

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


class FlushedGrowing:
    """For a table of which the frame holds only what it uses. That is not known when a frame starts."""

    def __init__(self, sizes: Sizes, table: Table) -> None:
        self.longest_line = min(sizes.short, sizes.block)
        self._sizes, self._coder = sizes, coder_of(table)
        self._account = Account()
        self._run: _kernel.GrowingRun | None = None
        self._room = self._blocks_left = 0

    def takes(self, piece: Piece, *, is_last: bool) -> bool:
        return not _gets_a_part(piece, self._sizes) and (not is_last or self._run is not None)

    def interrupt(self) -> None:
        self._run = None

    def blocks(self, candidates: Candidates, piece: Piece, *, is_last: bool) -> list[Block]:
        if is_last and self._run is None:  # the only line of a log's frame
            self._account.close()
        return [
            _block(self.line(candidates, bytes(each.text)), each) for each in piece.cut(self._sizes.block)
        ]

    def line(self, candidates: Candidates, text: bytes) -> Coded:
        size, flags = len(text), CONTINUES
        if self._run is None or size > self._room or not self._blocks_left:
            # The account is kept for text that suits the table.
            is_suited = len(self._coder.encode_block(text)) < size
            self._run, flags = _kernel.GrowingRun(self._coder) if is_suited else None, 0
            self._room, self._blocks_left = self._sizes.job, self._sizes.run_blocks
        payload = self._run.convert(text, size + GROWING.slack) if self._run else b""
        if payload and self._account.pays_for(coded := (GROWING, flags, payload), size):
            self._room, self._blocks_left = self._room - size, self._blocks_left - 1
            return coded
        self.interrupt()
        return self._account.without_run(candidates, text)


class FlushedModel:
    """The model takes every short text. A longer one goes to the chooser, where the model's run competes.

    A run cannot change its table, and the symbols of a part are not known ahead. So in place of a part, the
    model starts from v2.
    """

    def __init__(self, candidates: Candidates) -> None:
        options = candidates.options
        self._sizes = sizes = options.sizes
        self.longest_line = min(sizes.short - 1, sizes.block)
        self._has_parts = has_parts = options.embeds_part or options.fit
        self._model = ModelRuns(sizes, *((ADAPTIVE, None) if has_parts else candidates.model), flushed=True)
        self._account = Account() if options.only_tables else None

    def takes(self, piece: Piece, *, is_last: bool) -> bool:
        if self._has_parts and _gets_a_part(piece, self._sizes):
            return False
        return not is_last or self._model.has_run

    def interrupt(self) -> None:
        self._model.interrupt()

    def blocks(self, candidates: Candidates, piece: Piece, *, is_last: bool) -> list[Block]:
        self._model.expect(piece.end)
        if len(piece.text) < self._sizes.short:
            return [self._short_block(candidates, each) for each in piece.cut(self._sizes.block)]
        blocks = []
        for job in piece.cut(self._sizes.job):
            blocks += choose(candidates, try_job(candidates, job), self._model)
        return blocks

    def line(self, candidates: Candidates, text: bytes) -> Coded:
        (block,) = self.blocks(candidates, Piece(memoryview(text), 0), is_last=False)
        return _coded(block)

    def _short_block(self, candidates: Candidates, piece: Piece) -> Block:
        block = self._model.short_offer(piece).block()
        if self._account is None or self._account.pays_for(_coded(block), block.size):
            return block
        self.interrupt()
        return _block(self._account.without_run(candidates, bytes(piece.text)), piece)


def flushed_coder(candidates: Candidates) -> FlushedTables | FlushedLz | FlushedGrowing | FlushedModel:
    """For a frame that starts with these candidates."""
    options = candidates.options
    if options.allows_model:
        return FlushedModel(candidates)
    if options.table and options.embeds_part and not options.lines:
        return FlushedGrowing(options.sizes, options.table)
    return FlushedTables(options) if options.only_tables else FlushedLz(options.sizes)


def _gets_a_part(piece: Piece, sizes: Sizes) -> bool:
    """Whether a flushed text is worth a part of the table. Many programs flush a whole file once."""
    return len(piece.text) > (sizes.job if piece.offset else sizes.short)


def _block(coded: Coded, piece: Piece) -> Block:
    coding, flags, payload = coded
    return coding.block(piece.text, piece.offset, payload, flags)


def _coded(block: Block) -> Coded:
    return block.coding, block.flags, bytes(block.payload)


def _without_run(candidates: Candidates, text: bytes) -> Coded:
    best = STORED, 0, text
    for coding, table in candidates.tables_for(text).items():
        if len(payload := coder_of(table).encode_block(text)) < len(best[2]):
            best = coding, 0, payload
    return best
