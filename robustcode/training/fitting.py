"""A table for one text, to be stored with it: a token stays only if it saves more than its place costs."""

import numpy as np

from robustcode.codec.case import utf8
from robustcode.codec.contents import Contents, Labels, write_contents
from robustcode.codec.planner import character_start
from robustcode.codec.table import Table
from robustcode.training.corpus import PLAIN_FORM
from robustcode.training.features import code_points
from robustcode.training.lengths import Solver, make_code, make_openings
from robustcode.training.symbols import Symbols
from robustcode.training.tokens import Parse, Text, grow

# What one more token adds to the packed table, measured on books.
_TOKEN_BITS = 20
_SAMPLE_BYTES = 2 << 20
_PIECE_BYTES = 4096
_MAX_TOKENS = 1 << 15
_PHRASE_ROUNDS = 2


def fit_table(text: bytes) -> Table:
    """Any bytes will do: those that are not UTF-8 are characters of their own."""
    cuts = [character_start(text, at) for at in range(0, len(text), _PIECE_BYTES)]
    pieces = [text[start:end] for start, end in zip(cuts, [*cuts[1:], len(text)], strict=False)]
    symbols = alphabet = Symbols.of(_alphabet(_sample(pieces, _SAMPLE_BYTES)))

    size = 256
    # Words first, on a part of the text that grows with the vocabulary, until it has no more to give.
    while size < _MAX_TOKENS:
        size *= 2
        sample = _sample(pieces, min(128 * size, _SAMPLE_BYTES))
        before, price = len(symbols) - len(alphabet), _TOKEN_BITS * sample.size / max(len(text), 1)
        symbols = grow(alphabet, symbols, [sample], size, discount=0, price=price, phrases=False)
        if len(symbols) - len(alphabet) <= before * 1.3 and 2 * sample.size >= min(len(text), _SAMPLE_BYTES):
            break
    sample = _sample(pieces, _SAMPLE_BYTES)
    for _ in range(_PHRASE_ROUNDS):
        price = _TOKEN_BITS * sample.size / max(len(text), 1)
        symbols = grow(alphabet, symbols, [sample], _MAX_TOKENS, discount=0, price=price, phrases=True)

    parse = Parse(symbols, [Text(pieces)])
    counts = {s: n for s, n in zip(symbols.to_list(), parse.counts.tolist(), strict=True) if n}
    code, _ = make_code([counts], Solver(), escapes=parse.missed / (parse.total + parse.missed))
    return Table(
        Contents(write_contents([code], make_openings([{PLAIN_FORM: 1.0}]), Labels("tokens", ((),))))
    )


def _sample(pieces: list[bytes], size: int) -> Text:
    count = min(len(pieces), size // _PIECE_BYTES)
    return Text([pieces[i * len(pieces) // count] for i in range(count)])


def _alphabet(sample: Text) -> set[bytes]:
    """The characters of the text. Its bytes, if it is binary, where well-formed UTF-8 is an accident."""
    data = b"".join(sample.pieces)
    counts = np.bincount(code_points(data))
    if 8 * counts[0xDC80:0xDD00].sum() > len(data):
        return {bytes([byte]) for byte in set(data)}
    commonest = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), _MAX_TOKENS)]
    return {utf8(chr(point)) for point in commonest.tolist()}
