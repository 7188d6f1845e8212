"""What a comparison found, as plain data."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from robustcode.codec.tables import NEWEST_BUILTIN

Unit = Literal["character", "byte", "symbol"]
RankedBy = Literal["model_share", "model_ratio", "own"]

# How the notes start that a reader must see beside the ranking.
NOT_PARALLEL = "These texts may not be translations of one text"
NOT_RANKED = "Not ranked"


@dataclass(frozen=True)
class Sizes:
    """One text under each compressor."""

    text_bytes: int
    # By shared_code, gzip and xz, and by zstd and brotli where installed.
    # A file also has robustcode_default and robustcode_9.
    bytes: Mapping[str, int]
    sampled: bool  # whether the text is an even sample of the scenario's
    builtin: int = 0  # bytes with the built-in table

    def share(self, compressor: str) -> float:
        return self.bytes[compressor] / self.text_bytes


@dataclass(frozen=True)
class ScenarioComparison:
    """All bits are per `Comparison.unit`, whatever symbols a code has."""

    name: str
    symbols: int  # how many units were measured
    entropy: float
    optimal: float  # under the Huffman code of the very text that was measured
    cost: Mapping[str, float]  # under each code: own, pooled, rht, and refined or table
    regret: Mapping[str, float]  # cost minus optimal
    under: Mapping[str, float]  # its regret under each scenario's own code: a row of the matrix
    lines: Sizes | None  # each line alone; None if there is no text, or only blank lines
    file: Sizes | None  # as one file; None if there is no text
    language: str | None = None  # in English, if `name` is a language code
    bytes_per_char: float = 1.0  # in UTF-8
    # These four are for the whole text, even with a holdout. They are None for a scenario given as counts.
    characters: int | None = None
    text_bytes: int | None = None
    builtin_bytes: int | None = None  # as a message of the built-in table
    builtin_share: float | None = None  # builtin_bytes divided by text_bytes
    builtin_knows: bool | None = None  # whether that table has the language; None if `language` is None
    # Under the adaptive model, over the text's own characters. They are None for counts.
    model_bits: float | None = None
    model_share: float | None = None  # of the text's bytes
    model_bytes: int | None = None  # this and the next are for translations only
    model_ratio: float | None = None  # to the smallest
    # Half the width of a 95% interval, for own, shared, regret, model_bits, model_share and model_ratio.
    # A figure has none if it is of counts, or of too little text.
    margin: Mapping[str, float] = field(default_factory=dict)
    rank: int | None = None  # the best place that it may have; None if it is not ranked
    last_rank: int | None = None  # and the worst
    tied_with: tuple[str, ...] = ()


@dataclass(frozen=True)
class Comparison:
    scenarios: tuple[ScenarioComparison, ...]  # similar ones side by side
    worst: Mapping[str, float]  # each code's highest regret
    lower_bound: float | None  # no one code has a lower worst regret; None with a table or a holdout
    families: tuple[tuple[str, ...], ...]  # every scenario is in one, if only by itself
    unit: Unit
    measured_on: Literal["training text", "held-out text"]
    holdout: float | None
    table_bytes: int  # of the table behind the real sizes, which do not include it
    notes: tuple[str, ...]  # what a reader must know to understand the figures
    builtin: str = NEWEST_BUILTIN  # the name of the built-in table that was measured
    parallel: bool = False  # whether the scenarios are translations of one text
    ranked_by: RankedBy = "model_share"
    stretch: int | None = None  # how many units each new model read; None if it read whole texts

    def ranked(self, *, parallel: bool | None = None) -> list[ScenarioComparison]:
        """The scenarios from best to worst, as the command line lists them. Those with no rank are last."""
        by_bytes = self.parallel if parallel is None else parallel

        def size(row: ScenarioComparison) -> float:
            if self.ranked_by == "own" or row.model_share is None or row.text_bytes is None:
                return row.cost["own"]
            return (row.model_bytes or row.model_share * row.text_bytes) if by_bytes else row.model_share

        return sorted(self.scenarios, key=lambda row: (row.rank is None, size(row), row.name))

    def to_dict(self) -> dict[str, Any]:
        """What the command line prints as JSON."""
        return asdict(self) | {
            "scenarios": [asdict(row) | {"tied_with": list(row.tied_with)} for row in self.scenarios],
            "families": [list(family) for family in self.families],
            "notes": list(self.notes),
            "ranking": [row.name for row in self.ranked()],
        }
