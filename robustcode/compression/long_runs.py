"""Long runs of zstd, for a text with far repeats. Such a run takes whole windows, one after another.

It costs the threads and the quick seeks, so it must save much. A window passes three tests, each dearer than
the one before. Its fingerprints must repeat. zstd must really gain on two of its jobs. And that gain must be
more than the lead that a table or the adaptive model has over zstd.
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from robustcode.codec.frames.block import Block
from robustcode.codec.frames.codings.long_zstd import RunEncoder
from robustcode.codec.limits import LONG_WINDOW_BYTES, MAX_LONG_RUN_BYTES
from robustcode.compression import repeats
from robustcode.compression.candidates import Candidates
from robustcode.compression.fitting import fitted_lead
from robustcode.compression.pieces import Piece
from robustcode.compression.repeats import Job, Shares
from robustcode.compression.sizes import Sizes
from robustcode.compression.trials import SLOW_SHARE, try_job
from robustcode.compression.window import Window

# A run must start before the text that is repeated, so the encoder holds back this many windows.
WINDOWS_AHEAD = 2
_NOTABLE = 0.1  # the share of repeats that is worth a trial. After a failed one, it must rise by as much.
_TO_START, _TO_GO_ON = 0.8, 0.95  # a run's expected size must be under these shares of the usual one
_MODEL_LEAD = 1.35  # zstd's size over the adaptive model's, on most text
_RANDOM = 0.9  # where zstd leaves this much of a text, the model has no lead
_MOSTLY = 0.75


class _Worth(NamedTuple):
    """What the trials found at the start of a run."""

    trust: float = 1
    lead: float = 1  # the size under zstd, over that under the best table
    model_lead: float = _MODEL_LEAD

    def ratio(self, share: float) -> float:
        """The size of a long run, over that of the usual blocks."""
        return self.lead * (1 - share * self.trust)

    def beats_model(self, share: float) -> bool:
        return self._replace(lead=max(self.lead, self.model_lead)).ratio(share) < 1


class LongRuns:
    """For the pieces of one frame, in order."""

    def __init__(self, sizes: Sizes) -> None:
        self._sizes = sizes
        self._run: RunEncoder | None = None
        self._worth = _Worth()
        self._bar = _NOTABLE
        self._ahead: dict[int, list[Job]] = {}  # by the offset of their window
        self._past: deque[tuple[int, frozenset[int]]] = deque()  # each window's offset and fingerprints

    def blocks(self, window: Window, ahead: Sequence[Piece], *, is_flushed: bool, ends: bool) -> list[Block]:
        """None at all, if the window is left to the usual codings. The frame `ends` after what is `ahead`."""
        piece, candidates = window.piece, window.candidates
        pieces = list(piece.cut(self._sizes.block))
        if self._run and not self._run.takes(len(piece.text), len(pieces)):
            self._run = None
        jobs = self._ahead.pop(piece.offset, None) or self._jobs(piece)
        self._ahead = {each.offset: self._ahead.get(each.offset) or self._jobs(each) for each in ahead}
        later = [job for jobs_ahead in self._ahead.values() for job in jobs_ahead]
        past = self._recall(piece, keep=is_flushed or self._run is not None)
        self._past.append((piece.offset, repeats.prints_of(jobs)))
        shares = repeats.shares(past, jobs, later)

        if not (self._run and self._goes_on(candidates, shares)):
            self._run = None
            if not self._starts(candidates, shares, jobs, later, is_flushed=is_flushed):
                return []
            rest = sum(len(each.text) for each in (piece, *ahead))
            self._run = _new_run(candidates, rest if ends else None)
        blocks = [self._run.encode(each.text, each.offset) for each in pieces]
        if candidates.adaptive and not self._worth.beats_model(shares.across):
            # The model finds most repeats within one window too, so only the real sizes tell.
            self._run = None
            return min(window.blocks(), blocks, key=lambda way: sum(len(block.payload) for block in way))
        return blocks

    def is_idle_for(self, piece: Piece, *, is_whole: bool) -> bool:
        """Whether the piece is too short to look at. It then ends no run."""
        if self._run:
            return not piece.text
        return len(piece.text) < self._sizes.short or (is_whole and len(piece.text) <= self._sizes.job)

    def _jobs(self, piece: Piece) -> list[Job]:
        return [repeats.fingerprinted(job) for job in piece.cut(self._sizes.job)]

    def _recall(self, piece: Piece, *, keep: bool) -> frozenset[int]:
        """The fingerprints of the earlier text within zstd's reach."""
        while self._past and (not keep or self._past[0][0] < piece.end - LONG_WINDOW_BYTES):
            self._past.popleft()
        return frozenset().union(*(prints for _, prints in self._past))

    def _goes_on(self, candidates: Candidates, shares: Shares) -> bool:
        if candidates.adaptive:
            return self._worth.beats_model(shares.across)
        return self._worth.ratio(shares.in_all) < _TO_GO_ON

    def _starts(
        self,
        candidates: Candidates,
        shares: Shares,
        jobs: Sequence[Job],
        later: Sequence[Job],
        *,
        is_flushed: bool,
    ) -> bool:
        # A flush leaves nothing ahead to look at. But a text that has come twice is likely to come again.
        if is_flushed and shares.across > _MOSTLY:
            self._worth = _Worth()
            return True
        if shares.in_all >= self._bar:
            source, target = repeats.closest_pair(jobs, later)
            worth = _Worth(repeats.trust(source, target))
            if worth.ratio(shares.in_all) < _TO_START:
                self._worth = _with_leads(worth, candidates, target.piece)
                if self._worth.ratio(shares.in_all) < _TO_START:
                    return True
            self._bar = shares.in_all + _NOTABLE
        self._bar = min(self._bar, shares.in_all + _NOTABLE)
        return False


def _new_run(candidates: Candidates, rest: int | None) -> RunEncoder:
    """`rest` is the size of the text that is left, if that is known."""
    level = candidates.zstd_levels[-1] if rest else candidates.options.effort.large
    return RunEncoder(max(level, repeats.LEAST_LEVEL), rest or MAX_LONG_RUN_BYTES)


def _with_leads(worth: _Worth, candidates: Candidates, job: Piece) -> _Worth:
    trials = try_job(candidates, job)
    zstd_size = sum(SLOW_SHARE * trial.quick.size for trial in trials if trial.quick)
    lead = max(zstd_size / sum(trial.estimate for trial in trials), fitted_lead(candidates.options, job.text))
    is_random = zstd_size > _RANDOM * SLOW_SHARE * len(job.text)
    return worth._replace(lead=lead, model_lead=1 if is_random else _MODEL_LEAD)
