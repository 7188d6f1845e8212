"""What a `.rhc` or a `.rht` holds, as plain data. `cli/views/info.py` prints it."""

import io
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from robustcode.canonical import canonical_codewords
from robustcode.codec.frames import gaps
from robustcode.codec.frames.block import Coding
from robustcode.codec.frames.codings import CODINGS
from robustcode.codec.frames.fields import Header
from robustcode.codec.frames.hops import hops
from robustcode.codec.frames.index import Count, read_trailer
from robustcode.codec.frames.reader import FrameReader, embedded_table
from robustcode.codec.limits import MAX_TABLE_BYTES
from robustcode.codec.rht import sections
from robustcode.codec.rht.code import Code
from robustcode.codec.table import Table, contents_of
from robustcode.codec.tables import builtin_name
from robustcode.errors import warn
from robustcode.files.cursor import FileCursor

# Their blocks are counted apart. The rest are under the tables that are listed.
_COUNTED = list(dict.fromkeys(c.name for c in CODINGS if c.kind != "table" or not c.table))
_INDEX_VERSION = 3  # the first version of the frame that can have an index of lines


@dataclass(frozen=True)
class CodeInfo:
    symbols: int
    scenarios: tuple[str, ...]
    code: Code | None  # only if the codewords were asked for
    left_out: bool  # by `Table.only`

    def to_dict(self) -> dict[str, Any]:
        found: dict[str, Any] = {"symbols": self.symbols, "scenarios": self.scenarios}
        if not self.code:
            return found
        found |= {"codewords": [], "escape": None, "switch": None}
        for codeword, meaning in codewords(self.code):
            if isinstance(meaning, str):
                found[meaning] = codeword
            else:
                shown = meaning.decode(errors="backslashreplace")
                found["codewords"].append({"symbol": shown, "hex": meaning.hex(), "codeword": codeword})
        return found


@dataclass(frozen=True)
class TableInfo:
    """Of a table that a frame only names, nothing but the hash is in the file."""

    hash: str
    builtin: str | None  # its name, if it comes with robustcode
    embedded: bool
    bytes: int | None = None
    alphabet: str | None = None
    index: str | None = None
    id: int | None = None
    primed: bool | None = None
    codes: tuple[CodeInfo, ...] | None = None

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"codes": [code.to_dict() for code in self.codes] if self.codes else None}


@dataclass(frozen=True)
class FileInfo:
    kind: str  # "rhc" or "rht"
    version: int  # the highest, where frames are joined
    file_bytes: int
    text_bytes: int | None = None
    frames: int | None = None
    blocks: int | None = None
    tables: tuple[TableInfo, ...] = ()
    blocks_by_coding: Mapping[str, int] = field(default_factory=dict)  # by its name
    text_by_coding: Mapping[Coding, int] = field(default_factory=dict)
    lines: int | None = None  # if all the text has an index of them

    def to_dict(self) -> dict[str, Any]:
        """What --json prints."""
        return {
            "kind": self.kind,
            "version": self.version,
            "file_bytes": self.file_bytes,
            "text_bytes": self.text_bytes,
            "frames": self.frames,
            "blocks": self.blocks,
            "lines": self.lines,
            **{f"{name}_blocks": self.blocks_by_coding.get(name) for name in reversed(_COUNTED)},
            "tables": [table.to_dict() for table in self.tables],
        }


def describe(file: io.BufferedReader, *, with_codes: bool = False) -> FileInfo:
    """Tell a table from frames by the first bytes, whatever the file is called."""
    if file.peek(len(sections.MAGIC)).startswith(sections.MAGIC):
        return describe_table(Table.from_bytes(file.read(MAX_TABLE_BYTES + 1)), with_codes=with_codes)
    return _describe_frames(FileCursor(file), with_codes)


def describe_table(table: Table, *, with_codes: bool = False) -> FileInfo:
    return FileInfo(
        "rht", contents_of(table).version, len(table.to_bytes()), tables=(_table_info(table, with_codes),)
    )


def codewords(code: Code) -> list[tuple[str, bytes | str]]:
    """Each codeword in 0s and 1s, shortest first, with its symbol or with "escape" or "switch"."""
    meanings: tuple[bytes | str, ...] = (*code.symbols, "escape", "switch")  # a lone code has no switch
    return sorted(zip(canonical_codewords(code.all_lengths), meanings, strict=False))


def _describe_frames(cursor: FileCursor, with_codes: bool) -> FileInfo:
    """Hop from block to block. The structure is checked, but not the text."""
    reader = FrameReader()
    version = 0
    blocks: Counter[Coding] = Counter()
    text: Counter[Coding] = Counter()
    tables: dict[TableInfo, None] = {}  # a set that keeps its order
    last_tables = None
    count = Count()
    for _, _, header, block in hops(reader, cursor):
        if block:
            blocks[block.coding] += 1
            text[block.coding] += block.size
            if block.coding.trailer:
                count = count.then(read_trailer(block.payload))
        elif header and header[:3] != last_tables:  # a frame has begun with other tables, or changed them
            tables.update(dict.fromkeys(_tables(header, with_codes)))
            version = max(version, header.version)
            last_tables = header[:3]

    if note := gaps.describe(reader.all_gaps()):
        warn(note)
    indexed = version >= _INDEX_VERSION and all(coding.trailer for coding in blocks)
    return FileInfo(
        kind="rhc",
        version=version,
        file_bytes=cursor.position,
        text_bytes=text.total(),
        frames=reader.frames,
        blocks=blocks.total(),
        tables=tuple(tables),
        blocks_by_coding={name: sum(blocks[c] for c in blocks if c.name == name) for name in _COUNTED},
        text_by_coding=text,
        lines=count.lines if indexed else None,
    )


def _tables(header: Header, with_codes: bool) -> Iterator[TableInfo]:
    if header.embedded:
        yield _table_info(embedded_table(header.embedded), with_codes)
    if header.named:
        yield TableInfo(header.named, builtin_name(header.named), embedded=False)


def _table_info(table: Table, with_codes: bool) -> TableInfo:
    codes = []
    for number, scenarios in enumerate(table.groups):
        code = contents_of(table).code(number, keep=False)
        left_out = number in contents_of(table).left_out
        codes.append(CodeInfo(len(code.symbols), scenarios, code if with_codes else None, left_out))
    return TableInfo(
        hash=table.hash,
        builtin=builtin_name(table.hash),
        embedded=True,
        bytes=len(table.to_bytes()),
        alphabet=table.alphabet,
        index="bst" if contents_of(table).index else None,
        id=table.id,
        primed=contents_of(table).has_primer,
        codes=tuple(codes),
    )
