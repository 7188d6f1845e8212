"""The longest prefix of a text whose message fits a budget."""

from collections.abc import Callable

from robustcode.codec.limits import MAX_SYMBOL_BYTES
from robustcode.codec.rht.case import character_start
from robustcode.codec.wire import Buffer, byte_view

# A longer prefix can have a shorter message: a word completes a token, or another code takes over.
# So the search goes on past the first prefix that is too large, until one is this much too large.
_OVERSHOOT_BYTES = 32


def longest_prefix(encode: Callable[[bytes], bytes], data: Buffer, budget: int) -> tuple[bytes, int]:
    # A bit stands for at most one symbol, and the search looks at most twice as far as what fits.
    text = _head(data, 2 * 8 * MAX_SYMBOL_BYTES * (budget + _OVERSHOOT_BYTES + 1))

    def overshoots(size: int) -> bool:
        return len(encode(text[: character_start(text, size)])) > budget + _OVERSHOOT_BYTES

    # Double, then halve, so that the work depends on the budget and not on the text.
    low, high = 0, min(budget + 1, len(text))
    while high < len(text) and not overshoots(high):
        low, high = high, min(2 * high, len(text))
    if len(message := encode(text[:high])) <= budget and high == len(text):
        return message, high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if overshoots(middle) else (middle, high)

    for size in range(high, 0, -1):
        if _between_characters(text, size) and len(message := encode(text[:size])) <= budget:
            return message, size
    return b"", 0


def _head(data: Buffer, size: int) -> bytes:
    """A copy of the first bytes. A view would keep the caller's buffer locked after an error."""
    if not isinstance(data, str) and memoryview(data).ndim:
        return bytes(byte_view(memoryview(data)[:size])[:size])  # cut first: a view with gaps is copied whole
    return bytes(byte_view(data))


def _between_characters(text: bytes, position: int) -> bool:
    start = character_start(text, position)
    first = text[start : start + 4].decode("utf-8", "surrogateescape")[:1]
    return start == position or start + len(first.encode("utf-8", "surrogateescape")) <= position
