"""The longest prefix of a text whose message fits a budget."""

from collections.abc import Callable

from robustcode.codec.rht.case import character_start
from robustcode.codec.wire import Buffer, byte_view

# A longer prefix can have a shorter message: a word completes a token, or another code takes over.
# So the search goes on past the first prefix that is too large, until one is this much too large.
_OVERSHOOT_BYTES = 32
_CHARACTER_BYTES = 4


def longest_prefix(encode: Callable[[bytes], bytes], data: Buffer, budget: int) -> tuple[bytes, int]:
    """The message of the empty text must fit."""

    def overshoots(size: int) -> bool:
        return len(encode(text[: character_start(text, size)])) > budget + _OVERSHOOT_BYTES

    # Double, then halve, so that the work depends on the budget and not on the text.
    low, high = 0, budget + 1
    while high < len(text := _head(data, high + _CHARACTER_BYTES)) and not overshoots(high):
        low, high = high, 2 * high
    high = min(high, len(text))
    if len(message := encode(text[:high])) <= budget and high == len(text):
        return message, high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if overshoots(middle) else (middle, high)

    for size in range(high, 0, -1):
        if _between_characters(text, size) and len(message := encode(text[:size])) <= budget:
            return message, size
    return encode(b""), 0


def _head(data: Buffer, size: int) -> bytes:
    """A copy of the first bytes. A view would keep the caller's buffer locked after an error."""
    if not isinstance(data, str) and memoryview(data).ndim:
        return bytes(byte_view(memoryview(data)[:size])[:size])  # cut first: a view with gaps is copied whole
    return bytes(byte_view(data))


def _between_characters(text: bytes, position: int) -> bool:
    start = character_start(text, position)
    first = text[start : start + _CHARACTER_BYTES].decode("utf-8", "surrogateescape")[:1]
    return start == position or start + len(first.encode("utf-8", "surrogateescape")) <= position
