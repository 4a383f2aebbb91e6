"""The exact likelihood of durations that count completed periods.

With S the chance of surviving, an exit counted as w adds log(S(w) - S(w + 1)), and a spell censored at w adds
log S(w). Both follow from the likelihood of a spell that is censored at either end of the period.
"""

from dataclasses import dataclass

import numpy as np

from ivdur.arrays import Floats
from ivdur.hazard.gradients import Gradients
from ivdur.hazard.likelihood import Hazard, Likelihood, mixing_derivatives
from ivdur.hazard.piecewise import PiecewiseHazard
from ivdur.optimise.newton import Derivatives


@dataclass(frozen=True)
class GroupedLikelihood(Likelihood):
    """`hazard` runs to the start of each spell's last period, and `through` to its end."""

    through: Hazard

    def __call__(self, parameters: Floats) -> Derivatives:
        value, odds, (at_start, at_end), gradient, hessian = self._at_both_ends(parameters, second_order=True)
        hessian -= at_start.add(at_end, -1.0).products(self.weights * odds * (1 + odds))
        return Derivatives(value, gradient, hessian)

    def gradients(self, parameters: Floats) -> Gradients:
        _, odds, (at_start, at_end), *_ = self._at_both_ends(parameters, second_order=False)
        return at_start.scale(1 + odds).add(at_end, -odds)

    def _at_both_ends(
        self, parameters: Floats, *, second_order: bool
    ) -> tuple[float, Floats, list[Gradients], Floats, Floats]:
        """The value, the odds of outlasting an exit's period, and the derivatives of log S at its two ends.

        A spell's gradient is (1 + odds) times that of log S at the start, less odds times that at the end.
        """
        theta, eta = parameters[: self.hazard.size], parameters[self.hazard.size :]
        before, after = self.hazard.integrated(theta), self.through.integrated(theta)
        survived = self.heterogeneity.marginal(eta, before)
        exits = self.event != 0
        leaving = np.where(exits, -np.expm1(survived - self.heterogeneity.marginal(eta, after)), 1.0)
        odds = 1 / leaving - 1
        value = float(self.weights @ (np.log(leaving) - survived))

        gradient, hessian, ends = np.zeros(len(parameters)), np.zeros((len(parameters),) * 2), []
        for hazard, integrated, factor in ((self.hazard, before, 1 + odds), (self.through, after, -odds)):
            weights, jacobian = self.weights * factor, hazard.jacobian(theta, integrated)
            mixing = self.heterogeneity.mixing(eta, integrated, np.zeros(len(odds)), weights)
            if second_order:
                first, second = mixing_derivatives(hazard, theta, integrated, jacobian, mixing, weights)
                gradient, hessian = gradient + first, hessian + second
            ends.append(jacobian.scale(mixing.d_h).extended(mixing.d_eta))
        return value, odds, ends, gradient, hessian


@dataclass(frozen=True)
class PlainGroupedLikelihood:
    """For a piecewise hazard without heterogeneity, with a third of the work. Its values are the same.

    An exit's term depends only on the hazard g of its period, whose log is linear in θ. So its Hessian is that of
    a spell that lasts a little less, and its gradient is that spell's plus a multiple of its regressors.
    """

    hazard: PiecewiseHazard
    event: Floats
    weights: Floats

    def __call__(self, parameters: Floats) -> Derivatives:
        before, within = self.hazard.integrated(parameters), self.hazard.at_end(parameters)
        leaving = np.where(self.event != 0, -np.expm1(-within), 1.0)
        odds = 1 / leaving - 1
        bend = within * odds / leaving
        shorter = self.hazard.later_by(bend - odds)
        gradient, hessian = shorter.weighted_derivatives(
            parameters, before + within * (bend - odds), -self.weights
        )
        gradient += self.hazard.totals(self.weights * within * bend)
        return Derivatives(float(self.weights @ (np.log(leaving) - before)), gradient, hessian)
