"""Canonical codewords. The trees and the codec both need them, and may not import each other."""

from collections.abc import Sequence


def canonical_codewords(lengths: Sequence[int]) -> list[str]:
    """Counting up, shorter first, ties in the given order: [2, 1, 2] gives "10", "0" and "11"."""
    codewords, number, previous = [""] * len(lengths), 0, 0
    for entry in sorted(range(len(lengths)), key=lengths.__getitem__):
        number <<= lengths[entry] - previous
        codewords[entry] = f"{number:0{lengths[entry]}b}"
        number, previous = number + 1, lengths[entry]
    return codewords
