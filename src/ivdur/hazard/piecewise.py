"""A piecewise-constant hazard with covariates and treatments that act by interval.

θ holds the log baseline of each piece, the effects (by treatment, then interval) and the covariates'
coefficients. Time enters only through a spell's cell, its stratum, treatment pattern and last segment,
so the cost of the derivatives does not grow with the number of pieces.
"""

import copy
from functools import lru_cache

import numpy as np

from ivdur.arrays import Floats, Ints
from ivdur.hazard.gradients import ByCell, Gradients
from ivdur.hazard.strata import ONE_STRATUM, Strata
from ivdur.hazard.timing import Timing, locate
from ivdur.kernels import kernel
from ivdur.optimise.newton import Derivatives


def treatment_patterns(timing: Timing, treatments: Floats) -> tuple[Ints, Floats]:
    """Each spell's pattern of treatments, and (cells, effects) the effects that act in each pattern's segments."""
    count = treatments.shape[1]
    return np.dot(treatments, 2.0 ** np.arange(count)).astype(np.int64), _acting(timing, count)


@lru_cache(maxsize=8)
def _acting(timing: Timing, treatments: int) -> Floats:
    """Kept, since every bootstrap draw asks again."""
    intervals = len(timing.effect_knots) + 1
    patterns = (np.arange(2**treatments)[:, None] >> np.arange(treatments)) & 1
    acting = np.eye(intervals + 1)[timing.effect_interval(timing.segment_starts()), :intervals]
    return np.kron(patterns, acting)


def cells_of(timing: Timing, duration: Floats, treatments: Floats, strata: Strata) -> tuple[Ints, Floats]:
    """Each spell's cell, and the effects that act in each cell. A stratum's cells are adjacent."""
    starts, (pattern, acting) = timing.segment_starts(), treatment_patterns(timing, treatments)
    cell = strata.codes * len(acting) + pattern * len(starts) + locate(starts, duration)
    return cell, np.tile(acting, (strata.size, 1))


