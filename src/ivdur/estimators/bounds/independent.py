"""The comparison: the Weibull-gamma model by maximum likelihood, as if censoring were independent."""

from dataclasses import dataclass

import numpy as np

from ivdur.data.covariates import covariate_terms
from ivdur.data.spells import Spells
from ivdur.errors import EstimationError, option
from ivdur.hazard.likelihood import Likelihood
from ivdur.hazard.mass_points import MassPoints
from ivdur.hazard.power_variance import PowerVariance, score_at_zero
from ivdur.hazard.weibull import WeibullHazard
from ivdur.inference.bootstrap import Inference
from ivdur.inference.estimates import estimate_rows
from ivdur.inference.sandwich import sum_of_squares
from ivdur.optimise.newton import maximise
from ivdur.results.base import Result


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class WeibullGammaResult(Result):
    log_likelihood: float


def fit_independent(spells: Spells, *, intercept: bool, level: float, rows: int) -> WeibullGammaResult:
    if (spells.duration[spells.event] == 0).any():
        raise EstimationError(
            f"a Weibull model has no exits at duration zero. Use {option('grouped', 'midpoint')} if "
            "durations count completed periods."
        )
    spells = spells.take(spells.duration > 0)
    weights, event = spells.weights, spells.event.astype(float)
    exits = float(weights @ event)
    centre, spread = spells.covariates.mean(axis=0) * intercept, spells.covariates.std(axis=0)
    unit = (weights @ spells.duration) / exits if intercept else 1.0
    design = np.column_stack([(spells.covariates - centre) / spread] + [np.ones(len(spells))] * intercept)
    hazard = WeibullHazard(spells.duration / unit, weights * event, design)

    likelihood = Likelihood(hazard, MassPoints(1), event, weights)
    best = maximise(likelihood, np.zeros(hazard.size), exits)
    mixed = best.converged and score_at_zero(hazard.integrated(best.parameters), event, weights) > 0
    if mixed:
        likelihood = Likelihood(hazard, PowerVariance("gamma"), event, weights)
        best = maximise(likelihood, np.append(best.parameters, -1.0), exits)
    if not best.converged or np.abs(best.step[: hazard.size]).max() > 0.01:
        raise EstimationError("its likelihood has no finite maximum, as when a group has no exits.")

    # The terms are β, then the intercept, the shape and the variance, in the data's units.
    k, shape = len(spread), np.exp(best.parameters[0])
    variance = np.exp(best.parameters[-1]) if mixed else 0.0
    jacobian = np.zeros((hazard.size + 1, len(best.parameters)))
    jacobian[:k, 1 : k + 1] = np.diag(1 / spread)
    jacobian[-2, 0], jacobian[-1, -1] = shape, variance
    beta = best.parameters[1 : k + 1] / spread
    others = {"shape": shape, "variance": variance}
    if intercept:
        jacobian[k, : k + 2] = [-shape * np.log(unit), *-centre / spread, 1]
        others = {"intercept": best.parameters[k + 1] - beta @ centre - shape * np.log(unit), **others}
    to_terms = jacobian @ np.linalg.pinv(-best.hessian, hermitian=True)
    covariance = to_terms @ jacobian.T
    if spells.cluster is not None:
        covariance = sum_of_squares(likelihood.scores(best.parameters) @ to_terms.T, weights, spells.cluster)
    errors = np.sqrt(np.maximum(np.diag(covariance), 0))
    errors[-1] = errors[-1] if mixed else np.nan

    terms = [*covariate_terms(spells.covariate_names, others), *others]
    log_likelihood = best.value - exits * np.log(unit)
    inference = Inference("wald", level, range(0), seed=0, cores=1)
    return WeibullGammaResult(
        method="weibull_gamma",
        title="Weibull-gamma model under independent censoring, by maximum likelihood",
        n=rows,
        estimates=estimate_rows(terms, np.array([*beta, *others.values()]), errors, inference),
        interval="wald",
        level=level,
        facts=(("Exits", f"{exits:,.0f}"), ("Log-likelihood", f"{log_likelihood:.2f}")),
        warnings=() if mixed else ("The variance is estimated at zero, where it has no standard error.",),
        log_likelihood=float(log_likelihood),
    )
