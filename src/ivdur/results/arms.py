"""What a summary says of the arms, and the warnings about the design."""

import math
from collections.abc import Sequence

import numpy as np

from ivdur.arrays import Bools
from ivdur.data.arms import in_mixed_strata
from ivdur.data.spells import Spells
from ivdur.errors import option
from ivdur.inference.strength import Strength, weak_instrument_warnings
from ivdur.rank.imputation import owners_of, people_of
from ivdur.rank.recensoring import Recensoring
from ivdur.toolkit.wording import listing


def head_counts(spells: Spells, rows: Bools, kept: Bools) -> tuple[str, str]:
    """The people among the `rows`, and their exits. `kept` marks the exits that survive recensoring."""
    # With clusters the weights may be sampling weights, which count nobody.
    people = people_of(spells)
    by_row = spells.cluster is not None and np.ptp(people.weights) > 0
    counts = rows * spells.weights / (1.0 if spells.cluster is None else people.weights[owners_of(spells)])
    return (
        f"{counts.sum():,.0f} {'weighted spells' if by_row else 'people'}",
        f"{counts @ spells.event:,.0f} exits, {counts @ (spells.event & ~kept):,.0f} lost to recensoring",
    )


def spell_facts(spells: Spells) -> list[tuple[str, str]]:
    """Lines of the summary that show how entry and changes were read."""
    facts, history = [], spells.periods
    if spells.entry is not None:
        late = f"{(spells.entry > 0).sum():,} of {len(spells):,} spells"
        facts.append(("Delayed entry", f"{late}, at durations up to {spells.entry.max():.4g}"))
    if history is not None:
        person, later = (
            history.person,
            spells.observed & (np.arange(len(history)) > spells.opening[history.person]),
        )
        counts = {
            name: len(np.unique(person[later & (values != np.roll(values, 1, axis=0)).any(axis=1)]))
            for name, values in (("treatment", history.treatments), ("covariates", history.covariates))
        }
        if changed := [f"of the {name} in {count:,}" for name, count in counts.items() if count]:
            facts.append(("Changes", f"{listing(changed)} of {len(spells):,} spells"))
    return facts


def arm_facts(spells: Spells, kept: Bools, strength: Strength) -> list[tuple[str, str]]:
    """Lines of the summary."""
    facts = []
    for label, rows in (("Offered arm", spells.instrument), ("Control arm", ~spells.instrument)):
        people, exits = head_counts(spells, rows, kept)
        treated = np.average(spells.treatment[rows], weights=spells.weights[rows])
        facts.append((label, f"{people}, {treated:.1%} treated, {exits}"))
    return [*facts, instrument_fact(strength)]


def instrument_fact(strength: Strength) -> tuple[str, str]:
    power = "full compliance" if math.isinf(strength.f_statistic) else f"F = {strength.f_statistic:,.1f}"
    return "Instrument", f"the offer changes the treated share by {strength.difference:+.3f} ({power})"


def recensoring_facts(recensoring: Recensoring, covariates: Sequence[str]) -> list[tuple[str, str]]:
    facts = (
        [("Censoring times", "imputed for those who exit, within arms and strata")]
        if recensoring.imputes
        else []
    )
    if recensoring.ranges is not None and recensoring.arms.any():
        ranges = listing(
            f"{name} from {low:.6g} to {high:.6g}"
            for name, (low, high) in zip(covariates, recensoring.ranges.T, strict=True)
            if not math.isnan(low)
        )
        facts.append(("Recensoring", f"allows, after an exit, for {ranges}"))
    return facts


def design_warnings(spells: Spells, strength: Strength, recensoring: Recensoring) -> list[str]:
    advice = f"Rely on the set from {option('interval', 'inverted')}, not on the estimate."
    warnings = weak_instrument_warnings(strength.f_statistic, advice)
    if not warnings and strength.difference < 0:
        warnings.append(
            "The offered arm is treated less than the control arm. The estimate does not depend on which arm "
            f"is which, but check the coding of {option('instrument')} and of the treatment."
        )
    censored = int((~spells.event).sum())
    if censored and recensoring.asked and not recensoring.imputes and np.isinf(spells.censor_time).all():
        warnings.append(
            f"{censored:,} spells are censored but no {option('censor_time')} was given, so nothing is "
            "recensored and the estimate may be biased. Give the time at which follow-up would have ended or, if "
            f"that is unknown for those who exit, use {option('censoring', 'independent')}."
        )
    if lone := int((~in_mixed_strata(people_of(spells))).sum()):
        warnings.append(f"{lone:,} rows are in strata with one arm only, and add nothing to the estimate.")
    return warnings
