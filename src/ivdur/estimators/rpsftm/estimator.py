"""`ivdur.rpsftm`: Robins and Tsiatis's rank-preserving structural failure time model."""

from collections.abc import Sequence

import pandas as pd

from ivdur.data.arms import require_comparable_arms
from ivdur.data.hints.roles import check_roles
from ivdur.data.reading import read_spells
from ivdur.estimators.calling import public_estimator
from ivdur.estimators.rpsftm.problem import (
    SwitchingProblem,
    counted_people,
    parse_received,
)
from ivdur.estimators.rpsftm.result import rpsftm_result
from ivdur.hazard.timing import Timing
from ivdur.inference.bootstrap import Inference
from ivdur.rank.recensoring import parse_censoring, parse_recensoring
from ivdur.rank.root import Root
from ivdur.results.rank import RankResult
from ivdur.toolkit.choices import Censoring, Grouped, RankInterval, Recensor


@public_estimator
def rpsftm(
    data: pd.DataFrame,
    *,
    duration: str,
    instrument: str,
    event: str | None = None,
    treatment: str | None = None,
    exposure: str | None = None,
    censor_time: float | str | None = None,
    censoring: Censoring | None = None,
    switch_time: str | None = None,
    window: float | None = None,
    effect_modifier: str | None = None,
    grouped: Grouped | None = None,
    recensor: Recensor = "switching",
    recensor_at: float | None = None,
    search_range: Sequence[float] = (-1.0, 1.0),
    weights: str | None = None,
    strata: str | None = None,
    cluster: str | None = None,
    interval: RankInterval = "inverted",
    level: float = 0.95,
    bootstrap: int | range | None = None,
    seed: int = 0,
    cores: int | None = None,
    drop_missing: bool = False,
) -> RankResult:
    """Find the ψ at which U = time untreated + exp(ψ) × time treated does not differ by arm.

    A positive ψ means that the treatment shortens spells. The model is in docs/methods/rpsftm.md.

    Args:
        data: One row per person.
        duration: Column of observed durations.
        instrument: The randomised arm: a binary column or `COLUMN=VALUE`.
        event: Column that is 1 for an exit and 0 for a censored spell, or `COLUMN=VALUE`.
        treatment: Who was treated from the start. Give this or `exposure`. With `switch_time`, it is by default
            the arm.
        exposure: Column with the share of the observed time spent treated.
        censor_time: A number at which all spells are censored, or a column of potential censoring times.
        censoring: "independent" if the censoring times of those who exit are unknown. They are then imputed,
            as independent of the spell, take-up and covariates within arms and strata.
        switch_time: Column of the durations at which the treatment starts or stops; empty if it never does.
        window: The `treatment` acts up to this duration only.
        effect_modifier: Column of multipliers k ≥ 0, for sensitivity analysis: a person's effect is k ψ.
        grouped: "midpoint" or "spread" if durations count completed periods.
        recensor: "switching" (the arms in which someone switches), "all" or "none".
        recensor_at: A fixed lower bound on the effect at which to recensor, in place of the effect tested.
        search_range: Where to start looking for roots. It widens by itself.
        weights: Column of case weights.
        strata: Column of strata, within which the arms are compared.
        cluster: Column of clusters, for the variance and the bootstrap.
        interval: "inverted", "wald" or "bootstrap".
        level: Confidence level.
        bootstrap: Number of draws, or a range of draw numbers.
        seed: Seed of the bootstrap.
        cores: Cores for the bootstrap; all by default. Results do not depend on it.
        drop_missing: Drop rows with missing values, and report it, in place of refusing them.

    Returns:
        The term `treatment`, which is ψ, with every root found, the `confidence_set` and `test()`.

    Examples:
        >>> import ivdur
        >>> data = ivdur.simulate(n=4000, effect=0.4)  # synthetic
        >>> fit = ivdur.rpsftm(data, duration="weeks", treatment="treated", instrument="offered", censor_time=52)
        >>> fit.tidy().round(2).head(1)
                term  estimate  std_error  ci_low  ci_high
        0  treatment      0.45       0.05    0.34     0.55
    """
    inference = Inference.parse(interval, level, bootstrap, seed, cores, allowed=RankInterval)
    received = parse_received(treatment, exposure, switch_time, window, instrument)
    imputes = parse_censoring(censoring, event, recensor)

    spells, columns = read_spells(
        data,
        duration=duration,
        event=event,
        censor_time=censor_time,
        switch_time=switch_time,
        treatment=received if exposure is None else None,
        instrument=instrument,
        weights=weights,
        strata=strata,
        cluster=cluster,
        grouped=grouped,
        drop_missing=drop_missing,
        other_columns=[exposure, effect_modifier],
        breaks={"window": window},
    )
    check_roles(columns, duration=duration, event=event, effect_modifier=effect_modifier)
    spells, modifier = counted_people(spells, columns, exposure, effect_modifier)
    require_comparable_arms(spells, columns, instrument, received)
    recensoring = parse_recensoring(
        spells, Timing.parse(spells, window=window), recensor, recensor_at, imputes
    )
    problem = SwitchingProblem(spells, recensoring, modifier)

    root = Root.of(problem.function(), search_range)
    draws = problem.bootstrap(root, inference)

    return rpsftm_result(root, inference, draws, columns)
