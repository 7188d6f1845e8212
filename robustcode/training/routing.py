"""Training the router: how likely each hashed run of characters is under each code."""

from collections.abc import Sequence

import numpy as np

from robustcode.codec.router import MAX_COST, PAGE_BITS, PAGES, Router
from robustcode.training.corpus import Corpus
from robustcode.training.features import Points, hashes, weighted_points
from robustcode.training.portable import Floats, Ints, log2, total

# Ranges that one script spreads over, so that they share their rows. Every other page stands alone.
_LATIN = ((0x0000, 0x0300), (0x1E00, 0x1F00))
_HAN = ((0x3040, 0x3100), (0x3400, 0xA000))
_SCRIPTS = (_LATIN, _HAN, ((0x0400, 0x0540),), ((0x0600, 0x0700),), ((0x0900, 0x0980),), ((0xAC00, 0xD7C0),))

_ROWS_PER_RIVAL = 256
_MAX_ROW_BITS = 12
_UNSEEN = 0.3  # the count of a row that a code's text never reached
# The margin, and the penalties for a switch in a short and in a long text, in the units of `_coarse`.
_CHARACTER_SETTINGS = 16, 22, 44
# Runs overlap and so overstate the evidence, which makes these larger than real bits.
# Twice this margin saves 0.2% on short messages, and takes a quarter longer.
_RUN_SETTINGS = 8, 22, 44


def train_router(groups: Sequence[Sequence[Corpus]], *, order: int) -> Router:
    """A router for a base code and a code for each group. A row stands for `order` characters."""
    areas = _areas()
    usage = np.array([_usage(group, areas) for group in groups])
    pages, regions = _regions(usage, areas, order)
    first_rows = np.cumsum([0] + [1 << bits for _, bits in regions])
    shares = np.array([_row_shares(group, pages, regions, first_rows) for group in groups])

    # The base code serves what no group does: it is always a poor guess, and never a hopeless one.
    bits = np.array([[max(corpus.handicap for corpus in group)] for group in groups]) - log2(shares)
    costs = np.vstack([np.full(first_rows[-1], MAX_COST // 2), _coarse(bits - bits.min(axis=0), order)])
    costs[:, 0] = [0] + [MAX_COST // 2] * len(groups)  # the one row of all that no text had
    priors = np.array([max(corpus.prior for corpus in group) for group in groups])
    prior_costs = np.concatenate([[MAX_COST], np.rint(log2(priors.max() / priors))])
    rows = np.minimum(np.column_stack([prior_costs, costs]), MAX_COST).astype(np.uint8)
    return Router(
        len(groups) + 1,
        *(_CHARACTER_SETTINGS if order == 1 else _RUN_SETTINGS),
        tuple(pages.tolist()),
        tuple(regions),
        rows.tobytes(),
    )


def _coarse(bits: Floats, order: int) -> Floats:
    """Like languages differ little in single characters, so those cost half bits.

    Runs cost bits. For them, fewer values guess as well and pack a third smaller.
    """
    if order == 1:
        return np.rint(2 * bits)
    whole = np.rint(bits)
    return np.where(whole < 10, whole - whole % 2, 13)


def _areas() -> Ints:
    """For each page, the first page of its script."""
    areas = np.arange(PAGES)
    for script in _SCRIPTS:
        for start, end in script:
            areas[start >> PAGE_BITS : end >> PAGE_BITS] = script[0][0] >> PAGE_BITS
    return areas


def _governing_pages(points: Points) -> Ints:
    """Each character's page, or for digits, spaces and stops that of the last other character."""
    pages = np.minimum(points >> PAGE_BITS, PAGES - 1).astype(np.int64)
    governing: Ints = pages.take(np.maximum.accumulate(np.where(pages > 0, np.arange(len(pages)), 0)))
    return governing


def _usage(group: Sequence[Corpus], areas: Ints) -> Floats:
    """For each area, the largest share that it has of any member's text."""
    usage = np.zeros(PAGES)
    for corpus in group:
        counts = np.zeros(PAGES)
        for points, weight in weighted_points(corpus):
            counts += weight * np.bincount(areas[_governing_pages(points)], minlength=PAGES)
        usage = np.maximum(usage, counts / total(counts))
    return usage


def _regions(usage: Floats, areas: Ints, order: int) -> tuple[Ints, list[tuple[int, int]]]:
    """An area gets rows for each code that competes for it. One row is enough where none does."""
    regions, region_of = [(1, 0)], np.zeros(PAGES, np.int64)
    for area in np.flatnonzero(usage.any(axis=0)).tolist():
        rivals = int((usage[:, area] > 0.25).sum())
        han = area == _HAN[0][0] >> PAGE_BITS
        bits = min((rivals * _ROWS_PER_RIVAL - 1).bit_length() + han, _MAX_ROW_BITS) if rivals > 1 else 0
        region_of[area] = len(regions)
        regions.append((1, bits) if han else (order, bits if order > 1 else min(bits, 9)))
    return region_of[areas], regions


def _row_shares(
    group: Sequence[Corpus], pages: Ints, regions: Sequence[tuple[int, int]], first_rows: Ints
) -> Floats:
    orders, bits = np.array(regions).T
    region_of_row = np.repeat(np.arange(len(regions)), 1 << bits)
    shares = np.zeros(first_rows[-1])
    for corpus in group:
        counts = np.zeros(first_rows[-1])
        for points, weight in weighted_points(corpus):
            region = pages[_governing_pages(points)]
            hashed = np.where(orders[region] == 1, hashes(points, 1), hashes(points, int(orders.max())))
            rows = first_rows[region] + ((hashed >> np.uint64(48)).astype(np.int64) >> (16 - bits[region]))
            counts += weight * np.bincount(rows, minlength=len(counts))
        size = total(counts)
        # An unseen row is as surprising as its region is rare in this text.
        in_region = np.bincount(region_of_row, counts)[region_of_row] / size
        shares += (counts + _UNSEEN * in_region) / size / len(group)
    return shares + 2.0**-40
