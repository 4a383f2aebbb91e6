"""Read a trial: who received what, and whether its test can be fitted."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ivdur.arrays import Floats, sum_by
from ivdur.data.arms import require_comparable_arms
from ivdur.data.columns import Columns
from ivdur.data.covariates import require_full_rank
from ivdur.data.hints.roles import check_exposure, check_roles
from ivdur.data.reading import read_spells
from ivdur.data.spells import Spells
from ivdur.errors import OptionError, option
from ivdur.hazard.timing import Timing
from ivdur.rank.parametric import MOST_STRATA
from ivdur.rank.recensoring import parse_censoring, parse_recensoring
from ivdur.switching.problem import SwitchingProblem

# A share computed from times rounded on export may stray this far outside [0, 1].
_EXPOSURE_ROUNDING = 1e-4


def read_trial(
    data: pd.DataFrame,
    *,
    test: str,
    window: float | None,
    censoring: str | None,
    recensor: str,
    recensor_at: float | None,
    **named: Any,
) -> tuple[SwitchingProblem, Columns]:
    """The columns have a row for each of the problem's spells."""
    imputes = parse_censoring(censoring, named["event"], recensor)
    if test != "logrank" and named["grouped"] is not None:
        raise OptionError(
            f"the {test} regression takes the durations as exact. Drop {option('grouped')} if the periods are short, "
            f"or else use rpsftm with {option('test', 'logrank')}."
        )
    spells, modifier, columns = read_received(data, window=window, **named)
    _require_regressors(spells, columns)
    if test not in ("logrank", "cox"):
        _require_parametric(spells, columns, named["duration"], test)
    recensoring = parse_recensoring(
        spells, Timing.parse(spells, window=window), recensor, recensor_at, imputes
    )
    return SwitchingProblem(spells, recensoring, modifier, test), columns


def read_received(
    data: pd.DataFrame,
    *,
    treatment: str | None,
    exposure: str | None,
    window: float | None,
    effect_modifier: str | None = None,
    **named: Any,
) -> tuple[Spells, Floats | None, Columns]:
    """Those with a positive weight, their multipliers and their columns. `named` are `SpellKeywords`."""
    received = _parse_received(treatment, exposure, named["switch_time"], window, named["instrument"])
    spells, columns = read_spells(
        data,
        treatment=received if exposure is None else None,
        other_columns=[exposure, effect_modifier],
        breaks={"window": window},
        **named,
    )
    check_roles(columns, duration=named["duration"], event=named["event"], effect_modifier=effect_modifier)
    people, modifier = _counted_people(spells, columns, exposure, effect_modifier)
    require_comparable_arms(people, columns, named["instrument"], received)
    return (
        people,
        modifier,
        columns if len(people) == len(spells) else columns.at(np.flatnonzero(spells.weights)),
    )


def _require_regressors(spells: Spells, columns: Columns) -> None:
    if not spells.covariate_names:
        return
    matrix, strata = np.column_stack([spells.instrument, spells.covariates]), spells.strata
    means = sum_by(strata, matrix) / np.maximum(np.bincount(strata), 1)[:, None]
    within = matrix - means[strata] + matrix.mean(axis=0)
    require_full_rank(
        columns, within, ["the arm", *spells.covariate_names], " within the strata" * bool(strata.any())
    )


def _require_parametric(spells: Spells, columns: Columns, duration: str, test: str) -> None:
    remedy = (
        f"The {test} regression takes the log of time. Count the first day as 1, or use rpsftm's other tests."
    )
    columns.refuse(spells.event & (spells.duration == 0), duration, "has an exit at zero", remedy)
    if (count := len(np.unique(spells.strata))) > MOST_STRATA:
        columns.fail(
            f"the {test} regression has a term for each of the {count:,} strata; the limit is {MOST_STRATA}. Use "
            f"coarser {option('strata')}, or rpsftm with {option('test', 'cox')}."
        )


def _parse_received(
    treatment: str | None, exposure: str | None, switch_time: str | None, window: float | None, arm: str
) -> str:
    """The column that says what each person received."""
    if switch_time is not None and exposure is None:
        return arm if treatment is None else treatment
    received = treatment if exposure is None else exposure
    if received is None or (treatment is not None and exposure is not None):
        raise OptionError(
            f"give either {option('treatment')} (who was treated) or {option('exposure')} (the share of time "
            f"spent treated). {option('switch_time')} may go with the first, or stand in for it."
        )
    for keyword, value in (("window", window), ("switch_time", switch_time)):
        if exposure is not None and value is not None:
            raise OptionError(
                f"{option('exposure')} already says how long the treatment lasted: drop {option(keyword)}."
            )
    return received


def _counted_people(
    spells: Spells, columns: Columns, exposure: str | None, effect_modifier: str | None
) -> tuple[Spells, Floats | None]:
    """Those with a positive weight, with their exposure as the treatment, and their multipliers."""
    if exposure is not None:
        spells = replace(spells, treatment=_read_exposure(columns, exposure))
        check_exposure(columns, exposure, spells.treatment, spells.duration)
    counted = spells.weights > 0
    if effect_modifier is None:
        return spells.take(counted), None
    modifier, treated = columns.numeric(effect_modifier), counted & (spells.treatment > 0)
    columns.refuse(modifier < 0, effect_modifier, "is negative", "An effect modifier must be 0 or more.")
    if treated.any() and not modifier[treated].any():
        columns.fail(f"column {columns.name(effect_modifier)!r} is zero for all the treated. Use another.")
    return spells.take(counted), modifier[counted]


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
