"""What a table holds, unpacked section by section as it is asked for."""

import struct
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

from xxhash import xxh3_64_hexdigest

from robustcode.codec import _kernel
from robustcode.codec.limits import MAX_CODES, MAX_LABELS_BYTES, MAX_TABLE_SYMBOLS
from robustcode.codec.rht.code import Code, read_code, write_code
from robustcode.codec.rht.opening import Opening, read_openings, write_openings
from robustcode.codec.rht.router import Router, read_router, write_router
from robustcode.codec.rht.sections import (
    Kind,
    Section,
    make_section,
    read_sections,
    version_of,
    write_sections,
)
from robustcode.errors import LimitError, TableError, TruncatedError

T = TypeVar("T")

ALPHABETS = ("chars", "bytes", "tokens")
# These sections fix what every message means. Nothing else enters the hash.
_MEANING = (Kind.CODE, Kind.OPENINGS, Kind.ID, Kind.PRIMER)


class Labels(NamedTuple):
    alphabet: str
    scenarios: tuple[tuple[str, ...], ...]  # the names that each code was trained for


def write_contents(
    codes: Sequence[Code],
    openings: Sequence[Opening],
    labels: Labels,
    router: Router | None = None,
    index: Sequence[int] = (),
) -> bytes:
    contents = [(Kind.CODE, write_code(code)) for code in codes]
    contents.append((Kind.OPENINGS, write_openings(openings)))
    if router:
        contents.append((Kind.ROUTER, write_router(router)))
    if index:
        contents.append((Kind.INDEX, struct.pack(f"<{len(index)}I", *index)))
    lines = [labels.alphabet, *("\t".join(names) for names in labels.scenarios)]
    contents.append((Kind.LABELS, "\n".join(lines).encode()))
    return write_sections([make_section(kind, content) for kind, content in contents])


