"""How far a figure could move on other text of the same kind, judged by how the parts of this text differ.

Every figure is a ratio of two sums over the parts, such as bits over characters. Its margin is half the
width of its 95% interval:

    residual[part] = top[part] - ratio * bottom[part]
    margin = t * drift * sqrt(parts * variance of the residuals) / sum(bottom)

Without `drift`, this is Student's interval for independent parts. But topics and a translator's wordiness
change slowly, so the parts of a text are more like each other than like other text. With such long memory,
the variance of a mean of n parts falls as n ** (2 * H - 2), where H is Hurst's exponent.
"""

import math

import numpy as np

from robustcode.analysis.comparison.parts import PARTS
from robustcode.training.portable import Floats

FEWEST_CHARACTERS = 200  # a shorter text gets no interval

# Independent parts have 0.5. Eight parts are too few to estimate it. With this value, 95% of the paired
# intervals held on halves of FLORES-200 and of New Testaments: 99% with 96 lines, and 90% with 1,400.
_HURST = 0.65
_SHARED = PARTS ** (2 * _HURST - 2)  # of a part's variance: it moves all parts, so no residual shows it
DRIFT = math.sqrt((PARTS - 1) * _SHARED / (1 - _SHARED))

_EVERYWHERE = np.ones(PARTS)
_FIRST_PART = np.eye(PARTS)[0]
_LEARNING = np.log(np.arange(PARTS) + 0.5)


def margin(top: Floats, bottom: Floats) -> float:
    """For a code that does not learn. The ratio is the same in all parts, but for chance."""
    return _margin(top, bottom, [_EVERYWHERE])


def learning_margin(top: Floats, bottom: Floats) -> float:
    """For the adaptive model. Each row has the parts of one stretch, which a new model read in turn.

    Early parts cost more in any text, which is not chance. So the ratio may follow a curve along the row.
    """
    return _margin(top, bottom, [_EVERYWHERE, _FIRST_PART, _LEARNING])


def paired_margin(top: Floats, bottom: Floats) -> float:
    """For the bits of two translations. Their curves cancel, once each has paid for most of its alphabet."""
    return _margin(top, bottom, [_EVERYWHERE, _FIRST_PART])


def _margin(top: Floats, bottom: Floats, shapes: list[Floats]) -> float:
    """`shapes` are the ways in which the ratio may change along a row. They are fitted and taken out."""
    curves = np.stack([(bottom * shape).ravel() for shape in shapes], axis=1)
    residuals = top.ravel() - curves @ np.linalg.lstsq(curves, top.ravel(), rcond=None)[0]
    # With several stretches, neighbours are joined. So a difference between the stretches counts in full.
    joined = residuals.reshape(PARTS, -1).sum(axis=1)
    freedom = PARTS - len(shapes)
    error = math.sqrt(PARTS * float(joined @ joined) / freedom) / float(bottom.sum())
    return student_t(freedom) * DRIFT * error


def student_t(freedom: float) -> float:
    """Its 97.5% point, by the Cornish-Fisher series. From 5 degrees of freedom on, it is within 0.2%."""
    return 1.96 + 2.372 / freedom + 2.823 / freedom**2 + 2.556 / freedom**3
