"""Find many times in one sorted list, in about constant time each."""

from typing import NamedTuple

import numpy as np

from ivdur.arrays import Floats, Ints
from ivdur.kernels import callable_from_kernels, kernel

_CELLS_PER_TIME = 4


class Lookup(NamedTuple):
    """A count of the times by cells of equal width, which narrows each search."""

    times: Floats
    scale: float
    before_cell: Ints


@kernel
def lookup_of(times: Floats, rising: bool) -> Lookup:
    """Unless the times are `rising` throughout, as they are without strata, there is a single cell."""
    scale = _CELLS_PER_TIME * len(times) / times[-1] if rising and len(times) and times[-1] > 1e-100 else 0.0
    before_cell = np.zeros(_CELLS_PER_TIME * len(times) + 2, dtype=np.int64)
    for time in times:
        before_cell[np.uint64(time * scale) + np.uint64(1)] += 1
    total = 0
    for cell in range(len(before_cell)):
        total += before_cell[cell]
        before_cell[cell] = total
    return Lookup(times, scale, before_cell)


@callable_from_kernels
def first_not_below(lookup: Lookup, time: float, low: int, high: int) -> int:
    """Among the places `low` to `high` - 1, of which the last must not be below the time."""
    times, scale, before_cell = lookup
    cell = np.uint64(time * scale)
    at = max(low, before_cell[cell])
    size = min(high, before_cell[cell + np.uint64(1)] + 1) - at
    # A binary search without branches, which the processor would mispredict half the time.
    while size > 1:
        half = size >> 1
        at += half * (times[np.uint64(at + half - 1)] < time)
        size -= half
    return at
