"""The result of `ivdur.wof`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ivdur.arrays import Floats
from ivdur.errors import OptionError, option
from ivdur.hazard.result import BaselineCurve
from ivdur.hazard.sensitivity import Sensitivity, SensitivityTable
from ivdur.results import Result, critical_value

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

    def covariance(self) -> pd.DataFrame:
        """The sandwich covariance by term, or that of the draws where the objective is not smooth."""
        return pd.DataFrame(self._covariance.copy(), list(self._terms), list(self._terms))

    def compliers(self) -> pd.DataFrame:
        """Covariate means: of everybody, of compliers with a standard error, and of the other two types."""
        return self._profile.copy()

    def weights(self) -> pd.DataFrame:
        """`propensity` and `weight`, that of equation (5), for each row used, under the data's index."""
        return self._weights.copy()

    def sensitivity(self) -> SensitivityTable:
        """The effect under each baseline and heterogeneity, with each one's fit. Its `plot()` draws them."""
        if self._sensitivity is None:
            raise OptionError(
                f"sensitivity() varies a hazard model, so it needs {option('objective', 'mph')}."
            )
        return self._sensitivity.table()

    def plot(self) -> "Figure":
        """The coefficients, how compliers differ from everybody, and the baseline hazard if there is one."""
        from ivdur import plots

        figure, axes = plots.panels(1 + (not self._profile.empty) + (self._curve is not None))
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
        from ivdur import plots

        profile, positions = self._profile, np.arange(len(self._profile))
        spread = profile.std_dev.where(profile.std_dev > 0)
        margin = critical_value(self.level) * profile.std_error / spread
        for column, colour, marker, error in (
            ("compliers", plots.BLUE, "o", margin),
            ("never_takers", plots.ORANGE, "v", None),
            ("always_takers", plots.GREEN, "^", None),
        ):
            if profile[column].notna().any():
                gap, label = (
                    (profile[column] - profile.everybody) / spread,
                    column.replace("_", "-").capitalize(),
                )
                axes.errorbar(gap, positions, xerr=error, fmt=marker, color=colour, label=label)
        axes.axvline(0, color=plots.GREY, linewidth=0.8)
        axes.set_yticks(positions, [plots.literal(name) for name in profile.covariate])
        axes.set_ylim(len(profile) - 0.5, -0.5 - 0.15 * len(profile))
        axes.set(title="Who complies", xlabel="Mean less everybody's, in standard deviations")
        axes.legend(frameon=False, ncols=3, loc="upper center", columnspacing=0.8, handletextpad=0.2)
