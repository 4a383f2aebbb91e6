"""`GroupedLikelihood` arranged for speed, under any baseline and heterogeneity.

Spells that end in the same period, with the same treatments and stratum, form a cell. A spell's hazard before that
period and within it are its risk times its cell's. So the baseline's derivatives are needed by cell only, and
neither time nor memory grows with their number.
"""

from dataclasses import dataclass

import numpy as np

from ivdur.arrays import Floats, Ints
from ivdur.hazard.gradients import cell_sums
from ivdur.hazard.likelihood import Hazard, Heterogeneity
from ivdur.optimise.newton import Derivatives


@dataclass(frozen=True)
class PeriodLikelihood:
    start: Hazard  # this and the next are by cell, and have no covariates
    end: Hazard
    heterogeneity: Heterogeneity
    cell: Ints
    x: Floats  # (k, n)
    event: Floats
    weights: Floats

    def __call__(self, parameters: Floats) -> Derivatives:
        timed, size, x = self.start.size, self.start.size + len(self.x), self.x
        theta, risk = parameters[:timed], np.exp(np.dot(parameters[timed:size], x))
        at_start, at_end = self.start.integrated(theta), self.end.integrated(theta)
        before, within = risk * at_start.take(self.cell), risk * (at_end - at_start).take(self.cell)
        first, second, with_eta, of_eta = self._in_hazards(parameters[size:], before, within)

        # Through the two hazards to the log risk. Each pair of rows is for before the last period, and within it.
        bent = second[:2] * before + second[1:] * within
        in_risk = first[0] * before + first[1] * within
        twice_in_risk = in_risk + bent[0] * before + bent[1] * within
        with_x = cell_sums(self.cell, len(at_start), (first + bent) * risk, x)
        factors = np.vstack([first, second * risk, *with_eta])
        sums = np.array([np.bincount(self.cell, row, len(at_start)) for row in factors * risk]).T

        # Through the cells' hazards to the baseline and the effects.
        slopes = np.stack(
            [each.jacobian(theta, at).matrix() for each, at in ((self.start, at_start), (self.end, at_end))],
            1,
        )
        slopes[:, 1] -= slopes[:, 0]
        flat, hessian = slopes.reshape(-1, timed).T, np.empty((len(parameters),) * 2)
        hessian[:timed, :timed] = (
            flat @ (sums[:, [[2, 3], [3, 4]]] @ slopes).reshape(-1, timed)
            + self.start.weighted_derivatives(theta, at_start, sums[:, 0] - sums[:, 1])[1]
            + self.end.weighted_derivatives(theta, at_end, np.ascontiguousarray(sums[:, 1]))[1]
        )
        hessian[:timed, timed:size] = flat @ with_x.reshape(2 * len(at_start), len(x))
        hessian[:timed, size:] = flat @ sums[:, 5:].reshape(2 * len(at_start), len(parameters) - size)
        hessian[timed:size, timed:size] = np.dot(x * twice_in_risk, x.T)
        hessian[timed:size, size:] = np.dot(x, (with_eta[0] * before + with_eta[1] * within).T)
        hessian[size:, size:] = of_eta.hessian
        hessian[timed:, :timed], hessian[size:, timed:size] = (
            hessian[:timed, timed:].T,
            hessian[timed:size, size:].T,
        )
        gradient = np.concatenate([flat @ sums[:, :2].ravel(), x @ in_risk, of_eta.gradient])
        return Derivatives(of_eta.value, gradient, hessian)

    def _in_hazards(
        self, eta: Floats, before: Floats, within: Floats
    ) -> tuple[Floats, Floats, tuple[Floats, Floats], Derivatives]:
        """Each spell's weighted derivatives in its two hazards, (2, n), (3, n) and with η. Then the total's in η."""
        law, after, nobody = self.heterogeneity, before + within, np.zeros(len(before))
        survived = law.marginal(eta, before)
        leaving = np.where(self.event != 0, -np.expm1(survived - law.marginal(eta, after)), 1.0)
        # The log-likelihood's slopes in log S at the period's two ends, and its curvature in their difference.
        early = self.weights / leaving
        late = self.weights - early
        bend = late / leaving
        start, end = law.mixing(eta, before, nobody, early), law.mixing(eta, after, nobody, late)
        gap, gap_eta = start.d_h - end.d_h, start.d_eta - end.d_eta
        at_end, end_eta, bent_gap, bent_end = late * end.d_h, late * end.d_h_eta, bend * gap, bend * end.d_h
        second = np.array([bent_gap * gap, -bent_gap * end.d_h, bent_end * end.d_h])
        if start.d_hh is not None and end.d_hh is not None:
            second += late * end.d_hh
            second[0] += early * start.d_hh
        value = float(self.weights @ (np.log(leaving) - survived))
        return (
            np.array([early * start.d_h + at_end, at_end]),
            second,
            (early * start.d_h_eta + end_eta + bent_gap * gap_eta, end_eta - bent_end * gap_eta),
            Derivatives(
                value,
                start.d_eta @ early + end.d_eta @ late,
                start.hessian + end.hessian + (gap_eta * bend) @ gap_eta.T,
            ),
        )
