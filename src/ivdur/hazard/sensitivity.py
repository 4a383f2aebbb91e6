"""`sensitivity()`: the effect under other baselines and heterogeneity than the fit's own."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import pandas as pd

from ivdur.errors import EstimationError, IvdurError
from ivdur.hazard.baselines import Baseline, Spline, Steps
from ivdur.hazard.fit import HazardFit
from ivdur.hazard.mass_points import MassPoints
from ivdur.hazard.power_variance import POWERS, PowerVariance
from ivdur.hazard.problem import HazardProblem
from ivdur.hazard.selection import (
    CLEAR_DEVIANCE,
    VARIANCES_TRACED,
    Choice,
    aic,
    likelihood_unit,
    parameter_count,
    piece_per_period,
    smoothest_spline,
)
from ivdur.inference.estimates import critical_value

COLUMNS = (
    *("baseline", "heterogeneity", "term", "estimate", "std_error", "ci_low", "ci_high"),
    *("log_likelihood", "parameters", "aic", "fits", "reported", "note"),
)


@dataclass(frozen=True)
class Sensitivity:
    """What a result keeps, so that it can fit the other models when asked."""

    problem: HazardProblem
    fit: HazardFit
    level: float

    @classmethod
    def of(cls, problem: HazardProblem, choice: Choice, level: float) -> Self:
        # Copies leave the models' working arrays behind.
        fit = replace(choice.fit, model=replace(choice.fit.model))
        return cls(replace(problem, model=replace(problem.model)), fit, level)

    def table(self) -> pd.DataFrame:
        if not (self.problem.effect_terms or self.fit.regressors):
            raise EstimationError(
                "this model has no treatment and no covariate, so there is no effect to vary."
            )
        outcomes = {(baseline, mixing): outcome for baseline, mixing, outcome in self._outcomes()}
        outcomes[self.fit.model.baseline.label, self.fit.heterogeneity.label] = self.fit
        fits = [outcome for outcome in outcomes.values() if isinstance(outcome, HazardFit)]
        plain = min(fits, key=lambda fit: (fit.points != 1, -fit.maximum.value))
        unit = likelihood_unit(self.problem, plain)
        rows = [
            {"baseline": baseline, "heterogeneity": mixing, "reported": outcome is self.fit, **row}
            for (baseline, mixing), outcome in outcomes.items()
            for row in self._rows(outcome, unit)
        ]
        table = pd.DataFrame(rows).reindex(columns=COLUMNS)
        # A variance that is assumed costs a parameter in the AIC, though the data may have no say on it.
        table["fits"] = table["aic"] < table["aic"].min() + CLEAR_DEVIANCE + 2
        return table

    def _outcomes(self) -> Iterator[tuple[str, str, HazardFit | str]]:
        """Each specification's fit, or the reason why it has none."""
        problem, model = self.problem, self.fit.model
        families = [PowerVariance(name) for name in POWERS]
        if not len(model.centre):
            families = [PowerVariance("gamma", variance) for variance in VARIANCES_TRACED[2:]]
        for baseline in self._baselines():
            plain = _attempt(partial(problem.plain, model.with_baseline(baseline)))
            yield baseline.label, MassPoints(1).label, plain
            if isinstance(plain, str):
                continue
            for family in families:
                yield baseline.label, family.label, _attempt(partial(problem.with_variance, plain, family))
            if len(model.centre):
                yield (
                    baseline.label,
                    MassPoints(2).label,
                    _attempt(partial(problem.with_mass_points, plain, 2)),
                )

    def _baselines(self) -> list[Baseline]:
        model = self.fit.model
        splines = [Spline.at_quantiles(model.spells, 1), smoothest_spline(model)]
        usable: list[Baseline] = [piece_per_period(model) or Steps(), Steps()]
        usable += [spline for spline in splines if spline.size > 1 and spline.knots[0] > 0]
        by_label = {baseline.label: baseline for baseline in [*usable, model.baseline]}
        return sorted(by_label.values(), key=lambda baseline: baseline.size)

    def _rows(self, outcome: HazardFit | str, unit: float) -> list[dict[str, Any]]:
        shown = self.problem.effect_terms or self.fit.terms[: self.fit.regressors]
        try:
            if isinstance(outcome, str):
                raise EstimationError(outcome)
            effects = self.problem.effects(outcome)
        except IvdurError as error:
            return [{"term": term, "aic": math.nan, "note": f"No estimate: {error}"} for term in shown]
        margin = critical_value(self.level) * effects.errors
        return [
            {
                "term": term,
                "estimate": effects.values[at],
                "std_error": effects.errors[at],
                "ci_low": effects.values[at] - margin[at],
                "ci_high": effects.values[at] + margin[at],
                "log_likelihood": outcome.maximum.value,
                "parameters": parameter_count(outcome),
                "aic": aic(outcome, unit),
                "note": " ".join(outcome.warnings),
            }
            for at, term in enumerate(shown)
        ]


def _attempt(fitting: Callable[[], HazardFit]) -> HazardFit | str:
    try:
        return fitting()
    except EstimationError as error:
        return str(error)
