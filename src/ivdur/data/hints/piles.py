"""Piles at the largest value, which is where the end of follow-up leaves censored spells."""

import math

import numpy as np

from ivdur.arrays import Floats

_NEIGHBOURS = 3
_BAND = 0.02


def pile_at_top(values: Floats) -> int:
    """How many values tie at the largest, if that is far more than at the values before it; else 0."""
    tied = int((values == values.max()).sum())
    return tied if _stands_out(tied, 1) and _stands_out(tied, _usual_ties(values)) else 0


def pile_near_top(values: Floats) -> int:
    """The same for positive values that rounding has scattered a little below the largest."""
    top = values.max()
    near = int((values > top * (1 - _BAND)).sum())
    before = (int((values > top * (1 - _BAND * (1 + _NEIGHBOURS))).sum()) - near) / _NEIGHBOURS
    # Counts in narrow bands are noisier than ties, so the pile must be twice as clear.
    return near if _stands_out(near / 2, max(before, 1)) and _stands_out(near, _usual_ties(values)) else 0


def _usual_ties(values: Floats) -> float:
    """The mean count at the distinct values just below the largest."""
    rest, counted = values[values < values.max()], 0
    for _ in range(_NEIGHBOURS):
        if not len(rest):
            return math.inf
        last = rest == rest.max()
        rest, counted = rest[~last], counted + int(np.count_nonzero(last))
    return counted / _NEIGHBOURS


def _stands_out(count: float, usual: float) -> bool:
    return count >= usual + max(4 * math.sqrt(usual), usual / 2)
