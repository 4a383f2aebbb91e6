"""`ivdur.ivlr`: Bijwaard's instrumental variable linear rank estimator."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ivdur import options
from ivdur.data.arms import require_two_arms
from ivdur.data.periods import read_periods
from ivdur.errors import option
from ivdur.estimators.calling import logs_warnings
from ivdur.estimators.ivlr.design import build_paths, comparison, require_fixed_treatment
from ivdur.estimators.ivlr.fit import Fit, Method
from ivdur.estimators.ivlr.report import Report
from ivdur.estimators.ivlr.result import IvlrResult
from ivdur.hazard.timing import Timing
from ivdur.inference.bootstrap import Inference, bootstrap_within_arms
from ivdur.inference.strength import Strength
from ivdur.rank.root import INTERVALS


@logs_warnings
def ivlr(
    data: pd.DataFrame,
    *,
    duration: str,
    treatment: str,
    instrument: str,
    event: str | None = None,
    covariates: str | Sequence[str] | None = None,
    censor_time: float | str | None = None,
    id: str | None = None,
    start: str | None = None,
    complete_paths: bool = False,
    covariate_range: Mapping[str, Sequence[float]] | None = None,
    window: float | None = None,
    effect_knots: Sequence[float] | None = None,
    knots: Sequence[float] | str | None = None,
    grouped: str | None = None,
    recensor: str = "all",
    recensor_at: float | None = None,
    recensor_bound: str = "pointwise",
    interval_weights: str = "instrument",
    efficient: str | None = None,
    series_order: int = 3,
    variance: str = "sandwich",
    solver: str = "powell",
    starts: int = 3,
    weights: str | None = None,
    strata: str | None = None,
    cluster: str | None = None,
    interval: str = "wald",
    level: float = 0.95,
    bootstrap: int | range | None = None,
    seed: int = 0,
    cores: int | None = None,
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
        drop_missing: Drop people with missing values, and report it, in place of refusing them.
    """
    inference = Inference.parse(
        interval=interval, allowed=INTERVALS, level=level, bootstrap=bootstrap, seed=seed, cores=cores
    )
    method = Method.parse(efficient, series_order, variance, solver, starts, inference.seed)
    periods, columns = read_periods(
        data,
        id=id,
        start=start,
        duration=duration,
        treatment=treatment,
        instrument=instrument,
        event=event,
        censor_time=censor_time,
        covariates=covariates,
        weights=weights,
        strata=strata,
        cluster=cluster,
        grouped=grouped,
        complete_paths=complete_paths,
        drop_missing=drop_missing,
        breaks={"knots": knots, "effect_knots": effect_knots, "window": window},
    )
    columns.warnings += options.level_warnings(level)
    case_weights = periods.people.weights
    if cluster is not None:
        # The weights then count nobody, and their scale must not set the width of the solver's steps.
        case_weights = case_weights / case_weights[case_weights > 0].mean()
    periods = periods.reweighted(case_weights).in_standard_order()
    compared = comparison(periods)
    require_two_arms(compared, columns, instrument, treatment)
    paths = build_paths(
        periods,
        columns,
        Timing.parse(periods.people, knots=knots, effect_knots=effect_knots, window=window),
        interval_weights=interval_weights,
        recensor=recensor,
        recensor_at=recensor_at,
        recensor_bound=recensor_bound,
        covariate_range=covariate_range,
    )
    if method.needs_series:
        asked = option("efficient", efficient) if efficient else option("variance", variance)
        require_fixed_treatment(paths, asked)
    strength = Strength.of(compared, compared.treatment)
    fit = Fit.of(paths, strength.difference, method)
    units = np.tile(paths.model.units, 2)
    draws = bootstrap_within_arms(
        periods.people, lambda drawn: fit.refit(drawn) / units, 2 * paths.model.terms, inference
    )
    return Report(fit, len(columns), strength, recensor, inference, columns.warnings).result(draws)
