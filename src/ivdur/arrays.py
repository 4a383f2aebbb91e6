"""Array types, and the one way in which kernels are compiled."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile with numba, cached on disk and free of the GIL so that threads overlap.

    The cache lies beside the source, or in the user's cache folder if the source is read-only. It misses
    edits to a callee in another file, so a kernel calls only kernels of its own file.
    """
    import numba

    compiler = partial(numba.njit, function, nogil=True, error_model="numpy")
    try:
        return cast(_Function, compiler(cache=True))
    except RuntimeError:
        # Neither folder can be written to, as in some containers. Each run then compiles afresh.
        return cast(_Function, compiler())


def sum_by(groups: Ints, values: Floats) -> Floats:
    """Add up the rows of `values` (n, k) within groups coded 0, 1, ..."""
    return np.column_stack([np.bincount(groups, weights=column) for column in values.T])


def moments_of(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The mean and standard deviation, by column."""
    centre = weights @ values / weights.sum()
    return centre, np.sqrt(weights @ (values - centre) ** 2 / weights.sum())
