"""Array types, and small sums over arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def sum_by(groups: Ints, values: Floats) -> Floats:
    """Add up the rows of `values` (n, k) within groups coded 0, 1, ..."""
    return np.column_stack([np.bincount(groups, weights=column) for column in values.T])


def moments_of(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The mean and standard deviation, by column."""
    centre = weights @ values / weights.sum()
    return centre, np.sqrt(weights @ (values - centre) ** 2 / weights.sum())
