"""The encoder's choices in a block of a frame. Unlike those of `planner.py`, they may change.

Routing a chunk takes five times as long as encoding it. So a chunk is first encoded in the current code,
and its cost says whether the router must see a sample of it.
"""

from __future__ import annotations

from collections.abc import Iterator

from robustcode.codec.messages.planner import (
    CHUNK_BYTES,
    CountBits,
    Span,
    chunk_end,
    keeps_code,
    plan,
    plan_chunk,
)
from robustcode.codec.rht.contents import Contents

# The router takes this much at a time, until it finds no switch. Less confuses close languages.
ROUTED_BYTES = 1024
# A chunk is sampled if its cost is off by more than this fraction. A close language costs that much more.
JUMP_DIVISOR = 10
# A code that is nearly right has a steady cost too, and must not be kept for ever.
MAX_UNSAMPLED_CHUNKS = 7


def plan_block(contents: Contents, text: bytes, count_bits: CountBits) -> Iterator[Span]:
    if len(text) <= CHUNK_BYTES or contents.code_count == 1:
        yield from plan(contents, text, count_bits)
        return

    def cost_of(code: int, chunk: bytes) -> int:
        return count_bits(code, chunk) * CHUNK_BYTES // len(chunk)

    # The cost of the last chunk that the router left in its code, or 0; and how many chunks have followed it.
    usual = age = start = current = 0
    while start < len(text):
        end = chunk_end(text, start, CHUNK_BYTES if usual else ROUTED_BYTES)
        if usual:
            cost, age, margin = cost_of(current, text[start:end]), age + 1, usual // JUMP_DIVISOR
            if abs(cost - usual) > margin or age > MAX_UNSAMPLED_CHUNKS:
                # A sample is too small to tell close languages apart, so a rise has the next chunk routed.
                usual, age = 0 if cost > usual + margin else cost, 0
                if not keeps_code(contents.router, text[start:end], current):
                    usual = 0
                    continue
            yield Span(start, end, None)
        else:
            spans, current = plan_chunk(contents, text, start, end, current if start else None)
            usual, age = 0 if spans[-1].opening else cost_of(current, text[start:end]), 0
            yield from spans
        start = end
