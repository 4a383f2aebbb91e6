"""The result of a one-parameter rank estimator."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ivdur.arrays import Floats
from ivdur.errors import option
from ivdur.inference.bootstrap import Draws, Inference
from ivdur.inference.estimates import Estimate, critical_value, estimate_rows, format_number
from ivdur.optimise.roots import quasi_newton
from ivdur.rank.censoring_checks import censoring_warnings
from ivdur.rank.estimating import EstimatingFunction
from ivdur.rank.imputation import people_of
from ivdur.rank.long_periods import long_period_warnings
from ivdur.rank.root import PAST_THE_ROOT, Root
from ivdur.results.arms import arm_facts, design_warnings, recensoring_facts, spell_facts
from ivdur.results.base import Result
from ivdur.toolkit.wording import listing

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
        """The test of each effect: the estimating function `score`, and `z`."""
        function = self._function.refined()
        rows = [
            (effect, function.score(effect) / function.arms.person, function.z(effect) / self._inflation)
            for effect in np.atleast_1d(np.asarray(effects, dtype=float))
        ]
        return pd.DataFrame(rows, columns=["effect", "score", "z"])

    def plot(self) -> "Figure":
        """The test statistic with the confidence set, and survival by arm before and after the transformation."""
        return self._diagnostics(3)[0]

    def _diagnostics(self, panels: int) -> tuple["Figure", list["Axes"]]:
        from ivdur.results import rank_plots
        from ivdur.toolkit import figures

        figure, axes = figures.panels(panels)
        spells, estimate = self._function.spells, self.estimates[0].estimate
        rank_plots.draw_survival(
            axes[0], spells.duration - spells.entered, spells.event, spells, transformed=False
        )
        rank_plots.draw_survival(axes[1], *self._function.durations(estimate), spells, transformed=True)
        ends = np.ravel(self.confidence_set)
        shown = np.append(np.where(np.isinf(ends), np.clip(ends, *self.search_range), ends), self.roots)
        margin = max(0.5 * np.ptp(shown), 1e-3)
        curve = self.test(np.linspace(shown.min() - margin, shown.max() + margin, 301))
        rank_plots.draw_test(axes[2], curve, estimate, self.confidence_set, critical_value(self.level))
        axes[2].set_title(f"{self._function.name} test of each effect")
        return figure, axes


_NOTABLE_JUMP = 0.2  # in standard deviations of S


def result_fields(
    root: Root,
    variance: float,
    inference: Inference,
    draws: Draws | None,
    *,
    ratio_name: str,
    nuisance: Sequence[Estimate] = (),
    facts: Sequence[tuple[str, str]] = (),
    warnings: Sequence[str] = (),
) -> dict[str, Any]:
    """The fields of a `RankResult`. `variance` is that of S at the root; `nuisance` are first-stage rows."""
    function, estimate, error = root.function, root.estimate, root.std_error(variance)
    inflation = math.sqrt(variance / root.log_rank_variance) if root.log_rank_variance > 0 else 1.0
    critical = critical_value(inference.level)
    root.scan.widen_until_rejected(critical * inflation)
    accepted = root.confidence_set(critical * inflation)
    pieces = accepted.pieces
    values, errors = np.array([(estimate, error), *((row.estimate, row.std_error) for row in nuisance)]).T
    terms = ["treatment", *(row.term for row in nuisance)]
    effect, *others = estimate_rows(terms, values, errors, inference, draws)
    if inference.interval == "inverted":
        effect = replace(effect, ci_low=pieces[0][0], ci_high=pieces[-1][1])

    roots, second_opinion = root.scan.roots(), quasi_newton(function.score, root.unit)
    jump = abs(function.z(estimate - 1e-7) - function.z(estimate + 1e-7))
    agree = abs(second_opinion - estimate) <= max(0.1 * error, 1e-4)
    no_effect = function.z(0.0) / inflation
    p = math.erfc(abs(no_effect) / math.sqrt(2))
    return {
        "estimates": (effect, *others),
        "interval": inference.interval,
        "level": inference.level,
        "facts": (
            *arm_facts(function.spells, function.durations(estimate + PAST_THE_ROOT)[1], root.strength),
            *spell_facts(people_of(function.spells)),
            *recensoring_facts(function.recensoring, function.spells.covariate_names),
            (ratio_name, format_number(math.exp(min(estimate, 700)))),
            ("Test of no effect", f"Z = {no_effect:.2f}, {'p < 0.0001' if p < 1e-4 else f'p = {p:.4f}'}"),
            ("Inverted set", accepted.describe()),
            *facts,
        ),
        "warnings": (
            *warnings,
            *design_warnings(function.spells, root.strength, function.recensoring),
            *censoring_warnings(function.spells),
            *_root_warnings(root, roots, second_opinion if not agree else None, jump),
            *_period_warnings(root, error),
            *accepted.warnings(),
            *(draws.warnings() if draws else ()),
        ),
        "roots": tuple(roots),
        "confidence_set": pieces,
        "search_range": root.scan.ends,
        "quasi_newton": second_opinion,
        "solvers_agree": agree,
        "jump": jump,
        "instrument_f": root.strength.f_statistic,
        "_draws": draws,
        "_function": function,
        "_inflation": inflation,
    }


def _period_warnings(root: Root, error: float) -> list[str]:
    spells, smooth = root.function.spells, root.function.smoothed()
    if spells.grouped is None or not 0 < error < math.inf:
        return []
    shift = smooth.score(root.estimate) / root.slope if spells.grouped == "midpoint" else 0.0
    bias = smooth.spread_error(root.estimate - shift) / root.slope
    return long_period_warnings(spells, ["treatment"], *np.array([[bias], [shift], [error]]))


def _root_warnings(root: Root, roots: Sequence[float], dissent: float | None, jump: float) -> list[str]:
    warnings, function = [], root.function
    if len(roots) > 1:
        warnings.append(
            f"The estimating function has several roots: {listing(map(format_number, roots))}. The estimate is "
            f"{format_number(root.estimate)}. Look at the plot, and choose with {option('search_range')}."
        )
    elif dissent is not None:
        found = "did not settle" if math.isnan(dissent) else f"stopped at {format_number(dissent)}"
        warnings.append(
            f"A quasi-Newton search {found}, so the estimating function is flat or ragged near the estimate. "
            "Look at the plot."
        )
    # Single exits make small jumps in any small sample; only ties make one of a whole standard deviation.
    if jump > (_NOTABLE_JUMP if function.spells.grouped == "midpoint" else 1.0):
        warnings.append(
            f"The estimate sits on a jump of {jump:.2f} in the test statistic, where tied spells move together. "
            f"If durations count completed periods, {option('grouped', 'spread')} removes such jumps."
        )
    if root.estimate < function.recensoring.floor < 0:
        warnings.append(
            f"The estimate is below {option('recensor_at')}, so spells were recensored at the estimate."
        )
    return warnings
