"""The arm's coefficient in a regression of durations, as the test of a rank estimator."""

import bisect
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Bools, Floats
from ivdur.data.spells import Spells
from ivdur.errors import EstimationError, option
from ivdur.rank.estimating import EstimatingFunction, arms_of
from ivdur.rank.logrank import LogRank

# Of Newton's last step. Z errs by about a tenth of it, as a share of itself. Z is steeper in a larger sample, so a
# search for its crossings can allow a step that grows with the root of the size.
_FINE, _ROUGH, _ROUGHEST = 1e-6, 2e-5, 3e-3
_SINGLE_RANGE = 30.0  # of exponents that single precision holds to six digits


def exponential(values: Floats, tolerance: float) -> Floats:
    """A rough fit needs only single precision, which NumPy vectorises on more processors."""
    if tolerance > _FINE and abs(short := values.astype(np.float32)).max() < _SINGLE_RANGE:
        return np.exp(short, out=short).astype(float)
    return np.exp(values)


def logarithm(values: Floats, tolerance: float) -> Floats:
    """As `exponential`."""
    if tolerance > _FINE and abs(short := np.log(values.astype(np.float32))).max() < _SINGLE_RANGE:
        return short
    return np.log(values)


class Coefficient(NamedTuple):
    """Positive if the offered arm's spells are shorter."""

    value: float
    variance: float  # from the information, with each unit of weight as one observation
    parameters: Floats
    loadings: Floats  # the slopes of the value in the scores


class Regression(ABC):
    """Of any durations of these spells, on their arm and covariates."""

    name: str

    def __init__(self, spells: Spells) -> None:
        self.spells, self.arms = spells, arms_of(spells)
        centred = spells.covariates - spells.covariates.mean(axis=0)
        spread = centred.std(axis=0)
        self.regressors = np.column_stack(
            [spells.instrument - 0.5, centred / np.where(spread > 0, spread, 1)]
        )

    def fit(
        self, times: Floats, event: Bools, start: Floats | None = None, tolerance: float = _FINE
    ) -> Coefficient | None:
        """None if the arm has no finite coefficient."""
        if not 0 < np.count_nonzero(event & self.spells.instrument) < np.count_nonzero(event):
            return None
        with np.errstate(all="ignore"):
            found = self._maximise(times, event, start, tolerance)
        return found if found is not None or start is None else self.fit(times, event, None, tolerance)

    @abstractmethod
    def scores(self, times: Floats, event: Bools, parameters: Floats) -> Floats:
        """(n, parameters), before weighting."""

    @abstractmethod
    def _maximise(
        self, times: Floats, event: Bools, start: Floats | None, tolerance: float
    ) -> Coefficient | None: ...


@dataclass
class _Path:
    """The fits so far, in order of their effects."""

    effects: list[float] = field(default_factory=list)
    parameters: list[Floats] = field(default_factory=list)

    def guess(self, effect: float) -> Floats | None:
        """On the line through the two nearest."""
        if len(self.effects) < 2:
            return self.parameters[0] if self.effects else None
        at = min(max(bisect.bisect(self.effects, effect), 1), len(self.effects) - 1)
        share = (effect - self.effects[at - 1]) / (self.effects[at] - self.effects[at - 1])
        return self.parameters[at - 1] + min(max(share, -1), 2) * (
            self.parameters[at] - self.parameters[at - 1]
        )

    def add(self, effect: float, parameters: Floats) -> None:
        at = bisect.bisect(self.effects, effect)
        self.effects.insert(at, effect)
        self.parameters.insert(at, parameters)


@dataclass(frozen=True, kw_only=True)
class WaldFunction(EstimatingFunction):
    """S is the arm's coefficient over its variance, so that Z is Wald's statistic."""

    regression: Regression
    fine: bool = False

    def refined(self) -> "WaldFunction":
        return replace(self, fine=True)

    @property
    def name(self) -> str:
        return self.regression.name

    @cached_property
    def _path(self) -> _Path:
        return _Path()

    def _evaluate(self, effect: float) -> LogRank:
        times, event = self.durations(effect)
        tolerance = _FINE if self.fine else min(_ROUGH * len(times) ** 0.5, _ROUGHEST)
        found = self.regression.fit(times, event, self._path.guess(effect), tolerance)
        # Wald's statistic would vanish just where the arms differ most.
        if found is None:
            return super()._evaluate(effect)
        self._path.add(effect, found.parameters)
        return LogRank(
            found.value / found.variance,
            self.arms.person / found.variance,
            float(self.spells.weights @ event),
        )

    def coefficient(self, effect: float) -> Coefficient:
        found = self.regression.fit(*self.durations(effect), self._path.guess(effect))
        if found is None:
            raise EstimationError(
                f"the {self.name} regression has no finite coefficient of the arm at the effect {effect:.4g}. Use "
                f"fewer {option('covariates')} or {option('strata')}."
            )
        return found

    def residuals(self, effect: float) -> Floats:
        found = self.coefficient(effect)
        return (
            self.regression.scores(*self.durations(effect), found.parameters)
            @ found.loadings
            / found.variance
        )
