"""Cutting a text into the parts that intervals are computed from, without keeping the text."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from robustcode.inputs.scenarios import Scenario

# Topics and translators change slowly. Shorter parts would hide that, and give intervals that are too narrow.
PARTS = 8
PIECE_BYTES = 1 << 16  # read at a time; as places, they take eight times as much

Integers = NDArray[np.intp]


class Alphabet:
    """A text's characters in order, or its bytes if it is `binary`. Each is known by its place here."""

    def __init__(self, scenario: Scenario, *, binary: bool) -> None:
        self._encoding = "latin-1" if binary else "utf-8"
        self.symbols = sorted(scenario.counts)
        self.counts: Integers = np.array([scenario.counts[symbol] for symbol in self.symbols], np.intp)
        self.sizes: Integers = np.array([len(symbol) for symbol in self.symbols], np.intp)
        self.points = self._points_of(b"".join(self.symbols))
        self._places = np.zeros(self.points.max() + 1, np.intp)
        self._places[self.points] = np.arange(len(self.symbols))

    def places(self, text: bytes) -> Integers:
        return self._places.take(self._points_of(text))

    def count(self, places: Integers) -> Integers:
        return np.bincount(places, minlength=len(self.symbols))

    def _points_of(self, text: bytes) -> NDArray[np.int32]:
        characters = text.decode(self._encoding, "surrogateescape")  # rows may hold any bytes
        return np.frombuffer(characters.encode("utf-32-le", "surrogatepass"), "<i4")


def stretches(scenario: Scenario, alphabet: Alphabet, length: int, count: int) -> Iterator[Integers]:
    """`count` runs of `length` characters, evenly spread. They must fit in the text side by side."""
    step = (int(alphabet.counts.sum()) - length) // max(count - 1, 1)
    return _runs(scenario, alphabet, ((number * step, length) for number in range(count)))


def by_characters(scenario: Scenario, alphabet: Alphabet) -> Iterator[Integers]:
    """The whole text in parts of equally many characters."""
    bounds = (part * int(alphabet.counts.sum()) // PARTS for part in range(PARTS + 1))
    return _runs(scenario, alphabet, ((start, end - start) for start, end in pairwise(bounds)))


def _runs(scenario: Scenario, alphabet: Alphabet, spans: Iterable[tuple[int, int]]) -> Iterator[Integers]:
    """Each span is a start and a length, in characters."""
    pieces = scenario.pieces(PIECE_BYTES)
    held, position = np.zeros(0, np.intp), 0  # of the first character that is held
    for start, length in spans:
        while True:
            passed = min(start - position, len(held))
            held, position = held[passed:], position + passed
            if len(held) >= length:
                break
            held = np.concatenate([held, alphabet.places(next(pieces))])
        yield held[:length]


def by_size(scenario: Scenario) -> Iterator[tuple[int, bytes]]:
    """The text in pieces, each with the number of its part. The parts have about equally many bytes."""
    pieces_in_part = math.ceil(scenario.size / PARTS / PIECE_BYTES)
    done = 0
    for piece in scenario.pieces(math.ceil(scenario.size / PARTS / pieces_in_part)):
        yield (done + len(piece) // 2) * PARTS // scenario.size, piece
        done += len(piece)


def count_lines(scenario: Scenario) -> int:
    """Blank lines do not count, here or in `by_lines`."""
    return sum(not line.isspace() for line in _lines(scenario))


def by_lines(scenario: Scenario, lines: int) -> Iterator[bytes]:
    """The text in parts of equally many lines, so that translations are cut at the same sentences."""
    number = -1

    def part_of(line: bytes) -> int:
        nonlocal number
        number += not line.isspace()
        return max(number, 0) * PARTS // max(lines, 1)

    return (b"".join(part) for _, part in groupby(_lines(scenario), part_of))


def _lines(scenario: Scenario) -> Iterator[bytes]:
    unfinished: list[bytes] = []
    for piece in scenario.pieces(PIECE_BYTES):
        *ends, rest = piece.split(b"\n")
        for end in ends:
            yield b"".join([*unfinished, end, b"\n"])
            unfinished.clear()
        unfinished.append(rest)
    if last := b"".join(unfinished):
        yield last
