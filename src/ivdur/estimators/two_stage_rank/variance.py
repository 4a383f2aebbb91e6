"""Standard errors of the two-stage estimator. docs/methods/2slr.md derives them."""

import math
from collections.abc import Callable

import numpy as np

from ivdur.arrays import Floats, blocks
from ivdur.hazard.fit import HazardFit
from ivdur.rank.estimating import EstimatingFunction
from ivdur.rank.root import PAST_THE_ROOT, Root
from ivdur.rank.transform import HazardClock
from ivdur.toolkit._notices import stage

_LARGEST_SHIFT = 0.5  # of a log baseline piece, when taking a secant


def first_stage_influence(
    first: HazardFit, function: EstimatingFunction, statistics: Callable[[HazardClock], Floats]
) -> Floats | None:
    """What each control adds to each statistic S through the first stage: (∂S/∂θ)' ψ in (2.28)-(2.29).

    `statistics` takes a clock in place of the function's. None if nothing is estimated that ranks depend on.
    """
    known, model, jacobian = first.coefficients, first.model, first.jacobian()
    k = len(known.beta)
    # Ranks ignore the baseline's level, so its parameters count relative to the first. A fixed one is left out.
    shape = (jacobian.log_baseline - jacobian.log_baseline[0])[
        1 : model.baseline.size - model.all_leave_at_last
    ]
    if k + len(shape) == 0:
        return None
    stage(len(function.spells), "allowing for the first stage in the variance")
    slopes_in_fit = np.vstack([jacobian.beta, shape])
    covariance = first.outer_covariance(slopes_in_fit) * model.weight_unit
    clock, covariates = function.clock, function.spells.covariates_by_period
    assert isinstance(clock, HazardClock)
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
            statistics(
                HazardClock.of(
                    model.baseline, known.log_baseline + s * baseline, covariates, known.beta + s * beta
                )
                if beta.any()
                else clock.reshaped(known.log_baseline + s * baseline)
            )
            for s in (step, -step)
        )
        slopes.append((up - down) / (2 * step))
    return first.influence(np.linalg.solve(directions.T, slopes).T @ slopes_in_fit)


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
    times = function.durations(root.estimate + PAST_THE_ROOT)[0]
    acting = function.treated_part() * math.exp(min(root.estimate, 100))
    mean = np.exp(first.heterogeneity.reported(first.eta)[0])
    hazard = np.zeros(len(times))
    for own in blocks(len(times)):
        nobody = hazard[own]
        hazard[own] = -first.heterogeneity.mixing(first.eta, times[own] / mean, nobody, nobody).d_h / mean
    share = spells.weights @ spells.instrument / spells.weights.sum()
    return math.sqrt(root.log_rank_variance) / float(
        (1 - share) * spells.weights @ (hazard * np.minimum(acting, times))
    )
