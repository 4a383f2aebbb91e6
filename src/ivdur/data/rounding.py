"""Times that miss a limit or a knot only by how they were stored."""

from collections.abc import Collection, Mapping
from numbers import Real

import numpy as np

from ivdur.arrays import Floats

# Relative slack for times that were stored in single precision or rounded on export.
ROUNDING = 1e-6
_DOUBLE_ROUNDING = 1e-12

# The keywords that cut the time axis, such as `knots` and `window`, as the user gave them.
Breaks = Mapping[str, object]


def snapped(values: Floats, marks: Collection[float]) -> Floats:
    """The values, with those that miss a mark by round-off put on it."""
    if not len(marks):
        return values
    if len(marks) == 1:
        return _moved(values, np.broadcast_to(float(*marks), values.shape))
    rising = np.sort(np.array(marks, dtype=np.float64))
    return _moved(values, rising[np.searchsorted((rising[1:] + rising[:-1]) / 2, values)])


def snapped_to_breaks(times: Floats, breaks: Breaks) -> Floats:
    if any(isinstance(value, str) and value == "each" for value in breaks.values()):
        times = _moved(times, np.round(times))
    return snapped(times, [point for value in breaks.values() for point in points_of(value)])


def points_of(value: object) -> list[float]:
    """The positive numbers in a keyword's value. Whatever else it holds is refused where it is parsed."""
    listed = value if np.iterable(value) and isinstance(value, Collection) else [value]
    return [float(point) for point in listed if isinstance(point, Real) and 0 < float(point) < np.inf]


def snapped_to_whole(values: Floats) -> Floats:
    """For values that must be whole numbers, so that any near miss is round-off."""
    whole = np.round(values)
    return np.where(np.abs(values - whole) <= ROUNDING * np.clip(whole, 1, 1000), whole, values)


def last_place(values: Floats) -> float:
    """The unit of the last decimal in use: 0.01 for 2.35, and 0 for more than six decimals."""
    for decimals in range(7):
        if np.allclose(values, np.round(values, decimals), rtol=np.finfo(np.float32).eps, atol=0):
            return 10.0**-decimals
    return 0.0


def _moved(values: Floats, nearest: Floats) -> Floats:
    gaps = np.abs(values - nearest)
    around = np.flatnonzero((gaps > 0) & (gaps <= 10 * ROUNDING * np.abs(nearest)))
    if not len(around):
        return values
    misses, marks = values[around], nearest[around]
    share = gaps[around] / np.abs(marks)
    # Whole numbers are stored exactly, so a count of seconds may well miss a mark by one in a million.
    near = (share <= ROUNDING) & ((misses % 1 != 0) | (marks % 1 != 0))
    # In a large sample an exact time can fall this close by chance. Round-off leaves one of these traces.
    _, value, counts = np.unique(misses, return_inverse=True, return_counts=True)
    mark = np.unique(marks, return_inverse=True)[1]
    crowded = np.bincount(mark, near) >= 5 + np.bincount(mark, ~near)
    with np.errstate(over="ignore"):
        single_precision = misses.astype(np.float32) == misses
    rows = around[
        near & ((counts[value] > 1) | crowded[mark] | single_precision | (share <= _DOUBLE_ROUNDING))
    ]
    moved = values.copy()
    moved[rows] = nearest[rows]
    return moved
