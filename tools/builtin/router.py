"""The router of the built-in table. It is trained on whole messages, with rows shared out by script."""

from collections.abc import Sequence
from string import ascii_lowercase

import numpy as np

from robustcode.codec.rht.router import MAX_COST, PAGE_BITS, PAGES, SPACE, Router
from robustcode.training.corpus import Pieces
from robustcode.training.portable import Floats, Ints, bincount, log2
from robustcode.training.routing.costs import LEAST_SHARE, region_of_rows, row_shares
from robustcode.training.routing.features import folded_points, rows_of
from tools.builtin import scripts
from tools.builtin.listed import REPLIES
from tools.builtin.material import Material

# Where codes compete: how many characters are hashed, to how many bits, in which ranges of Unicode.
# Every row has a cost for every code, and all of them are unpacked at the first message. So rows are few.
_CONTESTED: tuple[tuple[int, int, scripts.Ranges], ...] = (
    (3, 12, ((0x0000, 0x007F),)),  # ASCII
    (1, 9, ((0x0080, 0x036F), (0x1E00, 0x1EFF))),  # Accents. Hashed among ASCII, rare ones look like base64.
    (3, 11, ((0x0400, 0x053F),)),  # Cyrillic
    (3, 10, ((0x0600, 0x06FF),)),  # Arabic
    (3, 9, ((0x0900, 0x097F),)),  # Devanagari
    (1, 7, ((0x0980, 0x09FF),)),  # Bengali
    (1, 8, ((0x1200, 0x137F),)),  # Ethiopic
    (1, 11, ((0x3040, 0x30FF), (0x3400, 0x9FFF))),  # Kana and Han
    (1, 0, ((0xAC00, 0xD7BF),)),  # Hangul
)
_DIGIT_ROW_BITS = 5  # for a page in which only a script's digits must be told from its letters
_LEAST_CHARACTERS = 100_000  # a shorter text lists all that its code is for, so it counts as this long
# The cost for each number of bits. Fewer values pack smaller, and the large ones need not be exact.
_COSTS = np.array([0, 1, 2, 3, 4, 5, 6, 8, 8, 8, 11, 11, 11, 14, 14, 14])
# Each code within the margin costs a trial, and memory. Half as much again would save 0.1% of size.
_MARGIN = 8
_SHORT_PENALTY, _LONG_PENALTY = 22, 64  # for a switch. In a long text no trial corrects a wrong one.
# Replies start ahead of all other codes and lose ground with each letter, so they are tried up to about four.
_REPLY_LEAD, _REPLY_COST = 10, 5
_REPLY_SCRIPTS = "aéαωя"  # a letter from each region whose letters that code has


def make_router(materials: Sequence[Material]) -> Router:
    """For the base code and a code for each material."""
    pages, regions = _regions(materials)
    bits = np.array([m.handicap - log2(_message_shares(m.written, pages, regions)) for m in materials])
    reply = [material.name for material in materials].index(REPLIES)
    bits[reply] = np.inf
    costs = _COSTS[np.rint(np.minimum(bits - bits.min(axis=0), MAX_COST)).astype(np.intp)]
    reply_regions = pages[[ord(c) >> PAGE_BITS for c in _REPLY_SCRIPTS]]
    costs[reply, np.isin(region_of_rows(regions), reply_regions)] = _REPLY_COST
    first_letters = Pieces([f"{letter}\n".encode() for letter in ascii_lowercase + "0"])
    costs[reply, _message_rows(first_letters, pages, regions)] = 0
    priors = np.array([_REPLY_LEAD + material.doubt for material in materials])
    priors[reply] = 0

    # The base code serves what no other does: it is always a poor guess, and never a hopeless one.
    base = np.full(1 + costs.shape[1], MAX_COST // 2)
    base[:2], costs[:, 0] = (MAX_COST, 0), MAX_COST // 2  # its prior, and the row of all that no text had
    rows = np.minimum(np.vstack([base, np.column_stack([priors, costs])]), MAX_COST).astype(np.uint8)
    settings = _MARGIN, _SHORT_PENALTY, _LONG_PENALTY
    return Router(len(rows), *settings, tuple(pages.tolist()), tuple(regions), rows.tobytes())


def _regions(materials: Sequence[Material]) -> tuple[Ints, list[tuple[int, int]]]:
    """The region of each page, and each region's order and bits. Region 0 is for what no text had."""
    pages, regions = np.zeros(PAGES, np.int64), [(1, 0)]
    for order, bits, ranges in _CONTESTED:
        for first, last in ranges:
            pages[first >> PAGE_BITS : (last >> PAGE_BITS) + 1] = len(regions)
        regions.append((order, bits))
    owners: list[list[int]] = [[] for _ in range(PAGES)]
    for number, material in enumerate(materials):
        points = folded_points(b"".join(text.data for text in material.written))
        for page in np.flatnonzero(bincount(points >> PAGE_BITS)).tolist():
            owners[min(page, PAGES - 1)].append(number)
    with_digits = {zero >> PAGE_BITS for zeros in scripts.ZEROS.values() for zero in zeros}
    for page in np.flatnonzero(pages == 0).tolist():
        # Neighbours that only one code uses, the same one, share a row.
        if len(owners[page]) == 1 and owners[page] == owners[page - 1]:
            pages[page] = pages[page - 1]
        elif owners[page]:
            pages[page] = len(regions)
            regions.append((1, _DIGIT_ROW_BITS * (page in with_digits)))
    return pages, regions


def _message_shares(texts: Sequence[Pieces], pages: Ints, regions: Sequence[tuple[int, int]]) -> Floats:
    rows = ((_message_rows(text, pages, regions), text.weight) for text in texts)
    return row_shares(rows, regions, _LEAST_CHARACTERS) + LEAST_SHARE


def _message_rows(text: Pieces, pages: Ints, regions: Sequence[tuple[int, int]]) -> Ints:
    """The rows of the lines, each as a message of its own, which starts after a zero and a space."""
    points = folded_points(b"\xff " + text.data.replace(b"\n", b"\xff "))
    starts = np.flatnonzero(points == 0xDCFF)  # what the byte FF becomes
    points[starts], points[starts + 1] = 0, SPACE
    return np.delete(rows_of(points, pages, regions), np.concatenate([starts, starts + 1]))
