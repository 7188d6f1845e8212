"""Cutting a stream of text into pieces, and drawing an even sample from it.

Cuts depend on the text alone, never on the blocks that it arrived in, so that the way a corpus was saved
cannot change its table.
"""

from collections.abc import Callable, Iterable, Iterator

LONGEST_CHARACTER = 4  # bytes of UTF-8
_PASSAGES = 256  # a sample comes from at least this many places, if its lines are short enough
_PASSAGE_BYTES = 1 << 12
_HUGE_LINE_BYTES = 1 << 16


def pieces(blocks: Iterable[bytes], size: int, *, binary: bool) -> Iterator[bytes]:
    """The same bytes in pieces of at most `size`, cut between characters unless they are binary."""
    return _cut(blocks, size, lambda text: _boundary(text, size, binary))


def sample(files: Iterable[Iterable[bytes]], size: int, budget: int, *, binary: bool) -> tuple[bytes, ...]:
    """At most `budget` bytes from files of `size` bytes in all: one sample a file, of whole lines."""
    if size <= budget:
        return tuple(b"".join(blocks) for blocks in files)
    samples = []
    seen = taken = 0
    for blocks in files:
        kept = []
        for passage in _passages(blocks, budget, binary):
            # Take a passage whenever the sample has fallen behind its share of the text so far.
            if taken * size <= seen * budget and taken + len(passage) <= budget:
                kept.append(passage)
                taken += len(passage)
            seen += len(passage)
        samples.append(b"".join(kept))
    return tuple(samples)


def _passages(blocks: Iterable[bytes], budget: int, binary: bool) -> Iterator[bytes]:
    """Short runs of whole lines, and short stretches of any line too long to be taken whole."""
    usual = min(budget // _PASSAGES, _PASSAGE_BYTES)
    longest = max(min(budget // 4, _HUGE_LINE_BYTES), LONGEST_CHARACTER)
    stretch = min(max(usual, 32), longest)

    def end(text: bytearray) -> int:
        return (
            text.find(b"\n", usual, longest) + 1
            or text.rfind(b"\n", 0, usual) + 1
            or _boundary(text, stretch, binary)
        )

    return _cut(blocks, longest, end, tail=stretch)


def _cut(
    blocks: Iterable[bytes], reach: int, end: Callable[[bytearray], int], tail: int | None = None
) -> Iterator[bytes]:
    """Cut where `end` says, which may look `reach` bytes ahead, until at most `tail` bytes are left."""
    text = bytearray()

    def drain(keep: int) -> Iterator[bytes]:
        while len(text) > keep:
            stop = end(text)
            yield bytes(text[:stop])
            del text[:stop]

    for block in blocks:
        text += block
        yield from drain(reach)
    yield from drain(tail or reach)
    if text:
        yield bytes(text)


def _boundary(text: bytearray, index: int, binary: bool) -> int:
    while not binary and text[index] & 0xC0 == 0x80:
        index -= 1
    return index
