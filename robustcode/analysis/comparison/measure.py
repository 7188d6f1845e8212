"""`compare`: from scenarios to a `Comparison`."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from robustcode.analysis.comparison import ranking
from robustcode.analysis.comparison.costs import Costs, Scenarios, measure_costs
from robustcode.analysis.comparison.families import find_families
from robustcode.analysis.comparison.holdout import split
from robustcode.analysis.comparison.results import Comparison, RankedBy, ScenarioComparison, Unit
from robustcode.analysis.comparison.sizes import builtin_bytes, real_sizes
from robustcode.analysis.languages import builtin_knows, language_name
from robustcode.analysis.regret import read_for_report
from robustcode.codec.rht.case import characters
from robustcode.codec.table import Table, check_table
from robustcode.errors import InputError
from robustcode.inputs.counts import plain_size
from robustcode.inputs.scenarios import Scenario
from robustcode.inputs.sources import Limits, Source
from robustcode.training.trainer import check_symbols, input_limits

MAX_SCENARIOS = 200  # the matrix grows with the square
_THREADS = 4  # at most; the model and the compressors release the GIL
_CONTINUATION_BYTES = bytes(range(0x80, 0xC0))  # of UTF-8


def compare(
    scenarios: Mapping[str, Source | Scenario],
    *,
    table: Table | None = None,
    holdout: float | None = None,
    encoding: str | None = None,
    parallel: bool = False,
    details: bool = True,
) -> Comparison:
    """How well each scenario compresses: under the adaptive model, its own code, and shared codes.

    Scenarios are given as `train` takes them. `table` is measured in place of the refined code.
    `holdout` is the fraction of each scenario's lines that is kept from training, and measured on.
    `parallel` says that the scenarios are translations of one text, and ranks them by their bytes.
    `details=False` is faster. It leaves out `under`, `lines`, `file` and `families`.
    """
    check_table(table)
    check_holdout(holdout)
    # In order of name, so that no tie depends on the caller's order.
    whole = dict(sorted(read_for_report(table, scenarios, encoding=encoding, limits=limits(table)).items()))
    if not whole:
        raise InputError("there are no scenarios to compare")
    check_symbols([scenario.counts for scenario in whole.values()])
    binary = table is not None and table.alphabet == "bytes"
    trained, measured = dict(whole), dict(whole)
    if holdout is not None:
        for name, scenario in whole.items():
            trained[name], measured[name] = split(scenario, holdout, binary=binary)

    texts = {name: scenario for name, scenario in whole.items() if scenario.is_all_text}
    if parallel and (counts := [name for name in whole if name not in texts]):
        raise InputError(f"scenario {counts[0]!r} is given as counts, and --parallel needs text")

    costs = measure_costs(trained, measured, table, held_out=holdout is not None, matrix=details)
    families = _families(list(whole), costs) if details else ()
    order = [name for family in families for name in family] or list(whole)

    def make_row(name: str) -> ScenarioComparison:
        row = _row(name, whole[name], measured[name], costs)
        if name in texts:
            row = ranking.with_reading(row, readings.by_name[name])
        if not details:
            return row
        lines, file = real_sizes(costs.table, measured[name], among=len(order))
        return replace(row, under=costs.under(name, order), lines=lines, file=file)

    with ThreadPoolExecutor(min(_THREADS, os.cpu_count() or 1)) as pool:
        read = ranking.read_translations if parallel else ranking.read_stretches
        readings = read(texts, pool, binary=binary)
        rows = dict(zip(whole, pool.map(make_row, whole), strict=True))

    ranked_by: RankedBy
    if parallel:
        ranked_by, rows = "model_ratio", ranking.rank_translations(rows, readings.by_name)
    elif len(texts) == len(whole):
        ranked_by, rows = "model_share", ranking.rank_by_share(rows)
    else:
        ranked_by, rows = "own", ranking.rank_by_own_code(rows)
    return Comparison(
        scenarios=tuple(rows[name] for name in order),
        worst={code: max(row.regret[code] for row in rows.values()) for code in costs.by_code},
        lower_bound=costs.lower_bound,
        families=families,
        unit="byte" if binary else _unit(whole),
        measured_on="training text" if holdout is None else "held-out text",
        holdout=holdout,
        table_bytes=len(costs.table.to_bytes()),
        notes=(*readings.notes, *_notes(whole, table)),
        parallel=parallel,
        ranked_by=ranked_by,
        stretch=readings.stretch,
    )


def check_holdout(holdout: float | None) -> None:
    if holdout is not None and not 0 < holdout < 1:
        raise ValueError(f"holdout must be more than 0 and less than 1, such as 0.2, not {holdout!r}")


def limits(table: Table | None) -> Limits:
    return input_limits("bytes" if table and table.alphabet == "bytes" else "chars", MAX_SCENARIOS)


def _row(name: str, whole: Scenario, measured: Scenario, costs: Costs) -> ScenarioComparison:
    size = plain_size(whole.counts)
    # Counting first bytes works for a table over bytes too, whose symbols are parts of characters.
    length = sum(len(symbol.translate(None, _CONTINUATION_BYTES)) * n for symbol, n in whole.counts.items())
    language = language_name(name)
    row = ScenarioComparison(
        name=name,
        symbols=sum(measured.counts.values()),
        entropy=_entropy(measured),
        optimal=costs.optimal[name],
        cost={code: cost[name] for code, cost in costs.by_code.items()},
        regret={code: cost[name] - costs.optimal[name] for code, cost in costs.by_code.items()},
        under={},
        lines=None,
        file=None,
        language=None if language == name else language,
        bytes_per_char=size / (length or size),
        builtin_knows=builtin_knows(name),
        margin=costs.margins[name],
    )
    if not whole.is_all_text:
        return row
    packed = builtin_bytes(whole)
    return replace(row, characters=length, text_bytes=size, builtin_bytes=packed, builtin_share=packed / size)


def _families(names: Sequence[str], costs: Costs) -> tuple[tuple[str, ...], ...]:
    regrets = np.array([list(costs.under(name, names).values()) for name in names])
    return tuple(tuple(names[at] for at in family) for family in find_families(regrets))


def _unit(scenarios: Scenarios) -> Unit:
    keys = (key for scenario in scenarios.values() for key in scenario.counts)
    return "character" if all(len(characters(key)) == 1 for key in keys) else "symbol"


def _entropy(scenario: Scenario) -> float:
    total = sum(scenario.counts.values())
    return math.fsum(count / total * math.log2(total / count) for count in scenario.counts.values())


def _notes(scenarios: Scenarios, table: Table | None) -> Iterator[str]:
    if not all(scenario.counted for scenario in scenarios.values()):
        yield "Percentages do not give a text's size, so the pooled code weighs every scenario the same."
    if table is None:
        return
    yield "The table was trained elsewhere, and may or may not have seen this text."
    if table.alphabet == "tokens":
        yield (
            "The table codes tokens. Its regret here is per character, against a Huffman code for single "
            "characters, so it can be below zero. The report command gives the regret per token instead."
        )
        if not all(scenario.is_all_text for scenario in scenarios.values()):
            yield "Counts have no tokens, so a scenario given as counts costs more here than its text would."
    if len(table.groups) > 1:
        yield "The table picks among several codes, so it can do better than any one shared code."
