"""From a fit to a result: intervals, the summary's facts, and the warnings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ivdur.arrays import Floats
from ivdur.errors import option
from ivdur.estimators.ivlr.fit import Fit, Stage, small_statistic
from ivdur.estimators.ivlr.inversion import inverted_set
from ivdur.estimators.ivlr.model import RankModel
from ivdur.estimators.ivlr.paths import Paths
from ivdur.estimators.ivlr.problem import comparison
from ivdur.estimators.ivlr.result import IvlrResult
from ivdur.inference.bootstrap import Draws, Inference
from ivdur.inference.estimates import critical_value, estimate_rows, format_number
from ivdur.inference.sandwich import invert
from ivdur.rank.censoring_checks import censoring_warnings
from ivdur.rank.imputation import people_of
from ivdur.rank.long_periods import Layout, long_period_warnings
from ivdur.results.arms import (
    arm_facts,
    design_warnings,
    head_counts,
    instrument_fact,
    recensoring_facts,
    spell_facts,
)
from ivdur.toolkit.wording import listing

# A direction is weak if its standard error is this many times what an exponential U would give,
_WEAK_RATIO = 3.0
_WEAK_ERROR = 0.2  # and moves some term by this much on the log scale.
_SCALE = "an estimate is the log of a factor that speeds up time, and no log hazard ratio"
_TITLES = {None: "first stage", "one_step": "one-step efficient", "direct": "efficient, by minimisation"}


@dataclass(frozen=True)
class Report:
    fit: Fit
    n: int
    inference: Inference
    data_warnings: Sequence[str]

    def result(self, draws: Draws | None) -> IvlrResult:
        """`draws` hold the first stage's estimates, then the last stage's."""
        size = self._paths.model.size
        first = self._result(self.fit.first, _columns(draws, slice(size)), None)
        if self.fit.efficient is None:
            return first
        return self._result(self.fit.efficient, _columns(draws, slice(size, None)), first)

    @property
    def _paths(self) -> Paths:
        return self.fit.first.equations.paths

    def _result(self, stage: Stage, draws: Draws | None, first: IvlrResult | None) -> IvlrResult:
        model, solution, inference = self._paths.model, stage.solution, self.inference
        errors = np.sqrt(np.maximum(np.diag(solution.covariance), 0)) / model.units
        rows = list(estimate_rows(model.terms, solution.theta / model.units, errors, inference, draws))
        sets, about_sets = {}, []
        for at in range(model.effects if inference.interval == "inverted" else 0):
            accepted = inverted_set(stage.equations, solution, at, critical_value(inference.level))
            rows[at] = replace(rows[at], ci_low=accepted.pieces[0][0], ci_high=accepted.pieces[-1][1])
            sets[rows[at].term] = accepted
            about_sets += [f"{rows[at].term}: {text}" for text in accepted.warnings()]
        kind = None if first is None else self.fit.method.efficient
        return IvlrResult(
            method="ivlr",
            title=f"Instrumental variable linear rank estimator, {_TITLES[kind]}",
            n=self.n,
            estimates=tuple(rows),
            interval=inference.interval,
            level=inference.level,
            facts=(
                *self._sample_facts(solution.theta),
                *spell_facts(people_of(self._paths.people)),
                ("Scale", _SCALE),
                *_model_facts(model),
                ("S'Ω⁻¹S", f"{solution.statistic:.4f} at the estimate"),
                *(("Inverted set", f"{term}: {accepted.describe()}") for term, accepted in sets.items()),
            ),
            warnings=(
                *self.data_warnings,
                *design_warnings(comparison(self._paths.people), self.fit.strength, model.recensoring),
                *censoring_warnings(self._paths.people),
                *_model_warnings(self._paths, solution.theta),
                *self._root_warnings(first is not None),
                *self._weak_directions(stage),
                *_period_warnings(self.fit.first, errors),
                *about_sets,
                *(draws.warnings() if draws else ()),
            ),
            statistic=solution.statistic,
            instrument_f=self.fit.strength.f_statistic,
            _sets=tuple((term, accepted.pieces) for term, accepted in sets.items()),
            first_stage=first,
            _stage=stage,
            _draws=draws,
        )

    def _sample_facts(self, theta: Floats) -> list[tuple[str, str]]:
        periods, people, kept = self._paths.periods, self._paths.people, self._paths.durations(theta)[1]
        if not periods.varies(periods.instrument):
            return arm_facts(people, kept, self.fit.strength)
        instrument = instrument_fact(self.fit.strength)
        return [("Everybody", ", ".join(head_counts(people, np.full(len(people), True), kept))), instrument]

    def _root_warnings(self, efficient: bool) -> list[str]:
        fit, warnings = self.fit, []
        first, small = fit.first.solution, small_statistic(fit.first.equations)
        if len(fit.first.roots) > 1:
            warnings.append(
                f"The estimating function has several roots: {listing(map(format_number, fit.first.roots))}. "
                "The estimate is the lowest."
            )
        if first.statistic > small:
            if self._paths.people.grouped == "midpoint":
                advice = f"Tied spells make S jump, which {option('grouped', 'spread')} removes."
            else:
                advice = (
                    f"Try {option('solver', 'anneal')}, more {option('starts')} or fewer {option('knots')}."
                )
            warnings.append(
                f"S'Ω⁻¹S is {first.statistic:.2f} at the {'first-stage ' * efficient}estimate, which is not "
                f"small: the equations have no root there, only a minimum. {advice}"
            )
        if efficient and fit.efficient is not None:
            left, direct = fit.efficient.solution.statistic, fit.method.efficient == "direct"
            if left > (small if direct else max(1.0, small)):
                advice = (
                    "Prefer the first stage" if direct else f"Compare with {option('efficient', 'direct')}"
                )
                warnings.append(
                    f"S'Ω⁻¹S is {left:.2f} under the optimal weights, which is not small: the efficient estimate "
                    f"is not at a root. {advice}."
                )
        return warnings

    def _weak_directions(self, stage: Stage) -> list[str]:
        """Compares the covariance with the likelihood's, direction by direction."""
        model, axes = self._paths.model, self.fit.start.axes
        people = self._paths.people
        # Clusters and the scale of sampling weights change every standard error, and make no ridge.
        independent = np.trace(stage.solution.variance) / np.trace(_unclustered(stage))
        inverse = np.linalg.inv(axes)
        squares, vectors = np.linalg.eigh(inverse @ stage.solution.covariance @ inverse.T)
        errors = axes @ vectors * np.sqrt(np.maximum(squares, 0))
        ratios = np.sqrt(np.maximum(squares, 0) / (1.0 if people.cluster is None else independent))
        weak = (ratios > _WEAK_RATIO) & (np.abs(errors).max(axis=0) > _WEAK_ERROR)
        if not weak.any():
            return []
        cause = ""
        if model.pieces > 1:
            cause = (
                " Without covariates that vary over time, only the position of the knots tells the baseline's "
                f"slope from the scale of the coefficients; fewer {option('knots')} may help."
            )
        return [
            f"A direction is weakly identified: the equations hardly change along a ridge in "
            f"{listing(model.involved(np.linalg.norm(errors[:, weak], axis=1)))}, where the standard error is "
            f"{ratios.max():,.0f} times that of a proportional hazard fit. Wald intervals may mislead; compare "
            f"{option('interval', 'inverted')}.{cause}"
        ]


