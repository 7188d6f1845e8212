"""A scenario in the shape that its code is trained on."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress, cycle, islice

import numpy as np

from robustcode.codec import _kernel
from robustcode.codec.limits import MAX_CODEWORD_BITS
from robustcode.codec.messages.coder import SHORT_BYTES, Coder
from robustcode.codec.rht.case import character_start, characters, utf8
from robustcode.codec.rht.code import Code
from robustcode.codec.rht.contents import Contents, Labels, write_contents
from robustcode.codec.rht.opening import Opening, Style
from robustcode.training.portable import Ints

# A style and an ending.
Form = tuple[Style, bytes]
PLAIN_FORM: Form = (Style.PLAIN, b"")
# No UTF-8 has this byte, so it can keep many messages apart in one piece, and counts for nothing.
SEPARATOR = b"\xff"

_STOPS = tuple(stop.encode() for stop in ".?!。？！।؟۔።։။។།")
_LONGEST_LINE = 2 * SHORT_BYTES
_RUN_LINES = 4  # joined into one longer text, so that tokens form across their ends
_PIECE_BYTES = 4096  # long enough to parse fast
_LEAST_PIECES = 48  # so that even a small corpus can hold some out
_FORM_LINES = 2000  # enough to measure a share to about 1%
_MAX_WORD_LETTERS = 16  # with fewer spaces than this gives, a script does not put them between words
_FEW_SPACES, _FIELD_BYTES = 0.25, 40  # per line: with less of both, lines are fields, such as numbers
_UNCASED_SHARE = 0.9  # with so many lines that start with no capital, a script has none
_CARELESS = {Style.SPACED: 0.14, Style.SENTENCE: 0.04, Style.CAPITALS: 0.02}  # a guess at hasty messages
_CAREFUL = 0.8  # the other messages, which start as the lines do
_STOPS_KEPT = 0.78  # a guess at how many writers type the last stop
_LEAST_STOP_SHARE = 1 / 200  # a rarer stop is not worth an opening
_RARE_FORM = 0.01  # the least share of an ending, and that of the plain form: about 7 bits


@dataclass(frozen=True)
class Pieces:
    """Pieces of text that are parsed one by one. Each symbol in them counts `weight` times."""

    pieces: Sequence[bytes]
    weight: float = 1.0
    sightings: int = 1  # how often each piece was really seen, as a word of a word list was

    @cached_property
    def data(self) -> bytes:
        return b"".join(self.pieces)

    @cached_property
    def bounds(self) -> Ints:
        edges = np.cumsum([0, *map(len, self.pieces)])
        return np.column_stack([edges[:-1], edges[1:]])


@dataclass(frozen=True)
class Corpus:
    name: str
    counts: Mapping[bytes, float]  # of its characters
    lines: Sequence[bytes] = ()  # to recognise it by, as they were written; without their ends
    text: Pieces | None = None  # to learn tokens from, as the parser will meet it
    forms: Mapping[Form, float] = field(default_factory=lambda: {PLAIN_FORM: 1.0})  # shares of its messages
    # These two are for copies.py: how often texts are expected to come again, and the counts of their tokens.
    repeats: Mapping[bytes, float] = field(default_factory=dict)
    recited: Mapping[bytes, float] = field(default_factory=dict)
    # For blocks.py: kinds of symbols, and the share of its kind's count that each one gets.
    blocks: Sequence[Mapping[bytes, float]] = ()


def to_lines(rows: Sequence[bytes]) -> Sequence[bytes]:
    """The rows. One that is far too long for a short message is cut, at a space if it has any."""
    if max(map(len, rows), default=0) <= _LONGEST_LINE:
        return rows
    lines = []
    for row in rows:
        start = 0
        while len(row) - start > _LONGEST_LINE:
            limit = start + _LONGEST_LINE
            end = max(row.rfind(b" ", limit - SHORT_BYTES // 2, limit), 0) or character_start(row, limit)
            lines.append(row[start:end])
            start = end
        lines.append(row[start:])
    return lines


def message_forms(lines: Sequence[bytes]) -> dict[Form, float]:
    """How messages like these lines are likely to open, allowing that people type with less care."""
    messages = _some_messages(lines)
    joined = b"".join(messages).decode(errors="replace")
    if not messages:
        return {PLAIN_FORM: 1.0}

    styles = {Style.PLAIN: 1.0}
    if _MAX_WORD_LETTERS * (joined.count(" ") + len(messages) * joined.isascii() / 2) >= len(joined):
        seen = Counter(map(_kernel.style_of, messages))
        styles = {Style.SPACED: 1.0}
        if seen[Style.SPACED] / len(messages) < _UNCASED_SHARE or joined.isascii():
            styles = {s: share + _CAREFUL * seen[s] / len(messages) for s, share in _CARELESS.items()}

    stopped = (message for message in messages if message.endswith(_STOPS))
    stops = Counter(next(filter(message.endswith, _STOPS)) for message in stopped)
    usual = [(stop, n) for stop, n in stops.most_common(3) if n / len(messages) > _LEAST_STOP_SHARE]
    endings = {stop: _RARE_FORM + _STOPS_KEPT * n / len(messages) for stop, n in usual}
    endings[b""] = 1 - sum(endings.values())

    forms = {(style, end): styles[style] * endings[end] for style in styles for end in endings}
    return {PLAIN_FORM: _RARE_FORM} | forms


def _some_messages(lines: Sequence[bytes]) -> list[bytes]:
    return [line for line in lines[:: len(lines) // _FORM_LINES + 1] if line.strip()]


def with_messages(group: Sequence[Corpus]) -> list[Corpus]:
    """The corpora of one code, with their forms and texts. The encoder gives them all the same openings."""
    harmful = {style for corpus in group for style in _harmful_styles(_some_messages(corpus.lines))}
    fallback = Style.PLAIN if Style.SPACED in harmful else Style.SPACED
    forms: list[dict[Form, float]] = [{} for _ in group]
    for shares, corpus in zip(forms, group, strict=True):
        for (style, ending), share in message_forms(corpus.lines).items():
            form = fallback if style in harmful else style, ending
            shares[form] = shares.get(form, 0) + share
    swaps = {(style, b""): 0.0 for shares in forms for style, _ in shares if style > Style.SPACED}
    return [
        replace(
            corpus,
            text=Pieces(as_parsed(corpus.lines, swaps | shares, running=2)),
            forms=shares,
            repeats=_in_both_forms(corpus.repeats, swaps | shares),
        )
        for corpus, shares in zip(group, forms, strict=True)
    ]


def _in_both_forms(rows: Mapping[bytes, float], forms: Mapping[Form, float]) -> dict[bytes, float]:
    """Half of each row's count is for a line within a longer text, and half for a message."""
    lines = {row + b"\n": count / 2 for row, count in rows.items()}
    messages = [row for row in rows if row]
    coded = zip(messages, _planner(forms).coded_texts(messages), strict=True)
    return lines | {text: rows[row] / 2 for row, text in coded}


