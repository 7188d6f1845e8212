"""Totals and subtotals. A line is a row or a column of figures.

A line is a total only if its sum matches, and its label means "total" or is unlike the other labels.
Under "a,5" and "b,3", both "Total,8" and "Kaikki,8" are totals. "c,8" is data, but gets a warning.
"""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import accumulate, takewhile

from robustcode.inputs.csv.cells import Number

Line = Sequence[float]

_TOTAL_WORD = re.compile(
    r"(?i)\b((grand|sub)?tota(l[eis]?|al|lt|ux)|(zwischen|gesamt)?summ?[ae]?|somm?[ae]|all(es?)?|overall"
    r"|(ins)?gesamt(ergebnis)?|ergebnis|yhteensä|razem|celkem|összesen|toplam|jumlah|tổng|average|mean|[ck]umul\w+"
    r"|итого?|всего|сумма|разом|σ[ύυ]νολο|(ال)?مجموع)\b|[合总總小][计計]|[합총소]계|कुल|รวม|^[σ∑计計계]$"
)
# These are data among labels of any form, as "th" and "space" are among letters.
_SYMBOL = re.compile(r"(?s).|(?ai:[a-z]{2,3}|[a-z]{2}[-_]\w+|\d+|\\.|\W?(space|newline|comma|tab|eof)\W?)")
_TOLERANCE = 0.02  # a line called "total" may include a few lines that were cut off
_EXACT = 1e-9
_ROUNDING = 0.05  # whole per cents may miss 100 by this much
_LEAST_SUBTOTAL = 100  # smaller figures often match their neighbours by chance
_SMALL_SHEET = 200  # lines; in a larger one only the largest line can get a warning


def says_total(label: str) -> bool:
    return bool(_TOTAL_WORD.search(label))


def find_totals(
    figures: Iterable[Sequence[Number]], labels: Sequence[str], short: int
) -> tuple[set[int], set[int]]:
    """The totals, and the lines that may be totals. A label longer than `short` is a word."""
    lines = {index: list(map(float, line)) for index, line in enumerate(figures) if any(line)}
    named = {index for index in lines if says_total(labels[index])}
    headings = {i for i in named if len(labels[i]) > 1}  # "Σ" is also a letter
    forms: dict[tuple[bool, ...], set[int]] = {}
    for index in lines:
        label = labels[index]
        form = not label, len(label) > short, label == label.lower(), label == label.upper()
        forms.setdefault(form, set()).add(index)
    symbols = {index for index in lines if index not in named and _SYMBOL.fullmatch(labels[index])}
    kept = set(lines)

    def are_totals(guess: set[int], unlike: bool) -> bool:
        parts = sorted(kept - guess)
        rest = [lines[index] for index in parts]
        return _is_sum([lines[index] for index in guess], rest, guess <= named) or all(
            _is_sum([lines[index]], rest, index in named)
            or (index in headings and _is_average(lines[index], rest))
            or (unlike and _is_subtotal(lines[index], rest, sum(part < index for part in parts)))
            or any(_is_running_total(lines[index], part) for part in rest)
            for index in guess
        )

    while len(kept) > 1:
        largest = {max(sorted(kept), key=lambda index: sum(lines[index]))}
        # A label is unlike the others only if no data has its form, so each form stays or goes as a whole.
        groups = [group & kept for group in forms.values() if group.isdisjoint(symbols)]
        groups = sorted((group for group in groups if 2 * len(group - named) <= len(kept)), key=len)
        for guess in (named & largest, *groups, named & kept, *(group | named & kept for group in groups)):
            if set() < guess < kept and are_totals(guess, guess in groups):
                kept -= guess
                break
        else:
            break

    def is_suspect(index: int, is_largest: bool) -> bool:
        line, place = lines[index], order.index(index)
        rest = [lines[other] for other in order if other != index]
        return (
            (index in headings and (is_largest or not labels[index].islower()))  # "all" is also a plain word
            or (is_largest and _is_sum([line], rest, False))
            or _is_subtotal(line, rest, place)
            or (place > 0 and _is_running_total(line, rest[place - 1]))
        )

    order = sorted(kept)
    checked = [] if len(kept) < 2 else order if len(kept) <= _SMALL_SHEET else largest
    return set(lines) - kept, {index for index in checked if is_suspect(index, index in largest)}


def _is_sum(totals: Sequence[Line], parts: Sequence[Line], named: bool) -> bool:
    claimed, actual = (list(map(math.fsum, zip(*lines, strict=True))) for lines in (totals, parts))
    # People leave some cells of a total empty.
    pairs = [(total, part) for total, part in zip(claimed, actual, strict=False) if total or not named]
    # Each level counts every part once more: subtotals and a grand total make two levels.
    levels = round(sum(claimed) / (sum(part for _, part in pairs) or math.inf))
    # A copy is not a sum, unless it is called one.
    is_copy = len(parts) * levels <= len(totals) and not (named and len(parts) == 1 < len(claimed))
    if is_copy or not 1 <= levels <= len(totals):
        return False
    shares = len(totals) == 1 and all(total in (1, 100) for total in claimed)
    tolerance = _ROUNDING if shares else _TOLERANCE if named else _EXACT
    return all(math.isclose(total, levels * part, rel_tol=tolerance) for total, part in pairs)


def _is_subtotal(line: Line, parts: Sequence[Line], place: int) -> bool:
    """Whether a line is the sum of two or more parts just before its place, or just after it."""
    size = sum(line)
    for run in (parts[:place][::-1], parts[place:]) if len(line) > 1 and size >= _LEAST_SUBTOTAL else ():
        too_small = takewhile(lambda so_far: so_far < size * (1 - _EXACT), accumulate(map(sum, run)))
        if _is_sum([line], run[: len(list(too_small)) + 1], False):
            return True
    return False


def _is_running_total(line: Line, part: Line) -> bool:
    """Whether a line is the cumulative sum of another, in counts or in per cents."""
    pairs = zip(line, accumulate(part), strict=True)
    scale = line[-1] / sum(part)
    return len(set(part)) > 4 and all(math.isclose(a, scale * b, rel_tol=_TOLERANCE) for a, b in pairs)


def _is_average(line: Line, parts: Sequence[Line]) -> bool:
    """The margins of pandas are means by default, and pooled shares in a normalized crosstab."""
    if len(parts) < 2 or len(line) < 2 or line in parts:  # rare words all have the same counts
        return False
    crossing = list(zip(line, zip(*parts, strict=True), strict=True))
    if all(math.isclose(sum(part), sum(line), rel_tol=_TOLERANCE) for part in parts):
        return all(min(cells) <= figure <= max(cells) for figure, cells in crossing)
    # A mean may leave out empty cells. Where two margins cross, it is not a mean of means.
    return all(
        any(math.isclose(mean * n, sum(each), rel_tol=_TOLERANCE) for n in (len(each), sum(map(bool, each))))
        for mean, each in crossing[: max(2, len(line) - 1)]
    )
