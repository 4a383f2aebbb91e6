"""Probit propensity scores that drop constant, collinear and diverging regressors (footnote 20)."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpstrf
from scipy.special import ndtr, ndtri

from ivdur.arrays import Bools, Floats, Ints
from ivdur.errors import EstimationError
from ivdur.optimise.binary import BinaryLikelihood
from ivdur.optimise.newton import Derivatives, maximise

COLLINEAR_BELOW = 1e-5
_STILL_MOVING = 0.02  # the step in some row's index, once the likelihood has stopped rising


@dataclass(frozen=True)
class Regressors:
    """The covariates that a market can use, standardised, after a row of ones."""

    matrix: Floats  # (1 + usable, n)
    columns: Ints  # their positions among the covariates
    constant: Ints
    collinear: Ints


@dataclass(frozen=True)
class Score:
    values: Floats
    diverging: tuple[int, ...]  # positions among the covariates


def usable_regressors(covariates: Floats, weights: Floats) -> Regressors:
    """Screen `covariates` (k, n). Both probits of a market share the result."""
    low, high = covariates.min(axis=1), covariates.max(axis=1)
    varies = high - low > 1e-13 * np.maximum(-low, high)
    columns = np.flatnonzero(varies)
    shares = weights / weights.sum()
    matrix = np.ones((1 + len(columns), len(weights)))
    body = matrix[1:]
    np.subtract(covariates[columns], (covariates @ shares)[columns, None], out=body)
    body /= (high - low)[columns, None]
    rooted = body * np.sqrt(shares)
    moments = rooted @ rooted.T
    deviations = np.sqrt(moments.diagonal())
    body /= deviations[:, None]
    independent = _independent(moments / np.outer(deviations, deviations))
    if not independent.all():
        matrix = matrix[np.append(True, independent)]
    return Regressors(matrix, columns[independent], np.flatnonzero(~varies), columns[~independent])


def _independent(correlations: Floats) -> Bools:
    """The columns whose diagonal entry in the R of a pivoted QR decomposition passes the threshold.

    That R is the pivoted Cholesky factor of the cross-products, which costs far less to get.
    """
    keep = np.zeros(len(correlations), dtype=bool)
    if len(keep):
        # Of two equally good pivots the earlier wins, rather than the one that rounding favours.
        handicap = 1 - 1e-4 * np.arange(len(keep)) / len(keep)
        _, pivots, rank, _ = dpstrf(correlations * np.outer(handicap, handicap), tol=COLLINEAR_BELOW**2)
        keep[pivots[:rank] - 1] = True
    return keep


def probit_score(regressors: Regressors, response: Bools, weights: Floats) -> Score:
    """Fitted probabilities, refitted without each regressor whose coefficient has no finite estimate."""
    share = weights[response].sum() / weights.sum()
    if response.all() or not response.any():
        return Score(response.astype(np.float64), ())
    keep = ~_separates(regressors.matrix, response)
    keep[0] = True
    while keep.sum() > 1:
        matrix = regressors.matrix if keep.all() else regressors.matrix[keep]
        coefficients, direction = _maximise(matrix, response, weights, ndtri(share))
        if direction is None:
            # Summed regressor by regressor, so that equal rows get exactly equal scores.
            values = ndtr(np.einsum("k,kn->n", coefficients, matrix))
            break
        speed = np.abs(direction[1:])
        keep[np.flatnonzero(keep)[1:][speed >= speed.max() * (1 - 1e-6)][-1]] = False
    else:
        values = np.full(len(weights), share)
    return Score(values, tuple(regressors.columns[~keep[1:]].tolist()))


def _separates(matrix: Floats, response: Bools) -> Bools:
    """The regressors that diverge on their own: a quick test that spares most failing Newton runs."""
    ones, zeros = matrix.compress(response, axis=1), matrix.compress(~response, axis=1)
    return (ones.min(axis=1) >= zeros.max(axis=1)) | (zeros.min(axis=1) >= ones.max(axis=1))


class _SeparatedError(Exception):
    """Every row is predicted rightly, so any multiple of the coefficients does better."""


def _maximise(matrix: Floats, response: Bools, weights: Floats, start: float) -> tuple[Floats, Floats | None]:
    """The coefficients and, if they run off to infinity, the direction."""
    likelihood = BinaryLikelihood("probit", matrix.T, 1.0 * response, weights)

    def objective(coefficients: Floats) -> Derivatives:
        if ((coefficients @ matrix > 0) == response).all():
            raise _SeparatedError(coefficients)
        return likelihood(coefficients)

    try:
        run = maximise(objective, np.append(start, np.zeros(len(matrix) - 1)), weights.sum(), concave=True)
    except _SeparatedError as separated:
        return separated.args[0], separated.args[0]
    if not run.converged:
        raise EstimationError(
            "a probit for a propensity score did not converge. Look for extreme values among the covariates, "
            "or use fewer of them."
        )
    return run.parameters, run.step if np.abs(run.step @ matrix).max() > _STILL_MOVING else None
