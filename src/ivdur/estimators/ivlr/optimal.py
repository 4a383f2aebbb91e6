"""The optimal weights (39)-(43), for a treatment that is chosen at the start.

Let z(u) be the derivative of the log rate of the transformation on the clock of treatment d, and Z its
integral. In arm r the weight is Σ_d P(d | r) (φ z + χ Z), with φ = g_dr / g and χ = g_dr / Ḡ + g'_dr / g.
For a covariate, (40) has the pooled g in place of g_dr. The paper's own figures put every d on the clock of
the treatment received, and so does the model's clock "received".
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.estimators.ivlr.equations import Equations
from ivdur.estimators.ivlr.laguerre import SeriesDensity, fit_series
from ivdur.estimators.ivlr.paths import Paths
from ivdur.estimators.ivlr.risk import RiskSets, ScoreParts, Spans, Term
from ivdur.kernels import kernel

# The series can touch zero between two exits, where weights that divide by it would be unbounded (C5).
_LEAST_HAZARD = 0.02  # times the mean hazard


class _Part(NamedTuple):
    """On a segment that begins at u₀, φ z + χ Z is z (φ + χ u) + χ (Z(u₀) - z u₀)."""

    treated: bool
    for_covariates: bool
    spans: Spans
    edge: Floats
    level: Floats  # φ + χ u, by arm and exit time
    slope: Floats  # χ


@dataclass(frozen=True)
class Optimal(Equations):
    """The densities are those of U over its mean, so that they still fit when θ changes the scale of U."""

    pooled: SeriesDensity
    cells: Mapping[tuple[int, int], SeriesDensity]  # by (d, r)
    shares: Floats  # [d, r]: P(d | r)
    least_hazard: float

    @classmethod
    def fitted(cls, paths: Paths, theta: Floats, order: int) -> "Optimal":
        points = paths.as_points[0]
        people, (times, event) = points.people, points.durations(theta)
        times = times / np.average(times, weights=people.weights)
        cells, sizes = {}, np.zeros((2, 2))
        for d, r in np.ndindex(2, 2):
            if (rows := (people.treatment == d) & (people.instrument == r)).any():
                cells[d, r] = fit_series(times[rows], event[rows], people.weights[rows], order)
                sizes[d, r] = people.weights[rows].sum()
        pooled = fit_series(times, event, people.weights, order)
        least_hazard = _LEAST_HAZARD * float(np.average(event, weights=people.weights))
        return cls(paths, pooled, cells, sizes / np.maximum(sizes.sum(axis=0), 1e-300), least_hazard)

    def score(self, theta: Floats) -> Floats:
        paths, (risk, parts) = self.paths.as_points[0], self._parts(theta)
        score = np.zeros(len(theta))
        for part in parts:
            offsets = _offsets_transposed(
                paths.segments.first, part.edge, risk.martingale(part.spans, part.slope)
            )
            values = risk.martingale(part.spans, part.level) + offsets
            score += paths.weighted_sum(values, part.treated) * (self._is_covariate == part.for_covariates)
        return score

    def smooth_score(self, theta: Floats) -> Floats:
        return (self._spread if self.paths.people.grouped == "midpoint" else self).score(theta)

    @cached_property
    def _spread(self) -> "Optimal":
        return replace(self, paths=self.paths.spread())

    def moments(self, theta: Floats) -> ScoreParts:
        paths, (risk, parts) = self.paths.as_points[0], self._parts(theta)

        def weight(j: int) -> Iterator[Term]:
            for part in parts:
                if part.for_covariates == self._is_covariate[j]:
                    z = paths.column(j, part.treated)
                    yield Term(part.spans, z, part.level)
                    yield Term(part.spans, _offsets(paths.segments.first, part.edge, z), part.slope)

        return risk.moments(partial(weight, j) for j in range(len(theta)))

    @property
    def _is_covariate(self) -> Bools:
        model = self.paths.model
        return np.isin(np.arange(model.size), np.arange(model.size)[model.covariate_slice])

    def _parts(self, theta: Floats) -> tuple[RiskSets, list[_Part]]:
        paths = self.paths.as_points[0]
        moved = paths.transform(theta)
        risk = RiskSets.of(moved.low, moved.bound, paths.people)
        scale = np.average(np.minimum(moved.low, moved.bound), weights=paths.people.weights)
        times = risk.times / scale
        pooled = self.pooled.evaluate(times)
        survivor = np.maximum(pooled[2], 1e-250)
        density = np.maximum(pooled[0], self.least_hazard * survivor)

        def shapes(by_arm: list[tuple[Floats, Floats, Floats]], d: int) -> tuple[Floats, Floats]:
            own, own_slope, _ = np.stack(by_arm, axis=1) * self.shares[d, :, None]
            chi = own / survivor + own_slope / density
            return own / density + chi * times, chi / scale

        if paths.model.clock == "received":
            placed = [(moved.weight_edge, risk.spans(paths.segments.first, moved.weight_edge))] * 2
        else:
            edges = [paths.clock(theta, paths.risk(theta), treated).edge for treated in (False, True)]
            placed = [(edge, risk.spans(paths.segments.first, edge)) for edge in edges]
        parts = []
        for d, (edge, spans) in enumerate(placed):
            cells = [self.cells[d, r].evaluate(times) if (d, r) in self.cells else pooled for r in (0, 1)]
            parts.append(_Part(bool(d), False, spans, edge, *shapes(cells, d)))
            parts.append(_Part(bool(d), True, spans, edge, *shapes([pooled, pooled], d)))
        return risk, parts


@kernel
def _offsets(first: Ints, edge: Floats, z: Floats) -> Floats:
    """Z(u₀) - z u₀ by segment. It changes only where z jumps."""
    offsets = np.zeros(len(z))
    for i in range(len(first) - 1):
        for s in range(first[i] + 1, first[i + 1]):
            offsets[s] = offsets[s - 1] - (z[s] - z[s - 1]) * edge[s]
    return offsets


@kernel
def _offsets_transposed(first: Ints, edge: Floats, values: Floats) -> Floats:
    """The vector v with z'v = offsets(z)'values for every z."""
    result = np.zeros(len(values))
    for i in range(len(first) - 1):
        later = 0.0
        for s in range(first[i + 1] - 1, first[i], -1):
            later += values[s]
            result[s] -= edge[s] * later
            result[s - 1] += edge[s] * later
    return result
