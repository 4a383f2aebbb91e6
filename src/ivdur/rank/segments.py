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
        switched = np.broadcast_to(switch, len(self.period))
        return SegmentClock(*_clock(self.first, self.period, self.stretch, switched, length, risk, table))


@kernel
def _clock(
    first: Ints, period: Ints, stretch: Ints, switch: Bools, length: Floats, risk: Floats, table: Floats
) -> tuple[Floats, Floats]:
    edge, rate = np.empty(len(period)), np.empty(len(period))
    for i in range(len(first) - 1):
        time = 0.0
        for s in range(first[i], first[i + 1]):
            edge[s], rate[s] = time, risk[period[s]] * table[stretch[s], int(switch[s])]
            time += rate[s] * length[s]
    return edge, rate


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
