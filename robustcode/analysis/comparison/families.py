"""Ordering scenarios so that those who can use each other's codes stand together."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from robustcode.training.portable import Floats

FAMILY_BITS = 1.0  # in a family, nobody's regret under another's code is higher
_UNRELATED_BITS = 10.0  # as between scripts: further apart than this, order means nothing

Members = tuple[int, ...]


@dataclass(frozen=True)
class _Cluster:
    families: tuple[Members, ...]

    @property
    def members(self) -> Members:
        return tuple(member for family in self.families for member in family)

    def reversed(self) -> "_Cluster":
        return _Cluster(tuple(family[::-1] for family in self.families[::-1]))


def find_families(regrets: Floats) -> tuple[Members, ...]:
    """The rows of a square matrix, in families and in order, by clustering with complete linkage."""
    distances = np.maximum(regrets, regrets.T)
    clusters = {row: _Cluster(((row,),)) for row in range(len(regrets))}
    apart = distances.copy()  # between clusters, each under the number of one of its rows
    np.fill_diagonal(apart, np.inf)
    while apart.min() <= _UNRELATED_BITS:
        a, b = divmod(int(apart.argmin()), len(apart))
        left, right = _oriented(clusters[a], clusters.pop(b), distances)
        related = apart[a, b] <= FAMILY_BITS
        clusters[a] = _Cluster((left.members + right.members,) if related else left.families + right.families)
        apart[a] = apart[:, a] = np.maximum(apart[a], apart[b])
        apart[b] = apart[:, b] = np.inf
    largest_first = sorted(clusters.values(), key=lambda cluster: -len(cluster.members))
    return tuple(family for cluster in largest_first for family in cluster.families)


def _oriented(a: _Cluster, b: _Cluster, distances: Floats) -> tuple[_Cluster, _Cluster]:
    """Each reversed so that the ends that meet are the most alike."""
    ways = product((a, a.reversed()), (b, b.reversed()))
    return min(ways, key=lambda way: float(distances[way[0].members[-1], way[1].members[0]]))
