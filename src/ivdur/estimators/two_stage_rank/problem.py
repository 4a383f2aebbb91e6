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
from ivdur.inference.sandwich import sum_of_squares
from ivdur.rank.estimating import EstimatingFunction
from ivdur.rank.root import Root
from ivdur.rank.transform import HazardClock, Recensoring

_DISAGREEMENT = (
    f"One constant effect does not make the arms alike. Give a {option('window')} if the treatment acts for a "
    f"time only, or use ivlr or wof with {option('effect_knots')}."
)


class SecondStage(NamedTuple):
    root: Root
    variance: float  # of S, allowing for the first stage
    arms: Check | None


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
        controls, where = (
            specification.for_likelihood(spells.take(~spells.instrument)),
            " in the control group",
        )
        require_full_rank(columns, controls.covariates, controls.covariate_names, where)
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
        return ["treatment"]

    def effects(self, fit: HazardFit) -> Effects:
        root, variance, _ = self.solve(fit, check=False)
        return Effects(self.effect_terms, np.array([root.estimate]), np.array([root.std_error(variance)]))

    def arms_check(self, fit: HazardFit) -> Check | None:
        return self.arms

    def censored_at(self, time: float) -> Self:
        return replace(super().censored_at(time), spells=self.spells.censored_at(time))

    def function(self, fit: HazardFit, weights: Floats | None = None) -> EstimatingFunction:
        """The estimating function under this first stage. `weights` are a bootstrap draw's."""
        second, recensoring = self.spells.take(self.compared), self.recensoring
        if weights is not None:
            drawn = weights[self.compared]
            second, recensoring = (
                second.reweighted(drawn),
                replace(recensoring, rows=recensoring.rows[drawn > 0]),
            )
        known = fit.coefficients
        clock = HazardClock.of(fit.model.baseline, known.log_baseline, second.covariates, known.beta)
        return EstimatingFunction(second, clock, recensoring)

    def solve(self, fit: HazardFit, *, check: bool) -> SecondStage:
        root = Root.of(self.function(fit), self.search_range)
        smooth, estimate = root.function.smoothed(), root.estimate
        agreement = Agreement.of(root.function, estimate) if check else None

        def statistics(beta: Floats, log_baseline: Floats) -> Floats:
            clock = HazardClock.of(fit.model.baseline, log_baseline, smooth.spells.covariates, beta)
            moved = replace(smooth, clock=clock)
            return np.append(moved.score(estimate), agreement.totals(moved, estimate) if agreement else [])

        influence, variance = first_stage_influence(fit, statistics), root.variance()
        if influence is not None:
            variance = self._variance(root.residuals()[:, None], influence[:, :1]).item()
        statistic = Statistic()
        if agreement:
            residuals, width = agreement.residuals(smooth, estimate), min(2 * root.std_error(variance), 2.0)
            covariance = self._variance(residuals, None if influence is None else influence[:, 1:])
            slope = agreement.totals(smooth, estimate + width) - agreement.totals(smooth, estimate - width)
            statistic = agreement.test(smooth.spells.weights @ residuals, covariance, slope)
        arms = judged("arms", statistic, _DISAGREEMENT, "there are too few exits") if check else None
        return SecondStage(root, variance, arms)

    def bootstrap(self, choice: Choice, second: SecondStage, inference: Inference) -> Draws | None:
        def refit(drawn: Floats) -> Floats:
            best, values = choice.redrawn(self, drawn[~self.spells.instrument])
            return np.append(second.root.of_draw(self.function(best, drawn)), values)

        terms = [*self.effect_terms, *choice.fit.terms]
        return bootstrap_within_arms(self.spells, refit, terms, inference, extra=self.compared)

    def _variance(self, residuals: Floats, influence: Floats | None) -> Floats:
        """Of statistics to which the compared add `residuals`, and the controls `influence` too."""
        rows = np.zeros((len(self.spells), residuals.shape[1]))
        rows[self.compared] = residuals
        if influence is not None:
            rows[~self.spells.instrument] += influence
        return sum_of_squares(rows, self.spells.weights, self.spells.cluster)


def compared_people(
    spells: Spells, columns: Columns, treatment: str, instrument: str, subgroup: str | None
) -> tuple[Spells, Bools]:
    """Those with a positive weight, and which of them the second stage compares."""
    check_grouping(columns, "subgroup", subgroup, spells.duration)
    counted = spells.weights > 0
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
