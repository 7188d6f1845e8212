"""Copies in a corpus: all of it several times, or some long rows a few times.

To the learner, every string of a copied row looks common. Its tokens would spell out those rows, and fit no
others. So tokens are learned from one copy. But the same rows may really come again, as in a daily list of
products. So they are also **recited**: they get long tokens of their own, which hardly match other text.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import replace

import numpy as np

from robustcode.codec.limits import MAX_SYMBOL_BYTES
from robustcode.codec.messages.lookup import DirectLookup
from robustcode.inputs.scenarios import Scenario
from robustcode.training.assembly import TableSpec
from robustcode.training.corpus import Corpus
from robustcode.training.portable import Ints
from robustcode.training.vocabulary.symbols import union

# With so many copies of a whole corpus, the next row is as likely to be one of them as to be new. A guess.
_EVEN_ODDS = 40
# A shorter row is a value, such as a city. One that is more common belongs to the data, such as a heading.
_VALUE_BYTES, _FEW_TIMES = 32, 10
_STRAY_WEIGHT = 0.25  # of each copy of any other row
_MAX_RECITED_BYTES = 1 << 18  # more would fill the table


def without_copies(scenario: Scenario) -> Scenario:
    """A row that is common within one copy of the corpus stays common."""
    times = Counter(scenario.rows)
    if len(times) == len(scenario.rows):
        return scenario
    copies = _count_copies(np.sort(np.fromiter(times.values(), np.int64, len(times))))
    if max(map(len, times)) <= _VALUE_BYTES and not 1 < copies <= _FEW_TIMES:
        return scenario  # a column of values, which may be equally common
    wanted, repeats = {}, {}
    for row, count in [item for item in times.items() if item[1] > 1]:
        in_one = max((count + copies // 2) // copies, 1)
        kept = 1 if len(row) > _VALUE_BYTES and in_one <= _FEW_TIMES else in_one
        if kept < count:
            wanted[row] = kept
            repeats[row] = (in_one - kept) * _STRAY_WEIGHT + (count - in_one) / _EVEN_ODDS
    if not repeats:
        return scenario
    surplus = set()
    for number, row in enumerate(scenario.rows):
        if row in wanted:
            wanted[row] -= 1
            if wanted[row] < 0:
                surplus.add(number)
    if sum(map(len, repeats)) > _MAX_RECITED_BYTES:
        repeats = {}
    return replace(scenario.without(surplus), repeats=repeats)


def _count_copies(times: Ints) -> int:
    """From how often each distinct row occurs, in rising order. Copies are more even than chance can be.

    Rows that are drawn at random, as in a column of cities, have a variance at least near their mean.
    """
    usual = times[: len(times) - len(times) // 4]  # without those that one copy repeats, such as a blank line
    count, total = len(usual), int(usual.sum())
    spread = count * int(usual @ usual) - total * total
    is_even = 4 * spread < count * (total - count)  # variance < (mean - 1) / 4
    return int(usual[count // 2]) if is_even else 1


def with_recitals(
    spec: TableSpec, symbols: Mapping[str, Set[bytes]]
) -> tuple[TableSpec, Mapping[str, Set[bytes]]]:
    """The same plan and symbols, with the recited tokens of each corpus that has copies."""
    if not any(corpus.repeats for corpus in spec.corpora):
        return spec, symbols
    groups = [
        [replace(each, recited=_recite(each, symbols[each.name])) for each in group] for group in spec.groups
    ]
    spec = replace(spec, groups=groups)
    return spec, {corpus.name: union(symbols[corpus.name], corpus.recited) for corpus in spec.corpora}


def _recite(corpus: Corpus, symbols: Set[bytes]) -> dict[bytes, float]:
    """New tokens and their counts, commonest first."""
    if not corpus.repeats:
        return {}
    lookup = DirectLookup(sorted(symbols))
    counts: dict[bytes, float] = {}
    for text, count in corpus.repeats.items():
        for token in _joined(lookup.split(text)):
            if token not in symbols:
                counts[token] = counts.get(token, 0) + count
    return dict(sorted(counts.items(), key=lambda item: -item[1]))


def _joined(symbols: Iterable[bytes]) -> Iterator[bytes]:
    """Whole symbols are joined, so that a token which matches new text leaves the rest of it in step."""
    token = b""
    for symbol in symbols:
        if len(token) + len(symbol) > MAX_SYMBOL_BYTES:
            yield token
            token = b""
        token += symbol
    if token:
        yield token
