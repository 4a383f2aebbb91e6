"""Aalen and Johansen's share who have had an event, in several groups, with each person's influence on it.

Without competing exits it is one less the Kaplan-Meier curve.
"""

from dataclasses import dataclass

import numpy as np

from ivdur.arrays import Floats, Ints
from ivdur.kernels import kernel
from ivdur.rank.ordering import rank_times

CENSORED, EVENT, COMPETING = 0, 1, 2


@dataclass(frozen=True)
class Incidence:
    status: Ints  # this and the next are by person
    point: Ints
    edges: Ints  # group c has the points edges[c] to edges[c + 1] - 1
    times: Floats  # this and the rest are by point: each distinct time within a group
    at_risk: Floats
    events: Floats
    exits: Floats  # of any kind
    staying: Floats  # the share who have not left just before the point
    steps: Floats  # of the share who have had the event

    @classmethod
    def of(cls, times: Floats, status: Ints, weights: Floats, group: Ints, groups: int) -> "Incidence":
        order, ranked, edges = rank_times(times, group, True)
        edges = np.pad(edges, (0, groups + 1 - len(edges)), mode="edge")
        return cls(status, *_tabulate(order, ranked, edges, status, weights))

    def of_group(self, group: int) -> slice:
        return slice(self.edges[group], self.edges[group + 1])

    def sums(self, values: Floats) -> tuple[Floats, Floats]:
        """Σ value × step in each group, and the slope of their own group's sum in each person's weight."""
        table = self.at_risk, self.events, self.exits, self.staying, self.steps
        return _sums(values, self.status, self.point, self.edges, *table)


@kernel
def _tabulate(
    order: Ints, ranked: Floats, groups: Ints, status: Ints, weights: Floats
) -> tuple[Ints, Ints, Floats, Floats, Floats, Floats, Floats, Floats]:
    n, k = len(order), 0
    point, edges = np.empty(n, dtype=np.int64), np.zeros(len(groups), dtype=np.int64)
    times, at_risk, events, exits, staying, steps = (
        np.zeros(n),
        np.zeros(n),
        np.zeros(n),
        np.zeros(n),
        np.empty(n),
        np.empty(n),
    )
    for group in range(len(groups) - 1):
        for rank in range(groups[group], groups[group + 1]):
            k += rank == groups[group] or ranked[rank] != ranked[rank - 1]
            i, at = order[rank], k - 1
            point[i], times[at] = at, ranked[rank]
            at_risk[at] += weights[i]
            events[at] += weights[i] * (status[i] == EVENT)
            exits[at] += weights[i] * (status[i] != CENSORED)
        edges[group + 1], left = k, 1.0
        for at in range(k - 2, edges[group] - 1, -1):
            at_risk[at] += at_risk[at + 1]
        for at in range(edges[group], k):
            staying[at], steps[at] = left, left * events[at] / at_risk[at]
            left *= 1 - exits[at] / at_risk[at]
    return point, edges, times[:k], at_risk[:k], events[:k], exits[:k], staying[:k], steps[:k]


@kernel
def _sums(
    values: Floats,
    status: Ints,
    point: Ints,
    edges: Ints,
    at_risk: Floats,
    events: Floats,
    exits: Floats,
    staying: Floats,
    steps: Floats,
) -> tuple[Floats, Floats]:
    # By point: the slope for somebody whose spell ends there with each status.
    totals, by_status = np.zeros(len(edges) - 1), np.empty((len(values), 3))
    for group in range(len(totals)):
        later = 0.0
        for at in range(edges[group + 1] - 1, edges[group] - 1, -1):
            # An event adds its own step. An exit of any kind shrinks all later steps.
            outlasting = at_risk[at] - exits[at]
            by_status[at, COMPETING] = -later / outlasting if outlasting > 0 else 0.0
            by_status[at, EVENT] = by_status[at, COMPETING] + values[at] * staying[at] / at_risk[at]
            later += values[at] * steps[at]
        totals[group], expected = later, 0.0
        for at in range(edges[group], edges[group + 1]):
            own, other = by_status[at, EVENT], by_status[at, COMPETING]
            expected += (own * events[at] + other * (exits[at] - events[at])) / at_risk[at]
            by_status[at, CENSORED], by_status[at, EVENT], by_status[at, COMPETING] = (
                -expected,
                own - expected,
                other - expected,
            )
    slopes = np.empty(len(point))
    for i in range(len(point)):
        slopes[i] = by_status[point[i], status[i]]
    return totals, slopes
