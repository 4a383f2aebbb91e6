"""What an estimator asks of the hazard model: how to fit one specification, and the effects that follow.

The choice of a model, its checks and its sensitivity are written against this class. Estimators with negative
weights or a second stage override the few methods that differ.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ivdur.arrays import Floats
from ivdur.data.spells import Spells
from ivdur.errors import EstimationError, option
from ivdur.hazard.fit import HazardFit
from ivdur.hazard.likelihood import Heterogeneity
from ivdur.hazard.mass_points import MassPoints
from ivdur.hazard.model import HazardModel
from ivdur.hazard.power_variance import PowerVariance
from ivdur.hazard.search import mixture_starts, require_finite_maximum
from ivdur.hazard.specification import MAX_MASS_POINTS, Specification
from ivdur.hazard.timing import Timing
from ivdur.inference.estimates import Check
from ivdur.inference.sandwich import sum_of_squares
from ivdur.optimise.newton import Maximum, maximise
from ivdur.toolkit._notices import stage

# Heterogeneity, or a further mass point, has to raise the log-likelihood by this much.
LEAST_GAIN = 1e-3
_STARTING_VARIANCE = 0.5


class Effects(NamedTuple):
    """The terms that mean the same under every baseline and heterogeneity. The treatment's come first."""

    terms: list[str]
    values: Floats
    errors: Floats


@dataclass(frozen=True)
class HazardProblem:
    model: HazardModel  # with the baseline that was asked for
    specification: Specification
    variance: str = "hessian"

    @property
    def counts_people(self) -> bool:
        """Whether the objective is a true log-likelihood, whose differences need no scaling."""
        return self.model.spells.cluster is None

    @property
    def effect_terms(self) -> list[str]:
        return self.model.effect_terms()

    @property
    def everybody(self) -> Spells:
        """The people whom the effect describes."""
        return self.model.spells

    @property
    def timing(self) -> Timing:
        """When the treatment acts."""
        return self.model.timing

    def later_effects(self, fit: HazardFit) -> Floats:
        """Those of a second stage, which are not among the fit's parameters."""
        return np.empty(0)

    def variance_along(self, fit: HazardFit, gradient: Floats) -> float:
        """Of a quantity with these slopes in the fit's parameters, and then in the `later_effects`."""
        return self.noise(fit.influence(gradient[None])).item()

    def noise(self, rows: Floats) -> Floats:
        """The covariance of Σ weight × row, for rows (n, k) that sum to about zero."""
        return sum_of_squares(rows, self.model.spells.weights, self.model.spells.cluster)

    def effects(self, fit: HazardFit) -> Effects:
        return self.coefficients(fit)

    def coefficients(self, fit: HazardFit) -> Effects:
        """Those of the likelihood itself, without any second stage."""
        errors, count = fit.std_errors(fit.covariance(self.variance)), fit.regressors
        return Effects(fit.terms[:count], fit.values[:count], errors[:count])

    def arms_check(self, fit: HazardFit) -> Check | None:
        """A comparison of the arms that takes the place of the likelihood's own."""
        return None

    def censored_at(self, time: float) -> Self:
        """The same problem, had follow-up ended then."""
        model = replace(
            self.model, spells=self.model.spells.censored_at(time), timing=self.model.timing.before(time)
        )
        return replace(self, model=model)

    def maximise(self, model: HazardModel, heterogeneity: Heterogeneity, start: Floats) -> Maximum:
        return maximise(model.objective(heterogeneity), start, model.exits)

    def plain(self, model: HazardModel) -> HazardFit:
        """The fit without heterogeneity."""
        stage(len(model.spells), f"fitting a hazard model with the baseline: {model.baseline.label}")
        best = self.maximise(model, MassPoints(1), model.neutral_start())
        require_finite_maximum(model, best)
        return HazardFit(model, MassPoints(1), best, (best.value,))

    def as_specified(self, model: HazardModel) -> HazardFit:
        """The fit of this baseline with the heterogeneity that was asked for."""
        plain, asked = self.plain(model), self.specification
        if asked.heterogeneity == "mass_points" and asked.points == 1:
            return plain
        if (model.spells.duration[model.spells.event] == 0).any():
            raise EstimationError(
                "exits at duration zero make the likelihood of a mixture unbounded. "
                f"Use {option('grouped', 'spread')} if durations count completed periods, or one mass point."
            )
        if asked.heterogeneity == "mass_points":
            return self.with_mass_points(plain, asked.points)
        return self.with_variance(plain, PowerVariance(asked.heterogeneity))

    def with_mass_points(self, fit: HazardFit, points: int | None) -> HazardFit:
        """Add points one at a time, up to `points` or for as long as they raise the likelihood."""
        model, asked, least = fit.model, self.specification, LEAST_GAIN * fit.model.weight_unit
        for count in range(fit.points + 1, (points or MAX_MASS_POINTS) + 1):
            stage(len(model.spells), f"adding mass point {count}")
            starts = mixture_starts(fit, asked.starts, asked.seed)
            maxima = [self.maximise(model, MassPoints(count), start) for start in starts]
            # A run that is still creeping along a ridge counts only if it is clearly higher.
            best = max(maxima, key=lambda maximum: maximum.value + least * maximum.converged)
            path = (*fit.log_likelihoods, max(best.value, fit.maximum.value))
            if best.value < fit.maximum.value + least:
                collapse = (
                    f"The mixture collapsed from {points} mass points to {count - 1}: a further point "
                    f"does not raise the likelihood. The estimates are those with {count - 1}."
                )
                return replace(fit, log_likelihoods=path, search_warnings=(collapse,) if points else ())
            fit = HazardFit(model, MassPoints(count), best, path)
        return fit

    def with_variance(self, near: HazardFit, family: PowerVariance) -> HazardFit:
        """Fit a continuous distribution, starting from `near`. One whose variance is estimated starts from
        the plain fit, and falls back on it if that variance is zero.
        """
        model = near.model
        stage(len(model.spells), f"adding heterogeneity: {family.label}")
        start = np.append(
            near.maximum.parameters[: model.size], np.full(family.size, np.log(_STARTING_VARIANCE))
        )
        best = self.maximise(model, family, start)
        if not np.isfinite(best.value):
            raise EstimationError(
                f"the likelihood with {family.label} heterogeneity has no finite maximum. "
                f"Leave out {option('heterogeneity')}, or use {option('baseline', 'auto')}."
            )
        if family.size and best.value < near.maximum.value + LEAST_GAIN * model.weight_unit:
            collapse = (
                f"The variance of the {family.label} heterogeneity is estimated at zero. The estimates are those "
                "without heterogeneity, and their standard errors take that as known."
            )
            return replace(near, search_warnings=(*near.search_warnings, collapse))
        return HazardFit(model, family, best, near.log_likelihoods[:1], near.search_warnings)

    def refit(self, fit: HazardFit, weights: Floats) -> HazardFit:
        """The same model under other weights."""
        model = fit.model.reweighted(weights)
        maximum = self.maximise(model, fit.heterogeneity, fit.maximum.parameters)
        if not maximum.converged:
            raise EstimationError("the likelihood did not converge.")
        # A term that runs off to infinity, or that nobody in the draw has, leaves the likelihood flat.
        size = model.size
        drawn, whole = (np.linalg.eigvalsh(-at.hessian[:size, :size])[0] for at in (maximum, fit.maximum))
        if drawn < 1e-4 * whole:
            raise EstimationError("a group or a baseline piece has no exits.")
        return HazardFit(model, fit.heterogeneity, maximum)
