"""How the curves' errors hang together over time, from the spells grouped on a coarse grid.

People who share a cell, a bin and a status have about the same influence, so a few hundred rows stand for all.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ivdur.arrays import Floats
from ivdur.errors import option
from ivdur.estimators.curves.cells import ALWAYS_TAKERS, NEVER_TAKERS, FourCells
from ivdur.estimators.curves.problem import ComplierCurves
from ivdur.hazard.timing import locate
from ivdur.inference.estimates import Check, critical_value
from ivdur.rank.incidence import EVENT

_BAND_POINTS, _BAND_DRAWS = 100, 10_000
_FEWEST_EXITS = 10  # in each arm, before the effect is near normal
# Siegmund's constant: a Brownian path overshoots its maximum on a grid by this many of its steps' deviations.
_OVERSHOOT = 0.5826
_TEST_POINTS, _TEST_LEVEL = 16, 0.01
_SPARE_EXITS = 2


@dataclass(frozen=True)
class Coarse:
    times: Floats
    thinning: float  # distinct times of events for each point of the grid
    exits: Floats  # (2, points): how many of each arm have had the event by then
    covariance: Floats  # of the numerators of the treated at each point, of the untreated, and the share

    @classmethod
    def of(cls, curves: ComplierCurves, horizon: float, points: int) -> Self:
        cells, spells = curves.cells, curves.spells
        times, distinct = _grid(cells, horizon, points)
        bins = len(times) + 1
        of_point = locate(np.append(-np.inf, np.nextafter(times, np.inf)), cells.incidence.times)
        kind = (cells.cell * bins + of_point[cells.incidence.point]) * 3 + curves.status
        balanced = spells.weights if curves.p is None else spells.weights * curves.balancing
        weights = np.bincount(kind, balanced, minlength=12 * bins).astype(float)
        used = np.flatnonzero(weights)
        few = FourCells.of(1.0 * (used // 3 % bins), used % 3, weights[used], used // 3 // bins)
        slopes = np.stack([few.numerators(few.left_by(at))[1] for at in range(bins)], axis=2)
        rows = np.hstack([slopes[:, 0, :-1], slopes[:, 1, :-1], slopes[:, 2, :1]])
        if spells.cluster is None:
            squares = weights if curves.p is None else np.bincount(kind, balanced * curves.balancing)
            covariance = (rows.T * squares[used]) @ rows
        else:
            from scipy.sparse import csr_array

            by_cluster = csr_array((balanced, (spells.cluster, np.searchsorted(used, kind))))
            covariance = rows.T @ ((by_cluster.T @ by_cluster) @ rows)
        counts = np.bincount(kind, spells.weights if spells.cluster is None else None, minlength=12 * bins)
        exits = counts.reshape(2, 2, bins, 3)[:, :, :-1, EVENT].sum(axis=1).cumsum(axis=1)
        return cls(times, distinct / max(len(times), 1), exits.astype(float), covariance)


@dataclass(frozen=True)
class Band:
    """Before `start` the exits are too few for a normal approximation, so the band keeps its width there."""

    critical: float
    start: float

    @classmethod
    def of(cls, curves: ComplierCurves, horizon: float, level: float, seed: int) -> Self:
        """The quantile of the greatest standardised error of the effect, by simulation."""
        coarse, cells = Coarse.of(curves, horizon, _BAND_POINTS), curves.cells
        if not len(times := coarse.times):
            return cls(critical_value(level), 0.0)
        first = min(int((coarse.exits.min(axis=0) < _FEWEST_EXITS).sum()), len(times) - 1)
        effects = np.subtract(*cells.loadings @ cells.curves(times, whole_steps=True)) / cells.share
        contrasts = np.hstack([np.eye(len(times)), -np.eye(len(times)), -effects[:, None]])[first:]
        covariance = contrasts @ coarse.covariance @ contrasts.T
        errors = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
        correlation = covariance / np.outer(errors, errors)
        values, axes = np.linalg.eigh(correlation)
        root = (axes * np.sqrt(np.maximum(values, 0))) @ axes.T
        greatest = np.abs(np.random.default_rng(seed).standard_normal((_BAND_DRAWS, len(root))) @ root).max(
            axis=1
        )
        step = math.sqrt(max(2 - 2 * np.diag(correlation, 1).mean(), 0)) if len(root) > 1 else 0.0
        critical = np.quantile(greatest, level) + _OVERSHOOT * step * (1 - coarse.thinning**-0.5)
        return cls(max(float(critical), critical_value(level)), times[first] + 0.5 * cells.spread)


def monotone_checks(curves: ComplierCurves, horizon: float) -> tuple[Check, ...]:
    """Whether a curve falls over some stretch, or ends above one, by more than chance. Bonferroni's test."""
    cells, checks = curves.cells, []
    subtracts = cells.sizes[ALWAYS_TAKERS] > 0, cells.sizes[NEVER_TAKERS] > 0
    coarse = Coarse.of(curves, horizon, _TEST_POINTS) if any(subtracts) else None
    for at, name in enumerate(("treated", "untreated")):
        if coarse is None or not subtracts[at] or not len(coarse.times):
            why = "nothing is subtracted from this curve, so it cannot fall"
            checks.append(Check(f"{name}_curve_rises", math.nan, math.nan, True, f"Not tested: {why}."))
            continue
        count = len(coarse.times)
        own = [*range(at * count, (at + 1) * count), 2 * count]
        values = np.append(cells.loadings[at] @ cells.curves(coarse.times, whole_steps=True), cells.share)
        stretches = _stretches(count)
        contrasts = np.array([np.eye(count + 2)[end] - np.eye(count + 2)[start] for start, end in stretches])[
            :, 1:
        ]
        person = 1.0 if curves.spells.cluster is None else curves.spells.weights.mean()
        spare = _SPARE_EXITS * (person / min(curves.spells.weights @ arm for arm in _arms(curves))) ** 2
        variances = np.einsum("ij,jk,ik->i", contrasts, coarse.covariance[np.ix_(own, own)], contrasts)
        falls = -(contrasts @ values) / np.sqrt(variances + spare)
        p_value = min(len(stretches) * math.erfc(falls.max() / math.sqrt(2)) / 2, 1.0)
        advice = (
            "" if p_value >= _TEST_LEVEL else _advice(name, coarse.times, *stretches[int(falls.argmax())])
        )
        checks.append(Check(f"{name}_curve_rises", float(falls.max()), p_value, not advice, advice))
    return tuple(checks)


