"""The transformation (3) and the recensoring (24), on the segments of each spell."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.periods import Periods
from ivdur.data.spells import Spells
from ivdur.estimators.ivlr.model import RankModel
from ivdur.kernels import kernel
from ivdur.rank.segments import Position, SegmentClock, Segments, first_possible_end, switches
from ivdur.rank.spread import place_points

_SWITCHED, _EITHER = np.array([0.0, 1.0]), np.ones(2)


class Transformed(NamedTuple):
    """U lies between `low` and `high`, which differ only for an exit spread over its period."""

    low: Floats
    high: Floats
    bound: Floats
    weight_edge: Floats  # by segment: where its weights begin to apply


@dataclass(frozen=True)
class Paths:
    people: Spells
    model: RankModel
    covariates: Floats  # (periods, k), standardised
    segments: Segments  # cut at the knots of either kind

    @classmethod
    def of(cls, people: Spells, model: RankModel) -> "Paths":
        standardised = np.asfortranarray((people.history.covariates - model.centre) / model.spread)
        return cls(people, model, standardised, Segments.of(people.history, model.timing.segment_starts()))

    @property
    def periods(self) -> Periods:
        return self.people.history

    @cached_property
    def length(self) -> Floats:
        return self.segments.stop - self.segments.start

    @cached_property
    def treated(self) -> Bools:
        return self.periods.treatment[self.segments.period]

    @cached_property
    def offered(self) -> Bools:
        return self.periods.instrument[self.segments.period]

    @cached_property
    def effect(self) -> Ints:
        return self._stretches[0][self.segments.stretch]

    @cached_property
    def piece(self) -> Ints:
        return self._stretches[1][self.segments.stretch]

    @cached_property
    def time_at_risk(self) -> Floats:
        return np.clip(self.people.duration[self.segments.person] - self.segments.start, 0, self.length)

    @cached_property
    def exit(self) -> Position:
        return self.segments.position(self.people.duration)

    def column(self, j: int, switch: Bools | bool, *, lasting: bool = False) -> Floats:
        """Column j of z = ∂ log rate / ∂θ, by segment, with `switch` in the treatment's place.

        With `lasting`, the last effect's column goes on after the window.
        """
        betas = self.model.covariate_slice
        if j < betas.start:
            return 1.0 * ((np.minimum(self.effect, betas.start - lasting) == j) & switch)
        if j < betas.stop:
            return self.covariates[:, j - betas.start][self.segments.period]
        return 1.0 * (self.piece == j - betas.stop)

    def weighted_sum(self, values: Floats, switch: Bools | bool, *, lasting: bool = False) -> Floats:
        """z'values, without forming z."""
        model = self.model
        effect, piece = self._stretches
        by_period, by_stretch = _totals(
            values, self.segments.period, self.segments.stretch, switches(switch), len(effect)
        )
        return np.concatenate(
            [
                np.bincount(np.minimum(effect, model.effects - lasting), by_stretch[:, 1])[: model.effects],
                by_period @ self.covariates,
                np.bincount(piece, by_stretch.sum(axis=1))[:-1],
            ]
        )

    def risk(self, theta: Floats) -> Floats:
        """exp(β'x) by period."""
        return self._risk(self.covariates, self.model.split(theta)[1])

    def clock(
        self, theta: Floats, risk: Floats, switch: Bools | bool, gains: Floats | None = None
    ) -> SegmentClock:
        """The transformation if `switch` were the treatment. `gains` [effect, switch] replace (0, γ)."""
        return self.segments.clock(self.length, risk, self._table(theta, gains), switch)

    def transform(self, theta: Floats, *, spread: bool = False) -> Transformed:
        model, risk, table = self.model, self.risk(theta), self._table(theta)
        low, rate = self.segments.reading(self.length, risk, table, self.treated, self.exit)
        high = low
        if spread:
            half = 0.5 * self.people.event * rate
            low, high = np.maximum(low - half, 0), high + half
        if model.clock == "fastest":
            placing = self._fastest(theta, risk)
        else:
            switch = self.treated if model.clock == "received" else self.offered
            placing = self.segments.clock(self.length, risk, table, switch)
        return Transformed(low, high, self._bound(theta, risk), placing.edge)

    def durations(self, theta: Floats) -> tuple[Floats, Bools]:
        """The recensored U and its exit indicator, with a grouped exit at the middle of its period."""
        times, _, bound, _ = self.transform(theta)
        return np.minimum(times, bound), self.people.event & (times <= bound)

    def spread(self) -> "Paths":
        """The paths with each grouped exit spread over its period."""
        return replace(self, people=replace(self.people, grouped="spread"))

    @property
    def as_points(self) -> tuple["Paths", Ints]:
        """Paths on which every exit is at one time, and their owners: a spread exit becomes several."""
        # Caching `self` would make a reference cycle, which keeps each draw's arrays alive.
        return self._split if self.people.grouped == "spread" else (self, np.arange(len(self.people)))

    @cached_property
    def _split(self) -> tuple["Paths", Ints]:
        people = self.people
        counts, owner, position = place_points(people.event)
        copies = people.take(owner)
        points = replace(
            copies,
            duration=copies.duration + (position - 0.5),
            weights=(people.weights / counts)[owner],
            grouped=None,
        )
        return Paths.of(points, self.model), owner

    @cached_property
    def _stretches(self) -> tuple[Ints, Ints]:
        timing = self.model.timing
        return timing.effect_interval(timing.segment_starts()), timing.piece(timing.segment_starts())

    @cached_property
    def _limit(self) -> tuple[Bools, Position]:
        people = self.people
        bounded = self.model.recensoring.bounded(people)
        return bounded, self.segments.position(np.where(bounded, people.censor_time, 0.0))

    def _table(self, theta: Floats, gains: Floats | None = None) -> Floats:
        """The rate at unit risk, [stretch, switch]."""
        (gamma, _, alpha), (effect, piece) = self.model.split(theta), self._stretches
        return np.exp(alpha[piece, None] + (gamma[:, None] * _SWITCHED if gains is None else gains)[effect])

    def _at_limit(self, theta: Floats, risk: Floats, switch: bool, gains: Floats | None) -> Floats:
        return self.segments.reading(self.length, risk, self._table(theta, gains), switch, self._limit[1])[0]

    @staticmethod
    def _risk(covariates: Floats, beta: Floats) -> Floats:
        # Column by column: a matrix product may round equal rows differently, which would break ties.
        index = np.zeros(len(covariates))
        for column, coefficient in zip(covariates.T, beta, strict=True):
            index += column * coefficient
        return np.exp(index.clip(-200, 200, out=index), out=index)

    def _fastest(self, theta: Floats, risk: Floats) -> SegmentClock:
        """No treatment runs ahead of this clock, so at any U it points to a time that was observed."""
        gains = self.model.split(theta)[0][:, None, None] * _SWITCHED
        return self.clock(
            theta, risk, self.offered, np.where(self.model.possible, gains, -np.inf).max(axis=2)
        )

    def _bound(self, theta: Floats, risk: Floats) -> Floats:
        """The least U that the censoring time could map to, whatever the treatment and the exit time."""
        bounded, limit = self._limit
        if not bounded.any():
            return np.full(len(bounded), np.inf)
        gamma, beta, _ = self.model.split(theta)
        floor = np.full(len(gamma), self.model.recensoring.floor)
        floor[-1] = 0.0
        if self.model.whole_spell:
            ends = [self._at_limit(theta, risk, True, gains) for gains in (None, floor[:, None] * _EITHER)]
            return np.where(bounded, np.minimum(*ends), np.inf)
        gains = np.minimum(gamma, floor)[:, None] * _EITHER
        if self.model.recensoring.ranges is None:
            return np.where(bounded, self._at_limit(theta, risk, False, gains), np.inf)
        slowest = self.clock(theta, risk, False, gains)
        ranges = (self.model.recensoring.ranges - self.model.centre) / self.model.spread
        worst = np.where(beta > 0, *ranges)
        lowest_risk = self._risk(np.where(np.isnan(worst), self.covariates, worst), beta)
        unseen = self.clock(theta, lowest_risk, False, gains)
        bound = first_possible_end(
            self.segments.first,
            limit.segment,
            self._fastest(theta, risk),
            slowest,
            unseen,
            unseen.read(limit),
        )
        return np.where(bounded, bound, np.inf)


@kernel
def _totals(
    values: Floats, period: Ints, stretch: Ints, switch: np.ndarray, stretches: int
) -> tuple[Floats, Floats]:
    by_period, by_stretch, stride = np.zeros(period[-1] + 1), np.zeros((stretches, 2)), len(switch) > 1
    for s in range(len(values)):
        by_period[np.uint64(period[s])] += values[s]
        by_stretch[np.uint64(stretch[s]), switch[np.uint64(s * stride)]] += values[s]
    return by_period, by_stretch
