"""`report`: what each scenario pays under a table, against the best code that it could have to itself."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from robustcode.analysis.tally import SymbolCounter, Tally
from robustcode.codec.rht.case import characters
from robustcode.codec.rht.sections import Kind
from robustcode.codec.table import Table, check_table, contents_of
from robustcode.compression.compressor import Compressor
from robustcode.errors import InputError
from robustcode.inputs.scenarios import Scenario, Sources, read_scenarios
from robustcode.training.lengths import frequency_matrix
from robustcode.training.trainer import Training
from robustcode.trees import balanced_levels, bst_levels, huffman_levels, lower_bound

# A longer text is measured as several messages, so that memory stays bounded.
MESSAGE_BYTES = 4 << 20


@dataclass(frozen=True)
class Comparisons:
    """Comparisons to find a symbol: in the table's index, the scenario's best tree, and a balanced one."""

    cost: float
    optimal: float
    balanced: float


@dataclass(frozen=True)
class ScenarioReport:
    name: str
    symbols: int
    cost: float  # bits per symbol, with escapes and switches
    optimal: float  # bits per symbol under the scenario's own Huffman code
    regret: float
    ratio: float
    # These five need text, and are None for a scenario that has only counts.
    bits_per_char: float | None = None
    bytes: int | None = None  # of the text as a message, or of each row as one; under a primer, each line
    file_bytes: int | None = None  # of the text as a frame that names the table by hash
    text_bytes: int | None = None
    share: float | None = None  # bytes divided by text_bytes
    comparisons: Comparisons | None = None  # None unless the table has an index


@dataclass(frozen=True)
class Worst:
    cost: float
    ratio: float
    regret: float


@dataclass(frozen=True)
class Report:
    scenarios: tuple[ScenarioReport, ...]
    worst: Worst
    lower_bound: float | None = None  # after training: no code over these symbols has a better worst case
    proven: bool | None = None  # after training: whether the tree was optimal before the format's additions

    def to_dict(self) -> dict[str, Any]:
        """What the command line prints as JSON. A scenario leaves out the figures that it does not have."""
        found = asdict(self)
        rows = [{key: value for key, value in row.items() if value is not None} for row in found["scenarios"]]
        return found | {"scenarios": rows}


def report(table: Table, scenarios: Sources, *, encoding: str | None = None) -> Report:
    """Measure a table on any scenarios, given as `train` takes them."""
    check_table(table)
    return _measure(table, read_for_report(table, scenarios, encoding=encoding))[0]


def read_for_report(table: Table | None, sources: Sources, **options: Any) -> dict[str, Scenario]:
    """Converted to UTF-8, unless the table is over bytes. `options` are those of `read_scenarios`."""
    binary = table is not None and table.alphabet == "bytes"
    return {scenario.name: scenario for scenario in read_scenarios(sources, binary=binary, **options)}


def report_training(training: Training, scenarios: Mapping[str, Scenario]) -> Report:
    """The report of the prefix code on the training text, with a lower bound where one holds."""
    table = training.table
    if training.priming:
        table = Table(contents_of(table).with_section(Kind.PRIMER, None))
    measured, tallies = _measure(table, scenarios)
    solution = training.solution
    if solution is None or solution.weights is None or len(solution.weights) != len(scenarios):
        return measured
    if training.table.alphabet != "tokens" and not left_out(training.table, scenarios):
        return replace(measured, lower_bound=solution.lower_bound, proven=solution.proven)
    # The solver saw smoothed or trimmed counts. Its weights still prove a bound on what was really emitted.
    rows = [tallies[name].counts for name in sorted(scenarios)]
    frequencies = frequency_matrix(rows, sorted(set().union(*rows)))
    bound = lower_bound(frequencies, solution.weights, metric=solution.metric)
    return replace(measured, lower_bound=bound, proven=False)


def left_out(table: Table, scenarios: Mapping[str, Scenario]) -> set[bytes]:
    """The scenarios' symbols that no code of the table has."""
    used = {symbol for scenario in scenarios.values() for symbol in scenario.symbol_counts}
    return used.difference(contents_of(table).symbols)


def _measure(table: Table, scenarios: Mapping[str, Scenario]) -> tuple[Report, dict[str, Tally]]:
    if not scenarios:
        raise InputError("there are no scenarios to report on")
    counter = SymbolCounter(table)
    rows = []
    tallies = {}
    for name, scenario in scenarios.items():
        if scenario.is_all_text:
            tally, sizes = _measure_text(table, counter, scenario)
        else:
            tally, sizes = counter.of_counts(scenario.counts), {}
        counts = list(tally.counts.values())
        symbols = sum(counts)
        cost = tally.bits / symbols
        optimal = _mean(huffman_levels(np.array(counts, dtype=np.float64)).tolist(), counts)
        rows.append(
            ScenarioReport(
                name=name,
                symbols=symbols,
                cost=cost,
                optimal=optimal,
                regret=cost - optimal,
                ratio=cost / optimal,
                comparisons=_comparisons(table, tally),
                **sizes,
            )
        )
        tallies[name] = tally
    return make_report(rows), tallies


def make_report(rows: Sequence[ScenarioReport]) -> Report:
    worst = Worst(
        cost=max(row.cost for row in rows),
        ratio=max(row.ratio for row in rows),
        regret=max(row.regret for row in rows),
    )
    return Report(tuple(rows), worst)


def _measure_text(table: Table, counter: SymbolCounter, scenario: Scenario) -> tuple[Tally, dict[str, Any]]:
    counts = Counter[bytes]()
    bits = message_bytes = text_bytes = length = 0
    for texts in scenario.messages(MESSAGE_BYTES, as_lines=contents_of(table).has_primer):
        found = counter.of_messages(texts)
        counts.update(found.counts)
        bits += found.bits
        message_bytes += sum(map(len, table.encode_many(texts)))
        text_bytes += sum(map(len, texts))
        length += sum(len(characters(text)) for text in texts)
    if not text_bytes:  # all the rows are empty
        return counter.of_counts(scenario.counts), {}
    compressor = Compressor(table, embed=False)
    file_bytes = sum(len(compressor.compress(piece)) for piece in scenario.pieces(MESSAGE_BYTES))
    # A text may be so short that its opening holds all of it.
    tally = Tally(counts, bits) if counts else counter.of_counts(scenario.counts)
    return tally, {
        "bits_per_char": tally.bits / length,
        "bytes": message_bytes,
        "file_bytes": file_bytes + len(compressor.flush()),
        "text_bytes": text_bytes,
        "share": message_bytes / text_bytes,
    }


def _comparisons(table: Table, tally: Tally) -> Comparisons | None:
    """Over the emitted symbols that the table has; a search for any other fails in every tree."""
    contents = contents_of(table)
    if not contents.index:
        return None
    used = [place for place, symbol in enumerate(contents.symbols) if symbol in tally.counts]
    if not used:
        return None
    counts = [tally.counts[contents.symbols[place]] for place in used]
    return Comparisons(
        cost=_mean([contents.index[place] for place in used], counts),
        optimal=_mean(bst_levels(np.array(counts, dtype=np.float64)).tolist(), counts),
        balanced=_mean(balanced_levels(len(contents.index))[used].tolist(), counts),
    )


def _mean(levels: Sequence[int], counts: Sequence[int]) -> float:
    return sum(level * count for level, count in zip(levels, counts, strict=True)) / sum(counts)