def _arms(curves: ComplierCurves) -> tuple[np.ndarray, np.ndarray]:
    return curves.spells.instrument, ~curves.spells.instrument


def _stretches(count: int) -> list[tuple[int, int]]:
    """Point 0 is the start, and point count + 1 is the whole share, which the curve must not pass."""
    widths = [2**power for power in range(count.bit_length())]
    within = [(start, min(start + width, count)) for width in widths for start in range(0, count, width)]
    return list(dict.fromkeys([*within, (count, count + 1)]))


def _advice(name: str, times: Floats, start: int, end: int) -> str:
    edges = [0.0, *times]
    finding = (
        "ends above one" if end > len(times) else f"falls between {edges[start]:.4g} and {edges[end]:.4g}"
    )
    return (
        f"The compliers' {name} curve {finding} by more than chance. So the offer matters beyond the treatment, is "
        f"not random, or makes some people less likely to be treated; or censoring is selective. Check "
        f"{option('instrument')}."
    )


def _grid(cells: FourCells, horizon: float, points: int) -> tuple[Floats, int]:
    """Times with about equally many events between them, and roughly how many distinct times of events there are."""
    incidence, parts = cells.incidence, []
    for cell in range(4):
        own = incidence.of_group(cell)
        seen = np.flatnonzero(
            incidence.events[own][: np.searchsorted(incidence.times[own], horizon, side="right")]
        )
        parts += [(incidence.times[own][seen], np.cumsum(incidence.events[own][seen]))] if len(seen) else []
    if not parts:
        return np.empty(0), 0

    def quantiles(times: Floats, passed: Floats, count: int) -> Floats:
        return times[np.searchsorted(passed, np.arange(1, count + 1) / count * (1 - 1e-9) * passed[-1])]

    candidates = np.unique(np.concatenate([quantiles(*part, 4 * points) for part in parts]))
    pooled = np.sum(
        [np.append(0, passed)[np.searchsorted(times, candidates, side="right")] for times, passed in parts],
        axis=0,
    )
    grid = candidates if len(candidates) <= points else np.unique(quantiles(candidates, pooled, points))
    return grid, max(len(candidates), *(len(times) for times, _ in parts))
