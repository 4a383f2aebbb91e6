"""Tests of a fitted hazard model, from its martingale residuals: exits observed less exits expected.

Under the model, a residual weighted by anything known at the time has mean zero. Each test sums a few such
moments, removes what the estimated parameters explain, and uses the sandwich variance of the rest. So it holds
under sampling weights, clusters and negative weights, and needs no further fit.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ivdur.arrays import Bools, Floats
from ivdur.hazard.baselines import Steps
from ivdur.hazard.fit import HazardFit, inverse
from ivdur.hazard.model import HazardModel

# Shares of the exits at which time is cut. The early cuts are close, since early exits tell heterogeneity apart.
_CUTS = np.array([0.02, 0.08, 0.25, 0.5, 0.75, 0.92])
LEAST_EXITS = 30  # between two cuts, so that their residual is near normal
# A variance is raised by that of this many exits, so that a moment which rests on fewer cannot fail.
SPARE_EXITS = 2


class Statistic(NamedTuple):
    """A chi-squared statistic. It is NaN where nothing is left to test."""

    value: float = math.nan
    p_value: float = math.nan


class ResidualTests(NamedTuple):
    baseline: Statistic
    heterogeneity: Statistic
    proportional_hazards: Statistic
    arms: Statistic
    least_proportional: int | None  # among the treatments, then the covariates


def residual_tests(fit: HazardFit, noise: Callable[[Floats], Floats]) -> ResidualTests:
    """`noise` gives the covariance of the weighted sum of rows."""
    model, spells = fit.model, fit.model.spells
    cuts, shares, inside_piece = _cuts(model)
    expected, left, left_squared = _expected_exits(fit)
    residual = model.event - expected
    # The residual of the time before each cut.
    before = fit.heterogeneity.marginal(fit.eta, model.integrated_at(fit.maximum.parameters, cuts))
    np.minimum(before, expected, out=before)
    np.subtract((spells.duration < cuts[:, None]) & (model.event > 0), before, out=before)

    treatments = (
        model.treatments.T - np.average(model.treatments, axis=0, weights=np.abs(spells.weights))[:, None]
    )
    regressors = np.vstack([treatments, model.standardised.T])
    tested = np.flatnonzero(_well_supported(regressors, model) & (len(cuts) > 0))
    # Weighted by the gaps between the cuts, the residuals trace a trend in the share who have left.
    gaps = np.gradient([0.0, *shares, 1.0])[1:-1]
    trend = np.dot(gaps, before) - (gaps @ shares) * residual
    middle = np.flatnonzero((shares > 0.15) & (shares < 0.85))
    moments: list[Floats] = [
        before[inside_piece],
        # With frail people gone first, exits fall short of those expected once many have left. A fitted
        # distribution takes up the linear part of that, so it is tested on the quadratic part too.
        np.array(
            [expected - left * (1 + model.event), expected - left - left_squared * (0.5 + model.event)]
            if fit.points != 1
            else [expected - left * (1 + model.event)]
        ),
        regressors[tested] * trend,
        *(
            treatments[at] * (before[middle] - np.outer(shares[middle], residual))
            for at in tested[tested < len(treatments)]
        ),
    ]
    ends = np.cumsum([len(block) for block in moments])
    totals, covariance, spare = _adjusted(fit, np.vstack(moments), noise)

    def test(rows: slice) -> Statistic:
        return chi_squared(totals[rows], covariance[rows, rows], spare[rows])

    heterogeneity, over_time = test(slice(ends[0], ends[1])), slice(ends[1], ends[2])
    if fit.points == 1:
        # Only more heterogeneity than none is possible.
        half = heterogeneity.p_value / 2
        heterogeneity = heterogeneity._replace(p_value=half if totals[ends[0]] > 0 else 1 - half)
    strength = totals[over_time] ** 2 / (np.diag(covariance) + spare + 1e-300)[over_time]
    worst = int(tested[strength.argmax()]) if len(tested) else None
    return ResidualTests(
        test(slice(ends[0])), heterogeneity, test(over_time), test(slice(ends[2], None)), worst
    )


def chi_squared(totals: Floats, covariance: Floats, spare: Floats) -> Statistic:
    """Test that the totals have mean zero, along the directions whose variance exceeds the `spare` one."""
    used = spare > 0
    scale = np.sqrt(spare[used])
    variances, axes = np.linalg.eigh(covariance[np.ix_(used, used)] / np.outer(scale, scale))
    if not (kept := variances > 1).any():
        return Statistic()
    value = float(np.sum(((totals[used] / scale) @ axes)[kept] ** 2 / (variances[kept] + 1)))
    return Statistic(value, float(chdtrc(kept.sum(), value)))


def _adjusted(
    fit: HazardFit, moments: Floats, noise: Callable[[Floats], Floats]
) -> tuple[Floats, Floats, Floats]:
    """The moments' totals, their covariance given the estimates, and a spare variance for each."""
    model, weights, gradients = fit.model, fit.model.spells.weights, fit.gradients()
    # A moment's slope in the parameters is minus its covariance with their scores.
    weighted = moments * weights
    slopes = inverse(gradients.products(weights)) @ gradients.sums(weighted)
    spare = (
        np.einsum("ij,ij->i", weighted * np.sign(weights), moments)
        if weights.min() < 0
        else np.einsum("ij,ij->i", weighted, moments)
    )
    moments -= gradients.along(slopes)
    return moments @ weights, noise(moments.T), spare * model.weight_unit**2 * SPARE_EXITS / model.exits


