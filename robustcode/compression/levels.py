"""What each level from 1 to 9 spends its time on."""

import operator
from typing import NamedTuple

DEFAULT_LEVEL = 6
# zstd's best levels cost a fraction of a second on a small text, and minutes on a large one.
_SMALL_BYTES = 1 << 20


class Effort(NamedTuple):
    small: int  # zstd's level for a text of up to 1 MiB
    medium: int  # for one that fits the encoder's window
    large: int  # for any other
    fits: bool  # whether prose gets a table of its own
    thorough: bool = False  # whether close choices are all tried, and not guessed

    def zstd_level(self, size: int, *, large: bool) -> int:
        return self.large if large else self.small if size <= _SMALL_BYTES else self.medium


_EFFORTS = {
    1: Effort(1, 1, 1, fits=False),
    2: Effort(4, 3, 2, fits=False),
    3: Effort(7, 5, 3, fits=False),
    4: Effort(9, 7, 4, fits=True),
    5: Effort(13, 9, 5, fits=True),
    6: Effort(17, 12, 6, fits=True),
    7: Effort(18, 16, 12, fits=True),
    8: Effort(19, 18, 16, fits=True),
    9: Effort(22, 22, 19, fits=True, thorough=True),
}


def effort_of(level: int | None) -> Effort:
    level = DEFAULT_LEVEL if level is None else operator.index(level)
    if level not in _EFFORTS:
        raise ValueError(f"level must be from 1 to {len(_EFFORTS)}, not {level}")
    return _EFFORTS[level]
