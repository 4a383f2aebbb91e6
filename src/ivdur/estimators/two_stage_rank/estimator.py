"""`ivdur.two_stage_rank`: Bijwaard and Ridder's two-stage linear rank estimator."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from ivdur import options
from ivdur.data.arms import require_two_arms
from ivdur.data.covariates import require_full_rank
from ivdur.data.hints.roles import check_grouping, check_roles
from ivdur.data.spells import read_spells
from ivdur.errors import option
from ivdur.estimators.calling import logs_warnings
from ivdur.estimators.two_stage_rank.result import TwoStageResult, _result
from ivdur.estimators.two_stage_rank.second_stage import TwoStageProblem
from ivdur.estimators.two_stage_rank.stored import restore_choice
from ivdur.hazard.selection import choose
from ivdur.hazard.specification import Specification
from ivdur.hazard.timing import Timing
from ivdur.inference.bootstrap import Inference
from ivdur.rank.root import INTERVALS
from ivdur.rank.transform import parse_recensoring
from ivdur.results.base import Result

if TYPE_CHECKING:
    pass


@logs_warnings
def two_stage_rank(
    data: pd.DataFrame,
    *,
    duration: str,
    treatment: str,
    instrument: str,
    event: str | None = None,
    covariates: str | Sequence[str] | None = None,
    censor_time: float | str | None = None,
    window: float | None = None,
    baseline: str = "step",
    knots: Sequence[float] | str | None = None,
    heterogeneity: str = "mass_points",
    mass_points: int | str = 1,
    starts: int = 4,
    grouped: str | None = None,
    recensor: str = "all",
    recensor_at: float | None = None,
    search_range: Sequence[float] = (-1.0, 1.0),
    subgroup: str | None = None,
    first_stage: Result | pd.DataFrame | None = None,
    weights: str | None = None,
    strata: str | None = None,
    cluster: str | None = None,
    check: bool = True,
    interval: str = "wald",
    level: float = 0.95,
    bootstrap: int | range | None = None,
    seed: int = 0,
    cores: int | None = None,
    drop_missing: bool = False,
) -> TwoStageResult:
    """Estimate the effect γ on the hazard λ(t) exp(β'x + γ D(t)) V when those offered D may refuse it.

    The control group, in which nobody may be treated, yields λ and β. Then γ is the value at which the
    transformed durations do not differ by arm. The method is in docs/methods/2slr.md.

    Args:
        data: One row per person.
        duration: Column of observed durations.
        treatment: Who took the treatment: a binary column or `COLUMN=VALUE`.
        instrument: Who was offered it, at random: a binary column or `COLUMN=VALUE`.
        event: Column that is 1 for an exit and 0 for a censored spell, or `COLUMN=VALUE`.
        covariates: Columns, or the right-hand side of a formula.
        censor_time: A number at which all spells are censored, or a column of potential censoring times.
        window: The treatment acts up to this duration only.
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
        drop_missing: Drop rows with missing values, and report it, in place of refusing them.
    """
    inference = Inference.parse(
        interval=interval, allowed=INTERVALS, level=level, bootstrap=bootstrap, seed=seed, cores=cores
    )
    specification = Specification.parse(
        baseline=baseline,
        heterogeneity=heterogeneity,
        knots=knots,
        mass_points=mass_points,
        starts=starts,
        seed=seed,
        check=check,
    )
    spells, columns = read_spells(
        data,
        duration=duration,
        event=event,
        censor_time=censor_time,
        treatment=treatment,
        instrument=instrument,
        covariates=covariates,
        weights=weights,
        strata=strata,
        cluster=cluster,
        grouped=grouped,
        drop_missing=drop_missing,
        other_columns=[subgroup],
        breaks={"knots": knots, "window": window},
    )
    columns.warnings += options.level_warnings(level)
    check_roles(columns, duration=duration, event=event, subgroup=subgroup)
    check_grouping(columns, "subgroup", subgroup, spells.duration)
    counted = spells.weights > 0
    compared = counted if subgroup is None else counted & columns.binary("subgroup", subgroup)
    require_two_arms(spells.take(compared), columns, instrument, treatment)
    columns.refuse(
        counted & ~spells.instrument & (spells.treatment > 0),
        treatment,
        "has a treated member of the control group",
        "The first stage learns the untreated hazard from the controls, so none may be treated. "
        f"Check the coding of {option('instrument')}, or use rpsftm or ivlr, which allow it.",
    )
    exits = counted & spells.event & ~spells.instrument
    specification.refuse_instant_exits(columns, duration, exits & (not grouped))
    spells, compared = spells.take(counted), compared[counted]
    controls, where = specification.for_likelihood(spells.take(~spells.instrument)), " in the control group"
    timing = Timing.parse(spells, knots=knots, window=window)
    require_full_rank(columns, controls.covariates, controls.covariate_names, where)
    problem = TwoStageProblem(
        specification.model(controls, Timing(timing.knots), {}, columns, where),
        specification,
        "sandwich" if cluster else "hessian",
        spells=spells,
        compared=compared,
        recensoring=parse_recensoring(spells.take(compared), recensor, recensor_at, timing.window),
        search_range=search_range,
    )
    if first_stage is None:
        choice = choose(problem, inference.level)
    else:
        choice = restore_choice(problem, first_stage, inference.level)
    return _result(problem, choice, inference, recensor, n=len(columns), warnings=columns.warnings)
