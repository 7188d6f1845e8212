"""Sorting scenarios into groups, so that the worst-served member of any group loses little."""

import heapq
from collections.abc import Sequence
from functools import cache
from itertools import combinations

import numpy as np

from robustcode.codec.limits import MAX_CODES
from robustcode.training.corpus import Corpus
from robustcode.training.portable import Ints, bincount, log2, total
from robustcode.training.routing.features import corpus_points, hashes

Group = tuple[int, ...]

_FEATURE_BITS = 12
_SHARE_BITS, _LOG_BITS = 30, 16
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

    def too_far(distance: int, groups: int) -> bool:
        if count is not None:
            return groups <= count
        return groups < MAX_CODES and distance > _TOLERANCE[order] * (1 << _SHARE_BITS + _LOG_BITS)

    # Always merge the two groups that make the tightest one. A merged group is no tighter than its parts,
    # so their radii wait in the heap as bounds, and the true one is worked out only when they come up.
    groups: set[Group] = {(member,) for member in range(len(corpora))}
    heap = sorted((radius(a + b), True, a, b) for a, b in combinations(sorted(groups), 2))
    while heap:
        distance, exact, a, b = heapq.heappop(heap)
        if a not in groups or b not in groups:
            continue
        merged = _joined(a, b)
        if not exact:
            heapq.heappush(heap, (radius(merged), True, a, b))
            continue
        if too_far(distance, len(groups)):
            break
        groups -= {a, b}
        for other in groups:
            bound = max(distance, *(radius(_joined((x,), (y,))) for x in merged for y in other))
            heapq.heappush(heap, (bound, False, merged, other))
        groups.add(merged)

    # Then move members out of the loosest group for as long as that helps.
    while len(loosest := max(sorted(groups), key=radius)) > 1 and len(groups) > 1:
        moves = (
            (other, tuple(m for m in loosest if m != member), _joined(other, (member,)))
            for member in loosest
            for other in sorted(groups - {loosest})
        )
        move = next((m for m in moves if max(radius(m[1]), radius(m[2])) < radius(loosest)), None)
        if move is None:
            break
        groups = groups - {loosest, move[0]} | set(move[1:])
    return [[corpora[member] for member in group] for group in sorted(groups)]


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
        weights = weights * (1 + np.maximum(regrets, 0) / (1 << _SHARE_BITS + _LOG_BITS))
    return min(worst)
