"""A mixed proportional hazard model bound to its spells, and the reading of its parameters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ivdur.arrays import BLOCK_ROWS, Floats, Ints, blocks
from ivdur.data.covariates import covariate_terms
from ivdur.data.patterns import find_patterns
from ivdur.data.spells import Spells
from ivdur.hazard.baselines import Baseline, Spline, Steps
from ivdur.hazard.by_period import PeriodLikelihood
from ivdur.hazard.grouped import GroupedLikelihood, PlainGroupedLikelihood
from ivdur.hazard.likelihood import Hazard, Heterogeneity, Likelihood
from ivdur.hazard.mass_points import MassPoints
from ivdur.hazard.mixture import MixtureLikelihood
from ivdur.hazard.piecewise import PiecewiseHazard, treatment_patterns
from ivdur.hazard.spline import SplineHazard
from ivdur.hazard.strata import ONE_STRATUM, Strata
from ivdur.hazard.summed import SummedHazard, Terms
from ivdur.hazard.timing import Timing
from ivdur.hazard.truncated import TruncatedLikelihood
from ivdur.optimise.newton import Derivatives, Objective


class Coefficients(NamedTuple):
    """Parameters with covariates in their own units, and V scaled to mean 1."""

    effects: Floats
    beta: Floats
    log_baseline: Floats  # the baseline's own parameters
    heterogeneity: Floats  # the values of its terms


@dataclass(frozen=True)
class HazardModel:
    """The parameters are the baseline's, the effects, the covariates' and the heterogeneity's.

    Inside, covariates are standardised, so that fits do not depend on their units.
    """

    spells: Spells
    baseline: Baseline
    timing: Timing  # with the knots of a step baseline, and no others
    treatments: Floats  # (n, m), where observation begins
    treatment_terms: tuple[str, ...]
    centre: Floats
    spread: Floats
    strata: tuple[str, ...] = ()  # their labels, if each has its own baseline
    longest: float | None = None  # for a part of a sample: the longest duration in the whole

    @classmethod
    def of(
        cls, spells: Spells, timing: Timing, treatments: dict[str, Floats], strata: tuple[str, ...] = ()
    ) -> "HazardModel":
        """With the step baseline of `timing`. `treatments` maps a term, such as `treatment`, to its column."""
        matrix = np.column_stack(list(treatments.values())) if treatments else np.empty((len(spells), 0))
        weights, covariates = np.abs(spells.weights), spells.observed_covariates
        if spells.changes:
            weights = weights[spells.history.person[spells.observed]]
        centre = weights @ covariates / weights.sum()
        spread = np.sqrt(weights @ (covariates - centre) ** 2 / weights.sum())
        return cls(spells, Steps(timing.knots), timing, matrix, tuple(treatments), centre, spread, strata)

    def with_baseline(self, baseline: Baseline) -> "HazardModel":
        knots = baseline.knots if isinstance(baseline, Steps) else ()
        return replace(self, baseline=baseline, timing=replace(self.timing, knots=knots))

    def reweighted(self, weights: Floats) -> "HazardModel":
        """The same parameterisation under new weights, so that this model's estimates serve as a start."""
        treatments = self.treatments.compress(weights != 0, axis=0)
        return replace(self, spells=self.spells.reweighted(weights), treatments=treatments)

    def parts(self) -> Iterator["HazardModel"]:
        """The model of each block of a large sample. Their likelihoods add up to the whole's.

        Spells with changes stay in one part.
        """
        if len(self.spells) <= 2 * BLOCK_ROWS or self.spells.changes:
            yield self
            return
        longest = float(self.spells.duration.max())
        for own in blocks(len(self.spells)):
            yield replace(
                self, spells=self.spells.part(own), treatments=self.treatments[own], longest=longest
            )

    @cached_property
    def effects(self) -> int:
        return len(self.effect_terms())

    @property
    def baselines(self) -> int:
        return len(self.strata) or 1

    @property
    def baseline_size(self) -> int:
        """The number of the baselines' parameters, over all strata."""
        return self.baseline.size * self.baselines

    @property
    def size(self) -> int:
        """The number of parameters but the heterogeneity's."""
        return self.baseline_size + self.effects + len(self.centre)

    @cached_property
    def exits(self) -> float:
        """The likelihood's order of magnitude."""
        return max(float(np.abs(self.spells.weights) @ self.spells.event), 1e-300)

    @property
    def weight_unit(self) -> float:
        """The weight of one person. With clusters the weights' scale means nothing, so it is their mean."""
        return 1.0 if self.spells.cluster is None else float(np.abs(self.spells.weights).mean())

    @cached_property
    def all_leave_at_last(self) -> bool:
        """Whether nobody completes a period of the last piece, whose hazard the grouped likelihood sends to ∞."""
        knots, spells = self.timing.knots, self.spells
        return (
            spells.grouped == "spread"
            and bool(knots)
            and (self.longest or spells.duration.max()) == knots[-1] + 0.5
        )

    @cached_property
    def event(self) -> Floats:
        """The exits that carry information. One that was certain only shows that the spell reached its period."""
        spells = self.spells
        certain = self.all_leave_at_last and spells.duration > self.timing.knots[-1]
        return 1.0 * (spells.event & np.logical_not(certain))

    @cached_property
    def standardised(self) -> Floats:
        """The covariates, by period of the spells' history."""
        covariates = self.spells.history.covariates if self.spells.changes else self.spells.covariates
        # Spell by spell, NumPy would loop over the few covariates innermost.
        standardised = np.subtract(covariates, self.centre, order="F")
        standardised /= self.spread
        return standardised

    @property
    def treatments_by_period(self) -> Floats:
        if not self.spells.changes:
            return self.treatments
        return 1.0 * self.spells.history.treatments[:, : len(self.treatment_terms)]

    @cached_property
    def hazard(self) -> Hazard:
        """Up to each spell's end or, in the grouped likelihood, to the start of its last period."""
        spells = self.spells
        if spells.grouped == "spread":
            return self._hazard_until(np.floor(spells.duration), np.zeros(len(spells)))
        return self._hazard_until(spells.duration, spells.weights * spells.event)

    @cached_property
    def through_period(self) -> Hazard:
        """Up to the end of a grouped exit's period."""
        if isinstance(self.hazard, PiecewiseHazard):
            return self.hazard.later_by(self.event)
        return self._hazard_until(np.ceil(self.spells.duration), np.zeros(len(self.spells)))

    @cached_property
    def until_entry(self) -> Hazard:
        return self._hazard_until(self.spells.entered, np.zeros(len(self.spells)))

    def plain_hazard(
        self, periods: Ints | slice, times: Floats, exits: Floats
    ) -> PiecewiseHazard | SplineHazard:
        """That of spells which have these periods' treatments and covariates throughout."""
        strata = (
            Strata(self.spells.strata[self.spells.history.person[periods]], self.baselines)
            if self.strata
            else ONE_STRATUM
        )
        arguments = (
            self.timing,
            times,
            exits,
            self.treatments_by_period[periods],
            self.standardised[periods],
            strata,
        )
        if isinstance(self.baseline, Spline):
            return SplineHazard(self.baseline, *arguments)
        return PiecewiseHazard(*arguments)

    def _hazard_until(self, times: Floats, exits: Floats) -> Hazard:
        if not self.spells.changes:
            return self.plain_hazard(slice(None), times, exits)
        terms = Terms.up_to(self.spells.history, times)
        at_terms = np.zeros(len(terms.time))
        at_terms[terms.last] = exits
        return SummedHazard(self.plain_hazard(terms.period, terms.time, at_terms), terms)

    def likelihood(self, heterogeneity: Heterogeneity) -> Likelihood:
        hazard, weights = self.hazard, self.spells.weights
        whole = Likelihood(hazard, heterogeneity, self.event, weights)
        if self.spells.grouped == "spread":
            whole = GroupedLikelihood(hazard, heterogeneity, self.event, weights, self.through_period)
        elif (
            isinstance(hazard, PiecewiseHazard)
            and isinstance(heterogeneity, MassPoints)
            and heterogeneity.size
        ):
            whole = MixtureLikelihood(hazard, heterogeneity, self.event, weights)
        if self.spells.entry is None:
            return whole
        return TruncatedLikelihood(hazard, heterogeneity, self.event, weights, whole, self.until_entry)

    def objective(self, heterogeneity: Heterogeneity) -> Objective:
        """The likelihood, with whatever holds the baseline where the data do not."""
        baseline, size = self.baseline, self.baseline.size
        likelihood = self._summed_likelihood(heterogeneity)
        if isinstance(baseline, Steps) and not self.all_leave_at_last:
            return likelihood
        restraint = baseline.barrier if isinstance(baseline, Spline) else baseline.anchor
        strength = 0.1 * self.weight_unit

        def restrained(parameters: Floats) -> Derivatives:
            value, gradient, hessian = likelihood(parameters)
            for first in range(0, self.baseline_size, size):
                own = slice(first, first + size)
                extra = restraint(parameters[own])
                value += strength * extra.value
                gradient[own] += strength * extra.gradient
                hessian[own, own] += strength * extra.hessian
            return Derivatives(value, gradient, hessian)

        return restrained

    def _summed_likelihood(self, heterogeneity: Heterogeneity) -> Objective:
        kept = [part._quickest(heterogeneity) for part in self.parts()]
        if len(kept) == 1:
            return kept[0]
        return lambda parameters: Derivatives.total(part(parameters) for part in kept)

    def _quickest(self, heterogeneity: Heterogeneity) -> Objective:
        """The likelihood, for a search, which needs no spell's own gradient."""
        spells = self.spells
        if spells.grouped != "spread" or spells.changes:
            return self.likelihood(heterogeneity)
        if isinstance(self.baseline, Steps) and heterogeneity == MassPoints(1):
            assert isinstance(self.hazard, PiecewiseHazard)
            return PlainGroupedLikelihood(self.hazard, self.event, spells.weights)
        if self._cells is None:
            return self.likelihood(heterogeneity)
        (cells, cell), x = self._cells, np.ascontiguousarray(self.standardised.T)
        return PeriodLikelihood(
            cells.hazard, cells.through_period, heterogeneity, cell, x, self.event, spells.weights
        )

    @cached_property
    def _cells(self) -> tuple["HazardModel", Ints] | None:
        """The model, without covariates, of one spell from each cell of `PeriodLikelihood`; and each spell's cell."""
        spells = self.spells
        if (
            found := find_patterns([spells.duration, spells.event, spells.strata, *self.treatments.T])
        ) is None:
            return None
        (cell, example), none = found, np.empty(0)
        examples = spells.take(example).without_covariates()
        return replace(
            self, spells=examples, treatments=self.treatments[example], centre=none, spread=none
        ), cell

    def integrated_at(self, parameters: Floats, times: Floats) -> tuple[Floats, Ints, Floats]:
        """The H that a spell would reach by each time: (times, patterns) at its pattern, times its risk.

        This is for spells without changes or strata.
        """
        assert isinstance(self.hazard, PiecewiseHazard | SplineHazard)
        size, starts = self.baseline_size, self.timing.segment_starts()
        alpha, effects = parameters[:size], parameters[size : size + self.effects]
        pattern, acting = treatment_patterns(self.timing, self.treatments)
        edges = np.minimum(np.append(starts, np.inf), times[:, None])
        reached = self.baseline.integrated(alpha, edges.ravel()).reshape(edges.shape)
        by_pattern = np.diff(reached) @ np.exp(acting @ effects).reshape(-1, len(starts)).T
        return by_pattern, pattern, self.hazard.relative_risk(parameters[: self.size])

    def neutral_start(self) -> Floats:
        """No effects and no heterogeneity."""
        return np.append(
            np.tile(self.baseline.start(self.spells), self.baselines),
            np.zeros(self.size - self.baseline_size),
        )

    def coefficients(self, heterogeneity: Heterogeneity, parameters: Floats) -> Coefficients:
        sizes = [self.baseline_size, self.effects, len(self.centre)]
        alpha, effects, standardised, eta = np.split(parameters, np.cumsum(sizes))
        beta, (log_mean, values) = standardised / self.spread, heterogeneity.reported(eta)
        return Coefficients(effects, beta, alpha - beta @ self.centre + log_mean, values)

    def parameters(self, heterogeneity: Heterogeneity, coefficients: Coefficients) -> Floats:
        """The inverse of `coefficients`."""
        beta, eta = coefficients.beta, heterogeneity.parameters(coefficients.heterogeneity)
        alpha = coefficients.log_baseline + beta @ self.centre - heterogeneity.reported(eta)[0]
        return np.concatenate([alpha, coefficients.effects, beta * self.spread, eta])

    def coefficient_jacobian(self, heterogeneity: Heterogeneity, parameters: Floats) -> Coefficients:
        """The derivatives of `coefficients`, with a column for each parameter."""
        sizes = [self.baseline_size, self.effects, len(self.centre)]
        alpha, effects, standardised, eta = np.split(np.eye(len(parameters)), np.cumsum(sizes))
        beta = standardised / self.spread[:, None]
        log_mean, values = heterogeneity.reporting_jacobian(parameters[self.size :])
        return Coefficients(effects, beta, alpha - self.centre @ beta + log_mean @ eta, values @ eta)

    def reported(self, coefficients: Coefficients) -> Floats:
        """The values of `terms`, or from a `coefficient_jacobian` their derivatives."""
        effects, beta, log_baseline, heterogeneity = coefficients
        baselines = map(self.baseline.reported, np.split(log_baseline, self.baselines))
        return np.concatenate([effects, beta, *baselines, heterogeneity])

    def effect_terms(self) -> list[str]:
        return [term + label for term in self.treatment_terms for label in self.timing.effect_labels()]

    def terms(self, heterogeneity: Heterogeneity) -> list[str]:
        baselines = [f"{label}:{term}" for label in self.strata for term in self.baseline.terms]
        effects, rest = self.effect_terms(), [*(baselines or self.baseline.terms), *heterogeneity.terms]
        return [
            *effects,
            *covariate_terms(self.spells.covariate_names, ["treatment", *effects, *rest]),
            *rest,
        ]

    def parameter_names(self) -> list[str]:
        """For messages: the terms in the order of the parameters, without heterogeneity."""
        terms, size = self.terms(MassPoints(1)), self.baseline_size
        return terms[-size:] + terms[:-size]
