"""What a new table is worth: the size of rows that were held out of training, beside the built-in table."""

from collections.abc import Mapping
from dataclasses import dataclass

from robustcode.codec.table import Table
from robustcode.codec.tables import NEWEST_BUILTIN
from robustcode.inputs.scenarios import Scenario
from robustcode.training.options import TrainingOptions
from robustcode.training.trainer import Training, train_trial


@dataclass(frozen=True)
class Worth:
    """Of all scenarios together. Each line is one message, and blank ones do not count."""

    lines: int
    text_bytes: int
    bytes: int
    builtin_bytes: int
    trial: bool  # whether a trial table was measured, since the real one was trained on these lines too


def measure_worth(
    training: Training, scenarios: Mapping[str, Scenario], options: TrainingOptions
) -> Worth | None:
    """None if there is too little text to hold any out."""
    measured = training if training.held_out else train_trial(training, scenarios, options)
    if measured is None:
        return None
    rows = [row for held in measured.held_out.values() for row in held if row]
    return Worth(
        lines=len(rows),
        text_bytes=sum(map(len, rows)),
        bytes=sum(map(len, measured.table.encode_many(rows))),
        builtin_bytes=sum(map(len, Table.builtin(NEWEST_BUILTIN).encode_many(rows))),
        trial=measured is not training,
    )
