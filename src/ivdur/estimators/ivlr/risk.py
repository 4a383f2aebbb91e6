"""The rank statistic (25) for weights that are vectors and change with the transformed time.

Σ Δ (W - W̄) equals Σ ∫ W (dN - Y dΛ), with Λ the Nelson-Aalen estimate. So one sort of the durations and one
search for each segment suffice: O(n log n). A spell censored at u is at risk at u.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.spells import Spells
from ivdur.estimators.ivlr.lookup import first_not_below, lookup_of
from ivdur.kernels import kernel
from ivdur.rank.ordering import rank_times


class Spans(NamedTuple):
    """Each segment is at risk at the exit times numbered `low` to `high` - 1."""

    person: Ints
    low: Ints
    high: Ints
    exits: Bools  # the person leaves at the last of them


class Term(NamedTuple):
    """A part of one weight: a `coefficient` by segment, times a `shape` [arm, exit time] if there is one."""

    spans: Spans
    coefficient: Floats
    shape: Floats | None = None


class ScoreParts(NamedTuple):
    residuals: Floats  # (people, p): ∫ (W - W̄) dM, whose weighted sum is the statistic
    deviations: Floats  # (people, p): Δ (W - W̄) at the person's own exit


@dataclass(frozen=True)
class RiskSets:
    """The distinct exit times, in rising order within each stratum."""

    people: Spells
    event: Bools
    times: Floats
    at_risk: Floats
    hazard: Floats  # the Nelson-Aalen steps
    opening: Ints  # person i is at risk at the times numbered opening[i] to reach[i] - 1
    reach: Ints

    @classmethod
    def of(cls, durations: Floats, bound: Floats, people: Spells) -> "RiskSets":
        times, event = np.minimum(durations, bound), people.event & (durations <= bound)
        ranking = rank_times(times, people.strata, bool(people.strata.any()))
        return cls(people, event, *_tabulate(*ranking, event.view(np.uint8), people.weights))

    def spans(self, first: Ints, edge: Floats) -> Spans:
        """For segments that begin at `edge` on the transformed scale."""
        return Spans(*_spans(first, edge, self.times, self.opening, self.reach, self.event))

    def martingale(self, spans: Spans, shape: Floats | None = None) -> Floats:
        """∫ shape dM over each segment, times the person's weight."""
        return _integrate(spans, *self._shaped(shape), self.people.weights, self._arm)

    def plain_martingale(self, first: Ints, edge: Floats) -> Floats:
        """`martingale(spans(first, edge))`, in one pass."""
        return _martingale(
            first, edge, self.times, self.hazard, self.opening, self.reach, self.event, self.people.weights
        )

    def moments(self, weights: Iterable[Callable[[], Iterable[Term]]]) -> ScoreParts:
        """One weight at a time, so that memory does not grow with segments × parameters."""
        columns = [self._column(terms()) for terms in weights]
        return ScoreParts(*(np.column_stack(part) for part in zip(*columns, strict=True)))

    def _column(self, terms: Iterable[Term]) -> tuple[Floats, Floats]:
        own, expected, total = np.zeros(len(self.event)), np.zeros(len(self.event)), np.zeros(len(self.times))
        for spans, coefficient, shape in terms:
            _accumulate(
                spans, coefficient, *self._shaped(shape), self.people.weights, self._arm, own, expected, total
            )
        mean = total / self.at_risk
        deviation = own - self.event * np.append(0.0, mean)[self.reach]
        mean_expected = np.append(0.0, np.cumsum(mean * self.hazard))
        return deviation - expected + mean_expected[self.reach] - mean_expected[self.opening], deviation

    @cached_property
    def _arm(self) -> Ints:
        return 1 * self.people.instrument

    @cached_property
    def _flat(self) -> tuple[Floats, Floats]:
        return self._shaped(np.ones((2, len(self.times))))

    def _shaped(self, shape: Floats | None) -> tuple[Floats, Floats]:
        """The shape, and its integral against Λ up to each exit time."""
        if shape is None:
            return self._flat
        integral = np.zeros((2, len(self.times) + 1))
        np.cumsum(shape * self.hazard, axis=1, out=integral[:, 1:])
        return shape, integral