class PiecewiseHazard:
    def __init__(
        self,
        timing: Timing,
        duration: Floats,
        exits: Floats,
        treatments: Floats,
        covariates: Floats,
        strata: Strata = ONE_STRATUM,
    ) -> None:
        """`exits` is weight times event, `treatments` (n, m) holds 0 and 1, and `covariates` is (n, k)."""
        starts = timing.segment_starts()
        self.cell, acting = cells_of(timing, duration, treatments, strata)
        pieces = np.eye(len(timing.knots) + 1)[timing.piece(starts)]
        # (cells, time parameters): the regressors that hold during a segment, pattern by pattern.
        by_pattern = np.tile(pieces, (len(acting) // len(starts) // strata.size, 1))
        by_stratum = np.kron(np.eye(strata.size), by_pattern) if strata.size > 1 else by_pattern
        self._rows = np.hstack([by_stratum, acting])
        self._width = np.append(np.diff(starts), 0.0)
        self.remainder = duration - starts[self.cell % len(starts)]
        # Spells run along the last axis, so that loops vectorise.
        self.x = np.ascontiguousarray(covariates.T)
        self._latest_risk: tuple[Floats, Floats] = (np.zeros(len(self.x)), np.ones(len(duration)))
        self.cells, self.timed = self._rows.shape
        self.size = self.timed + covariates.shape[1]
        self.exit_totals = self.totals(exits)

    def totals(self, values: Floats) -> Floats:
        """Σ value × the regressors of the log hazard at each spell's end."""
        return np.concatenate(
            [np.bincount(self.cell, values, minlength=self.cells) @ self._rows, self.x @ values]
        )

    def at_end(self, theta: Floats) -> Floats:
        """The hazard at each spell's end."""
        return self._rate(theta).take(self.cell) * self.relative_risk(theta)

    def later_by(self, time: Floats) -> "PiecewiseHazard":
        """The hazard of spells that last this much longer, and still end within their segment."""
        later = copy.copy(self)
        later.remainder = self.remainder + time
        return later

    def accrual(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """By cell: the rate, the hazard accrued before it, and (cells, 2, timed) the latter's and the rate's slopes."""
        return _accrual(self._rate(theta), self._rows, self._width)

    def timed_curvature(self, rate: Floats, ending: Floats, partial: Floats) -> Floats:
        """Σ c ∂²H in the time parameters, from Σ c r and Σ c r × remainder by cell."""
        return _timed_curvature(rate, self._rows, self._width, ending, partial)

    def integrated(self, theta: Floats) -> Floats:
        rate, passed, _ = self.accrual(theta)
        return _accrued(passed, rate, self.cell, self.remainder, self.relative_risk(theta))

    def jacobian(self, theta: Floats, integrated: Floats) -> Gradients:
        loadings = np.empty((2, len(self.cell)))
        loadings[0] = self.relative_risk(theta)
        np.multiply(loadings[0], self.remainder, out=loadings[1])
        return Gradients(self.x * integrated, ByCell(self.cell, self.accrual(theta)[2], loadings))

    def weighted_derivatives(self, theta: Floats, integrated: Floats, c: Floats) -> tuple[Floats, Floats]:
        (rate, _, slopes), timed = self.accrual(theta), self.timed
        sums = _cell_sums(self.cell, self.cells, self.remainder, c * self.relative_risk(theta), self.x)
        # Σ c ∂H/∂θ (1, x) in the time parameters.
        products = slopes.reshape(-1, timed).T @ sums.reshape(-1, sums.shape[2])
        weighted, hessian = self.x * (c * integrated), np.empty((self.size, self.size))
        hessian[:timed, :timed] = self.timed_curvature(rate, sums[:, 0, 0], sums[:, 1, 0])
        hessian[:timed, timed:], hessian[timed:, :timed] = products[:, 1:], products[:, 1:].T
        hessian[timed:, timed:] = np.dot(weighted, self.x.T)
        return np.concatenate([products[:, 0], weighted.sum(axis=1)]), hessian

    def log_hazard(self, theta: Floats) -> Derivatives:
        return Derivatives(
            float(self.exit_totals @ theta), self.exit_totals, np.zeros((self.size, self.size))
        )

    def log_hazard_scores(self, theta: Floats) -> Gradients:
        rate, _, slopes = self.accrual(theta)
        loadings = np.zeros((2, len(self.cell)))
        np.take(1 / rate, self.cell, out=loadings[1], mode="clip")
        return Gradients(self.x, ByCell(self.cell, slopes, loadings))

    def _rate(self, theta: Floats) -> Floats:
        return np.exp(self._rows @ theta[: self.timed])

    def relative_risk(self, theta: Floats) -> Floats:
        # Every derivative at a point needs it, and exp is the dearest step.
        beta, risk = self._latest_risk
        if not (beta == theta[self.timed :]).all():
            beta = theta[self.timed :].copy()
            self._latest_risk = beta, (risk := np.exp(np.dot(beta, self.x)))
        return risk


@kernel
def _accrual(rate: Floats, rows: Floats, width: Floats) -> tuple[Floats, Floats, Floats]:
    passed, slopes = np.zeros(len(rate)), np.zeros((len(rate), 2, rows.shape[1]))
    for cell in range(len(rate)):
        for j in range(rows.shape[1]):
            slopes[cell, 1, j] = rate[cell] * rows[cell, j]
        segment = cell % len(width)
        if segment:
            passed[cell] = passed[cell - 1] + rate[cell - 1] * width[segment - 1]
            for j in range(rows.shape[1]):
                slopes[cell, 0, j] = slopes[cell - 1, 0, j] + slopes[cell - 1, 1, j] * width[segment - 1]
    return rate, passed, slopes


@kernel
def _timed_curvature(rate: Floats, rows: Floats, width: Floats, ending: Floats, partial: Floats) -> Floats:
    curvature, outlasting = np.zeros((rows.shape[1], rows.shape[1])), 0.0
    for cell in range(len(rate) - 1, -1, -1):
        segment = cell % len(width)
        outlasting = outlasting + ending[cell + 1] if segment < len(width) - 1 else 0.0
        accrued = rate[cell] * (outlasting * width[segment] + partial[cell])
        for j in range(rows.shape[1]):
            if rows[cell, j]:
                for other in range(rows.shape[1]):
                    curvature[j, other] += accrued * rows[cell, other]
    return curvature


@kernel
def _accrued(passed: Floats, rate: Floats, cell: Ints, remainder: Floats, risk: Floats) -> Floats:
    integrated = np.empty(len(cell))
    for i in range(len(cell)):
        at = np.uint64(cell[i])  # unsigned, which spares numba its test for a negative index
        integrated[i] = risk[i] * (passed[at] + rate[at] * remainder[i])
    return integrated


@kernel
def _cell_sums(cell: Ints, cells: int, remainder: Floats, scaled: Floats, x: Floats) -> Floats:
    """By cell, Σ scaled (1, remainder)' (1, x)."""
    sums = np.zeros((cells, 2, len(x) + 1))
    for i in range(len(cell)):
        at, whole, part = np.uint64(cell[i]), scaled[i], scaled[i] * remainder[i]
        sums[at, 0, 0] += whole
        sums[at, 1, 0] += part
        for j in range(len(x)):
            sums[at, 0, j + 1] += whole * x[j, i]
            sums[at, 1, j + 1] += part * x[j, i]
    return sums
