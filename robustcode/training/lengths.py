"""From frequencies to a `Code`: the robust tree first, then room for all that the format adds to it."""

from bisect import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

import numpy as np

from robustcode.codec.limits import MAX_CODEWORD_BITS
from robustcode.codec.rht.code import KRAFT_ONE, Code, kraft_sum
from robustcode.codec.rht.opening import OPENINGS_KRAFT, Opening
from robustcode.inputs.scenarios import CRLF
from robustcode.training.corpus import Form
from robustcode.training.portable import Floats, log2, total
from robustcode.training.vocabulary.symbols import union
from robustcode.trees import Method, Metric, Solution, huffman_levels, make_room, solve
from robustcode.trees.milp import Stopping, improve
from robustcode.trees.problem import make_problem
from robustcode.trees.searches import best_code_within

# Files are read with LF line ends, but texts to encode often have Windows's.
CRLF_BITS = 10
SWITCH_BITS = 11
_SHORTEST_ESCAPE, _LONGEST_ESCAPE = 2, 12


@dataclass(frozen=True)
class Solver:
    method: Method = "refined"
    metric: Metric = "regret"
    stopping: Stopping = field(default_factory=Stopping)
    # Of the rows, from an earlier search on like rows. Their mixture's code is about as good, with no search.
    weights: Sequence[float] | None = None


def frequency_matrix(rows: Sequence[Mapping[bytes, float]], symbols: Sequence[bytes]) -> Floats:
    columns = dict(zip(symbols, range(len(symbols)), strict=True))
    matrix = np.zeros((len(rows), len(symbols)))
    for line, row in zip(matrix, rows, strict=True):
        places = np.fromiter(map(columns.__getitem__, row), np.intp, len(row))
        line[places] = np.fromiter(row.values(), np.float64, len(row))
    return matrix


def make_code(
    rows: Sequence[Mapping[bytes, float]],
    solver: Solver,
    *,
    escapes: float = 0.0,
    switch: bool = False,
    text: bool = True,
    max_bits: int = MAX_CODEWORD_BITS,
) -> tuple[Code, Solution | None]:
    """One code that is robust over the rows, and the tree that it came from.

    `escapes` is the share of symbols that are expected to be missing from it.
    """
    symbols = sorted(union(*(row.keys() for row in rows)))
    ideal_escape = int(np.rint(-log2(max(escapes, 1e-9))))
    escape = min(max(ideal_escape, _SHORTEST_ESCAPE), _LONGEST_ESCAPE)
    switches = [SWITCH_BITS] if switch else []
    added = [CRLF_BITS] if text and not any(CRLF in row for row in rows) else []
    levels: list[int] = []
    solution = None
    if symbols:
        frequencies = frequency_matrix([row for row in rows if row], symbols)
        reserved = Fraction(kraft_sum(bytes([escape, *switches, *added])), KRAFT_ONE)
        if solver.weights is not None and len(solver.weights) == len(frequencies):
            mixture = sum(w * row / total(row) for w, row in zip(solver.weights, frequencies, strict=True))
            frequencies, solver = np.array([mixture]), Solver()
        levels, solution = _solve_with_room(frequencies, solver, reserved, max_bits)

    if added:
        place = bisect(symbols, CRLF)
        symbols[place:place], levels[place:place] = [CRLF], added
    escape = _shortened_escape(escape, [*levels, *switches])
    return Code(tuple(symbols), bytes(levels), escape, SWITCH_BITS if switch else 0), solution


def _shortened_escape(escape: int, other_lengths: Sequence[int]) -> int:
    """Space that no symbol could use goes to the escape."""
    free = KRAFT_ONE - kraft_sum(bytes(other_lengths))
    while escape > 1 and KRAFT_ONE >> (escape - 1) < free:
        escape -= 1
    # A full code of short codewords would read a message's padding as a symbol.
    if KRAFT_ONE >> escape == free and max([escape, *other_lengths]) < 8:
        escape += 1
    return escape


def _solve_with_room(
    frequencies: Floats, solver: Solver, reserved: Fraction, max_bits: int
) -> tuple[list[int], Solution]:
    """Making room can undo what milp has gained, so it keeps half of its time to search again."""
    metric, seconds = solver.metric, solver.stopping.time_limit
    stopping = replace(solver.stopping, time_limit=seconds and seconds / 2)
    solution = solve(
        frequencies,
        method=solver.method,
        metric=metric,
        time_limit=stopping.time_limit,
        gap=stopping.gap,
        monitor=stopping.monitor,
    )
    with_room = partial(make_room, frequencies, reserved=reserved, max_level=max_bits, metric=metric)
    levels = with_room(solution.levels)
    if solver.method == "milp" and len(frequencies) > 1:
        problem = make_problem(frequencies, "huffman", metric)
        refined = solve(frequencies, method="refined", metric=metric)
        levels = min(levels, with_room(refined.levels), key=problem.worst)
        search = partial(best_code_within, float(1 - reserved), max_bits)
        levels, _ = improve(problem, search, levels, solution.lower_bound or 0.0, stopping)
    return levels.tolist(), solution


def make_openings(forms: Sequence[Mapping[Form, float]]) -> list[Opening]:
    """One opening for each form of each code, given how often it is expected."""
    keys = sorted((code, *form) for code, shares in enumerate(forms) for form in shares)
    weights = np.array([forms[code][style, ending] for code, style, ending in keys])
    weights = weights / total(weights)
    reserved = 1 - Fraction(OPENINGS_KRAFT, KRAFT_ONE)
    levels = make_room([weights], huffman_levels(weights), reserved=reserved, max_level=MAX_CODEWORD_BITS)
    return [Opening(*key, length) for key, length in zip(keys, levels.tolist(), strict=True)]
