"""From an estimating function to a result: the steps that 2SLR and RPSFTM share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ivdur.arrays import Floats
from ivdur.data.spells import Spells
from ivdur.inference.inversion import ConfidenceSet, Inversion, largest_tie
from ivdur.inference.strength import Strength
from ivdur.optimise.roots import Scan, parse_range, root_near
from ivdur.rank.estimating import EstimatingFunction
from ivdur.rank.imputation import ImputedSpells, owners_of, people_of, variance_of_sum
from ivdur.toolkit._notices import stage

PAST_THE_ROOT = 1e-8  # so that the side of a jump does not hang on the solver's last digit


@dataclass(frozen=True)
class Root:
    """The estimate, with the slope of S there."""

    function: EstimatingFunction
    scan: Scan
    strength: Strength
    unit: float
    estimate: float
    slope: float
    log_rank_variance: float

    @classmethod
    def of(cls, function: EstimatingFunction, search_range: Sequence[float]) -> "Root":
        spells, modifier = function.spells, function.modifier
        stage(len(spells), "solving for the effect")
        unit = 1.0 if modifier is None else 1 / float(modifier[spells.treatment > 0].max())
        received = spells.treatment if modifier is None else spells.treatment * modifier * unit
        strength = strength_of(spells, received)
        scan = Scan(function.z, parse_range(search_range), falling=strength.difference > 0, unit=unit)
        estimate = scan.estimate()
        variance = function(estimate + PAST_THE_ROOT)[1]
        # S is a step function, so its slope is a secant, over about the 95% interval.
        smooth, width, slope = function.smoothed(), 0.1 * unit, 0.0
        for _ in range(3):
            slope = (smooth.score(estimate + width) - smooth.score(estimate - width)) / (2 * width)
            width = min(1.96 * math.sqrt(variance) / abs(slope), 2 * unit) if slope else 2 * unit
        return cls(function, scan, strength, unit, estimate, slope, variance)

    def residuals(self) -> Floats:
        return self.function.residuals(self.estimate + PAST_THE_ROOT)

    def variance(self) -> float:
        """The variance of S: hypergeometric where that holds, and otherwise from the spells' residuals."""
        spells = self.function.spells
        if spells.cluster is None and spells.grouped != "spread" and not isinstance(spells, ImputedSpells):
            return self.log_rank_variance
        return variance_of_sum(spells, self.residuals()[:, None]).item()

    @property
    def effects(self) -> Floats:
        return np.array([self.estimate])

    def std_errors(self, variance: Floats) -> Floats:
        return np.array([self.std_error(variance.item())])

    def std_error(self, variance: float) -> float:
        return math.sqrt(variance) / abs(self.slope) if self.slope else math.inf

    def confidence_set(self, critical: float) -> ConfidenceSet:
        function = self.function
        stage(len(function.spells), "inverting the test")
        tie = largest_tie(function.spells) / function.arms.person
        return Inversion(function.probe, critical, tie, self.unit).around(self.estimate)

    def of_draw(self, function: EstimatingFunction) -> float:
        return root_near(function.score, *self.walk)

    @cached_property
    def walk(self) -> tuple[float, float, float]:
        """Where a draw's search starts, the slope that it assumes, and the length of its steps."""
        slope = self.slope or -self.strength.difference * self.function.arms.person
        return (
            float(self.estimate),
            float(slope),
            float(min(self.std_error(self.log_rank_variance), self.unit)),
        )


def strength_of(spells: Spells, received: Floats) -> Strength:
    """Among the people, and not among the copies that imputation makes of them."""
    people = people_of(spells)
    of_people = np.empty(len(people))
    of_people[owners_of(spells)] = received
    return Strength.of(people, of_people)
