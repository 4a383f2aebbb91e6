"""`ivdur.two_stage_rank`: Bijwaard and Ridder's two-stage linear rank estimator."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal

import pandas as pd

from ivdur.data.hints.roles import check_roles
from ivdur.data.reading import read_spells
from ivdur.estimators.calling import public_estimator
from ivdur.estimators.two_stage_rank.problem import TwoStageProblem, compared_people
from ivdur.estimators.two_stage_rank.result import IntervalsResult, TwoStageResult, two_stage_result
from ivdur.estimators.two_stage_rank.stored import choose_or_restore
from ivdur.hazard.specification import Specification
from ivdur.hazard.timing import Timing
from ivdur.inference.bootstrap import Inference
from ivdur.rank.recensoring import parse_censoring, parse_recensoring
from ivdur.results.base import Result
from ivdur.toolkit.choices import (
    BaselineKind,
    Censoring,
    Grouped,
    HeterogeneityKind,
    RankInterval,
    Recensor,
    Unit,
    Where,
)

if TYPE_CHECKING:
    pass


@public_estimator
def two_stage_rank(
    data: pd.DataFrame,
    *,
    duration: str,
    treatment: str,
    instrument: str,
    event: str | None = None,
    covariates: str | Sequence[str] | None = None,
    censor_time: float | str | None = None,
    censoring: Censoring | None = None,
    entry: str | None = None,
    switch_time: str | None = None,
    id: str | None = None,
    start: str | None = None,
    complete_paths: bool = False,
    covariate_range: Mapping[str, Sequence[float]] | None = None,
    window: float | None = None,
    effect_knots: Sequence[float] | None = None,
    baseline: BaselineKind = "step",
    knots: Sequence[float] | Literal["each"] | None = None,
    heterogeneity: HeterogeneityKind = "mass_points",
    mass_points: int | Literal["auto"] = 1,
    starts: int = 4,
    grouped: Grouped | None = None,
    recensor: Recensor = "all",
    recensor_at: float | None = None,
    search_range: Sequence[float] = (-1.0, 1.0),
    subgroup: str | None = None,
    first_stage: Result | pd.DataFrame | None = None,
    weights: str | None = None,
    strata: str | None = None,
    cluster: str | None = None,
    check: bool = True,
    interval: RankInterval = "wald",
    level: float = 0.95,
    bootstrap: int | range | None = None,
    seed: int = 0,
    cores: int | None = None,
    where: Where | None = None,
    origin: str | None = None,
    unit: Unit = "days",
    drop_missing: bool = False,
) -> TwoStageResult | IntervalsResult:
    """Estimate the effect γ on the hazard λ(t) exp(β'x + γ D(t)) V when those offered D may refuse it.

    The control group, in which nobody may be treated, yields λ and β. Then γ is the value at which the
    transformed durations do not differ by arm. The method is in docs/methods/2slr.md.

    Args:
        data: One row per person or, with `id` and `start`, per person and period.
        duration: Column of observed durations.
        treatment: Who took the treatment: a binary column or `COLUMN=VALUE`.
        instrument: Who was offered it, at random: a binary column or `COLUMN=VALUE`.
        event: Column that is 1 for an exit and 0 for a censored spell, or `COLUMN=VALUE`.
        covariates: Columns, or the right-hand side of a formula.
        censor_time: A number at which all spells are censored, or a column of potential censoring times.
        censoring: "independent" if the censoring times of those who exit are unknown. They are then imputed,
            as independent of the spell, take-up and covariates within arms and strata.
        entry: Column of the elapsed durations at which people are first observed. They are untreated until then.
        switch_time: Column of the durations at which the treatment starts or stops; empty if it never does.
        id: Column that names the person, where each has a row per period.
        start: Column of the starts of the periods, which end at `duration` and must follow each other.
        complete_paths: The periods go on past the exit, up to the censoring time.
        covariate_range: {covariate: (least, greatest)}: the values that a time-varying covariate could take
            after an exit, for recensoring. By default its range in the data.
        window: The treatment acts up to this duration only.
        effect_knots: Durations at which the effect changes.
        baseline: "auto" chooses the baseline and the heterogeneity from the data, and widens the interval
            for that choice. Otherwise "step", "weibull" or "spline".
        knots: Inner break points of a step baseline, or "each" for one piece per period. For a spline, its
            inner knots.
        heterogeneity: The distribution of V: "mass_points", "gamma" or "inverse_gaussian".
        mass_points: Points of the first stage's distribution of V, or "auto".
        starts: Starting values tried for each added mass point.
        grouped: "midpoint" or "spread" if durations count completed periods.
        recensor: "all", "switching" (the arms in which someone switches) or "none".
        recensor_at: A fixed lower bound on the effect at which to recensor, in place of the effect tested.
        search_range: Where to start looking for roots. It widens by itself.
        subgroup: A binary column or `COLUMN=VALUE`: estimate γ among these people, but the first stage on
            all controls. It must be fixed before randomisation.
        first_stage: A fit of `ivdur.mph` to these controls with this specification, or its `tidy()`, to use
            in place of a new search. It is refused unless it maximises their likelihood.
        weights: Column of case weights.
        strata: Column of strata, within which the arms are compared.
        cluster: Column of clusters, for the variance and the bootstrap.
        check: Test the specification, and warn if it fails.
        interval: "wald", "inverted" or "bootstrap".
        level: Confidence level.
        bootstrap: Number of draws, or a range of draw numbers. Each refits both stages.
        seed: Seed of the random starts and the bootstrap.
        cores: Cores for the bootstrap; all by default. Results do not depend on it.
        where: The rows to keep, by the values of their columns.
        origin: Column of the dates at which spells begin, if times are dates.
        unit: "days", "weeks", "months" or "years", for dates and time spans.
        drop_missing: Drop rows with missing values, and report it, in place of refusing them.

    Returns:
        The effect on the log hazard, or one for each interval, and then the terms of the `first_stage`.

    Examples:
        >>> import ivdur
        >>> data = ivdur.simulate(n=4000, effect=0.4)  # synthetic
        >>> fit = ivdur.two_stage_rank(
        ...     data, duration="weeks", treatment="treated", instrument="offered", censor_time=52,
        ...     covariates=["age", "female"], mass_points=2,
        ... )
        >>> fit.tidy().round(2).head(1)
                term  estimate  std_error  ci_low  ci_high
        0  treatment      0.45       0.05    0.35     0.55
    """
    inference = Inference.parse(interval, level, bootstrap, seed, cores, allowed=RankInterval)
    specification = Specification.parse(baseline, heterogeneity, knots, mass_points, starts, seed, check)
    imputes = parse_censoring(censoring, event, recensor)

    spells, columns = read_spells(
        data,
        duration=duration,
        event=event,
        censor_time=censor_time,
        entry=entry,
        switch_time=switch_time,
        id=id,
        start=start,
        complete_paths=complete_paths,
        treatment=treatment,
        instrument=instrument,
        covariates=covariates,
        weights=weights,
        strata=strata,
        cluster=cluster,
        grouped=grouped,
        drop_missing=drop_missing,
        other_columns=[subgroup],
        breaks={"knots": knots, "effect_knots": effect_knots, "window": window},
    )
    check_roles(columns, duration=duration, event=event, subgroup=subgroup)
    specification.refuse_instant_exits(spells, columns, duration, ~spells.instrument)
    spells, compared = compared_people(spells, columns, treatment, instrument, subgroup)
    timing = Timing.parse(spells, knots=knots, effect_knots=effect_knots, window=window)
    recensoring = parse_recensoring(
        spells.take(compared), timing, recensor, recensor_at, imputes, covariate_range
    )
    problem = TwoStageProblem.of(spells, columns, compared, timing, specification, recensoring, search_range)

    choice = choose_or_restore(problem, first_stage, inference.level)
    second = problem.solve(choice.fit, check=specification.check)
    draws = problem.bootstrap(choice, second, inference)

    return two_stage_result(problem, choice, second, inference, draws, columns)