@kernel
def _tabulate(
    order: Ints, times: Floats, edges: Ints, event: np.ndarray, weights: Floats
) -> tuple[Floats, Floats, Floats, Ints, Ints]:
    n, count = len(order), 0
    remaining, exit_times, at_risk, hazard = np.empty(n), np.empty(n + 1), np.empty(n + 1), np.empty(n + 1)
    opening, reach = np.empty(n, dtype=np.int64), np.empty(n, dtype=np.int64)
    for stratum in range(len(edges) - 1):
        tie, stop, stratum_opening = edges[stratum], edges[stratum + 1], count
        total = exits = 0.0
        for rank in range(stop - 1, tie - 1, -1):
            total += weights[np.uint64(order[np.uint64(rank)])]
            remaining[np.uint64(rank)] = total
        for rank in range(tie, stop):
            here = np.uint64(rank)
            exits += weights[np.uint64(order[here])] * event[np.uint64(order[here])]
            if rank + 1 == stop or times[np.uint64(rank + 1)] != times[here]:
                # Written always and kept only if needed, which spares a branch that cannot be foreseen.
                at, size = np.uint64(count), remaining[np.uint64(tie)]
                exit_times[at], at_risk[at], hazard[at] = times[here], size, exits / size
                count, exits = count + (exits > 0), 0.0
                while tie <= rank:
                    i = np.uint64(order[np.uint64(tie)])
                    opening[i], reach[i], tie = stratum_opening, count, tie + 1
    return exit_times[:count], at_risk[:count], hazard[:count], opening, reach


@kernel
def _spans(
    first: Ints, edge: Floats, times: Floats, opening: Ints, reach: Ints, event: Bools
) -> tuple[Ints, Ints, Ints, Bools]:
    person, exits = np.empty(len(edge), dtype=np.int64), np.empty(len(edge), dtype=np.bool_)
    low, high, lookup = np.empty_like(person), np.empty_like(person), lookup_of(times, not opening.any())
    for i in range(len(reach)):
        at, end = opening[i], reach[i]
        for s in range(first[i], first[i + 1]):
            person[s], low[s] = i, at
            if at == end or s + 1 == first[i + 1] or times[end - 1] < edge[s + 1]:
                at = end
            else:
                at = first_not_below(lookup, edge[s + 1], at, end)
            high[s], exits[s] = at, event[i] and low[s] < end and at == end
    return person, low, high, exits


@kernel
def _martingale(
    first: Ints,
    edge: Floats,
    times: Floats,
    hazard: Floats,
    opening: Ints,
    reach: Ints,
    event: Bools,
    weights: Floats,
) -> Floats:
    values, integral, total = np.zeros(len(edge)), np.zeros(len(times) + 1), 0.0
    for at in range(len(times)):
        total += hazard[at]
        integral[at + 1] = total
    lookup, following = lookup_of(times, not opening.any()), edge[1:]
    for i in range(len(reach)):
        at, end, s, last = opening[i], reach[i], np.uint64(first[i]), np.uint64(first[i + 1] - 1)
        if at == end:
            continue
        passed, final = integral[np.uint64(at)], times[np.uint64(end - 1)]
        while s < last and following[s] <= final:
            at = first_not_below(lookup, following[s], at, end)
            values[s], passed = weights[i] * (passed - integral[np.uint64(at)]), integral[np.uint64(at)]
            s += np.uint64(1)
        values[s] = weights[i] * (event[i] - (integral[np.uint64(end)] - passed))
    return values


@kernel
def _integrate(spans: Spans, shape: Floats, integral: Floats, weights: Floats, arm: Ints) -> Floats:
    person, low, high, exits = spans
    values = np.empty(len(person))
    for s in range(len(person)):
        r = arm[person[s]]
        observed = shape[r, high[s] - 1] if exits[s] else 0.0
        values[s] = weights[person[s]] * (observed - (integral[r, high[s]] - integral[r, low[s]]))
    return values


@kernel
def _accumulate(
    spans: Spans,
    coefficient: Floats,
    shape: Floats,
    integral: Floats,
    weights: Floats,
    arm: Ints,
    own: Floats,
    expected: Floats,
    total: Floats,
) -> None:
    """Add a term to each person's W at their exit and ∫ W dΛ, and to the sum of W at each exit time."""
    person, low, high, exits = spans
    change = np.zeros((2, len(total) + 1))
    for s in range(len(person)):
        if low[s] < high[s] and coefficient[s] != 0:
            i, r = person[s], arm[person[s]]
            if exits[s]:
                own[i] += coefficient[s] * shape[r, high[s] - 1]
            expected[i] += coefficient[s] * (integral[r, high[s]] - integral[r, low[s]])
            change[r, high[s]] += weights[i] * coefficient[s]
            change[r, low[s]] -= weights[i] * coefficient[s]
    for r in range(2):
        # Downwards, so that the small risk sets at the end are not differences of large sums.
        running = 0.0
        for at in range(len(total) - 1, -1, -1):
            running += change[r, at + 1]
            total[at] += running * shape[r, at]
