"""Accelerated failure time regressions on the arm, the covariates and the strata's indicators.

With w = a log t + c'x, where a is one over the scale, each log-likelihood is concave in (c, a).
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import erfcx

from ivdur.arrays import Bools, Floats
from ivdur.data.spells import Spells
from ivdur.optimise.concave import maximise_concave
from ivdur.optimise.products import add_weighted_products
from ivdur.rank.regression import Coefficient, Regression, exponential, logarithm

MOST_STRATA = 200
_FEW_ROWS = 8  # of the design, past which BLAS is the quicker


def _extreme_value(w: Floats, event: Floats, tolerance: float) -> tuple[Floats, Floats]:
    hazard = exponential(w, tolerance)
    return event - hazard, hazard


def _logistic(w: Floats, event: Floats, tolerance: float) -> tuple[Floats, Floats]:
    share = 1 / (1 + np.exp(-w))
    return event - (1 + event) * share, (1 + event) * share * (1 - share)


def _normal(w: Floats, event: Floats, tolerance: float) -> tuple[Floats, Floats]:
    hazard = math.sqrt(2 / math.pi) / erfcx(w / math.sqrt(2))
    return -np.where(event, w, hazard), np.where(event, 1.0, hazard * (hazard - w))


# Each gives the slope of a spell's log-likelihood in w, and minus its curvature.
_LAWS: dict[str, tuple[str, Callable[[Floats, Floats, float], tuple[Floats, Floats]]]] = {
    "weibull": ("Weibull", _extreme_value),
    "exponential": ("Exponential", _extreme_value),
    "loglogistic": ("Log-logistic", _logistic),
    "lognormal": ("Log-normal", _normal),
}


def _weighted_square(rows: Floats, weights: Floats) -> Floats:
    if len(rows) > _FEW_ROWS:
        return (rows * weights) @ rows.T
    total = np.zeros((len(rows), len(rows)))
    add_weighted_products(total, rows, weights)
    return total


class ParametricRegression(Regression):
    def __init__(self, spells: Spells, distribution: str) -> None:
        super().__init__(spells)
        (self.name, self._law), self._scaled = _LAWS[distribution], distribution != "exponential"
        levels = spells.strata[:, None] == np.unique(spells.strata)
        # By row, with a last one for log t.
        self._design = np.column_stack([self.regressors, levels, np.zeros(len(spells))]).T.copy()
        self._empty = 1.0 * (spells.duration == 0)
        self._weights = spells.weights * (1 - self._empty)
        self._unit = float(spells.duration.mean())

    def scores(self, times: Floats, event: Bools, parameters: Floats) -> Floats:
        design = self._with(times, 0.0)
        rows = design * self._law(self._index(design, parameters), 1.0 * event, 0.0)[0] * (self._weights > 0)
        if not self._scaled:
            return rows[:-1].T
        rows[-1] += event / parameters[-1]
        return rows.T

    def _with(self, times: Floats, tolerance: float) -> Floats:
        """A spell of no length has no weight, so any time serves for it."""
        self._design[-1] = logarithm(times * (1 / self._unit) + self._empty, tolerance)
        return self._design

    def _index(self, design: Floats, parameters: Floats) -> Floats:
        return np.dot(parameters if self._scaled else np.append(parameters, 1.0), design)

    def _maximise(
        self, times: Floats, event: Bools, start: Floats | None, tolerance: float
    ) -> Coefficient | None:
        design, weights, ended = self._with(times, tolerance), self._weights, 1.0 * event
        free, exits = design if self._scaled else design[:-1], weights @ ended

        def derivatives(parameters: Floats) -> tuple[Floats, Floats]:
            slope, curvature = self._law(self._index(design, parameters), ended, tolerance)
            score, information = np.dot(free, weights * slope), _weighted_square(free, weights * curvature)
            if self._scaled:
                shape = parameters[-1] if parameters[-1] > 0 else math.nan
                score[-1] += exits / shape
                information[-1, -1] += exits / shape**2
            return score, information

        if start is None:
            start = np.full(len(design), math.log(exits * self._unit / (weights @ times)))
            start[: self.regressors.shape[1]], start[-1] = 0.0, 1.0
        if not (found := maximise_concave(derivatives, start[: len(free)], self.arms.person, tolerance)):
            return None
        (parameters, inverse), gradient = found, np.zeros(len(free))
        shape = parameters[-1] if self._scaled else 1.0
        gradient[0] = 1 / shape
        gradient[-1] -= self._scaled * parameters[0] / shape**2
        loadings = inverse @ gradient
        return Coefficient(parameters[0] / shape, float(gradient @ loadings), parameters, loadings)
