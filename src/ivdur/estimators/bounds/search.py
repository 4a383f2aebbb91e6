"""The ends of the confidence set: the extremes of one parameter subject to max t(θ) <= ĉ(θ).

ĉ is costly and not smooth, so each local solve replaces it by a linear ceiling, and the outcome is then
checked against ĉ itself. Only points that pass the check are reported.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Floats
from ivdur.estimators.bounds.cells import Cells
from ivdur.estimators.bounds.critical import CriticalValue
from ivdur.estimators.bounds.local import SLACK, Ceiling, LocalOptimum, optimise
from ivdur.estimators.bounds.model import SurvivalModel
from ivdur.estimators.bounds.moments import Inequalities, Studentised

_MAX_ROUNDS = 100
_SECOND_CHANCES = 4
_SAME_POINT = 0.02
_LIFT = 0.1  # ĉ may be higher elsewhere, so other pieces of the set are sought under a raised ceiling
_HOPELESS = 3.0  # standard errors by which the best fit misses; ĉ does not vary by so much


class Point(NamedTuple):
    """A θ at which the critical value was computed."""

    theta: Floats
    moments: Studentised
    statistic: float
    critical_value: float

    @property
    def shortfall(self) -> float:
        return self.statistic - self.critical_value

    @property
    def accepted(self) -> bool:
        return self.shortfall <= 0


def starting_points(cells: Cells, model: SurvivalModel, count: int, seed: int) -> list[Floats]:
    """Models fitted to curves within Peterson's bounds: first their middle, then random tilts of it."""
    random = np.random.default_rng([seed, 1])
    low, high = cells.survival_band()
    starts = [model.fit_to((low + high) / 2, cells.sizes, 0.5)]
    # The variance is the least identified parameter, so the starts cover its whole range.
    for share in np.linspace(1, 0, count - 1):
        variance = model.lower[-1] + share**2 * (model.upper[-1] - model.lower[-1])
        lean = model.covariates @ random.normal(size=model.covariates.shape[1]) + random.normal()
        mix = 0.5 + np.tanh(lean)[:, None] / 2
        weights = cells.sizes * random.exponential(size=len(low))
        starts.append(model.fit_to(low + mix * (high - low), weights, variance))
    return starts


def best_fits(moments: Inequalities, starts: Sequence[Floats]) -> list[LocalOptimum]:
    """Distinct local minima of max t, best first.

    ĉ tends to rise with the variance, so a worse fit can pass where the best one fails. Each later start
    therefore also gives a fit with its variance held.
    """
    model = moments.model
    level = Ceiling(0.0, np.zeros(len(model.terms)), starts[0])
    fits = [optimise(moments, start, level, (model.lower, model.upper), None, SLACK / 10) for start in starts]
    for start in starts[1:]:
        held = np.append(model.lower[:-1], start[-1]), np.append(model.upper[:-1], start[-1])
        fits.append(optimise(moments, start, level, held, None, SLACK))
    distinct: list[LocalOptimum] = []
    for fit in sorted(fits, key=lambda fit: fit.excess):
        if _is_new(fit.theta, [other.theta for other in distinct]):
            distinct.append(fit)
    return distinct


def _is_new(theta: Floats, seen: Sequence[Floats]) -> bool:
    return all(np.abs(theta - other).max() > _SAME_POINT for other in seen)


