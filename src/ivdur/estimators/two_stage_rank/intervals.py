"""An effect for each interval of the spell. The method is in docs/methods/2slr.md.

Equation k is the log-rank statistic of the U that are censored where interval k ends for somebody who is
treated throughout. It hardly depends on later effects, so the equations are solved in turn, and again.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ivdur.arrays import Bools, Floats
from ivdur.errors import EstimationError, option
from ivdur.inference.inversion import RESOLUTION, ConfidenceSet, Inversion, Probe, largest_tie
from ivdur.inference.sandwich import invert
from ivdur.inference.strength import Strength
from ivdur.optimise.roots import Scan, parse_range, root_near
from ivdur.rank.estimating import EstimatingFunction
from ivdur.rank.imputation import variance_of_sum
from ivdur.rank.readings import Readings
from ivdur.rank.root import PAST_THE_ROOT, strength_of
from ivdur.rank.transform import Transformation

_MOST_SWEEPS = 40
_SETTLED = 0.02  # standard errors by which a sweep may still move an effect
_STEPS_APART = 0.25  # the same, where the sweeps go back and forth between steps of S
_WIDEST_SECANT = 1.0
_REMEDY = f"Use fewer {option('effect_knots')}, or move them so that every interval has many treated exits."


@dataclass(frozen=True, kw_only=True)
class _Equation(EstimatingFunction):
    given: Transformation

    @property
    def transformation(self) -> Transformation:
        return self.given


@dataclass(frozen=True)
class IntervalEquations:
    function: EstimatingFunction  # gives the spells, the clock and the intervals

    @cached_property
    def _readings(self) -> Readings:
        return Readings.of(self.function.spells, self.function.clock, self.function.recensoring)

    @property
    def size(self) -> int:
        return self._readings.intervals

    def equation(self, k: int, effects: Floats, free: Bools | None = None) -> EstimatingFunction:
        """As a function of effect k, or of one that the `free` intervals share."""
        free, function = np.arange(self.size) == k if free is None else free, self.function
        given = self._readings.transformation(effects, free, through=k)
        return _Equation(function.spells, function.clock, function.recensoring, given=given)

    def at(self, effects: Floats) -> list[tuple[EstimatingFunction, float]]:
        """Each equation, with the value of its own effect."""
        return [(self.equation(k, effects), float(effect)) for k, effect in enumerate(effects)]

    def scores(self, effects: Floats) -> Floats:
        return np.array([equation.score(effect) for equation, effect in self.at(effects)])

    def covariance(self, effects: Floats) -> Floats:
        """Hypergeometric. The statistics are nested, so two share the variance of the earlier."""
        variances, order = (
            np.array([equation(at)[1] for equation, at in self.at(effects)]),
            np.arange(self.size),
        )
        return variances[np.minimum.outer(order, order)]

    def jacobian(self, effects: Floats, widths: Floats) -> Floats:
        changes = [self.scores(effects + move) - self.scores(effects - move) for move in np.diag(widths)]
        return np.column_stack(changes) / (2 * widths)

    def swept(self, effects: Floats, slopes: Floats, steps: Floats) -> Floats:
        """Gauss-Seidel sweeps. `slopes` are each equation's in its own effect, and `steps` standard errors."""
        effects, moved = effects.copy(), math.inf
        for _ in range(_MOST_SWEEPS):
            before = effects.copy()
            for k in range(self.size):
                try:
                    effects[k] = root_near(self.equation(k, effects).score, effects[k], slopes[k], steps[k])
                except EstimationError:
                    raise EstimationError(
                        f"the equation of interval {k + 1} has no root. {_REMEDY}"
                    ) from None
            if (moved := np.abs((effects - before) / steps).max()) < _SETTLED:
                break
        if moved > _STEPS_APART:
            raise EstimationError(f"the effects of the intervals did not settle. {_REMEDY}")
        return effects


def equations_at(function: EstimatingFunction, effects: Floats) -> list[tuple[EstimatingFunction, float]]:
    """With or without intervals. The last equation is that of the whole follow-up."""
    return IntervalEquations(function).at(effects) if len(effects) > 1 else [(function, float(effects[0]))]


