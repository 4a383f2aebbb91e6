"""Spells cut into segments on which nothing changes, and the clocks that run on them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.periods import Periods
from ivdur.kernels import kernel


class SegmentClock(NamedTuple):
    """For each segment: the transformed time at its start, and the rate at which that grows."""

    edge: Floats
    rate: Floats

    def read(self, at: "Position") -> Floats:
        return self.edge[at.segment] + self.rate[at.segment] * at.offset


class Position(NamedTuple):
    """A time for each person: its segment, and how far into it."""

    segment: Ints
    offset: Floats


@dataclass(frozen=True)
class Segments:
    first: Ints  # person i has the segments first[i] to first[i + 1] - 1
    period: Ints  # this and the rest are by segment
    person: Ints
    stretch: Ints  # of the time axis, between two breaks
    start: Floats
    stop: Floats  # infinite for a person's last

    @classmethod
    def of(cls, periods: Periods, breaks: Floats) -> "Segments":
        """The periods, cut at the rising `breaks`, of which the first is zero."""
        lowest = np.searchsorted(breaks, periods.start, side="right") - 1
        counts = np.maximum(np.searchsorted(breaks, periods.stop) - lowest, 1)
        opening = np.append(0, np.cumsum(counts))
        period = np.repeat(np.arange(len(counts)), counts)
        stretch = np.arange(len(period)) + (lowest - opening[:-1])[period]
        start = np.maximum(breaks[stretch], periods.start[period])
        stop = np.minimum(np.append(breaks[1:], np.inf)[stretch], periods.stop[period])
        return cls(opening[periods.first], period, periods.person[period], stretch, start, stop)

    def position(self, times: Floats) -> Position:
        begun = np.bincount(self.person, self.start <= times[self.person]).astype(np.int64)
        segment = self.first[:-1] + begun - 1
        return Position(segment, times - self.start[segment])

    def clock(self, length: Floats, risk: Floats, table: Floats, switch: Bools | bool) -> SegmentClock:
        """Over each segment's `length`, it runs at its period's `risk` times `table` [stretch, switch]."""
        return SegmentClock(
            *_clock(self.first, self.period, self.stretch, switches(switch), length, risk, table)
        )

    def reading(
        self, length: Floats, risk: Floats, table: Floats, switch: Bools | bool, at: Position
    ) -> tuple[Floats, Floats]:
        """That clock's time and rate at each person's position, without keeping the rest."""
        return _reading(self.first, self.period, self.stretch, switches(switch), length, risk, table, *at)


def switches(switch: Bools | bool) -> np.ndarray:
    """For kernels: a number for each segment, or one for all."""
    return np.atleast_1d(switch).view(np.uint8)


@kernel
def _clock(
    first: Ints, period: Ints, stretch: Ints, switch: np.ndarray, length: Floats, risk: Floats, table: Floats
) -> tuple[Floats, Floats]:
    edge, rate = np.empty(len(period)), np.empty(len(period))
    # Unsigned indices spare numba its test for negative ones.
    stride = np.uint64(len(switch) > 1)
    for i in range(len(first) - 1):
        time = 0.0
        for s in range(np.uint64(first[i]), np.uint64(first[i + 1])):
            speed = risk[np.uint64(period[s])] * table[np.uint64(stretch[s]), switch[s * stride]]
            edge[s], rate[s] = time, speed
            time += speed * length[s]
    return edge, rate


@kernel
def _reading(
    first: Ints,
    period: Ints,
    stretch: Ints,
    switch: np.ndarray,
    length: Floats,
    risk: Floats,
    table: Floats,
    segment: Ints,
    offset: Floats,
) -> tuple[Floats, Floats]:
    times, rates, stride = np.empty(len(segment)), np.empty(len(segment)), np.uint64(len(switch) > 1)
    for i in range(len(segment)):
        time, last = 0.0, np.uint64(segment[i])
        for s in range(np.uint64(first[i]), last):
            time += risk[np.uint64(period[s])] * table[np.uint64(stretch[s]), switch[s * stride]] * length[s]
        rates[i] = risk[np.uint64(period[last])] * table[np.uint64(stretch[last]), switch[last * stride]]
        times[i] = time + rates[i] * offset[i]
    return times, rates


@kernel
def first_possible_end(
    first: Ints,
    last: Ints,
    fastest: SegmentClock,
    slowest: SegmentClock,
    unseen: SegmentClock,
    unseen_total: Floats,
) -> Floats:
    """The bound where covariates are unknown after the exit.

    Whoever is at risk at u = fastest(t) has been seen up to t. Their follow-up cannot end before slowest(t)
    plus the rest of the way on the `unseen` clock, and the bound is the first u that reaches this.
    """
    bound = np.empty(len(last))
    for i in range(len(last)):
        for s in range(first[i], last[i] + 1):
            lead = slowest.edge[s] + (unseen_total[i] - unseen.edge[s]) - fastest.edge[s]
            closing = fastest.rate[s] - slowest.rate[s] + unseen.rate[s]
            bound[i] = fastest.edge[s] + fastest.rate[s] * lead / closing
            if s < last[i] and bound[i] <= fastest.edge[s + 1]:
                break
    return bound