def _harmful_styles(messages: Sequence[bytes]) -> Iterator[Style]:
    """A style pays if it makes a message more like a long text, which is always coded as it is written."""
    text = b"\n".join(messages)
    if text.count(b" ") < len(messages) * _FEW_SPACES and len(text) < len(messages) * _FIELD_BYTES:
        yield from (Style.SPACED, Style.SENTENCE, Style.CAPITALS)  # each adds a space
    if _kernel.style_of(text) == Style.CAPITALS:
        yield Style.CAPITALS
    initials = utf8("".join(word[0] for word in characters(text).split()))
    if _kernel.style_of(initials) == Style.CAPITALS:
        yield Style.SENTENCE


def as_parsed(
    lines: Sequence[bytes], forms: Mapping[Form, float], running: int, joints: Sequence[bytes] = (b"\n",)
) -> list[bytes]:
    """The lines as the parser will meet them: one in `running` within a longer text, the rest as messages.

    The lines of a longer text are joined by each of `joints` in turn.
    """
    period = _RUN_LINES * running
    is_message = [False] * _RUN_LINES + [True] * (period - _RUN_LINES)
    messages = iter(_planner(forms).coded_texts(compress(lines, cycle(is_message))))
    texts = []
    for start, joint in zip(range(0, len(lines), period), cycle(joints)):
        texts.append(joint.join(lines[start : start + _RUN_LINES]) + b"\n")
        texts += islice(messages, period - _RUN_LINES)
    # Many to a piece, which parses faster; and dealt like cards, so that each piece is a fair sample.
    count = min(len(texts), max(sum(map(len, texts)) // _PIECE_BYTES, _LEAST_PIECES))
    return [SEPARATOR.join(texts[first::count]) for first in range(count)]


def _planner(forms: Iterable[Form]) -> Coder:
    """A coder with these openings and no symbols. It opens a message as the trained table will."""
    openings = [Opening(0, *form, length=MAX_CODEWORD_BITS) for form in sorted({PLAIN_FORM, *forms})]
    return Coder(Contents(write_contents([Code((), b"", escape=1)], openings, Labels("tokens", ((),)))))
