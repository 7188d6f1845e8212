"""What a `.rhc` or a `.rht` holds, as plain data and for the terminal. The fields are the JSON's keys."""

import io
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from rich.console import Console

from robustcode.analysis.terminal import make_table, printable
from robustcode.codec import sections
from robustcode.codec.frame import Coding, Header, Progress, read_block, read_header
from robustcode.codec.limits import FORMAT_VERSION, MAX_TABLE_BYTES
from robustcode.codec.reader import embedded_table
from robustcode.codec.table import Table, builtin_name
from robustcode.codec.wire import Cursor, FileCursor

_LISTED_TABLES = 8  # joined files may bring any number


@dataclass(frozen=True)
class CodeInfo:
    symbols: int
    scenarios: tuple[str, ...]


@dataclass(frozen=True)
class TableInfo:
    """Of a table that a frame only names, nothing but the hash is in the file."""

    hash: str
    builtin: str | None  # its name, if it comes with robustcode
    embedded: bool
    bytes: int | None = None
    alphabet: str | None = None
    index: str | None = None
    codes: tuple[CodeInfo, ...] | None = None


@dataclass(frozen=True)
class FileInfo:
    kind: str  # "rhc" or "rht"
    version: int
    file_bytes: int
    text_bytes: int | None
    frames: int | None
    blocks: int | None
    stored_blocks: int | None
    tables: tuple[TableInfo, ...]


def describe(file: io.BufferedReader) -> FileInfo:
    """Tell a table from frames by the first bytes, whatever the file is called."""
    if file.peek(len(sections.MAGIC)).startswith(sections.MAGIC):
        return describe_table(Table.from_bytes(file.read(MAX_TABLE_BYTES + 1)))
    return _describe_frames(FileCursor(file))


def describe_table(table: Table) -> FileInfo:
    return FileInfo("rht", FORMAT_VERSION, len(table.to_bytes()), None, None, None, None, (_contents(table),))


def _describe_frames(cursor: Cursor) -> FileInfo:
    """Hop from block to block. The structure is checked, but not the text."""
    frames = text_bytes = 0
    codings: Counter[int] = Counter()
    tables: dict[TableInfo, None] = {}
    previous = None
    while not frames or not cursor.at_end():
        header, progress = read_header(cursor), Progress()
        if header != previous:
            tables.update(dict.fromkeys(_tables(header)))
        while block := read_block(cursor, header, progress, hop=True):
            progress = progress.after(block)
            codings[block.coding] += 1
        frames, text_bytes, previous = frames + 1, text_bytes + progress.size, header
    blocks, stored = codings.total(), codings[Coding.STORED]
    return FileInfo("rhc", FORMAT_VERSION, cursor.position, text_bytes, frames, blocks, stored, tuple(tables))


def _tables(header: Header) -> Iterator[TableInfo]:
    if header.embedded:
        yield _contents(embedded_table(header.embedded))
    if header.named:
        yield TableInfo(header.named, builtin_name(header.named), embedded=False)


def _contents(table: Table) -> TableInfo:
    codes = tuple(
        CodeInfo(len(table._contents.code(number, keep=False).symbols), scenarios)
        for number, scenarios in enumerate(table.groups)
    )
    index = "bst" if table._contents.index else None
    size = len(table.to_bytes())
    return TableInfo(table.hash, builtin_name(table.hash), True, size, table.alphabet, index, codes)


def show(info: FileInfo, console: Console) -> None:
    kind = "compressed text" if info.kind == "rhc" else "table"
    _field(console, "holds", f"{kind}, format version {info.version}")
    if info.text_bytes is not None:
        share = f" ({info.file_bytes / info.text_bytes:.1%} of the text)" if info.text_bytes else ""
        _field(console, "size", f"{info.file_bytes:,} bytes{share}")
        _field(console, "text", f"{info.text_bytes:,} bytes")
        _field(console, "frames", f"{info.frames:,}")
        _field(console, "blocks", f"{info.blocks:,} ({info.stored_blocks:,} stored uncompressed)")
    for table in info.tables[:_LISTED_TABLES]:
        _show_table(table, console, in_frame=info.kind == "rhc")
    if len(info.tables) > _LISTED_TABLES:
        console.print(f"--json lists all {len(info.tables):,} tables.")


def _show_table(table: TableInfo, console: Console, *, in_frame: bool) -> None:
    facts = [table.hash]
    if table.builtin:
        facts.append(f"builtin:{table.builtin}")
    if table.embedded:
        facts.append(f"{table.bytes:,} bytes{' in the header' if in_frame else ''}")
    elif not table.builtin:
        facts.append("not in the file: decoding needs --table")
    _field(console, "table", ", ".join(facts))
    if table.codes is None:
        return
    _field(console, "alphabet", f"{table.alphabet}{', with a BST index' if table.index else ''}")
    listing = make_table("code", "symbols")
    listing.add_column("scenarios", overflow="fold")
    for number, code in enumerate(table.codes):
        names = printable(", ".join(code.scenarios), console.encoding)
        listing.add_row(str(number or "base"), f"{code.symbols:,}", names)
    console.print()
    console.print(listing)
    if in_frame:
        console.print()


def _field(console: Console, name: str, value: str) -> None:
    console.print(f"{name:<10}{value}", soft_wrap=True)
