"""Training the codes to compare, and measuring every scenario under each, in bits per character."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from robustcode.analysis.regret import report
from robustcode.analysis.tally import SymbolCounter
from robustcode.codec.table import Table
from robustcode.inputs.scenarios import Scenario
from robustcode.training.options import Alphabet, TrainingOptions
from robustcode.training.trainer import train_table
from robustcode.trees import huffman_levels

_EQUAL_WEIGHT = 1 << 40  # so large that rounding to whole counts changes no share

Scenarios = Mapping[str, Scenario]


@dataclass(frozen=True)
class Costs:
    optimal: dict[str, float]  # of each scenario, under the Huffman code of the measured text
    by_code: dict[str, dict[str, float]]  # own, pooled, rht, and refined or table; then the scenario
    by_owner: dict[str, dict[str, float]]  # whose own code; then the scenario
    table: Table  # the refined code, or the given table
    lower_bound: float | None

    def under(self, name: str, owners: Iterable[str]) -> dict[str, float]:
        """One scenario's regret under the own code of each of the others."""
        return {owner: self.by_owner[owner][name] - self.optimal[name] for owner in owners}


def measure_costs(
    trained: Scenarios, measured: Scenarios, table: Table | None, *, held_out: bool, matrix: bool
) -> Costs:
    """Without `matrix`, each scenario's own code is measured on that scenario only."""
    alphabet: Alphabet = "bytes" if table and table.alphabet == "bytes" else "chars"
    train = partial(train_table, options=TrainingOptions(alphabet=alphabet))
    optimal = {name: _huffman_costs(scenario, {name: scenario})[name] for name, scenario in measured.items()}
    by_owner: dict[str, dict[str, float]] = {name: {} for name in trained}
    if matrix or held_out:
        for name, scenario in trained.items():
            users = measured if matrix else {name: measured[name]}
            by_owner[name] = _costs(train({name: scenario}).table, users)
    if held_out:
        pooled = _costs(train({"pooled": _pooled(trained)}).table, measured)
    else:
        # On the text that it was made from, a Huffman code needs no room for an escape.
        pooled = _huffman_costs(_pooled(trained), measured)
        for name in by_owner:
            by_owner[name][name] = optimal[name]
    rht = train_table(trained, TrainingOptions(alphabet=alphabet, method="rht"))

    by_code = {
        "own": {name: by_owner[name][name] for name in by_owner},
        "pooled": pooled,
        "rht": _costs(rht.table, measured),
    }
    if table is not None:
        by_code["table"] = _reported_costs(table, measured)
        return Costs(optimal, by_code, by_owner, table, lower_bound=None)
    refined = train(trained)
    by_code["refined"] = _costs(refined.table, measured)
    bound = refined.solution.lower_bound if refined.solution and not held_out else None
    return Costs(optimal, by_code, by_owner, refined.table, bound)


def _huffman_costs(model: Scenario, scenarios: Scenarios) -> dict[str, float]:
    """Under the bare Huffman code of a model that has all their symbols."""
    levels = huffman_levels(np.array(list(model.counts.values()), dtype=np.float64))
    lengths = dict(zip(model.counts, levels.tolist(), strict=True))
    return {
        name: sum(lengths[symbol] * count for symbol, count in s.counts.items()) / sum(s.counts.values())
        for name, s in scenarios.items()
    }


def _costs(table: Table, scenarios: Scenarios) -> dict[str, float]:
    """For a table of one code over single symbols, where counts are enough."""
    counter = SymbolCounter(table)
    return {name: counter.of_counts(s.counts).bits / sum(s.counts.values()) for name, s in scenarios.items()}


def _reported_costs(table: Table, scenarios: Scenarios) -> dict[str, float]:
    """For any table. A report's cost is for each symbol emitted, which may be several of the units here."""
    return {
        name: row.cost * row.symbols / sum(scenarios[name].counts.values())
        for name, row in zip(scenarios, report(table, scenarios).scenarios, strict=True)
    }


def _pooled(scenarios: Scenarios) -> Scenario:
    """All the text as one corpus. Shares have no size, so with any of those each scenario weighs the same."""
    sized = all(scenario.counted for scenario in scenarios.values())
    counts: Counter[bytes] = Counter()
    for scenario in scenarios.values():
        total = sum(scenario.counts.values())
        for symbol, count in scenario.counts.items():
            counts[symbol] += count if sized else max(1, count * _EQUAL_WEIGHT // total)
    return Scenario("pooled", dict(sorted(counts.items())))
