"""Quantiles of the compliers' durations, and intervals that need no density.

Each quantile's limits are where its curve reaches the share plus and minus its margin of error (Woodruff).
Those of the difference combine the two with their correlation (Zou and Donner's method).
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ivdur.arrays import Floats
from ivdur.estimators.curves.problem import ComplierCurves


@dataclass(frozen=True)
class Quantiles:
    curves: ComplierCurves
    times: Floats
    values: Floats  # (2, times): the treated and the untreated curve
    highest: Floats  # and the highest that each has been so far

    @classmethod
    def of(cls, curves: ComplierCurves) -> Self:
        cells = curves.cells
        times = np.unique([0.0, *cells.incidence.times[cells.incidence.events > 0]])
        times = np.unique([*np.floor(times), *np.ceil(times)]) if cells.spread else times
        times = times[times <= curves.known_until]
        values = cells.loadings @ cells.curves(times) / cells.share
        return cls(curves, times, values, np.maximum.accumulate(values, axis=1))

    def first_reaching(self, curve: int, share: float) -> float:
        """Infinite if that is past the follow-up."""
        at = int(np.searchsorted(self.highest[curve], share - 1e-12))
        if at == len(self.times):
            return math.inf
        if at == 0 or not self.curves.cells.spread:
            return float(self.times[at])
        return float(np.interp(share, self.values[curve, at - 1 : at + 1], self.times[at - 1 : at + 1]))

    def row(self, share: float, pointwise: float, simultaneous: float) -> list[float]:
        """The two quantiles, their difference, its standard error, and its limits at both critical values."""
        cells, both = self.curves.cells, [self.first_reaching(curve, share) for curve in (0, 1)]
        if math.isinf(max(both)):
            return [*both, *[math.nan] * 6]
        rows = [cells.numerators(cells.left_by(time)) for time in both]
        slopes = np.column_stack(
            [of[:, at] - found[at] / found[2] * of[:, 2] for at, (found, of) in enumerate(rows)]
        )
        covariance = self.curves.noise(np.column_stack([slopes, rows[0][1][:, 2]])) / cells.share**2
        errors = np.sqrt(np.diag(covariance))
        correlation = covariance[0, 1] / (errors[0] * errors[1]) if errors[:2].all() else 0.0

        def combined(first: float, second: float) -> float:
            if math.isinf(first + second):
                return math.inf
            return math.sqrt(max(first**2 + second**2 - 2 * correlation * first * second, 0))

        def margins(critical: float) -> tuple[float, float]:
            # Unless the share of compliers is clearly positive, no quantile can be ruled out.
            if critical * errors[2] >= 1:
                return math.inf, math.inf
            down, up = (
                [
                    abs(self.first_reaching(at, share + sign * critical * errors[at]) - both[at])
                    for at in (0, 1)
                ]
                for sign in (-1, 1)
            )
            return combined(down[0], up[1]), combined(up[0], down[1])

        effect, (below, above), (far_below, far_above) = (
            both[0] - both[1],
            margins(pointwise),
            margins(simultaneous),
        )
        finite = [margin for margin in (below, above) if math.isfinite(margin)]
        error = sum(finite) / len(finite) / pointwise if finite else math.inf
        return [
            *both,
            effect,
            error,
            effect - below,
            effect + above,
            effect - max(far_below, below),
            effect + max(far_above, above),
        ]
