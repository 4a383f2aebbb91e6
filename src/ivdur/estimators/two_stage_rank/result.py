"""The result of `ivdur.two_stage_rank`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ivdur.arrays import Bools, Floats
from ivdur.data.columns import Columns
from ivdur.errors import option
from ivdur.estimators.two_stage_rank.intervals import IntervalRoot, equations_at
from ivdur.estimators.two_stage_rank.problem import SecondStage, TwoStageProblem
from ivdur.estimators.two_stage_rank.variance import model_based_std_error, special_case_std_error
from ivdur.hazard.fit import HazardFit
from ivdur.hazard.problem import HazardProblem
from ivdur.hazard.selection import Choice
from ivdur.hazard.sensitivity import Sensitivity
from ivdur.inference.bootstrap import Draws, Inference
from ivdur.inference.estimates import critical_value, estimate_rows, format_number, format_p_value
from ivdur.inference.inversion import Piece
from ivdur.inference.sandwich import inverse, invert
from ivdur.rank.censoring_checks import censoring_warnings
from ivdur.rank.imputation import people_of
from ivdur.rank.long_periods import long_period_warnings
from ivdur.rank.root import PAST_THE_ROOT, Root
from ivdur.results.analysis import Analysis
from ivdur.results.arms import arm_facts, design_warnings, recensoring_facts, spell_facts
from ivdur.results.base import Result
from ivdur.results.hazard import MphResult, SensitivityTable, hazard_result
from ivdur.results.implied import ImpliedCurves, implied_by_mixture
from ivdur.results.rank import RankResult, result_fields

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TITLE = "Two-stage linear rank estimator; rows after the {} are the control group's first stage"
_FEWEST_TREATED_EXITS = 20


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TwoStageResult(RankResult):
    first_stage: MphResult
    _std_errors: tuple[tuple[str, float], ...]
    _sensitivity: Sensitivity

    @property
    def std_errors(self) -> Mapping[str, float]:
        """Given the first stage's model: "corrected", "uncorrected", "model_based" and "special_case"."""
        return MappingProxyType(dict(self._std_errors))

    def implied(self, horizon: float | None = None) -> ImpliedCurves:
        """Everybody's curves with and without the treatment under this model, and the restricted means."""
        return implied_by_mixture(self._sensitivity, self, "everybody", horizon)

    def sensitivity(self) -> SensitivityTable:
        """The effect under each first stage, with each one's fit. Its `plot()` draws them."""
        return SensitivityTable(self._sensitivity.table())

    def plot(self) -> "Figure":
        """The rank diagnostics, and the first stage's baseline hazard."""
        figure, axes = self._diagnostics(4)
        self.first_stage._curves[0].draw(axes[3])
        return figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class IntervalsResult(Result):
    """With `effect_knots`."""

    first_stage: MphResult
    instrument_f: float
    _sets: tuple[tuple[str, tuple[Piece, ...]], ...]
    _covariance: Floats
    _root: IntervalRoot
    _sensitivity: Sensitivity

    @property
    def confidence_sets(self) -> Mapping[str, tuple[Piece, ...]]:
        """By effect, the pieces of the set from inverting the test. Empty unless that interval was asked for."""
        return MappingProxyType(dict(self._sets))

    def __getattr__(self, name: str) -> Any:
        advice = ""
        if name in ("test", "std_errors", *TwoStageResult.__dataclass_fields__):
            advice = f" With {option('effect_knots')}, use tidy(), covariance() and confidence_sets."
        raise AttributeError(f"a fit with an effect for each interval has no {name!r}.{advice}")

    def covariance(self) -> pd.DataFrame:
        """The covariance matrix of the effects, allowing for the first stage."""
        terms = [row.term for row in self.estimates[: len(self._covariance)]]
        return pd.DataFrame(self._covariance.copy(), terms, terms)

    def implied(self, horizon: float | None = None) -> ImpliedCurves:
        """Everybody's curves with and without the treatment under this model, and the restricted means."""
        return implied_by_mixture(self._sensitivity, self, "everybody", horizon)

    def sensitivity(self) -> SensitivityTable:
        """The effects under each first stage, with each one's fit. Its `plot()` draws them."""
        return SensitivityTable(self._sensitivity.table())

    def plot(self) -> "Figure":
        """Survival by arm before and after the transformation, the effects, and the first stage's baseline."""
        from ivdur.results import plots, rank_plots
        from ivdur.toolkit import figures

        (figure, axes), spells = figures.panels(4), self._root.function.spells
        whole, effect = equations_at(self._root.function, self._root.effects)[-1]
        rank_plots.draw_survival(
            axes[0], spells.duration - spells.entered, spells.event, spells, transformed=False
        )
        rank_plots.draw_survival(axes[1], *whole.durations(effect), spells, transformed=True)
        plots.draw_intervals(axes[2], self.estimates[: len(self._covariance)])
        axes[2].set(title="Treatment effect", xlabel="Log hazard ratio")
        self.first_stage._curves[0].draw(axes[3])
        return figure


