"""Heterogeneity from the power variance family, with mean one. η is the log of its variance.

Among those who survive an integrated hazard H, the mean of V is (1 + aH) ** (power - 1), where
a = variance / (1 - power). Power 0 is the gamma distribution. Power ½ is the inverse Gaussian, whose right
tail is longer, much like the log-normal's.
"""

from dataclasses import dataclass

import numpy as np

from ivdur.arrays import Floats
from ivdur.hazard.likelihood import Mixing

POWERS = {"gamma": 0.0, "inverse_gaussian": 0.5}


@dataclass(frozen=True)
class PowerVariance:
    name: str = "gamma"
    fixed: float | None = None  # a variance that is assumed, not estimated

    @property
    def size(self) -> int:
        return int(self.fixed is None)

    @property
    def label(self) -> str:
        name = "gamma" if self.name == "gamma" else "inverse Gaussian"
        return name if self.fixed is None else f"{name}, variance fixed at {self.fixed:g}"

    @property
    def terms(self) -> list[str]:
        return [f"{self.name}_variance"] if self.fixed is None else []

    def marginal(self, eta: Floats, integrated: Floats) -> Floats:
        a = self._scale(eta)
        if self.name == "gamma":
            return np.log1p(a * integrated) / a
        return 2 * integrated / (1 + np.sqrt(1 + a * integrated))

    def mixing(self, eta: Floats, integrated: Floats, event: Floats, weights: Floats) -> Mixing:
        power, a = POWERS[self.name], self._scale(eta)
        marginal, inverse = self.marginal(eta, integrated), 1 / (1 + a * integrated)
        log_growth = a * marginal if power == 0 else np.log1p(a * integrated)
        mean = inverse if power == 0 else np.sqrt(inverse)
        # How fast the log of that mean falls with H.
        selection, expected = (1 - power) * a * inverse, integrated * mean
        d_h_eta = selection * (expected - event * inverse)
        d_eta_eta = expected - marginal + integrated * d_h_eta
        return Mixing(
            value=-float(weights @ (marginal + (1 - power) * event * log_growth)),
            d_h=-mean - event * selection,
            d_hh=selection * (mean + a * event * inverse),
            d_eta=(marginal - expected - event * selection * integrated)[None][: self.size],
            d_h_eta=d_h_eta[None][: self.size],
            hessian=np.full((self.size, self.size), weights @ d_eta_eta),
        )

    def reported(self, eta: Floats) -> tuple[float, Floats]:
        return 0.0, np.exp(eta)

    def reporting_jacobian(self, eta: Floats) -> tuple[Floats, Floats]:
        return np.zeros(self.size), np.diag(np.exp(eta))

    def parameters(self, values: Floats) -> Floats:
        return np.log(values)

    def _scale(self, eta: Floats) -> float:
        return (np.exp(eta[0]) if self.fixed is None else self.fixed) / (1 - POWERS[self.name])


def score_at_zero(integrated: Floats, event: Floats, weights: Floats) -> float:
    """The log-likelihood's slope in the variance where there is no heterogeneity."""
    return float(weights @ (integrated * (integrated / 2 - event)))