@dataclass(frozen=True)
class IntervalRoot:
    """The estimates, with the slopes of the equations there. It serves where one effect has a `Root`."""

    function: EstimatingFunction
    strength: Strength
    effects: Floats
    jacobian: Floats
    steps: Floats  # rough standard errors

    @classmethod
    def of(cls, function: EstimatingFunction, search_range: Sequence[float]) -> Self:
        equations, smooth = IntervalEquations(function), IntervalEquations(function.smoothed())
        strength, effects = strength_of(function.spells, function.spells.treatment), np.zeros(equations.size)
        for k, label in enumerate(function.recensoring.timing.effect_labels()):
            equation = equations.equation(k, effects, np.arange(equations.size) >= k)
            try:
                effects[k:] = Scan(
                    equation.z, parse_range(search_range), falling=strength.difference > 0
                ).estimate()
            except EstimationError:
                raise EstimationError(f"no effect in {label} makes the arms alike. {_REMEDY}") from None
        rough = cls._linearised(function, strength, smooth, effects)
        return cls._linearised(function, strength, smooth, rough._near(equations))

    @classmethod
    def _linearised(
        cls, function: EstimatingFunction, strength: Strength, smooth: IntervalEquations, effects: Floats
    ) -> Self:
        """S is a step function, so its slopes are secants, over about the 95% intervals."""
        variance, errors = smooth.covariance(effects), np.full(len(effects), 0.05)
        for _ in range(3):
            jacobian = smooth.jacobian(effects, np.minimum(1.96 * errors, _WIDEST_SECANT))
            inverse = invert(jacobian)
            errors = np.sqrt(np.maximum(np.diag(inverse @ variance @ inverse.T), 1e-12))
        return cls(function, strength, effects, jacobian, np.minimum(errors, 1.0))

    def residuals(self) -> Floats:
        return np.column_stack(
            [
                equation.residuals(at + PAST_THE_ROOT)
                for equation, at in equations_at(self.function, self.effects)
            ]
        )

    def variance(self) -> Floats:
        return variance_of_sum(self.function.spells, self.residuals())

    def covariance(self, variance: Floats) -> Floats:
        """Of the effects, given that of the equations."""
        inverse = invert(self.jacobian)
        return inverse @ variance @ inverse.T

    def std_errors(self, variance: Floats) -> Floats:
        return np.sqrt(np.maximum(np.diag(self.covariance(variance)), 0))

    def of_draw(self, function: EstimatingFunction) -> Floats:
        return self._near(IntervalEquations(function))

    def confidence_set(self, k: int, variance: Floats, critical: float) -> ConfidenceSet:
        """Invert the test of effect k that is insensitive to the others, which move along with it."""
        equations, inverse, estimate = (
            IntervalEquations(self.function),
            invert(self.jacobian),
            float(self.effects[k]),
        )
        covariance, person = self.covariance(variance), self.function.arms.person
        contrast, along = inverse[k] / inverse[k, k], inverse[:, k] / inverse[k, k]
        inflation = (
            contrast @ variance @ contrast / (contrast @ equations.covariance(self.effects) @ contrast)
        )

        def probe(value: float) -> Probe:
            tests = np.array(
                [each.log_rank(at) for each, at in equations.at(self.effects + along * (value - estimate))]
            )
            order = np.arange(len(tests))
            spread = inflation * contrast @ tests[np.minimum.outer(order, order), 1] @ contrast
            exits = np.diff(tests[:, 2], prepend=0.0)[k] / person
            if not spread > 1e-9 * person**2:
                return Probe(math.nan, exits, 0.0)
            return Probe(contrast @ tests[:, 0] / math.sqrt(spread), exits, math.sqrt(spread) / person)

        spacing = max(min(math.sqrt(covariance[k, k]), 1.0) / 100, RESOLUTION)
        tie, centre = largest_tie(self.function.spells) / person, round(estimate / spacing) * spacing
        return Inversion(probe, critical, tie, centre=centre, resolution=spacing).around(estimate)

    def _near(self, equations: IntervalEquations) -> Floats:
        slopes = np.diag(self.jacobian)
        if not slopes.all():
            raise EstimationError(f"recensoring leaves an interval without treated exits. {_REMEDY}")
        return equations.swept(self.effects, slopes, self.steps)
