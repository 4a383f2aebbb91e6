"""Array types, and small sums over arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

BLOCK_ROWS = 32_768


def sum_by(groups: Ints, values: Floats) -> Floats:
    """Add up the rows of `values` (n, k) within groups coded 0, 1, ..."""
    return np.column_stack([np.bincount(groups, weights=column) for column in values.T])


def moments_of(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The mean and standard deviation, by column."""
    centre = weights @ values / weights.sum()
    return centre, np.sqrt(weights @ (values - centre) ** 2 / weights.sum())


def blocks(rows: int) -> list[slice]:
    """Stretches of the rows that are short enough for the processor's cache, and for little memory."""
    return [slice(first, first + BLOCK_ROWS) for first in range(0, rows, BLOCK_ROWS)]
