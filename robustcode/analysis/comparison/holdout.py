"""Splitting a scenario's lines into those to train on and those to measure on, without keeping either."""

import io
import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from robustcode.errors import InputError
from robustcode.inputs import cutting
from robustcode.inputs.counting import TextCounter
from robustcode.inputs.counts import plain_size
from robustcode.inputs.scenarios import Scenario
from robustcode.inputs.text import BLOCK

# Steps of the golden ratio spread evenly, and fall in with no rhythm of the text, such as blank lines.
_STEP = (math.sqrt(5) - 1) / 2
_STRETCH_BYTES = 1 << 12  # this much text without a line end counts as a line


@dataclass(frozen=True, kw_only=True)
class _HeldOut(Scenario):
    lines: Callable[[], Iterator[bytes]] = field(repr=False)
    binary: bool

    def pieces(self, size: int) -> Iterator[bytes]:
        return cutting.pieces(self.lines(), size, binary=self.binary)


def split(scenario: Scenario, fraction: float, *, binary: bool) -> tuple[Scenario, Scenario]:
    """The counts to train on, and the held-out text."""
    if not scenario.is_all_text:
        raise InputError(f"scenario {scenario.name!r} is given as counts, and --holdout needs lines of text")
    held = _HeldOut(scenario.name, {}, lines=partial(_held_lines, scenario, fraction), binary=binary)
    counter = TextCounter(binary=binary)
    for piece in held.pieces(BLOCK):
        counter.add(piece)
    counts = counter.counts
    rest = Counter(scenario.counts) - Counter(counts)
    if not rest:
        raise InputError(
            f"scenario {scenario.name!r} has too few lines: --holdout {fraction:g} leaves none to train on"
        )
    size = plain_size(counts)
    return Scenario(scenario.name, rest), replace(held, counts=counts, size=size)


def _held_lines(scenario: Scenario, fraction: float) -> Iterator[bytes]:
    number = 0
    for piece in scenario.pieces(_STRETCH_BYTES):
        for line in io.BytesIO(piece):
            if number * _STEP % 1 < fraction:
                yield line
            number += line.endswith(b"\n") or line == piece
