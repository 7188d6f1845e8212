"""What someone who has just trained a table may want to know next."""

from collections.abc import Mapping, Sequence

from robustcode.analysis.regret import Report, left_out
from robustcode.training.scenarios import Scenario
from robustcode.training.trainer import Training

# Below these sizes, figures on the training text flatter the table noticeably.
_TRUSTED_SYMBOLS = {"chars": 10_000, "bytes": 10_000, "tokens": 100_000}
_TRUSTED_UNSEEN_SHARE = 0.01
_NOTABLE_REGRET = 0.1


def advise(training: Training, report: Report, scenarios: Mapping[str, Scenario]) -> list[str]:
    table, advice = training.table, []
    trusted = _TRUSTED_SYMBOLS[table.alphabet]
    if small := [name for name, scenario in scenarios.items() if _too_small(scenario, trusted)]:
        advice.append(
            f"Too small to trust: {_listed(small)}. With under {trusted:,} characters, or many seen only "
            "once, other text will cost more than this shows; check with `robustcode report` on new text."
        )
    if sampled := [name for name, scenario in scenarios.items() if scenario.sampled]:
        advice.append(f"Learned from an even sample of {_listed(sampled)}; the figures are for all the text.")
    if missing := left_out(table, scenarios):
        # The advice below is for larger tables, and would blame sharing for what the escapes cost.
        return [
            *advice,
            f"To fit its size the table leaves out {len(missing):,} of the scenarios' symbols, and spells "
            "them out at a high cost; a larger --max-size keeps them.",
        ]
    if len(table.groups) == 1 and len(scenarios) > 1 and report.worst.regret > _NOTABLE_REGRET:
        worst = max(report.scenarios, key=lambda row: row.regret)
        advice.append(
            f"--codes auto gives unlike scenarios codes of their own, in a larger table: {worst.name} "
            f"could save up to {worst.regret / worst.cost:.0%}."
        )
    if table.alphabet != "tokens" and all(scenario.has_text for scenario in scenarios.values()):
        advice.append(
            "--alphabet tokens also learns common strings, in a larger table; "
            "with enough text it saves about a third."
        )
    return advice


def _too_small(scenario: Scenario, trusted: int) -> bool:
    # The share of symbols seen once estimates the share of new text that was never seen (Good-Turing).
    size, once = sum(scenario.counts.values()), sum(count == 1 for count in scenario.counts.values())
    return scenario.counted and (size < trusted or once > _TRUSTED_UNSEEN_SHARE * size)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 6 else f"{', '.join(names[:5])} and {len(names) - 5} more"
