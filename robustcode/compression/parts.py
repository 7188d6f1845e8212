"""Parts of a table: tables with only some of its symbols, each with the length that it has there.

A part is an ordinary table whose Kraft sum is below 1. It has no names, index, id or primer.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from robustcode.codec.rht.case import utf8
from robustcode.codec.rht.code import Code, write_code
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.opening import Opening, write_openings
from robustcode.codec.rht.router import write_router
from robustcode.codec.rht.sections import Kind, unpacked_section, write_sections
from robustcode.codec.table import Table, coder_of, contents_of

_BASE = 0
_PAYING_USES = 16  # under the model, a token that is used less often saves less than its place costs

Lengths = Mapping[bytes, int]  # of the codewords of one code


class Usage(NamedTuple):
    """What some texts use of a table."""

    symbols: list[tuple[int, bytes, int, int]]  # a code, its symbol, the codeword's length, and a count
    openings: list[Opening]


def usage_of(table: Table, texts: Iterable[bytes | memoryview], *, are_lines: bool = False) -> Usage:
    symbols, is_used = coder_of(table).usage(texts, are_lines)
    openings = contents_of(table).openings
    return Usage(symbols, [opening for number, opening in enumerate(openings) if is_used[number]])


def used_part(table: Table, usage: Usage) -> Table:
    """Under it, those texts have the same size as under the whole table."""
    codes: dict[int, dict[bytes, int]] = {_BASE: {}} | {opening.code: {} for opening in usage.openings}
    for code, symbol, length, _ in usage.symbols:
        codes[code][symbol] = length
    return _part(table, table.alphabet, codes, usage.openings)


def parts_for_model(table: Table, usage: Usage, text: memoryview) -> list[Table]:
    """The text's characters, and perhaps also the same with its common tokens. Either may do better.

    Each has one code, since what the model learns under one code is lost under another.
    """
    uses = Counter[int]()
    for code, _, _, count in usage.symbols:
        uses[code] += count
    main = max(sorted(uses), key=uses.__getitem__, default=_BASE)
    characters = characters_of(text)
    common = {
        symbol: length
        for code, symbol, length, count in usage.symbols
        if code == main and count >= _PAYING_USES
    }
    parts = [part_of_characters(table, characters)]
    if common.keys() - characters:
        parts.append(_part(table, "tokens", {main: _lengths(table, main, characters) | common}))
    return parts


def part_of_characters(table: Table, characters: Iterable[bytes]) -> Table:
    alphabet = "bytes" if table.alphabet == "bytes" else "chars"
    return _part(table, alphabet, {_BASE: _lengths(table, _BASE, characters)})


def characters_of(text: bytes | memoryview) -> set[bytes]:
    """Each with its bytes too, which are the symbols of a table of bytes."""
    found = {utf8(each) for each in set(str(text, "utf-8", "surrogateescape"))}
    return found | {bytes([byte]) for byte in set(b"".join(found))}


def _lengths(table: Table, number: int, wanted: Iterable[bytes]) -> dict[bytes, int]:
    """Of those symbols that the code has."""
    code = contents_of(table).code(number)
    places = ((symbol, bisect_left(code.symbols, symbol)) for symbol in wanted)
    return {symbol: code.lengths[at] for symbol, at in places if code.symbols[at : at + 1] == (symbol,)}


def _part(table: Table, alphabet: str, codes: Mapping[int, Lengths], used: Sequence[Opening] = ()) -> Table:
    """Its codes are numbered anew. With several it has a router, which only its encoder needs."""
    whole, numbers = contents_of(table), sorted(codes)
    sections = []
    for number in numbers:
        escape, switch = whole.sections(Kind.CODE)[number].content()[:2]
        symbols = tuple(sorted(codes[number]))
        code = Code(symbols, bytes(map(codes[number].__getitem__, symbols)), escape, switch)
        sections.append((Kind.CODE, write_code(code)))

    kept = {*used, *(whole.openings_by_code[number][0] for number in numbers)}
    openings = [replace(each, code=numbers.index(each.code)) for each in whole.openings if each in kept]
    sections.append((Kind.OPENINGS, write_openings(openings)))
    if len(numbers) > 1 and whole.router:
        sections.append((Kind.ROUTER, write_router(whole.router.among(numbers))))
    sections.append((Kind.LABELS, alphabet.encode() + b"\n" * len(numbers)))
    return Table(Contents(write_sections([unpacked_section(kind, content) for kind, content in sections])))
