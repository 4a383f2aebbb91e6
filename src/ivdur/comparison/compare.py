"""`ivdur.compare`: describe an experiment, and run every estimator that suits it."""

import logging
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ivdur import options
from ivdur.comparison.design import Experiment
from ivdur.comparison.plan import Call, plan
from ivdur.comparison.result import Comparison, comparison_result
from ivdur.errors import IvdurError
from ivdur.estimators.calling import public_estimator
from ivdur.hazard.timing import Timing
from ivdur.inference.progress import track
from ivdur.results.base import Result
from ivdur.switching.reading import read_received
from ivdur.toolkit.choices import Grouped, Unit, Where
from ivdur.toolkit.logs import diverted


@public_estimator
def compare(
    data: pd.DataFrame,
    *,
    duration: str,
    instrument: str,
    treatment: str | None = None,
    exposure: str | None = None,
    event: str | None = None,
    covariates: str | Sequence[str] | None = None,
    censor_time: float | str | None = None,
    entry: str | None = None,
    switch_time: str | None = None,
    id: str | None = None,
    start: str | None = None,
    window: float | None = None,
    horizon: float | None = None,
    grouped: Grouped | None = None,
    weights: str | None = None,
    strata: str | None = None,
    cluster: str | None = None,
    level: float = 0.95,
    seed: int = 0,
    where: Where | None = None,
    origin: str | None = None,
    unit: Unit = "days",
    drop_missing: bool = False,
) -> Comparison:
    """Describe the design, and run every estimator that suits it with the recommended settings.

    One estimator's failure does not stop the others. docs/compare.md lists the estimators and their settings.

    Args:
        data: One row per person or, with `id` and `start`, per person and period.
        duration: Column of observed durations.
        instrument: Who was offered it, at random: a binary column or `COLUMN=VALUE`.
        treatment: Who took it: a binary column or `COLUMN=VALUE`. With `switch_time`, it is by default the arm.
        exposure: In place of those, a column with the share of the observed time spent treated.
        event: Column that is 1 for an exit and 0 for a censored spell, or `COLUMN=VALUE`.
        covariates: Columns, or the right-hand side of a formula.
        censor_time: A number at which all spells are censored, or a column of potential censoring times.
        entry: Column of the elapsed durations at which people are first observed. They are untreated until then.
        switch_time: Column of the durations at which the treatment starts or stops; empty if it never does.
        id: Column that names the person, where each has a row per period.
        start: Column of the starts of the periods, which end at `duration` and must follow each other.
        window: The treatment acts up to this duration only.
        horizon: The end of the restricted means. By default, that of `ivdur.curves`.
        grouped: "midpoint" or "spread" if durations count completed periods.
        weights: Column of case weights.
        strata: Column of randomisation strata.
        cluster: Column of clusters, for the variances.
        level: Confidence level.
        seed: Seed of the random starts and the bands.
        where: The rows to keep, by the values of their columns.
        origin: Column of the dates at which spells begin, if times are dates.
        unit: "days", "weeks", "months" or "years", for dates and time spans.
        drop_missing: Drop people with missing values, and report it, in place of refusing them.

    Returns:
        The effects, whose `tidy()` has the further columns `method` and `scale`. Its `fits` are the estimators'
        own results, `left_out` and `failures` give the reasons for the rest, and `to_html()` is the page.

    Examples:
        >>> import ivdur
        >>> data = ivdur.simulate(n=2000, effect=0.4)  # synthetic
        >>> found = ivdur.compare(data, duration="weeks", treatment="treated", instrument="offered", censor_time=52)
        >>> list(found.fits)
        ['curves', 'mph, as assigned', '2slr', 'wof', 'wof, Cox', 'rpsftm', 'ivlr']
    """
    choices = {
        "window": window,
        "horizon": horizon,
        "level": options.confidence_level(level),
        "seed": options.whole("seed", seed),
    }
    if horizon is not None:
        options.number("horizon", horizon, above=0)

    named: dict[str, Any] = {
        **{"duration": duration, "event": event, "censor_time": censor_time, "grouped": grouped},
        **{"treatment": treatment, "instrument": instrument, "covariates": covariates},
        **{"entry": entry, "switch_time": switch_time, "id": id, "start": start},
        **{"weights": weights, "strata": strata, "cluster": cluster, "drop_missing": drop_missing},
    }
    if switch_time is not None and treatment is None and exposure is None:
        named["treatment"] = instrument
    spells, _, columns = read_received(data, **named, exposure=exposure, window=window)
    Timing.parse(spells, window=window)
    if drop_missing and start is None:
        # So that an estimator which reads fewer columns has the same people.
        data = data.iloc[columns.positions]

    experiment = Experiment.of(spells)
    planned = plan(
        experiment,
        {k: value for k, value in {**named, **choices, "exposure": exposure}.items() if value is not None},
    )
    with diverted(logging.NullHandler()):
        outcomes = [_outcome(call, data) for call in track(planned.calls, len(planned.calls), "Estimators")]

    return comparison_result(experiment, planned, outcomes, columns, level, horizon)


def _outcome(call: Call, data: pd.DataFrame) -> Result | str:
    """The fit, or why there is none."""
    try:
        return call.estimator(data, **call.keywords)
    except IvdurError as error:
        return str(error)
    except Exception as error:  # a fault in one estimator must not cost the user the others
        return f"it stopped with {type(error).__name__}: {error}"
