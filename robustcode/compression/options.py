"""How frames are to be written. `Compressor` says what the options mean.

They are checked here and nowhere else. The command line shows the same errors, with the names of its flags.
"""

from dataclasses import dataclass, field
from typing import Literal

from robustcode.codec.table import Table, check_table, contents_of
from robustcode.codec.tables import builtin_name
from robustcode.compression.levels import Effort, effort_of
from robustcode.compression.pipeline import check_threads
from robustcode.compression.sizes import SIZES, Sizes
from robustcode.errors import TableError

Lookup = Literal["direct", "bst"]


@dataclass(frozen=True, kw_only=True)
class Options:
    table: Table | None = None
    level: int | None = None
    embed: bool | None = None
    fit: bool = False
    lines: bool = False
    lookup: Lookup = "direct"
    threads: int = 1
    sizes: Sizes = SIZES
    effort: Effort = field(init=False)  # that of the level

    def __post_init__(self) -> None:
        check_table(self.table)
        check_threads(self.threads)
        object.__setattr__(self, "effort", effort_of(self.level))
        if self.fit and self.table:
            raise ValueError("give a table or fit=True, not both")
        if self.fit and self.embed is False:
            raise ValueError("embed=False does not go with fit=True: a fitted table exists nowhere else")
        if self.lookup not in ("direct", "bst"):
            raise ValueError(f'lookup must be "direct" or "bst", not {self.lookup!r}')
        if self.lookup == "bst":
            self._check_tree_lookup()

    def _check_tree_lookup(self) -> None:
        if self.lines:
            raise ValueError('lookup="bst" does not go with lines=True')
        if not self.table:
            raise ValueError(
                'lookup="bst" needs a table with an index: train it with --index bst, or use --corpus'
            )
        if not contents_of(self.table).index:
            raise TableError("the table has no index to walk; train it with --index bst")

    @property
    def only_tables(self) -> bool:
        """Whether zstd is ruled out."""
        return bool(self.table or self.fit or self.lines)

    @property
    def fits_once(self) -> bool:
        """Whether the table of the first window serves the whole frame. Lines may get a new one later."""
        return self.fit and not self.lines

    @property
    def allows_model(self) -> bool:
        """Level 9 asks for the model. With no other table it needs v2, which `embed=True` rules out."""
        has_table = bool(self.table or self.fit) or not self.embed
        return self.effort.adaptive and has_table and not self.lines

    @property
    def primes_lines(self) -> bool:
        """Whether the frame gets a primer of its own lines. A table that the reader has may bring one."""
        brings_one = self.table is not None and contents_of(self.table).has_primer and not self.embeds_part
        return self.lines and self.effort.adaptive and not brings_one

    @property
    def embeds_part(self) -> bool:
        """Whether the frame holds what it uses of a given table. Otherwise it has all, or the hash."""
        return self.table is not None and self.embed is None and builtin_name(self.table.hash) is None
