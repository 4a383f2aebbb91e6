"""`ivdur.mph`: maximum likelihood for the mixed proportional hazard model."""

from collections.abc import Sequence
from typing import Literal

import pandas as pd

from ivdur.data.reading import read_spells
from ivdur.estimators.calling import public_estimator
from ivdur.estimators.mph.problem import (
    bootstrap_within_treatments,
    build_problem,
    counted_in_strata,
    parse_treatments,
    parse_variance,
)
from ivdur.hazard.selection import choose
from ivdur.hazard.specification import Specification
from ivdur.hazard.timing import Timing
from ivdur.inference.bootstrap import Inference
from ivdur.results.hazard import MphResult, hazard_result
from ivdur.toolkit.choices import (
    BaselineKind,
    Grouped,
    HazardVariance,
    HeterogeneityKind,
    Unit,
    WaldOrBootstrap,
    Where,
)


@public_estimator
def mph(
    data: pd.DataFrame,
    *,
    duration: str,
    event: str | None = None,
    treatment: str | Sequence[str] | None = None,
    covariates: str | Sequence[str] | None = None,
    censor_time: float | str | None = None,
    entry: str | None = None,
    switch_time: str | None = None,
    id: str | None = None,
    start: str | None = None,
    complete_paths: bool = False,
    window: float | None = None,
    effect_knots: Sequence[float] | None = None,
    baseline: BaselineKind = "step",
    knots: Sequence[float] | Literal["each"] | None = None,
    heterogeneity: HeterogeneityKind = "mass_points",
    mass_points: int | Literal["auto"] = 1,
    starts: int = 4,
    grouped: Grouped | None = None,
    weights: str | None = None,
    strata: str | None = None,
    cluster: str | None = None,
    variance: HazardVariance | None = None,
    check: bool = True,
    interval: WaldOrBootstrap = "wald",
    level: float = 0.95,
    bootstrap: int | range | None = None,
    seed: int = 0,
    cores: int | None = None,
    where: Where | None = None,
    origin: str | None = None,
    unit: Unit = "days",
    drop_missing: bool = False,
) -> MphResult:
    """Fit the hazard λ(t) exp(β'x + γ D(t)) V by maximum likelihood.

    This takes the treatment as given, so it is biased if people select into it on V. Pass the instrument
    as `treatment` for the intention-to-treat effect. The model is in docs/methods/mph.md.

    Args:
        data: One row per spell or, with `id` and `start`, per spell and period.
        duration: Column of observed durations.
        event: Column that is 1 for an exit and 0 for a censored spell, or `COLUMN=VALUE`.
        treatment: A binary column or `COLUMN=VALUE`, or a list of them for one effect each.
        covariates: Columns, or the right-hand side of a formula.
        censor_time: A number at which all spells are censored, or a column of potential censoring times.
        entry: Column of the elapsed durations at which people are first observed. They are untreated until then.
        switch_time: Column of the durations at which the treatment starts or stops; empty if it never does.
        id: Column that names the person, where each has a row per period.
        start: Column of the starts of the periods, which end at `duration` and must follow each other.
        complete_paths: The periods go on past the exit, up to the censoring time.
        window: The treatment acts up to this duration only.
        effect_knots: Durations at which the effect changes.
        baseline: "auto" chooses the baseline and the heterogeneity from the data, and widens the interval
            for that choice. Otherwise "step", "weibull" or "spline".
        knots: Inner break points of a step baseline, or "each" for one piece per period. For a spline, its
            inner knots.
        heterogeneity: The distribution of V: "mass_points", "gamma" or "inverse_gaussian".
        mass_points: Points of the distribution of V, or "auto" to add them while the likelihood rises.
        starts: Starting values tried for each added mass point.
        grouped: If durations count completed periods: "spread" for their exact likelihood, or "midpoint" to
            put an exit at w + ½.
        weights: Column of case weights.
        strata: Column of strata, each of which gets a baseline hazard of its own.
        cluster: Column of clusters, for the sandwich variance and the bootstrap.
        variance: "hessian" (the default), "outer_product" or "sandwich" (the default with `cluster`).
        check: Test the specification, and warn if it fails.
        interval: "wald" or "bootstrap".
        level: Confidence level.
        bootstrap: Number of draws, or a range of draw numbers.
        seed: Seed of the random starts and the bootstrap.
        cores: Cores for the bootstrap; all by default. Results do not depend on it.
        where: The rows to keep, by the values of their columns.
        origin: Column of the dates at which spells begin, if times are dates.
        unit: "days", "weeks", "months" or "years", for dates and time spans.
        drop_missing: Drop rows with missing values, and report it, in place of refusing them.

    Returns:
        The effects on the log hazard, then the covariates, the baseline and the heterogeneity. Its `checks()`
        and `sensitivity()` say how far the model can be trusted.

    Examples:
        >>> import ivdur
        >>> data = ivdur.simulate(n=4000, effect=0.4)  # synthetic
        >>> fit = ivdur.mph(
        ...     data, duration="weeks", censor_time=52, treatment="offered", covariates="age", mass_points=2
        ... )
        >>> fit.tidy().round(2).head(1)
                term  estimate  std_error  ci_low  ci_high
        0  treatment      0.34       0.04    0.26     0.41
    """
    inference = Inference.parse(interval, level, bootstrap, seed, cores, allowed=WaldOrBootstrap)
    specification = Specification.parse(baseline, heterogeneity, knots, mass_points, starts, seed, check)
    covariance = parse_variance(variance, cluster)
    treatments = parse_treatments(treatment, timed=window is not None or effect_knots is not None)

    spells, columns = read_spells(
        data,
        duration=duration,
        event=event,
        censor_time=censor_time,
        strata=strata,
        entry=entry,
        switch_time=switch_time,
        id=id,
        start=start,
        complete_paths=complete_paths,
        treatment=treatments[0] if treatments else None,
        further_treatments=treatments[1:],
        covariates=covariates,
        weights=weights,
        cluster=cluster,
        grouped=grouped,
        drop_missing=drop_missing,
        breaks={"knots": knots, "effect_knots": effect_knots, "window": window},
    )
    specification.refuse_instant_exits(spells, columns, duration)
    spells, labels = counted_in_strata(spells, columns, strata)
    timing = Timing.parse(spells, knots=knots, effect_knots=effect_knots, window=window)
    problem = build_problem(spells, columns, treatments, labels, timing, specification, covariance)

    choice = choose(problem, inference.level)
    draws = bootstrap_within_treatments(problem, choice, inference)

    warnings = [*columns.warnings, *inference.warnings]
    return hazard_result(problem, choice, inference, n=columns.rows_read, warnings=warnings, draws=draws)
