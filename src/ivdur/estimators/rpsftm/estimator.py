"""`ivdur.rpsftm`: Robins and Tsiatis's rank-preserving structural failure time model."""

from collections.abc import Sequence

import pandas as pd

from ivdur import options
from ivdur.estimators.calling import public_estimator
from ivdur.inference.bootstrap import Inference
from ivdur.rank.root import Root
from ivdur.switching.reading import read_trial
from ivdur.switching.result import SwitchingResult, switching_result
from ivdur.toolkit.choices import ArmTest, Censoring, Grouped, RankInterval, Recensor, Unit, Where


@public_estimator
def rpsftm(
    data: pd.DataFrame,
    *,
    duration: str,
    instrument: str,
    event: str | None = None,
    treatment: str | None = None,
    exposure: str | None = None,
    covariates: str | Sequence[str] | None = None,
    test: ArmTest = "logrank",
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
    where: Where | None = None,
    origin: str | None = None,
    unit: Unit = "days",
    drop_missing: bool = False,
) -> SwitchingResult:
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
        covariates: Columns, or the right-hand side of a formula, for the hazard ratio and any regression `test`.
        test: "logrank", or the arm's coefficient in a regression: "cox", "weibull", "exponential", "loglogistic" or
            "lognormal".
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
        where: The rows to keep, by the values of their columns.
        origin: Column of the dates at which spells begin, if times are dates.
        unit: "days", "weeks", "months" or "years", for dates and time spans.
        drop_missing: Drop rows with missing values, and report it, in place of refusing them.

    Returns:
        The term `treatment`, which is ψ, with every root found, the `confidence_set` and `test()`. Its
        `hazard_ratio()`, `counterfactual()` and `assessment()` are described in docs/methods/rpsftm.md.

    Examples:
        >>> import ivdur
        >>> data = ivdur.simulate(n=4000, effect=0.4)  # synthetic
        >>> fit = ivdur.rpsftm(data, duration="weeks", treatment="treated", instrument="offered", censor_time=52)
        >>> fit.tidy().round(2).head(1)
                term  estimate  std_error  ci_low  ci_high
        0  treatment      0.45       0.05    0.34     0.55
    """
    inference = Inference.parse(interval, level, bootstrap, seed, cores, allowed=RankInterval)
    options.choice("test", test, ArmTest)

    problem, columns = read_trial(
        data,
        test=test,
        duration=duration,
        event=event,
        censor_time=censor_time,
        censoring=censoring,
        treatment=treatment,
        exposure=exposure,
        switch_time=switch_time,
        instrument=instrument,
        covariates=covariates,
        window=window,
        effect_modifier=effect_modifier,
        grouped=grouped,
        recensor=recensor,
        recensor_at=recensor_at,
        weights=weights,
        strata=strata,
        cluster=cluster,
        drop_missing=drop_missing,
    )

    root = Root.of(problem.function(), search_range)
    draws = problem.bootstrap(root, inference)

    title = "Rank-preserving structural failure time model"
    return switching_result("rpsftm", title, problem, root, inference, draws, columns)