class Search:
    """The search for one end of one parameter's interval. `converged` tells whether it ran its course."""

    def __init__(
        self, moments: Inequalities, critical: CriticalValue, target: int, sign: int, tolerance: float
    ) -> None:
        self._moments, self._critical, self._tolerance = moments, critical, tolerance
        self._limits = moments.model.lower, moments.model.upper
        self._direction = sign * np.eye(len(moments.model.terms))[target]
        self._edge = self._reach(self._limits[sign > 0])
        self._latest: Point | None = None
        self.converged = True

    def entry(self, fits: Sequence[LocalOptimum]) -> Point:
        """A point of the confidence set, or else the nearest miss."""
        misses = []
        for fit in fits:
            if (point := self._check(fit)).accepted:
                return point
            misses.append(point)
        misses = sorted(misses, key=lambda point: point.shortfall)[:_SECOND_CHANCES]
        for at, point in enumerate(misses):
            # Where ĉ is higher, a worse fit may yet pass.
            radius = 1.0
            while radius > 1e-2 and 0 < point.shortfall < _HOPELESS:
                ceiling, limits = self._ceiling(point), self._near(point, radius)
                trial = self._check(optimise(self._moments, point.theta, ceiling, limits, None, SLACK))
                if trial.shortfall < point.shortfall - 1e-3:
                    point = trial
                else:
                    radius /= 3
            if point.accepted:
                return point
            misses[at] = point
        return min(misses, key=lambda point: point.shortfall)

    def end(self, inside: Point, fits: Sequence[LocalOptimum], starts: Sequence[Floats]) -> Point:
        """The furthest accepted point found from `inside`, from the other fits and from the starts."""
        best = self._climb(inside)
        origins = [
            (point.theta, point.critical_value)
            for point in map(self._check, fits[1:])
            if point.shortfall < _LIFT
        ]
        seen: list[Floats] = []
        for start, height in [*origins, *((start, None) for start in starts)]:
            if self._at_edge(best):
                break
            ceiling = Ceiling((height or best.critical_value) + _LIFT, np.zeros(len(start)), start)
            found = self._advance(start, ceiling, self._limits)
            if found.excess <= 2 * SLACK and self._gain(found.theta, best) > 0 and _is_new(found.theta, seen):
                seen.append(found.theta)
                if (point := self._settle(self._check(found), self._limits)).accepted:
                    best = max(best, self._climb(point), key=lambda point: self._reach(point.theta))
        for fit in fits[1:]:
            if self._gain(fit.theta, best) > 0 and (point := self._check(fit)).accepted:
                best = self._climb(point)
        return best

    def hop(self, best: Point, hops: int, random: np.random.Generator) -> Point:
        """Try random ceilings until `hops` in a row bring nothing."""
        # ĉ jumps as inequalities enter and leave the selection, so accepted points can lie past a gap.
        misses = 0
        for _ in range(4 * hops):
            if misses == hops or self._at_edge(best):
                break
            misses += 1
            lift = 0.3 * 0.02 ** random.random()
            tilt = lift * random.normal(size=len(best.theta)) @ self._steepness(best, random)
            ceiling = Ceiling(best.critical_value + lift, tilt, best.theta)
            found = self._advance(best.theta, ceiling, self._limits)
            if self._gain(found.theta, best) > self._tolerance:
                point = self._settle(self._check(found), self._limits, rival=best)
                if point.accepted and self._gain(point.theta, best) > self._tolerance:
                    best, misses = self._climb(point), 0
        return best

    def presses_on_box(self, end: Point) -> bool:
        """Whether the parameter box stops this end, rather than the data.

        A limit that the user set on another parameter is an assumption, and a shape or variance of zero
        is a true end.
        """
        model = self._moments.model
        if self._reach(model.lower) == self._reach(model.upper):
            return False
        if self._at_edge(end):
            return bool(self._edge != 0 or (self._direction * model.chosen)[model.effects].any())
        touching = ~model.chosen & (np.abs(end.theta) > 0.98 * model.upper)
        # Coefficients grow with the variance, so its limit always matters. Another may be beside the point,
        # as when a group has no exits.
        if touching[-1] or not touching.any():
            return bool(touching[-1])
        lower, upper = (np.where(model.chosen, limit, 2 * limit) for limit in self._limits)
        ceiling = Ceiling(end.critical_value, np.zeros(len(end.theta)), end.theta)
        further = self._advance(end.theta, ceiling, (lower, upper))
        return self._gain(further.theta, end) > 0.01 * abs(self._reach(end.theta)) + 10 * self._tolerance

    def _steepness(self, point: Point, random: np.random.Generator) -> Floats:
        """Gradients (d, d) of some inequalities near the maximum, scaled to sum to about one of them."""
        size = len(point.theta)
        rows = random.choice(np.argsort(-point.moments.t)[: 3 * size], size)
        return point.moments.slopes[:, rows].T / np.sqrt(size)

    def _climb(self, best: Point) -> Point:
        """From an accepted point to a local end, in a region where the linear ceiling can be trusted."""
        radius, ceiling = 4.0, self._ceiling(best)
        for _ in range(_MAX_ROUNDS):
            limits = self._near(best, radius)
            found = self._advance(best.theta, ceiling, limits)
            if self._gain(found.theta, best) <= self._tolerance:
                self.converged &= found.converged
                return best
            length = np.abs(found.theta - best.theta).max()
            point = self._settle(self._check(found), limits, rival=best)
            if point.accepted and self._gain(point.theta, best) > 0:
                kept_promise = self._gain(point.theta, best) > 0.3 * self._gain(found.theta, best)
                radius = max(radius, 2 * length) if kept_promise else length / 2
                best, ceiling = point, self._ceiling(point)
            else:
                radius = length / 4
        self.converged = False
        return best

    def _settle(self, point: Point, limits: tuple[Floats, Floats], rival: Point | None = None) -> Point:
        """Retreat from a rejected point until one is accepted, or until `rival` would be better."""
        flat = np.zeros(len(point.theta))
        for caution in (0.05, 0.3, 1.0, 2.0):
            if point.accepted:
                break
            ceiling = Ceiling(point.critical_value - caution * min(point.shortfall, 0.1), flat, point.theta)
            nearby = self._near(point, 0.05 + 4 * point.shortfall)
            found = self._advance(
                point.theta, ceiling, (np.maximum(limits[0], nearby[0]), np.minimum(limits[1], nearby[1]))
            )
            if rival is not None and self._gain(found.theta, rival) <= 0:
                break
            point = self._check(found)
        return point

    def _advance(self, start: Floats, ceiling: Ceiling, limits: tuple[Floats, Floats]) -> LocalOptimum:
        lowered = ceiling._replace(height=ceiling.height - 1.01 * SLACK)
        return optimise(self._moments, start, lowered, limits, self._direction, self._tolerance / 10)

    def _check(self, found: LocalOptimum | Point) -> Point:
        critical_value = self._critical.value(found.theta, found.moments)
        self._latest = Point(found.theta, found.moments, float(found.moments.t.max()), critical_value)
        return self._latest

    def _ceiling(self, point: Point) -> Ceiling:
        if point is not self._latest:
            self._check(point)
        return Ceiling(point.critical_value, self._critical.gradient(point.theta, point.moments), point.theta)

    def _near(self, point: Point, radius: float) -> tuple[Floats, Floats]:
        lower, upper = self._limits
        return np.maximum(lower, point.theta - radius), np.minimum(upper, point.theta + radius)

    def _reach(self, theta: Floats) -> float:
        return float(self._direction @ theta)

    def _gain(self, theta: Floats, over: Point) -> float:
        return self._reach(theta) - self._reach(over.theta)

    def _at_edge(self, point: Point) -> bool:
        return self._reach(point.theta) >= self._edge - self._tolerance
