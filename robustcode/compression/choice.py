"""The chooser. It has one rule: of the candidates that may win a job's blocks, take the smallest.

Tables make an offer for each block. zstd and the adaptive model make theirs for all the blocks of a job,
since their blocks depend on those before them.
"""

from collections.abc import Sequence

from robustcode.codec.frames.block import Block
from robustcode.compression.candidates import Candidates
from robustcode.compression.model_runs import ModelRuns
from robustcode.compression.offers import Offer, total_size
from robustcode.compression.trials import Trial
from robustcode.compression.zstd_runs import zstd_ways

# The model is slow. It passes over a job whose estimate is under this share of the text.
_TRIVIAL = 0.001
# zstd's best levels are slow too. They pass if the model gets under this share of the estimate.
_CLEAR_LEAD = 0.85


def choose(candidates: Candidates, trials: Sequence[Trial], model: ModelRuns | None = None) -> list[Block]:
    """The blocks of one job."""
    ways = _ways(candidates, trials, model)
    offers = min(ways, key=total_size)
    if model and offers[-1].coding is not model.coding:
        model.interrupt()
    return [offer.block() for offer in offers]


def _ways(candidates: Candidates, trials: Sequence[Trial], model: ModelRuns | None) -> list[list[Offer]]:
    if candidates.options.only_tables:
        return [[model.offer(trial) if model else trial.best_plain for trial in trials]]
    estimate = sum(trial.estimate for trial in trials)
    size = sum(len(trial.piece.text) for trial in trials)
    if model is None or estimate <= _TRIVIAL * size:
        return zstd_ways(candidates, trials)
    modelled = [model.offer(trial) for trial in trials]
    if total_size(modelled) < _CLEAR_LEAD * estimate:
        return [modelled]
    return [*zstd_ways(candidates, trials), modelled]
