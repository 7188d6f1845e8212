"""A scenario in the shape that its code is trained on."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from robustcode.codec.opening import Opening, Style, style_of
from robustcode.codec.planner import SHORT_BYTES, character_start
from robustcode.training.tokens import SEPARATOR, Text

# A style and an ending.
Form = tuple[Style, bytes]
PLAIN_FORM: Form = (Style.PLAIN, b"")

_STOPS = tuple(stop.encode() for stop in ".?!。？！।؟۔።։။។།")
_RUN_LINES = 4
_PIECE_BYTES, _LEAST_PIECES = 4096, 48


@dataclass(frozen=True)
class Corpus:
    name: str
    counts: Mapping[bytes, float]  # of its characters
    texts: tuple[Text, ...] = ()  # to learn tokens from, as the parser will meet them
    raw: tuple[Text, ...] = ()  # to recognise it by, as it was written
    forms: Mapping[Form, float] = field(default_factory=lambda: {PLAIN_FORM: 1.0})  # shares of its messages
    staples: Mapping[bytes, float] = field(default_factory=dict)  # symbols it must have, with added shares
    prior: float = 1.0  # how often its code is expected to open a message, against the others
    foreign: float = 0.0  # the share of characters expected from outside the corpus
    handicap: float = 0.0  # bits a character that the router adds, for a code that is only a fallback


def split_lines(sample: bytes) -> list[bytes]:
    """Lines with their ends. One too long for a short message is cut, at a space if it has any."""
    lines = []
    for line in sample.splitlines(keepends=True):
        start = 0
        while len(line) - start > 2 * SHORT_BYTES:
            limit = start + 2 * SHORT_BYTES
            end = max(line.rfind(b" ", limit - SHORT_BYTES // 2, limit), 0) or character_start(line, limit)
            lines.append(line[start:end])
            start = end
        lines.append(line[start:])
    return lines


def message_forms(lines: Sequence[bytes]) -> dict[Form, float]:
    """How messages like these lines are likely to open, allowing that people type with less care."""
    messages = [line.rstrip(b"\n") for line in lines[:: len(lines) // 2000 + 1] if line.strip()]
    joined = b"".join(messages).decode(errors="replace")
    if not messages:
        return {PLAIN_FORM: 1.0}

    styles = {Style.PLAIN: 1.0}
    if 16 * joined.count(" ") + 8 * len(messages) * joined.isascii() >= len(joined):
        seen = Counter(map(style_of, messages))
        styles = {Style.SPACED: 1.0}
        if 10 * seen[Style.SPACED] < 9 * len(messages) or joined.isascii():
            careless = {Style.SPACED: 0.14, Style.SENTENCE: 0.04, Style.CAPITALS: 0.02}
            styles = {style: share + 0.8 * seen[style] / len(messages) for style, share in careless.items()}

    stops = Counter(next((stop for stop in _STOPS if message.endswith(stop)), b"") for message in messages)
    del stops[b""]
    endings = {
        stop: 0.01 + 0.78 * n / len(messages) for stop, n in stops.most_common(3) if 200 * n > len(messages)
    }
    endings[b""] = 1 - sum(endings.values())

    forms = {(style, end): styles[style] * endings[end] for style in styles for end in endings}
    return {PLAIN_FORM: 0.01} | forms


def as_parsed(
    lines: Sequence[bytes], forms: Mapping[Form, float], running: int, joints: Sequence[bytes] = (b"\n",)
) -> list[bytes]:
    """The lines as the parser will meet them: one in `running` within a longer text, the rest as messages.

    The lines of a longer text are joined by each of `joints` in turn.
    """
    texts = list(_pieces(lines, forms, running, joints))
    # Many to a piece, which parses faster; and dealt like cards, so that each piece is a fair sample.
    count = min(len(texts), max(sum(map(len, texts)) // _PIECE_BYTES, _LEAST_PIECES))
    return [SEPARATOR.join(texts[first::count]) for first in range(count)]


def _pieces(
    lines: Sequence[bytes], forms: Mapping[Form, float], running: int, joints: Sequence[bytes]
) -> Iterator[bytes]:
    styles = {style for style, _ in forms}
    endings = sorted({ending for _, ending in forms}, key=len, reverse=True)
    openings = {form: Opening(0, *form, length=0) for form in forms}
    for number, start in enumerate(range(0, len(lines), _RUN_LINES)):
        run = lines[start : start + _RUN_LINES]
        if number % running == 0 or max(map(len, run)) > SHORT_BYTES:
            yield b"".join(run).replace(b"\n", joints[number // running % len(joints)], len(run) - 1)
            continue
        for line in run:
            message = line.rstrip(b"\n")
            style = style_of(message) if Style.SENTENCE in styles else max(styles)
            yield openings[style, next(filter(message.endswith, endings))].coded(message)
