"""The results of hazard fits."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from ivdur.arrays import Floats
from ivdur.hazard.baselines import Spline
from ivdur.hazard.fit import HazardFit
from ivdur.hazard.problem import HazardProblem
from ivdur.hazard.selection import (
    Choice,
)
from ivdur.hazard.sensitivity import Sensitivity
from ivdur.inference.bootstrap import Draws, Inference
from ivdur.inference.estimates import Estimate, critical_value, estimate_rows
from ivdur.results.analysis import Analysis
from ivdur.results.arms import spell_facts
from ivdur.results.base import Result
from ivdur.results.implied import ImpliedCurves, implied_by_mixture

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CURVE_POINTS = 200
_MOST_CURVES = 8


class SensitivityTable(pd.DataFrame):
    """A DataFrame whose `plot()` draws the effect under each specification."""

    def plot(self) -> "Figure":
        from ivdur.results import plots

        return plots.sensitivity_figure(self)


class BaselineCurve(NamedTuple):
    """The log baseline hazard with its limits: at `times`, or for steps between them."""

    times: Floats
    logs: Floats  # (points, 3)

    @classmethod
    def of(
        cls, fit: HazardFit, rows: Sequence[Estimate], covariance: Floats, level: float, stratum: int = 0
    ) -> "BaselineCurve":
        baseline, first = fit.model.baseline, fit.regressors + stratum * fit.model.baseline.size
        own = slice(first, first + baseline.size)
        if not isinstance(baseline, Spline):
            edges = np.array([0.0, *baseline.knots, fit.model.spells.duration.max()])
            return cls(edges, np.array([[row.estimate, row.ci_low, row.ci_high] for row in rows[own]]))
        times = np.linspace(0, baseline.knots[-1], _CURVE_POINTS + 1)[1:]
        theta = np.split(fit.coefficients.log_baseline, fit.model.baselines)[stratum]
        values, slopes = baseline.values(times), baseline.slopes(times)
        slope = np.maximum(theta @ slopes, 1e-12)
        logs = theta @ values + np.log(slope / times)
        gradient = np.linalg.solve(baseline.reported(np.eye(baseline.size)).T, values + slopes / slope)
        variance = np.einsum("it,ij,jt->t", gradient, covariance[own, own], gradient)
        margin = critical_value(level) * np.sqrt(np.maximum(variance, 0))
        return cls(times, np.column_stack([logs, logs - margin, logs + margin]))

    def draw(self, axes: "Axes") -> None:
        from ivdur.results import plots

        plots.draw_baseline(axes, self.times, self.logs)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MphResult(Result):
    log_likelihood: float
    baseline: str  # in words, such as "Weibull"
    heterogeneity: str
    mass_points: int  # in the reported fit: fewer than asked for after a collapse, and 0 if V is continuous
    log_likelihoods: tuple[float, ...]  # the best with 1, 2, ... mass points, as far as they were tried
    _covariance: Floats
    _curves: tuple[BaselineCurve, ...]
    _sensitivity: Sensitivity

    def covariance(self) -> pd.DataFrame:
        """The analytic covariance matrix, labelled by term."""
        terms = [row.term for row in self.estimates]
        return pd.DataFrame(self._covariance.copy(), terms, terms)

    def implied(self, horizon: float | None = None) -> ImpliedCurves:
        """Everybody's curves with and without the treatment under this model, and the restricted means."""
        return implied_by_mixture(self._sensitivity, self, "everybody", horizon)

    def sensitivity(self) -> SensitivityTable:
        """The effect under each baseline and heterogeneity, with each one's fit. Its `plot()` draws them."""
        return SensitivityTable(self._sensitivity.table())

    def plot(self) -> "Figure":
        """The baseline hazard with its pointwise intervals, for up to eight strata."""
        from ivdur.toolkit import figures

        figure, panels = figures.panels(len(self._curves))
        for axes, curve in zip(panels, self._curves, strict=True):
            curve.draw(axes)
        for axes, stratum in zip(panels, self._sensitivity.fit.model.strata, strict=False):
            axes.set_title(f"Baseline hazard of {figures.literal(stratum)}")
        return figure


def hazard_result(
    problem: HazardProblem,
    choice: Choice,
    inference: Inference,
    *,
    n: int,
    warnings: Sequence[str] = (),
    draws: Draws | None = None,
) -> MphResult:
    fit, spells = choice.fit, problem.model.spells
    covariance = fit.covariance(problem.variance)
    rows = estimate_rows(fit.terms, fit.values, fit.std_errors(covariance), inference, draws)
    analysis = Analysis.of(problem, choice, rows, inference.level)
    return MphResult(
        method="mph",
        title="Mixed proportional hazard model, by maximum likelihood",
        n=n,
        estimates=analysis.estimates,
        interval=inference.interval,
        level=inference.level,
        facts=(
            ("Exits", f"{spells.weights @ spells.event:,.0f}"),
            *spell_facts(spells),
            *analysis.facts,
            ("Log-likelihood", f"{fit.maximum.value:.2f}"),
            ("Variance", problem.variance.replace("_", " ")),
        ),
        warnings=(*warnings, *analysis.warnings, *(draws.warnings() if draws else ())),
        log_likelihood=fit.maximum.value,
        baseline=fit.model.baseline.label,
        heterogeneity=fit.heterogeneity.label,
        mass_points=fit.points,
        log_likelihoods=fit.log_likelihoods,
        _checks=analysis.checks,
        _draws=draws,
        _covariance=analysis.scaled(covariance, rows),
        _curves=tuple(
            BaselineCurve.of(fit, rows, covariance, inference.level, stratum)
            for stratum in range(min(fit.model.baselines, _MOST_CURVES))
        ),
        _sensitivity=analysis.sensitivity,
    )
