"""The effects that a rank test does not reject.

Z is a step function that can cross the critical value many times within a short stretch. So it is searched
on a fixed lattice, by halving every cell within which it could reach that value. The rule, and the far region
that is left out, are described in docs/methods/rank-tests.md.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ivdur.data.spells import Spells
from ivdur.inference.estimates import format_number
from ivdur.optimise.brent import WIDEST
from ivdur.toolkit.wording import listing

Piece = tuple[float, float]

RESOLUTION = 1e-4
_HALVINGS = 10  # of a cell of the lattice, to place an end within it
_FIRST_CELL = 0.2048  # the cells that the search begins with double in width from this one
# The far region begins where recensoring leaves fewer exits than this, or than this share of them.
_FEWEST_EXITS, _LEAST_SHARE = 10, 0.1
_CHANCE_REACH = 1.5  # three standard deviations of what an exit adds to S
_ROUGHNESS_REACH = 16.0  # wide, since two spells that change places can hide a spike between two points
_INSIDE = 0.1
_NARROW_GAP = 0.1  # as a share of the interval's length, if that is finite


class Probe(NamedTuple):
    """The test of one effect."""

    z: float  # NaN where there is nothing to compare
    exits: float  # left after recensoring, in people
    deviation: float  # the standard deviation of S, in people


@dataclass(frozen=True)
class ConfidenceSet:
    pieces: tuple[Piece, ...]
    searched: tuple[float, float]

    def describe(self) -> str:
        stretches = self._stretches()
        text = listing(
            f"{'(' if math.isinf(low) else '['}{format_number(low)}, "
            f"{format_number(high)}{')' if math.isinf(high) else ']'}"
            for low, high in stretches
        )
        gaps = len(self.pieces) - len(stretches)
        return f"{text}, but for {gaps:,} narrow gap{'s' if gaps > 1 else ''}" if gaps else text

    def warnings(self) -> list[str]:
        warnings = []
        if math.isinf(self.pieces[0][0]) or math.isinf(self.pieces[-1][1]):
            warnings.append(
                f"The confidence set from inverting the test is unbounded: {self.describe()}, searched from "
                f"{self.searched[0]:g} to {self.searched[1]:g}. The data cannot rule out very large effects."
            )
        if len(self._stretches()) > 1:
            warnings.append(f"The confidence set from inverting the test is in pieces: {self.describe()}.")
        return warnings

    def _stretches(self) -> list[Piece]:
        """The pieces, joined across the narrow gaps that the steps of Z make near an end."""
        width = self.pieces[-1][1] - self.pieces[0][0]
        narrow = _NARROW_GAP * (width if math.isfinite(width) else 1.0)
        stretches = [self.pieces[0]]
        for low, high in self.pieces[1:]:
            if low - stretches[-1][1] < narrow:
                stretches[-1] = stretches[-1][0], high
            else:
                stretches.append((low, high))
        return stretches


def largest_tie(spells: Spells) -> float:
    """The greatest weight of exits at one duration, which recensoring may remove all at once."""
    at = np.unique(spells.duration[spells.event], return_inverse=True)[1]
    return float(np.bincount(at, spells.weights[spells.event]).max())


@dataclass(frozen=True)
class Inversion:
    """The search for {γ: |Z| ≤ critical}. Point k of its lattice is the effect `centre` + k `spacing`."""

    probe: Callable[[float], Probe]
    critical: float
    tie: float  # the largest, in people
    unit: float = 1.0  # the γ that multiplies a hazard by e at most
    centre: float = 0.0
    resolution: float = RESOLUTION  # the spacing in units
    _probes: dict[int, Probe] = field(default_factory=dict)

    def around(self, estimate: float) -> ConfidenceSet:
        """The set. It holds the estimate even where Z jumps right across the band."""
        lowest, highest = self._explore(-1, estimate), self._explore(1, estimate)
        points = sorted(k for k in self._probes if lowest <= k <= highest)
        limits = [-math.inf] if self._accepts(points[0]) else []
        sides = [
            (z > self.critical) - (z < -self.critical) for z in (float(self._probes[k].z) for k in points)
        ]
        for cell, (left, right) in zip(pairwise(points), pairwise(sides), strict=True):
            limits += self._limits(*cell) if left != right else []
        limits += [math.inf] if self._accepts(points[-1]) else []
        pieces = list(zip(limits[::2], limits[1::2], strict=True))
        return ConfidenceSet(self._holding(estimate, pieces), (self._effect(lowest), self._effect(highest)))

    def _effect(self, k: int) -> float:
        return self.centre + k * self.resolution * self.unit

    def _at(self, k: int) -> Probe:
        if k not in self._probes:
            self._probes[k] = self._defined(self._effect(k))
        return self._probes[k]

    def _defined(self, effect: float) -> Probe:
        """A test that has nothing to compare rejects nothing."""
        probe = self.probe(effect)
        return Probe(0.0, probe.exits, math.inf) if math.isnan(probe.z) else probe

    def _accepts(self, k: int) -> bool:
        return abs(self._at(k).z) <= self.critical

    @cached_property
    def _enough_exits(self) -> float:
        return max(_FEWEST_EXITS, _LEAST_SHARE * self._at(0).exits) - 1e-6

    def _explore(self, side: int, estimate: float) -> int:
        """Search one side of the centre, from the inside out. Returns the last point before the far region."""
        widest = max(WIDEST, side * estimate / self.unit + 1) - side * self.centre / self.unit
        doublings = range(math.ceil(math.log2(widest / _FIRST_CELL)))
        distances = [0.0, *(_FIRST_CELL * 2**power for power in doublings), widest]
        corners = [side * round(distance / self.resolution) for distance in distances]
        followed = self._at(0).exits < self._enough_exits
        for inner, outer in pairwise(corners):
            deviation = min(self._at(inner).deviation, self._at(outer).deviation)
            low, high = sorted((inner, outer))
            self._search(low, high, math.sqrt((high - low) * self.resolution) / deviation)
            far = [
                k for k, probe in self._probes.items() if probe.exits < self._enough_exits and side * k > 0
            ]
            if far and not followed:
                last = min(far, key=abs) - side
                # A set that reaches the far region is followed into it.
                followed = self._accepts(last) or side * (estimate - self._effect(last)) > 0
                if not followed:
                    return last
        return corners[-1]

    def _search(self, low: int, high: int, roughness: float) -> None:
        """`roughness` is how far Z is expected to stray from a straight line over the cell."""
        critical, enough, probes = self.critical, self._enough_exits, self._probes
        cells = [(low, high, roughness)]
        while cells:
            low, high, roughness = cells.pop()
            if high - low < 2:
                continue
            (left, left_exits, left_deviation), (right, right_exits, right_deviation) = (
                probes[low],
                probes[high],
            )
            accepted = abs(left) <= critical
            alike = (
                abs(right) <= critical if accepted else abs(right) > critical and (left > 0) == (right > 0)
            )
            if alike and (left_exits < enough) == (right_exits < enough):
                # An exit that is recensored moves S by its weight at most, and many partly cancel.
                lost = abs(left_exits - right_exits)
                jumps = min(lost, _CHANCE_REACH * math.sqrt(lost * self.tie)) / min(
                    left_deviation, right_deviation
                )
                distance = min(abs(abs(left) - critical), abs(abs(right) - critical))
                # To overlook a narrow gap among accepted effects does no harm, so less care is taken there.
                if distance > (jumps + _ROUGHNESS_REACH * roughness) * (_INSIDE if accepted else 1):
                    continue
            middle = (low + high) // 2
            roughness = max(roughness, abs(self._at(middle).z - (left + right) / 2)) / 2
            cells += (middle, high, roughness), (low, middle, roughness)

    def _limits(self, low: int, high: int) -> list[float]:
        """Where Z passes the critical value, of either sign, between two neighbouring points."""
        left, right = self._probes[low], self._probes[high]

        def passage(sign: int) -> float:
            accepted, rejected = (high, low) if sign * left.z > self.critical else (low, high)
            inner, outer = self._effect(accepted), self._effect(rejected)
            for _ in range(_HALVINGS):
                middle = (inner + outer) / 2
                inner, outer = (
                    (inner, middle) if sign * self._defined(middle).z > self.critical else (middle, outer)
                )
            return outer

        passed = (
            sign for sign in (-1, 1) if (sign * left.z > self.critical) != (sign * right.z > self.critical)
        )
        return sorted(map(passage, passed))

    def _holding(self, estimate: float, pieces: Sequence[Piece]) -> tuple[Piece, ...]:
        close = self.resolution * self.unit
        touching = [piece for piece in pieces if piece[0] - close <= estimate <= piece[1] + close]
        ends = [estimate, *(end for piece in touching for end in piece)]
        return tuple(sorted([(min(ends), max(ends)), *(piece for piece in pieces if piece not in touching)]))
