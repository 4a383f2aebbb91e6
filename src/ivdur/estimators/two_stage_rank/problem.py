"""The second stage of 2SLR under any first stage, so that first stages can be chosen, checked and varied."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from ivdur.arrays import Bools, Floats
from ivdur.data.arms import require_comparable_arms
from ivdur.data.columns import Columns
from ivdur.data.covariates import require_full_rank
from ivdur.data.hints.roles import check_grouping
from ivdur.data.spells import Spells
from ivdur.errors import option
from ivdur.estimators.two_stage_rank.agreement import Agreement
from ivdur.estimators.two_stage_rank.intervals import IntervalRoot, equations_at
from ivdur.estimators.two_stage_rank.variance import first_stage_influence
from ivdur.hazard.checks import judged
from ivdur.hazard.fit import HazardFit
from ivdur.hazard.problem import Effects, HazardProblem
from ivdur.hazard.score_tests import Statistic
from ivdur.hazard.selection import Choice
from ivdur.hazard.specification import Specification
from ivdur.hazard.timing import Timing
from ivdur.inference.bootstrap import Draws, Inference, bootstrap_within_arms
from ivdur.inference.estimates import Check
from ivdur.inference.sandwich import invert, sum_of_squares
from ivdur.rank.estimating import EstimatingFunction
from ivdur.rank.imputation import by_person
from ivdur.rank.recensoring import Recensoring
from ivdur.rank.root import Root
from ivdur.rank.transform import HazardClock
from ivdur.toolkit.wording import listing

_DISAGREEMENT = (
    f"The estimated effect does not make the arms alike at all durations. Give a {option('window')} if the "
    f"treatment acts for a time only, or {option('effect_knots')} where the effect changes."
)


class SecondStage(NamedTuple):
    root: Root | IntervalRoot
    variance: Floats  # of S, allowing for the first stage
    arms: Check | None
    influence: Floats | None  # what each control adds to S through the first stage


@dataclass(frozen=True, kw_only=True)
class TwoStageProblem(HazardProblem):
    """Its `model` is that of the controls."""

    spells: Spells  # of both arms
    compared: Bools  # those in the second stage
    recensoring: Recensoring
    search_range: Sequence[float]
    arms: Check | None = field(default=None)  # found with the reported fit's variance, which shares its work

    @classmethod
    def of(
        cls,
        spells: Spells,
        columns: Columns,
        compared: Bools,
        timing: Timing,
        specification: Specification,
        recensoring: Recensoring,
        search_range: Sequence[float],
    ) -> Self:
        _require_exits_by_interval(spells.take(compared), recensoring.timing, columns)
        controls, where = (
            specification.for_likelihood(spells.take(~spells.instrument)),
            " in the control group",
        )
        require_full_rank(columns, controls.observed_covariates, controls.covariate_names, where)
        return cls(
            specification.model(controls, Timing(timing.knots), {}, columns, where),
            specification,
            "hessian" if spells.cluster is None else "sandwich",
            spells=spells,
            compared=compared,
            recensoring=recensoring,
            search_range=search_range,
        )

    @property
    def effect_terms(self) -> list[str]:
        return [f"treatment{label}" for label in self.recensoring.timing.effect_labels()]

    def effects(self, fit: HazardFit) -> Effects:
        root, variance, *_ = self.solve(fit, check=False)
        return Effects(self.effect_terms, root.effects, root.std_errors(variance))

    @property
    def everybody(self) -> Spells:
        return self.spells.take(self.compared)

    @property
    def timing(self) -> Timing:
        return self.recensoring.timing

    def later_effects(self, fit: HazardFit) -> Floats:
        return self.effects(fit).values

    def variance_along(self, fit: HazardFit, gradient: Floats) -> float:
        root, _, _, influence = self.solve(fit, check=False)
        of_fit, of_effects = np.split(gradient, [len(fit.maximum.parameters)])
        slopes = root.jacobian if isinstance(root, IntervalRoot) else np.array([[root.slope]])
        of_scores = -(of_effects @ invert(slopes))[:, None]
        controls = fit.influence(of_fit[None]) + (0.0 if influence is None else influence @ of_scores)
        residuals = root.residuals().reshape(-1, len(of_effects)) @ of_scores
        return self._variance(root.function.spells, residuals, controls).item()

    def arms_check(self, fit: HazardFit) -> Check | None:
        return self.arms

    def censored_at(self, time: float) -> Self:
        recensoring = replace(self.recensoring, timing=self.recensoring.timing.before(time))
        return replace(
            super().censored_at(time), spells=self.spells.censored_at(time), recensoring=recensoring
        )

    def function(self, fit: HazardFit, weights: Floats | None = None) -> EstimatingFunction:
        """The estimating function under this first stage. `weights` are a bootstrap draw's."""
        second, known = self.spells.take(self.compared), fit.coefficients
        second = self.recensoring.completed(
            second if weights is None else second.reweighted(weights[self.compared])
        )
        clock = HazardClock.of(
            fit.model.baseline, known.log_baseline, second.covariates_by_period, known.beta
        )
        return EstimatingFunction(second, clock, self.recensoring)

    def solve(self, fit: HazardFit, *, check: bool) -> SecondStage:
        kind = IntervalRoot if self.recensoring.timing.effect_knots else Root
        root = kind.of(self.function(fit), self.search_range)
        smooth, effects, count = root.function.smoothed(), root.effects, len(root.effects)
        agreement = Agreement.of(*equations_at(root.function, effects)[-1]) if check else None

        def statistics(clock: HazardClock) -> Floats:
            equations = equations_at(replace(smooth, clock=clock), effects)
            # Secants need no exact steps, so a large sample is tallied whatever its durations.
            tallies = [equation.tally(effect) for equation, effect in equations]
            scores = [
                tally.log_rank(1.0).score if tally else equation.score(effect)
                for tally, (equation, effect) in zip(tallies, equations, strict=True)
            ]
            return np.append(scores, agreement.totals(*equations[-1], tallies[-1]) if agreement else [])

        influence = first_stage_influence(fit, smooth, statistics)
        if influence is None:
            variance = np.atleast_2d(root.variance())
        else:
            variance = self._variance(
                smooth.spells, root.residuals().reshape(-1, count), influence[:, :count]
            )
        statistic = Statistic()
        if agreement:

            def totals(at: Floats) -> Floats:
                equation, effect = equations_at(smooth, at)[-1]
                return agreement.totals(equation, effect, equation.tally(effect))

            residuals = agreement.residuals(*equations_at(smooth, effects)[-1])
            covariance = self._variance(
                smooth.spells, residuals, None if influence is None else influence[:, count:]
            )
            moves = np.diag(np.minimum(2 * root.std_errors(variance), 2.0))
            slopes = np.array([totals(effects + move) - totals(effects - move) for move in moves])
            statistic = agreement.test(smooth.spells.weights @ residuals, covariance, slopes)
        untested = "there are too few exits" if count == 1 else "the exits are too few for so many effects"
        arms = judged("arms", statistic, _DISAGREEMENT, untested) if check else None
        return SecondStage(root, variance, arms, None if influence is None else influence[:, :count])

    def bootstrap(self, choice: Choice, second: SecondStage, inference: Inference) -> Draws | None:
        def refit(drawn: Floats) -> Floats:
            best, values = choice.redrawn(self, drawn[~self.spells.instrument])
            return np.append(second.root.of_draw(self.function(best, drawn)), values)

        terms = [*self.effect_terms, *choice.fit.terms]
        return bootstrap_within_arms(self.spells, refit, terms, inference, extra=self.compared)

    def _variance(self, second: Spells, residuals: Floats, influence: Floats | None) -> Floats:
        """Of statistics to which the `second` stage's spells add `residuals`, and the controls `influence` too."""
        rows = np.zeros((len(self.spells), residuals.shape[1]))
        rows[self.compared] = by_person(second, residuals)
        if influence is not None:
            rows[~self.spells.instrument] += influence
        return sum_of_squares(rows, self.spells.weights, self.spells.cluster)


