"""The result of a one-parameter rank estimator."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ivdur.arrays import Floats
from ivdur.rank.estimating import EstimatingFunction
from ivdur.results import Result, critical_value

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RankResult(Result):
    roots: tuple[float, ...]
    confidence_set: tuple[tuple[float, float], ...]  # the pieces, from inverting the test
    search_range: tuple[float, float]  # after widening
    quasi_newton: float
    solvers_agree: bool  # to a tenth of a standard error
    jump: float  # of the test statistic, at the estimate
    instrument_f: float
    _function: EstimatingFunction
    _inflation: float

    def test(self, effects: float | Sequence[float] | Floats) -> pd.DataFrame:
        """The log-rank test of each effect: the estimating function `score`, and `z`."""
        function = self._function
        rows = [
            (effect, function.score(effect) / function.arms.person, function.z(effect) / self._inflation)
            for effect in np.atleast_1d(np.asarray(effects, dtype=float))
        ]
        return pd.DataFrame(rows, columns=["effect", "score", "z"])

    def plot(self) -> "Figure":
        """The test statistic with the confidence set, and survival by arm before and after the transformation."""
        return self._diagnostics(3)[0]

    def _diagnostics(self, panels: int) -> tuple["Figure", list["Axes"]]:
        from ivdur import plots
        from ivdur.rank import plots as rank_plots

        figure, axes = plots.panels(panels)
        spells, estimate = self._function.spells, self.estimates[0].estimate
        rank_plots.draw_survival(axes[0], spells.duration, spells.event, spells, transformed=False)
        rank_plots.draw_survival(axes[1], *self._function.durations(estimate), spells, transformed=True)
        ends = np.ravel(self.confidence_set)
        shown = np.append(np.where(np.isinf(ends), np.clip(ends, *self.search_range), ends), self.roots)
        margin = max(0.5 * np.ptp(shown), 1e-3)
        curve = self.test(np.linspace(shown.min() - margin, shown.max() + margin, 301))
        rank_plots.draw_test(axes[2], curve, estimate, self.confidence_set, critical_value(self.level))
        return figure, axes
