"""What someone who has just trained a table may want to know next."""

from collections.abc import Iterator, Mapping, Sequence

from robustcode.analysis.regret import Report, ScenarioReport, left_out
from robustcode.codec.table import Table
from robustcode.inputs.counts import plain_size
from robustcode.inputs.scenarios import Scenario
from robustcode.training.trainer import Training
from robustcode.trees import limits

# Below these sizes, figures on the training text are clearly better than on new text.
_TRUSTED_SYMBOLS = {"chars": 10_000, "bytes": 10_000, "tokens": 100_000}
_UNITS = {"chars": "character", "bytes": "byte", "tokens": "token"}
_TRUSTED_UNSEEN_SHARE = 0.01
_NOTABLE_REGRET = 0.1
_USELESS_SHARE = 0.9  # of the size in UTF-8; a frame's header and table soon outweigh a smaller saving


def advise(training: Training, report: Report, scenarios: Mapping[str, Scenario]) -> list[str]:
    table = training.table
    advice = list(_about_the_scenarios(table, scenarios))
    if training.limited_by == "milp":
        advice.append(
            f"milp takes at most {limits.MAX_MILP_HUFFMAN_KEYS:,} symbols, so the rarer ones were left out. "
            "The default method keeps more, and usually compresses better, even if its regret is larger."
        )

    missing = left_out(table, scenarios) if training.limited_by == "size" else set()
    useless = _if_useless(table, report, scenarios, with_cause=not missing)
    if useless:
        advice.append(useless)
    if missing:
        advice.append(
            f"To fit its size the table leaves out {len(missing):,} of the scenarios' symbols. They are "
            "written byte by byte, at a high cost; a larger --max-size or --max-image-size keeps them."
        )
        return advice  # the rest is for larger tables, and would blame sharing for what the escapes cost

    share_one_code = len(table.groups) == 1 and len(scenarios) > 1
    if not useless and share_one_code and report.worst.regret > _NOTABLE_REGRET:
        worst = max(report.scenarios, key=lambda row: row.regret)
        advice.append(
            f"--codes auto makes a larger table, with a code for each group of similar scenarios: "
            f"{worst.name} could save up to {worst.regret / worst.cost:.0%}."
        )
    if table.alphabet != "tokens" and all(scenario.has_text for scenario in scenarios.values()):
        advice.append(
            "To compress text, train with --alphabet tokens. That table is larger, since it also has common "
            "strings. With enough text, messages become about a third smaller."
        )
    return advice


def _about_the_scenarios(table: Table, scenarios: Mapping[str, Scenario]) -> Iterator[str]:
    trusted = _TRUSTED_SYMBOLS[table.alphabet]
    if small := [name for name, scenario in scenarios.items() if _too_small(scenario, trusted)]:
        yield (
            f"Too small to trust: {_listed(small)}. There are fewer than {trusted:,} characters, or many "
            "occur only once. Other text will cost more; check with `robustcode report` on new text."
        )
    if sampled := [name for name, scenario in scenarios.items() if scenario.sampled]:
        yield f"Learned from an even sample of {_listed(sampled)}. The figures are for all the text."
    if all(map(_letters_alone, scenarios.values())):
        yield (
            "The counts have no space, so this table will hardly compress real text. Each character that it "
            "lacks costs several bytes. Add rows for the space, capitals and punctuation, or train on text."
        )


def _if_useless(
    table: Table, report: Report, scenarios: Mapping[str, Scenario], *, with_cause: bool
) -> str | None:
    def share(row: ScenarioReport) -> float:
        plain_bits = 8 * plain_size(scenarios[row.name].counts)
        return row.cost * (row.symbols / plain_bits)

    useless = sorted(
        (row for row in report.scenarios if share(row) > _USELESS_SHARE), key=share, reverse=True
    )
    if not useless:
        return None
    worst = useless[0]
    finding = (
        f"This table saves little or nothing on {_listed([row.name for row in useless])}. "
        f"{worst.name} needs {worst.cost:.1f} bits per {_UNITS[table.alphabet]}, "
        f"which is {share(worst):.0%} of its plain size."
    )
    return f"{finding} {_cause(table, worst, share(worst), len(scenarios))}" if with_cause else finding


def _cause(table: Table, row: ScenarioReport, share: float, scenarios: int) -> str:
    if share * row.optimal / row.cost > _USELESS_SHARE:
        return "Its symbols are about equally common, as in compressed data. Train on the plain text."
    codes = "one code" if len(table.groups) == 1 else "too few codes"
    return (
        f"The cause is that {scenarios} scenarios with different symbols share {codes}. "
        f"With a code of its own, {row.name} would need {row.optimal:.1f} bits. "
        "Use --codes auto, or train only on the languages that you need."
    )


def _letters_alone(scenario: Scenario) -> bool:
    """Whether it is a list of letter frequencies, from one of the scripts that put spaces between words."""
    keys = b"".join(scenario.counts).decode(errors="ignore")
    return not scenario.has_text and " " not in keys and keys.lower() != keys.upper()


def _too_small(scenario: Scenario, trusted: int) -> bool:
    # The share of symbols seen once estimates the share of new text that was never seen (Good-Turing).
    size = sum(scenario.counts.values())
    once = sum(count == 1 for count in scenario.counts.values())
    return scenario.counted and (size < trusted or once > _TRUSTED_UNSEEN_SHARE * size)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 6 else f"{', '.join(names[:5])} and {len(names) - 5} more"
