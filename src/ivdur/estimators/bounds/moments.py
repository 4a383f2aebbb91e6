"""The studentised moment inequalities, computed from cell counts.

Each has the form E[1{cell} (u + v z(θ))] <= 0, where u and v are functions of a spell's outcome and z is
the model's probability of a latent exit between two points of the grid.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Floats, Ints
from ivdur.errors import EstimationError, option
from ivdur.estimators.bounds.cells import Cells
from ivdur.estimators.bounds.model import SurvivalModel
from ivdur.kernels import kernel


@dataclass(frozen=True)
class Dependence:
    """c-dependence. Unless `full`, it restricts only the exits up to each point of the grid."""

    c: float
    full: bool


class _Inequality(NamedTuple):
    name: str
    start: int  # 0 is the origin, s the s-th point of the grid, and one past the last is infinity
    end: int
    counted: Floats  # the indicator in u
    sign: float  # u = sign * counted
    v: Floats


class Studentised(NamedTuple):
    t: Floats
    slopes: Floats  # (d, J), the gradient of t
    z: Floats
    sigma: Floats


def _inequalities(points: int, dependence: Dependence | None) -> list[_Inequality]:
    outlasts, event = np.divmod(np.arange(2 * points + 2), 2)
    never, minus_one = points + 1, np.full(len(event), -1.0)

    def exits(start: int, end: int) -> Floats:
        return 1.0 * event * ((start <= outlasts) & (outlasts < end))

    grid = range(1, never)
    listed = [_Inequality("P1", s, never, (outlasts >= s).astype(float), 1, minus_one) for s in grid]
    listed += [_Inequality("P2", 0, s, exits(0, s), 1, minus_one) for s in grid]
    listed += [_Inequality("M", s, s + 1, exits(s, s + 1), 1, minus_one) for s in grid[:-1]]
    if dependence is not None:
        spans = [("C1", 0, s) for s in grid] + [("C2", s, never) for s in grid if dependence.full]
        for name, start, end in spans:
            listed.append(_Inequality(name, start, end, exits(start, end), -1, event - dependence.c))
            listed.append(_Inequality(name, start, end, exits(start, end), 1, -event - dependence.c))
    return listed


@kernel
def _studentise(
    survival: Floats, gradient: Floats, start: Ints, end: Ints, means: Floats, root_n: float
) -> tuple[Floats, Floats, Floats, Floats]:
    count = len(start)
    t, z, sigma, by_z = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    for j in range(count):
        z[j] = survival[start[j]] - survival[end[j]]
    for j in range(count):
        mean = means[0, j] + means[1, j] * z[j]
        half_change = means[3, j] + means[4, j] * z[j]
        variance = max(means[2, j] + (means[3, j] + half_change) * z[j], 1e-280)
        sigma[j] = np.sqrt(variance)
        t[j] = root_n * mean / sigma[j]
        by_z[j] = root_n * (means[1, j] - mean * half_change / variance) / sigma[j]
    slopes = np.empty((len(gradient), count))
    for k in range(len(gradient)):
        for j in range(count):
            slopes[k, j] = by_z[j] * (gradient[k, start[j]] - gradient[k, end[j]])
    return t, slopes, z, sigma


class Inequalities:
    """The inequalities that the sample can studentise, for `n` spells.

    With `known` probabilities of the cells, E[1{cell} v] is a constant, so only u is random.
    """

    def __init__(
        self,
        cells: Cells,
        model: SurvivalModel,
        n: float,
        dependence: Dependence | None = None,
        known: Floats | None = None,
    ) -> None:
        self.model, self.root_n, self._cells = model, float(np.sqrt(n)), cells
        self._listed = listed = _inequalities(len(cells.grid), dependence)
        self._shares = shares = cells.counts / cells.counts.sum()
        counted = np.array([each.counted for each in listed]).T
        signs = np.array([each.sign for each in listed])
        self._u, self._v = u, v = counted * signs, np.array([each.v for each in listed]).T

        # If all of a cell or none of it is counted, t is the same at every θ and may reject by chance.
        # Exits that stop in every cell at once are no chance, so (C2) keeps that case.
        nobody, everybody = shares @ counted == 0, shares @ (1 - counted) == 0
        structural = nobody.all(axis=0) & np.array([each.name == "C2" for each in listed]) & (signs < 0)
        kept = ~(nobody | everybody) | structural
        self.left_out = int((~kept).sum())
        self.left_out_restrictive = int((~kept & np.where(signs > 0, everybody, nobody)).sum())
        self._kept = np.flatnonzero(kept)
        if not len(self._kept):
            raise EstimationError(
                "no inequality varies within any cell, so the data say nothing. "
                f"Use fewer {option('bins')}, or a {option('grid')} that lies among the exits."
            )
        self._cell, self._kind = np.divmod(self._kept, len(listed))

        u_mean, v_mean, uu, uv, vv = ((shares @ f)[kept] for f in (u, v, u * u, u * v, v * v))
        self._means = np.array([u_mean, v_mean, uu - u_mean**2, uv - u_mean * v_mean, vv - v_mean**2])
        if known is not None:
            self._means[1], self._means[3:], self._v = -known[self._cell], 0.0, np.zeros_like(v)
        origin = self._cell * (len(cells.grid) + 2)
        self._start = origin + np.array([each.start for each in listed])[self._kind]
        self._end = origin + np.array([each.end for each in listed])[self._kind]

    def __len__(self) -> int:
        return len(self._kept)

    def at(self, theta: Floats) -> Studentised:
        survival, gradient = self.model.survival(theta)
        return Studentised(*_studentise(survival, gradient, self._start, self._end, self._means, self.root_n))

    def noise(self, drawn_shares: Floats) -> tuple[Floats, Floats]:
        """U and V, each (draws, J): a recentred, studentised bootstrap moment is (U + V z) / σ."""
        change = (self.root_n * (drawn_shares - self._shares)).reshape(-1, self._shares.shape[1])
        u, v = ((change @ f).reshape(len(drawn_shares), -1).take(self._kept, 1) for f in (self._u, self._v))
        return u, v

    def describe(self, j: int) -> str:
        inequality, grid = self._listed[self._kind[j]], self._cells.grid
        durations = " to ".join(f"{grid[s - 1]:g}" for s in inequality[1:3] if 0 < s <= len(grid))
        return f"({inequality.name}) at duration {durations} where {self._cells.describe(self._cell[j])}"
