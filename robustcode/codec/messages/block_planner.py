"""The encoder's choices in a block of a frame. Unlike those of `planner.py`, they may change.

Routing a chunk takes five times as long as encoding it. So a chunk is first encoded in the current code,
and its cost says whether the router must see a sample of it.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from robustcode.codec.messages import planner
from robustcode.codec.messages.planner import CHUNK_BYTES, GAPS, SHORT_BYTES, CountBits, Span, chunk_end
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.opening import best_opening

# The router takes this much at a time, until it finds no switch. Less confuses close languages.
ROUTED_BYTES = 1024
# A chunk is sampled if its cost is off by more than this fraction. A close language costs that much more.
JUMP_DIVISOR = 10
# A code that is nearly right has a steady cost too, and must not be kept for ever.
MAX_UNSAMPLED_CHUNKS = 7


class _Usual(NamedTuple):
    """The cost of the last chunk that the router left in its code, and how many chunks have followed it."""

    cost: int = 0  # 0 means that none is usual, and the next chunk must be routed
    age: int = 0


def plan_block(contents: Contents, text: bytes, count_bits: CountBits) -> Iterator[Span]:
    if len(text) <= CHUNK_BYTES or contents.code_count == 1:
        yield from planner.plan(contents, text, count_bits)
        return

    def cost_of(code: int, chunk: bytes) -> int:
        """Its bits, scaled to a whole chunk."""
        return count_bits(code, chunk) * CHUNK_BYTES // len(chunk)

    def unrouted(start: int, code: int, usual: _Usual) -> tuple[list[Span], _Usual]:
        """The next chunk in the current code, or nothing if the router would not keep that code."""
        end = chunk_end(text, start, CHUNK_BYTES)
        cost, margin = cost_of(code, text[start:end]), usual.cost // JUMP_DIVISOR
        rose, fell = cost > usual.cost + margin, cost < usual.cost - margin
        if not rose and not fell and usual.age < MAX_UNSAMPLED_CHUNKS:
            return [Span(start, end, None)], _Usual(usual.cost, usual.age + 1)
        if not planner.keeps_code(contents.router, text[start:end], code):
            return [], _Usual()
        # A sample is too small to tell close languages apart, so a rise has the next chunk routed.
        return [Span(start, end, None)], _Usual(0 if rose else cost)

    start, code, usual = 0, 0, _Usual()
    while start < len(text):
        if usual.cost:
            spans, usual = unrouted(start, code, usual)
        else:
            end = chunk_end(text, start, ROUTED_BYTES)
            spans, code = planner.plan_chunk(contents, text, start, end, code if start else None)
            switched = spans[-1].opening is not None
            usual = _Usual(0 if switched else cost_of(code, text[start:end]))
        yield from spans
        start = spans[-1].end if spans else start


def plan_line(contents: Contents, text: bytes, count_bits: CountBits) -> Iterator[Span]:
    """A short text takes the router's word. To try its candidates takes up to twice as long."""
    if len(text) > SHORT_BYTES:
        yield from plan_block(contents, text, count_bits)
        return
    router = contents.router
    segments = router.route(text, router.long_penalty) if router else [(0, 0)]
    for (cut, code), (end, _) in pairwise([*segments, (len(text), 0)]):
        gap = planner.gap_at(text, cut)
        start = cut + len(GAPS[gap])
        yield Span(start, end, best_opening(contents.openings_by_code[code], text[start:end]), gap)
