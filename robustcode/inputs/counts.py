"""Scenarios that come as figures: checking their symbols, and making their figures whole numbers."""

import math
import numbers
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from robustcode.codec.limits import MAX_SYMBOL_BYTES
from robustcode.errors import InputError
from robustcode.inputs.csv.figures import Number
from robustcode.inputs.sources import Column
from robustcode.inputs.text import Notes

# Within these bounds, any sum or ratio of figures still fits a float.
_SMALLEST_FIGURE, _LARGEST_FIGURE = Fraction(1, 10**100), 10**100
# What people write in a list of single characters for the ones that are awkward in a CSV.
_CHARACTER_NAMES = {
    "space": " ",
    "newline": "\n",
    "\\n": "\n",
    "\\r": "\r",
    "tab": "\t",
    "\\t": "\t",
    "comma": ",",
}


def resolve_names(column: Column, notes: Notes) -> dict[str, Number]:
    """Among single characters, "space" and its like are names. Among words they are words."""
    notes.update(dict.fromkeys(column.notes))
    names = {key: _CHARACTER_NAMES.get(key.strip("<>[]()").lower()) for key in column.figures if len(key) > 1}
    if not all(names.values()):
        example = next(key for key, character in names.items() if not character)
        notes[f"keys of several characters, such as {example!r}, are each one symbol"] = None
        return column.figures
    figures: dict[str, Number] = {}
    for key, figure in column.figures.items():
        character = names.get(key) or key
        if character in figures:
            raise InputError(f"{column.path}: {character!r} has two rows, one of them under its name")
        if character != key:
            notes[f"{key} read as {character!r}"] = None
        figures[character] = figure
    return figures


def checked_symbols(label: str, mapping: Mapping[Any, Any], binary: bool) -> Iterator[tuple[bytes, Number]]:
    """Check a mapping of figures. For a code over bytes, each byte of a symbol gets the symbol's figure."""
    for key, value in mapping.items():
        if not isinstance(key, str | bytes):
            raise TypeError(f"{label}: a symbol is str or bytes, not {key!r}")
        try:
            symbol = key.encode() if isinstance(key, str) else key
        except UnicodeEncodeError:
            raise InputError(f"{label}: the symbol {key!r} holds a lone surrogate, not text") from None
        if not 1 <= len(symbol) <= MAX_SYMBOL_BYTES:
            raise InputError(
                f"{label}: the symbol {key!r} has {len(symbol)} bytes, not 1 to {MAX_SYMBOL_BYTES}"
            )
        if figure := _exact(value, f"{label}: the count of {key!r}"):
            parts = [bytes([byte]) for byte in symbol] if binary else [symbol]
            for part in parts:
                yield part, figure


def _exact(value: object, what: str) -> Number:
    if not isinstance(value, numbers.Real | Decimal):
        raise TypeError(f"{what} must be a number, not {value!r}")
    try:
        # By way of its digits, the float 0.1 is a tenth, as it would be in a CSV.
        figure: Number = int(value) if isinstance(value, numbers.Integral) else Fraction(str(value))
    except ValueError:
        raise InputError(f"{what} is {value}, not a finite number") from None
    if figure and not _SMALLEST_FIGURE <= figure <= _LARGEST_FIGURE:
        cause = "negative" if figure < 0 else "outside the range from 1e-100 to 1e100"
        raise InputError(f"{what} is {cause}")
    return figure


def whole_numbers(figures: Mapping[bytes, Number]) -> dict[bytes, int]:
    """Counts as they are, and shares as the smallest whole numbers in the same proportions."""
    scale: Number = math.lcm(*(figure.denominator for figure in figures.values()))
    if scale > 1:
        scale = Fraction(scale, math.gcd(*(int(figure * scale) for figure in figures.values())))
    return {symbol: int(figures[symbol] * scale) for symbol in sorted(figures)}


def plain_size(counts: Mapping[bytes, int]) -> int:
    """The bytes that the symbols take uncoded."""
    return sum(len(symbol) * times for symbol, times in counts.items())
