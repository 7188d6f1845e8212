"""Timing pieces of work in turn, so that a busy machine slows them all."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

MOST_ROUNDS = 15


@dataclass(frozen=True)
class Side:
    """Only `run` is timed. `is_right` gets its first result, and `reset` comes before each run."""

    run: Callable[[], Any]
    is_right: Callable[[Any], bool]
    reset: Callable[[], object] = lambda: None


class WrongResultError(Exception):
    """A side's check failed, so its time means nothing."""


def race(sides: Sequence[Side], seconds: float) -> list[float]:
    """The least time on the clock for each side, from as many rounds as start within `seconds`.

    The first round is checked. It also loads tables and warms caches, so it does not use up the time.
    """

    def time_of(side: Side, *, checked: bool) -> float:
        side.reset()
        began = time.perf_counter()
        result = side.run()
        spent = time.perf_counter() - began
        if checked and not side.is_right(result):
            raise WrongResultError(f"side {sides.index(side) + 1} gave a wrong result")
        return spent

    rounds = [[time_of(side, checked=True) for side in sides]]
    while len(rounds) < MOST_ROUNDS and sum(map(sum, rounds[1:])) < seconds:
        rounds.append([time_of(side, checked=False) for side in sides])
    return [min(times) for times in zip(*rounds, strict=True)]
