"""Weighted quantile regression.

Negative weights make the loss non-convex, so it is no linear program. It is still piecewise linear, with
its minimum at a vertex: a fit through as many rows as it has terms. The search goes from vertex to vertex
along edges, each time to the lowest point of the whole line.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Floats, moments_of
from ivdur.errors import EstimationError
from ivdur.estimators.wof.compliers import ComplierWeights
from ivdur.estimators.wof.design import Design
from ivdur.estimators.wof.search import divergence_warnings, no_optimum
from ivdur.estimators.wof.solution import ObjectiveFit, Starts

_MAX_SWEEPS = 2_000
# Shifts this small, in standard deviations of the outcome, keep tied rows from stalling the search.
_TIE_BREAK = 1e-7


class _Vertex(NamedTuple):
    theta: Floats
    loss: float  # minus infinity if the loss is unbounded, and then `theta` is the direction


@dataclass(frozen=True)
class _CheckLoss:
    regressors: Floats
    outcome: Floats
    shifts: Floats
    weights: Floats
    quantile: float

    def __call__(self, theta: Floats) -> float:
        residuals = self.outcome - self.regressors @ theta
        return float(self.weights @ (residuals * (self.quantile - (residuals < 0))))

    def descend(self, start: Floats) -> _Vertex:
        size = len(start)
        # The vertex solves corner @ theta = target. Rows of data replace the start's own equations one by one.
        corner, target, rows = np.eye(size), start.copy(), np.full(size, -1)
        shifted = self.outcome + self.shifts
        for _ in range(_MAX_SWEEPS):
            before = rows.copy()
            for leaving in range(size):
                inverse = np.linalg.inv(corner)
                residuals = shifted - self.regressors @ (inverse @ target)
                entering = self._lowest_on_line(
                    residuals, self.regressors @ inverse[:, leaving], rows[leaving]
                )
                if entering is None:
                    return _Vertex(inverse[:, leaving], -np.inf)
                corner[leaving], target[leaving], rows[leaving] = (
                    self.regressors[entering],
                    shifted[entering],
                    entering,
                )
            if (rows == before).all():
                theta = np.linalg.solve(corner, self.outcome[rows])
                return _Vertex(theta, self(theta))
        raise EstimationError("the quantile regression did not converge. Use fewer covariates.")

    def _lowest_on_line(self, residuals: Floats, speeds: Floats, current: int) -> int | None:
        """The row whose residual is zero at the line's lowest point, or None if there is no such point."""
        moving = np.flatnonzero(np.abs(speeds) > 1e-9)
        speeds = speeds[moving]
        kinks, bends = residuals[moving] / speeds, self.weights[moving] * np.abs(speeds)
        first_slope = -bends @ np.where(speeds > 0, self.quantile, 1 - self.quantile)
        if first_slope >= 0 or first_slope + bends.sum() <= 0:
            return None
        order = np.argsort(kinks)
        slopes = first_slope + np.cumsum(bends[order])
        # Heights are summed outwards from the present point, so that far kinks cost no digits.
        rises, here = slopes[:-1] * np.diff(kinks[order]), int(np.abs(kinks[order]).argmin())
        heights = np.concatenate([-np.cumsum(rises[:here][::-1])[::-1], [0.0], np.cumsum(rises[here:])])
        lowest = int(heights.argmin())
        return current if current >= 0 and heights[lowest] > -1e-11 else int(moving[order[lowest]])


def quantile_regression(weights: ComplierWeights, quantile: float, starts: Starts) -> ObjectiveFit:
    sample, design = weights.sample, Design.of(weights.sample)
    centre, spread = moments_of(sample.outcome, sample.weights)
    outcome = (sample.outcome - centre) / spread
    # Equal rows are merged, so that their weights net out.
    distinct, merged = np.unique(np.column_stack([design.matrix, outcome]), axis=0, return_inverse=True)
    shifts = np.random.default_rng(0).uniform(-_TIE_BREAK, _TIE_BREAK, len(distinct))

    def minimise(under: ComplierWeights, points: list[Floats]) -> tuple[_Vertex, list[str]]:
        net = np.bincount(merged.ravel(), under.signed) / under.case.mean()
        kept = net != 0
        loss = _CheckLoss(distinct[kept, :-1], distinct[kept, -1], shifts[kept], net[kept], quantile)
        runs = [loss.descend(point) for point in points]
        finite = [run for run in runs if np.isfinite(run.loss)]
        if not finite:
            raise no_optimum(runs[0].theta, design.terms)
        least = min(run.loss for run in finite)
        best = next(run for run in finite if run.loss <= least + 1e-9)
        return best, divergence_warnings(len(runs) - len(finite), len(runs))

    def reported(theta: Floats) -> Floats:
        return design.to_units @ theta * spread + centre * np.eye(design.size)[-1]

    best, warnings = minimise(
        weights, list(starts.around(design.least_squares(outcome, weights.signed), 0.5))
    )
    return ObjectiveFit(
        title=f"regression at quantile {quantile:g}",
        terms=design.terms,
        values=reported(best.theta),
        objective_value=-best.loss * float(spread * weights.case.mean()),
        refit=lambda drawn: reported(minimise(drawn, [best.theta])[0].theta),
        warnings=(*warnings, *_tie_warnings(outcome, design.matrix @ best.theta, weights, design.size)),
    )


def _tie_warnings(outcome: Floats, fitted: Floats, weights: ComplierWeights, terms: int) -> list[str]:
    on_fit = np.abs(outcome - fitted) < 1e-9
    share = weights.case @ on_fit / weights.case.sum()
    if on_fit.sum() <= 2 * terms or share < 0.01:
        return []
    return [
        f"{share:.0%} of the outcomes lie exactly on the fitted quantile. The bootstrap interval assumes an "
        "outcome that is continuous there, and may mislead."
    ]
