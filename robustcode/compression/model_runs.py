"""The offers of the adaptive model, which learns through a run of blocks."""

from robustcode.codec.frames.block import Coding
from robustcode.codec.frames.codings.adaptive import RunEncoder
from robustcode.codec.frames.codings.zstd import quick_size
from robustcode.codec.table import Table
from robustcode.compression.offers import Offer, offer_of, stored_offer
from robustcode.compression.pieces import SAMPLE_BYTES, Piece
from robustcode.compression.sizes import Sizes
from robustcode.compression.trials import QUICK_LEVEL, Trial

_RANDOM = 0.98  # the model is slow, so it passes over a block that the trials leave this much of
# The reader of a log holds a model for each writer, so short texts get a small one, quick to start.
_FLUSHED_BITS = 18


class ModelRuns:
    """A run lasts until it is full, or another coding takes a block. Blocks must come in order."""

    def __init__(self, sizes: Sizes, coding: Coding, table: Table | None, *, flushed: bool = False) -> None:
        self.coding, self._table = coding, table
        self._sizes = sizes
        self._run: RunEncoder | None = None
        self._room = sizes.job if flushed else 0  # a stream that is flushed goes on after its text
        self._text_end = 0

    @property
    def has_run(self) -> bool:
        return self._run is not None

    def expect(self, text_end: int) -> None:
        """The text that is at hand ends at this offset. A new run is sized for it."""
        self._text_end = text_end

    def interrupt(self) -> None:
        """Another coding took a block, so the next one cannot continue the run."""
        self._run = None

    def offer(self, trial: Trial) -> Offer:
        """The model's, or the trial's best plain offer if that is no larger."""
        plain, text = trial.best_plain, trial.piece.text
        quick = trial.quick.size if trial.quick else quick_size(text, QUICK_LEVEL)
        if min(plain.size, quick) > _RANDOM * len(text) > SAMPLE_BYTES:
            self.interrupt()
            return plain
        return self._offer_within(trial.piece, int(plain.size) - 1) or plain

    def short_offer(self, piece: Piece) -> Offer:
        """A short line may even grow a little, since to store it would lose all that was learned."""
        return self._offer_within(piece, len(piece.text) + self.coding.slack) or stored_offer(piece)

    def _offer_within(self, piece: Piece, most: int) -> Offer | None:
        if not (self._run and self._run.takes(len(piece.text))):
            at_hand = self._text_end - piece.offset
            most_bits = _FLUSHED_BITS if self._room and at_hand < self._sizes.short else None
            room = max(self._room, at_hand)
            self._run = RunEncoder(self.coding, self._table, room, self._sizes.run_blocks, most_bits)
        if block := self._run.encode(piece.text, piece.offset, most):
            return offer_of(block)
        self.interrupt()
        return None
