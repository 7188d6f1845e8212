"""Fair BSTs (Section 4): the Pareto front of regrets, for groups that each search their own keys evenly."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeAlias

import numpy as np
from numpy.typing import NDArray

from robustcode.errors import InputError, LimitError
from robustcode.trees import limits
from robustcode.trees.arrays import Ints
from robustcode.trees.dominance import undominated
from robustcode.trees.search_tree import Key

_Costs: TypeAlias = NDArray[np.int16]  # groups x trees; a path of MAX_PARETO_KEYS keys costs less than 2^15


@dataclass(frozen=True)
class FrontPoint:
    regret: tuple[int, ...]
    """For each group, the comparisons to find each of its keys once, less those in a tree of its own."""
    levels: tuple[int, ...]


@dataclass(frozen=True)
class Front(Generic[Key]):
    """Every vector of regrets that no BST improves on, in ascending order, with one tree for each."""

    keys: tuple[Key, ...]
    sizes: tuple[int, ...]
    points: tuple[FrontPoint, ...]

    @property
    def fairest(self) -> FrontPoint:
        """The point whose worst regret per key is lowest; then the second worst decides, and so on."""
        return min(
            self.points, key=lambda point: sorted(map(Fraction, point.regret, self.sizes), reverse=True)
        )


@dataclass(frozen=True)
class _Subtrees:
    """The undominated trees over one interval: for each, a root and an index into both sides' fronts."""

    costs: _Costs
    root: Ints
    left: Ints
    right: Ints


_Fronts: TypeAlias = dict[tuple[int, int], _Subtrees]  # by the start and stop of their interval


def pareto_front(groups: Sequence[Iterable[Key]]) -> Front[Key]:
    """The exact front for one BST over the keys of all `groups`. A key may be in several groups.

    >>> [point.regret for point in pareto_front(["abc", "xyz"]).points]
    [(0, 6), (1, 3), (3, 1), (6, 0)]
    """
    members = [set(group) for group in groups]
    if not members or not all(members):
        raise InputError("there must be at least one group, and at least one key in each")
    keys = sorted({key for group in members for key in group})
    limits.check_limit(len(members), limits.MAX_PARETO_GROUPS, "groups", "an exact front")
    limits.check_limit(len(keys), limits.MAX_PARETO_KEYS, "keys", "an exact front")
    fronts = _all_fronts(np.array([[key in group for key in keys] for group in members]))
    sizes = tuple(map(len, members))
    regrets = fronts[0, len(keys)].costs.T - [uniform_optimum(size) for size in sizes]
    points = [
        FrontPoint(tuple(regret), _levels(fronts, 0, len(keys), index))
        for index, regret in enumerate(regrets.tolist())
    ]
    return Front(tuple(keys), sizes, tuple(sorted(points, key=lambda point: point.regret)))


def uniform_optimum(size: int) -> int:
    """The least sum of levels for `size` keys: equation (2)."""
    height = size.bit_length()
    return (size + 1) * height - (1 << height) + 1


def _all_fronts(membership: NDArray[np.bool_]) -> _Fronts:
    """The front of every interval, shortest first. Both subtrees of an undominated tree are undominated."""
    k, n = membership.shape
    nothing = np.zeros(1, dtype=np.int64)
    empty = _Subtrees(np.zeros((k, 1), dtype=np.int16), nothing, nothing, nothing)
    fronts = {(start, start): empty for start in range(n + 1)}
    mean_sizes = [1.0]
    for length in range(1, n + 1):
        _check_work(mean_sizes, k, n)
        alike: dict[bytes, _Subtrees] = {}
        for start in range(n - length + 1):
            stop = start + length
            pattern = membership[:, start:stop]
            if (name := pattern.tobytes()) not in alike:
                roots = range(start, stop)
                sides = [(fronts[start, root].costs, fronts[root + 1, stop].costs) for root in roots]
                alike[name] = _join(sides, pattern.sum(axis=1, dtype=np.int16))
            fronts[start, stop] = alike[name]
        mean_sizes.append(float(np.mean([len(fronts[a, a + length].root) for a in range(n - length + 1)])))
    return fronts


def _join(sides: list[tuple[_Costs, _Costs]], counts: NDArray[np.int16]) -> _Subtrees:
    """The front over all roots, given the fronts to the left and right of each. A root adds a level."""
    widths = np.array([right.shape[1] for _, right in sides])
    pairs = np.array([left.shape[1] for left, _ in sides]) * widths
    sums = [(left[:, :, None] + right[:, None, :]).reshape(len(counts), -1) for left, right in sides]
    costs = np.concatenate(sums, axis=1)
    kept = undominated(costs)
    root = pairs.cumsum().searchsorted(kept, side="right")
    left_index, right_index = np.divmod(kept - (pairs.cumsum() - pairs)[root], widths[root])
    return _Subtrees(costs.take(kept, axis=1) + counts[:, None], root, left_index, right_index)


def _check_work(mean_sizes: list[float], k: int, n: int) -> None:
    """Refuse as soon as the short intervals' fronts show that the long ones' are out of reach."""
    known = len(mean_sizes) - 1
    if known < 4:
        return
    # The fronts grow about as a power of the interval's length.
    power = np.log(mean_sizes[known] / mean_sizes[known // 2]) / np.log(known / (known // 2))
    lengths = np.arange(n + 1)
    growth = (lengths[known + 1 :] / known) ** np.clip(power, 0, k - 1)
    sizes = np.append(mean_sizes, mean_sizes[known] * growth)
    trees = np.convolve(sizes, sizes)[:n] * (n - lengths[:n])
    # Beyond four groups no grid holds the costs, and each tree is compared with much of the front.
    steps = trees * (k / 2 if k <= 4 else k * (1 + sizes[1:] / 100))
    if steps[known:].sum() > limits.MAX_PARETO_STEPS:
        raise LimitError(
            f"{n:,} keys in {k} groups are too many for an exact front: comparing their trees would pass the "
            f"limit of {limits.MAX_PARETO_STEPS:,} steps. Use fewer keys or groups, or let solve "
            "find one fair BST"
        )


def _levels(fronts: _Fronts, start: int, stop: int, index: int, level: int = 1) -> tuple[int, ...]:
    if start == stop:
        return ()
    front = fronts[start, stop]
    root = start + int(front.root[index])
    left = _levels(fronts, start, root, front.left[index], level + 1)
    right = _levels(fronts, root + 1, stop, front.right[index], level + 1)
    return (*left, level, *right)
