"""Keeping some rows out of training, so that a table can be measured on text that it has not seen."""

from collections.abc import Mapping

from robustcode.codec.primed import size_of
from robustcode.inputs.sampling import spread
from robustcode.inputs.scenarios import Scenario

HeldOut = Mapping[str, tuple[bytes, ...]]

_ENOUGH_BYTES = 1 << 14  # of one scenario: they give its size to about 1%


def hold_out(scenarios: Mapping[str, Scenario], one_in: int) -> tuple[dict[str, Scenario], HeldOut]:
    """The scenarios to train on, and the evenly spread rows that they lack: one in so many, or fewer."""
    kept, held = dict(scenarios), {}
    for name, scenario in scenarios.items():
        rows = scenario.rows
        size = size_of(rows)
        room = min(size // one_in, _ENOUGH_BYTES)
        # Rows are chosen by place alone. To take those that fit would favour the short ones.
        count = max(len(rows) * room // max(size, 1), len(rows) >= one_in)
        numbers = spread(count, len(rows))
        if any(rows[number] for number in numbers):
            kept[name] = scenario.without(numbers)
            held[name] = tuple(rows[number] for number in sorted(numbers))
    return kept, held
