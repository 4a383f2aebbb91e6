"""`ivdur.ivlr`: Bijwaard's instrumental variable linear rank estimator."""

from collections.abc import Mapping, Sequence
from typing import Literal

import pandas as pd

from ivdur.data.reading import read_spells
from ivdur.estimators.calling import public_estimator
from ivdur.estimators.ivlr.fit import Fit, Method
from ivdur.estimators.ivlr.problem import build_paths, counted_people
from ivdur.estimators.ivlr.report import Report
from ivdur.estimators.ivlr.result import IvlrResult
from ivdur.hazard.timing import Timing
from ivdur.inference.bootstrap import Inference
from ivdur.rank.recensoring import parse_censoring
from ivdur.toolkit.choices import (
    Censoring,
    Efficient,
    Grouped,
    IntervalWeights,
    RankInterval,
    RankVariance,
    Recensor,
    RecensorBound,
    Solver,
    Unit,
    Where,
)


@public_estimator
def ivlr(
    data: pd.DataFrame,
    *,
    duration: str,
    treatment: str,
    instrument: str,
    event: str | None = None,
    covariates: str | Sequence[str] | None = None,
    censor_time: float | str | None = None,
    censoring: Censoring | None = None,
    switch_time: str | None = None,
    id: str | None = None,
    start: str | None = None,
    complete_paths: bool = False,
    covariate_range: Mapping[str, Sequence[float]] | None = None,
    window: float | None = None,
    effect_knots: Sequence[float] | None = None,
    knots: Sequence[float] | Literal["each"] | None = None,
    grouped: Grouped | None = None,
    recensor: Recensor = "all",
    recensor_at: float | None = None,
    recensor_bound: RecensorBound = "pointwise",
    interval_weights: IntervalWeights = "instrument",
    efficient: Efficient | None = None,
    series_order: int = 3,
    variance: RankVariance = "sandwich",
    solver: Solver = "powell",
    starts: int = 3,
    weights: str | None = None,
    strata: str | None = None,
    cluster: str | None = None,
    interval: RankInterval = "wald",
    level: float = 0.95,
    bootstrap: int | range | None = None,
    seed: int = 0,
    cores: int | None = None,
    where: Where | None = None,
    origin: str | None = None,
    unit: Unit = "days",
    drop_missing: bool = False,
) -> IvlrResult:
    """Find the (γ, β, α) at which U = ∫ exp(α(s) + β'X(s) + γ(s) D(s)) ds is unrelated to X and the instrument.

    People may take or refuse the treatment D in both arms, and the distribution of U is left free. A positive
    coefficient shortens spells. It is the log of a factor on time, and no log hazard ratio. The method
    is in docs/methods/ivlr.md.

    Args:
        data: One row per person or, with `id` and `start`, per person and period.
        duration: Column of observed durations, or of the ends of the periods.
        treatment: Who is treated: a binary column or `COLUMN=VALUE`.
        instrument: Who is offered the treatment, at random: a binary column or `COLUMN=VALUE`.
        event: Column that is 1 for the row that ends in an exit, or `COLUMN=VALUE`.
        covariates: Columns, or the right-hand side of a formula.
        censor_time: A number at which all spells are censored, or a column of potential censoring times.
        censoring: "independent" if the censoring times of those who exit are unknown. They are then imputed,
            as independent of the spell, take-up and covariates within arms and strata.
        switch_time: Column of the durations at which the treatment starts or stops; empty if it never does.
        id: Column that names the person, where each has a row per period.
        start: Column of the starts of the periods, which must follow each other from 0.
        complete_paths: The periods go on past the exit, up to the censoring time.
        covariate_range: {covariate: (least, greatest)}: the values that a time-varying covariate could take
            after an exit, for recensoring. By default its range in the data.
        window: The treatment acts up to this duration only.
        effect_knots: Durations at which the effect changes.
        knots: Inner break points of the baseline, or "each" for one piece per period.
        grouped: "midpoint" or "spread" if durations count completed periods.
        recensor: "all", "switching" (the arms in which someone switches) or "none".
        recensor_at: A fixed lower bound on the effects at which to recensor, in place of the effects tested.
        recensor_bound: Recensor for the slower treatment at each moment ("pointwise") or, where it is
            settled at the start, over the "whole_spell". They differ if the effects have both signs.
        interval_weights: What places the intervals' limits on the transformed scale: the "instrument" or, as
            in the paper, the treatment "received", which is invalid if compliance is selective.
        efficient: "one_step" for equation (48), or "direct" for a root under the optimal weights.
        series_order: Order of the Laguerre series for the density of U.
        variance: The slopes in the variance: "sandwich" (secants) or "series" (from the fitted densities).
        solver: How the search finishes: "powell" or "anneal".
        starts: Starting values to try, up to 6, until one leads to a root.
        weights: Column of case weights.
        strata: Column of strata, within which people are compared.
        cluster: Column of clusters, for the variance and the bootstrap.
        interval: "wald", "bootstrap" or, for the effects, "inverted".
        level: Confidence level.
        bootstrap: Number of draws, or a range of draw numbers. Each refits every stage.
        seed: Seed of the annealing and the bootstrap.
        cores: Cores for the bootstrap; all by default. Results do not depend on it.
        where: The rows to keep, by the values of their columns.
        origin: Column of the dates at which spells begin, if times are dates.
        unit: "days", "weeks", "months" or "years", for dates and time spans.
        drop_missing: Drop people with missing values, and report it, in place of refusing them.

    Returns:
        The effects, the covariates' coefficients and the baseline, with `covariance()` and `score_test()`.

    Examples:
        >>> import ivdur
        >>> data = ivdur.simulate(n=4000, effect=0.4)  # synthetic
        >>> fit = ivdur.ivlr(
        ...     data, duration="weeks", treatment="treated", instrument="offered", censor_time=52, covariates="age"
        ... )
        >>> fit.tidy().round(2).head(1)
                term  estimate  std_error  ci_low  ci_high
        0  treatment      0.45       0.05    0.35     0.55
    """
    inference = Inference.parse(interval, level, bootstrap, seed, cores, allowed=RankInterval)
    method = Method.parse(efficient, series_order, variance, solver, starts, inference.seed)
    imputes = parse_censoring(censoring, event, recensor)

    spells, columns = read_spells(
        data,
        duration=duration,
        event=event,
        censor_time=censor_time,
        switch_time=switch_time,
        treatment=treatment,
        instrument=instrument,
        covariates=covariates,
        id=id,
        start=start,
        complete_paths=complete_paths,
        weights=weights,
        strata=strata,
        cluster=cluster,
        grouped=grouped,
        drop_missing=drop_missing,
        breaks={"knots": knots, "effect_knots": effect_knots, "window": window},
    )
    spells = counted_people(spells, columns, instrument, treatment)
    paths = build_paths(
        spells,
        columns,
        Timing.parse(spells, knots=knots, effect_knots=effect_knots, window=window),
        interval_weights=interval_weights,
        recensor=recensor,
        recensor_at=recensor_at,
        recensor_bound=recensor_bound,
        imputes=imputes,
        covariate_range=covariate_range,
    )

    fit = Fit.of(paths, method)
    draws = fit.bootstrap(inference)

    return Report(fit, columns.rows_read, inference, [*columns.warnings, *inference.warnings]).result(draws)
