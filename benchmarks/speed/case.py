"""A case is one row of the benchmark: some work, done by us and by a peer."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any, Literal

from benchmarks.peers import Codec
from benchmarks.timing import Side, race

Per = Literal["byte", "row", "run"]


class MissingError(Exception):
    """A peer or a tool is not installed, so the case is skipped."""


@dataclass(frozen=True)
class Trial:
    """The work on one input. `amount` is its size, in the unit of its case."""

    name: str
    ours: Side
    theirs: Side
    amount: int = 1


@dataclass(frozen=True)
class Case:
    """`trials` is called only if the case is chosen, and the time that it takes does not count."""

    work: str
    interface: str
    peer: str
    per: Per
    trials: Callable[[], Iterable[Trial]]


@dataclass(frozen=True)
class Result:
    """The times are seconds for one of `case.per`: for each trial, and their geometric means."""

    case: Case
    trials: dict[str, list[float]]
    ours: float
    theirs: float

    @property
    def ratio(self) -> float:
        return self.theirs / self.ours


def measure(case: Case, seconds: float) -> Result:
    trials = list(case.trials())
    times = {
        trial.name: [
            spent / trial.amount for spent in race([trial.ours, trial.theirs], seconds / len(trials))
        ]
        for trial in trials
    }
    return Result(case, times, *map(geometric_mean, zip(*times.values(), strict=True)))


@dataclass(frozen=True)
class Match:
    """Two codecs on one text, which may be bytes, rows or a file."""

    name: str
    text: Any
    ours: Codec
    theirs: Codec


def same(one: Any, other: Any) -> bool:
    return bool(one.read_bytes() == other.read_bytes() if isinstance(one, Path) else one == other)


def encoding(codec: Codec, text: Any) -> Side:
    return Side(partial(codec.pack, text), lambda packed: same(codec.unpack(packed), text))


def decoding(codec: Codec, text: Any) -> Side:
    return Side(partial(codec.unpack, codec.pack(text)), partial(same, text))


def one_way(
    side: Callable[[Codec, Any], Side],
    work: str,
    interface: str,
    peer: str,
    per: Per,
    matches: Callable[[], Iterable[Match]],
) -> Case:
    def trial(match: Match) -> Trial:
        size = match.text.stat().st_size if isinstance(match.text, Path) else len(match.text)
        sides = side(match.ours, match.text), side(match.theirs, match.text)
        return Trial(match.name, *sides, 1 if per == "run" else size)

    return Case(work, interface, peer, per, lambda: map(trial, matches()))


def both_ways(
    what: str, interface: str, peer: str, per: Per, matches: Callable[[], Iterable[Match]]
) -> list[Case]:
    return [
        one_way(encoding, f"encode {what}", interface, peer, per, matches),
        one_way(decoding, f"decode {what}", interface, peer, per, matches),
    ]


def each(codec: Codec) -> Codec:
    """The codec for a list, with one call for each row."""

    def over(function: Callable[[Any], Any], rows: Sequence[Any]) -> list[Any]:
        return list(map(function, rows))

    return Codec(partial(over, codec.pack), partial(over, codec.unpack))
