"""A hazard whose log integrated baseline is linear in its parameters, with treatments that act by interval.

θ is ordered as in `piecewise`. With Λ the integrated baseline, r = exp(β'x) and γ the effect in force at a
spell's end, H = r (exp(γ) Λ(t) + offset). The offset corrects for earlier intervals with other effects, and
is a signed sum of terms exp(row'θ) that depends on the spell's cell alone.
"""

from typing import Protocol

import numpy as np

from ivdur.arrays import Floats
from ivdur.hazard.gradients import Gradients
from ivdur.hazard.piecewise import cells_of
from ivdur.hazard.strata import ONE_STRATUM, Strata
from ivdur.hazard.timing import Timing
from ivdur.optimise.newton import Derivatives


class Basis(Protocol):
    def values(self, times: Floats) -> Floats:
        """(size, n): log Λ is θ times these. Times are positive."""

    def slopes(self, times: Floats) -> Floats:
        """Their derivatives in log time."""


class SplineHazard:
    def __init__(
        self,
        basis: Basis,
        timing: Timing,
        duration: Floats,
        exits: Floats,
        treatments: Floats,
        covariates: Floats,
        strata: Strata = ONE_STRATUM,
    ) -> None:
        """As `PiecewiseHazard`. `timing` has no knots, and no exit is at duration zero."""
        self._basis, self._begun = basis, 1.0 * (duration > 0)
        times, starts = np.where(duration > 0, duration, 1.0), timing.segment_starts()
        self._cell, acting = cells_of(timing, duration, treatments, strata)
        values = strata.placed(basis.values(times))
        self._x = np.ascontiguousarray(covariates.T)
        self._rows = np.vstack([values, acting[self._cell].T, self._x])
        self._shape, self._timed, self.size = len(values), len(values) + acting.shape[1], len(self._rows)

        self._exiting = np.flatnonzero(exits)
        self._exits = exits[self._exiting]
        self._exit_slopes = strata.take(self._exiting).placed(basis.slopes(times[self._exiting]))
        self._exit_totals, self._exit_log_time = self._rows @ exits, float(exits @ np.log(times))

        # Where the effect changes, Λ so far is counted under the effect before, in place of that after.
        changes = [cell for cell in range(len(acting)) if cell % len(starts)]
        changes = [cell for cell in changes if (acting[cell] != acting[cell - 1]).any()]
        self._terms, self._signs = np.zeros((2 * len(changes), self._timed)), np.zeros((len(acting), 0))
        if changes:
            at, cells = np.array(changes), np.arange(len(acting))[:, None]
            of_cells = Strata(at // (len(acting) // strata.size), strata.size)
            reached = of_cells.placed(basis.values(starts[at % len(starts)])).T
            self._terms = np.block([[reached, acting[at - 1]], [reached, acting[at]]])
            later = 1.0 * ((cells >= at) & (cells // len(starts) == at // len(starts)))
            self._signs = np.hstack([later, -later])

    def integrated(self, theta: Floats) -> Floats:
        integrated = np.exp(np.dot(theta, self._rows)) * self._begun
        return integrated + self._offset(theta) if len(self._terms) else integrated

    def jacobian(self, theta: Floats, integrated: Floats) -> Gradients:
        jacobian = self._rows * integrated
        if len(self._terms):
            by_cell = self._signed_terms(theta) @ self._terms
            jacobian[: self._timed] -= self._rows[: self._timed] * self._offset(theta)
            jacobian[: self._timed] += by_cell[self._cell].T * self.relative_risk(theta)
        return Gradients(jacobian)

    def weighted_derivatives(self, theta: Floats, integrated: Floats, c: Floats) -> tuple[Floats, Floats]:
        main = c * (integrated - self._offset(theta) if len(self._terms) else integrated)
        gradient, hessian = self._rows @ main, (self._rows * main) @ self._rows.T
        if len(self._terms):
            timed, terms, offset = self._timed, self._terms, c * self._offset(theta)
            factors = np.vstack([np.ones(len(c)), self._x]) * (c * self.relative_risk(theta))
            by_cell = np.column_stack([np.bincount(self._cell, row, len(self._signs)) for row in factors])
            by_term = self._signed_terms(theta).T @ by_cell
            gradient += np.concatenate([by_term[:, 0] @ terms, self._x @ offset])
            hessian[:timed, :timed] += (terms.T * by_term[:, 0]) @ terms
            hessian[:timed, timed:] += terms.T @ by_term[:, 1:]
            hessian[timed:, :timed] += by_term[:, 1:].T @ terms
            hessian[timed:, timed:] += (self._x * offset) @ self._x.T
        return gradient, hessian

    def log_hazard(self, theta: Floats) -> Derivatives:
        """h = r exp(γ) Λ(t) s / t, where s is the slope of log Λ in log time."""
        shape, slope = self._shape, np.dot(theta[: self._shape], self._exit_slopes)
        relative = self._exit_slopes / slope
        gradient, hessian = self._exit_totals.copy(), np.zeros((self.size, self.size))
        gradient[:shape] += relative @ self._exits
        hessian[:shape, :shape] = -(relative * self._exits) @ relative.T
        value = self._exit_totals @ theta + self._exits @ np.log(slope) - self._exit_log_time
        return Derivatives(float(value), gradient, hessian)

    def log_hazard_scores(self, theta: Floats) -> Gradients:
        scores, slope = self._rows.copy(), np.dot(theta[: self._shape], self._exit_slopes)
        scores[: self._shape, self._exiting] += self._exit_slopes / slope
        return Gradients(scores)

    def relative_risk(self, theta: Floats) -> Floats:
        return np.exp(np.dot(theta[self._timed :], self._x))

    def _signed_terms(self, theta: Floats) -> Floats:
        """(cells, terms)."""
        return self._signs * np.exp(self._terms @ theta[: self._timed])

    def _offset(self, theta: Floats) -> Floats:
        return self.relative_risk(theta) * self._signed_terms(theta).sum(axis=1)[self._cell]
