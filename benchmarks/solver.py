"""How soon the method milp comes within 0.5% of its bound, on many problems of up to 500 keys.

Run `python -m benchmarks.solver` from the checkout. It needs the extra `exact`, and no other data.
"""

import argparse
import os
import time
from collections.abc import Iterator
from statistics import median
from typing import get_args

import numpy as np

from benchmarks.data import print_table
from benchmarks.paper import CORPORA
from robustcode.analysis.regret import read_for_report
from robustcode.analysis.solutions import frequencies_of
from robustcode.inputs.sources import find_scenarios
from robustcode.trees import Metric, Tree, solve
from robustcode.trees.arrays import Floats
from robustcode.trees.limits import MAX_MILP_BST_KEYS

GAP, SECONDS = 0.005, 10
MAX_KEYS: dict[Tree, int] = {"huffman": 500, "bst": MAX_MILP_BST_KEYS}
PROBLEMS: dict[Tree, int] = {"huffman": 20, "bst": 5}  # of each kind
MIN_KEYS, MAX_SCENARIOS = 20, 10


def languages(random: np.random.Generator, max_keys: int, *, alike: bool = False) -> Iterator[Floats]:
    """Languages of corpora/counts, as many as fit. Those that are `alike` have a small regret."""
    scenarios = read_for_report(None, find_scenarios([str(CORPORA / "counts")]))
    counts = np.array(frequencies_of(scenarios).rows, dtype=np.float64)
    shares = counts / counts.sum(axis=1, keepdims=True)
    while True:
        order = random.permutation(len(counts))
        if alike:
            order = np.abs(shares - shares[order[0]]).sum(axis=1).argsort()
        wanted, chosen = random.integers(2, MAX_SCENARIOS + 1), list[int]()
        for index in order.tolist():
            if len(chosen) < wanted and counts[[*chosen, index]].any(axis=0).sum() <= max_keys:
                chosen.append(index)
        if len(chosen) > 1:
            yield counts[chosen][:, counts[chosen].any(axis=0)]


def similar_languages(random: np.random.Generator, max_keys: int) -> Iterator[Floats]:
    return languages(random, max_keys, alike=True)


def zipf(random: np.random.Generator, max_keys: int) -> Iterator[Floats]:
    """Zipf's law, with each scenario's own noise."""
    while True:
        keys = random.integers(MIN_KEYS, max_keys + 1)
        ranks = random.permutation(keys) + 1
        yield random.lognormal(0, random.uniform(0.2, 1), (MAX_SCENARIOS, keys)) / ranks


def uniform(random: np.random.Generator, max_keys: int) -> Iterator[Floats]:
    """The hard case: no key is much more common than the others."""
    while True:
        yield random.random((MAX_SCENARIOS, random.integers(MIN_KEYS, max_keys + 1)))


def cpu_seconds() -> float:
    """With those of the solver's process."""
    return sum(os.times()[:4])


def measure(problems: list[Floats], tree: Tree, metric: Metric) -> list[str]:
    gaps, wall, cpu = [], [], []
    for frequencies in problems:
        began = time.perf_counter(), cpu_seconds()
        solution = solve(frequencies, tree=tree, method="milp", metric=metric, gap=GAP, time_limit=SECONDS)
        wall.append(time.perf_counter() - began[0])
        cpu.append(cpu_seconds() - began[1])
        gaps.append(solution.worst / (solution.lower_bound or 0) - 1)
    met = sum(gap <= GAP and seconds <= SECONDS for gap, seconds in zip(gaps, wall, strict=True))
    times = (f"{median(seconds):.1f}, {max(seconds):.1f}" for seconds in (wall, cpu))
    return [f"{met} of {len(problems)}", f"{max(gaps):.2%}", *times]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tree", choices=list(MAX_KEYS), default="huffman", help="default: huffman")
    options = parser.parse_args()
    rows = []
    for kind in languages, similar_languages, zipf, uniform:
        source = kind(np.random.default_rng(0), MAX_KEYS[options.tree])
        problems = [next(source) for _ in range(PROBLEMS[options.tree])]
        rows += [[kind.__name__, name, *measure(problems, options.tree, name)] for name in get_args(Metric)]
    heads = ["frequencies", "metric", f"within {GAP:.1%} in {SECONDS} s", "largest gap"]
    print_table(options.tree, [*heads, "seconds: median, most", "CPU seconds: median, most"], rows)


if __name__ == "__main__":
    main()
