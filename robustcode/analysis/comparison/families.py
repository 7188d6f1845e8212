"""Ordering scenarios so that those who can use each other's codes stand together."""

from itertools import chain, product

import numpy as np

from robustcode.training.portable import Floats

FAMILY_BITS = 1.0  # in a family, nobody's regret under another's code is higher
_UNRELATED_BITS = 10.0  # as between scripts: further apart than this, order means nothing

Family = tuple[int, ...]
Cluster = tuple[Family, ...]


def find_families(regrets: Floats) -> tuple[Family, ...]:
    """The rows of a square matrix, in families and in order, by clustering with complete linkage."""
    distances = np.maximum(regrets, regrets.T)
    clusters: dict[int, Cluster] = {row: ((row,),) for row in range(len(regrets))}
    apart = distances.copy()  # between clusters, each under the number of one of its rows
    np.fill_diagonal(apart, np.inf)
    while apart.min() <= _UNRELATED_BITS:
        a, b = divmod(int(apart.argmin()), len(apart))
        joined = _joined(clusters[a], clusters.pop(b), distances)
        clusters[a] = (tuple(chain(*joined)),) if apart[a, b] <= FAMILY_BITS else joined
        apart[a] = apart[:, a] = np.maximum(apart[a], apart[b])
        apart[b] = apart[:, b] = np.inf
    largest_first = sorted(clusters.values(), key=lambda cluster: -sum(map(len, cluster)))
    return tuple(chain(*largest_first))


def _joined(a: Cluster, b: Cluster, distances: Floats) -> Cluster:
    """Each reversed so that the ends that meet are the most alike."""
    ways = product((a, _reversed(a)), (b, _reversed(b)))

    def gap(way: tuple[Cluster, Cluster]) -> float:
        left, right = way
        return float(distances[left[-1][-1], right[0][0]])

    left, right = min(ways, key=gap)
    return left + right


def _reversed(cluster: Cluster) -> Cluster:
    return tuple(family[::-1] for family in cluster[::-1])
