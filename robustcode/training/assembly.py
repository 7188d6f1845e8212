"""Putting a table together from groups of corpora and each corpus's symbols."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from robustcode.codec.code import Code
from robustcode.codec.contents import Labels, write_contents
from robustcode.codec.router import Router
from robustcode.training.corpus import PLAIN_FORM, Corpus, Form
from robustcode.training.lengths import Solver, frequency_matrix, make_code, make_openings
from robustcode.training.symbols import Symbols
from robustcode.training.tokens import Parse
from robustcode.trees import Solution, solve

# Of messages, the share that is expected to suit no group.
_BASE_PRIOR = 1 / 512
_MAX_FORMS = 13


@dataclass(frozen=True)
class Draft:
    """The bytes of a table. `solution` is the tree of its only code, if it has one only."""

    data: bytes
    solution: Solution | None
    symbols: Mapping[str, set[bytes]]  # that it was assembled from

    @property
    def size(self) -> int:
        return len(self.data)


@dataclass(frozen=True)
class Layout:
    """All that is settled before the symbols are. A single group makes a table of one code."""

    groups: Sequence[Sequence[Corpus]]
    alphabet: str
    solver: Solver
    router: Router | None = None
    index: bool = False
    base: Code | None = None  # to use as it is

    @cached_property
    def corpora(self) -> list[Corpus]:
        return [corpus for group in self.groups for corpus in group]


def assemble(layout: Layout, symbols: Mapping[str, set[bytes]]) -> Draft:
    several, text = len(layout.groups) > 1, layout.alphabet != "bytes"
    codes, solution = [], None
    emitted: list[Mapping[bytes, float]] = []
    for group in layout.groups:
        shared = set().union(
            *(symbols[corpus.name] for corpus in group), *(corpus.staples for corpus in group)
        )
        rows, escapes = zip(
            *(_frequencies(corpus, symbols[corpus.name], shared) for corpus in group), strict=True
        )
        code, solution = make_code(rows, layout.solver, escapes=max(escapes), switch=several, text=text)
        codes.append(code)
        emitted += rows
    forms = [_forms(group) for group in layout.groups]
    names = [tuple(corpus.name for corpus in group) for group in layout.groups]

    if several:
        rows = tuple({s: n for s, n in c.counts.items() if s in symbols[c.name]} for c in layout.corpora)
        codes.insert(0, layout.base or make_code(rows, layout.solver, switch=True, text=text)[0])
        forms.insert(0, {PLAIN_FORM: _BASE_PRIOR * sum(corpus.prior for corpus in layout.corpora)})
        names.insert(0, tuple(sorted(corpus.name for corpus in layout.corpora)))
    index = _index(codes, emitted, layout.solver) if layout.index else ()
    data = write_contents(
        codes, make_openings(forms), Labels(layout.alphabet, tuple(names)), layout.router, index
    )
    return Draft(data, None if several else solution, symbols)


def _frequencies(corpus: Corpus, own: set[bytes], shared: set[bytes]) -> tuple[dict[bytes, float], float]:
    """How often the corpus will emit each of its group's symbols, and the share that it will escape."""
    if corpus.texts:
        parse = Parse(Symbols.of(shared), corpus.texts)
        # New text is not the training text: each symbol counts once more than it was seen, and characters
        # that were never seen will be about as common as those that were seen once (Good-Turing).
        counted = zip(parse.symbols.to_list(), parse.counts.tolist(), strict=True)
        row = {s: n + 1 for s, n in counted if n or (s in own and s in corpus.counts)}
        missing, size = (
            parse.missed / 2 + sum(n <= 1 for n in corpus.counts.values()),
            parse.total + parse.missed,
        )
    else:
        row = {symbol: count for symbol, count in corpus.counts.items() if symbol in shared}
        size = sum(corpus.counts.values())
        missing = size - sum(row.values())
    for symbol, share in corpus.staples.items():
        row[symbol] = row.get(symbol, 0) + share * size
    return row, missing / size + corpus.foreign


def _forms(group: Sequence[Corpus]) -> dict[Form, float]:
    shares: Counter[Form] = Counter()
    for corpus in group:
        shares.update({form: share * corpus.prior for form, share in corpus.forms.items()})
    # Every style keeps the form with no ending, which fits any text.
    return dict(sorted(shares.items(), key=lambda item: (bool(item[0][1]), -item[1], item[0]))[:_MAX_FORMS])


def _index(codes: Sequence[Code], rows: Sequence[Mapping[bytes, float]], solver: Solver) -> tuple[int, ...]:
    keys = sorted({symbol for code in codes for symbol in code.symbols})
    if not any(rows):
        return tuple(range(1, len(keys) + 1))
    frequencies = frequency_matrix([row for row in rows if row], keys)
    # An exact BST over a whole alphabet is out of reach, so milp stands for the code alone.
    method = "rbst" if solver.method == "rht" else "refined"
    return solve(frequencies, tree="bst", method=method, metric=solver.metric).levels  # type: ignore[arg-type]
