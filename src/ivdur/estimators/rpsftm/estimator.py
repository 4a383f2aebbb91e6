"""`ivdur.rpsftm`: Robins and Tsiatis's rank-preserving structural failure time model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ivdur import options
from ivdur.arrays import Floats
from ivdur.data.arms import require_two_arms
from ivdur.data.columns import Columns
from ivdur.data.hints.roles import check_exposure, check_roles
from ivdur.data.spells import read_spells
from ivdur.errors import OptionError, option
from ivdur.estimators.calling import logs_warnings
from ivdur.hazard.timing import Timing
from ivdur.inference.bootstrap import Inference, bootstrap_within_arms
from ivdur.rank.estimating import EstimatingFunction
from ivdur.rank.root import INTERVALS, Root
from ivdur.rank.transform import parse_recensoring, plain_clock
from ivdur.results.rank import RankResult, result_fields

# A share computed from times rounded on export may stray this far outside [0, 1].
_EXPOSURE_ROUNDING = 1e-4


@logs_warnings
def rpsftm(
    data: pd.DataFrame,
    *,
    duration: str,
    instrument: str,
    event: str | None = None,
    treatment: str | None = None,
    exposure: str | None = None,
    censor_time: float | str | None = None,
    window: float | None = None,
    effect_modifier: str | None = None,
    grouped: str | None = None,
    recensor: str = "switching",
    recensor_at: float | None = None,
    search_range: Sequence[float] = (-1.0, 1.0),
    weights: str | None = None,
    strata: str | None = None,
    cluster: str | None = None,
    interval: str = "inverted",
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
        treatment: Who was treated from the start. Give this or `exposure`.
        exposure: Column with the share of the observed time spent treated.
        censor_time: A number at which all spells are censored, or a column of potential censoring times.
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
    """
    inference = Inference.parse(
        interval=interval, allowed=INTERVALS, level=level, bootstrap=bootstrap, seed=seed, cores=cores
    )
    received = treatment if exposure is None else exposure
    if received is None or (treatment is not None and exposure is not None):
        raise OptionError(
            f"give either {option('treatment')} (who was treated) or {option('exposure')} (the share of time "
            "spent treated)."
        )
    if exposure is not None and window is not None:
        raise OptionError(
            f"{option('exposure')} already says how long the treatment lasted: drop {option('window')}."
        )
    spells, columns = read_spells(
        data,
        duration=duration,
        event=event,
        censor_time=censor_time,
        treatment=treatment,
        instrument=instrument,
        weights=weights,
        strata=strata,
        cluster=cluster,
        grouped=grouped,
        drop_missing=drop_missing,
        other_columns=[exposure, effect_modifier],
        breaks={"window": window},
    )
    columns.warnings += options.level_warnings(level)
    check_roles(columns, duration=duration, event=event, effect_modifier=effect_modifier)
    if exposure is not None:
        spells = replace(spells, treatment=_read_exposure(columns, exposure))
        check_exposure(columns, exposure, spells.treatment, spells.duration)
    counted = spells.weights > 0
    spells = spells.take(counted)
    require_two_arms(spells, columns, instrument, received)
    modifier = None
    if effect_modifier is not None:
        modifier = columns.numeric(effect_modifier)
        columns.refuse(modifier < 0, effect_modifier, "is negative", "An effect modifier must be 0 or more.")
        modifier = modifier[counted]
        if not modifier[spells.treatment > 0].any():
            columns.fail(
                f"column {columns.name(effect_modifier)!r} is zero for all the treated. Use another."
            )
    recensoring = parse_recensoring(spells, recensor, recensor_at, Timing.parse(spells, window=window).window)
    root = Root.of(EstimatingFunction(spells, plain_clock, recensoring, modifier), search_range)

    def refit(drawn: Floats) -> Floats:
        rows = drawn > 0
        function = EstimatingFunction(
            spells.reweighted(drawn),
            plain_clock,
            replace(recensoring, rows=recensoring.rows[rows]),
            None if modifier is None else modifier[rows],
        )
        return np.array([root.of_draw(function)])

    draws = bootstrap_within_arms(spells, refit, ["treatment"], inference, extra=modifier)
    return RankResult(
        method="rpsftm",
        title="Rank-preserving structural failure time model",
        n=len(columns),
        **result_fields(
            root,
            root.variance(),
            inference,
            draws,
            recensor=recensor,
            ratio_name="Acceleration factor",
            warnings=columns.warnings,
        ),
    )


def _read_exposure(columns: Columns, name: str) -> Floats:
    share = columns.numeric(name)
    columns.refuse(
        np.abs(share - 0.5) > 0.5 + _EXPOSURE_ROUNDING,
        name,
        "is outside [0, 1]",
        "The exposure is the time treated divided by the observed duration.",
    )
    # So that an arm in which nobody switches is recognised despite rounding.
    return np.where(share < 1e-9, 0.0, np.where(share > 1 - 1e-9, 1.0, share))
