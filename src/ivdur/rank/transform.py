"""The time transformation U = exp(β'x) ∫ λ(s) exp(γ D(s)) ds, and recensoring on its scale."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Bools, Floats
from ivdur.data.spells import Spells
from ivdur.hazard.baselines import Baseline
from ivdur.kernels import kernel
from ivdur.rank.recensoring import Recensoring

# Maps each spell's time to its integrated hazard without treatment.
Clock = Callable[[Floats], Floats]

LARGEST_EFFECT = 100.0  # keeps exp() finite


def plain_clock(times: Floats) -> Floats:
    return times


@dataclass(frozen=True)
class HazardClock:
    """The integrated hazard of a first stage, at V = 1."""

    baseline: Baseline
    shape: Floats  # the baseline's parameters, less the first
    risk: Floats  # by period of the spells' history
    beta: Floats

    @classmethod
    def of(cls, baseline: Baseline, log_baseline: Floats, covariates: Floats, beta: Floats) -> "HazardClock":
        risk = np.exp(_linear_index(log_baseline[0], covariates, beta))
        return cls(baseline, log_baseline - log_baseline[0], risk, beta)

    def reshaped(self, log_baseline: Floats) -> "HazardClock":
        """Under another baseline with the same first parameter."""
        return replace(self, shape=log_baseline - log_baseline[0])

    def __call__(self, times: Floats) -> Floats:
        """For spells of one period each."""
        return self.risk * self.at_unit_risk(times)

    def at_unit_risk(self, times: Floats) -> Floats:
        finite = np.isfinite(times)
        if finite.all():
            return self.baseline.integrated(self.shape, times)
        return np.where(finite, self.baseline.integrated(self.shape, np.where(finite, times, 0.0)), np.inf)


@kernel
def _linear_index(level: float, covariates: Floats, beta: Floats) -> Floats:
    # A matrix product may round equal rows differently, which would break ties.
    index = np.empty(len(covariates))
    for i in range(len(index)):
        total = level
        for j in range(len(beta)):
            total += covariates[i, j] * beta[j]
        index[i] = total
    return index


class Reading(NamedTuple):
    """A time on the clock, and the part of it during which the treatment acts."""

    total: Floats
    treated: Floats


@dataclass(frozen=True)
class Transformation:
    """Each spell's U lies between `start` and `end`, which differ only for an exit spread over its period."""

    start: Reading
    end: Reading
    limit: Reading
    floor: float
    modifier: Floats | None
    ceiling: Callable[[float], Floats] | None = None  # a further bound, given the effect

    @classmethod
    def of(
        cls, spells: Spells, clock: Clock, recensoring: Recensoring, modifier: Floats | None, *, spread: bool
    ) -> "Transformation":
        window = recensoring.timing.window
        at_window = np.inf if window == np.inf else clock(np.full(len(spells), window))

        def read(times: Floats, share: Floats | float) -> Reading:
            total = clock(times)
            return Reading(total, np.minimum(total, at_window) * share)

        half = 0.5 * spells.event if spread else 0.0
        start = read(spells.duration - half, spells.treatment)
        end = read(spells.duration + half, spells.treatment) if spread else start
        # The limit must not depend on the treatment received, so it assumes the worse of the two paths.
        bounded = recensoring.bounded(spells)
        total, treated = read(np.where(bounded, spells.censor_time, 0.0), 1.0)
        return cls(
            start, end, Reading(np.where(bounded, total, np.inf), treated), recensoring.floor, modifier
        )

    @property
    def is_linear(self) -> bool:
        """Whether each U is one time, which like its limit is linear in exp(γ)."""
        return self.end is self.start and self.ceiling is None and self.modifier is None

    def intervals(self, effect: float) -> tuple[Floats, Floats, Floats]:
        """The least and the greatest U, and the least U that the person's censoring time could map to."""
        start = _stretched(*self._scaled(self.start, effect))
        end = start if self.end is self.start else _stretched(*self._scaled(self.end, effect))
        lowest = min(effect, self.floor)
        bound = self.limit.total if lowest == 0 else _stretched(*self._scaled(self.limit, lowest))
        return start, end, bound if self.ceiling is None else np.minimum(bound, self.ceiling(effect))

    def recensored(self, effect: float, event: Bools) -> tuple[Floats, Bools]:
        """The recensored U and its exit indicator, with a spread exit at the middle of its period."""
        if self.end is self.start and self.ceiling is None:
            limit = self._scaled(self.limit, min(effect, self.floor))
            times, kept = np.empty(len(event)), np.empty(len(event), dtype=bool)
            recensor(
                *self._scaled(self.start, effect), *limit, event.view(np.uint8), times, kept.view(np.uint8)
            )
            return times, kept
        start, end, bound = self.intervals(effect)
        times = (start + end) / 2
        return np.minimum(times, bound), event & (times <= bound)

    def _scaled(self, reading: Reading, effect: float) -> tuple[Floats, Floats, float]:
        """U is the first array plus the second times the number.

        Stretching by exp(γ) - 1 keeps spells that are tied at γ = 0 exactly tied there.
        """
        if self.modifier is None:
            return *reading, math.expm1(min(effect, LARGEST_EFFECT))
        stretch = np.expm1(np.minimum(effect * self.modifier, LARGEST_EFFECT))
        return reading.total, reading.treated * stretch, 1.0


def _stretched(total: Floats, treated: Floats, by: float) -> Floats:
    times = treated * by
    times += total
    return times


@kernel
def recensor(
    total: Floats,
    treated: Floats,
    by: float,
    limit: Floats,
    treated_limit: Floats,
    limit_by: float,
    event: np.ndarray,
    times: Floats,
    kept: np.ndarray,
) -> None:
    """Fills `times` and `kept`."""
    for i in range(len(total)):
        time, bound = total[i] + treated[i] * by, limit[i] + treated_limit[i] * limit_by
        times[i], kept[i] = min(time, bound), event[i] & (time <= bound)
