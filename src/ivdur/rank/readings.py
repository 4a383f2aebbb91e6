"""The transformation of spells with delayed entry, changes, or an effect for each interval.

The clock starts at entry. It is read once for a first stage, and each reading is then linear in exp(γ) - 1, so
trying an effect costs no more than for plain spells.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.spells import Spells
from ivdur.hazard.baselines import Steps
from ivdur.rank.recensoring import Recensoring
from ivdur.rank.segments import Position, SegmentClock, Segments, first_possible_end
from ivdur.rank.transform import LARGEST_EFFECT, Clock, HazardClock, Reading, Transformation


class _ByInterval(NamedTuple):
    total: Floats
    treated: Floats  # (intervals, n)

    def at(self, effects: Floats) -> Floats:
        total = self.total
        for treated, effect in zip(self.treated, effects, strict=True):
            total = total + treated * np.expm1(min(effect, LARGEST_EFFECT))
        return total

    def holding(self, effects: Floats, free: Bools) -> Reading:
        return Reading(self.at(np.where(free, 0.0, effects)), self.treated[free].sum(axis=0))


@dataclass(frozen=True)
class Readings:
    spells: Spells
    clock: HazardClock
    recensoring: Recensoring

    @classmethod
    def of(cls, spells: Spells, clock: Clock, recensoring: Recensoring) -> "Readings":
        if not isinstance(clock, HazardClock):
            clock = HazardClock(Steps(), np.zeros(1), np.ones(len(spells.history)), np.empty(0))
        return cls(spells, clock, recensoring)

    @property
    def intervals(self) -> int:
        return len(self.recensoring.timing.effect_knots) + 1

    def transformation(
        self, effects: Floats, free: Bools, *, through: int | None = None, modifier: Floats | None = None
    ) -> Transformation:
        """As a function of one effect, which all the `free` intervals share, with the others at `effects`.

        With `through`, U is also censored where that interval ends for somebody who is treated throughout.
        """
        floor, unseen = self.recensoring.floor, self.recensoring.ranges is not None
        cut = None if through is None or through == self.intervals - 1 else self._at_knots[through]

        def ceiling(effect: float) -> Floats:
            every = np.where(free, effect, effects)
            bound = self._unseen_bound(every) if unseen else np.full(len(self.spells), np.inf)
            # The fastest clock never passes the cut before an exit, so it needs no covariate that is unseen.
            return (
                bound if cut is None else np.minimum(bound, cut.at(np.maximum(every, 0) if unseen else every))
            )

        start = self._ends[0].holding(effects, free)
        end = self._ends[1].holding(effects, free) if self._ends[1] is not self._ends[0] else start
        limit = self._limit.holding(np.minimum(effects, floor), free)
        return Transformation(
            start, end, limit, floor, modifier, ceiling if unseen or cut is not None else None
        )

    @cached_property
    def _ends(self) -> tuple[_ByInterval, _ByInterval]:
        """The least and the greatest U, which differ only for an exit that is spread over its period."""
        spells = self.spells
        treated = spells.history.treatment[self._segments.period]
        if spells.grouped != "spread":
            return (exact := self._read(spells.duration, treated)), exact
        half = 0.5 * spells.event
        return self._read(spells.duration - half, treated), self._read(spells.duration + half, treated)

    @cached_property
    def _limit(self) -> _ByInterval:
        """With the treatment acting throughout. At an effect of zero or less, no path of it gives a lower U."""
        bounded = self.recensoring.bounded(self.spells) & (self.recensoring.ranges is None)
        total, treated = self._read(np.where(bounded, self.spells.censor_time, 0.0), True)
        return _ByInterval(np.where(bounded, total, np.inf), treated)

    @cached_property
    def _at_knots(self) -> list[_ByInterval]:
        knots = self.recensoring.timing.effect_knots
        return [self._read(np.full(len(self.spells), knot), True) for knot in knots]

    @cached_property
    def _segments(self) -> Segments:
        return Segments.of(self.spells.history, self.recensoring.timing.segment_starts())

    @cached_property
    def _spans(self) -> tuple[Floats, Floats]:
        """The clock at unit risk where each segment's observation begins and ends."""
        return self._observed(self._segments.person, self._segments.start, self._segments.stop)

    @cached_property
    def _by_covariates(self) -> tuple[Ints, Floats, Floats, Floats]:
        """The person, risk and span of each stretch with the same covariates.

        Summed over these, spells that differ only in their treatment stay exactly tied where there is no effect.
        """
        history = self.spells.history
        changed = (history.covariates[1:] != history.covariates[:-1]).any(axis=1) | (
            np.diff(history.person) > 0
        )
        rows = np.append(True, changed)
        plain = history.keep(rows)
        return plain.person, self.clock.risk[rows], *self._observed(plain.person, plain.start, plain.stop)

    def _observed(self, person: Ints, start: Floats, stop: Floats) -> tuple[Floats, Floats]:
        entry = self.spells.entered[person]
        return self.clock.at_unit_risk(np.maximum(start, entry)), self.clock.at_unit_risk(
            np.maximum(stop, entry)
        )

    def _read(self, times: Floats, treated: Bools | bool) -> _ByInterval:
        reached, segments, n = self.clock.at_unit_risk(times), self._segments, len(times)

        def accrued(person: Ints, risk: Floats, begin: Floats, end: Floats) -> Floats:
            return risk * np.maximum(np.minimum(end, reached[person]) - begin, 0)

        total = np.bincount(self._by_covariates[0], accrued(*self._by_covariates)).astype(float)
        parts = accrued(segments.person, self.clock.risk[segments.period] * treated, *self._spans)
        # The stretch after a window gets a row too, which is then left out.
        by_stretch = np.bincount(segments.stretch * n + segments.person, parts, (self.intervals + 1) * n)
        return _ByInterval(total, by_stretch.astype(float).reshape(-1, n)[:-1])

    @cached_property
    def _unseen(self) -> tuple[Floats, Position]:
        """The least risk that each period's covariates could have had, and where follow-up would end."""
        spells, covariates, beta = self.spells, self.spells.history.covariates, self.clock.beta
        assert self.recensoring.ranges is not None
        worst = np.where(beta > 0, *self.recensoring.ranges)
        lowest = self.clock.risk * np.exp(
            (np.where(np.isnan(worst), 0.0, worst - covariates) * beta).sum(axis=1)
        )
        limit = np.where(self.recensoring.bounded(spells), spells.censor_time, spells.entered)
        segment = self._segments.position(limit).segment
        return lowest, Position(segment, self.clock.at_unit_risk(limit) - self._spans[0][segment])

    def _unseen_bound(self, effects: Floats) -> Floats:
        (lowest, limit), (begin, end) = self._unseen, self._spans

        def clock(risk: Floats, gains: Floats) -> SegmentClock:
            rates = np.exp(np.clip(np.append(gains, 0.0), -LARGEST_EFFECT, LARGEST_EFFECT))
            return self._segments.clock(end - begin, risk, np.outer(rates, [1.0, 1.0]), False)

        least = np.minimum(effects, self.recensoring.floor)
        fastest, slowest = (clock(self.clock.risk, gains) for gains in (np.maximum(effects, 0), least))
        unseen = clock(lowest, least)
        bound = first_possible_end(
            self._segments.first, limit.segment, fastest, slowest, unseen, unseen.read(limit)
        )
        return np.where(self.recensoring.bounded(self.spells), bound, np.inf)