def _expected_exits(fit: HazardFit) -> tuple[Floats, Floats, Floats]:
    """Each spell's integrated hazard M when V is unknown, the share F = 1 - exp(-M) who have left by then, and F².

    For a grouped exit they are means over its period, within which F is uniform.
    """
    model, theta = fit.model, fit.maximum.parameters[: fit.model.size]
    start = fit.heterogeneity.marginal(fit.eta, model.hazard.integrated(theta))
    low = 1 - np.exp(-start)
    if model.spells.grouped != "spread":
        return start, low, low**2
    end = fit.heterogeneity.marginal(fit.eta, model.through_period.integrated(theta))
    gap = np.clip(end - start, 0, 500) * model.event + 1e-12
    high = 1 - np.exp(-start - gap)
    return start + 1 - gap / np.expm1(gap), (low + high) / 2, (low**2 + low * high + high**2) / 3


def _well_supported(regressors: Floats, model: HazardModel) -> Bools:
    """Whether enough exits differ from the rest in each regressor. A rare indicator's trend is far from normal."""
    exits = np.abs(model.spells.weights) * model.event / model.weight_unit
    squares = (regressors - (regressors @ exits / exits.sum())[:, None]) ** 2
    return (squares @ exits) ** 2 > LEAST_EXITS * (squares**2 @ exits) + 1e-9


def _cuts(model: HazardModel) -> tuple[Floats, Floats, Bools]:
    """Durations that cut the exits into groups, the share of exits before each, and whether it is no knot."""
    spells, exiting = model.spells, np.flatnonzero(model.event)
    times, weights = spells.duration[exiting], np.abs(spells.weights[exiting]) / model.weight_unit
    if np.ptp(weights) == 0:
        times = np.sort(times)
    else:
        order = np.argsort(times)
        times, weights = times[order], weights[order]
    passed = np.concatenate([[0.0], np.cumsum(weights)])
    total, knots = passed[-1], model.baseline.knots if isinstance(model.baseline, Steps) else ()

    def exits_before(cuts: Floats) -> Floats:
        return passed[np.searchsorted(times, cuts)]

    # A cut next to a knot would say little, so it moves towards the middle of its piece.
    edges, least = np.array([0, *exits_before(np.array(knots)), total]), LEAST_EXITS * (1 - 1e-9)
    piece = np.searchsorted(edges, _CUTS * total * (1 - 1e-9)) - 1
    margin = np.minimum(
        np.maximum(np.diff(edges)[piece] / 4 * bool(knots), LEAST_EXITS), np.diff(edges)[piece] / 2
    )
    targets = np.clip(_CUTS * total, edges[piece] + margin, edges[piece + 1] - margin)
    last = times[np.clip(np.searchsorted(passed, targets * (1 - 1e-9)) - 1, 0, len(times) - 1)]
    following = times[np.minimum(np.searchsorted(times, last, side="right"), len(times) - 1)]
    candidates = np.unique(np.ceil(last) if spells.grouped else (last + following) / 2)

    cuts, reached = [], 0.0
    for cut, count in zip(candidates, exits_before(candidates), strict=True):
        if count - reached >= least and total - count >= least:
            cuts.append(cut)
            reached = count
    counts = exits_before(np.array(cuts))
    inside = np.abs(counts[:, None] - edges).min(axis=1, initial=np.inf) >= least / 2
    return np.array(cuts), counts / total, inside
