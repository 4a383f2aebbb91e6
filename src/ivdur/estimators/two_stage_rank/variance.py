"""Standard errors of the two-stage estimator. docs/methods/2slr.md derives them."""

import math
from collections.abc import Callable

import numpy as np

from ivdur.arrays import Floats
from ivdur.hazard.fit import HazardFit
from ivdur.inference.sandwich import sum_of_squares
from ivdur.rank.estimating import EstimatingFunction
from ivdur.rank.root import PAST_THE_ROOT, Root

_LARGEST_SHIFT = 0.5  # of a log baseline piece, when taking a secant


def first_stage_influence(first: HazardFit, statistics: Callable[[Floats, Floats], Floats]) -> Floats | None:
    """What each control adds to each statistic S through the first stage: (∂S/∂θ)' ψ in (2.28)-(2.29).

    `statistics` takes β and the log baseline. None if the first stage estimates nothing that ranks depend on.
    """
    known, model, jacobian = first.coefficients, first.model, first.jacobian()
    k = len(known.beta)
    # Ranks ignore the baseline's level, so its parameters count relative to the first. A fixed one is left out.
    shape = (jacobian.log_baseline - jacobian.log_baseline[0])[
        1 : model.baseline.size - model.all_leave_at_last
    ]
    if k + len(shape) == 0:
        return None
    influence = first.influence(np.vstack([jacobian.beta, shape]))
    covariance = sum_of_squares(influence, model.spells.weights, None) * model.weight_unit
    # S is a step function, so it is differenced over one standard deviation along uncorrelated directions.
    directions = np.linalg.cholesky(covariance + np.diag(1e-10 * np.diag(covariance) + 1e-300))
    slopes = []
    for direction in directions.T:
        beta, baseline = direction[:k], np.zeros(model.baseline.size)
        baseline[1 : 1 + len(shape)] = direction[k:]
        step = _LARGEST_SHIFT / max(np.abs(baseline).max(), _LARGEST_SHIFT)
        # Holding the average person's hazard fixed keeps exp() in range for covariates such as a year.
        baseline -= beta @ model.centre
        up, down = (
            statistics(known.beta + s * beta, known.log_baseline + s * baseline) for s in (step, -step)
        )
        slopes.append((up - down) / (2 * step))
    return influence @ np.linalg.solve(directions.T, slopes)


def special_case_std_error(function: EstimatingFunction) -> float:
    """Equation (2.30), with exit probabilities where it prints survival probabilities."""
    spells = function.spells
    offered, person = spells.weights * spells.instrument, function.arms.person
    n, share = spells.weights.sum(), offered.sum() / spells.weights.sum()
    compliance = offered @ spells.treatment / offered.sum()
    by_censoring = -np.expm1(-function.clock(spells.censor_time))
    in_window = -np.expm1(-function.clock(np.minimum(spells.censor_time, function.recensoring.timing.window)))
    information = n / person * share * (1 - share) * (compliance * (offered @ in_window) / offered.sum()) ** 2
    return math.sqrt(spells.weights @ by_censoring / n / information)


def model_based_std_error(root: Root, first: HazardFit) -> float:
    """Equation (2.28) with the first stage known, and with the slope that its model implies for everybody.

    With κ the hazard of U and P the treated part of U, that slope is -(1 - R̄) Σ κ(U) min(U, P).
    """
    function, spells = root.function, root.function.spells
    times, path = function.durations(root.estimate + PAST_THE_ROOT)[0], function.transformation
    acting = (path.start.treated + path.end.treated) / 2 * math.exp(min(root.estimate, 100))
    mean, nobody = np.exp(first.heterogeneity.reported(first.eta)[0]), np.zeros(len(times))
    hazard = -first.heterogeneity.mixing(first.eta, times / mean, nobody, nobody).d_h / mean
    share = spells.weights @ spells.instrument / spells.weights.sum()
    return math.sqrt(root.log_rank_variance) / float(
        (1 - share) * spells.weights @ (hazard * np.minimum(acting, times))
    )
