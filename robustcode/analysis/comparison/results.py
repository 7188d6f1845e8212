"""What a comparison found, as plain data."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal

Unit = Literal["character", "byte", "symbol"]


@dataclass(frozen=True)
class Sizes:
    """One text under each compressor."""

    text_bytes: int
    bytes: Mapping[str, int]  # by robustcode, gzip and xz, and by zstd and brotli where installed
    sampled: bool  # whether the text is an even sample of the scenario's

    def share(self, compressor: str) -> float:
        return self.bytes[compressor] / self.text_bytes


@dataclass(frozen=True)
class ScenarioComparison:
    """All bits are for one `Comparison.unit`, whatever symbols a code has."""

    name: str
    symbols: int  # how many units were measured
    entropy: float
    optimal: float  # under the Huffman code of the very text that was measured
    cost: Mapping[str, float]  # under each code: own, pooled, rht, and refined or table
    regret: Mapping[str, float]  # cost less optimal
    under: Mapping[str, float]  # its regret under each scenario's own code: a row of the matrix
    lines: Sizes | None  # each line alone; None if there is no text, or only blank lines
    file: Sizes | None  # as one file; None if there is no text


@dataclass(frozen=True)
class Comparison:
    scenarios: tuple[ScenarioComparison, ...]  # like ones side by side
    worst: Mapping[str, float]  # each code's highest regret
    lower_bound: float | None  # no one code has a lower worst regret; None with a table or a holdout
    families: tuple[tuple[str, ...], ...]  # every scenario is in one, if only by itself
    unit: Unit
    measured_on: Literal["training text", "held-out text"]
    holdout: float | None
    table_bytes: int  # of the table behind the real sizes, which do not include it
    notes: tuple[str, ...]  # what a reader must know to take the figures rightly

    def to_dict(self) -> dict[str, Any]:
        """What the command line prints as JSON."""
        return asdict(self) | {
            "scenarios": [asdict(row) for row in self.scenarios],
            "families": [list(family) for family in self.families],
            "notes": list(self.notes),
        }
