"""Training the router: how likely each hashed run of characters is under each code."""

from collections.abc import Iterable, Sequence

import numpy as np

from robustcode.codec.rht.router import MAX_COST, PAGE_BITS, PAGES, Router
from robustcode.training.corpus import Corpus
from robustcode.training.portable import Floats, Ints, bincount, log2, total
from robustcode.training.routing.features import corpus_points, governing_pages, rows_of

# Ranges that one script spreads over, so that they share their rows. Every other page stands alone.
_LATIN = ((0x0000, 0x0300), (0x1E00, 0x1F00))
_HAN = ((0x3040, 0x3100), (0x3400, 0xA000))
_SCRIPTS = (_LATIN, _HAN, ((0x0400, 0x0540),), ((0x0600, 0x0700),), ((0x0900, 0x0980),), ((0xAC00, 0xD7C0),))

_RIVAL_SHARE = 0.25  # with more of its text in a script, a code competes for that script
_ROWS_PER_RIVAL = 256  # more rivals need more rows to be told apart
_MAX_ROW_BITS = {1: 9, 3: 12}  # by order: enough for an alphabet, and for its common runs
_EVEN_BITS, _FAR_BITS = 10, 13  # runs cost an even number of bits below the first, and else the second
LEAST_SHARE = 2.0**-40  # keeps the logarithm finite
_UNSEEN = 0.3  # the count of a row that a code's text never reached
# The margin, and the penalties for a switch in a short and in a long text, in the units of `coarse`.
_CHARACTER_SETTINGS = 16, 22, 44
# Runs overlap and so overstate the evidence, which makes these larger than real bits.
# Twice this margin saves 0.2% on short messages, and takes a quarter longer.
_RUN_SETTINGS = 8, 22, 44


def train_router(groups: Sequence[Sequence[Corpus]], *, order: int) -> Router:
    """A router for a base code and a code for each group. A row stands for `order` characters."""
    areas = _areas()
    usage = np.array([_usage(group, areas) for group in groups])
    pages, regions = _regions(usage, areas, order)
    shares = np.array([_group_shares(group, pages, regions) for group in groups])

    # The base code serves what no group does: it is always a poor guess, and never a hopeless one.
    bits = -log2(shares)
    costs = np.vstack([np.full(bits.shape[1], MAX_COST // 2), _coarse(bits - bits.min(axis=0), order)])
    costs[:, 0] = [0] + [MAX_COST // 2] * len(groups)  # the one row of all that no text had
    prior_costs = [MAX_COST] + [0] * len(groups)
    rows = np.minimum(np.column_stack([prior_costs, costs]), MAX_COST).astype(np.uint8)
    settings = _CHARACTER_SETTINGS if order == 1 else _RUN_SETTINGS
    return Router(len(rows), *settings, tuple(pages.tolist()), tuple(regions), rows.tobytes())


def _coarse(bits: Floats, order: int) -> Floats:
    """Like languages differ little in single characters, so those cost half bits.

    Runs cost bits. For them, fewer values guess as well and pack a third smaller.
    """
    if order == 1:
        return np.rint(2 * bits)
    whole = np.rint(bits)
    return np.where(whole < _EVEN_BITS, whole - whole % 2, _FAR_BITS)


def _areas() -> Ints:
    """For each page, the first page of its script."""
    areas = np.arange(PAGES)
    for script in _SCRIPTS:
        for start, end in script:
            areas[start >> PAGE_BITS : end >> PAGE_BITS] = script[0][0] >> PAGE_BITS
    return areas


def _usage(group: Sequence[Corpus], areas: Ints) -> Floats:
    """For each area, the largest share that it has of any member's text."""
    usage = np.zeros(PAGES)
    for points in map(corpus_points, group):
        usage = np.maximum(usage, bincount(areas[governing_pages(points)], PAGES) / len(points))
    return usage


def _regions(usage: Floats, areas: Ints, order: int) -> tuple[Ints, list[tuple[int, int]]]:
    """An area gets rows for each code that competes for it. One row is enough where none does."""
    regions, region_of = [(1, 0)], np.zeros(PAGES, np.int64)
    for area in np.flatnonzero(usage.any(axis=0)).tolist():
        rivals = int((usage[:, area] > _RIVAL_SHARE).sum())
        han = area == _HAN[0][0] >> PAGE_BITS
        bits = (rivals * _ROWS_PER_RIVAL - 1).bit_length() + han if rivals > 1 else 0
        region_of[area] = len(regions)
        regions.append((1 if han else order, min(bits, _MAX_ROW_BITS[3 if han else order])))
    return region_of[areas], regions


def _group_shares(group: Sequence[Corpus], pages: Ints, regions: Sequence[tuple[int, int]]) -> Floats:
    shares = np.zeros(len(region_of_rows(regions)))
    for points in map(corpus_points, group):
        shares += row_shares([(rows_of(points, pages, regions), 1.0)], regions) / len(group)
    return shares + LEAST_SHARE


def region_of_rows(regions: Sequence[tuple[int, int]]) -> Ints:
    return np.repeat(np.arange(len(regions)), [1 << bits for _, bits in regions])


def row_shares(
    texts: Iterable[tuple[Ints, float]], regions: Sequence[tuple[int, int]], least_size: int = 0
) -> Floats:
    """Each row's share of some texts, given as their rows and weight, and scaled up to `least_size`."""
    region = region_of_rows(regions)
    counts = np.zeros(len(region))
    for rows, weight in texts:
        counts += weight * bincount(rows, len(counts))
    counts *= max(least_size / total(counts), 1)
    # An unseen row is as surprising as its region is rare in this text.
    in_region = np.bincount(region, counts)[region] / total(counts)
    shares: Floats = (counts + _UNSEEN * in_region) / total(counts)
    return shares
