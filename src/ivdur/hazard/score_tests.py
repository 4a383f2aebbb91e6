"""Tests of a fitted hazard model, from moments that it says have mean zero.

Each test sums a few moments, removes what the estimated parameters explain, and uses the sandwich variance of
the rest. So it holds under sampling weights, clusters and negative weights, and needs no further fit.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ivdur.arrays import Floats, Ints
from ivdur.hazard.fit import HazardFit
from ivdur.hazard.moments import Layout, ResidualMoments
from ivdur.inference.sandwich import inverse

# A variance is raised by that of this many exits, so that a moment which rests on fewer cannot fail.
SPARE_EXITS = 2
_BLOCK = 2048  # spells whose moments stay in the processor's cache

Noise = Callable[[Floats], Floats]


class Statistic(NamedTuple):
    """A chi-squared statistic. It is NaN where nothing is left to test."""

    value: float = math.nan
    p_value: float = math.nan


class ScoreTests(NamedTuple):
    baseline: Statistic
    heterogeneity: Statistic
    proportional_hazards: Statistic
    arms: Statistic
    least_proportional: int | None  # among the treatments, then the covariates


def score_tests(fit: HazardFit, noise: Noise | None) -> ScoreTests:
    """`noise` gives the covariance of the weighted sum of rows. It is None where weights count people."""
    layout = Layout.of(fit)
    at_cuts, at_mixing, at_trends, at_arms = groups = layout.groups
    size = sum(map(len, groups))
    totals, covariance, raw = (
        _among_people(fit, layout, size) if noise is None else _sandwiched(fit, layout, size, noise)
    )
    spare = raw * SPARE_EXITS * fit.model.weight_unit / fit.model.exits

    def test(rows: Ints) -> Statistic:
        return chi_squared(totals[rows], covariance[rows][:, rows], spare[rows])

    heterogeneity = test(at_mixing)
    if fit.points == 1:
        # Only more heterogeneity than none is possible.
        half = heterogeneity.p_value / 2
        heterogeneity = heterogeneity._replace(p_value=half if totals[at_mixing[0]] > 0 else 1 - half)
    strength = (totals**2 / (np.diag(covariance) + spare + 1e-300))[at_trends]
    worst = int(layout.regressors[strength.argmax()]) if len(strength) else None
    return ScoreTests(
        test(at_cuts[layout.inside_piece]), heterogeneity, test(at_trends), test(at_arms), worst
    )


def chi_squared(totals: Floats, covariance: Floats, spare: Floats) -> Statistic:
    """Test that the totals have mean zero, along the directions whose variance exceeds the `spare` one."""
    used = spare > 0
    scale = np.sqrt(spare[used])
    variances, axes = np.linalg.eigh(covariance[used][:, used] / np.outer(scale, scale))
    if not (kept := variances > 1).any():
        return Statistic()
    value = float(np.sum(((totals[used] / scale) @ axes)[kept] ** 2 / (variances[kept] + 1)))
    return Statistic(value, float(chdtrc(kept.sum(), value)))


def _among_people(fit: HazardFit, layout: Layout, size: int) -> tuple[Floats, Floats, Floats]:
    """The moments' totals, their covariance given the estimates, and their variances had nothing been estimated.

    A moment's slope in the parameters is minus its covariance with their scores, so sums of products suffice.
    """
    count = len(fit.maximum.parameters)
    totals, raw = np.zeros(size), np.zeros((size, size))
    with_scores, of_scores = np.zeros((count, size)), np.zeros((count, count))
    # Every block passes over the table of the baseline's pieces, so many pieces call for long blocks.
    length = max(_BLOCK, count**2 // 4)
    for part in fit.parts():
        weights, gradients, moments = (
            part.model.spells.weights,
            part.gradients(),
            ResidualMoments.of(part, layout),
        )
        of_scores += gradients.products(weights)
        for first in range(0, len(weights), length):
            own = slice(first, first + length)
            rows = moments.fill(np.empty((size, len(weights[own]))), first)
            weighted = rows * weights[own]
            totals += rows @ weights[own]
            raw += weighted @ rows.T
            with_scores += gradients.part(own).sums(weighted)
    return totals, raw - with_scores.T @ inverse(of_scores) @ with_scores, np.diag(raw)


def _sandwiched(fit: HazardFit, layout: Layout, size: int, noise: Noise) -> tuple[Floats, Floats, Floats]:
    """As `_among_people`, from each spell's moments less what its scores explain."""
    weights, gradients = fit.model.spells.weights, fit.gradients()
    rows = ResidualMoments.of(fit, layout).fill(np.empty((size, len(weights))), 0)
    totals, raw = rows @ weights, np.einsum("ij,ij,j->i", rows, rows, np.abs(weights)) * fit.model.weight_unit
    rows -= gradients.along(inverse(gradients.products(weights)) @ gradients.sums(rows * weights))
    return totals, noise(rows.T), raw
