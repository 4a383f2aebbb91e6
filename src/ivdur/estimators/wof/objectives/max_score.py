"""Manski's maximum score: the weighted count of outcomes that the sign of an index predicts."""

from dataclasses import dataclass

import numpy as np

from ivdur.arrays import Floats
from ivdur.estimators.wof.compliers import ComplierWeights
from ivdur.estimators.wof.objectives.scale import ScaledIndex
from ivdur.estimators.wof.search import no_optimum
from ivdur.estimators.wof.solution import ObjectiveFit, Starts

_IDLE_SWEEPS = 4
_TINY = 1e-9


@dataclass(frozen=True)
class _Score:
    """Σ gain × 1(offset + regressors θ > 0). The regressors begin with the treatment and end with 1."""

    offset: Floats
    regressors: Floats
    gains: Floats

    def __call__(self, theta: Floats) -> float:
        return float(self.gains @ (self.offset + self.regressors @ theta > 0))

    def ascend(self, theta: Floats, random: np.random.Generator) -> tuple[float, Floats]:
        """Move to the best point on one line after another, until several sweeps bring nothing."""
        value, idle = self(theta), 0
        while idle < _IDLE_SWEEPS:
            idle += 1
            lines = random.normal(size=(len(theta) + 1, len(theta)))
            for direction in np.vstack([self.axes(), lines]) if idle == 1 else lines:
                moved = theta + self.best_step(theta, direction) * direction
                if (there := self(moved)) >= value - _TINY:
                    idle *= there <= value + _TINY
                    theta, value = moved, there
        return value, theta

    def axes(self) -> Floats:
        """Each coefficient alone, and the intercept of the untreated alone."""
        axes = np.eye(self.regressors.shape[1])
        return np.vstack([axes, axes[-1] - axes[0]])

    def best_step(self, theta: Floats, direction: Floats) -> float:
        """The middle of the line's highest stretch; of several, the nearest."""
        speeds = self.regressors @ direction
        moving = np.abs(speeds) > _TINY
        if not moving.any():
            return 0.0
        crossings = -(self.offset + self.regressors @ theta)[moving] / speeds[moving]
        order = np.argsort(crossings)
        ends = np.concatenate([[crossings[order[0]] - 1], crossings[order], [crossings[order[-1]] + 1]])
        heights = np.append(0.0, np.cumsum((self.gains * np.sign(speeds))[moving][order]))
        heights[np.diff(ends) < _TINY] = -np.inf
        top = np.flatnonzero(heights >= heights.max() - _TINY)
        middles = (ends[top] + ends[top + 1]) / 2
        return float(middles[np.abs(middles).argmin()])


def max_score(weights: ComplierWeights, normalise: str | None, starts: Starts) -> ObjectiveFit:
    index = ScaledIndex.of(weights.sample, normalise, intercept=True)
    signs = 2 * weights.sample.outcome - 1

    def score(under: ComplierWeights, sign: float) -> _Score:
        rows = np.flatnonzero(under.signed)
        return _Score(*index.parts(rows, sign), (under.signed * signs)[rows] / under.case[rows].mean())

    def maximise(under: ComplierWeights, sign: float) -> tuple[float, Floats]:
        """A draw gets the same search as the sample: one begun at the estimate would tend to stay there."""
        objective, random = score(under, sign), np.random.default_rng([starts.seed, 1])
        points = starts.around(index.start(signs, under.signed)[1], 0.3)
        return max((objective.ascend(point, random) for point in points), key=lambda run: round(run[0], 6))

    by_sign = {sign: maximise(weights, sign) for sign in (1.0, -1.0)}
    sign = max(by_sign, key=lambda sign: round(by_sign[sign][0], 6))
    (value, theta), objective = by_sign[sign], score(weights, sign)
    for direction in (*objective.axes(), *-objective.axes()):
        if objective(theta + 1e9 * direction) >= value - _TINY:
            raise no_optimum(direction, index.terms)
    return ObjectiveFit(
        title="maximum score",
        terms=index.terms,
        values=index.reported(sign, theta),
        objective_value=float(value * weights.case.mean() + weights.signed @ (signs < 0)),
        refit=lambda drawn: index.reported(sign, maximise(drawn, sign)[1]),
        cube_root=True,
        fixed=index.fixed(sign),
        facts=index.facts(sign),
        warnings=index.warnings,
    )
