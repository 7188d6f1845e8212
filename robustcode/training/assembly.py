"""Putting a table together from groups of corpora and each corpus's symbols."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse

from robustcode.codec.rht.code import Code
from robustcode.codec.rht.contents import Labels, write_contents
from robustcode.codec.rht.router import Router
from robustcode.training.corpus import PLAIN_FORM, SEPARATOR, Corpus, Form
from robustcode.training.lengths import Solver, frequency_matrix, make_code, make_openings
from robustcode.training.vocabulary.symbols import Symbols, union
from robustcode.training.vocabulary.tokenized import Tokenized
from robustcode.trees import Method, Solution, solve

# Of messages, the share that is expected to suit no group.
_BASE_PRIOR = 1 / 512
_MAX_FORMS = 13
# Sightings that are added for each character of a corpus, and shared as its text shares them.
# Chosen on lines held out of training text, and on made-up rows.
_SPELLED = 4


@dataclass(frozen=True)
class Assembly:
    """The bytes of a table. `solution` is the tree of its only code, if it has one only."""

    data: bytes
    solution: Solution | None
    symbols: Mapping[str, Set[bytes]]  # that it was assembled from
    size: int  # by the spec's measure


@dataclass(frozen=True)
class TableSpec:
    """All that is settled before the symbols are. A single group makes a table of one code."""

    groups: Sequence[Sequence[Corpus]]
    alphabet: str
    solver: Solver
    router: Router | None = None
    index: bool = False
    measure: Callable[[bytes], int] = len  # of a table's bytes: the size that a budget limits

    @cached_property
    def corpora(self) -> list[Corpus]:
        return [corpus for group in self.groups for corpus in group]


def assemble(spec: TableSpec, symbols: Mapping[str, Set[bytes]]) -> Assembly:
    several = len(spec.groups) > 1
    is_text = spec.alphabet != "bytes"
    codes, solution = [], None
    emitted: list[Mapping[bytes, float]] = []
    for group in spec.groups:
        shared = union(*(symbols[corpus.name] for corpus in group))
        expected = [_frequencies(corpus, symbols[corpus.name], shared) for corpus in group]
        rows = [row for row, _ in expected]
        escapes = max(escaped for _, escaped in expected)
        code, solution = make_code(rows, spec.solver, escapes=escapes, switch=several, text=is_text)
        codes.append(code)
        emitted += rows
    forms = [_forms(group) for group in spec.groups]
    names = [tuple(corpus.name for corpus in group) for group in spec.groups]

    if several:  # the base code has the characters of all groups, and no tokens
        rows = [_counts_of(corpus, symbols[corpus.name]) for corpus in spec.corpora]
        base, _ = make_code(rows, spec.solver, switch=True, text=is_text)
        codes.insert(0, base)
        forms.insert(0, {PLAIN_FORM: _BASE_PRIOR * len(spec.corpora)})
        names.insert(0, tuple(sorted(corpus.name for corpus in spec.corpora)))
    index = _index(codes, emitted, spec.solver) if spec.index else ()
    labels = Labels(spec.alphabet, tuple(names))
    data = write_contents(codes, make_openings(forms), labels, spec.router, index)
    return Assembly(data, None if several else solution, symbols, spec.measure(data))


def least_table(spec: TableSpec) -> Assembly:
    """With no symbols."""
    return assemble(spec, {corpus.name: set() for corpus in spec.corpora})


def _counts_of(corpus: Corpus, symbols: Set[bytes]) -> dict[bytes, float]:
    return {symbol: count for symbol, count in corpus.counts.items() if symbol in symbols}


def _frequencies(corpus: Corpus, own: Set[bytes], shared: Set[bytes]) -> tuple[dict[bytes, float], float]:
    """How often the corpus will emit each of its group's symbols, and the share that it will escape."""
    if corpus.text:
        unparsed = {*corpus.recited, SEPARATOR}
        parsed = sorted(filterfalse(unparsed.__contains__, shared))
        parse = Tokenized(Symbols.of(parsed), [corpus.text])
        # New text is not the training text: each symbol counts once more than it was seen, and characters
        # that were never seen will be about as common as those that were seen once (Good-Turing).
        counted = zip(parsed, parse.counts.tolist(), strict=True)
        row = {s: n + 1 for s, n in counted if n or (s in own and s in corpus.counts)}
        for shares in corpus.blocks:
            if together := math.fsum(row.get(block, 0) for block in shares):
                row |= {block: share * together for block, share in shares.items()}
        # Text of another kind has few of the tokens. It is spelled in characters, so those get more still.
        unit = _SPELLED * len(corpus.counts) / sum(corpus.counts.values())
        row |= {s: row[s] + unit * n for s, n in corpus.counts.items() if s in row}
        row |= {token: count for token, count in corpus.recited.items() if token in shared}
        if SEPARATOR in own:  # rows of bytes may hold it, but the parse cannot tell theirs from ours
            row[SEPARATOR] = sum(line.count(SEPARATOR) for line in corpus.lines) + 1
        missing = parse.missed / 2 + sum(n <= 1 for n in corpus.counts.values())
        size = parse.total + parse.missed
    else:
        row = _counts_of(corpus, shared)
        size = sum(corpus.counts.values())
        missing = size - sum(row.values())
    return row, missing / size


def _forms(group: Sequence[Corpus]) -> dict[Form, float]:
    shares: Counter[Form] = Counter()
    for corpus in group:
        shares.update(corpus.forms)

    def rank(form: Form) -> tuple[bool, float, Form]:
        """Every style keeps the form with no ending, which fits any text. Then come the commonest."""
        _, ending = form
        return bool(ending), -shares[form], form

    most = max(_MAX_FORMS, *(len(corpus.forms) for corpus in group))
    return {form: shares[form] for form in sorted(shares, key=rank)[:most]}


def _index(codes: Sequence[Code], rows: Sequence[Mapping[bytes, float]], solver: Solver) -> tuple[int, ...]:
    keys = sorted({symbol for code in codes for symbol in code.symbols})
    if not any(rows):
        return tuple(range(1, len(keys) + 1))
    frequencies = frequency_matrix([row for row in rows if row], keys)
    # An exact BST over a whole alphabet is out of reach, so milp stands for the code alone.
    method: Method = "rbst" if solver.method == "rht" else "refined"
    return solve(frequencies, tree="bst", method=method, metric=solver.metric).levels
