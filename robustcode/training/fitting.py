"""A table for one text, to be stored with it: a token stays only if it saves more than its place costs."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from robustcode.codec.messages.planner import character_start
from robustcode.codec.rht.case import utf8
from robustcode.codec.rht.contents import Contents, Labels, write_contents
from robustcode.codec.table import Table
from robustcode.training.corpus import PLAIN_FORM, Pieces
from robustcode.training.lengths import Solver, make_code, make_openings
from robustcode.training.portable import bincount
from robustcode.training.routing.features import code_points
from robustcode.training.vocabulary.symbols import Symbols
from robustcode.training.vocabulary.tokens import Tokenized, grow_tokens

_TOKEN_BITS = 20  # what one more token adds to the packed table, measured on books
_SAMPLE_BYTES = 2 << 20  # bounds the time that a long text takes
_PIECE_BYTES = 4096  # the encoder also parses a long text in stretches of this size
_MAX_TOKENS = 1 << 15  # more would seldom pay for their place
_LEAST_GROWTH = 1.3  # a vocabulary that may double and grows less has found the words of the text
_BINARY_SHARE = 1 / 8  # text in UTF-8 has far fewer stray bytes than this
_LONG_BYTES = 1 << 20  # a longer text gives up about 0.5% in size, to save a quarter of the time


class _Pace(NamedTuple):
    growth: float  # of the vocabulary, in each round of words
    phrase_rounds: int
    bytes_per_token: int  # a small vocabulary is judged as well on a part of the text


_QUICK, _USUAL, _THOROUGH = _Pace(2.0, 2, 48), _Pace(2.0, 3, 128), _Pace(1.3, 6, _SAMPLE_BYTES)


def fit_table(text: bytes, *, thorough: bool = False) -> Table:
    """Any bytes will do: those that are not UTF-8 are characters of their own.

    To be `thorough` is to grow the vocabulary in small steps on all the text: 1% smaller, in thrice the time.
    """
    cuts = [character_start(text, at) for at in range(0, len(text), _PIECE_BYTES)]
    pieces = [text[start:end] for start, end in zip(cuts, [*cuts[1:], len(text)], strict=False)]
    whole = _sample(pieces, _SAMPLE_BYTES)
    alphabet = Symbols.of(_alphabet(whole.data))
    pace = _THOROUGH if thorough else _QUICK if len(text) > _LONG_BYTES else _USUAL

    def stalled(before: Symbols, after: Symbols, sample: Sequence[Pieces]) -> bool:
        seen_half = 2 * len(sample[0].data) >= min(len(text), _SAMPLE_BYTES)
        grew = len(after) - len(alphabet) > (len(before) - len(alphabet)) * _LEAST_GROWTH
        return seen_half and not grew and not thorough

    def sample(tokens: int) -> list[Pieces]:
        return [_sample(pieces, min(pace.bytes_per_token * tokens, _SAMPLE_BYTES))]

    grow = partial(grow_tokens, limit=_MAX_TOKENS, growth=pace.growth, phrase_rounds=pace.phrase_rounds)
    symbols = grow(alphabet, [whole], sample, stalled, price_per_byte=_TOKEN_BITS / max(len(text), 1))
    parse = Tokenized(symbols, [Pieces(pieces)])
    counts = {s: n for s, n in zip(symbols.to_list(), parse.counts.tolist(), strict=True) if n}
    code, _ = make_code([counts], Solver(), escapes=parse.missed / (parse.total + parse.missed))
    data = write_contents([code], make_openings([{PLAIN_FORM: 1.0}]), Labels("tokens", ((),)))
    return Table(Contents(data))


def _sample(pieces: list[bytes], size: int) -> Pieces:
    count = min(len(pieces), size // _PIECE_BYTES)
    return Pieces([pieces[i * len(pieces) // count] for i in range(count)])


def _alphabet(data: bytes) -> set[bytes]:
    """The characters of the text. Its bytes, if it is binary, where well-formed UTF-8 is an accident."""
    counts = bincount(code_points(data))
    if counts[0xDC80:0xDD00].sum() > _BINARY_SHARE * len(data):  # where `characters` puts stray bytes
        return {bytes([byte]) for byte in set(data)}
    commonest = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), _MAX_TOKENS)]
    return {utf8(chr(point)) for point in commonest.tolist()}
