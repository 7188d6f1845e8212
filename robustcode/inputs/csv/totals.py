"""Totals and subtotals, known by their sums.

A line is a row or a column of figures. Some lines are totals if they add up to the other lines, and chance
is a poor explanation for that. A label never makes a total. It only sets how unlikely the match must be:
"Total,8" under "a,5" and "b,3" is a total, and "c,8" is a letter.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise

from robustcode.inputs.csv.cells import Number

Figures = Sequence[Number]

# The largest chance of a coincidence that is accepted, for each kind of label.
_TOTAL = 1.0  # a word for "total"
_UNUSUAL = 0.5  # unlike the other labels, as a word is among letters
_WORD = 3e-3  # like the other labels
_SHORT = 1e-6  # a character or a language code

LANGUAGE_CODE = re.compile(r"[a-z]{2}([-_]\w+)?")
_TOTAL_WORD = re.compile(
    r"(?i)\b((grand|sub)?tota(l[eis]?|al|lt|ux)|(zwischen|gesamt)?summ?[ae]?|somm?[ae]|all(es?)?|overall"
    r"|(ins)?gesamt(ergebnis)?|ergebnis|yhteensä|razem|celkem|összesen|toplam|jumlah|tổng|average|mean"
    r"|итого?|всего|сумма|разом|σύνολο|(ال)?مجموع)\b|[合总總小][计計]|[합총소]계|कुल|รวม|^[σ∑计計계]$"
)
_MOST_ROUNDING = 0.1  # of a total; whole per cents that miss it by more are not its parts
_TOTAL_SLACK = 0.02  # a line called "total" may include a few lines that were cut off
_SLACK = 1e-3  # figures that are rounded to a few significant digits
_STEP_SLACK = 0.02  # 33.3 is twice 16.7
_MISS_WEIGHT = 10  # counts add up exactly, so a near miss is much weaker evidence
_FEWEST_TERMS = 4  # with fewer figures in the sums, a label must support them
_MOST_SUBTOTALS = 100  # the search for single subtotals takes one pass for each unusual label


@dataclass(frozen=True)
class _Grid:
    lines: list[list[float]]
    limits: list[float]  # for each line, from its label
    steps: list[float]  # for each position in a line: what its figures are all multiples of

    def sum(self, indexes: Sequence[int]) -> list[float]:
        return [math.fsum(figures) for figures in zip(*(self.lines[i] for i in indexes), strict=True)]


def find_totals(columns: Sequence[Figures], names: list[str], keys: list[str]) -> tuple[set[int], set[int]]:
    """The indexes of the rows, and of the columns, that only sum up or average the others."""
    steps = [_step(column) for column in columns]
    rows = [list(map(float, row)) for row in zip(*columns, strict=True)]
    total_rows = _find(_Grid(rows, _limits(keys, short="."), steps))
    kept = [row for index, row in enumerate(rows) if index not in total_rows]
    lines = [list(column) for column in zip(*kept, strict=True)]
    limits = _limits(names, short=f".|{LANGUAGE_CODE.pattern}")
    total_columns = _find(_Grid(lines, limits, [min(steps)] * len(kept)))
    for index, line in enumerate(lines):
        if line == sorted(line) and any(_is_running_total(line, other) for other in lines[:index]):
            total_columns.add(index)
    return total_rows, total_columns


def says_total(label: str) -> bool:
    return bool(_TOTAL_WORD.search(label))


def _step(figures: Figures) -> float:
    """The unit of a column. Shares of a small count have many digits, but few possible values."""
    values = sorted({0.0, *map(float, figures)})
    gap = min((after - before for before, after in pairwise(values)), default=1.0)
    if all(abs(math.remainder(value, gap)) <= _STEP_SLACK * gap for value in values):
        return gap
    scale = math.lcm(*(figure.denominator for figure in figures))
    return float(Fraction(math.gcd(*(int(figure * scale) for figure in figures)), scale))


def _limits(labels: list[str], short: str) -> list[float]:
    """A label is unusual if it is a word among short labels, or a heading among small letters or numbers."""
    shorts = [bool(re.fullmatch(short, label, re.DOTALL)) for label in labels]
    plains = [label.islower() or label.isdecimal() for label in labels]
    among_short, among_plain = (3 * sum(flags) >= len(labels) for flags in (shorts, plains))

    def limit(label: str, is_short: bool, is_plain: bool) -> float:
        if says_total(label):
            return _TOTAL
        if is_short:
            return _SHORT
        if re.fullmatch(r"(?a)[a-z]{2,3}|\d+|\\.|(?i:\W?(space|newline|tab|comma|eof)\W?)", label):
            return _WORD  # such as "th" and "space", which are at home among letters
        return _UNUSUAL if not label or among_short or (among_plain and not is_plain) else _WORD

    return list(map(limit, labels, shorts, plains))


def _find(grid: _Grid) -> set[int]:
    everything = range(len(grid.lines))
    left = [index for index in everything if any(grid.lines[index])]
    while len(left) > 1 and (found := set(next(_totals_among(grid, left), ()))):
        left = [index for index in left if index not in found]
    return {index for index in everything if any(grid.lines[index])}.difference(left)


def _totals_among(grid: _Grid, left: list[int]) -> Iterator[list[int]]:
    """Sets of lines that are totals, the best supported first."""
    called_total = [index for index in left if grid.limits[index] == _TOTAL]
    unusual = [index for index in left if grid.limits[index] >= _UNUSUAL]
    largest = max(left, key=lambda index: sum(grid.lines[index]))
    guesses = [([largest], 1), (called_total, 1)]
    for order in (left, left[::-1]):  # subtotals stand after their groups, or before them
        guesses.append((_group_ends(grid, order), 1))
        guesses.append(([largest, *_group_ends(grid, [i for i in order if i != largest])], 1))
    for guess, trials in [*guesses, (unusual, len(unusual) ** 2)]:
        guess = sorted(guess, key=lambda index: sum(grid.lines[index]))
        if trials * (doubt := _doubt(grid, guess, left)) <= 1:
            # Rounding can hide a small line of data among the totals.
            while (without := _doubt(grid, guess[1:], left)) <= doubt:
                guess, doubt = guess[1:], without
            yield guess
    if len(unusual) <= _MOST_SUBTOTALS:
        for index in unusual:
            others = [other for other in left if other != index]
            if _is_subtotal(grid, index, left, len(unusual)) or _is_average(grid, index, others):
                yield [index]


def _doubt(grid: _Grid, totals: list[int], left: list[int]) -> float:
    """The chance that these lines add up to the others by coincidence, over the limit for their labels."""
    parts = sorted(set(left).difference(totals))
    if not totals or not parts:
        return math.inf
    limit = min(grid.limits[index] for index in totals)
    claimed, actual = grid.sum(totals), grid.sum(parts)
    if limit == _TOTAL:  # people leave some cells of a total empty
        actual = [figure if total else 0 for total, figure in zip(claimed, actual, strict=True)]
    # Each level of totals counts every part once more: subtotals and a grand total make two levels.
    levels = round(sum(claimed) / sum(actual)) if any(actual) else 0
    if not 1 <= levels <= len(totals):
        return math.inf
    if len(parts) * levels <= len(totals) and not (limit == _TOTAL and len(parts) == 1 < len(claimed)):
        return math.inf  # a copy is not a sum, unless it is called one
    if limit < _UNUSUAL:
        # In 8, 4, 2, 1, 1 every figure is the sum of those after it.
        largest = max((grid.lines[index] for index in parts), key=sum)
        halves = all(math.isclose(2 * a, b, rel_tol=_SLACK) for a, b in zip(largest, claimed, strict=True))
        if len(parts) * len(claimed) < _FEWEST_TERMS or (halves and len(totals) == 1):
            return math.inf
    return _chance(grid, [total / levels for total in claimed], actual, len(parts), limit) / limit


def _chance(grid: _Grid, claimed: list[float], actual: list[float], terms: int, limit: float) -> float:
    """About how likely unrelated figures are to match this well. Infinite if rounding cannot explain it."""
    chance, slack = 1.0, _TOTAL_SLACK if limit == _TOTAL else _SLACK
    for total, figure, step in zip(claimed, actual, grid.steps, strict=True):
        miss, rounding = abs(total - figure), min(step, 1) * (terms + 1) / 2
        if miss > max(slack * total, min(rounding, _MOST_ROUNDING * total)):
            return math.inf
        if total:
            chance *= min(1, (step + _MISS_WEIGHT * miss) / total)
    return chance


def _group_ends(grid: _Grid, order: list[int]) -> list[int]:
    """The lines that equal the sum of all lines since the last such line."""
    ends, running, terms = [], [0.0] * len(grid.steps), 0
    for index in order:
        line, limit = grid.lines[index], grid.limits[index]
        fewest = 1 if limit >= _UNUSUAL else 2
        if limit > _SHORT and terms >= fewest and _chance(grid, line, running, terms, limit) <= 1:
            ends.append(index)
            running, terms = [0.0] * len(line), 0
        else:
            running, terms = [a + b for a, b in zip(running, line, strict=True)], terms + 1
    return ends


def _is_subtotal(grid: _Grid, index: int, left: list[int], candidates: int) -> bool:
    """Whether a line is the sum of some lines next to it. Many runs are tried, so the match must be good."""
    line, place = grid.lines[index], left.index(index)
    # In a list of words, "all" and "sum" are words like any other.
    if 2 * sum(grid.limits[other] == _WORD for other in left) > len(left) and len(line) == 1:
        return False
    limit = 1 / len(left) if grid.limits[index] == _TOTAL else _WORD
    for neighbours in (left[:place][::-1], left[place + 1 :]):
        running = [0.0] * len(line)
        for terms, other in enumerate(neighbours, 1):
            running = [a + b for a, b in zip(running, grid.lines[other], strict=True)]
            if sum(running) > (1 + _MOST_ROUNDING) * sum(line):
                break
            chance = _chance(grid, line, running, terms, _UNUSUAL)
            if terms > 1 and chance * terms * candidates <= limit:
                return True
    return False


def _is_running_total(line: list[float], parts: list[float]) -> bool:
    """Whether a column is the cumulative sum of another, in counts or in per cents."""
    if min(len(set(parts)), len(set(line))) <= _FEWEST_TERMS:
        return False
    scale = line[-1] / sum(parts)
    pairs = zip(line, accumulate(parts), strict=True)
    return all(math.isclose(total, scale * running, rel_tol=_TOTAL_SLACK) for total, running in pairs)


def _is_average(grid: _Grid, index: int, others: list[int]) -> bool:
    """The margins of pandas are means by default, and pooled shares in a normalized crosstab."""
    line = grid.lines[index]
    if grid.limits[index] < _TOTAL or len(others) < 2 or len(line) < 2:
        return False
    crossing = list(zip(*(grid.lines[other] for other in others), strict=True))
    means = [sum(figures) / len(others) for figures in crossing]
    filled = [sum(figures) / max(1, sum(map(bool, figures))) for figures in crossing]  # without empty cells
    pooled = all(min(each) <= figure <= max(each) for figure, each in zip(line, crossing, strict=True))
    shares = all(math.isclose(sum(grid.lines[other]), sum(line), rel_tol=_TOTAL_SLACK) for other in others)
    if len(line) > 2:  # where two margins cross, the mean of all cells is not a mean of means
        means[-1] = filled[-1] = line[-1]
    return (pooled and shares) or any(_chance(grid, line, mean, 1, _UNUSUAL) < 1 for mean in (means, filled))
