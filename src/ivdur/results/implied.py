"""The effect in units of time that a hazard fit implies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ivdur import options
from ivdur.arrays import Floats
from ivdur.errors import OptionError, option
from ivdur.hazard.implied import MixtureCurves, ModelCurves
from ivdur.hazard.sensitivity import Sensitivity
from ivdur.inference.estimates import Estimate, critical_value
from ivdur.results.base import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CELLS = 400  # of the midpoint rule for a restricted mean
_STEP = 1e-5
_WHOSE = {
    "everybody": "everybody in the sample, had all or none been treated. The compliers' curves may differ",
    "compliers": "the compliers, who take the treatment if and only if it is offered",
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ImpliedCurves(Result):
    source: str  # the estimator
    whose: str  # "everybody" or "compliers"
    horizon: float
    _model: ModelCurves

    def at(self, times: float | Sequence[float] | Floats) -> pd.DataFrame:
        """The shares who have left by each time, `treated` and `untreated`, and their difference."""
        times = options.numbers("times", times)
        treated, untreated = self._model.shares(self._model.parameters, np.maximum(times, 0))
        return pd.DataFrame(
            {"time": times, "treated": treated, "untreated": untreated, "effect": treated - untreated}
        )

    def plot(self, over: Any = None) -> "Figure":
        """The implied curves, alone or `over` those of an `ivdur.curves` fit."""
        from ivdur.toolkit import figures

        if over is not None:
            if getattr(over, "method", None) != "curves":
                raise OptionError(f"{option('over')} takes the result of ivdur.curves.")
            return over.plot(self)
        (figure, (axes,)), curves = figures.panels(1), self.at(np.linspace(0, self.horizon, 201))
        for name, colour, style in (("treated", figures.ORANGE, "--"), ("untreated", figures.BLUE, "-")):
            axes.plot(curves["time"], curves[name], style, color=colour, label=name.capitalize())
        axes.set(title=self.title, xlabel="Duration", ylabel="Share who have left")
        axes.legend(frameon=False)
        return figure


def implied_by(
    model: ModelCurves, fit: Result, source: str, whose: str, horizon: float | None
) -> ImpliedCurves:
    spells = model.spells
    followed = np.ceil(spells.duration) if spells.grouped else spells.duration
    longest = float((followed - spells.entered).max())
    end = longest if horizon is None else options.number("horizon", horizon, above=0)
    # With a whole horizon, the cells do not straddle whole periods.
    cells = math.ceil(_CELLS / end) * int(end) if end % 1 == 0 and end < _CELLS else _CELLS
    times = (np.arange(cells) + 0.5) * end / cells

    def means(parameters: Floats) -> Floats:
        return end * (1 - model.shares(parameters, times).mean(axis=1))

    treated, untreated = means(model.parameters)
    moved = [np.subtract(*means(model.parameters + step)) for step in _STEP * np.eye(len(model.parameters))]
    effect = float(treated - untreated)
    error = math.sqrt(max(model.variance((np.array(moved) - effect) / _STEP), 0))
    margin = critical_value(fit.level) * error
    beyond = (
        [f"Nobody is followed beyond {longest:.6g}, so the rest is the model's extrapolation."]
        if end > longest
        else []
    )
    return ImpliedCurves(
        method=fit.method,
        title=f"The curves that {source} implies, for {whose}",
        n=fit.n,
        estimates=(
            Estimate("restricted_mean_effect", effect, error, effect - margin, effect + margin),
            Estimate("restricted_mean_treated", float(treated)),
            Estimate("restricted_mean_untreated", float(untreated)),
        ),
        interval="wald",
        level=fit.level,
        facts=(
            ("Whose curves", _WHOSE[whose]),
            ("Horizon", f"{end:.6g}{'' if spells.entry is None else ', counted from entry'}"),
            ("Given", "the fitted model, and each person's covariates at the start"),
        ),
        warnings=(*fit.warnings, *beyond),
        source=source,
        whose=whose,
        horizon=end,
        _model=model,
    )


def implied_by_mixture(kept: Sensitivity, fit: Result, whose: str, horizon: float | None) -> ImpliedCurves:
    if not kept.problem.effect_terms:
        raise OptionError(f"this fit has no {option('treatment')}, so it implies no effect.")
    return implied_by(MixtureCurves(kept.problem, kept.fit), fit, fit.method, whose, horizon)
