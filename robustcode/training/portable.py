"""Arithmetic that rounds alike on every machine, which `np.log2` and `np.sum` do not promise."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]

_TWO_OVER_LN2 = 2.8853900817779268


def log2(values: ArrayLike) -> Floats:
    """Of positive values, to about nine digits, from IEEE's exactly rounded operations alone."""
    mantissa, exponent = np.frexp(np.asarray(values, dtype=np.float64))
    # The series of artanh converges fastest around the middle of the mantissa's range.
    z = (mantissa - math.sqrt(0.5)) / (mantissa + math.sqrt(0.5))
    square = z * z
    series = 1 + square * (1 / 3 + square * (1 / 5 + square * (1 / 7 + square / 9)))
    result: Floats = _TWO_OVER_LN2 * z * series + (exponent - 0.5)
    return result


def bincount(numbers: ArrayLike, size: int = 0) -> Ints:
    """`np.bincount`, which on a 32-bit machine refuses uint32 and int64."""
    return np.bincount(np.asarray(numbers, np.intp), minlength=size)


def total(values: Floats) -> float:
    """A sum taken strictly from left to right."""
    return float(np.cumsum(values)[-1]) if len(values) else 0.0
