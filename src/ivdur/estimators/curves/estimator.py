"""`ivdur.curves`: what a treatment does to the compliers' durations, with no model for the hazard."""

from collections.abc import Sequence

import pandas as pd

from ivdur import options
from ivdur.data.arms import require_two_groups
from ivdur.data.reading import read_spells
from ivdur.estimators.calling import public_estimator
from ivdur.estimators.curves.problem import (
    ComplierCurves,
    offer_model,
    parse_competing,
    parse_horizon,
    with_status,
)
from ivdur.estimators.curves.result import CurvesResult, curves_result
from ivdur.inference.bootstrap import Inference
from ivdur.toolkit.choices import Grouped, RankInterval, Unit, Where


@public_estimator
def curves(
    data: pd.DataFrame,
    *,
    duration: str,
    treatment: str,
    instrument: str,
    event: str | None = None,
    competing: str | Sequence[str] | None = None,
    covariates: str | Sequence[str] | None = None,
    censor_time: float | str | None = None,
    entry: str | None = None,
    horizon: float | None = None,
    grouped: Grouped | None = None,
    weights: str | None = None,
    strata: str | None = None,
    cluster: str | None = None,
    check: bool = True,
    interval: RankInterval = "inverted",
    level: float = 0.95,
    bootstrap: int | range | None = None,
    seed: int = 0,
    cores: int | None = None,
    where: Where | None = None,
    origin: str | None = None,
    unit: Unit = "days",
    drop_missing: bool = False,
) -> CurvesResult:
    """Estimate the share of compliers who have had the event by each time, with and without the treatment.

    Compliers take the treatment if and only if it is offered. People may take or refuse it in both arms. Within a
    cell of arm and treatment, censoring must be independent. The method is in docs/methods/curves.md.

    Args:
        data: One row per person.
        duration: Column of observed durations.
        treatment: Who took the treatment, as settled at the offer: a binary column or `COLUMN=VALUE`.
        instrument: Who was offered it: a binary column or `COLUMN=VALUE`.
        event: Column that is 1 for the exit of interest and 0 otherwise, or `COLUMN=VALUE`.
        competing: Marks exits of other kinds: a binary column, `COLUMN=VALUE` with commas between several
            values, or a list of these.
        covariates: Columns, or the right-hand side of a formula, if the offer is random only given them.
        censor_time: A number at which all spells are censored, or a column of potential censoring times.
        entry: Column of the elapsed durations at which people are randomised. Time then counts from there.
        horizon: The end of the restricted mean. Default: a fixed `censor_time`, or else the last time at which
            every cell can be followed.
        grouped: "midpoint" or "spread" if durations count completed periods.
        weights: Column of case weights.
        strata: Column of randomisation strata. Each gets its own probability of the offer.
        cluster: Column of clusters, for the variance and the bootstrap.
        check: Test whether a curve falls and whether censoring is selective, and warn if so.
        interval: "inverted", which stays valid with a weak instrument, "wald" or "bootstrap".
        level: Confidence level.
        bootstrap: Number of draws, or a range of draw numbers.
        seed: Seed of the bands and the bootstrap.
        cores: Cores for the bootstrap; all by default. Results do not depend on it.
        where: The rows to keep, by the values of their columns.
        origin: Column of the dates at which spells begin, if times are dates.
        unit: "days", "weeks", "months" or "years", for dates and time spans.
        drop_missing: Drop rows with missing values, and report it, in place of refusing them.

    Returns:
        The effect on the restricted mean, both restricted means and the share of compliers. Its `at()`,
        `quantiles()` and `types()` give the curves.

    Examples:
        >>> import ivdur
        >>> data = ivdur.simulate(n=4000, effect=0.4)  # synthetic
        >>> fit = ivdur.curves(data, duration="weeks", treatment="treated", instrument="offered", censor_time=52)
        >>> fit.at([10, 30]).round(2)[["time", "treated", "untreated", "ci_low", "ci_high"]]
           time  treated  untreated  ci_low  ci_high
        0  10.0     0.48       0.36    0.08     0.17
        1  30.0     0.80       0.69    0.07     0.15
    """
    inference = Inference.parse(interval, level, bootstrap, seed, cores, allowed=RankInterval)
    others, asked, check = (
        parse_competing(data, competing, event),
        parse_horizon(horizon),
        options.switch("check", check),
    )

    spells, columns = read_spells(
        data,
        duration=duration,
        event=event,
        censor_time=censor_time,
        entry=entry,
        treatment=treatment,
        instrument=instrument,
        covariates=covariates,
        weights=weights,
        strata=strata,
        cluster=cluster,
        grouped=grouped,
        drop_missing=drop_missing,
        other_columns=others,
        ties_matter=False,
        breaks={"horizon": horizon},
    )
    (spells, status), counted = with_status(spells, columns, duration, event, others), spells.weights > 0
    people = spells.take(counted)
    require_two_groups(people, columns, instrument, treatment)

    fit = ComplierCurves.of(
        people, status[counted], offer_model(spells, columns, counted, instrument, strata)
    )
    end = fit.horizon(asked, censor_time, columns)
    draws = fit.bootstrap(end, inference)

    return curves_result(fit, end, inference, draws, columns, check=check)
