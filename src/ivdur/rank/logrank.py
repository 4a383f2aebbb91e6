"""The weighted, stratified log-rank statistic, with ties. A spell censored at u is at risk at u."""

from typing import NamedTuple

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.kernels import kernel
from ivdur.rank.ordering import Ranking, rank_times


class Arms(NamedTuple):
    """What the statistic needs besides the times, none of which depends on the effect."""

    offered: np.ndarray  # yes or no or, in a test for trend, any number
    weights: Floats
    strata: Ints
    stratified: bool
    person: float = 1.0  # the weight that counts as one person


class LogRank(NamedTuple):
    score: float
    variance: float
    exits: float  # their weight


def sorted_order(times: Floats, strata: Ints, stratified: bool) -> Ints:
    return rank_times(times, strata, stratified).order


def log_rank(times: Floats, event: Bools, arms: Arms) -> tuple[float, float]:
    """Observed minus expected exits in the offered arm, and its hypergeometric variance."""
    return ranked_log_rank(rank_times(times, arms.strata, arms.stratified), event, arms)[:2]


def ranked_log_rank(ranking: Ranking, event: Bools, arms: Arms) -> LogRank:
    # As numbers, the flags are multiplied. As booleans they would compile to branches that cannot be foreseen.
    flags = event.view(np.uint8), arms.offered.view(np.uint8)
    return LogRank(*statistic(*ranking, *flags, arms.weights, arms.person))


def score_residuals(times: Floats, event: Bools, arms: Arms) -> Floats:
    """∫ (R - R̄) dM for each spell. Their weighted sum is the statistic."""
    return _residuals(*rank_times(times, arms.strata, arms.stratified), event, arms.offered, arms.weights)


@kernel
def statistic(
    order: Ints,
    times: Floats,
    edges: Ints,
    event: np.ndarray,
    offered: np.ndarray,
    weights: Floats,
    person: float,
) -> tuple[float, float, float]:
    score = variance = all_exits = 0.0
    for stratum in range(len(edges) - 1):
        at_risk = offered_at_risk = exits = offered_exits = 0.0
        first = edges[stratum]
        for rank in range(edges[stratum + 1] - 1, first - 1, -1):
            # Unsigned indices spare numba its test for negative ones.
            i = np.uint64(order[np.uint64(rank)])
            weight, offered_weight = weights[i], weights[i] * offered[i]
            at_risk += weight
            offered_at_risk += offered_weight
            exits += weight * event[i]
            offered_exits += offered_weight * event[i]
            if rank == first or times[np.uint64(rank - 1)] != times[np.uint64(rank)]:
                share = offered_at_risk / at_risk
                score += offered_exits - exits * share
                # Fractional weights can leave less than one person at risk.
                tie_factor = (at_risk - exits) / (at_risk - person) if exits > person else 1.0
                variance += exits * share * (1.0 - share) * tie_factor
                all_exits += exits
                exits = offered_exits = 0.0
    return score, variance * person, all_exits


@kernel
def _residuals(
    order: Ints, times: Floats, edges: Ints, event: Bools, offered: Bools, weights: Floats
) -> Floats:
    # At the first rank of each tie: the offered share of those at risk, and the Nelson-Aalen step.
    share, step, residuals = np.empty(len(order)), np.empty(len(order)), np.empty(len(order))
    for stratum in range(len(edges) - 1):
        first, stop = edges[stratum], edges[stratum + 1]
        at_risk = offered_at_risk = exits = 0.0
        for rank in range(stop - 1, first - 1, -1):
            i = order[rank]
            at_risk += weights[i]
            offered_at_risk += weights[i] * offered[i]
            exits += weights[i] * event[i]
            if rank == first or times[rank - 1] != times[rank]:
                share[rank], step[rank], exits = offered_at_risk / at_risk, exits / at_risk, 0.0
        hazard = offered_hazard = current = 0.0
        for rank in range(first, stop):
            if rank == first or times[rank - 1] != times[rank]:
                current = share[rank]
                hazard += step[rank]
                offered_hazard += step[rank] * current
            i = order[rank]
            residuals[i] = event[i] * (offered[i] - current) - (offered[i] * hazard - offered_hazard)
    return residuals
