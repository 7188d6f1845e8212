"""What someone who has just trained a table must know, beyond its figures.

A cure is named only where it is sure to help. The tests try each one.
"""

from collections.abc import Iterator, Mapping, Sequence

from robustcode.analysis.regret import Report, ScenarioReport, left_out
from robustcode.inputs.counts import plain_size
from robustcode.inputs.scenarios import Scenario
from robustcode.training.trainer import Training
from robustcode.trees import limits

_USELESS_SHARE = 0.9  # of the size in UTF-8; a frame's header and table soon outweigh a smaller saving


def advise(training: Training, report: Report, scenarios: Mapping[str, Scenario]) -> Iterator[str]:
    table = training.table
    sampled = [name for name, scenario in scenarios.items() if scenario.sampled]
    if sampled and table.alphabet == "tokens":
        yield f"Tokens were learned from an even sample of {_listed(sampled)}."
    counted = [name for name, scenario in scenarios.items() if not scenario.is_all_text]
    if table.alphabet == "chars" and 0 < len(counted) < len(scenarios):
        cure = f"For tokens, give text for {_listed(counted)}."
        yield f"Counts have no tokens, so the texts got none either. {cure}"
    if training.limited_by == "milp":
        yield f"milp takes at most {limits.MAX_MILP_HUFFMAN_KEYS:,} symbols, so the rarer ones were left out."
    # With a primer, the prefix code is small on purpose, and writes no rows.
    if priming := training.priming:
        rows = f"{priming.rows:,} row{'s' * (priming.rows != 1)}"
        yield f"The primer holds {rows} of the training text, word for word. Keep the table as safe as those."
        return
    if training.limited_by == "size" and (missing := left_out(table, scenarios)):
        yield f"To fit its size, the table leaves out {len(missing):,} of the scenarios' symbols."
    if all(map(_letters_alone, scenarios.values())):
        yield (
            "The counts have no space, so this table will hardly compress real text. "
            "Add rows for the space, capitals and punctuation."
        )
    yield from _if_useless(training, report, scenarios)


def _if_useless(training: Training, report: Report, scenarios: Mapping[str, Scenario]) -> Iterator[str]:
    def is_useless(row: ScenarioReport, bits: float) -> bool:
        return bits * row.symbols > _USELESS_SHARE * 8 * plain_size(scenarios[row.name].counts)

    useless = [row for row in report.scenarios if is_useless(row, row.cost)]
    if not useless:
        return
    finding = f"This table saves little or nothing on {_listed([row.name for row in useless])}."
    could_split = len(scenarios) > 1 and len(training.table.groups) == 1 and not training.limited_by
    if could_split and not any(is_useless(row, row.optimal) for row in useless):
        finding += f" {len(scenarios)} scenarios with different symbols share one code. Use --codes auto."
    yield finding


def _letters_alone(scenario: Scenario) -> bool:
    """Whether it is a list of letter frequencies, from one of the scripts that put spaces between words."""
    keys = b"".join(scenario.counts).decode(errors="ignore")
    return not scenario.has_text and " " not in keys and keys.lower() != keys.upper()


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 6 else f"{', '.join(names[:5])} and {len(names) - 5} more"