def _period_warnings(stage: Stage, errors: Floats) -> list[str]:
    equations, theta, paths = stage.equations, stage.solution.theta, stage.equations.paths
    if paths.people.grouped is None or not errors.all():
        return []
    inverse, shift, units = invert(stage.solution.jacobian), np.zeros(len(theta)), paths.model.units
    if paths.people.grouped == "midpoint":
        shift = inverse @ equations.smooth_score(theta)
        equations = replace(equations, paths=paths.spread())
    (start, end, bound), people = paths.transform(theta, spread=True)[:3], paths.people
    layout = Layout.of(start, end, bound, people, float(people.weights.mean()))
    changes = layout.weight_changes(start, end, people.event, people.weights)
    bias = inverse @ (changes @ equations.moments(theta).residuals)
    return long_period_warnings(paths.people, paths.model.terms, bias / units, shift / units, errors)


def _unclustered(stage: Stage) -> Floats:
    if stage.equations.paths.people.cluster is None:
        return stage.solution.variance
    residuals = stage.equations.moments(stage.solution.theta).residuals
    return (residuals.T * stage.equations.paths.as_points[0].people.weights) @ residuals


def _columns(draws: Draws | None, part: slice) -> Draws | None:
    return draws and replace(draws, terms=draws.terms[part], values=draws.values[:, part])


def _model_facts(model: RankModel) -> list[tuple[str, str]]:
    facts = []
    if model.pieces > 1:
        facts.append(("Baseline", f"relative to the piece {model.timing.baseline_labels()[-1]}"))
    facts += recensoring_facts(model.recensoring, model.covariate_names)
    return facts


def _model_warnings(paths: Paths, theta: Floats) -> list[str]:
    model, warnings = paths.model, []
    changes = len(paths.segments.start) > len(paths.people)
    if model.clock == "received" and changes and (paths.treated != paths.offered).any():
        warnings.append(
            f"With {option('interval_weights', 'received')} the weights depend on the treatment taken, so the "
            "estimates are biased if compliance is selective. Use them only to replicate."
        )
    if theta[: model.effects].min() < model.recensoring.floor < 0:
        warnings.append(
            f"An effect is below {option('recensor_at')}, so spells were recensored at its estimate."
        )
    return warnings
