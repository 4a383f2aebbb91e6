"""What a summary says of the arms, and the warnings about the design."""

import math

import numpy as np

from ivdur.arrays import Bools
from ivdur.data.arms import in_mixed_strata
from ivdur.data.spells import Spells
from ivdur.errors import option
from ivdur.inference.strength import Strength, weak_instrument_warnings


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
    advice = f"Rely on the set from {option('interval', 'inverted')}, not on the estimate."
    warnings = weak_instrument_warnings(strength.f_statistic, advice)
    if not warnings and strength.difference < 0:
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
    if lone := int((~in_mixed_strata(spells)).sum()):
        warnings.append(f"{lone:,} rows are in strata with one arm only, and add nothing to the estimate.")
    return warnings
