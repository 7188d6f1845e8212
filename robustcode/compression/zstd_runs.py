"""The ways to give a job's blocks to zstd.

A run is blocks that share their history. A block under another coding ends the run, so that the blocks after
it can no longer repeat its text. That is why zstd makes its offers for a whole job at a time.
"""

from collections.abc import Sequence
from dataclasses import replace

from robustcode.codec.frames.codings import long_zstd
from robustcode.codec.frames.codings.stored import STORED
from robustcode.codec.frames.codings.zstd import ZSTD, RunEncoder
from robustcode.compression.candidates import Candidates
from robustcode.compression.offers import Offer, offer_of, smallest, total_size
from robustcode.compression.pieces import SAMPLE_BYTES
from robustcode.compression.trials import CLOSE, QUICK_LEVEL, SLOW_SHARE, Trial


def zstd_ways(candidates: Candidates, trials: Sequence[Trial]) -> list[list[Offer]]:
    """One way or two for each of zstd's levels. Each has an offer for every block."""
    ways: list[list[Offer]] = []
    quick_size = total_size(trial.quick for trial in trials if trial.quick)
    for level in sorted({QUICK_LEVEL, *candidates.zstd_levels}):
        way = _at_level(candidates, level, trials)
        ways.append(way)
        is_broken_by_table = any(offer.coding.table for offer in way[:-1])
        size_to_beat = min(map(total_size, ways)) * (CLOSE if candidates.thorough else 1)
        if is_broken_by_table and _expected_share(level) * quick_size < size_to_beat:
            without_tables = [replace(trial, plain=trial.plain[:1]) for trial in trials]
            ways.append(_at_level(candidates, level, without_tables))
    is_broken_by_noise = any(offer.coding is STORED for offer in ways[-1][:-1])
    if is_broken_by_noise and CLOSE * quick_size < min(map(total_size, ways)):
        ways.append(_unbroken(candidates, trials))
    return ways


def _unbroken(candidates: Candidates, trials: Sequence[Trial]) -> list[Offer]:
    """For random bytes that the job repeats. Only a long run may hold a block that does not shrink."""
    run = long_zstd.RunEncoder(candidates.zstd_levels[-1], sum(len(trial.piece.text) for trial in trials))
    return [offer_of(run.encode(trial.piece.text, trial.piece.offset)) for trial in trials]


def _at_level(candidates: Candidates, level: int, trials: Sequence[Trial]) -> list[Offer]:
    """Each block under zstd at this level, unless it is smaller without."""
    offers: list[Offer] = []
    run: RunEncoder | None = None
    job_end = trials[-1].piece.end
    for trial in trials:
        assert trial.quick
        piece, offer = trial.piece, trial.best_plain
        if level == QUICK_LEVEL and all(earlier.coding is ZSTD for earlier in offers):
            offer = smallest([offer, trial.quick])  # the trials' own run still holds
        elif _may_win(candidates, level, offer, trial.quick):
            run = run or RunEncoder(level, job_end - piece.offset, primed=candidates.primed)
            offer = smallest([offer, offer_of(run.encode(piece.text, piece.offset))])
        if offer.coding is not ZSTD:
            run = None
        offers.append(offer)
    return offers


def _may_win(candidates: Candidates, level: int, plain: Offer, quick: Offer) -> bool:
    is_random = plain.coding is STORED and quick.size >= plain.size > SAMPLE_BYTES
    if is_random:
        return False
    if candidates.thorough and level != QUICK_LEVEL:
        return True
    return _expected_share(level) * quick.size < plain.size


def _expected_share(level: int) -> float:
    """Of the quick level's size."""
    return 1 if level == QUICK_LEVEL else SLOW_SHARE
