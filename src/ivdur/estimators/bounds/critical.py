"""The critical value of calibrated projection (Kaido, Molinari and Stoye 2019), as a function of θ."""

import math
from statistics import NormalDist
from typing import Protocol

import numpy as np

from ivdur.arrays import Floats
from ivdur.estimators.bounds.moments import Inequalities, Studentised
from ivdur.optimise.linear_programs import upper_tail

_NEIGHBOURS = 8  # draws whose gradients are averaged, since one draw holds the quantile only briefly
_DIFFERENCE = 1e-6


def default_rho(inequalities: int, parameters: int) -> float:
    """The authors' local box: it binds at some vertex of a well-conditioned problem with probability 1%."""
    vertices = max(math.comb(inequalities, parameters), 1)
    outside = -math.expm1(math.log1p(-0.01 / vertices) / parameters)
    return -NormalDist().inv_cdf(outside / 2)


class CriticalValue(Protocol):
    stalls: int

    def value(self, theta: Floats, moments: Studentised) -> float: ...

    def gradient(self, theta: Floats, moments: Studentised) -> Floats:
        """The trend of the value, at the θ of the latest call of `value`."""


class Constant:
    stalls = 0

    def __init__(self, value: float) -> None:
        self._value = value

    def value(self, theta: Floats, moments: Studentised) -> float:
        return self._value

    def gradient(self, theta: Floats, moments: Studentised) -> Floats:
        return np.zeros(len(theta))


class Calibrated:
    """ĉ(θ) for one target. It remembers each draw's last solution, so a search needs one of its own.

    With `rho` zero no parameter can move, which is plain projection.
    """

    def __init__(
        self,
        moments: Inequalities,
        noise: tuple[Floats, Floats],
        target: int,
        *,
        level: float,
        kappa: float,
        rho: float,
    ) -> None:
        self._moments, self._noise, self._kappa, self._rho = moments, noise, kappa, rho
        model, draws = moments.model, len(noise[0])
        movable = (model.lower < model.upper) & (np.arange(len(model.terms)) != target) & (rho > 0)
        self._free = np.flatnonzero(movable)
        self._tail = draws - max(math.ceil(level * draws - 1e-9), 1) + 1
        self._values = np.zeros(draws)
        self._points, self._duals = np.zeros((2, draws, len(self._free) + 1))
        self._bases = np.full(self._points.shape, -1)
        self._nearest = np.empty(0, dtype=np.int64)
        self.stalls = 0

    def _room(self, theta: Floats) -> tuple[Floats, Floats]:
        """How far each free parameter can move in the parameter space, in local units."""
        model, root_n = self._moments.model, self._moments.root_n
        return root_n * (model.lower - theta)[self._free], root_n * (model.upper - theta)[self._free]

    def value(self, theta: Floats, moments: Studentised) -> float:
        selected = np.flatnonzero(moments.t >= -self._kappa)
        self._nearest = self._nearest[:0]
        if not len(selected):
            return 0.0
        down, up = self._room(theta)
        scale = 1 / moments.sigma[selected]
        leaders, stalls = upper_tail(
            *self._noise,
            selected,
            scale,
            scale * moments.z[selected],
            moments.slopes[self._free].take(selected, axis=1) / self._moments.root_n,
            np.maximum(down, -self._rho),
            np.minimum(up, self._rho),
            self._tail,
            self._values,
            self._points,
            self._bases,
            self._duals,
        )
        self.stalls += stalls
        if self._values[leaders[0]] <= 0:
            return 0.0
        self._nearest = leaders[:_NEIGHBOURS]
        return float(self._values[leaders[0]])

    def gradient(self, theta: Floats, moments: Studentised) -> Floats:
        """By the envelope theorem: differentiate the Lagrangian, holding solutions and multipliers fixed."""
        gradient, count, root_n = np.zeros(len(theta)), len(moments.t), self._moments.root_n
        if not len(self._nearest):
            return gradient
        bases, duals = self._bases[self._nearest], self._duals[self._nearest] / len(self._nearest)
        is_row = bases < count
        draws, rows, weights = self._nearest[np.nonzero(is_row)[0]], bases[is_row], duals[is_row]
        u, v = (weights * noise[draws, rows] for noise in self._noise)
        moves = np.zeros((len(theta), len(rows)))
        moves[self._free] = self._points[draws, :-1].T * weights / root_n

        def lagrangian(at: Studentised) -> float:
            return float((u + v * at.z[rows]) @ (1 / at.sigma[rows]) + np.vdot(moves, at.slopes[:, rows]))

        here = lagrangian(moments)
        for k, step in enumerate(_DIFFERENCE * np.eye(len(theta))):
            gradient[k] = (lagrangian(self._moments.at(theta + step)) - here) / _DIFFERENCE

        # Near the edge of the parameter space, the local box moves with θ.
        down, up = self._room(theta)
        by_limit = np.bincount(bases[~is_row] - count, duals[~is_row], 2 * len(self._free))
        gradient[self._free] += root_n * (
            by_limit[::2] * (up < self._rho) - by_limit[1::2] * (-down < self._rho)
        )
        return gradient
