"""Totals. A line is a row or a column of figures.

A line is skipped only if its label means "total" and it is the sum of the others. If it has only one of
these signs, and stands where a total would, it is in doubt.
"""

import math
import re
from collections.abc import Sequence
from itertools import accumulate
from statistics import mode

from robustcode.inputs.csv.figures import Number

Line = Sequence[Number]

_TOTAL = re.compile(
    r"(?i)|[σ∑]|(.+ )?((sub)?tota(l[eis]?|al|lt)|summ?[ae]?|somm?[ae]|all|overall|average|mean"
    r"|(ins)?gesamt(summe|ergebnis)?|yhteensä|razem|celkem|összesen|toplam|итого?|всего|(ال)?مجموع"
    r"|[合总總][计計]|[합총]계)( .*|:)?"
)
# These labels are always data: characters, their names, and pairs such as th.
_SYMBOL = re.compile(r"(?s).?|[a-z]{2}|\\.|[Uu]\+.*|(?i:\W?(space|newline|comma|tab)\W?)")
_ROUNDING = 0.02
_MOST_SUBTOTALS = 10


def find_total(labels: Sequence[str], lines: Sequence[Line]) -> int | None:
    index = _sum_of_others(lines)
    return index if index is not None and _TOTAL.fullmatch(labels[index]) else None


def find_doubt(labels: Sequence[str], lines: Sequence[Line]) -> int | None:
    """A line that may be a total or data."""
    words = [index for index, label in enumerate(labels) if not _SYMBOL.fullmatch(label)]
    # Some labels stand out, as "Vowels" does among letters.
    forms = ["character" if len(label) == 1 else label.islower() for label in labels]
    usual = mode(forms)
    odd = [index for index in words if forms[index] != usual]
    odd = odd if len(odd) <= _MOST_SUBTOTALS else []
    sizes = list(map(sum, lines))
    whole = _sum_of_others(lines) if len(lines) > 2 else None
    all_say_total = all(map(_TOTAL.fullmatch, labels))  # as "Sum of en" and "Sum of fi" in a pivot table
    for index in words:
        is_set_apart = index in odd or 0 < index == len(lines) - 1
        if is_set_apart and _TOTAL.fullmatch(labels[index]) and not all_say_total:
            return index
        # In one column, a sum can well be chance, as in 50, 25, 25.
        if index == whole and (is_set_apart or len(lines[index]) > 1):
            return index
        runs = (sizes[index + 1 :], sizes[:index][::-1]) if index in odd else ()
        if any(sizes[index] in list(accumulate(filter(None, run)))[1:] for run in runs):
            return index
    return None


def _sum_of_others(lines: Sequence[Line]) -> int | None:
    """The line that is the sum of all others, apart from rounding and from cells that were left empty."""
    largest = max(reversed(range(len(lines))), key=lambda index: tuple(lines[index]))
    sums = map(sum, zip(*lines, strict=True))
    pairs = [(cell, whole - cell) for cell, whole in zip(lines[largest], sums, strict=True) if cell]
    return largest if pairs and all(math.isclose(*pair, rel_tol=_ROUNDING) for pair in pairs) else None
