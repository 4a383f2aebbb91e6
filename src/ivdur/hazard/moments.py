"""Moments that have mean zero under a fitted hazard model: martingale residuals, weighted in several ways.

A residual is the exits observed less the exits expected, over a spell or over its part before a cut in time.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.hazard.baselines import Steps
from ivdur.hazard.fit import HazardFit
from ivdur.hazard.likelihood import Hazard
from ivdur.hazard.model import HazardModel
from ivdur.kernels import kernel

# Shares of the exits at which time is cut. The early cuts are close, since early exits tell heterogeneity apart.
_CUTS = np.array([0.02, 0.08, 0.25, 0.5, 0.75, 0.92])
LEAST_EXITS = 30  # between two cuts, so that their residual is near normal


class _BySpell(NamedTuple):
    duration: Floats
    event: Floats
    expected: (
        Floats  # the integrated hazard M when V is unknown; for a grouped exit, its mean over the period
    )
    staying: Floats  # (ends, n): exp(-M), for a grouped exit at both ends of its period
    # M at cut j is reached[j, column] × scale.
    reached: Floats
    column: Ints
    scale: Floats
    treatments: Floats  # (m, n)
    covariates: Floats  # (k, n)


class Layout(NamedTuple):
    cuts: Floats
    shares: Floats  # of the exits before each cut
    gaps: Floats  # by which the cuts' residuals are weighted, to trace a trend in that share
    of_mixing: int
    regressors: Ints  # positions among the treatments, then the covariates
    centres: Floats
    middle: Ints  # the cuts at which the arms are compared
    inside_piece: Bools  # which cuts are no knots of a step baseline
    treatments: int  # how many there are

    @classmethod
    def of(cls, fit: HazardFit) -> Self:
        model, (cuts, shares, inside_piece) = fit.model, _cuts(fit.model)
        weights, event, regressors = model.spells.weights, model.event, _regressors(model)
        if _is_by_period(model):
            weights, event = weights[model.spells.history.person], _exits_by_period(model)
        counts = weights, event, LEAST_EXITS * model.weight_unit
        centres, supported = np.hstack([_support(values, *counts) for values in regressors])
        tested = np.flatnonzero(supported * len(cuts))
        gaps, middle = (
            np.gradient([0.0, *shares, 1.0])[1:-1],
            np.flatnonzero((shares > 0.15) & (shares < 0.85)),
        )
        # A fitted distribution of V takes up the first moment of heterogeneity, so it is tested on a second too.
        of_mixing = 1 + (fit.points != 1)
        return cls(
            cuts, shares, gaps, of_mixing, tested, centres[tested], middle, inside_piece, len(regressors[0])
        )

    @property
    def groups(self) -> list[Ints]:
        """The rows of each kind of moment."""
        arms = int((self.regressors < self.treatments).sum()) * len(self.middle)
        ends = np.cumsum([len(self.cuts), self.of_mixing, len(self.regressors), arms])
        return np.split(np.arange(ends[-1]), ends[:-1])


@dataclass(frozen=True)
class ResidualMoments:
    """Their rows are those at the cuts, of heterogeneity, of each regressor's trend, and of each arm by cut."""

    by_spell: _BySpell
    layout: Layout
    summed: Floats | None = None  # every spell's moments, where `by_spell` holds periods

    @classmethod
    def of(cls, fit: HazardFit, layout: Layout) -> Self:
        """The `layout` may be that of a larger sample, of which the fit's spells are a part."""
        if not _is_by_period(fit.model):
            return cls(_whole_spells(fit, layout.cuts), layout)
        moments = cls(_periods(fit, layout.cuts), layout)
        return replace(moments, summed=moments._summed(fit))

    def fill(self, rows: Floats, first: int) -> Floats:
        """Write into `rows` the moments of the spells from `first` on."""
        if self.summed is None:
            _fill(rows, first, *self.by_spell, *self.layout[:-2])
        else:
            rows[:] = self.summed[:, first : first + rows.shape[1]]
        return rows

    def _summed(self, fit: HazardFit) -> Floats:
        """The periods' moments add up to the spell's, but for those of heterogeneity, which weight its whole past."""
        person, groups = fit.model.spells.history.person, self.layout.groups
        by_period = self.fill(np.empty((sum(map(len, groups)), len(person))), 0)
        rows = np.array([np.bincount(person, row) for row in by_period], dtype=float)
        expected, staying = _expected_exits(fit)
        spells = self.by_spell._replace(event=fit.model.event, expected=expected, staying=staying)
        layout = self.layout._replace(cuts=np.empty(0), regressors=np.empty(0, dtype=np.int64))
        rows[groups[1]] = replace(self, by_spell=spells, layout=layout).fill(rows[groups[1]], 0)
        return rows


