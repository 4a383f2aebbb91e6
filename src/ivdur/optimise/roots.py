"""Roots of a test statistic Z(γ), which is a step function and need not be monotone."""

import math
import operator
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ivdur import options
from ivdur.errors import EstimationError, OptionError, option
from ivdur.optimise.brent import WIDEST, brent, walk_to_root

Statistic = Callable[[float], float]

_GRID_CELLS = 40
_TOLERANCE = 1e-9
_ZERO = 1e-11  # a statistic this small is zero but for rounding
SAME_ROOT = 0.01  # crossings closer than this are the steps of one root


def parse_range(search_range: object) -> tuple[float, float]:
    ends = options.increasing("search_range", search_range, above=-1e6)
    if len(ends) != 2:
        raise OptionError(f"give a lowest and a highest effect, as in {option('search_range', [-1, 1])}.")
    return ends[0], ends[1]


class Scan:
    """Z on a grid that widens by itself.

    `falling` says whether Z should fall in γ. `unit` is the γ that multiplies a hazard by e at most.
    """

    def __init__(self, z: Statistic, ends: tuple[float, float], *, falling: bool, unit: float = 1.0) -> None:
        self._z, self._falling, self._unit = z, falling, unit
        self._values: dict[float, float] = {}
        self._roots: dict[tuple[float, float], float] = {}
        self._cover(*ends, _GRID_CELLS)

    @property
    def ends(self) -> tuple[float, float]:
        return min(self._values), max(self._values)

    def estimate(self) -> float:
        """The lowest sign change, in the narrowest range that has one."""
        signs = [value for value in self._values.values() if abs(value) > _ZERO]
        upwards = not signs or (signs[0] > 0) == self._falling
        while not self.roots():
            if not (self._widen(upwards) or self._widen(not upwards)):
                low, high = self.ends
                raise EstimationError(
                    f"no effect from {low:g} to {high:g} makes the arms alike, so there is no estimate. "
                    "Either the instrument hardly moves the treatment, or the arms differ for another reason. "
                    f"Check {option('instrument')} and the treatment."
                )
        return self.roots()[0]

    def roots(self) -> list[float]:
        """Every sign change on the grid so far, each refined to its lowest crossing."""
        signed = sorted((at, value) for at, value in self._values.items() if abs(value) > _ZERO)
        roots: list[float] = []
        for (low, left), (high, right) in pairwise(signed):
            if left * right < 0:
                if (low, high) not in self._roots:
                    self._roots[low, high] = self._lowest_root(low, high, math.copysign(1, left))
                if not roots or self._roots[low, high] - roots[-1] > SAME_ROOT * self._unit:
                    roots.append(self._roots[low, high])
        return roots

    def widen_until_rejected(self, critical: float) -> None:
        """So that the search for further roots covers the accepted effects around the estimate."""
        for upwards in (False, True):
            while not abs(self._values[self.ends[upwards]]) > critical and self._widen(upwards):
                pass

    def _widen(self, upwards: bool) -> bool:
        low, high = self.ends
        edge, direction = (high, 1) if upwards else (low, -1)
        room = WIDEST * self._unit - direction * edge
        if room < 1e-9:
            return False
        reach = min(max((high - low) / 2, self._unit / 4), room)
        self._cover(edge, edge + direction * reach, _GRID_CELLS // 2)
        return True

    def _cover(self, start: float, end: float, cells: int) -> None:
        grid = np.linspace(start, end, cells + 1).tolist()
        self._values |= {at: self._z(at) for at in grid if at not in self._values}
        # Where Z stays close to zero, as in small samples, it may cross and return within a cell.
        for cell in pairwise(grid):
            if all(abs(self._values[at]) < 0.5 for at in cell):
                self._values |= {at: self._z(at) for at in np.linspace(*cell, 11)[1:-1].tolist()}

    def _lowest_root(self, low: float, high: float, sign: float) -> float:
        def ahead(at: float) -> float:
            """Positive before the root. A zero counts as past it, so a flat stretch yields its lower end."""
            value = sign * (self._values[at] if at in self._values else self._z(at))
            return 1.0 if math.isnan(value) else value - _ZERO

        root = _crossing(ahead, low, high)
        # Brent stops at any crossing, and a step function has several close together. Look back from it,
        # in steps that grow, until Z is clear of zero.
        while True:
            distance, earlier, bracket = 1e-6 * self._unit, None, None
            while distance < SAME_ROOT * self._unit:
                value = ahead(root - distance)
                if value <= 0:
                    earlier = root - distance
                elif earlier is not None:
                    bracket, earlier = (root - distance, earlier), None
                if value > 0.1:
                    break
                distance *= 1.4
            if bracket is None:
                return root
            root = _crossing(ahead, *bracket)


def _crossing(function: Statistic, low: float, high: float) -> float:
    return brent(operator.call, function, (low, high), (function(low), function(high)), _TOLERANCE)


def root_near(score: Statistic, guess: float, slope: float, step: float) -> float:
    """For bootstrap draws; see `walk_to_root`."""
    root = walk_to_root(operator.call, score, float(guess), float(slope), float(step))
    if math.isnan(root):
        raise EstimationError("the estimating function does not change sign.")
    return root


def quasi_newton(score: Statistic, unit: float = 1.0) -> float:
    """The root by secant steps from zero, as a check on Brent's method. NaN if it does not settle."""
    at, value = 0.0, score(0.0)
    slope, longest = (score(0.05 * unit) - value) / (0.05 * unit), unit
    for _ in range(60):
        if slope == 0:
            break
        move = min(max(-value / slope, -longest), longest)
        if abs(move) < 1e-5 * unit:
            return at
        reached = score(at + move)
        # Over a short step a secant measures single jumps, not the slope.
        if abs(move) > 0.01 * unit and (reached - value) / move * slope > 0:
            slope = (reached - value) / move
        if reached * value < 0:
            longest = abs(move) / 2
        at, value = at + move, reached
    return math.nan
