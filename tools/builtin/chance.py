"""Choices that look random, and are the same in every version of Python, which `random` does not promise."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from xxhash import xxh3_64_intdigest

T = TypeVar("T")


def pick(choices: Sequence[T], draws: Iterator[int]) -> T:
    """One of the choices, by a hash of the next draw."""
    return choices[xxh3_64_intdigest(b"", next(draws)) % len(choices)]
