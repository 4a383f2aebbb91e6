"""The compliers' Cox model."""

from dataclasses import replace

import numpy as np

from ivdur.arrays import Floats
from ivdur.data.spells import Spells
from ivdur.errors import EstimationError, option
from ivdur.estimators.wof.compliers import ComplierWeights
from ivdur.estimators.wof.design import Design
from ivdur.estimators.wof.search import multistart_newton
from ivdur.estimators.wof.solution import ObjectiveFit
from ivdur.hazard.cox import PartialLikelihood
from ivdur.hazard.implied import CoxCurves
from ivdur.optimise.newton import Maximum, is_strict_maximum, maximise_within
from ivdur.results.arms import spell_facts

_CLEAR = 2.0  # standard deviations by which a weighted risk set must exceed zero
_HARMLESS = 0.25  # standard errors by which the unclear risk sets may move a coefficient
_HEAVY_TIES = 0.1  # the share of a risk set that leaves at one time, on average over the exits


def cox(weights: ComplierWeights) -> ObjectiveFit:
    sample, design = weights.sample, Design.of(weights.sample)
    assert sample.spells is not None
    spells, terms, to_units = (
        sample.spells.take(sample.position),
        design.terms[:-1],
        design.to_units[:-1, :-1],
    )
    regressors = design.matrix[:, :-1]
    whole = PartialLikelihood.of(replace(spells, weights=weights.signed), regressors)
    best, likelihood = _maximum(whole, weights, terms)
    influence = likelihood.scores(best.parameters) @ np.linalg.solve(-best.hessian, to_units.T)

    def refit(drawn: ComplierWeights) -> Floats:
        again = PartialLikelihood.of(replace(spells, weights=drawn.signed), regressors)
        return to_units @ _maximum(again, drawn, terms)[0].parameters

    covariance = np.linalg.solve(to_units, np.linalg.solve(to_units, weights.covariance(influence)).T)
    return ObjectiveFit(
        title="Cox's partial likelihood",
        terms=terms,
        values=to_units @ best.parameters,
        objective_value=best.value,
        refit=refit,
        influence=influence,
        cox=CoxCurves(replace(spells, weights=weights.signed), likelihood, best.parameters, covariance),
        facts=(("Exits", f"{weights.case @ likelihood.event:,.0f}"), *spell_facts(spells)),
        warnings=(*_cut_warnings(whole, likelihood, weights), *_tie_warnings(spells, regressors)),
    )


def _maximum(
    whole: PartialLikelihood, weights: ComplierWeights, terms: tuple[str, ...]
) -> tuple[Maximum, PartialLikelihood]:
    """The fit to every time whose weighted risk set is positive, unless those that are barely so move it.

    A risk set near zero is a divisor near zero. So the search begins without the times whose set is unclear.
    """
    scale = float(weights.case @ whole.event)
    as_assigned = replace(whole, weights=np.where(weights.complying > 0, weights.case, 1e-9 * weights.case))
    start = maximise_within(as_assigned, np.zeros(len(terms)), scale)
    first = start.parameters if start.converged else np.zeros(len(terms))
    risk, negative = np.exp(whole.regressors @ first), weights.complying < 0
    # With clusters a weight may be a sampling weight, and otherwise it counts people.
    squares = weights.signed * (weights.complying if weights.sample.cluster is None else weights.signed)
    noise = np.sqrt(np.maximum(whole.at_risk(negative * squares * risk**2), 0))
    unclear = whole.at_risk(weights.signed * risk) <= _CLEAR * noise
    likelihood = whole.without(unclear)
    if not likelihood.event.any():
        raise EstimationError(
            "once the non-compliers are subtracted, no risk set is clearly positive. The instrument is too weak "
            "for a Cox model. Use curves, whose intervals allow for that."
        )
    careful = multistart_newton(likelihood, [first], scale, terms)[0]
    if not unclear.any():
        return careful, likelihood
    risk = np.exp(whole.regressors @ careful.parameters)
    positive = whole.without(
        whole.at_risk(weights.signed * risk) <= 1e-9 * whole.at_risk(weights.case * risk)
    )
    plain = maximise_within(positive, careful.parameters, scale)
    person = 1.0 if weights.sample.cluster is None else weights.case.mean()
    errors = np.sqrt(person * np.diag(np.linalg.inv(-careful.hessian)))
    harmless = (
        is_strict_maximum(plain)
        and (np.abs(plain.parameters - careful.parameters) < _HARMLESS * errors).all()
    )
    return (plain, positive) if harmless else (careful, likelihood)


def _cut_warnings(whole: PartialLikelihood, used: PartialLikelihood, weights: ComplierWeights) -> list[str]:
    if len(used.times) == len(whole.times):
        return []
    left_out, lost = np.setdiff1d(whole.times, used.times), weights.case @ (whole.event - used.event)
    return [
        f"At {len(left_out):,} of the {len(whole.times):,} times of exits, first at {left_out[0]:.6g}, the negative "
        "weights of non-compliers leave a risk set that is empty, or too near it. The exits at those times are left "
        f"out: {lost / (weights.case @ whole.event):.2%} of all."
    ]


def _tie_warnings(spells: Spells, regressors: Floats) -> list[str]:
    plain = PartialLikelihood.of(spells, regressors)
    leaving = plain.baseline_steps(np.zeros(regressors.shape[1]))
    share = np.average(leaving[plain.last - 1], weights=spells.weights * plain.event)
    if share < _HEAVY_TIES:
        return []
    return [
        f"At the time of a typical exit, {share:.0%} of those at risk leave together. Breslow's rule for such ties "
        f"shrinks the coefficients. Use {option('objective', 'mph')} with {option('grouped', 'spread')} and "
        f"{option('knots', 'each')}, which is exact."
    ]
