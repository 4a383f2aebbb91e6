"""How far the instrument moves the treatment, and when that is too little."""

import math
from dataclasses import dataclass

import numpy as np

from ivdur.arrays import Floats
from ivdur.data.spells import Spells
from ivdur.inference.estimates import Caution
from ivdur.inference.sandwich import sum_of_squares

_WEAK_F = 10.0


def weak_instrument_warnings(f_statistic: float, advice: str) -> list[str]:
    if not f_statistic < _WEAK_F:
        return []
    finding = f"The instrument is weak (F = {f_statistic:.1f}, below {_WEAK_F:g})"
    return [Caution.of("weak_instrument", f"{finding}: the offer hardly changes who is treated. {advice}")]


def share_f_statistic(share: float, variance: float) -> float:
    """From the estimated share of compliers."""
    return share**2 / variance if variance > 0 else math.inf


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
