"""Frequencies as arrays: checked, normalised, and in fixed point.

Every choice of a tree rests on integers, or on single IEEE operations and `math.fsum`, which round the
same way everywhere. So a tree never depends on BLAS, on a maths library or on the order of a sum.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from robustcode.errors import InputError

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]


def checked(values: ArrayLike, dimensions: int, what: str = "frequencies") -> Floats:
    """`values` as floats, if they are a non-empty array of finite numbers, none negative."""
    shape = (
        "a list of numbers" if dimensions == 1 else "rows of numbers, one for each scenario, of equal length"
    )
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex numbers")
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be {shape} ({error})") from None
    if array.size == 0:
        raise InputError(f"there are no {what}")
    if array.ndim != dimensions:
        raise InputError(f"{what} must be {shape}")
    bad = ~np.isfinite(array) | (array < 0)
    if bad.any():
        place = np.argwhere(bad)[0].tolist()
        raise InputError(f"{what} must be finite and not negative, but {place} is {array[tuple(place)]}")
    return array + 0.0  # a copy, in which -0.0 has become 0.0


def total(values: Floats) -> float:
    """The correctly rounded sum."""
    return math.fsum(values[values != 0].data)


def normalised(values: Floats) -> Floats:
    """`values` scaled to a sum of one. At least one must be positive."""
    scaled = np.ldexp(values, -math.frexp(values.max())[1])  # exact, and now the sum cannot overflow
    return np.asarray(scaled / total(scaled))


def fixed_point(shares: Floats, bits: int) -> Ints:
    """`shares` in units of 2^-bits. What is positive stays positive."""
    return np.ceil(np.ldexp(shares, bits)).astype(np.int64)
