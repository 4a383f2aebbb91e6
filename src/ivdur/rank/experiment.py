"""What the arms look like, and whether they can identify an effect."""

import math
from dataclasses import dataclass

import numpy as np

from ivdur.arrays import Bools, Floats
from ivdur.data.columns import Columns
from ivdur.data.spells import Spells
from ivdur.errors import option
from ivdur.hazard.estimator import require_clusters
from ivdur.hazard.fit import sum_of_squares

WEAK_F = 10.0


def require_two_arms(spells: Spells, columns: Columns, instrument: str, treatment: str) -> None:
    name, offered = columns.name(instrument), spells.instrument
    if offered.all() or not offered.any():
        columns.fail(
            f"column {name!r} puts everybody in the {'offered' if offered.any() else 'control'} arm. "
            f"The {option('instrument')} must tell the two randomised arms apart."
        )
    for arm, rows in (("offered", offered), ("control", ~offered)):
        if not spells.event[rows].any():
            columns.fail(
                f"the {arm} arm of column {name!r} has no exits, so the effect is not finite. "
                f"Check {option('event')} and {option('censor_time')}."
            )
        require_clusters(spells, rows, columns, f"the {arm} arm")
    if np.ptp(spells.treatment) == 0:
        who = "everybody is treated alike" if spells.treatment.any() else "nobody is treated"
        columns.fail(
            f"{who} according to column {columns.name(treatment)!r}, so there is no effect to estimate. "
            "It should hold the treatment that each person received."
        )
    if not _in_mixed_strata(spells).any():
        columns.fail(f"no stratum holds both arms of column {name!r}. Use coarser {option('strata')}.")


def _in_mixed_strata(spells: Spells) -> Bools:
    size, offered = np.bincount(spells.strata), np.bincount(spells.strata, spells.instrument)
    return ((offered > 0) & (offered < size))[spells.strata]


@dataclass(frozen=True)
class Strength:
    """The regression of the treatment on the instrument within strata, with its robust F statistic."""

    difference: float
    f_statistic: float

    @classmethod
    def of(cls, spells: Spells, treatment: Floats) -> "Strength":
        weights, strata = spells.weights, spells.strata
        size = np.bincount(strata, weights)[strata]
        offered, treated = (
            column - np.bincount(strata, weights * column)[strata] / size
            for column in (1.0 * spells.instrument, treatment)
        )
        moment = weights @ (offered * treated)
        difference = moment / (weights @ offered**2)
        residuals = offered * (treated - difference * offered)
        noise = sum_of_squares(residuals[:, None], weights, spells.cluster).item()
        return cls(float(difference), float(moment**2 / noise) if noise > 1e-20 * moment**2 else math.inf)


def head_counts(spells: Spells, rows: Bools, kept: Bools) -> tuple[str, str]:
    """The people among the `rows`, and their exits. `kept` marks the exits that survive recensoring."""
    # With clusters the weights may be sampling weights, which count nobody.
    by_row = spells.cluster is not None and np.ptp(spells.weights) > 0
    counts = rows * (spells.weights if spells.cluster is None else 1.0)
    return (
        f"{counts.sum():,.0f} {'weighted spells' if by_row else 'people'}",
        f"{counts @ spells.event:,.0f} exits, {counts @ (spells.event & ~kept):,.0f} lost to recensoring",
    )


def arm_facts(spells: Spells, kept: Bools, strength: Strength) -> list[tuple[str, str]]:
    """Lines of the summary."""
    facts = []
    for label, rows in (("Offered arm", spells.instrument), ("Control arm", ~spells.instrument)):
        people, exits = head_counts(spells, rows, kept)
        treated = np.average(spells.treatment[rows], weights=spells.weights[rows])
        facts.append((label, f"{people}, {treated:.1%} treated, {exits}"))
    power = "full compliance" if math.isinf(strength.f_statistic) else f"F = {strength.f_statistic:,.1f}"
    return [
        *facts,
        ("Instrument", f"the offer changes the treated share by {strength.difference:+.3f} ({power})"),
    ]


def design_warnings(spells: Spells, strength: Strength, recensor: str) -> list[str]:
    warnings = []
    if strength.f_statistic < WEAK_F:
        warnings.append(
            f"The instrument is weak (F = {strength.f_statistic:.1f}, below {WEAK_F:g}): the offer hardly "
            f"changes who is treated. Rely on the set from {option('interval', 'inverted')}, not on the estimate."
        )
    elif strength.difference < 0:
        warnings.append(
            "The offered arm is treated less than the control arm. The estimate does not depend on which arm "
            f"is which, but check the coding of {option('instrument')} and of the treatment."
        )
    censored = int((~spells.event).sum())
    if censored and recensor != "none" and np.isinf(spells.censor_time).all():
        warnings.append(
            f"{censored:,} spells are censored but no {option('censor_time')} was given, so nothing is "
            "recensored and the estimate may be biased. Give the time at which follow-up would have ended."
        )
    if lone := int((~_in_mixed_strata(spells)).sum()):
        warnings.append(f"{lone:,} rows are in strata with one arm only, and add nothing to the estimate.")
    return warnings
