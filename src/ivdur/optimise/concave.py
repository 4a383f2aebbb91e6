"""Newton's method for a concave function that is maximised hundreds of times, each from nearly the right start.

It needs no function values, and takes its last step without looking again.
"""

import math
from collections.abc import Callable

import numpy as np

from ivdur.arrays import Floats
from ivdur.kernels import kernel

_LONGEST_STEP, _MOST_STEPS = 2.0, 60
_BOUNDLESS = 1e4  # a variance this large belongs to a parameter that is running off to infinity
_RIDGE = 1e-12  # holds a parameter that has lost its information where it is


def maximise_concave(
    derivatives: Callable[[Floats], tuple[Floats, Floats]], start: Floats, person: float, tolerance: float
) -> tuple[Floats, Floats] | None:
    """The maximum and the inverse information there, or None. `derivatives` gives the score and the information.

    The parameters must be on a scale of about 1. `person` is the weight of one observation. The search
    ends at a step shorter than the `tolerance`, and gives up once the first parameter has lost its information.
    """
    step: Floats = np.zeros(len(start))
    at, rise = start, math.inf
    for _ in range(_MOST_STEPS):
        score, information = derivatives(at)
        # A step that ends nearly as steeply downhill as it began uphill has overshot.
        if not (np.isfinite(information).all() and score @ step >= -0.8 * rise):
            step, rise = step / 2, rise / 2
            at = at - step
            continue
        step, inverse = _newton_step(score, information)
        rise, length = float(score @ step), np.abs(step).max()
        if not (rise >= 0 and 0 < inverse[0, 0] * person < _BOUNDLESS):
            return None
        if rise < 1e-10 * person or length < tolerance:
            return at + step, inverse
        if length > _LONGEST_STEP:
            step, rise = step * (_LONGEST_STEP / length), rise * (_LONGEST_STEP / length)
        at = at + step
    return None


@kernel
def _newton_step(score: Floats, information: Floats) -> tuple[Floats, Floats]:
    """By Gauss and Jordan's elimination: at this size, a call of LAPACK costs more than its work."""
    size, inverse = len(score), information.copy()
    ridge, step = _RIDGE * np.trace(information), np.zeros(size)
    for j in range(size):
        pivot = inverse[j, j] + ridge
        pivot, inverse[j, j] = pivot if pivot > 0 else np.nan, 1.0
        for m in range(size):
            inverse[j, m] /= pivot
        for i in range(size):
            if i != j:
                factor, inverse[i, j] = inverse[i, j], 0.0
                for m in range(size):
                    inverse[i, m] -= factor * inverse[j, m]
    for i in range(size):
        for j in range(size):
            step[i] += inverse[i, j] * score[j]
    return step, inverse
