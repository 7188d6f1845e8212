"""The candidates: the codings and tables that a block may get."""

from dataclasses import dataclass, replace

from robustcode.codec.frames.block import Coding
from robustcode.codec.frames.codings import lines, prefix
from robustcode.codec.frames.codings.adaptive import ADAPTIVE
from robustcode.codec.frames.codings.long_zstd import LONG_ZSTD
from robustcode.codec.frames.codings.lz import LZ
from robustcode.codec.frames.codings.stored import STORED
from robustcode.codec.frames.codings.zstd import ZSTD
from robustcode.codec.table import Table, with_tree_lookup
from robustcode.codec.tables import NEWEST_BUILTIN
from robustcode.compression.options import Options
from robustcode.compression.pieces import SAMPLE_BYTES


@dataclass(frozen=True)
class Candidates:
    """Threads share them."""

    options: Options
    embedded: Table | None = None
    named: Table | None = None
    adaptive: bool = False
    # Both depend on how much text the frame has. See `for_size`.
    zstd_levels: tuple[int, ...] = ()  # ascending; none if only tables may be used
    primed: bool = True  # whether zstd starts from its primer

    @property
    def codings(self) -> list[Coding]:
        """All that a frame may come to hold."""
        if self.options.lines:
            return [lines.EMBEDDED, lines.NAMED]
        codings = [STORED, prefix.EMBEDDED, prefix.NAMED]
        if not self.options.only_tables:
            codings += ZSTD, LONG_ZSTD, LZ
        if self.adaptive:
            codings.append(ADAPTIVE)
        return codings

    @property
    def thorough(self) -> bool:
        """Whether every candidate is encoded, whatever its estimate."""
        return self.options.effort.thorough and not self.options.only_tables

    def tables_for(self, text: bytes | memoryview) -> dict[Coding, Table]:
        module = lines if self.options.lines else prefix
        tables: dict[Coding, Table] = {}
        if self.embedded:
            tables[module.EMBEDDED] = self.embedded
        if self.named and (self.options.only_tables or _is_mostly_utf8(text)):
            tables[module.NAMED] = self.named
        return tables

    def for_size(self, size: int, *, goes_on: bool) -> "Candidates":
        """For a frame with so much text. One that `goes_on` without a flush counts as large."""
        if self.options.only_tables:
            return self
        is_large = goes_on or size > self.options.sizes.window
        levels = self.options.effort.zstd_levels(size, is_large=is_large)
        if (levels, not is_large) == (self.zstd_levels, self.primed):
            return self
        return replace(self, zstd_levels=levels, primed=not is_large)

    def with_embedded(self, table: Table) -> "Candidates":
        """The adaptive model makes no use of that table, and is left out."""
        return replace(self, embedded=table, adaptive=False)


def first_candidates(options: Options) -> Candidates:
    """Those of a frame, before any table is fitted to it."""
    table = options.table
    if table is None:
        builtin = None if options.embed else Table.builtin(NEWEST_BUILTIN)
        levels = () if options.only_tables else options.effort.zstd_levels(0, is_large=False)
        return Candidates(options, named=builtin, adaptive=options.allows_model, zstd_levels=levels)
    if options.lookup == "bst":
        table = with_tree_lookup(table)
    return Candidates(options, embedded=table) if options.embeds_table else Candidates(options, named=table)


def _is_mostly_utf8(text: bytes | memoryview) -> bool:
    """Other bytes would lead the router through many built-in codes, and each takes time to load."""
    start = str(text[:SAMPLE_BYTES], "utf-8", "replace")
    return 16 * (start.count("\ufffd") + start.count("\0")) <= len(start)
