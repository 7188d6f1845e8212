"""The numbers in a sheet. 1,270 is about one or about a thousand; if nothing shows which, it is refused."""

import re
from collections.abc import Iterable
from fractions import Fraction

from robustcode.errors import InputError

Number = int | Fraction

_ZEROS = ("", "-", "–", "—")  # the accounting format of spreadsheets shows 0 as a dash
_SPACERS = " '’_\u00a0\u2009\u202f"  # these only ever group digits
# Few digits, so that any sum or ratio of figures still fits a float.
_NUMBER = {
    mark: re.compile(
        rf"\+?(?=[{mark}]?\d)"
        rf"(?P<whole>\d{{0,40}}|[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}}){{0,9}}[{group}]\d{{3}}(?!\s*%))"
        rf"(?:[{mark}](?P<part>\d{{0,40}}))?(?:[eE](?P<power>[-+]?0?\d{{1,2}}))?\s*(?P<percent>%?)"
    )
    for mark, group in ((".", "," + _SPACERS), (",", "." + _SPACERS))
}
_FIGURE = re.compile(r"(?i)\s*([-−+]?[.,]?\d|#\w.*[!?A]$|(n/?a|nan|null|-?inf)\s*$)")


def is_figure(cell: str) -> bool:
    """Whether a cell is meant as a number, even a wrong or missing one such as 1O, -2, #REF! or NA."""
    return bool(_FIGURE.match(cell))


def readings(cell: str) -> dict[str, Number]:
    """What a cell is worth under each decimal mark that makes it a number."""
    values: dict[str, Number] = {}
    for mark, pattern in _NUMBER.items():
        if match := pattern.fullmatch("0" if cell in _ZEROS else cell):
            part = match["part"] or ""
            digits = int(re.sub(r"\D", "", match["whole"]) + part)
            power = int(match["power"] or 0) - len(part) - (2 if match["percent"] else 0)
            values[mark] = digits * 10**power if power >= 0 else Fraction(digits, 10**-power)
    return values


def decimal_mark(cells: Iterable[str], delimiter: str) -> str | None:
    """The decimal mark of a sheet, if its figures leave no doubt."""
    numbers = {cell for cell in cells if any(readings(cell).values())}
    # A number with one reading, such as 0,5 or 1,234,567, shows the mark.
    shown = {mark for values in map(readings, numbers) if len(values) == 1 for mark in values}
    if shown:
        return shown.pop() if len(shown) == 1 else None
    usual, separator = (",", ".") if delimiter == ";" else (".", ",")
    if all(usual in cell for cell in numbers) or all(separator in cell for cell in numbers):
        return usual  # both readings give the same proportions
    # Beside counts such as 855, the thousands separator that goes with the delimiter is one.
    has_hundreds = any(cell.isdecimal() and len(cell) == 3 for cell in numbers)
    return usual if has_hundreds and not any(usual in cell for cell in numbers) else None


def read_figure(cell: str, mark: str | None, place: str) -> Number:
    values = readings(cell)
    if not values:
        raise InputError(f"{place}: {cell!r} is not a count or a share; write one, or 0 if there is none")
    if mark is None and len(set(values.values())) > 1:
        raise InputError(
            f"{place}: {cell!r} may have a decimal mark or a thousands separator; "
            f"write {max(values.values())} for thousands, or {cell}0 for a decimal"
        )
    return values[mark] if mark in values else next(iter(values.values()))
