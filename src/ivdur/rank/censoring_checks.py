"""Whether the data bear out that censoring is independent."""

import math
from collections.abc import Mapping

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.spells import Spells
from ivdur.errors import option
from ivdur.hazard.checks import CHECK_LEVEL
from ivdur.inference.estimates import Caution, format_p_value
from ivdur.inference.sandwich import sum_of_squares
from ivdur.rank.imputation import ImputedSpells
from ivdur.rank.logrank import Arms, score_residuals
from ivdur.toolkit.wording import listing

_FEWEST_CENSORED = 20
_SMALL_GROUP = 30
_ASKED = option("censoring", "independent")


def censoring_warnings(spells: Spells) -> list[str]:
    if not isinstance(spells, ImputedSpells):
        return []
    return [*_dependence_warnings(spells), *_small_group_warnings(spells)]


def _dependence_warnings(spells: ImputedSpells) -> list[str]:
    people = spells.people
    suspects = dict(zip(map(repr, people.covariate_names), people.covariates.T, strict=True))
    # A share of the time spent treated is a result of the spell, and says nothing of the start.
    if people.periods is not None or np.isin(people.treatment, (0, 1)).all():
        suspects = {"the treatment taken": 1.0 * people.history.treatment[people.opening], **suspects}
    if people.entry is not None:
        suspects["the duration at entry"] = people.entry
    curves = spells.curves
    if not (found := predictors_of_censoring(people, curves.group, curves.censored, suspects)):
        return []
    text = (
        f"Within arms, the time until censoring depends on {listing(found)}, which {_ASKED} rules out, "
        f"so the estimate may be biased. Give {option('strata')} within which it does not, or the true "
        f"{option('censor_time')}."
    )
    return [Caution.of("failed_check", text)]


def predictors_of_censoring(
    people: Spells, group: Ints, censored: Bools, suspects: Mapping[str, Floats]
) -> list[str]:
    """Those for which a log-rank test for trend within the groups rejects, each with its p-value."""
    person, lost = 1.0 if people.cluster is None else people.weights.mean(), people.weights @ censored
    if not suspects or lost < _FEWEST_CENSORED * person:
        return []
    # Somebody who exits at a time is not at risk of being censored then.
    times = 2.0 * np.unique(people.duration - people.entered, return_inverse=True)[1] + censored
    size, found = np.bincount(group, people.weights)[group], []
    for name, values in suspects.items():
        centred = values - np.bincount(group, people.weights * values)[group] / size
        if np.abs(centred).max() <= 1e-9 * np.abs(values).max():
            continue
        residuals = score_residuals(times, censored, Arms(centred, people.weights, group, True))
        # The residuals of a rare value understate the variance when nobody who has it is censored.
        expected = person * lost * np.average(centred**2, weights=people.weights)
        variance = max(sum_of_squares(residuals[:, None], people.weights, people.cluster).item(), expected)
        p_value = len(suspects) * math.erfc(abs(people.weights @ residuals) / math.sqrt(2 * variance))
        found += [f"{name} ({format_p_value(p_value)})"] if p_value < CHECK_LEVEL else []
    return found


def _small_group_warnings(spells: ImputedSpells) -> list[str]:
    people, curves = spells.people, spells.curves
    counts = people.weights if people.cluster is None else np.ones(len(people))
    small = counts @ (np.bincount(curves.group, counts)[curves.group] < _SMALL_GROUP) / counts.sum()
    if small < 0.1 or not curves.censored.any():
        return []
    return [
        f"{small:.0%} of the people share their arm and stratum with fewer than {_SMALL_GROUP}, so {_ASKED} has "
        f"little to impute their censoring times from. Use coarser {option('strata')} if you can."
    ]
