"""Trials: what each candidate would make of a block, found out at little cost.

zstd's fastest level is cheap, so it encodes everything. It is a candidate, and it tells what a slower
level would give. A table is judged on a sample, and encodes the block if it comes close to the best.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from robustcode.codec.frames.block import Coding
from robustcode.codec.frames.codings.zstd import RunEncoder
from robustcode.codec.table import Table, coder_of
from robustcode.compression.candidates import Candidates
from robustcode.compression.line_offers import line_offers
from robustcode.compression.offers import Offer, offer_of, smallest, stored_offer
from robustcode.compression.options import Options
from robustcode.compression.pieces import SAMPLE_BYTES, Piece, sample_of

QUICK_LEVEL = 1
SLOW_SHARE = 0.82  # of the quick level's size: what the slower levels make of most text
CLOSE = 1.1  # an estimate from a sample is seldom wrong by more
REPETITIVE = 0.15  # where the quick level gets this far, a table next to never wins
HASH_BYTES = 8  # what it takes to name a table in the header, which decides for a tiny text
_LINES_MARGIN = 0.85  # a block of lines is seldom smaller than this share of its offer


@dataclass(frozen=True)
class Trial:
    piece: Piece
    plain: Sequence[Offer]  # those that need no other block: stored, and then under tables
    quick: Offer | None = None  # under zstd, in one run with all the trials of its job

    @property
    def best_plain(self) -> Offer:
        return smallest(self.plain)

    @property
    def estimate(self) -> float:
        """A size that the block will hardly get below, unless the adaptive model takes it."""
        if self.quick is None:
            return _LINES_MARGIN * self.best_plain.size
        return min(self.best_plain.size, SLOW_SHARE * self.quick.size)


def try_job(candidates: Candidates, job: Piece) -> list[Trial]:
    """A trial for each block of a job."""
    options = candidates.options
    # A block of lines is a whole job. It is cut wherever its size says, so a line may lie in several.
    pieces = [job] if options.lines else job.cut(options.sizes.block)
    if options.only_tables:
        return [
            Trial(piece, plain_offers(options, candidates.tables_for(piece.text), piece)) for piece in pieces
        ]

    run = RunEncoder(QUICK_LEVEL, len(job.text), primed=candidates.primed)
    trials = []
    for piece in pieces:
        quick = offer_of(run.encode(piece.text, piece.offset))
        tables = _contenders(candidates, piece.text, quick.size)
        trials.append(Trial(piece, plain_offers(options, tables, piece, naming_bytes=HASH_BYTES), quick))
    return trials


def plain_offers(
    options: Options, tables: dict[Coding, Table], piece: Piece, *, naming_bytes: int = 0
) -> list[Offer]:
    """The offers that need no other block. `naming_bytes` are added to that of a named table."""
    if options.lines:
        return line_offers(options, tables, piece)
    offers = [stored_offer(piece)]
    for coding, table in tables.items():
        payload = coder_of(table).encode_block(piece.text)
        size = len(payload) + (naming_bytes if coding.table == "named" else 0)
        offers.append(Offer(coding, size, partial(coding.block, piece.text, piece.offset, payload)))
    return offers


def try_new_table(candidates: Candidates, trial: Trial) -> Trial:
    """The same trial, after the candidates' embedded table has changed."""
    tables = candidates.tables_for(trial.piece.text)
    new = {coding: table for coding, table in tables.items() if coding.table == "embedded"}
    offers = [offer for offer in plain_offers(candidates.options, new, trial.piece) if offer.coding in new]
    kept = [offer for offer in trial.plain if offer.coding not in new]
    return replace(trial, plain=[*kept, *offers])


def _contenders(candidates: Candidates, text: memoryview, quick_size: float) -> dict[Coding, Table]:
    """The tables that may beat zstd, and each other."""
    if candidates.thorough:
        return candidates.tables_for(text)
    if quick_size < REPETITIVE * len(text):
        return {}
    tables = candidates.tables_for(text)
    if not tables or len(text) <= SAMPLE_BYTES:
        return tables
    sample = sample_of(text, SAMPLE_BYTES)
    scale = len(text) / len(sample)
    estimates = {
        coding: scale * len(coder_of(table).encode_block(sample)) for coding, table in tables.items()
    }
    limit = CLOSE * min(quick_size, *estimates.values())
    return {coding: table for coding, table in tables.items() if estimates[coding] < limit}
