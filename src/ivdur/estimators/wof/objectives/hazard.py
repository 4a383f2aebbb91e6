"""The weighted likelihood of the mixed proportional hazard model."""

from dataclasses import dataclass, field, replace

import numpy as np

from ivdur.arrays import Floats
from ivdur.data.covariates import covariate_terms
from ivdur.data.spells import Spells
from ivdur.errors import EstimationError, option
from ivdur.estimators.wof.compliers import ComplierWeights
from ivdur.estimators.wof.design import SHARE_TERM
from ivdur.estimators.wof.search import divergence_warnings, multistart_newton
from ivdur.estimators.wof.solution import ObjectiveFit, Starts
from ivdur.estimators.wof.specification import WeightedModel
from ivdur.hazard.baselines import Spline
from ivdur.hazard.fit import HazardFit
from ivdur.hazard.likelihood import Heterogeneity
from ivdur.hazard.mass_points import MassPoints
from ivdur.hazard.model import HazardModel
from ivdur.hazard.problem import LEAST_GAIN, Effects, HazardProblem
from ivdur.hazard.search import mixture_starts
from ivdur.hazard.selection import choose
from ivdur.hazard.specification import MAX_MASS_POINTS, Specification
from ivdur.hazard.timing import Timing
from ivdur.optimise.newton import Maximum, is_strict_maximum, maximise_within
from ivdur.results.arms import spell_facts
from ivdur.toolkit.wording import listing

# An integrated hazard that one spell in 20,000 reaches.
_OUTLYING_HAZARD = 10.0


def hazard(
    weights: ComplierWeights, asked: WeightedModel, specification: Specification, level: float
) -> ObjectiveFit:
    sample = weights.sample
    assert sample.spells is not None and asked.duration is not None
    specification.refuse_instant_exits(sample.spells, sample.columns, asked.duration)
    spells = replace(
        specification.for_likelihood(sample.spells.take(sample.position)),
        treatment=sample.treatment,
        instrument=sample.instrument,
        covariates=sample.covariates,
        covariate_names=tuple(covariate_terms(sample.covariate_names, [SHARE_TERM])),
        weights=weights.signed,
        periods=None,
    )
    spells = spells.entering_at(spells.entered)
    timing = Timing.parse(spells, knots=asked.knots, effect_knots=asked.effect_knots, window=asked.window)
    model = specification.model(spells, timing, {"treatment": spells.treatment}, sample.columns)
    problem = WeightedProblem(model, specification, weights=weights)
    choice = choose(problem, level)
    influence = choice.fit.influence()
    influence[:, choice.fit.on_boundary()] = np.nan
    return ObjectiveFit(
        title="mixed proportional hazard likelihood",
        terms=tuple(choice.fit.terms),
        values=choice.fit.values,
        objective_value=choice.fit.maximum.value,
        refit=lambda drawn: choice.redrawn(problem, drawn.signed)[1],
        influence=influence,
        hazard=(problem, choice),
        facts=(("Exits", f"{weights.case @ spells.event:,.0f}"), *spell_facts(spells)),
    )


