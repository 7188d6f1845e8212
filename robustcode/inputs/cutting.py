"""Cutting a stream of text into pieces or lines.

Cuts depend on the text alone, never on the blocks that it arrived in, so that the way a corpus was saved
cannot change its table.
"""

from collections.abc import Iterable, Iterator

from robustcode.codec.rht.case import character_start

LONGEST_CHARACTER = 4  # bytes of UTF-8
_STRETCHES = 256  # a sample of one huge line comes from so many places
_LEAST_STRETCH_BYTES = 32


def pieces(blocks: Iterable[bytes], size: int, *, binary: bool) -> Iterator[bytes]:
    """The same bytes in pieces of at most `size`, cut between characters unless they are binary."""
    rest = b""
    for block in blocks:
        text, start = rest + block, 0
        while len(text) - start > size:
            end = start + size if binary else character_start(text, start + size)
            yield text[start:end]
            start = end
        rest = text[start:]
    if rest:
        yield rest


def short_rows(rows: list[bytes], longest: int, *, binary: bool) -> list[bytes]:
    """The rows, with short stretches in place of any that is longer than `longest`."""
    if max(map(len, rows), default=0) <= longest:
        return rows
    parts = (_stretches(row, longest, binary) if len(row) > longest else [row] for row in rows)
    return [row for part in parts for row in part]


def lines(blocks: Iterable[bytes], longest: int, *, binary: bool) -> Iterator[list[bytes]]:
    """Batches of lines without their ends, as `short_rows` gives them."""
    rest, is_cut = b"", False  # the line that has not ended, and whether its start is gone already
    for block in blocks:
        *whole, rest = (rest + block).split(b"\n")
        if whole and is_cut:
            whole[:1], is_cut = _stretches(whole[0], longest, binary), False
        yield short_rows(whole, longest, binary=binary)
        if len(rest) > longest:
            *stretches, rest = _stretches(rest, longest, binary)
            is_cut = True
            yield stretches
    if rest:
        yield _stretches(rest, longest, binary) if is_cut else [rest]


def _stretches(line: bytes, longest: int, binary: bool) -> list[bytes]:
    return list(pieces([line], max(longest // _STRETCHES, _LEAST_STRETCH_BYTES), binary=binary))
