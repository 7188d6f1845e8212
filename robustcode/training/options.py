"""The options of training, checked where they are made."""

from dataclasses import dataclass
from typing import Literal, get_args

from robustcode.codec import limits
from robustcode.codec.rht.contents import ALPHABETS
from robustcode.compression.levels import effort_of
from robustcode.trees import Method, Metric
from robustcode.trees.milp import Stopping
from robustcode.trees.problem import check_choice

Alphabet = Literal["chars", "bytes", "tokens"]
Codes = int | Literal["auto"]

MAX_GROUPS = limits.MAX_CODES - 1  # one code is the base code


@dataclass(frozen=True, kw_only=True)
class TrainingOptions:
    """`train` says what each means."""

    level: int | None = None
    alphabet: Alphabet | None = None
    method: Method = "refined"
    metric: Metric = "regret"
    codes: Codes = 1
    index: Literal["bst"] | None = None
    max_size: int | None = None
    max_image_size: int | None = None
    time_limit: float | None = None
    gap: float | None = None
    id: int | None = None
    bare: bool = False
    for_messages: bool = True  # not so under `encode --corpus`, whose table serves only files

    def __post_init__(self) -> None:
        if self.alphabet is not None:
            check_choice("alphabet", self.alphabet, ALPHABETS)
        check_choice("method", self.method, ("refined", "rht", "milp"))
        check_choice("metric", self.metric, get_args(Metric))
        if self.index not in (None, "bst"):
            raise ValueError(f"index must be one of None, bst, not {self.index!r}")
        if self.codes != "auto" and not (isinstance(self.codes, int) and 1 <= self.codes <= MAX_GROUPS):
            raise ValueError(
                f"codes must be auto, or at least 1 and at most {MAX_GROUPS}, not {self.codes!r}"
            )
        for name, size in ("max_size", self.max_size), ("max_image_size", self.max_image_size):
            if isinstance(size, str):
                raise TypeError(f"{name} must be a number of bytes, not {size!r}")
        if self.max_size is not None and self.max_image_size is not None:
            raise ValueError("limit the size of the table or of its image, not both")
        if self.is_primed and self.max_image_size is not None:
            raise ValueError("a table of level 9 has no image, since the C library has no room for the model")
        if self.id is not None and not (isinstance(self.id, int) and 0 <= self.id <= limits.MAX_ID):
            raise ValueError(f"id must be a whole number from 0 to {limits.MAX_ID}, not {self.id!r}")
        if self.id is not None and self.bare:
            raise ValueError("a bare table has no id; give one or the other")
        Stopping(self.time_limit, self.gap).check(self.method)

    @property
    def is_primed(self) -> bool:
        return effort_of(self.level).adaptive

    @property
    def budget(self) -> int:
        """The most bytes that the table may have, or with `max_image_size` its image."""
        sizes = (self.max_size, self.max_image_size, limits.MAX_TABLE_BYTES)
        return min(size for size in sizes if size is not None)

    @property
    def needs_text(self) -> bool:
        """Whether counts are not enough. Tokens come from text, as do a router over bytes and a primer."""
        has_tokens = self.alphabet in (None, "tokens")
        return has_tokens or (self.alphabet == "bytes" and self.codes != 1) or self.is_primed
