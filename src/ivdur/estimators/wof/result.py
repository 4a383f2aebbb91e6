"""The result of `ivdur.wof`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ivdur.arrays import Floats
from ivdur.errors import OptionError, option
from ivdur.estimators.wof.censoring import censoring_warnings
from ivdur.estimators.wof.compliers import ComplierWeights
from ivdur.estimators.wof.design import SHARE_TERM
from ivdur.estimators.wof.solution import ObjectiveFit
from ivdur.hazard.implied import CoxCurves
from ivdur.hazard.sensitivity import Sensitivity
from ivdur.inference.bootstrap import Draws, Inference
from ivdur.inference.estimates import critical_value, estimate_rows
from ivdur.results.analysis import Analysis
from ivdur.results.base import Result
from ivdur.results.hazard import BaselineCurve, SensitivityTable
from ivdur.results.implied import ImpliedCurves, implied_by, implied_by_mixture

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class WofResult(Result):
    objective_value: float  # the weighted sum at its maximum; a loss is negated
    complier_share: float
    _terms: tuple[str, ...]  # of the covariance: all but a coefficient that is fixed
    _covariance: Floats
    _profile: pd.DataFrame
    _weights: pd.DataFrame
    _curve: BaselineCurve | None
    _sensitivity: Sensitivity | None
    _cox: CoxCurves | None

    def covariance(self) -> pd.DataFrame:
        """The sandwich covariance by term, or that of the draws where the objective is not smooth."""
        return pd.DataFrame(self._covariance.copy(), list(self._terms), list(self._terms))

    def compliers(self) -> pd.DataFrame:
        """Covariate means: of everybody, of compliers with a standard error, and of the other two types."""
        return self._profile.copy()

    def weights(self) -> pd.DataFrame:
        """`propensity` and `weight`, that of equation (5), for each row used, under the data's index."""
        return self._weights.copy()

    def implied(self, horizon: float | None = None) -> ImpliedCurves:
        """The compliers' curves with and without the treatment under this model, and the restricted means."""
        if self._cox is not None:
            return implied_by(self._cox, self, "Cox's model", "compliers", horizon)
        if self._sensitivity is None:
            raise OptionError(
                f"only {option('objective', 'mph')} and {option('objective', 'cox')} imply curves."
            )
        return implied_by_mixture(self._sensitivity, self, "compliers", horizon)

    def sensitivity(self) -> SensitivityTable:
        """The effect under each baseline and heterogeneity, with each one's fit. Its `plot()` draws them."""
        if self._sensitivity is None:
            raise OptionError(
                f"sensitivity() varies a hazard model, so it needs {option('objective', 'mph')}."
            )
        return SensitivityTable(self._sensitivity.table())

    def plot(self) -> "Figure":
        """The coefficients, how compliers differ from everybody, and the baseline hazard if there is one."""
        from ivdur.results import plots
        from ivdur.toolkit import figures

        figure, axes = figures.panels(1 + (not self._profile.empty) + (self._curve is not None))
        coefficients = self.estimates[:-1]
        if self._curve is not None and self._sensitivity is not None:
            self._curve.draw(axes[-1])
            coefficients = coefficients[: self._sensitivity.fit.regressors]
        plots.draw_intervals(axes[0], coefficients)
        axes[0].set_title("Coefficients among compliers")
        if not self._profile.empty:
            self._draw_profile(axes[1])
        return figure

    def _draw_profile(self, axes: "Axes") -> None:
        from ivdur.toolkit import figures

        profile, positions = self._profile, np.arange(len(self._profile))
        spread = profile.std_dev.where(profile.std_dev > 0)
        margin = critical_value(self.level) * profile.std_error / spread
        for column, colour, marker, error in (
            ("compliers", figures.BLUE, "o", margin),
            ("never_takers", figures.ORANGE, "v", None),
            ("always_takers", figures.GREEN, "^", None),
        ):
            if profile[column].notna().any():
                gap, label = (
                    (profile[column] - profile.everybody) / spread,
                    column.replace("_", "-").capitalize(),
                )
                axes.errorbar(gap, positions, xerr=error, fmt=marker, color=colour, label=label)
        axes.axvline(0, color=figures.GREY, linewidth=0.8)
        axes.set_yticks(positions, [figures.literal(name) for name in profile.covariate])
        axes.set_ylim(len(profile) - 0.5, -0.5 - 0.15 * len(profile))
        axes.set(title="Who complies", xlabel="Mean less everybody's, in standard deviations")
        axes.legend(frameon=False, ncols=3, loc="upper center", columnspacing=0.8, handletextpad=0.2)


def wof_result(
    solution: ObjectiveFit,
    weights: ComplierWeights,
    inference: Inference,
    draws: Draws | None,
    resampling: list[tuple[str, str]],
    *,
    check: bool,
) -> WofResult:
    sample, terms = weights.sample, (*solution.terms, SHARE_TERM)
    unknown = np.full((len(sample), len(solution.terms)), np.nan)
    covariance = weights.covariance_with_share(unknown if solution.influence is None else solution.influence)
    warnings = [*sample.columns.warnings, *inference.warnings]
    warnings += [*weights.warnings(covariance[-1, -1]), *solution.warnings]
    warnings += censoring_warnings(weights) if check else []
    values, errors = np.append(solution.values, weights.share), np.sqrt(np.diag(covariance))
    *rows, share = estimate_rows(terms, values, errors, inference, draws)
    analysis = curve = None
    if solution.hazard is not None:
        problem, choice = solution.hazard
        analysis = Analysis.of(problem, choice, rows, inference.level)
        curve = BaselineCurve.of(choice.fit, rows, covariance, inference.level)
        covariance, rows = analysis.scaled(covariance, rows), list(analysis.estimates)
        warnings += analysis.warnings
    if draws is not None:
        warnings += draws.warnings()
        if solution.influence is None:
            covariance = draws.frame().cov().to_numpy()
    variance = (
        [("Variance", "sandwich, allowing for the estimated weights")] if inference.interval == "wald" else []
    )
    by_row = pd.DataFrame({"propensity": weights.p, "weight": weights.complying}, sample.labels)
    return WofResult(
        method="wof",
        title=f"Weighted objective function IV: {solution.title}",
        n=len(sample.columns),
        estimates=(*rows, *solution.fixed, share),
        interval=inference.interval,
        level=inference.level,
        facts=(
            *weights.facts(),
            *solution.facts,
            *(analysis.facts if analysis else ()),
            ("Objective", f"{solution.objective_value:,.2f}"),
            *variance,
            *resampling,
        ),
        warnings=tuple(warnings),
        objective_value=float(solution.objective_value),
        complier_share=weights.share,
        _draws=draws,
        _terms=terms,
        _covariance=covariance,
        _profile=weights.profile(),
        _weights=by_row.iloc[np.argsort(sample.position)],
        _checks=analysis.checks if analysis else (),
        _curve=curve,
        _cox=solution.cox,
        _sensitivity=analysis.sensitivity if analysis else None,
    )
