"""Training the codes to compare, and measuring every scenario under each, in bits per character."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from robustcode.analysis.comparison.intervals import FEWEST_CHARACTERS, margin
from robustcode.analysis.comparison.parts import PARTS, Alphabet, by_size
from robustcode.analysis.regret import report
from robustcode.analysis.tally import SymbolCounter
from robustcode.codec.messages.bitarray_coder import BASE
from robustcode.codec.table import Table
from robustcode.inputs.scenarios import Scenario
from robustcode.training.options import TrainingOptions
from robustcode.training.portable import Floats
from robustcode.training.trainer import train_table
from robustcode.trees import huffman_levels

_EQUAL_WEIGHT = 1 << 40  # so large that rounding to whole counts changes no share

Scenarios = Mapping[str, Scenario]
Lengths = Mapping[bytes, int]  # the bits of each symbol


@dataclass(frozen=True)
class Costs:
    optimal: dict[str, float]  # of each scenario, under the Huffman code of the measured text
    by_code: dict[str, dict[str, float]]  # own, pooled, rht, and refined or table; then the scenario
    by_owner: dict[str, dict[str, float]]  # whose own code; then the scenario
    margins: dict[str, dict[str, float]]  # by scenario; then own, shared and regret
    table: Table  # the refined code, or the given table
    lower_bound: float | None

    def under(self, name: str, owners: Iterable[str]) -> dict[str, float]:
        """One scenario's regret under the own code of each of the others."""
        return {owner: self.by_owner[owner][name] - self.optimal[name] for owner in owners}


def measure_costs(
    trained: Scenarios, measured: Scenarios, table: Table | None, *, held_out: bool, matrix: bool
) -> Costs:
    """Without `matrix`, each scenario's own code is measured on that scenario only."""
    options = TrainingOptions(alphabet="bytes" if table and table.alphabet == "bytes" else "chars", bare=True)
    train = partial(train_table, options=options)
    symbols = set[bytes]().union(*(scenario.counts for scenario in measured.values()))
    best = {name: _huffman_lengths(scenario) for name, scenario in measured.items()}
    optimal = {name: _cost(best[name], scenario) for name, scenario in measured.items()}

    # On the text that it was made from, a Huffman code needs no room for an escape.
    own = dict(best)
    by_owner: dict[str, dict[str, float]] = {name: {} for name in trained}
    for name, scenario in trained.items():
        if matrix or held_out:
            users = measured if matrix else {name: measured[name]}
            lengths = _lengths(train({name: scenario}).table, symbols if matrix else measured[name].counts)
            by_owner[name] = _costs(lengths, users)
            if held_out:
                own[name] = {symbol: lengths[symbol] for symbol in measured[name].counts}
        by_owner[name][name] = _cost(own[name], measured[name])
    everything = _pooled(trained)
    pooled = (
        _lengths(train({"pooled": everything}).table, symbols) if held_out else _huffman_lengths(everything)
    )
    rht = train_table(trained, replace(options, method="rht"))

    by_code = {
        "own": {name: by_owner[name][name] for name in by_owner},
        "pooled": _costs(pooled, measured),
        "rht": _costs(_lengths(rht.table, symbols), measured),
    }
    shared, bound = None, None
    if table is None:
        refined = train(trained)
        table, shared = refined.table, _lengths(refined.table, symbols)
        bound = refined.solution.lower_bound if refined.solution and not held_out else None
        by_code["refined"] = _costs(shared, measured)
    else:
        by_code["table"] = _reported_costs(table, measured)
    margins = {name: _margins(measured[name], best[name], own[name], shared, table) for name in measured}
    return Costs(optimal, by_code, by_owner, margins, table, bound)


def _huffman_lengths(scenario: Scenario) -> Lengths:
    levels = huffman_levels(np.array(list(scenario.counts.values()), dtype=np.float64))
    return dict(zip(scenario.counts, levels.tolist(), strict=True))


def _lengths(table: Table, symbols: Iterable[bytes]) -> Lengths:
    """For a table of one code over single symbols, where counts are enough."""
    counter = SymbolCounter(table)
    return {symbol: counter.key_bits(BASE, symbol) for symbol in symbols}


def _cost(lengths: Lengths, scenario: Scenario) -> float:
    bits = sum(lengths[symbol] * count for symbol, count in scenario.counts.items())
    return bits / sum(scenario.counts.values())


def _costs(lengths: Lengths, scenarios: Scenarios) -> dict[str, float]:
    return {name: _cost(lengths, scenario) for name, scenario in scenarios.items()}


def _margins(
    scenario: Scenario, best: Lengths, own: Lengths, shared: Lengths | None, table: Table
) -> dict[str, float]:
    """The codes stay as they are. A given table has no `shared` lengths, since it may have tokens."""
    if not scenario.is_all_text or sum(scenario.counts.values()) < FEWEST_CHARACTERS:
        return {}
    alphabet, counter = Alphabet(scenario, binary=table.alphabet == "bytes"), SymbolCounter(table)
    counts, table_bits = np.zeros((PARTS, len(alphabet.symbols))), np.zeros(PARTS)
    for part, piece in by_size(scenario):
        counts[part] += alphabet.count(alphabet.places(piece))
        if shared is None:
            table_bits[part] += counter.of_messages([piece]).bits

    def bits(lengths: Lengths) -> Floats:
        return counts @ np.array([lengths[symbol] for symbol in alphabet.symbols], np.float64)

    shared_bits = table_bits if shared is None else bits(shared)
    tops = {"own": bits(own), "shared": shared_bits, "regret": shared_bits - bits(best)}
    return {key: margin(top, counts.sum(axis=1)) for key, top in tops.items()}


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
