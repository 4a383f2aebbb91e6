"""The probit and logit likelihoods, under weights of either sign."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_expit

from ivdur.arrays import Floats
from ivdur.kernels import kernel
from ivdur.optimise.newton import Derivatives


@dataclass(frozen=True)
class BinaryLikelihood:
    link: str  # "probit" or "logit"
    regressors: Floats
    response: Floats  # 0 or 1
    weights: Floats

    def __call__(self, theta: Floats) -> Derivatives:
        value, slope, curvature = self._by_row(theta)
        bends = self.weights * curvature
        if bends.max() > 0:
            hessian = (self.regressors.T * bends) @ self.regressors
        else:  # a matrix times its own transpose takes half the work
            rooted = self.regressors.T * np.sqrt(-bends)
            hessian = -(rooted @ rooted.T)
        return Derivatives(float(self.weights @ value), (self.weights * slope) @ self.regressors, hessian)

    def scores(self, theta: Floats) -> Floats:
        return self._by_row(theta)[1][:, None] * self.regressors

    def _by_row(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """The log-likelihood and its first two derivatives in the index."""
        sign = 2 * self.response - 1
        margin = sign * (self.regressors @ theta)
        if self.link == "logit":
            miss = expit(-margin)
            return log_expit(margin), sign * miss, -miss * (1 - miss)
        value, mills = _normal_tail(margin)
        return value, sign * mills, -np.maximum(mills * (mills + margin), 0)


@kernel
def _normal_tail(margins: Floats) -> tuple[Floats, Floats]:
    """log Φ, and the inverse Mills ratio φ/Φ."""
    logs, ratios = np.empty(len(margins)), np.empty(len(margins))
    for i, margin in enumerate(margins):
        log_density = -0.5 * (margin**2 + math.log(2 * math.pi))
        if margin > -35:
            probability = 0.5 * math.erfc(-margin / math.sqrt(2))
            logs[i], ratios[i] = math.log(probability), math.exp(log_density) / probability
        else:  # the probability would underflow, so use the ratio's asymptotic series
            ratios[i] = -margin - 1 / margin + 2 / margin**3
            logs[i] = log_density - math.log(ratios[i])
    return logs, ratios
