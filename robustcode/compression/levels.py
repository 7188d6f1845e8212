"""What each level from 1 to 9 spends its time on."""

import operator
from dataclasses import dataclass, replace

DEFAULT_LEVEL = 6
USUAL_PASSES = 3
# zstd's best levels can take twenty times as long as gzip. Up to here that is a fraction of a second.
_SMALL_BYTES = 1 << 19


@dataclass(frozen=True)
class Effort:
    small: int  # zstd's level for a text of up to 512 KiB
    medium: int  # for one that fits the encoder's window
    large: int  # for any other
    passes: int = 0  # of the learner that fits a table; with 0, none is fitted unless it is asked for
    thorough: bool = False  # whether every candidate is encoded, whatever its estimate
    adaptive: bool = False

    def zstd_levels(self, size: int, *, is_large: bool) -> tuple[int, ...]:
        """A higher level can be worse, as on a list of numbers. To be thorough is to try the default too."""
        own = self.large if is_large else self.small if size <= _SMALL_BYTES else self.medium
        usual = _EFFORTS[DEFAULT_LEVEL].zstd_levels(size, is_large=is_large) if self.thorough else ()
        return (*usual, own)


_THOROUGH = Effort(22, 22, 19, USUAL_PASSES + 2, thorough=True)
_EFFORTS = {
    1: Effort(1, 1, 1),
    2: Effort(4, 3, 2),
    3: Effort(7, 5, 3),
    4: Effort(9, 7, 4, USUAL_PASSES),
    5: Effort(13, 9, 5, USUAL_PASSES),
    6: Effort(17, 12, 6, USUAL_PASSES),
    7: Effort(19, 17, 12, USUAL_PASSES + 1),
    8: _THOROUGH,
    9: replace(_THOROUGH, adaptive=True),
}


def effort_of(level: int | None) -> Effort:
    level = DEFAULT_LEVEL if level is None else operator.index(level)
    if level not in _EFFORTS:
        raise ValueError(f"level must be from 1 to {len(_EFFORTS)}, not {level}")
    return _EFFORTS[level]