def compared_people(
    spells: Spells, columns: Columns, treatment: str, instrument: str, subgroup: str | None
) -> tuple[Spells, Bools]:
    """Those with a positive weight, and which of them the second stage compares."""
    check_grouping(columns, "subgroup", subgroup, spells.duration)
    counted = spells.weights > 0
    if spells.changes and spells.history.varies(spells.history.instrument):
        columns.fail(
            f"column {columns.name(instrument)!r} changes during spells, so there is no control group for the first "
            "stage. Give each person's arm, or use ivlr."
        )
    compared = counted if subgroup is None else counted & columns.binary("subgroup", subgroup)
    require_comparable_arms(spells.take(compared), columns, instrument, treatment)
    columns.refuse(
        counted & ~spells.instrument & (spells.treatment > 0),
        treatment,
        "has a treated member of the control group",
        "The first stage learns the untreated hazard from the controls, so none may be treated. "
        f"Check the coding of {option('instrument')}, or use rpsftm or ivlr, which allow it.",
    )
    return spells.take(counted), compared[counted]


def _require_exits_by_interval(spells: Spells, timing: Timing, columns: Columns) -> None:
    if not timing.effect_knots:
        return
    treated = spells.event & spells.history.treatment[spells.history.containing(spells.duration)]
    labels = timing.effect_labels()
    exits = np.bincount(timing.effect_interval(spells.duration[treated]), minlength=len(labels))
    if empty := [label for label, count in zip(labels, exits, strict=False) if not count]:
        columns.fail(
            f"no treated person exits in {listing(empty)}, so the effect there has no finite estimate. Check "
            f"{option('effect_knots')}."
        )