def _is_by_period(model: HazardModel) -> bool:
    return model.spells.changes or bool(model.strata)


def _exits_by_period(model: HazardModel) -> Floats:
    event = np.zeros(len(model.spells.history))
    event[model.spells.history.containing(model.spells.duration)] = model.event
    return event


def _whole_spells(fit: HazardFit, cuts: Floats) -> _BySpell:
    model = fit.model
    reached, column, scale = model.integrated_at(fit.maximum.parameters, cuts)
    if fit.points != 1:
        reached = fit.heterogeneity.marginal(fit.eta, reached.take(column, axis=1) * scale)
        column, scale = np.arange(len(column)), np.ones(len(column))
    return _BySpell(
        model.spells.duration, model.event, *_expected_exits(fit), reached, column, scale, *_regressors(model)
    )


def _periods(fit: HazardFit, cuts: Floats) -> _BySpell:
    """Each period as a spell of its own, whose M counts from where it is first observed."""
    model, spells, periods = fit.model, fit.model.spells, fit.model.spells.history
    theta, person, none = fit.maximum.parameters[: model.size], periods.person, np.zeros(len(periods))

    def unchanged(times: Floats) -> Floats:
        return model.plain_hazard(slice(None), times, none).integrated(theta)

    followed = np.floor(spells.duration) if spells.grouped == "spread" else spells.duration
    end = np.clip(followed[person], periods.start, periods.stop)
    begin, at_start = np.clip(spells.entered[person], periods.start, end), unchanged(periods.start)
    passed = np.append(0.0, np.cumsum(unchanged(end) - at_start))
    offset = passed[:-1] - passed[periods.first[person]] - at_start

    def marginal(times: Floats) -> Floats:
        return fit.heterogeneity.marginal(fit.eta, np.maximum(offset + unchanged(times), 0))

    at_begin, last, event = marginal(begin), periods.containing(spells.duration), _exits_by_period(model)
    expected = marginal(end) - at_begin
    # A grouped exit also expects a part of its own period.
    expected[last] += _expected_exits(fit)[0] - np.bincount(person, expected)
    reached = np.array([marginal(np.maximum(cut, begin)) - at_begin for cut in cuts]).reshape(
        -1, len(periods)
    )
    by_row = np.arange(len(periods)), np.ones(len(periods))
    return _BySpell(
        spells.duration[person], event, expected, none[None], reached, *by_row, *_regressors(model)
    )


def _regressors(model: HazardModel) -> tuple[Floats, Floats]:
    return np.ascontiguousarray(model.treatments_by_period.T), np.ascontiguousarray(model.standardised.T)


def _expected_exits(fit: HazardFit) -> tuple[Floats, Floats]:
    model, theta = fit.model, fit.maximum.parameters[: fit.model.size]

    def marginal(hazard: Hazard) -> Floats:
        return fit.heterogeneity.marginal(fit.eta, hazard.integrated(theta))

    unseen = 0.0 if model.spells.entry is None else marginal(model.until_entry)
    start = marginal(model.hazard) - unseen
    if model.spells.grouped != "spread":
        staying = -start[None]
        return start, np.exp(staying, out=staying)
    gap = np.clip(marginal(model.through_period) - unseen - start, 0, 500) * model.event + 1e-12
    return start + 1 - gap / np.expm1(gap), np.exp([-start, -start - gap])


def _cuts(model: HazardModel) -> tuple[Floats, Floats, Bools]:
    """Durations that cut the exits into groups, the share of exits before each, and whether it is no knot."""
    times, passed = _exits_in_order(model)
    total, knots = passed[-1], model.baseline.knots if isinstance(model.baseline, Steps) else ()

    def exits_before(cuts: Floats) -> Floats:
        return passed[np.searchsorted(times, cuts)]

    # A cut next to a knot would say little, so it moves towards the middle of its piece.
    edges, least = np.array([0, *exits_before(np.array(knots)), total]), LEAST_EXITS * (1 - 1e-9)
    piece = np.searchsorted(edges, _CUTS * total * (1 - 1e-9)) - 1
    within = np.diff(edges)[piece]
    margin = np.minimum(np.maximum(within / 4 if knots else 0, LEAST_EXITS), within / 2)
    targets = np.clip(_CUTS * total, edges[piece] + margin, edges[piece + 1] - margin)
    last = times[np.clip(np.searchsorted(passed, targets * (1 - 1e-9)) - 1, 0, len(times) - 1)]
    following = times[np.minimum(np.searchsorted(times, last, side="right"), len(times) - 1)]
    candidates = np.unique(np.ceil(last) if model.spells.grouped else (last + following) / 2)

    cuts, reached = [], 0.0
    for cut, count in zip(candidates, exits_before(candidates), strict=True):
        if count - reached >= least and total - count >= least:
            cuts.append(cut)
            reached = count
    counts = exits_before(np.array(cuts))
    inside = np.abs(counts[:, None] - edges).min(axis=1, initial=np.inf) >= least / 2
    return np.array(cuts), counts / total, inside


