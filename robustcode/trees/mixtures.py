"""The search for the hardest mixture of scenarios, by multiplicative weights.

Each round builds a tree for the current mixture, then shifts weight to the scenarios that this tree
serves worst. Every tree is a candidate, and where it is the mixture's optimum, its mean score is a bound.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from robustcode.trees.arrays import Ints
from robustcode.trees.problem import WEIGHT_BITS, Problem

_ONE = 1 << 30  # for steps and factors
_DECAY = 30  # the last step is about this many times smaller than the first


@dataclass(frozen=True)
class Candidate:
    weights: Ints
    levels: Ints
    worst: int  # the highest score
    mean: int  # the mean score under `weights`


def search(problem: Problem, best_tree: Callable[[Ints], Ints], rounds: int) -> Iterator[Candidate]:
    """Run `rounds` rounds from equal weights. No weight changes by more than half in a round."""
    weights = [_ONE] * len(problem.rows)
    spread = 0
    for index in range(rounds):
        whole = sum(weights)
        # No weight falls to zero, from where it could not come back.
        weights = [max(_ONE, (weight << WEIGHT_BITS) * _ONE // whole) for weight in weights]
        rounded = [weight // _ONE for weight in weights]
        levels = best_tree(problem.mixture(np.array(rounded)))
        scores = problem.scores(levels).tolist()
        mean = sum(weight * score for weight, score in zip(rounded, scores, strict=True)) // sum(rounded)
        yield Candidate(np.array(rounded), levels, max(scores), mean)

        gap = max(scores) - mean
        if gap == 0:
            return
        # Scores count against the recent gap, so one schedule suits near twins and different scripts alike.
        spread = max(gap, spread * 7 // 8)
        step = _ONE // 2 * rounds // (rounds + _DECAY * index * index // rounds)
        weights = [
            weight + weight * step * max(score - mean, -spread) // (spread * _ONE)
            for weight, score in zip(weights, scores, strict=True)
        ]
