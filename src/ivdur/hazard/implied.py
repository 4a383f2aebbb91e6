"""The shares who have left that a fitted hazard model implies, with and without the treatment.

A treated person is treated from the start, or from entry, and keeps the covariates that they had then.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from ivdur.arrays import Floats, Ints, sum_by
from ivdur.data.spells import Spells
from ivdur.hazard.cox import PartialLikelihood
from ivdur.hazard.fit import HazardFit
from ivdur.hazard.problem import HazardProblem

_RISK_BINS, _ENTRY_BINS = 200, 20


class ModelCurves(Protocol):
    @property
    def spells(self) -> Spells:
        """The people whose curves these are. Their weights may be negative."""

    @property
    def parameters(self) -> Floats: ...

    def shares(self, parameters: Floats, times: Floats) -> Floats:
        """(2, times): with and without the treatment."""

    def variance(self, gradient: Floats) -> float:
        """Of a quantity with these slopes in the `parameters`."""


@dataclass(frozen=True)
class _Groups:
    """People who are nearly alike, each group at its mean. That keeps the cost from growing with the sample."""

    regressors: Floats
    entry: Floats
    strata: Ints
    shares: Floats

    @classmethod
    def of(cls, spells: Spells, regressors: Floats, beta: Floats, *, by_strata: bool) -> "_Groups":
        strata, sizes = spells.strata * by_strata, np.abs(spells.weights)
        risk_bins = _RISK_BINS if spells.entry is None else _RISK_BINS // 4
        keys = (
            strata,
            spells.weights < 0,
            _binned(regressors @ beta, risk_bins),
            _binned(spells.entered, _ENTRY_BINS),
        )
        _, first, group = np.unique(
            np.ravel_multi_index(keys, [int(key.max()) + 1 for key in keys]), True, True
        )
        means = (
            sum_by(group, np.column_stack([regressors, spells.entered]) * sizes[:, None])
            / np.bincount(group, sizes)[:, None]
        )
        return cls(
            means[:, :-1],
            means[:, -1],
            strata[first],
            np.bincount(group, spells.weights) / spells.weights.sum(),
        )


def _binned(values: Floats, bins: int) -> Ints:
    return np.round((values - values.min()) / (np.ptp(values) or 1) * bins).astype(np.int64)


@dataclass(frozen=True)
class MixtureCurves:
    """The parameters are the fit's, followed by any effects that a second stage gives."""

    problem: HazardProblem
    fit: HazardFit

    @property
    def spells(self) -> Spells:
        return self.problem.everybody

    @cached_property
    def parameters(self) -> Floats:
        return np.append(self.fit.maximum.parameters, self.problem.later_effects(self.fit))

    def shares(self, parameters: Floats, times: Floats) -> Floats:
        model, groups, timing = self.fit.model, self._groups, self.problem.timing
        size, own = model.baseline_size, len(self.fit.maximum.parameters)
        effects = (parameters[size:] if model.effects else parameters[own:])[: len(timing.effect_knots) + 1]
        risk = np.exp(groups.regressors @ parameters[size + model.effects : model.size])[:, None]
        edges, shares = np.array([0.0, *timing.effect_knots, timing.window]), np.zeros((2, len(times)))

        def marginal(integrated: Floats) -> Floats:
            return self.fit.heterogeneity.marginal(parameters[model.size : own], integrated)

        for stratum, alpha in enumerate(np.split(parameters[:size], model.baselines)):
            rows = groups.strata == stratum
            entry, end = groups.entry[rows, None], groups.entry[rows, None] + times

            def baseline(at: Floats, alpha: Floats = alpha) -> Floats:
                return model.baseline.integrated(alpha, at.ravel()).reshape(at.shape)

            reached = [baseline(np.clip(edge, entry, end)) for edge in edges]
            untreated = baseline(end)
            treated = untreated + np.tensordot(np.expm1(effects), np.diff(reached, axis=0), 1)
            before = marginal(risk[rows] * baseline(entry))
            shares -= [
                groups.shares[rows] @ np.expm1(before - marginal(risk[rows] * each))
                for each in (treated, untreated)
            ]
        return shares

    def variance(self, gradient: Floats) -> float:
        return self.problem.variance_along(self.fit, gradient)

    @cached_property
    def _groups(self) -> _Groups:
        model = self.fit.model
        beta = self.fit.maximum.parameters[model.size - len(model.centre) : model.size]
        return _Groups.of(
            self.spells,
            (self.spells.covariates - model.centre) / model.spread,
            beta,
            by_strata=bool(model.strata),
        )


@dataclass(frozen=True)
class CoxCurves:
    """With Breslow's baseline, which follows the coefficients. Its own noise hardly bears on the effect."""

    spells: Spells
    likelihood: PartialLikelihood  # whose first regressor is the treatment
    parameters: Floats
    covariance: Floats

    def shares(self, parameters: Floats, times: Floats) -> Floats:
        groups, steps = self._groups, self.likelihood.baseline_steps(parameters)
        passed, exits, entry = np.append(0.0, np.cumsum(steps)), self.likelihood.times, groups.entry[:, None]
        since = (
            passed[np.searchsorted(exits, entry + times, side="right")]
            - passed[np.searchsorted(exits, entry)]
        )
        untreated = since * np.exp(groups.regressors @ parameters[1:])[:, None]
        return -np.array(
            [groups.shares @ np.expm1(-untreated * factor) for factor in (np.exp(parameters[0]), 1.0)]
        )

    def variance(self, gradient: Floats) -> float:
        return float(gradient @ self.covariance @ gradient)

    @cached_property
    def _groups(self) -> _Groups:
        return _Groups.of(
            self.spells, self.likelihood.regressors[:, 1:], self.parameters[1:], by_strata=False
        )
