"""The encoder's choices: where a text is cut into parts, and how each part opens.

No decoder depends on these rules, but both backends follow them and so write the same bytes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from robustcode.codec.contents import Contents
from robustcode.codec.opening import Opening, best_opening

# What may stand between two parts; the two bits after a switch say which.
GAPS = (b"", b" ", b"\n", b"\t")
GAP_BITS = 2

SHORT_BYTES = 1024
STRETCH_BYTES = 4096
WORD_SEARCH_BYTES = 64
PROBE_BYTES = 48


class Span(NamedTuple):
    """Bytes that are parsed on their own. Without an opening, they go on with the part before them."""

    start: int
    end: int
    opening: Opening | None
    gap: int = 0


# The bits that a code takes to spell some bytes.
Price = Callable[[int, bytes], int]


def plan(contents: Contents, text: bytes, price: Price) -> list[Span]:
    if len(text) <= SHORT_BYTES:
        return _plan_short(contents, text, price)
    return list(_plan_long(contents, text))


def coded_text(span: Span, text: bytes) -> bytes:
    piece = text[span.start : span.end]
    return span.opening.coded(piece) if span.opening else piece


def _plan_short(contents: Contents, text: bytes, price: Price) -> list[Span]:
    """Every bit counts in a short text, so the router only nominates and real sizes decide."""
    router = contents.router

    def trial(start: int, end: int) -> tuple[int, Opening]:
        piece = text[start:end]
        codes = router.candidates(piece) if router else [0]
        openings = [best_opening(contents.openings_by_code[code], piece) for code in codes]
        sizes = [opening.length + price(opening.code, opening.coded(piece)) for opening in openings]
        return min(sizes), openings[sizes.index(min(sizes))]

    whole_bits, opening = trial(0, len(text))
    whole = [Span(0, len(text), opening)]
    cuts = [start for start, _ in router.route(text, router.short_penalty)] if router else []
    if len(cuts) < 2:
        return whole

    parts, parts_bits = [], 0
    for cut, end in pairwise([*cuts, len(text)]):
        first = text[cut : cut + 1]
        gap = GAPS.index(first) if cut and first in GAPS else 0
        start = cut + len(GAPS[gap])
        bits, opening = trial(start, end)
        parts.append(Span(start, end, opening, gap))
        parts_bits += bits + (contents.code(opening.code).switch + GAP_BITS if end < len(text) else 0)
    return parts if parts_bits < whole_bits else whole


def _plan_long(contents: Contents, text: bytes) -> Iterator[Span]:
    """Stretch by stretch, so that the kernel can parse several at once and route only those that change."""
    router = contents.router
    current: int | None = None
    for start, end in _stretches(text):
        stretch = text[start:end]
        stays = [(0, current or 0)]
        if router and (
            current is None or router.route(_probe(stretch), router.long_penalty, current) != stays
        ):
            stays = router.route(stretch, router.long_penalty, current)
        for (begin, code), (stop, _) in pairwise([*stays, (len(stretch), 0)]):
            plain = contents.openings_by_code[code][0]
            yield Span(start + begin, start + stop, None if code == current else plain)
            current = code


def _stretches(text: bytes) -> Iterator[tuple[int, int]]:
    start = 0
    while len(text) - start > STRETCH_BYTES:
        limit = start + STRETCH_BYTES
        space = text.rfind(b" ", limit - WORD_SEARCH_BYTES, limit)
        end = space if space >= 0 else character_start(text, limit)
        yield start, end
        start = end
    yield start, len(text)


def _probe(stretch: bytes) -> bytes:
    """Three windows, from a third of the way in to the very end."""
    if len(stretch) <= 4 * PROBE_BYTES:
        return stretch
    ends = (len(stretch) * third // 3 for third in (1, 2, 3))
    return b"".join(
        stretch[character_start(stretch, end - PROBE_BYTES) : character_start(stretch, end)] for end in ends
    )


def character_start(text: bytes, position: int) -> int:
    """Step back over up to three continuation bytes of UTF-8."""
    floor = max(position - 3, 0)
    while floor < position < len(text) and text[position] & 0xC0 == 0x80:
        position -= 1
    return position
