"""The compliers' curves, from those of the four cells of arm and treatment. See docs/methods/curves.md.

Cell 2r + d holds the people of arm r with treatment d. Each quantity is a numerator over the share of compliers.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ivdur.arrays import Floats, Ints
from ivdur.kernels import kernel
from ivdur.rank.incidence import Incidence

UNTREATED_CONTROLS, ALWAYS_TAKERS, NEVER_TAKERS, TREATED_OFFERED = range(4)
CELL_NAMES = ("untreated controls", "treated controls", "offered who refused", "offered who were treated")


@dataclass(frozen=True)
class FourCells:
    cell: Ints
    incidence: Incidence
    sizes: Floats  # the cells' weights
    spread: bool  # each step is laid evenly over the period whose middle is its time

    @classmethod
    def of(cls, times: Floats, status: Ints, weights: Floats, cell: Ints, *, spread: bool = False) -> Self:
        sizes = np.bincount(cell, weights, minlength=4).astype(float)
        return cls(cell, Incidence.of(times, status, weights, cell, 4), sizes, spread)

    @cached_property
    def arm_sizes(self) -> Floats:
        return self.sizes.reshape(2, 2).sum(axis=1)

    @cached_property
    def loadings(self) -> Floats:
        """(2, 4): the numerators of the treated and the untreated curve, in terms of the cells' curves."""
        return np.array([[0, -1, 0, 1], [1, 0, -1, 0]]) * self.sizes / np.repeat(self.arm_sizes, 2)

    @property
    def share(self) -> float:
        return float(self.loadings[0].sum())

    def left_by(self, time: float) -> Floats:
        """How much of each point's step has happened by then."""
        times = self.incidence.times
        return np.clip(time - times + 0.5, 0, 1) if self.spread else 1.0 * (times <= time)

    def time_after(self, horizon: float) -> Floats:
        """The integral of `left_by` up to the horizon."""
        gap = horizon - self.incidence.times
        if not self.spread:
            return np.maximum(gap, 0)
        return np.where(gap >= 0.5, gap, np.maximum(gap + 0.5, 0) ** 2 / 2)

    def curves(self, times: Floats, *, whole_steps: bool = False) -> Floats:
        """(4, times): the share of each cell who have had the event."""
        curves = np.zeros((4, len(times)))
        for cell in np.flatnonzero(self.sizes).tolist():
            own = self.incidence.of_group(cell)
            points, steps = self.incidence.times[own], self.incidence.steps[own]
            reached = np.append(0.0, np.cumsum(steps))
            if self.spread and not whole_steps:
                at, later = (
                    np.searchsorted(points, np.floor(times) + 0.5),
                    np.searchsorted(points, np.floor(times) + 1),
                )
                curves[cell] = reached[at] + (reached[later] - reached[at]) * (times % 1)
            else:
                curves[cell] = reached[np.searchsorted(points, times, side="right")]
        return curves

    def numerators(self, values: Floats) -> tuple[Floats, Floats]:
        """Σ value × step for the treated and the untreated, and the share; and (n, 3) their slopes in each weight."""
        totals, slopes = self.incidence.sums(values)
        in_arm = self.sizes / np.repeat(self.arm_sizes, 2)
        rows = _slopes(self.cell, slopes, totals, self.sizes, in_arm, self.arm_sizes)
        return np.append(self.loadings @ totals, self.share), rows

    def last_time(self, cell: int) -> float:
        """Up to when anybody in the cell is followed."""
        last = self.incidence.edges[cell + 1] - 1
        return math.ceil(self.incidence.times[last]) if self.spread else float(self.incidence.times[last])

    def known_until(self, cell: int) -> float:
        """Infinite if nobody in the cell is left."""
        last = self.incidence.edges[cell + 1] - 1
        emptied = not self.sizes[cell] or self.incidence.exits[last] == self.incidence.at_risk[last]
        return math.inf if emptied else self.last_time(cell)


@kernel
def _slopes(
    cell: Ints, slopes: Floats, totals: Floats, sizes: Floats, in_arm: Floats, arms: Floats
) -> Floats:
    """A weight moves its cell's curve, and the shares of its arm's two cells."""
    rows, masses = np.empty((len(cell), 3)), totals * in_arm
    for i in range(len(cell)):
        own, arm, treated = cell[i], cell[i] // 2, cell[i] % 2
        added, sign = totals[own] + sizes[own] * slopes[i], (2 * arm - 1) / arms[arm]
        rows[i, 0] = sign * (treated * added - masses[2 * arm + 1])
        rows[i, 1] = sign * (masses[2 * arm] - (1 - treated) * added)
        rows[i, 2] = sign * (treated - in_arm[2 * arm + 1])
    return rows
