"""A tree from its levels. The solvers and the codec both need this, and may not import each other."""

from collections.abc import Sequence


def canonical_codewords(lengths: Sequence[int]) -> list[str]:
    """Counting up, shorter first, ties in the given order: [2, 1, 2] gives "10", "0" and "11"."""
    codewords, number, previous = [""] * len(lengths), 0, 0
    for entry in sorted(range(len(lengths)), key=lengths.__getitem__):
        number <<= lengths[entry] - previous
        codewords[entry] = f"{number:0{lengths[entry]}b}"
        number, previous = number + 1, lengths[entry]
    return codewords


def children(levels: Sequence[int]) -> tuple[list[int], list[int]]:
    """The left and the right child of each key, or -1 where it has none."""
    left, right = [-1] * len(levels), [-1] * len(levels)
    spine: list[int] = []  # the path from the root to the latest key
    for key, level in enumerate(levels):
        while spine and levels[spine[-1]] > level:
            left[key] = spine.pop()
        if spine:
            right[spine[-1]] = key
        spine.append(key)
    return left, right
