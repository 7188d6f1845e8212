"""Sorting scenarios into groups, so that the worst-served member of any group loses little."""

import heapq
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations, product

import numpy as np

from robustcode.codec.limits import MAX_CODES
from robustcode.training.corpus import Corpus
from robustcode.training.portable import Ints, bincount, log2, total
from robustcode.training.routing.features import corpus_points, hashes

Group = tuple[int, ...]
Radius = Callable[[Group], int]

_FEATURE_BITS = 12
_SHARE_BITS, _LOG_BITS = 30, 16
_BIT = 1 << (_SHARE_BITS + _LOG_BITS)  # the unit of a cost, which is a share times a length
_CENTRING_ROUNDS = 6
# With "auto", scenarios share a code while none of them loses more bits than this on a feature.
_TOLERANCE = {1: 0.06, 3: 0.08}
# From here on, scripts have so many characters that their runs fill every feature, and all look alike.
_FIRST_LARGE_SCRIPT = 0x2E80


def group_corpora(corpora: Sequence[Corpus], count: int | None, *, order: int) -> list[list[Corpus]]:
    """`count` groups, or with None as many as differ. `order` is how many characters make a feature."""
    profiles = np.array([_profile(corpus, order) for corpus in corpora])
    own_costs = (profiles * _lengths(profiles)).sum(axis=1)

    @cache
    def radius(group: Group) -> int:
        return _radius(profiles[list(group)], own_costs[list(group)])

    groups = _merged(len(corpora), radius, count, _TOLERANCE[order] * _BIT)
    groups = _tightened(groups, radius)
    return [[corpora[member] for member in group] for group in sorted(groups)]


def _merged(members: int, radius: Radius, count: int | None, tolerance: float) -> set[Group]:
    """Always merge the two groups that make the tightest one, until there are `count`.

    With no count, go on while the radius is within `tolerance`, or while the groups are too many for a table.
    A merged group is no tighter than its parts. So their radii wait in the heap as bounds, and the true
    one is worked out only when they come up.
    """
    groups: set[Group] = {(member,) for member in range(members)}
    heap = sorted((radius(a + b), True, a, b) for a, b in combinations(sorted(groups), 2))
    while heap:
        distance, is_exact, a, b = heapq.heappop(heap)
        if a not in groups or b not in groups:
            continue
        merged = _joined(a, b)
        if not is_exact:
            heapq.heappush(heap, (radius(merged), True, a, b))
            continue
        if count is not None and len(groups) <= count:
            break
        if count is None and len(groups) < MAX_CODES and distance > tolerance:
            break
        groups -= {a, b}
        for other in groups:
            bound = max(distance, *(radius(_joined((x,), (y,))) for x in merged for y in other))
            heapq.heappush(heap, (bound, False, merged, other))
        groups.add(merged)
    return groups


def _tightened(groups: set[Group], radius: Radius) -> set[Group]:
    """Move members out of the loosest group for as long as that helps."""
    while True:
        loosest = max(sorted(groups), key=radius)
        if len(loosest) == 1:
            return groups
        for member, other in product(loosest, sorted(groups - {loosest})):
            smaller = tuple(each for each in loosest if each != member)
            larger = _joined(other, (member,))
            if max(radius(smaller), radius(larger)) < radius(loosest):
                groups = groups - {loosest, other} | {smaller, larger}
                break
        else:
            return groups


def _joined(a: Group, b: Group) -> Group:
    return tuple(sorted(a + b))


def _profile(corpus: Corpus, order: int) -> Ints:
    points = corpus_points(corpus)
    hashed = np.where(points < _FIRST_LARGE_SCRIPT, hashes(points, order), hashes(points, 1))
    counts = bincount(hashed >> np.uint64(64 - _FEATURE_BITS), 1 << _FEATURE_BITS)
    return (counts / len(points) * (1 << _SHARE_BITS)).astype(np.int64)


def _lengths(shares: Ints) -> Ints:
    return ((_SHARE_BITS - log2(np.maximum(shares, 1))) * (1 << _LOG_BITS)).astype(np.int64)


def _radius(profiles: Ints, own_costs: Ints) -> int:
    """The worst regret of the group's ideal code, with weight moved to those who lose (Blahut-Arimoto)."""
    profiles = profiles[:, profiles.any(axis=0)]
    weights = np.ones(len(profiles))
    worst = []
    for _ in range(_CENTRING_ROUNDS if len(profiles) > 2 else 1):
        whole = (weights / total(weights) * (1 << 20)).astype(np.int64) + 1
        regrets = profiles @ _lengths(whole @ profiles // whole.sum()) - own_costs
        worst.append(int(regrets.max()))
        weights = weights * (1 + np.maximum(regrets, 0) / _BIT)
    return min(worst)