@dataclass(frozen=True)
class WeightedProblem(HazardProblem):
    """With negative weights the likelihood can rise without bound, so a run that diverges is set aside."""

    weights: ComplierWeights = field(kw_only=True)

    @property
    def counts_people(self) -> bool:
        return super().counts_people and bool((self.weights.complying == 1).all())

    def noise(self, rows: Floats) -> Floats:
        return self.weights.covariance(rows)

    def coefficients(self, fit: HazardFit) -> Effects:
        count = fit.regressors
        influence = fit.influence(fit.model.reported(fit.jacobian())[:count])
        return Effects(fit.terms[:count], fit.values[:count], np.sqrt(np.diag(self.noise(influence))))

    def maximise(self, model: HazardModel, heterogeneity: Heterogeneity, start: Floats) -> Maximum:
        return maximise_within(model.objective(heterogeneity), start, model.exits)

    def plain(self, model: HazardModel) -> HazardFit:
        """Starts from the fit to those who did as assigned, whose likelihood is concave."""
        _require_net_exits(model.spells, model.timing)
        signed, neutral, none = model.spells.weights, model.neutral_start(), MassPoints(1)
        as_assigned = self.maximise(model.reweighted(np.maximum(signed, 0)), none, neutral)
        first = as_assigned.parameters if is_strict_maximum(as_assigned) else neutral
        starts = list(Starts(self.specification.starts, self.specification.seed).around(first, 0.3))
        if isinstance(model.baseline, Spline):
            # Moved at random, a spline's values would not rise.
            starts = [np.append(first[: model.baseline.size], at[model.baseline.size :]) for at in starts]
        try:
            best, warnings = multistart_newton(
                model.objective(none), starts, model.exits, model.parameter_names()
            )
        except EstimationError as error:
            with np.errstate(over="ignore"):
                expected = model.hazard.integrated(first) - model.until_entry.integrated(first)
            worst = int((signed * expected).argmin())
            if signed[worst] >= 0 or expected[worst] < _OUTLYING_HAZARD:
                raise
            raise EstimationError(
                f"{error} Look first at row {self.weights.sample.labels[worst]}: a non-complier whose spell "
                "lasts far longer than the covariates predict."
            ) from None
        return HazardFit(model, none, best, (best.value,), tuple(warnings))

    def with_mass_points(self, fit: HazardFit, points: int | None) -> HazardFit:
        model, asked, least = fit.model, self.specification, LEAST_GAIN * fit.model.weight_unit
        warnings, tried, diverged = list(fit.search_warnings), 0, 0
        for count in range(fit.points + 1, (points or MAX_MASS_POINTS) + 1):
            starts = mixture_starts(fit, asked.starts, asked.seed)
            runs = [self.maximise(model, MassPoints(count), start) for start in starts]
            finite = [run for run in runs if np.isfinite(run.value)]
            tried, diverged = tried + len(runs), diverged + len(runs) - len(finite)
            higher = [run for run in finite if run.value >= fit.maximum.value + least]
            if not higher:
                if points is not None:
                    warnings.append(
                        f"The mixture collapsed from {points} mass points to {count - 1}: no finite maximum "
                        f"with a further point is higher. The estimates are those with {count - 1}."
                    )
                break
            fit = HazardFit(
                model, MassPoints(count), max(higher, key=lambda r: r.value + least * r.converged)
            )
        return replace(fit, search_warnings=(*warnings, *divergence_warnings(diverged, tried)))

    def refit(self, fit: HazardFit, weights: Floats) -> HazardFit:
        model = fit.model.reweighted(weights)
        run = self.maximise(model, fit.heterogeneity, fit.maximum.parameters)
        if not (is_strict_maximum(run) if fit.points == 1 else run.converged):
            raise EstimationError("the weighted likelihood diverged or did not converge.")
        return HazardFit(model, fit.heterogeneity, run)


def _require_net_exits(spells: Spells, timing: Timing) -> None:
    """Name the commonest cause of divergence before any search: an interval whose weighted exits are not positive."""
    exits = spells.weights * spells.event
    pieces, effects = timing.baseline_labels(), timing.effect_labels()
    by_piece = np.bincount(timing.piece(spells.duration), exits, len(pieces))
    by_effect = np.bincount(timing.effect_interval(spells.duration), exits * spells.treatment, len(effects))
    for term, keyword, labels, net in (
        ("treatment", "effect_knots", effects, by_effect),
        ("log_baseline", "knots", pieces, by_piece),
    ):
        if empty := [repr(term + label) for label, total in zip(labels, net, strict=False) if total <= 1e-9]:
            remedy = f"List fewer {option(keyword)}" if len(labels) > 1 else f"Check {option('event')}"
            raise EstimationError(
                f"the weighted likelihood diverges in {listing(empty)}: once the non-compliers' exits are "
                f"subtracted, none are left to the compliers. {remedy}."
            )
