"""Cox's partial likelihood with Breslow's rule for ties, under weights of either sign."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.spells import Spells
from ivdur.optimise.newton import Derivatives


@dataclass(frozen=True)
class PartialLikelihood:
    times: Floats  # the distinct times of exits
    regressors: Floats  # this and the rest are by person
    weights: Floats
    event: Floats
    first: Ints  # at risk at the times numbered first to last - 1
    last: Ints

    @classmethod
    def of(cls, spells: Spells, regressors: Floats) -> Self:
        times = np.unique(spells.duration[spells.event & (spells.weights != 0)])
        first, last = (
            np.searchsorted(times, spells.entered),
            np.searchsorted(times, spells.duration, side="right"),
        )
        return cls(
            times, regressors, spells.weights, 1.0 * (spells.event & (spells.weights != 0)), first, last
        )

    def without(self, dropped: Bools) -> Self:
        """Without these times, at which exits then count as censored."""
        kept = np.append(0, np.cumsum(~dropped))
        event = self.event * ~dropped[self.last - 1]
        return replace(
            self, times=self.times[~dropped], event=event, first=kept[self.first], last=kept[self.last]
        )

    def at_risk(self, values: Floats) -> Floats:
        """Σ value over the risk set of each time. It runs backwards, so that late sets keep their digits."""
        size = len(self.times) + 1
        changes = np.bincount(self.last, values, size) - np.bincount(self.first, values, size)
        return np.cumsum(changes[::-1], dtype=float)[::-1][1:]

    def baseline_steps(self, beta: Floats) -> Floats:
        """Breslow's estimate, for regressors of zero."""
        return self._exits() / self.at_risk(self.weights * np.exp(self.regressors @ beta))

    def __call__(self, beta: Floats) -> Derivatives:
        """NaN where a weighted risk set is not positive."""
        risk, total, means = self._risk_sets(beta)
        exits, exiting = self._exits(), self.weights * self.event
        spent = self.weights * risk * self._while_at_risk(exits / total)
        hessian = (means.T * exits) @ means - (self.regressors.T * spent) @ self.regressors
        value = exiting @ (self.regressors @ beta) - exits @ np.log(total)
        return Derivatives(float(value), (exiting - spent) @ self.regressors, hessian)

    def scores(self, beta: Floats) -> Floats:
        """(n, k): the slope of the score in each person's weight, as in Lin and Wei's sandwich."""
        risk, total, means = self._risk_sets(beta)
        steps = self._exits() / total
        expected = self.regressors * self._while_at_risk(steps)[:, None] - self._while_at_risk(
            means * steps[:, None]
        )
        return self.event[:, None] * (self.regressors - means[self.last - 1]) - risk[:, None] * expected

    def _exits(self) -> Floats:
        return np.bincount(self.last, self.weights * self.event, len(self.times) + 1)[1:].astype(float)

    def _risk_sets(self, beta: Floats) -> tuple[Floats, Floats, Floats]:
        """Each person's relative risk, and each risk set's total and mean regressors."""
        risk = np.exp(self.regressors @ beta)
        total = self.at_risk(self.weights * risk)
        sums = np.column_stack([self.at_risk(self.weights * risk * column) for column in self.regressors.T])
        return risk, total, sums / total[:, None]

    def _while_at_risk(self, values: Floats) -> Floats:
        passed = np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])
        return passed[self.last] - passed[self.first]
