"""Short rows of random characters, such as ids: a code that wastes next to no bit on them.

Eight hex digits need 32 bits. The usual table gives their opening one more, and keeps a share of its code for
line ends. So the message has 33 or 34 bits, and is rounded up to five bytes. Three things mend that:

- The opening carries the row's last characters as its ending, at their true cost.
- The others go in **blocks** of a few characters. The escape and the line end then lengthen only a few of
  many codewords, which most rows do not meet.
- Few of the rows are expected within a longer text.

Words lose by such endings, which cut their tokens. And whether a bit saves a byte depends on the rows'
lengths. So a few such tables are made, and their real sizes on other rows decide.
"""

import math
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import replace
from itertools import product

import numpy as np

from robustcode.codec.limits import MAX_ENDING_BYTES
from robustcode.codec.messages.coder import Coder
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.opening import Style
from robustcode.inputs.rows import as_lines
from robustcode.inputs.sampling import spread
from robustcode.training.assembly import Assembly, TableSpec, assemble
from robustcode.training.budget import for_trials
from robustcode.training.corpus import PLAIN_FORM, Corpus, Form, Pieces, as_parsed
from robustcode.training.portable import bincount, log2, total
from robustcode.training.vocabulary.symbols import Symbols, union

Shares = Mapping[bytes, float]

_MOST_SYMBOLS = 1024  # with more tokens than this, the rows are words
_LONGEST_ROW = 64  # bytes, on average. A longer row loses little by rounding.
_LEAST_ROWS, _MEASURED_ROWS, _COUNTED_ROWS = 200, 1000, 4000
_MOST_BLOCKS, _MOST_ENDINGS = 1024, 256
_STRAY_SHARE = 1 / 4  # of an even share: a rarer character is not one of the random ones
_UNEVEN_BITS = 0.25  # random characters are at most so far from even. A language's letters are twice as far.
_NOISE_BITS = 0.25  # in a row's ideal size
_RUNNING = 16  # one row in so many is counted as a line of a longer text
_WEIGHT = 1 << 17  # the rows count as so many, since blocks need no smoothing
_LEFT_OVER = (
    1 / 4
)  # of its share, for a shorter block: the few rows that need one should not lengthen the rest
_LEAST_GAIN = 0.04  # it must pay for a larger table, and for the time of the trials


def with_blocks(spec: TableSpec, usual: Assembly, budget: int) -> Assembly:
    """The usual table, or one of blocks if that is clearly better and fits the budget."""
    if not _may_be_ids(spec, usual):
        return usual
    (corpus,) = spec.corpora
    learned = usual.symbols[corpus.name]
    measured, counted = _two_samples(corpus.lines)
    alphabet, ideal_size = _random_characters(measured, learned)
    if not alphabet:
        return usual
    usual_messages, usual_text = _sizes(usual, measured)
    best, least = usual, (1 - _LEAST_GAIN) * usual_messages
    if ideal_size > least:
        return usual

    for candidate in _candidates(corpus, counted, alphabet):
        symbols = {corpus.name: union(learned, *candidate.blocks)}
        trial = assemble(replace(for_trials(spec), groups=[[candidate]]), symbols)
        messages, text = _sizes(trial, measured)
        # A longer text may get larger, but by less than half of what the messages gain.
        if trial.size <= budget and messages < least and 2 * (text - usual_text) < usual_messages - messages:
            best, least = trial, messages
    return best


def _may_be_ids(spec: TableSpec, usual: Assembly) -> bool:
    corpus, *others = spec.corpora
    if others or spec.index or corpus.recited or not corpus.text:
        return False
    is_short = len(corpus.text.data) <= _LONGEST_ROW * len(corpus.lines)
    return is_short and len(corpus.lines) >= _LEAST_ROWS and len(usual.symbols[corpus.name]) <= _MOST_SYMBOLS


