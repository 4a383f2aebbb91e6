"""The log-rank statistic when each exit is spread evenly over an interval.

Between two ends of intervals, exits occur at constant rates f0 and f1 and the numbers at risk Y0 and Y1
are linear, so f1 Y0 - f0 Y1 is constant and ∫ (f1 Y0 - f0 Y1) / (Y0 + Y1) du has a closed form.
"""

from typing import NamedTuple, Self

import numpy as np

from ivdur.arrays import BLOCK_ROWS, Bools, Floats, Ints
from ivdur.kernels import kernel
from ivdur.rank.logrank import Arms, LogRank, score_residuals
from ivdur.rank.ordering import rank_times

POINTS_PER_PERIOD = 4  # that stand for a spread exit


def place_points(event: Bools) -> tuple[Ints, Ints, Floats]:
    """How many points each spell has. Then each point's spell, and its position from 0 to 1 in the period."""
    pieces = np.where(event, POINTS_PER_PERIOD, 1)
    owner = np.repeat(np.arange(len(pieces)), pieces)
    return pieces, owner, (np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner] + 0.5) / pieces[owner]


class Points(NamedTuple):
    """Evenly spaced points in each exit's interval, and one for each censored spell, recensored."""

    times: Floats
    event: Bools
    owner: Ints
    pieces: Ints  # by spell: how many it has

    @classmethod
    def of(cls, start: Floats, end: Floats, bound: Floats, event: Bools) -> Self:
        pieces, owner, position = place_points(event)
        times, bound = start[owner] + position * (end - start)[owner], bound[owner]
        return cls(np.minimum(times, bound), event[owner] & (times <= bound), owner, pieces)

    def residuals(self, arms: Arms) -> Floats:
        """Of each point, where `arms` are those of the spells."""
        (offered, weights, strata, stratified, _), owner = arms, self.owner
        own = Arms(
            offered[owner],
            (weights / self.pieces)[owner],
            strata[owner] if stratified else strata,
            stratified,
        )
        return score_residuals(self.times, self.event, own)


def spread_log_rank(start: Floats, end: Floats, bound: Floats, event: Bools, arms: Arms) -> LogRank:
    """The statistic and its variance. Whatever lies past `bound` is censored there."""
    times, owner, censored, rate_change = break_points(start, end, bound, event, arms.weights)
    strata = arms.strata[owner] if arms.stratified else arms.strata
    order, times, edges = rank_times(times, strata, arms.stratified)
    offered = arms.offered.view(np.uint8)
    if len(order) > BLOCK_ROWS:
        # Gathered one by one, the arrays' cache misses overlap.
        censored, rate_change, offered = (
            censored.take(order),
            rate_change.take(order),
            offered[owner].take(order),
        )
        order = owner = np.arange(len(order))
    score, variance, exits = _integrate(order, times, edges, owner, censored, rate_change, offered)
    return LogRank(score, variance * arms.person, exits)


@kernel
def break_points(
    start: Floats, end: Floats, bound: Floats, event: Bools, weights: Floats
) -> tuple[Floats, Ints, Floats, Floats]:
    """Points at which, going down the time axis, censored weight joins or the exit rate changes."""
    size = 2 * len(start)
    times, censored, rate_change = np.empty(size), np.zeros(size), np.zeros(size)
    owner, k = np.empty(size, dtype=np.int64), 0
    for i in range(len(start)):
        if event[i] and start[i] < bound[i]:
            # The floor keeps rates finite where a resampled baseline piece has no exits.
            top = max(end[i], start[i] * (1 + 1e-7) + 1e-12)
            rate = weights[i] / (top - start[i])
            times[k], owner[k], rate_change[k] = start[i], i, -rate
            k += 1
            times[k], owner[k], rate_change[k] = min(top, bound[i]), i, rate
            censored[k] = rate * (top - times[k])
        else:
            times[k], owner[k], censored[k] = min(start[i], bound[i]), i, weights[i]
        k += 1
    return times[:k], owner[:k], censored[:k], rate_change[:k]


@kernel
def _integrate(
    order: Ints,
    times: Floats,
    edges: Ints,
    owner: Ints,
    censored: Floats,
    rate_change: Floats,
    arm: np.ndarray,
) -> tuple[float, float, float]:
    score = variance = all_exits = 0.0
    for stratum in range(len(edges) - 1):
        at_risk = offered_at_risk = rate = offered_rate = 0.0
        open_intervals = 0
        for rank in range(edges[stratum + 1] - 1, edges[stratum], -1):
            i, width = np.uint64(order[np.uint64(rank)]), times[np.uint64(rank)] - times[np.uint64(rank - 1)]
            offered = arm[np.uint64(owner[i])]
            at_risk += censored[i]
            offered_at_risk += censored[i] * offered
            rate += rate_change[i]
            offered_rate += rate_change[i] * offered
            open_intervals += int(rate_change[i] > 0) - int(rate_change[i] < 0)
            if open_intervals == 0:
                rate = offered_rate = 0.0
            elif rate > 0:
                exits, offered_exits = rate * width, offered_rate * width
                if at_risk > 0:
                    growth = exits / at_risk
                    # log(1 + g) / g, by its series where that is exact to rounding, as it mostly is.
                    small = 1 - growth * (1 / 2 - growth * (1 / 3 - growth * (1 / 4 - growth * (1 / 5))))
                    factor = small if growth < 1e-3 else np.log1p(growth) / growth
                    score += (offered_exits - growth * offered_at_risk) * factor
                if at_risk + exits > 0:
                    share = (offered_at_risk + offered_exits / 2) / (at_risk + exits / 2)
                    variance += exits * share * (1 - share)
                all_exits += exits
                at_risk += exits
                offered_at_risk += offered_exits
    return score, variance, all_exits
