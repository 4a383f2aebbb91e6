"""The Weibull hazard with covariates, H = t^α exp(x'β). θ holds log α, then β."""

import numpy as np

from ivdur.arrays import Floats
from ivdur.hazard.gradients import Gradients
from ivdur.optimise.newton import Derivatives


class WeibullHazard:
    def __init__(self, duration: Floats, exits: Floats, covariates: Floats) -> None:
        """Durations are positive, `exits` is weight times event, and `covariates` holds any constant."""
        self._log_time, self._x = np.log(duration), covariates
        self._exits, self._exit_log_time, self._exit_x = (
            exits.sum(),
            exits @ self._log_time,
            exits @ covariates,
        )
        self.size = 1 + covariates.shape[1]

    def integrated(self, theta: Floats) -> Floats:
        return np.exp(np.exp(theta[0]) * self._log_time + self._x @ theta[1:])

    def jacobian(self, theta: Floats, integrated: Floats) -> Gradients:
        return Gradients(self._log_jacobian(theta).T * integrated)

    def weighted_derivatives(self, theta: Floats, integrated: Floats, c: Floats) -> tuple[Floats, Floats]:
        rows, weights = self._log_jacobian(theta), c * integrated
        gradient, hessian = weights @ rows, (rows.T * weights) @ rows
        hessian[0, 0] += gradient[0]
        return gradient, hessian

    def log_hazard(self, theta: Floats) -> Derivatives:
        timed = np.exp(theta[0]) * self._exit_log_time
        value = self._exits * theta[0] + timed - self._exit_log_time + self._exit_x @ theta[1:]
        hessian = np.zeros((self.size, self.size))
        hessian[0, 0] = timed
        return Derivatives(float(value), np.array([self._exits + timed, *self._exit_x]), hessian)

    def log_hazard_scores(self, theta: Floats) -> Gradients:
        scores = self._log_jacobian(theta)
        scores[:, 0] += 1
        return Gradients(scores.T)

    def _log_jacobian(self, theta: Floats) -> Floats:
        return np.column_stack([np.exp(theta[0]) * self._log_time, self._x])
