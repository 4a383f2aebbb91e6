"""The likelihood of a piecewise hazard with mass points, arranged for speed. Its values are `Likelihood`'s.

Within a cell, H = r (passed + rate × remainder) with r = exp(β'x). So ∂H/∂θ is a fixed linear map of the few
features r, r × remainder and H x, and every derivative follows from their sums of products by cell.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Floats, Ints
from ivdur.hazard.likelihood import Likelihood
from ivdur.hazard.mass_points import MassPoints
from ivdur.hazard.piecewise import PiecewiseHazard
from ivdur.kernels import kernel
from ivdur.optimise.newton import Derivatives
from ivdur.optimise.products import add_products

_BLOCK = 512  # spells whose working arrays stay in the processor's cache


class _ByCell(NamedTuple):
    edges: Ints  # cell c holds the spells edges[c] to edges[c + 1] - 1
    remainder: Floats
    x: Floats  # (k, n)
    event: Floats
    weights: Floats


@dataclass(frozen=True)
class MixtureLikelihood(Likelihood):
    hazard: PiecewiseHazard
    heterogeneity: MassPoints

    def __call__(self, parameters: Floats) -> Derivatives:
        hazard, spells = self.hazard, self._spells
        theta, timed, size = parameters[: hazard.size], hazard.timed, hazard.size
        values, shares = self.heterogeneity.distribution(parameters[size:])
        gaps = min(values) - values  # relative to the lowest point, no term overflows
        rate, passed, slopes = hazard.accrual(theta)

        # NumPy's exp and log are vectorised, and numba's are not.
        risk = np.exp(np.dot(theta[timed:], spells.x))
        integrated, decay = _exponents(spells.edges, spells.remainder, risk, rate, passed, gaps)
        total, by_cell, by_x, by_eta = _sums(
            *spells, risk, integrated, np.exp(decay, out=decay), values, shares
        )
        value = spells.weights @ np.log(total, out=total) - min(values) * (spells.weights @ integrated)

        # Σ ∂H/∂θ times each factor. The factors' order is that of `_sums`.
        flat = slopes.reshape(-1, timed).T
        products = np.concatenate([flat @ by_cell.reshape(-1, by_cell.shape[2]), by_x])
        hessian = np.empty((len(parameters), len(parameters)))
        hessian[:size, timed:] = products[:, 3:]
        hessian[timed:, :size] = products[:, 3:].T
        hessian[:timed, :timed] = flat @ (by_cell[:, :, 1:3] @ slopes).reshape(-1, timed)
        hessian[:timed, :timed] += hazard.timed_curvature(rate, by_cell[:, 0, 0], by_cell[:, 1, 0])
        eta_gradient, hessian[size:, size:] = _eta_derivatives(by_eta, shares[1:], spells.weights.sum())
        gradient = np.concatenate([hazard.exit_totals + products[:, 0], eta_gradient])
        return Derivatives(float(value + hazard.exit_totals @ theta), gradient, hessian)

    @cached_property
    def _spells(self) -> _ByCell:
        hazard = self.hazard
        order = np.argsort(hazard.cell.astype(np.min_scalar_type(hazard.cells)), kind="stable")
        edges = np.append(0, np.bincount(hazard.cell, minlength=hazard.cells).cumsum())
        columns = hazard.remainder, hazard.x, self.event, self.weights
        return _ByCell(edges, *(column.take(order, axis=-1) for column in columns))


@kernel
def _exponents(
    edges: Ints, remainder: Floats, risk: Floats, rate: Floats, passed: Floats, gaps: Floats
) -> tuple[Floats, Floats]:
    """H, and H times each gap."""
    integrated, exponents = np.empty(len(risk)), np.empty((len(gaps), len(risk)))
    for cell in range(len(edges) - 1):
        for i in range(np.uint64(edges[cell]), np.uint64(edges[cell + 1])):
            integrated[i] = risk[i] * (passed[cell] + rate[cell] * remainder[i])
    for m, gap in enumerate(gaps):
        for i in range(len(risk)):
            exponents[m, i] = gap * integrated[i]
    return integrated, exponents


@kernel
def _sums(
    edges: Ints,
    remainder: Floats,
    x: Floats,
    event: Floats,
    weights: Floats,
    risk: Floats,
    integrated: Floats,
    decay: Floats,
    values: Floats,
    shares: Floats,
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each spell's E[V^δ exp(-V H)], then weighted sums of features times factors, with g its log.

    The features r and r × remainder are summed by cell, and H x over all cells. The factors are g_H, g_HH times
    the first two features, (g_H + g_HH H) x and g_Hη. Last comes the sums of `_add_point_terms`.
    """
    k, free = len(x), len(values) - 1
    total, by_cell = np.empty(len(risk)), np.zeros((len(edges) - 1, 2, 3 + k + 2 * free))
    by_x, by_eta = np.zeros((k, 3 + k + 2 * free)), np.zeros((1 + 2 * free, 3 * free))
    for cell in range(len(edges) - 1):
        for first in range(edges[cell], edges[cell + 1], _BLOCK):
            block = slice(first, min(first + _BLOCK, edges[cell + 1]))
            h, w, r, rest = integrated[block], weights[block], risk[block], remainder[block]
            posterior, mean, variance = _posterior(decay, block, event[block], values, shares, total[block])
            of_cell, of_x = np.empty((2, len(h))), np.empty((k, len(h)))
            factors = np.empty((3 + k + 2 * free, len(h)))
            for i in range(len(h)):
                of_cell[0, i], of_cell[1, i] = r[i], r[i] * rest[i]
            for i in range(len(h)):
                factors[0, i], factors[1, i] = -w[i] * mean[i], w[i] * variance[i] * r[i]
                factors[2, i] = factors[1, i] * rest[i]
            for j in range(k):
                own = x[j][block]
                for i in range(len(h)):
                    of_x[j, i] = h[i] * own[i]
                    factors[3 + j, i] = w[i] * (variance[i] * h[i] - mean[i]) * own[i]
            _add_point_terms(by_eta, posterior, mean, values, h, event[block], w, factors[3 + k :])
            add_products(by_cell[cell], of_cell, factors, (0, 0), len(h))
            add_products(by_x, of_x, factors, (0, 0), len(h))
    return total, by_cell, by_x, by_eta