def _exits_in_order(model: HazardModel) -> tuple[Floats, Floats]:
    """The exits' durations, and how many people have left before each and after the last."""
    spells, exiting = model.spells, model.event > 0
    times = spells.duration.compress(exiting)
    if (weight := spells.weights.min()) == spells.weights.max():
        times.sort()
        return times, np.linspace(0, len(times) * weight / model.weight_unit, len(times) + 1)
    order = np.argsort(times)
    return times[order], np.append(0.0, np.cumsum(np.abs(spells.weights[exiting])[order])) / model.weight_unit


@kernel
def _support(regressors: Floats, weights: Floats, event: Floats, least: float) -> Floats:
    """Each regressor's mean over the exits, and 1 if at least `least` of them stand out in it.

    The trend of a rare indicator is far from normal.
    """
    found = np.zeros((2, len(regressors)))
    for j, values in enumerate(regressors):
        exits = total = second = fourth = 0.0
        for i in range(len(values)):
            exits += abs(weights[i]) * event[i]
            total += abs(weights[i]) * event[i] * values[i]
        centre = total / exits
        for i in range(len(values)):
            square = (values[i] - centre) ** 2
            second += abs(weights[i]) * event[i] * square
            fourth += abs(weights[i]) * event[i] * square * square
        found[0, j], found[1, j] = centre, second > 1e-12 * exits and second**2 > least * fourth
    return found


@kernel
def _fill(
    rows: Floats,
    first: int,
    duration: Floats,
    event: Floats,
    expected: Floats,
    staying: Floats,
    reached: Floats,
    column: Ints,
    scale: Floats,
    treatments: Floats,
    covariates: Floats,
    cuts: Floats,
    shares: Floats,
    gaps: Floats,
    of_mixing: int,
    regressors: Ints,
    centres: Floats,
    middle: Ints,
) -> None:
    count, own = rows.shape[1], slice(first, first + rows.shape[1])
    duration, event, expected, column, scale = (
        duration[own],
        event[own],
        expected[own],
        column[own],
        scale[own],
    )
    trend, row = np.zeros(count), len(cuts)
    for j, cut in enumerate(cuts):
        share, gap = shares[j], gaps[j]
        for i in range(count):
            before = min(reached[j, np.uint64(column[i])] * scale[i], expected[i])
            rows[j, i] = event[i] * (duration[i] < cut) - before
        for i in range(count):
            trend[i] += gap * (rows[j, i] - share * (event[i] - expected[i]))

    # With frail people gone first, exits fall short of those expected once a large share F have left.
    # The weights are -F and -F², and F is uniform over a grouped exit's period.
    at_start, at_end = staying[0][own], staying[-1][own]
    for i in range(count):
        rows[row, i] = expected[i] - (1 - (at_start[i] + at_end[i]) / 2) * (1 + event[i])
    for i in range(count if of_mixing > 1 else 0):
        low, high = 1 - at_start[i], 1 - at_end[i]
        square = (low * low + low * high + high * high) / 3
        rows[row + 1, i] = expected[i] - (low + high) / 2 - square * (0.5 + event[i])
    row, arm_row = row + of_mixing, row + of_mixing + len(regressors)

    for at, position in enumerate(regressors):
        treatment, centre = position < len(treatments), centres[at]
        values = (treatments[position] if treatment else covariates[position - len(treatments)])[own]
        for i in range(count):
            rows[row + at, i] = (values[i] - centre) * trend[i]
        for j in middle[: len(middle) if treatment else 0]:
            share = shares[j]
            for i in range(count):
                rows[arm_row, i] = (values[i] - centre) * (rows[j, i] - share * (event[i] - expected[i]))
            arm_row += 1
