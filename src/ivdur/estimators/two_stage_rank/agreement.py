"""Whether the arms agree over the whole range of the transformed duration, and not just on average.

The estimate makes the plain log-rank statistic zero. Its kin that weight exits by polynomials in the share who
have left should then be near zero too: a smooth test in Neyman's sense. They are taken from a table of the
pooled hazard, so that they need no sorting and can be differenced in the first stage's parameters.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial.legendre import legvander

from ivdur.arrays import Floats
from ivdur.hazard.moments import LEAST_EXITS
from ivdur.hazard.score_tests import SPARE_EXITS, Statistic, chi_squared
from ivdur.hazard.timing import locate
from ivdur.kernels import kernel
from ivdur.rank.estimating import EstimatingFunction
from ivdur.rank.spread import POINTS_PER_PERIOD
from ivdur.rank.tally import Tally

_DEGREE = 3
_BINS = 32


@dataclass(frozen=True)
class Agreement:
    grid: Floats
    table: Floats  # (grid, 2, polynomials): each weight g, and its integral over the pooled hazard
    offered: Floats  # the offered share of each stratum
    exits: float  # how many people's

    @classmethod
    def of(cls, function: EstimatingFunction, effect: float) -> Self | None:
        """None if the exits are too few."""
        spells, (times, event) = function.spells, function.durations(effect)
        weights, order = spells.weights, np.argsort(times[event])
        passed = np.cumsum(weights[event][order])
        exits = float(weights @ event) / function.arms.person
        degree = min(_DEGREE, int(exits / LEAST_EXITS + 1e-9) - 1)
        if degree < 1:
            return None
        cuts = np.searchsorted(passed, np.linspace(0, 1 - 1e-9, _BINS + 1)[1:] * passed[-1])
        grid = np.unique([0.0, *times[event][order[cuts]]])
        if len(grid) <= 2 * degree:
            return None
        # An exit on a cut belongs to the bin that ends there, whatever the rounding.
        grid *= 1 + 1e-9
        at = locate(grid, times)
        ending, leaving, partial = (
            np.bincount(at, weights * column, len(grid)) for column in (1.0, event, times - grid[at])
        )
        exposure = (ending.sum() - np.cumsum(ending))[:-1] * np.diff(grid) + partial[:-1]
        steps = leaving[:-1] / exposure * np.diff(grid)
        weighting = legvander(2 * np.cumsum([0, *leaving[:-1]]) / passed[-1] - 1, degree)
        integral = np.cumsum(
            [0 * weighting[0], *(steps[:, None] * (weighting[1:] + weighting[:-1]) / 2)], axis=0
        )
        offered, size = (np.bincount(spells.strata, weights * each) for each in (spells.instrument, 1.0))
        return cls(grid, np.stack([weighting, integral], axis=1), offered / np.maximum(size, 1e-300), exits)

    def residuals(self, function: EstimatingFunction, effect: float) -> Floats:
        """(n, polynomials): what each spell adds to the statistics, before weighting."""
        spells, (start, end, bound) = function.spells, function.intervals(effect)
        first, contrast = (
            locate(self.grid, np.minimum(start, bound)),
            spells.instrument - self.offered[spells.strata],
        )
        return _residuals(start, end, bound, spells.event, first, self.grid, self.table, contrast)

    def totals(self, function: EstimatingFunction, effect: float, tally: Tally | None) -> Floats:
        """`tally` is the function's at this effect."""
        if tally is None:
            return function.spells.weights @ self.residuals(function, effect)
        contrast = np.array([0.0, 1.0]) - self.offered[:, None]
        exits, censored = (np.tensordot(contrast, each, 2) for each in (tally.exits, tally.censored))
        middles = (tally.nodes[1:] + tally.nodes[:-1]) / 2
        weighting, integral = (
            np.array([np.interp(middles, self.grid, column) for column in self.table[:, kind].T])
            for kind in (0, 1)
        )
        return weighting @ exits - integral @ (exits + censored)

    def test(self, totals: Floats, covariance: Floats, slopes: Floats) -> Statistic:
        """Only contrasts that a change of the effects, with a row of `slopes` each, would leave alone count."""
        contrasts = np.linalg.svd(slopes)[2][len(slopes) :]
        if not len(contrasts):
            return Statistic()
        covariance = contrasts @ covariance @ contrasts.T
        return chi_squared(contrasts @ totals, covariance, np.diag(covariance) * SPARE_EXITS / self.exits)


@kernel
def _residuals(
    start: Floats,
    end: Floats,
    bound: Floats,
    event: np.ndarray,
    first: np.ndarray,
    grid: Floats,
    table: Floats,
    contrast: Floats,
) -> Floats:
    """An exit that is spread over an interval counts at a few points of it, and as censored past the bound."""
    rows, last = np.zeros((len(start), table.shape[2])), len(grid) - 2
    for i in range(len(start)):
        at, points, kept, top = min(first[i], last), 0, 0.0, min(end[i], bound[i])
        if event[i] and end[i] <= start[i] <= bound[i]:
            points, kept = 1, 1.0
        elif event[i] and start[i] < top:
            points, kept = POINTS_PER_PERIOD, (top - start[i]) / (end[i] - start[i])
        for point in range(points + (kept < 1)):
            exits = point < points
            time = start[i] + (top - start[i]) * (point + 0.5) / points if exits else top
            while at < last and grid[at + 1] < time:
                at += 1
            along = min((time - grid[at]) / (grid[at + 1] - grid[at]), 1.0)
            share = contrast[i] * (kept / points if exits else 1 - kept)
            for j in range(table.shape[2]):
                low = exits * table[at, 0, j] - table[at, 1, j]
                high = exits * table[at + 1, 0, j] - table[at + 1, 1, j]
                rows[i, j] += share * (low + along * (high - low))
    return rows