def _two_samples(rows: Sequence[bytes]) -> tuple[list[bytes], list[bytes]]:
    """Rows to measure a table with, and others to make it from."""
    measured = spread(min(_MEASURED_ROWS, len(rows) // 2), len(rows))
    counted = spread(min(_MEASURED_ROWS + _COUNTED_ROWS, len(rows)), len(rows)) - measured
    return [rows[number] for number in sorted(measured)], [rows[number] for number in sorted(counted)]


def _random_characters(rows: Sequence[bytes], learned: Set[bytes]) -> tuple[Shares, int]:
    """The characters that no token has taken, if they are most of the symbols and about equally common.

    Also the bytes that the rows would take, if each symbol cost its entropy and the opening nothing.
    """
    symbols, text = Symbols.of(learned), Pieces(rows)
    numbers = symbols.parse(text.data, text.bounds)
    end = len(symbols) + 256
    counts = bincount(numbers, end + 1)[:end]
    bits = np.append(log2(counts.sum() / np.maximum(counts, 1)), 0) if counts.any() else np.zeros(end + 1)
    row_bits = np.diff(np.cumsum(bits[numbers])[numbers == end], prepend=0)
    ideal_size = int(np.ceil((row_bits - _NOISE_BITS) / 8).sum())

    counted = zip(symbols.to_list(), counts.tolist(), strict=False)
    singles = {symbol: count for symbol, count in counted if len(symbol) == 1 and symbol.isascii() and count}
    least = _STRAY_SHARE * sum(singles.values()) / max(len(singles), 1)
    singles = {symbol: count for symbol, count in singles.items() if count >= least}
    if len(singles) < 2 or 2 * sum(singles.values()) < counts.sum():
        return {}, ideal_size
    shares = np.array(list(singles.values())) / sum(singles.values())
    is_even = total(shares * log2(shares * len(shares))) <= _UNEVEN_BITS
    return dict(zip(singles, shares.tolist(), strict=True)) if is_even else {}, ideal_size


def _candidates(corpus: Corpus, rows: Sequence[bytes], alphabet: Shares) -> Iterator[Corpus]:
    """With two sizes of ending and two of block, one pair is likely to leave no character over."""
    for ending_size in _two_sizes(alphabet, _MOST_ENDINGS):
        forms = _forms(rows, _strings(alphabet, ending_size))
        text = Pieces(as_parsed(rows, forms, _RUNNING), _WEIGHT / len(rows))
        for size in _two_sizes(alphabet, _MOST_BLOCKS):
            yield replace(corpus, text=text, forms=forms, blocks=list(_kinds_of_blocks(alphabet, size)))


def _kinds_of_blocks(alphabet: Shares, size: int) -> Iterator[Shares]:
    """Whole blocks, and what may be left over at the end of a message or of a line."""
    yield _strings(alphabet, size)
    for shorter in range(1, size):
        strings = _strings(alphabet, shorter)
        yield {string: share * _LEFT_OVER for string, share in strings.items()}
        yield {string + b"\n": share for string, share in strings.items()}


def _two_sizes(alphabet: Shares, most_strings: int) -> list[int]:
    return [size for size in range(1, MAX_ENDING_BYTES + 1) if len(alphabet) ** size <= most_strings][-2:]


def _strings(alphabet: Shares, size: int) -> Shares:
    """All of one size, with their shares. To count them would only add noise to their codewords' lengths."""
    return {
        b"".join(each): math.prod(map(alphabet.__getitem__, each)) for each in product(alphabet, repeat=size)
    }


def _forms(rows: Sequence[bytes], endings: Shares) -> dict[Form, float]:
    size = len(next(iter(endings)))
    ended = sum(row[-size:] in endings for row in rows)
    forms = {(Style.PLAIN, ending): share * ended for ending, share in endings.items() if ended}
    return {PLAIN_FORM: len(rows) - ended + 1, **forms}


def _sizes(table: Assembly, rows: Sequence[bytes]) -> tuple[int, int]:
    """The bytes of the rows as messages, and as the lines of one text."""
    coder = Coder(Contents(table.data))
    return sum(map(len, coder.encode_many(rows))), len(coder.encode(as_lines(rows)))
