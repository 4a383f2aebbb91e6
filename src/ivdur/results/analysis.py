"""The steps that every hazard fit shares once its model is chosen: widen the intervals, check, and describe."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ivdur.arrays import Floats
from ivdur.errors import IvdurError, option
from ivdur.hazard import checks
from ivdur.hazard.baselines import Steps
from ivdur.hazard.problem import Effects, HazardProblem
from ivdur.hazard.selection import CLEAR_DEVIANCE, Choice
from ivdur.hazard.sensitivity import Sensitivity
from ivdur.inference.estimates import Check, Estimate, format_number


@dataclass(frozen=True)
class Analysis:
    estimates: tuple[Estimate, ...]
    checks: tuple[Check, ...]
    facts: tuple[tuple[str, str], ...]
    warnings: tuple[str, ...]
    sensitivity: Sensitivity

    @classmethod
    def of(cls, problem: HazardProblem, choice: Choice, rows: Sequence[Estimate], level: float) -> Self:
        """`rows` are the estimates given the chosen model, and begin with the problem's effects."""
        fit, asked = choice.fit, problem.specification
        choice, others = _with_effects(problem, choice)
        shared = rows[: min(len(problem.effect_terms) or fit.regressors, 1)]
        own = Effects(
            [row.term for row in shared],
            np.array([row.estimate for row in shared]),
            np.array([row.std_error for row in shared]),
        )
        fitting = [
            own,
            *(e for e, r in zip(others, choice.rivals, strict=True) if r.deviance < CLEAR_DEVIANCE),
        ]
        found = checks.run_checks(problem, fit) if asked.check else ()
        failed = not all(check.passed for check in found)
        warnings = [*fit.warnings, *([checks.failure_warning(problem, fit, found, own)] if failed else [])]
        if asked.check and (midpoints := checks.midpoint_warning(problem, fit, own)):
            warnings.append(midpoints)

        unidentified = bool(problem.effect_terms) and not len(fit.model.centre)
        # Steps without heterogeneity say plainly what they assume, so they get a line in the summary only.
        assumes_plainly = isinstance(fit.model.baseline, Steps) and fit.points == 1 and not failed
        if unidentified and asked.chooses_heterogeneity:
            warnings.append(checks.unidentified_warning(fitting))
        elif unidentified and asked.check and not assumes_plainly:
            with suppress(IvdurError):
                warnings.append(checks.unidentified_warning(checks.effects_that_fit(problem, fit)))
        return cls(
            estimates=choice.widened(rows, others, level),
            checks=found,
            facts=_facts(problem, choice, fitting, unidentified),
            warnings=tuple(warnings),
            sensitivity=Sensitivity.of(problem, choice, level),
        )

    def scaled(self, covariance: Floats, before: Sequence[Estimate]) -> Floats:
        """The covariance with the same correlations, and the standard errors as they were widened."""
        ratios = np.ones(len(covariance))
        for at, (wide, row) in enumerate(zip(self.estimates, before, strict=True)):
            if wide.std_error > row.std_error > 0:
                ratios[at] = wide.std_error / row.std_error
        return covariance * np.outer(ratios, ratios)


def _with_effects(problem: HazardProblem, choice: Choice) -> tuple[Choice, list[Effects]]:
    """A rival under which there is no estimate cannot bound the effect."""
    rivals, effects = [], []
    for rival in choice.rivals:
        with suppress(IvdurError):
            effects.append(problem.effects(rival.fit))
            rivals.append(rival)
    return replace(choice, rivals=tuple(rivals)), effects


def _facts(
    problem: HazardProblem, choice: Choice, fitting: list[Effects], unidentified: bool
) -> tuple[tuple[str, str], ...]:
    fit, asked = choice.fit, problem.specification
    baseline, heterogeneity = fit.model.baseline.label, fit.heterogeneity.label
    if fit.model.strata:
        baseline += f", in each of {len(fit.model.strata):,} strata"
    if unidentified:
        heterogeneity += "; without covariates this is an assumption, on which the effect's size rests"
    facts = [("Baseline", baseline), ("Heterogeneity", heterogeneity)]
    if fit.model.spells.grouped:
        exact = fit.model.spells.grouped == "spread"
        facts.append(
            ("Likelihood", "exact for grouped durations" if exact else "exits at their periods' midpoints")
        )
    if asked.baseline == "auto":
        text = f"by {option('baseline', 'auto')}, from {choice.tried} models"
        if len(fitting) > 1 and fitting[0].terms:
            low, high = (format_number(end(e.values[0] for e in fitting)) for end in (min, max))
            text += f"; {len(fitting)} fit, giving {low} to {high}, and the interval allows for them"
        facts.append(("Chosen", text))
    return tuple(facts)