class Contents:
    def __init__(self, data: bytes | memoryview, quick_copy: memoryview | None = None) -> None:
        """A `quick_copy` is the same table, packed in a way that unpacks faster."""
        self.data, self._quick_copy = data, quick_copy
        self._all_sections = sections = read_sections(data)  # the codes come first
        self.version = version_of(sections)
        kinds = [section.kind for section in sections]
        self.code_count = kinds.count(Kind.CODE)
        self._sections = {section.kind: section for section in sections[self.code_count :]}
        if not (
            self.code_count
            and kinds == sorted([Kind.CODE] * self.code_count + list(self._sections))
            and {Kind.OPENINGS, Kind.LABELS} <= self._sections.keys() <= set(Kind)
        ):
            raise TableError("invalid table: a section is missing, unknown, repeated or out of order")
        if self.code_count > MAX_CODES:
            raise LimitError(f"the table has {self.code_count} codes; the limit is {MAX_CODES}")
        if self._sections[Kind.LABELS].size > MAX_LABELS_BYTES:
            raise LimitError(f"the table's names are longer than the limit of {MAX_LABELS_BYTES:,} bytes")
        meaning = (section for section in sections if section.kind in _MEANING)
        self.hash = xxh3_64_hexdigest(b"".join(s.digest.to_bytes(8, "little") for s in meaning))
        self.id = _read(self._sections[Kind.ID], _read_id) if Kind.ID in self._sections else None
        self.has_primer = Kind.PRIMER in self._sections
        if self.has_primer and not self._sections[Kind.PRIMER].size:
            raise TableError("invalid table: its primer is empty")
        self._codes: dict[int, Code] = {}

    def check(self) -> None:
        """Unpack everything now, so that a bad table is refused before anything relies on it.

        The kernel is quick to accept a code. One that it refuses is read here, so that the error says why.
        The codes' sections stay unpacked, since to unpack them again for a coder would be slow.
        """
        total = 0
        for number, section in enumerate(self.sections(Kind.CODE)):
            content = section.content()
            self._all_sections[number] = section._replace(body=content)
            total += _kernel.count_symbols(content, self.code_count > 1) or len(self.code(number).symbols)
            if total > MAX_TABLE_SYMBOLS:
                raise LimitError(f"the table has too many symbols; the limit is {MAX_TABLE_SYMBOLS:,}")
        _ = self.openings, self.router, self.index, self.labels, self.content(Kind.PRIMER)

    def sections(self, kind: Kind) -> list[Section]:
        return [section for section in self._all_sections if section.kind == kind]

    def quickest_sections(self) -> Sequence[Section]:
        """All of them, in order, for a reader that wants only their contents."""
        return read_sections(self._quick_copy) if self._quick_copy else self._all_sections

    def content(self, kind: Kind) -> bytes:
        """Of a section that is not a code. It is empty if the table lacks that section."""
        return self._sections[kind].content() if kind in self._sections else b""

    def with_section(self, kind: Kind, content: bytes | None, *, quick: bool = False) -> "Contents":
        """The same table with this router, id or primer, or with none. `quick` packs it less well."""
        sections = [section for section in read_sections(self.data) if section.kind != kind]
        if content is not None:
            sections.append(make_section(kind, content, quick=quick))
        return Contents(write_sections(sorted(sections, key=lambda section: section.kind)))

    def code(self, number: int, *, keep: bool = True) -> Code:
        """The base code is number 0. To `keep` every code of a large table takes much memory."""
        code = self._codes.get(number) or _read(self._all_sections[number], read_code)
        if self.code_count > 1 and not code.switch:
            raise TableError("invalid table: one of its several codes has no switch")
        if keep:
            self._codes[number] = code
        return code

    @cached_property
    def openings(self) -> tuple[Opening, ...]:
        return _read(self._sections[Kind.OPENINGS], lambda content: read_openings(content, self.code_count))

    @cached_property
    def openings_by_code(self) -> list[list[Opening]]:
        """Each code's openings. The first is its plain one."""
        grouped: list[list[Opening]] = [[] for _ in range(self.code_count)]
        for opening in self.openings:
            grouped[opening.code].append(opening)
        return grouped

    @cached_property
    def router(self) -> Router | None:
        section = self._sections.get(Kind.ROUTER)
        return section and _read(section, lambda content: read_router(content, self.code_count))

    def codes_for(self, names: Collection[str]) -> set[int]:
        """The base code, and every code that serves one of these scenarios."""
        known = sorted({name for served in self.labels.scenarios for name in served})
        for name in names:
            if name not in known:
                from difflib import get_close_matches

                close = " or ".join(get_close_matches(name.lower(), known))
                hint = f"did you mean {close}?" if close else "`robustcode info` lists those it has"
                raise ValueError(f"the table has no language {name!r}; {hint}")
        return {0} | {code for code, served in enumerate(self.labels.scenarios) if set(served) & set(names)}

    def restricted(self, names: Collection[str]) -> "Contents":
        """The same table, with a router that names only the codes of these scenarios."""
        codes = self.codes_for(names)
        if not self.router:  # then only the base code is ever written
            return self
        if lacking := codes & self.left_out:
            name = self.labels.scenarios[min(lacking)][0]
            raise ValueError(f"the table no longer writes {name!r}; start from the whole table")
        return self.with_section(Kind.ROUTER, write_router(self.router.restricted(codes)), quick=True)

    @cached_property
    def left_out(self) -> frozenset[int]:
        """The codes that `restricted` has taken from the router."""
        router = self.router
        return frozenset(code for code in range(1, self.code_count) if router and router.shuns(code))

    @cached_property
    def symbols(self) -> list[bytes]:
        """The symbols of all the codes, in order: the keys of the index."""
        return sorted({symbol for number in range(self.code_count) for symbol in self.code(number).symbols})

    @cached_property
    def index(self) -> tuple[int, ...]:
        """Each symbol's level in a binary search tree; empty if the table has none."""
        if Kind.INDEX not in self._sections:
            return ()
        content = self._sections[Kind.INDEX].content()
        if len(content) != 4 * len(self.symbols):
            raise TableError("invalid table: its index has not one level for each symbol")
        levels = struct.unpack(f"<{len(self.symbols)}I", content)
        _check_levels(levels)
        return levels

    @cached_property
    def labels(self) -> Labels:
        try:
            alphabet, *lines = self._sections[Kind.LABELS].content().decode().split("\n")
        except UnicodeDecodeError:
            raise TableError("invalid table: its labels are not UTF-8") from None
        if alphabet not in ALPHABETS or len(lines) != self.code_count:
            raise TableError("invalid table: its labels do not match its codes")
        return Labels(alphabet, tuple(tuple(line.split("\t")) if line else () for line in lines))


def _read(section: Section, reader: Callable[[bytes], T]) -> T:
    try:
        return reader(section.content())
    except TruncatedError:
        # The file is whole, and more bytes would not help.
        raise TableError("invalid table: a section ends in the middle of a field") from None


def _read_id(content: bytes) -> int:
    if len(content) != 1:
        raise TableError("invalid table: its id is not one byte")
    return content[0]


def _check_levels(levels: Sequence[int]) -> None:
    """Between two keys on one level there must be a key nearer to the root."""
    spine = [0]
    for level in levels:
        while spine[-1] > level:
            spine.pop()
        if spine[-1] == level:
            raise TableError("invalid table: its index is not a search tree")
        spine.append(level)
