"""`baseline="auto"`: choose a baseline and a heterogeneity, and keep the other models that the data allow.

The estimate is that of the model with the lowest AIC, with a surcharge on mass points.
The interval is that of the profile likelihood over all
models tried: a rival that fits worse by a deviance d adds its own interval at the critical value √(z² - d).
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Floats
from ivdur.errors import EstimationError
from ivdur.hazard.baselines import SPLINE_DEGREES, Baseline, Spline, Steps, exit_times
from ivdur.hazard.fit import HazardFit
from ivdur.hazard.model import HazardModel
from ivdur.hazard.power_variance import POWERS, PowerVariance
from ivdur.hazard.problem import Effects, HazardProblem
from ivdur.inference.estimates import Estimate, critical_value
from ivdur.inference.sandwich import inverse

# The likelihood is often flat or lopsided in the variance of V, so it is traced at these values. An inverse
# Gaussian of huge variance mimics no heterogeneity at all, so more than the last must be shown by the data.
VARIANCES_TRACED = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0)
CLEAR_DEVIANCE = critical_value(0.95) ** 2
_EXITS_PER_DEGREE = 20
_MOST_DEGREES = 32
_MOST_PERIODS = 200
_MOST_POINTS = 4
# Free mass points find spurious maxima that inflate every coefficient, so the AIC is too kind to them.
_EXTRA_CHARGE = 2.0  # for each of their parameters but the first


class Rival(NamedTuple):
    fit: HazardFit
    deviance: float  # from the best, with each parameter but a variance of V counted as 2


@dataclass(frozen=True)
class Choice:
    """The reported fit. Only `auto` leaves rivals."""

    fit: HazardFit
    rivals: tuple[Rival, ...] = ()
    tried: int = 1
    unit: float = 1.0  # of the log-likelihood; see `likelihood_unit`

    def widened(
        self, rows: Sequence[Estimate], effects: Sequence[Effects], level: float
    ) -> tuple[Estimate, ...]:
        """Stretch the first rows' intervals over the rivals', whose `effects` are given.

        The standard error becomes the one whose Wald interval would reach as far.
        """
        critical, widened = critical_value(level), list(rows)
        for rival, (_, values, errors) in zip(self.rivals, effects, strict=True):
            if rival.deviance >= critical**2:
                continue
            margins = math.sqrt(critical**2 - rival.deviance) * errors
            for at, (value, margin) in enumerate(zip(values.tolist(), margins.tolist(), strict=True)):
                row = widened[at]
                widened[at] = replace(
                    row,
                    std_error=max(row.std_error, (abs(value - row.estimate) + margin) / critical),
                    ci_low=min(row.ci_low, value - margin),
                    ci_high=max(row.ci_high, value + margin),
                )
        return tuple(widened)

    def redrawn(self, problem: HazardProblem, weights: Floats) -> tuple[HazardFit, Floats]:
        """For a bootstrap draw: the model that now fits best, and the values of the reported fit's terms.

        The effects and covariates are the best model's. The other terms exist in the reported model only.
        """
        fits = [problem.refit(self.fit, weights)]
        for rival in self.rivals:
            if rival.deviance < CLEAR_DEVIANCE:
                with suppress(EstimationError):
                    fits.append(problem.refit(rival.fit, weights))
        fits[1:] = [fit for fit in fits[1:] if _variance_of(fit) <= _greatest_variance(self)]
        best = min(fits, key=lambda fit: _misfit(fit, self.unit) + _surcharge(fit))
        return best, np.concatenate([best.values[: best.regressors], fits[0].values[best.regressors :]])


def choose(problem: HazardProblem, level: float) -> Choice:
    if problem.specification.baseline != "auto":
        return Choice(problem.as_specified(problem.model))
    search = _Search(problem, max(critical_value(level) ** 2, CLEAR_DEVIANCE))
    plain = search.settle_baseline()
    if problem.specification.chooses_heterogeneity:
        search.try_heterogeneity(plain)
    return search.choice()


def traced(problem: HazardProblem, plain: HazardFit, name: str, above: float = 0.0) -> Iterator[HazardFit]:
    """Fits with ever greater fixed variances of V, for as long as they have a maximum."""
    near = plain
    with suppress(EstimationError):
        for variance in VARIANCES_TRACED:
            if variance > above:
                near = problem.with_variance(near, PowerVariance(name, variance))
                if not near.maximum.converged:
                    return
                yield near


def likelihood_unit(problem: HazardProblem, plain: HazardFit) -> float:
    """What a unit of log-likelihood is worth under clusters or signed weights: the mean design effect."""
    if problem.counts_people:
        return 1.0
    scores = plain.gradients().matrix()
    return float(np.trace(inverse(-plain.maximum.hessian) @ problem.noise(scores)) / scores.shape[1])


def smoothest_spline(model: HazardModel) -> Spline:
    return Spline.at_quantiles(model.spells, min(SPLINE_DEGREES, _most_degrees(model)))


def piece_per_period(model: HazardModel) -> Steps | None:
    """For grouped durations, unless the periods are too many. One without exits joins the one before."""
    spells = model.spells
    periods = np.unique(np.floor(spells.duration[spells.event]))
    return Steps(tuple(periods[1:].tolist())) if spells.grouped and len(periods) <= _MOST_PERIODS else None


def parameter_count(fit: HazardFit) -> int:
    """A variance that is traced counts as estimated."""
    return fit.model.size + (fit.heterogeneity.size if fit.points else 1)


def aic(fit: HazardFit, unit: float) -> float:
    return 2 * parameter_count(fit) - 2 * fit.maximum.value / unit


def _misfit(fit: HazardFit, unit: float) -> float:
    """The AIC, but with no heterogeneity taken as a variance of zero, not as a smaller model."""
    return aic(fit, unit) + 2 * (fit.points == 1)


def _surcharge(fit: HazardFit) -> float:
    return _EXTRA_CHARGE * max(fit.heterogeneity.size - 1, 0)


def _variance_of(fit: HazardFit) -> float:
    values = fit.coefficients.heterogeneity
    if isinstance(fit.heterogeneity, PowerVariance):
        return fit.heterogeneity.fixed or float(values[0])
    return float((values[: fit.points] - 1) ** 2 @ values[fit.points :]) if fit.points > 1 else 0.0


def _greatest_variance(choice: Choice) -> float:
    return VARIANCES_TRACED[-1] if _variance_of(choice.fit) <= VARIANCES_TRACED[-1] else math.inf


def _most_degrees(model: HazardModel) -> int:
    """Heavily tied exits would let a spline pile its density on them, unless the likelihood is grouped."""
    spells = model.spells
    distinct = len(np.unique(exit_times(spells)[spells.event]))
    by_times = distinct - 1 if spells.grouped == "spread" else distinct // 2
    exits = np.bincount(spells.strata, spells.weights * spells.event).min() if model.strata else model.exits
    return max(min(int(exits / model.weight_unit / _EXITS_PER_DEGREE + 1e-6), by_times), 1)


class _Search:
    def __init__(self, problem: HazardProblem, reach: float) -> None:
        """`reach` is the greatest deviance at which a model is still a rival."""
        self._problem, self._reach, self._unit = problem, reach, 1.0
        self._fits: list[HazardFit] = []
        self._identified = problem.model.size > problem.model.baseline_size

    def settle_baseline(self) -> HazardFit:
        """The plain fit of the best baseline. Each is judged with heterogeneity, which it could else mimic."""
        model = self._problem.model
        first = self._first_plain()
        self._unit = likelihood_unit(self._problem, first)
        plains = {first.model.baseline: (self._judge(first), first)}

        def add(baseline: Baseline | None) -> None:
            if baseline is not None and baseline not in plains:
                with suppress(EstimationError):
                    plain = self._problem.plain(model.with_baseline(baseline))
                    plains[baseline] = self._judge(plain), plain

        degrees = 2 * SPLINE_DEGREES
        while degrees <= min(_most_degrees(model), _MOST_DEGREES):
            add(spline := Spline.at_quantiles(model.spells, degrees))
            if degrees > 2 * SPLINE_DEGREES and min(plains, key=lambda b: plains[b][0]) != spline:
                break
            degrees *= 2
        add(piece_per_period(model))
        add(model.baseline if model.timing.knots else None)
        return min(plains.values(), key=lambda judged: judged[0])[1]

    def try_heterogeneity(self, plain: HazardFit) -> None:
        """Gamma heterogeneity has been fitted already."""
        problem = self._problem
        if not self._identified:
            self._fits += [fit for name in POWERS for fit in traced(problem, plain, name)]
            return
        self._keep(lambda: problem.with_variance(plain, PowerVariance("inverse_gaussian")))
        for name in POWERS:
            own = [f for f in self._fits if f.model is plain.model and f.heterogeneity == PowerVariance(name)]
            estimate = _variance_of(own[0]) if own else 0.0
            for fit in traced(
                problem, plain, name, 1.2 * estimate if estimate <= VARIANCES_TRACED[-1] else 0
            ):
                self._fits.append(fit)
                if _variance_of(fit) > estimate and self._deviance(fit) > self._reach:
                    break
        mixture: HazardFit | None = plain
        # A further point is tried only while the last one made the best model.
        while mixture and (
            mixture is plain or (mixture.points < _MOST_POINTS and not self._deviance(mixture))
        ):
            mixture = self._keep(partial(problem.with_mass_points, mixture, mixture.points + 1))

    def choice(self) -> Choice:
        fits = self._admissible()
        # Where nothing tells heterogeneity from the baseline, none is assumed, and any amount fits.
        eligible = [fit for fit in fits if self._identified or fit.points] or fits
        best = min(eligible, key=lambda fit: aic(fit, self._unit) + _surcharge(fit))
        rivals = [
            Rival(fit, self._deviance(fit) if self._identified or fit.model is not best.model else 0.0)
            for fit in fits
            if fit is not best
        ]
        near = tuple(rival for rival in rivals if rival.deviance < self._reach)
        return Choice(best, near, len(self._fits), self._unit)

    def _first_plain(self) -> HazardFit:
        model = self._problem.model
        for baseline in dict.fromkeys([smoothest_spline(model), Spline.at_quantiles(model.spells, 2)]):
            with suppress(EstimationError):
                return self._problem.plain(model.with_baseline(baseline))
        return self._problem.plain(model.with_baseline(Spline.at_quantiles(model.spells, 1)))

    def _judge(self, plain: HazardFit) -> float:
        problem = self._problem
        if not problem.specification.chooses_heterogeneity:
            self._fits.append(problem.as_specified(plain.model))
            return aic(self._fits[-1], self._unit)
        self._fits.append(plain)
        mixed = (
            self._keep(lambda: problem.with_variance(plain, PowerVariance())) if self._identified else None
        )
        return min(aic(fit, self._unit) for fit in (plain, mixed or plain))

    def _keep(self, fitting: Callable[[], HazardFit]) -> HazardFit | None:
        """Keep a fit unless it fails, collapses to a smaller one or ends on a ridge."""
        try:
            fit = fitting()
        except EstimationError:
            return None
        if not fit.maximum.converged or any(fit.maximum is known.maximum for known in self._fits):
            return None
        self._fits.append(fit)
        return fit

    def _admissible(self) -> list[HazardFit]:
        """A variance above the greatest that is traced must clearly beat every smaller one."""
        moderate = [fit for fit in self._fits if _variance_of(fit) <= VARIANCES_TRACED[-1]]
        bar = min((_misfit(fit, self._unit) for fit in moderate), default=math.inf) - CLEAR_DEVIANCE
        return self._fits if any(_misfit(fit, self._unit) < bar for fit in self._fits) else moderate

    def _deviance(self, fit: HazardFit) -> float:
        best = min(_misfit(other, self._unit) for other in self._admissible())
        return max(_misfit(fit, self._unit) - best, 0.0)
