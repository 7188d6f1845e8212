"""The candidates: the codings and tables that a block may get."""

from dataclasses import dataclass, replace

from robustcode.codec.frames.block import Coding
from robustcode.codec.frames.codings import adaptive, lines, prefix
from robustcode.codec.frames.codings.growing import GROWING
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
        if self.options.embeds_part:
            codings.append(GROWING)
        if self.options.allows_model:
            codings += adaptive.ADAPTIVE, adaptive.EMBEDDED, adaptive.NAMED
        return codings

    @property
    def model(self) -> tuple[Coding, Table | None]:
        """The adaptive coding, and the table that it needs. That of v2 has a primer, and needs none."""
        if self.options.only_tables and self.embedded:
            return adaptive.EMBEDDED, self.embedded
        if self.named and self.named != Table.builtin("v2"):
            return adaptive.NAMED, self.named
        return adaptive.ADAPTIVE, None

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
        if options.only_tables:
            return Candidates(options, named=builtin)
        levels = options.effort.zstd_levels(0, is_large=False)
        return Candidates(options, named=builtin, adaptive=options.allows_model, zstd_levels=levels)
    if options.embeds_part:
        return Candidates(options)
    if options.lookup == "bst":
        table = with_tree_lookup(table)
    embedded, named = (table, None) if options.embed else (None, table)
    return Candidates(options, embedded, named, adaptive=options.allows_model)


def _is_mostly_utf8(text: bytes | memoryview) -> bool:
    """Other bytes would lead the router through many built-in codes, and each takes time to load."""
    start = str(text[:SAMPLE_BYTES], "utf-8", "replace")
    return 16 * (start.count("\ufffd") + start.count("\0")) <= len(start)
