"""Whether the data bear out `censoring="independent"`."""

import math

import numpy as np

from ivdur.arrays import Floats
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
    """A log-rank test for trend of the censoring, in the treatment, each covariate and the entry."""
    people = spells.people
    suspects = dict(zip(map(repr, people.covariate_names), people.covariates.T, strict=True))
    # A share of the time spent treated is a result of the spell, and says nothing of the start.
    if people.periods is not None or np.isin(people.treatment, (0, 1)).all():
        suspects = {"the treatment taken": 1.0 * people.history.treatment[people.opening], **suspects}
    if people.entry is not None:
        suspects["the duration at entry"] = people.entry
    p_values = {name: len(suspects) * _p_value(spells, values) for name, values in suspects.items()}
    found = [f"{name} ({format_p_value(p)})" for name, p in p_values.items() if p < CHECK_LEVEL]
    if not found:
        return []
    text = (
        f"Within arms, the time until censoring depends on {listing(found)}, which {_ASKED} rules out, "
        f"so the estimate may be biased. Give {option('strata')} within which it does not, or the true "
        f"{option('censor_time')}."
    )
    return [Caution.of("failed_check", text)]


def _p_value(spells: ImputedSpells, values: Floats) -> float:
    people, curves = spells.people, spells.curves
    person = 1.0 if people.cluster is None else people.weights.mean()
    lost, size = people.weights @ curves.censored, np.bincount(curves.group, people.weights)[curves.group]
    centred = values - np.bincount(curves.group, people.weights * values)[curves.group] / size
    if lost < _FEWEST_CENSORED * person or np.abs(centred).max() <= 1e-9 * np.abs(values).max():
        return 1.0
    arms = Arms(centred, people.weights, curves.group, True)
    residuals = score_residuals(2.0 * curves.rank + curves.censored, curves.censored, arms)
    # The residuals of a rare value understate the variance when nobody who has it is censored.
    expected = person * lost * np.average(centred**2, weights=people.weights)
    variance = max(sum_of_squares(residuals[:, None], people.weights, people.cluster).item(), expected)
    return math.erfc(abs(people.weights @ residuals) / math.sqrt(2 * variance))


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
