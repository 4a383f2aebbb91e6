"""`ivdur.wof`: Woutersen's weighted objective function estimator."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal

import pandas as pd

from ivdur.data.covariates import Covariates
from ivdur.estimators.calling import public_estimator
from ivdur.estimators.wof.compliers import ComplierWeights
from ivdur.estimators.wof.problem import fit_objective
from ivdur.estimators.wof.propensity import propensity_model
from ivdur.estimators.wof.resampling import resample
from ivdur.estimators.wof.result import WofResult, wof_result
from ivdur.estimators.wof.sample import read_sample
from ivdur.estimators.wof.specification import (
    WeightedModel,
    parse_conditioning,
    parse_inference,
)
from ivdur.hazard.specification import Specification
from ivdur.toolkit.choices import (
    BaselineKind,
    Grouped,
    HeterogeneityKind,
    MeanKind,
    ObjectiveName,
    PropensityKind,
    Smoothness,
    Unit,
    WaldOrBootstrap,
    Where,
)


@public_estimator
def wof(
    data: pd.DataFrame,
    *,
    treatment: str,
    instrument: str,
    objective: ObjectiveName | Callable[..., object] = "mph",
    duration: str | None = None,
    event: str | None = None,
    outcome: str | Sequence[str] | None = None,
    covariates: str | Sequence[str] | None = None,
    propensity: PropensityKind = "constant",
    propensity_covariates: str | Sequence[str] | None = None,
    strata: str | None = None,
    censor_time: float | str | None = None,
    entry: str | None = None,
    window: float | None = None,
    effect_knots: Sequence[float] | None = None,
    baseline: BaselineKind = "step",
    knots: Sequence[float] | Literal["each"] | None = None,
    heterogeneity: HeterogeneityKind = "mass_points",
    mass_points: int | Literal["auto"] = 1,
    grouped: Grouped | None = None,
    quantile: float = 0.5,
    normalise: str | None = None,
    moments: MeanKind | Callable[..., object] = "linear",
    initial: Mapping[str, float] | None = None,
    pairs: bool = False,
    smoothness: Smoothness = "smooth",
    starts: int = 4,
    weights: str | None = None,
    cluster: str | None = None,
    check: bool = True,
    interval: WaldOrBootstrap | None = None,
    level: float = 0.95,
    bootstrap: int | range | None = None,
    draw_size: int | None = None,
    seed: int = 0,
    cores: int | None = None,
    where: Where | None = None,
    origin: str | None = None,
    unit: Unit = "days",
    drop_missing: bool = False,
) -> WofResult:
    """Fit a model to the compliers, by weighting the objective that would serve if everybody complied.

    People who do as assigned get weight 1, and the others a negative weight that cancels their like in the
    other arm. The model must hold among compliers. The method is in docs/methods/wof.md.

    Args:
        data: One row per person.
        treatment: Who took the treatment: a binary column or `COLUMN=VALUE`.
        instrument: Who was offered it: a binary column or `COLUMN=VALUE`. Controls may be treated too.
        objective: "mph", "cox", "least_squares", "probit", "logit", "quantile", "max_score", "gmm" or
            "rank_correlation". Or your own `q(theta, rows)`, which returns one number per row and is
            maximised; `rows` has the arrays `outcome`, `event`, `treatment` and `covariates`.
        duration: Column of observed durations, for "mph", "cox", "rank_correlation" or your own function.
        event: Column that is 1 for an exit and 0 for a censored spell, or `COLUMN=VALUE`.
        outcome: Column of the outcome, in place of `duration`. Your own function may have a list.
        covariates: Columns, or the right-hand side of a formula.
        propensity: How the offer's probability is estimated: "constant", by "cells" or from a "logit".
        propensity_covariates: What the cells or the logit are built on; by default `covariates`.
        strata: Column of randomisation strata. Each gets its own probability of the offer, and an indicator
            among the covariates.
        censor_time: A number at which all spells are censored, or a column of potential censoring times.
        entry: Column of the elapsed durations at which people are first observed. They are untreated until then.
        window: The treatment acts up to this duration only.
        effect_knots: Durations at which the effect changes.
        baseline: "auto" chooses the baseline and the heterogeneity from the data, and widens the interval
            for that choice. Otherwise "step", "weibull" or "spline".
        knots: Inner break points of a step baseline, or "each" for one piece per period. For a spline, its
            inner knots.
        heterogeneity: The distribution of V among compliers: "mass_points", "gamma" or "inverse_gaussian".
        mass_points: Points of the distribution of V among compliers, or "auto".
        grouped: If durations count completed periods: "spread" for their exact likelihood, or "midpoint" to
            put an exit at w + ½.
        quantile: The quantile that "quantile" fits.
        normalise: For "max_score" and "rank_correlation", the covariate whose coefficient is fixed at ±1;
            by default the one with most values.
        moments: For "gmm": a "linear" or "exponential" mean, or your own `g(theta, rows)`, which returns a
            column for each moment.
        initial: For your own function, the parameters' names and starting values, in the order of `theta`.
        pairs: Your objective is `q(theta, first, second)`, summed over all pairs. The arrays of `first` and
            `second` broadcast to a block of pairs.
        smoothness: Your objective is "smooth", "kinked" or a "step" function of `theta`. This decides the
            search and the interval.
        starts: Starting values tried, and again for each added mass point.
        weights: Column of case weights.
        cluster: Column of clusters, for the variance and the bootstrap.
        check: Test whether the arms are censored alike and, for "mph", the specification, and warn if not.
        interval: "wald", the default for a smooth objective, or "bootstrap", the only one for the others.
        level: Confidence level.
        bootstrap: Number of draws, or a range of draw numbers. 0 gives an objective that is not smooth no
            interval.
        draw_size: People or clusters per draw where the rate is the cube root; by default n^(3/4).
        seed: Seed of the random starts and the bootstrap.
        cores: Cores for the bootstrap; all by default. Results do not depend on it.
        where: The rows to keep, by the values of their columns.
        origin: Column of the dates at which spells begin, if times are dates.
        unit: "days", "weeks", "months" or "years", for dates and time spans.
        drop_missing: Drop rows with missing values, and report it, in place of refusing them.

    Returns:
        The objective's terms among compliers, and then `complier_share`. Its `compliers()` describes them.

    Examples:
        >>> import ivdur
        >>> data = ivdur.simulate(n=4000, effect=0.4)  # synthetic
        >>> fit = ivdur.wof(
        ...     data, duration="weeks", treatment="treated", instrument="offered", censor_time=52,
        ...     covariates=["age", "female"], heterogeneity="gamma",
        ... )
        >>> fit.tidy().round(2).head(1)
                term  estimate  std_error  ci_low  ci_high
        0  treatment      0.47       0.05    0.36     0.57
    """
    model = WeightedModel(
        objective=objective,
        duration=duration,
        event=event,
        outcome=outcome,
        censor_time=censor_time,
        entry=entry,
        grouped=grouped,
        window=window,
        effect_knots=effect_knots,
        baseline=baseline,
        knots=knots,
        heterogeneity=heterogeneity,
        mass_points=mass_points,
        quantile=quantile,
        normalise=normalise,
        moments=moments,
        initial=initial,
        pairs=pairs,
        smoothness=smoothness,
        draw_size=draw_size,
    )
    outcomes = model.outcome_columns()
    inference = parse_inference(model.smooth, interval, level, bootstrap, seed, cores)
    specification = Specification.parse(baseline, heterogeneity, knots, mass_points, starts, seed, check)

    design = Covariates.parse(data, covariates)
    conditioning = parse_conditioning(data, propensity, propensity_covariates, design, strata)
    sample = read_sample(
        data,
        model,
        treatment=treatment,
        instrument=instrument,
        outcomes=outcomes,
        covariates=design,
        conditioning=conditioning,
        strata=strata,
        weights=weights,
        cluster=cluster,
        drop_missing=drop_missing,
    )
    weighted = ComplierWeights.of(sample, propensity_model(sample, propensity, instrument), sample.weights)

    fit = fit_objective(model, weighted, specification, inference.level)
    draws, resampling = resample(fit, weighted, inference, draw_size)

    return wof_result(fit, weighted, inference, draws, resampling, check=check)
