"""The encoder's choices: where a text is cut into parts, and how each part opens.

No decoder depends on these rules, but both backends follow them and so write the same bytes.

These choices must never change: databases keep indexes on messages, and compare their bytes.
To tune the encoder, change `block_planner.py`, which serves frames alone.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.opening import Opening, best_opening
from robustcode.codec.rht.router import Router

# What may stand between two parts; the two bits after a switch say which.
GAPS = (b"", b" ", b"\n", b"\t")
GAP_BITS = 2

SHORT_BYTES = 1024
CHUNK_BYTES = 4096
WORD_SEARCH_BYTES = 64
PROBE_BYTES = 48


class Span(NamedTuple):
    """Bytes that are parsed on their own. Without an opening, they go on with the part before them."""

    start: int
    end: int
    opening: Opening | None
    gap: int = 0


# The bits that a code takes to encode some bytes.
CountBits = Callable[[int, bytes], int]


def plan(contents: Contents, text: bytes, count_bits: CountBits) -> list[Span]:
    if len(text) <= SHORT_BYTES:
        return _plan_short(contents, text, count_bits)
    return list(_plan_long(contents, text))


def _plan_short(contents: Contents, text: bytes, count_bits: CountBits) -> list[Span]:
    """Every bit counts in a short text, so the router only names candidates, and real sizes decide."""
    router = contents.router

    def trial(start: int, end: int) -> tuple[int, Opening]:
        piece = text[start:end]
        codes = router.candidates(piece) if router else [0]
        openings = [best_opening(contents.openings_by_code[code], piece) for code in codes]
        sizes = [opening.length + count_bits(opening.code, opening.coded(piece)) for opening in openings]
        return min(sizes), openings[sizes.index(min(sizes))]

    whole_bits, opening = trial(0, len(text))
    whole = [Span(0, len(text), opening)]
    cuts = [start for start, _ in router.route(text, router.short_penalty)] if router else []
    if len(cuts) < 2:
        return whole

    parts, parts_bits = [], 0
    for cut, end in pairwise([*cuts, len(text)]):
        gap = gap_at(text, cut)
        start = cut + len(GAPS[gap])
        bits, opening = trial(start, end)
        parts.append(Span(start, end, opening, gap))
        parts_bits += bits + (contents.code(opening.code).switch + GAP_BITS if end < len(text) else 0)
    return parts if parts_bits < whole_bits else whole


def gap_at(text: bytes, cut: int) -> int:
    first = text[cut : cut + 1]
    return GAPS.index(first) if cut and first in GAPS else 0


def _plan_long(contents: Contents, text: bytes) -> Iterator[Span]:
    """Chunk by chunk, so that only those that change their code are routed in full."""
    start = current = 0
    while start < len(text):
        end = chunk_end(text, start, CHUNK_BYTES)
        if start and keeps_code(contents.router, text[start:end], current):
            yield Span(start, end, None)
        else:
            spans, current = plan_chunk(contents, text, start, end, current if start else None)
            yield from spans
        start = end


def plan_chunk(
    contents: Contents, text: bytes, start: int, end: int, current: int | None
) -> tuple[list[Span], int]:
    """A span for each segment of the chunk's route, and the code of the last."""
    router = contents.router
    segments = router.route(text[start:end], router.long_penalty, current) if router else [(0, 0)]
    spans = []
    for (begin, code), (stop, _) in pairwise([*segments, (end - start, 0)]):
        plain = contents.openings_by_code[code][0]
        spans.append(Span(start + begin, start + stop, None if code == current else plain))
        current = code
    return spans, segments[-1][1]


def keeps_code(router: Router | None, chunk: bytes, code: int) -> bool:
    return not router or router.route(_sample(chunk), router.long_penalty, code) == [(0, code)]


def chunk_end(text: bytes, start: int, most: int) -> int:
    limit = start + most
    if limit >= len(text):
        return len(text)
    space = text.rfind(b" ", limit - WORD_SEARCH_BYTES, limit)
    return space if space >= 0 else character_start(text, limit)


def _sample(chunk: bytes) -> bytes:
    """Three probes, from a third of the way in to the very end."""
    if len(chunk) <= 4 * PROBE_BYTES:
        return chunk
    ends = (len(chunk) * third // 3 for third in (1, 2, 3))
    return b"".join(
        chunk[character_start(chunk, end - PROBE_BYTES) : character_start(chunk, end)] for end in ends
    )


def character_start(text: bytes | memoryview, position: int) -> int:
    """Step back over up to three continuation bytes of UTF-8."""
    floor = max(position - 3, 0)
    while floor < position < len(text) and text[position] & 0xC0 == 0x80:
        position -= 1
    return position
