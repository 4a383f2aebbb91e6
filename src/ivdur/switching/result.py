"""The result of `ivdur.rpsftm` and `ivdur.ipe`."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ivdur import options
from ivdur.arrays import Floats
from ivdur.data.columns import Columns
from ivdur.data.hints.repeats import identifiers_in
from ivdur.errors import OptionError, option
from ivdur.inference.bootstrap import Draws, Inference
from ivdur.inference.estimates import Estimate, critical_value, format_number
from ivdur.rank.imputation import owners_of
from ivdur.rank.regression import WaldFunction
from ivdur.rank.root import PAST_THE_ROOT, Root
from ivdur.results.rank import RankResult, result_fields
from ivdur.switching import assessment
from ivdur.switching.problem import SwitchingProblem
from ivdur.switching.ratios import (
    adjusted_log_ratios,
    as_ratio,
    intention_to_treat_z,
    keeping_p_value,
    unswitched,
)
from ivdur.toolkit.choices import RatioInterval
from ivdur.toolkit.wording import listing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TERM = "hazard_ratio"
_RATIO_COLUMNS = [_TERM, "std_error", "ci_low", "ci_high"]
_ACROSS_THE_ROOT = 0.02  # of the effect's standard error, to either side
_TOO_SHORT = "The arms do not differ clearly, so an interval that keeps their p-value can be too short."
_SCALES = tuple(step / 10 for step in range(10, -1, -1))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SwitchingResult(RankResult):
    hazard_ratio_range: tuple[float, float]  # across the root
    _problem: SwitchingProblem
    _log_ratio: float
    _itt_z: float
    _ratio_draws: Draws | None
    _people: pd.DataFrame  # the data's index and identifiers

    def hazard_ratio(
        self, effect: float | None = None, *, interval: RatioInterval | None = None
    ) -> pd.DataFrame:
        """The offered arm's hazard over the controls', had nobody switched. Its `std_error` is that of the log.

        `interval` is "itt", which keeps the p-value of the arms as randomised, or "bootstrap". The latter is the
        default if it is the fit's. `effect` gives another ψ than the estimate.
        """
        return replace(self, estimates=(self._ratio(effect, interval),)).tidy()

    def counterfactual(self, effect: float | None = None, *, with_ids: bool = False) -> pd.DataFrame:
        """Each person's recensored duration had nobody switched, and had nobody been treated, under the data's index.

        `with_ids` adds their identifier and arm. With imputed censoring times, an exit has several rows and weights.
        """
        function, effect = self._function, self._effect(effect)
        spells, (times, event) = function.spells, unswitched(function, effect)
        people = self._people.iloc[owners_of(spells)]
        labels = people.assign(offered=1 * spells.instrument) if with_ids else people[[]]
        table = labels.assign(
            duration=times,
            event=1 * event,
            untreated_duration=function.durations(effect)[0],
            untreated_event=1 * event,
        )
        return table if (spells.weights == 1).all() else table.assign(weight=spells.weights)

    def switching(self) -> pd.DataFrame:
        """By arm: how many departed from its treatment, when, and the share of the observed time spent treated."""
        return assessment.switching_by_arm(self._problem.spells)

    def analyses(self) -> pd.DataFrame:
        """The hazard ratio as randomised, per protocol, and adjusted with and without recensoring."""
        rows = [(row.term, effect, *astuple(as_ratio(row))[1:]) for effect, row in self._analyses]
        return pd.DataFrame(rows, columns=["analysis", "effect", *_RATIO_COLUMNS])

    def tipping_point(self, scales: float | Sequence[float] | Floats = _SCALES) -> pd.DataFrame:
        """The effect and the hazard ratio, if controls who switch get only these multiples of the effect."""
        rows = []
        for scale in options.numbers("scales", scales, above=-1e-300):
            problem = assessment.scaled_in_controls(self._problem, scale)
            effect, value = assessment.refitted(problem, self.search_range, f"the scale {scale:g}")
            rows.append((scale, effect, *astuple(as_ratio(self._kept_p(_TERM, value)))[1:]))
        return pd.DataFrame(rows, columns=["scale", "effect", *_RATIO_COLUMNS])

    def assessment(self) -> "Figure":
        """Survival as observed and as adjusted, with numbers at risk; the `analyses`; and the `tipping_point`."""
        from ivdur.switching import plots

        function = self._function
        adjusted = unswitched(function, self._effect(None))
        return plots.draw(function.spells, adjusted, self.analyses(), self.tipping_point())

    @cached_property
    def _analyses(self) -> list[tuple[float, Estimate]]:
        problem, names = self._problem, [assessment.WITH_RECENSORING, assessment.WITHOUT_RECENSORING]
        own, other = names if assessment.is_recensored(problem) else names[::-1]
        fits = {own: (self.estimates[0].estimate, self._log_ratio)}
        if (varied := assessment.other_recensoring(problem)) is not None:
            fits[other] = assessment.refitted(varied, self.search_range, repr(other))
        return [
            *((math.nan, row) for row in assessment.naive_log_ratios(problem.spells, self.level)),
            *((fits[name][0], self._kept_p(name, fits[name][1])) for name in names if name in fits),
        ]

    def _effect(self, effect: float | None) -> float:
        return (
            self.estimates[0].estimate + PAST_THE_ROOT if effect is None else options.number("effect", effect)
        )

    def _kept_p(self, term: str, log_ratio: float) -> Estimate:
        return keeping_p_value(term, log_ratio, self._itt_z, self.level)

    def _ratio(self, effect: float | None, interval: str | None) -> Estimate:
        if interval is None:
            interval = "bootstrap" if self.interval == "bootstrap" and effect is None else "itt"
        value = (
            self._log_ratio
            if effect is None
            else adjusted_log_ratios(self._function, [self._effect(effect)])[0]
        )
        if options.choice("interval", interval, RatioInterval) == "itt":
            return as_ratio(self._kept_p(_TERM, value))
        if self._ratio_draws is None or effect is not None:
            raise OptionError(
                f"a bootstrap interval needs a fit with {option('bootstrap', 999)}, and no {option('effect')}."
            )
        error, (low, high) = (
            np.log(self._ratio_draws.frame()[_TERM]).std(),
            self._ratio_draws.percentile_intervals(self.level)[0],
        )
        return Estimate(_TERM, math.exp(value), float(error), float(low), float(high))


def switching_result(
    method: str,
    title: str,
    problem: SwitchingProblem,
    root: Root,
    inference: Inference,
    draws: tuple[Draws | None, Draws | None],
    columns: Columns,
) -> SwitchingResult:
    function, effect = root.function, root.estimate
    if isinstance(function, WaldFunction):
        function.coefficient(effect + PAST_THE_ROOT)
    fields = result_fields(
        root,
        root.variance(),
        inference,
        draws[0],
        ratio_name="Acceleration factor",
        facts=_test_facts(problem, function.name),
        warnings=[*columns.warnings, *inference.warnings],
    )
    z, reach = (
        intention_to_treat_z(problem.spells),
        _ACROSS_THE_ROOT * min(root.std_error(root.log_rank_variance), root.unit),
    )
    if inference.interval == "itt":
        fields["estimates"] = (keeping_p_value("treatment", effect, z, inference.level),)
        if abs(z) < critical_value(inference.level):
            fields["warnings"] += (f"{_TOO_SHORT} Use {option('interval', 'inverted')}.",)
    near = adjusted_log_ratios(function, effect + np.array([PAST_THE_ROOT, -PAST_THE_ROOT, -reach, reach]))
    identifiers = {str(name): columns.any_series(name).array for name in identifiers_in(columns)[:1]}
    result = SwitchingResult(
        method=method,
        title=title,
        n=columns.rows_read,
        **fields,
        hazard_ratio_range=(math.exp(np.min(near)), math.exp(np.max(near))),
        _problem=problem,
        _log_ratio=near[0],
        _itt_z=z,
        _ratio_draws=draws[1],
        _people=pd.DataFrame(identifiers, columns.index),
    )
    return replace(
        result,
        facts=(*result.facts, *_ratio_facts(result)),
        warnings=(*_lost_ratios(*draws), *result.warnings),
    )


def _test_facts(problem: SwitchingProblem, test: str) -> list[tuple[str, str]]:
    names = listing(problem.spells.covariate_names, limit=6) if problem.spells.covariate_names else ""
    if problem.test == "logrank":
        return [("Covariates", f"{names}, in the hazard ratio only")] if names else []
    return [("Test", f"{test} regression{f', adjusted for {names}' * bool(names)}")]


def _ratio_facts(result: SwitchingResult) -> list[tuple[str, str]]:
    if math.isnan(result._log_ratio):
        return [("Hazard ratio", "not finite, had nobody switched")]
    facts = []
    for interval, how in (
        ("itt", "keeps the intention-to-treat p-value"),
        ("bootstrap", "is the bootstrap's"),
    ):
        if interval == "itt" or result._ratio_draws is not None:
            value, _, low, high = map(format_number, astuple(result._ratio(None, interval))[1:])
            facts.append(("Hazard ratio", f"{value} had nobody switched; [{low}, {high}] {how}"))
    if result._ratio_draws is None and abs(result._itt_z) < critical_value(result.level):
        facts.append(("", f"{_TOO_SHORT} Use {option('bootstrap', 999)}."))
    low, high = map(format_number, result.hazard_ratio_range)
    return [*facts, ("Across the root", f"the hazard ratio moves from {low} to {high}")]


def _lost_ratios(effects: Draws | None, ratios: Draws | None) -> list[str]:
    lost = (
        0 if effects is None or ratios is None else int(np.isnan(ratios.values).sum()) - len(effects.failures)
    )
    return (
        [f"In {lost:,} bootstrap draws the hazard ratio is not finite, so its interval leaves them out."]
        if lost
        else []
    )
