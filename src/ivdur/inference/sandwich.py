"""The parts of a sandwich variance."""

import numpy as np

from ivdur.arrays import Floats, Ints, sum_by


def sum_of_squares(rows: Floats, weights: Floats, cluster: Ints | None) -> Floats:
    """The variance of Σ weight × row. A weight counts people, unless there are clusters."""
    if cluster is None:
        return (rows.T * weights) @ rows
    codes = np.unique(cluster, return_inverse=True)[1]
    totals = sum_by(codes, rows * weights[:, None])
    return totals.T @ totals * len(totals) / max(len(totals) - 1, 1)


def inverse(information: Floats) -> Floats:
    # Directions without information belong to a mass point at zero, which is then held fixed.
    return np.linalg.pinv(information, rcond=1e-13, hermitian=True)


def invert(jacobian: Floats) -> Floats:
    """A direction in which S is flat gets a huge variance, not the zero of a pseudo-inverse."""
    left, values, right = np.linalg.svd(jacobian)
    return (right.T / np.maximum(values, max(1e-7 * values[0], 1e-100))) @ left.T