@kernel
def _posterior(
    decay: Floats, block: slice, event: Floats, values: Floats, shares: Floats, total: Floats
) -> tuple[Floats, Floats, Floats]:
    """The distribution, mean and variance of V given each spell. Fills `total`.

    Each loop writes few arrays, so that it vectorises.
    """
    n = len(event)
    posterior, mean, variance = np.empty((len(values), n)), np.zeros(n), np.zeros(n)
    for i in range(n):
        total[i] = 0.0
    for m, value in enumerate(values):
        own, share = decay[m][block], shares[m]
        for i in range(n):
            posterior[m, i] = own[i] * share * (value if event[i] else 1.0)
            total[i] += posterior[m, i]
    inverse = np.empty(n)
    for i in range(n):
        inverse[i] = 1 / total[i]
    for m, value in enumerate(values):
        for i in range(n):
            posterior[m, i] *= inverse[i]
            mean[i] += posterior[m, i] * value
    for m, value in enumerate(values):
        for i in range(n):
            variance[i] += posterior[m, i] * (value - mean[i]) ** 2
    return posterior, mean, variance


@kernel
def _add_point_terms(
    sums: Floats,
    posterior: Floats,
    mean: Floats,
    values: Floats,
    h: Floats,
    event: Floats,
    w: Floats,
    cross: Floats,
) -> None:
    """Add Σ w (1, s)' (s, curvature), with s the points' posterior-weighted scores. Fills `cross` with w g_Hη."""
    free = len(values) - 1
    scores, weighted = np.empty((1 + 2 * free, len(h))), np.empty((3 * free, len(h)))
    for i in range(len(h)):
        scores[0, i] = 1.0
    for m in range(free):
        share, value = posterior[m + 1], values[m + 1]
        for i in range(len(h)):
            scores[1 + m, i], scores[1 + free + m, i] = share[i] * (event[i] - value * h[i]), share[i]
        for i in range(len(h)):
            weighted[m, i], weighted[free + m, i] = w[i] * scores[1 + m, i], w[i] * share[i]
        for i in range(len(h)):
            residual = event[i] - value * h[i]
            weighted[2 * free + m, i] = w[i] * share[i] * (residual * residual - value * h[i])
        for i in range(len(h)):
            cross[m, i] = weighted[m, i] * (mean[i] - value) - weighted[free + m, i] * value
            cross[free + m, i] = weighted[free + m, i] * (mean[i] - value)
    add_products(sums[:1], scores[:1], weighted, (0, 0), len(h))
    add_products(sums[1:], scores[1:], weighted[: 2 * free], (0, 0), len(h))


@kernel
def _eta_derivatives(sums: Floats, shares: Floats, weight: float) -> tuple[Floats, Floats]:
    free = len(shares)
    gradient, hessian = np.empty(2 * free), np.empty((2 * free, 2 * free))
    for m in range(2 * free):
        for other in range(2 * free):
            hessian[m, other] = -sums[1 + m, other]
    for m in range(free):
        slope, mass, curvature = sums[0, m], sums[0, free + m], sums[0, 2 * free + m]
        gradient[m], gradient[free + m] = slope, mass - weight * shares[m]
        hessian[m, m] += curvature
        hessian[m, free + m] += slope
        hessian[free + m, m] += slope
        hessian[free + m, free + m] += gradient[free + m]
        for other in range(free):
            hessian[free + m, free + other] += weight * shares[m] * shares[other]
    return gradient, hessian
