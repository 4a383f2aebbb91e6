"""The weights cancel the non-compliers of one arm against those of the other, so both must be censored alike."""

import numpy as np

from ivdur.estimators.wof.compliers import ComplierWeights
from ivdur.inference.estimates import Caution
from ivdur.rank.censoring_checks import predictors_of_censoring

_PROPENSITY_BINS = 20


def censoring_warnings(weights: ComplierWeights) -> list[str]:
    """Among people with the same treatment and about the same probability of the offer."""
    sample = weights.sample
    if sample.spells is None or not (weights.complying < 0).any():
        return []
    spells = sample.spells.take(sample.position)
    alike = 2 * np.round(weights.p * _PROPENSITY_BINS) + (sample.treatment > 0)
    early = ~spells.event & (spells.duration < spells.duration[spells.event].max(initial=0))
    found = predictors_of_censoring(
        spells, np.unique(alike, return_inverse=True)[1], early, {"the arm": 1.0 * sample.instrument}
    )
    text = (
        "Among people with the same treatment, censoring depends on {}. If the arms were followed differently, the "
        "weights do not cancel the non-compliers, and the estimates are biased. curves allows for that."
    )
    return [Caution.of("failed_check", text.format(each)) for each in found]
