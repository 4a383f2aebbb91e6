"""Cox's regression on the arm alone, with Efron's rule for ties.

Its values are `CoxRegression`'s. Without covariates the risk sets are counted once, and not at every step of
Newton's method, so that the ratio adds little to a bootstrap draw.
"""

import math

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.kernels import kernel
from ivdur.rank.cox import parts_of_tie
from ivdur.rank.logrank import Arms
from ivdur.rank.ordering import rank_times

_LONGEST_STEP, _MOST_STEPS, _TOLERANCE = 2.0, 60, 1e-6
_BOUNDLESS = 1e4  # a variance this large belongs to a ratio that is running off to zero or infinity


def log_hazard_ratio(times: Floats, event: Bools, arms: Arms) -> float:
    """NaN where it is not finite. Weights may be zero."""
    ranking = rank_times(times, arms.strata, arms.stratified)
    return _fit(*ranking, event.view(np.uint8), arms.offered.view(np.uint8), arms.weights, arms.person)


@kernel
def _fit(
    order: Ints,
    times: Floats,
    edges: Ints,
    event: np.ndarray,
    offered: np.ndarray,
    weights: Floats,
    person: float,
) -> float:
    ties = _ties(order, times, edges, event, offered, weights)
    at, low, high = 0.0, -np.inf, np.inf
    for _ in range(_MOST_STEPS):
        score, information = _derivatives(ties, math.exp(at), person)
        if not information * _BOUNDLESS > person:
            break
        step = min(max(score / information, -_LONGEST_STEP), _LONGEST_STEP)
        if abs(step) < _TOLERANCE:
            return at + step
        low, high = (at, high) if score > 0 else (low, at)
        at = at + step if low < at + step < high else (low + high) / 2
    return np.nan


@kernel
def _ties(
    order: Ints, times: Floats, edges: Ints, event: np.ndarray, offered: np.ndarray, weights: Floats
) -> Floats:
    """For each time with exits: the weight at risk and its offered part, then the same for the exits."""
    ties, count = np.empty((len(order) + 1, 4)), 0
    for stratum in range(len(edges) - 1):
        at_risk = offered_at_risk = exits = offered_exits = 0.0
        first = edges[stratum]
        for rank in range(edges[stratum + 1] - 1, first - 1, -1):
            i = np.uint64(order[np.uint64(rank)])
            weight, offered_weight = weights[i], weights[i] * offered[i]
            at_risk, offered_at_risk = at_risk + weight, offered_at_risk + offered_weight
            exits, offered_exits = exits + weight * event[i], offered_exits + offered_weight * event[i]
            if rank == first or times[np.uint64(rank - 1)] != times[np.uint64(rank)]:
                # Written always and kept only if needed, which spares a branch that cannot be foreseen.
                tie = ties[np.uint64(count)]
                tie[0], tie[1], tie[2], tie[3] = at_risk, offered_at_risk, exits, offered_exits
                count, exits, offered_exits = count + (exits > 0), 0.0, 0.0
    return ties[:count]


@kernel
def _derivatives(ties: Floats, ratio: float, person: float) -> tuple[float, float]:
    score = information = 0.0
    for tie in range(len(ties)):
        at_risk, offered_at_risk, exits, offered_exits = (
            ties[tie, 0],
            ties[tie, 1],
            ties[tie, 2],
            ties[tie, 3],
        )
        parts = parts_of_tie(exits, person)
        each, offered_each = exits / parts, offered_exits / parts
        score += offered_exits
        for part in range(parts):
            offered_left = offered_at_risk - part * offered_each
            share = ratio * offered_left / (ratio * offered_left + (at_risk - part * each - offered_left))
            score -= each * share
            information += each * share * (1 - share)
    return score, information
