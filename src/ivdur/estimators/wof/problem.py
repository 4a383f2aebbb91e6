"""From the name of an objective to its fit."""

from ivdur import options
from ivdur.estimators.wof.compliers import ComplierWeights
from ivdur.estimators.wof.objectives.cox import cox
from ivdur.estimators.wof.objectives.custom import custom
from ivdur.estimators.wof.objectives.gmm import MomentConditions, gmm
from ivdur.estimators.wof.objectives.hazard import hazard
from ivdur.estimators.wof.objectives.max_score import max_score
from ivdur.estimators.wof.objectives.quantile import quantile_regression
from ivdur.estimators.wof.objectives.rank_correlation import rank_correlation
from ivdur.estimators.wof.objectives.regression import binary_response, least_squares
from ivdur.estimators.wof.solution import ObjectiveFit, Starts
from ivdur.estimators.wof.specification import WeightedModel
from ivdur.hazard.specification import Specification
from ivdur.toolkit.choices import MeanKind


def fit_objective(
    model: WeightedModel, weights: ComplierWeights, specification: Specification, level: float
) -> ObjectiveFit:
    objective, sample, starts = (
        model.objective,
        weights.sample,
        Starts(specification.starts, specification.seed),
    )
    if callable(objective):
        return custom(
            weights,
            objective,
            model.initial,
            pairs=bool(model.pairs),
            smoothness=model.smoothness,
            starts=starts,
        )
    if objective == "mph":
        return hazard(weights, model, specification, level)
    if objective == "cox":
        return cox(weights)
    if objective == "least_squares":
        return least_squares(weights)
    if objective in ("probit", "logit"):
        return binary_response(weights, objective, starts)
    if objective == "quantile":
        return quantile_regression(weights, float(model.quantile), starts)
    if objective == "max_score":
        return max_score(weights, model.normalise, starts)
    if objective == "rank_correlation":
        return rank_correlation(weights, model.normalise, starts)
    if callable(model.moments):
        return gmm(weights, MomentConditions.supplied(sample, model.moments, model.initial), starts)
    mean = options.choice("moments", model.moments, MeanKind)
    return gmm(weights, MomentConditions.of_mean(sample, mean, model.outcome_columns()[0]), starts)