def two_stage_result(
    problem: TwoStageProblem,
    choice: Choice,
    second: SecondStage,
    inference: Inference,
    draws: Draws | None,
    columns: Columns,
) -> TwoStageResult | IntervalsResult:
    # The checks belong to the whole fit, which reports them once.
    first = hazard_result(
        HazardProblem(problem.model, replace(problem.specification, check=False), problem.variance),
        choice,
        replace(inference, interval="wald"),
        n=len(problem.model.spells),
    )
    root, count = second.root, len(problem.effect_terms)
    if isinstance(root, IntervalRoot):
        fields = _fields_by_interval(root, second.variance, problem.effect_terms, first, inference, draws)
    else:
        fields = _fields_of_one_effect(root, second.variance.item(), choice.fit, first, inference, draws)
    effects, nuisance = fields["estimates"][:count], fields["estimates"][count:]
    analysis = Analysis.of(replace(problem, arms=second.arms), choice, effects, inference.level)
    fields |= {
        "method": "2slr",
        "n": columns.rows_read,
        "estimates": (
            *analysis.estimates,
            *(nuisance if inference.interval == "bootstrap" else first.estimates),
        ),
        "facts": (*fields["facts"], *analysis.facts),
        "warnings": (*columns.warnings, *inference.warnings, *analysis.warnings, *fields["warnings"]),
        "first_stage": first,
        "_checks": analysis.checks,
        "_sensitivity": analysis.sensitivity,
    }
    if isinstance(root, IntervalRoot):
        covariance = analysis.scaled(root.covariance(second.variance), effects)
        return IntervalsResult(title=_TITLE.format("effects"), _covariance=covariance, **fields)
    return TwoStageResult(title=_TITLE.format("first"), **fields)


def _fields_of_one_effect(
    root: Root, variance: float, fit: HazardFit, first: MphResult, inference: Inference, draws: Draws | None
) -> dict[str, Any]:
    # The paper's two simpler formulas are for a treatment that is settled at the start of the spell.
    plain = not root.function.spells.changes
    std_errors = (
        ("corrected", root.std_error(variance)),
        ("uncorrected", root.std_error(root.variance())),
        ("model_based", model_based_std_error(root, fit) if plain else math.nan),
        ("special_case", special_case_std_error(root.function) if plain else math.nan),
    )
    others = ", ".join(
        f"{name.replace('_', ' ')} {format_number(value)}"
        for name, value in std_errors
        if not math.isnan(value)
    )
    fields = result_fields(
        root,
        variance,
        inference,
        draws,
        ratio_name="Hazard ratio",
        nuisance=first.estimates,
        facts=[("Standard errors", others)],
    )
    return fields | {"_std_errors": std_errors}


def _fields_by_interval(
    root: IntervalRoot,
    variance: Floats,
    terms: Sequence[str],
    first: MphResult,
    inference: Inference,
    draws: Draws | None,
) -> dict[str, Any]:
    spells, recensoring, errors = root.function.spells, root.function.recensoring, root.std_errors(variance)
    values = np.append(root.effects, [row.estimate for row in first.estimates])
    every = [*terms, *(row.term for row in first.estimates)]
    rows = list(
        estimate_rows(
            every, values, np.append(errors, [row.std_error for row in first.estimates]), inference, draws
        )
    )
    sets = {}
    for k, term in enumerate(terms if inference.interval == "inverted" else ()):
        sets[term] = accepted = root.confidence_set(k, variance, critical_value(inference.level))
        rows[k] = replace(rows[k], ci_low=accepted.pieces[0][0], ci_high=accepted.pieces[-1][1])
    whole, effect = equations_at(root.function, root.effects)[-1]
    kept = whole.durations(effect + PAST_THE_ROOT)[1]
    return {
        "estimates": tuple(rows),
        "interval": inference.interval,
        "level": inference.level,
        "facts": (
            *arm_facts(spells, kept, root.strength),
            *spell_facts(people_of(spells)),
            *recensoring_facts(recensoring, spells.covariate_names),
            ("Test of one effect", _test_of_equality(root.effects, root.covariance(variance))),
            *(("Inverted set", f"{term}: {accepted.describe()}") for term, accepted in sets.items()),
        ),
        "warnings": (
            *design_warnings(spells, root.strength, recensoring),
            *censoring_warnings(spells),
            *_thin_interval_warnings(root, kept, terms),
            *_period_warnings(root, terms, errors),
            *(f"{term}: {text}" for term, accepted in sets.items() for text in accepted.warnings()),
            *(draws.warnings() if draws else ()),
        ),
        "instrument_f": root.strength.f_statistic,
        "_sets": tuple((term, accepted.pieces) for term, accepted in sets.items()),
        "_root": root,
        "_draws": draws,
    }


def _test_of_equality(effects: Floats, covariance: Floats) -> str:
    contrasts = np.diff(np.eye(len(effects)), axis=0)
    gaps = contrasts @ effects
    statistic = float(gaps @ inverse(contrasts @ covariance @ contrasts.T) @ gaps)
    return f"χ²({len(gaps)}) = {statistic:.2f}, {format_p_value(float(chdtrc(len(gaps), statistic)))}"


def _thin_interval_warnings(root: IntervalRoot, kept: Bools, terms: Sequence[str]) -> list[str]:
    spells, timing = root.function.spells, root.function.recensoring.timing
    treated = kept & spells.history.treatment[spells.history.containing(spells.duration)]
    exits = np.bincount(timing.effect_interval(spells.duration), spells.weights * treated, len(terms))
    return [
        f"After recensoring, {term!r} rests on only {count:.0f} treated exits, so its estimate and interval are "
        f"unreliable. Use fewer or earlier {option('effect_knots')}."
        for term, count in zip(terms, exits / root.function.arms.person, strict=False)
        if count < _FEWEST_TREATED_EXITS
    ]


def _period_warnings(root: IntervalRoot, terms: Sequence[str], errors: Floats) -> list[str]:
    spells, smooth, slopes = root.function.spells, root.function.smoothed(), invert(root.jacobian)
    if spells.grouped is None or not errors.all():
        return []
    shift = np.zeros(len(terms))
    if spells.grouped == "midpoint":
        shift = slopes @ [equation.score(effect) for equation, effect in equations_at(smooth, root.effects)]
    bias = slopes @ [
        equation.spread_error(effect) for equation, effect in equations_at(smooth, root.effects - shift)
    ]
    return long_period_warnings(spells, terms, bias, shift, errors)
