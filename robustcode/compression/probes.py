"""Cheap looks at a block, which spare the encoder the codings that cannot win."""

from robustcode.codec.frames.codings.zstd import quick_size
from robustcode.codec.messages.backend import Coder
from robustcode.compression.encoder import Coders

_ZSTD_SAMPLE_BYTES = 1 << 15
_TABLE_SAMPLES, _TABLE_SAMPLE_BYTES = 4, 1 << 11
# No language repeats itself so much that zstd -1 gets a sample of it this small. Thai comes to about 0.24.
_REPETITIVE = 0.17
_RANDOM = 0.98
# zstd -1 gets so little ASCII prose to about 0.5, and source code to about 0.35.
_SHORT_CODE_BYTES, _SHORT_CODE = 1 << 12, 0.44
# A sample flatters a table, since zstd has had little text to refer to. So it must at least come this close.
_CLOSE_ENOUGH = 1.1
# Few of a book's phrases of this length stood shortly before. In source code and markup, many did.
_PHRASE_CHARACTERS, _PHRASES, _PROSE_REPEATS = 16, 128, 0.14


def zstd_ratio(text: memoryview) -> float:
    """What zstd's fastest level makes of the middle of the text."""
    sample = _middle(text)
    return quick_size(sample, 1) / len(sample)


def table_ratio(coder: Coder, text: memoryview) -> float:
    step = max(len(text) // _TABLE_SAMPLES, _TABLE_SAMPLE_BYTES)
    sample = b"".join(text[start : start + _TABLE_SAMPLE_BYTES] for start in range(0, len(text), step))
    return len(coder.encode_block(sample)) / len(sample)


def is_repetitive(ratio: float) -> bool:
    return ratio < _REPETITIVE


def is_short_code(text: memoryview, ratio: float) -> bool:
    """Whether it is a short piece of source code, markup or a log. To load a table for it is wasted time."""
    return len(text) <= _SHORT_CODE_BYTES and ratio < _SHORT_CODE and bytes(text).isascii()


def is_random(text: memoryview, ratio: float) -> bool:
    return ratio > _RANDOM and quick_size(text, 1) >= len(text)


def contenders(coders: Coders, text: memoryview, ratio: float) -> Coders:
    """The tables that may beat zstd on this text, whose `zstd_ratio` is `ratio`."""
    if len(text) <= _TABLE_SAMPLES * _TABLE_SAMPLE_BYTES:
        return coders
    return [(coding, coder) for coding, coder in coders if table_ratio(coder, text) < _CLOSE_ENOUGH * ratio]


def is_utf8(text: memoryview) -> bool:
    """Nearly. Other bytes would lead the router through many built-in codes, and each takes time to load."""
    sample = str(text[:_TABLE_SAMPLE_BYTES], "utf-8", "replace")
    return 16 * (sample.count("\ufffd") + sample.count("\0")) <= len(sample)


def is_prose(text: memoryview) -> bool:
    """Whether it has common words but few long repeats, in whatever language or encoding."""
    if not _REPETITIVE <= zstd_ratio(text) <= _RANDOM:
        return False
    sample = str(_middle(text), "utf-8", "surrogateescape")
    half = len(sample) // 2
    starts = range(half, len(sample) - _PHRASE_CHARACTERS, half // _PHRASES + 1)
    repeats = sum(sample.find(sample[at : at + _PHRASE_CHARACTERS], 0, at) >= 0 for at in starts)
    return repeats <= _PROSE_REPEATS * len(starts)


def _middle(text: memoryview) -> memoryview:
    start = max(len(text) - _ZSTD_SAMPLE_BYTES, 0) // 2
    return text[start : start + _ZSTD_SAMPLE_BYTES]
