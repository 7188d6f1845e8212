"""Training the codes to compare, and measuring every scenario under each."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from robustcode.analysis.comparison.families import find_families
from robustcode.analysis.comparison.holdout import split
from robustcode.analysis.comparison.results import Comparison, ScenarioComparison, Unit
from robustcode.analysis.comparison.sizes import real_sizes
from robustcode.analysis.regret import is_all_text, report
from robustcode.analysis.tally import Meter
from robustcode.codec.case import characters
from robustcode.codec.table import Table
from robustcode.errors import InputError, LimitError
from robustcode.training.scenarios import Scenario, Source, read_scenarios
from robustcode.training.text import Progress
from robustcode.training.trainer import train_table
from robustcode.trees import huffman_levels

MAX_SCENARIOS = 200  # the matrix grows with the square
_THREADS = 4  # for real sizes; the compressors release the GIL
_EQUAL_WEIGHT = 1 << 40

Scenarios = Mapping[str, Scenario]


def compare(
    scenarios: Mapping[str, Source | Scenario],
    *,
    table: Table | None = None,
    holdout: float | None = None,
    encoding: str | None = None,
) -> Comparison:
    """What each scenario pays under its own code, under shared codes, and under each other's.

    Scenarios are given as `train` takes them. `table` is measured in place of the refined code.
    `holdout` is the fraction of each scenario's lines that is kept from training, and measured on.
    """
    if table is not None and not isinstance(table, Table):
        raise TypeError(f"table must be a Table, not {type(table).__name__}")
    if holdout is not None and not 0 < holdout < 1:
        raise ValueError(f"holdout must be more than 0 and less than 1, not {holdout!r}")
    # In order of name, so that no tie depends on the caller's order.
    whole = dict(sorted(read_for_comparison(table, scenarios, encoding=encoding).items()))
    binary = _is_binary(table)
    trained, measured = dict(whole), dict(whole)
    if holdout is not None:
        for name, scenario in whole.items():
            trained[name], measured[name] = split(scenario, holdout, binary=binary)

    train = partial(train_table, alphabet="bytes" if binary else "chars")
    optimal = {name: _huffman_costs(scenario, {name: scenario})[name] for name, scenario in measured.items()}
    under = {name: _costs(train({name: scenario}).table, measured) for name, scenario in trained.items()}
    pooled = _pooled(trained)
    if holdout is None:
        # On the text that it was made from, a Huffman code needs no room for an escape.
        for name in under:
            under[name][name] = optimal[name]
        under_pooled = _huffman_costs(pooled, measured)
    else:
        under_pooled = _costs(train({"pooled": pooled}).table, measured)
    costs = {
        "own": {name: under[name][name] for name in under},
        "pooled": under_pooled,
        "rht": _costs(train(trained, method="rht").table, measured),
    }
    notes, bound = tuple(_notes(whole, table)), None
    if table is None:
        refined = train(trained)
        table = refined.table
        costs["refined"] = _costs(table, measured)
        bound = refined.solution.lower_bound if refined.solution and holdout is None else None
    else:
        costs["table"] = _reported_costs(table, measured)

    names = list(whole)
    regrets = np.array([[under[code][name] - optimal[name] for code in names] for name in names])
    families = tuple(tuple(names[at] for at in family) for family in find_families(regrets))
    order = [name for family in families for name in family]
    with ThreadPoolExecutor(_THREADS) as pool:
        measure = partial(real_sizes, table, among=len(order), binary=binary)
        sizes = list(pool.map(measure, (measured[name] for name in order)))
    rows = tuple(
        ScenarioComparison(
            name=name,
            symbols=sum(measured[name].counts.values()),
            entropy=_entropy(measured[name]),
            optimal=optimal[name],
            cost={code: costs[code][name] for code in costs},
            regret={code: costs[code][name] - optimal[name] for code in costs},
            under={other: under[other][name] - optimal[name] for other in order},
            lines=lines,
            file=file,
        )
        for name, (lines, file) in zip(order, sizes, strict=True)
    )
    return Comparison(
        scenarios=rows,
        worst={code: max(row.regret[code] for row in rows) for code in costs},
        lower_bound=bound,
        families=families,
        unit="byte" if binary else _unit(whole),
        measured_on="training text" if holdout is None else "held-out text",
        holdout=holdout,
        table_bytes=len(table.to_bytes()),
        notes=notes,
    )


def read_for_comparison(
    table: Table | None,
    sources: Mapping[str, Source | Scenario],
    *,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> dict[str, Scenario]:
    """As `report` reads them: converted, unless the table is over bytes."""
    if isinstance(sources, Mapping) and len(sources) > MAX_SCENARIOS:
        raise LimitError(f"there are {len(sources):,} scenarios to compare; the limit is {MAX_SCENARIOS}")
    read = read_scenarios(sources, binary=_is_binary(table), encoding=encoding, progress=progress)
    if not read:
        raise InputError("there are no scenarios to compare")
    return dict(zip(sources, read, strict=True))


def _is_binary(table: Table | None) -> bool:
    return table is not None and table.alphabet == "bytes"


def _unit(scenarios: Scenarios) -> Unit:
    keys = (key for scenario in scenarios.values() for key in scenario.counts)
    return "character" if all(len(characters(key)) == 1 for key in keys) else "symbol"


def _entropy(scenario: Scenario) -> float:
    total = sum(scenario.counts.values())
    return math.fsum(count / total * math.log2(total / count) for count in scenario.counts.values())


def _huffman_costs(model: Scenario, scenarios: Scenarios) -> dict[str, float]:
    """Under the bare Huffman code of a model that has all their symbols."""
    levels = huffman_levels(np.array(list(model.counts.values()), dtype=np.float64))
    lengths = dict(zip(model.counts, levels.tolist(), strict=True))
    return {
        name: sum(lengths[symbol] * count for symbol, count in s.counts.items()) / sum(s.counts.values())
        for name, s in scenarios.items()
    }


def _costs(table: Table, scenarios: Scenarios) -> dict[str, float]:
    """For a table of one code over single symbols, where the counts say all."""
    meter = Meter(table)
    return {name: meter.figures(s.counts).bits / sum(s.counts.values()) for name, s in scenarios.items()}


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


def _notes(scenarios: Scenarios, table: Table | None) -> Iterator[str]:
    if not all(scenario.counted for scenario in scenarios.values()):
        yield "Shares say nothing of a text's size, so the pooled code weighs every scenario the same."
    if table is None:
        return
    yield "The table was trained elsewhere, and may or may not have seen this text."
    if table.alphabet == "tokens":
        yield (
            "The table codes tokens. Its regret here is still for each character, against a Huffman code "
            "over characters, so it can be below zero. It is not the regret for each token that report gives."
        )
        if not all(map(is_all_text, scenarios.values())):
            yield "Counts hold no tokens, so a scenario given as counts pays more here than its text would."
    if len(table.groups) > 1:
        yield "The table picks among several codes, so it can do better than any one shared code."
