"""How frames are to be written. `Compressor` says what the options mean."""

from dataclasses import dataclass
from typing import Literal

from robustcode.codec.table import Table, check_table, contents_of
from robustcode.compression.levels import effort_of
from robustcode.compression.pipeline import check_threads
from robustcode.compression.sizes import SIZES, Sizes
from robustcode.errors import TableError


@dataclass(frozen=True)
class Options:
    table: Table | None = None
    level: int | None = None
    embed: bool | None = None
    fit: bool = False
    threads: int = 1
    lookup: Literal["direct", "bst"] = "direct"
    lines: bool = False
    sizes: Sizes = SIZES

    def __post_init__(self) -> None:
        check_table(self.table)
        if self.fit and self.table:
            raise ValueError("give a table or fit=True, not both")
        if self.fit and self.embed is False:
            raise ValueError("a fitted table exists nowhere else, so it must be embedded")
        if self.lookup not in ("direct", "bst") or (self.lookup == "bst" and not self.table):
            raise ValueError('lookup must be "direct", or "bst" with a table that has an index')
        if self.lookup == "bst" and self.lines:
            raise ValueError('lookup="bst" does not go with lines=True')
        check_threads(self.threads)
        effort_of(self.level)
        if self.lookup == "bst" and self.table and not contents_of(self.table).index:
            raise TableError("the table has no index to walk; train it with --index bst")
