"""Martingale residuals by segment when each exit is spread evenly over an interval.

Between two ends of intervals the number at risk falls linearly, so the hazard Λ and its integral G have
closed forms, and so has ∫ Y dΛ for a person whose own Y falls linearly.
"""

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.spells import Spells
from ivdur.estimators.ivlr.lookup import first_not_below, lookup_of
from ivdur.estimators.ivlr.paths import Transformed
from ivdur.kernels import kernel
from ivdur.rank.logrank import sorted_order
from ivdur.rank.spread import break_points


def spread_martingale(first: Ints, moved: Transformed, people: Spells) -> Floats:
    """∫ dM over each segment, times the person's weight."""
    times, owner, censored, rate_change = break_points(
        moved.low, moved.high, moved.bound, people.event, people.weights
    )
    strata = people.strata[owner]
    order = sorted_order(times, strata, bool(people.strata.any()))
    table, opening = _hazard_table(times[order], censored[order], rate_change[order], strata[order])
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    points = np.append(0, np.bincount(owner).cumsum())
    lowest, highest = rank[points[:-1]], rank[points[1:] - 1]
    spread = np.diff(points) > 1
    # The same floor on an interval's width as in the break points.
    width = np.divide(people.weights, rate_change[points[1:] - 1], out=np.zeros(len(people)), where=spread)
    return _residuals(
        first, moved.weight_edge, table, opening, lowest, highest, spread, width, people.weights
    )


@kernel
def _advance(table: Floats, at: np.uint64, time: float) -> tuple[float, float]:
    """Λ and G at a time from row `at` to the next."""
    start, decay, hazard, integral = table[at, 0], table[at, 1], table[at, 2], table[at, 3]
    gone = min(decay * (time - start), 1 - 1e-15)
    # By series where that is exact to rounding, as it mostly is.
    if gone < 1e-3:
        rise = gone * (1 + gone * (1 / 2 + gone * (1 / 3 + gone * (1 / 4 + gone / 5))))
        mean_rise = gone * (1 / 2 + gone * (1 / 6 + gone * (1 / 12 + gone / 20)))
    else:
        rise = -np.log1p(-gone)
        mean_rise = 1 - (1 - gone) * rise / gone
    return hazard + rise, integral + (hazard + mean_rise) * (time - start)


@kernel
def _hazard_table(times: Floats, censored: Floats, rate_change: Floats, strata: Ints) -> tuple[Floats, Ints]:
    """Rows of (time, the hazard just after it, Λ, G), and the first row of each row's stratum."""
    n = len(times)
    table, opening = np.zeros((n, 4)), np.zeros(n, dtype=np.int64)
    at_risk = rate = 0.0
    open_intervals = 0
    for at in range(n - 1, -1, -1):
        if at < n - 1 and strata[at] == strata[at + 1]:
            at_risk += rate * (times[at + 1] - times[at])
        else:
            at_risk = 0.0
        table[at, 0], table[at, 1] = times[at], rate / at_risk if at_risk > 0 else 0.0
        at_risk += censored[at]
        open_intervals += int(rate_change[at] > 0) - int(rate_change[at] < 0)
        rate = max(rate + rate_change[at], 0.0) if open_intervals else 0.0
    for at in range(1, n):
        opening[at] = at
        if strata[at] == strata[at - 1]:
            opening[at] = opening[at - 1]
            table[at, 2], table[at, 3] = _advance(table, np.uint64(at - 1), times[at])
    return table, opening


@kernel
def _residuals(
    first: Ints,
    edge: Floats,
    table: Floats,
    opening: Ints,
    lowest: Ints,
    highest: Ints,
    spread: Bools,
    width: Floats,
    weights: Floats,
) -> Floats:
    values, times = np.zeros(len(edge)), table[:, 0].copy()
    lookup = lookup_of(times, not opening.any())
    for i in range(len(weights)):
        low, top, at = times[lowest[i]], times[highest[i]], opening[lowest[i]]
        left_at_top = max(1 - (top - low) / width[i], 0.0) if spread[i] else 1.0
        for s in range(first[i], first[i + 1]):
            if edge[s] >= top:
                break
            hazard = integral = 0.0
            if edge[s] > times[at]:
                at = first_not_below(lookup, edge[s], at, highest[i] + 1) - 1
                hazard, integral = _advance(table, np.uint64(at), edge[s])
            elif edge[s] == times[at]:
                hazard, integral = table[at, 2], table[at, 3]
            # ∫ dM from this edge on, by parts.
            onward = hazard - left_at_top * table[highest[i], 2]
            if spread[i]:
                begin, before = (edge[s], integral) if edge[s] > low else (low, table[lowest[i], 3])
                onward += (top - begin - (table[highest[i], 3] - before) - (begin - low) * hazard) / width[i]
            values[s] = weights[i] * onward
            if s > first[i]:
                values[s - 1] -= values[s]
    return values
