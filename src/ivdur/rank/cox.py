"""Cox's regression on the arm and the covariates, within strata and with Efron's rule for ties."""

from dataclasses import replace

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.spells import Spells
from ivdur.hazard.cox import PartialLikelihood
from ivdur.kernels import callable_from_kernels, kernel
from ivdur.optimise.concave import maximise_concave
from ivdur.optimise.products import add_products, add_weighted_products
from ivdur.rank.ordering import Ranking, rank_times
from ivdur.rank.regression import Coefficient, Regression, exponential

_NEAR = 3.0
_MOST_TIED = 10_000  # a larger tie is taken in this many equal parts


class CoxRegression(Regression):
    name = "Cox"

    def __init__(self, spells: Spells) -> None:
        super().__init__(spells)
        self._by_row, self._stride = self.regressors.T.copy(), max(len(spells) // 30, 1)
        self._last: Ranking | None = None

    def scores(self, times: Floats, event: Bools, parameters: Floats) -> Floats:
        """Those of Breslow's rule, which differ little. Each stratum gets a stretch of time of its own."""
        opening = 1.0 * self.arms.strata * len(times)
        ranks = opening + np.unique(times, return_inverse=True)[1]
        apart = replace(self.spells, duration=ranks.astype(float), entry=opening, event=event)
        return PartialLikelihood.of(apart, self.regressors).scores(parameters)

    def _has_hardly_moved(self, times: Floats, last: Ranking) -> bool:
        """Then mending the last order beats sorting. A few rows tell."""
        now, before = times[last.order[:: self._stride]], last.times[:: self._stride]
        return bool(np.abs(now - before).sum() * len(times) < _NEAR * before.sum())

    def _maximise(
        self, times: Floats, event: Bools, start: Floats | None, tolerance: float
    ) -> Coefficient | None:
        arms, last = self.arms, self._last
        near = last is not None and self._has_hardly_moved(times, last)
        order, ranked, edges = self._last = rank_times(
            times, arms.strata, arms.stratified, last if near else None
        )
        regressors, weights, exits, begins, ends, leaving = _in_order(
            order, ranked, edges, self._by_row, arms.weights, event.view(np.uint8)
        )

        def derivatives(beta: Floats) -> tuple[Floats, Floats]:
            risk = exponential(np.dot(beta, regressors), tolerance)
            risk *= weights
            expected, of_means = _efron(edges, begins, ends, leaving, regressors, risk, exits, arms.person)
            return _score_and_information(regressors, exits, expected, of_means)

        found = maximise_concave(
            derivatives, np.zeros(len(regressors)) if start is None else start, arms.person, tolerance
        )
        return found and Coefficient(found[0][0], found[1][0, 0], found[0], found[1][0])


@callable_from_kernels
def parts_of_tie(exits: float, person: float) -> int:
    """One for each person. The slack keeps the order of a sum of weights from tipping a half."""
    return min(max(int(exits / person + 0.5 + 1e-9), 1), _MOST_TIED)


@kernel
def _in_order(
    order: Ints, times: Floats, edges: Ints, x: Floats, weights: Floats, event: np.ndarray
) -> tuple[Floats, Floats, Floats, Ints, Ints, Floats]:
    """The regressors, weights and exits' weights by rank; and the limits and the exits of each tie with any."""
    n, count, one = len(order), np.uint64(0), np.uint64(1)
    ranked, own, exits = np.empty_like(x), np.empty(n), np.empty(n)
    for j in range(len(x)):
        for rank in range(np.uint64(n)):
            ranked[j, rank] = x[j, np.uint64(order[rank])]
    begins, ends, leaving = np.empty(n + 1, dtype=np.int64), np.empty(n + 1, dtype=np.int64), np.empty(n + 1)
    for stratum in range(len(edges) - 1):
        first, stop, total = np.uint64(edges[stratum]), np.uint64(edges[stratum + 1]), 0.0
        for rank in range(first, stop):
            i = np.uint64(order[rank])
            weight, exiting, after = weights[i], weights[i] * event[i], rank + one
            own[rank], exits[rank], total = weight, exiting, total + exiting
            if after == stop or times[after] != times[rank]:
                # Written always and kept only if needed, which spares a branch that cannot be foreseen.
                begins[count], ends[count], leaving[count] = first, after, total
                count, first, total = count + np.uint64(total > 0), after, 0.0
    return ranked, own, exits, begins[:count], ends[:count], leaving[:count]


@kernel
def _efron(
    edges: Ints,
    begins: Ints,
    ends: Ints,
    leaving: Floats,
    x: Floats,
    risk: Floats,
    exits: Floats,
    person: float,
) -> tuple[Floats, Floats]:
    """Each row's expected exits, and Σ exits × mean × mean' over the risk sets. A tie has a part for each person."""
    k, n = x.shape
    totals, sums = _sums_ahead(edges, x, risk)
    added, expected, plain = np.zeros(n), np.zeros(n), np.zeros(n)
    of_means, tied = np.zeros((k, k)), np.empty(k)
    for tie in range(len(begins)):
        at = np.uint64(begins[tie])
        share = 1 / totals[at]
        added[at], plain[at] = leaving[tie] * share, leaving[tie] * share * share
        if leaving[tie] <= person:
            continue
        parts, tied_total = parts_of_tie(leaving[tie], person), 0.0
        tied[:] = 0.0
        for i in range(begins[tie], ends[tie]):
            tied_total += risk[i] * (exits[i] > 0)
            for j in range(k):
                tied[j] += risk[i] * (exits[i] > 0) * x[j, i]
        added[at] = plain[at] = spared = mixed = square = 0.0
        for part in range(parts):
            gone = part / parts
            share = 1 / (totals[at] - gone * tied_total)
            step = leaving[tie] / parts * share
            added[at], plain[at], spared = added[at] + step, plain[at] + step * share, spared + gone * step
            mixed, square = mixed + gone * step * share, square + gone * gone * step * share
        for i in range(begins[tie], ends[tie]):
            expected[i] = -spared * (exits[i] > 0)
        for j in range(k):
            for m in range(k):
                of_means[j, m] += square * tied[j] * tied[m] - mixed * (
                    tied[j] * sums[m, at] + sums[j, at] * tied[m]
                )
    add_weighted_products(of_means, sums, plain)
    for stratum in range(len(edges) - 1):
        hazard = 0.0
        for i in range(np.uint64(edges[stratum]), np.uint64(edges[stratum + 1])):
            hazard += added[i]
            expected[i] = risk[i] * (hazard + expected[i])
    return expected, of_means


@kernel
def _score_and_information(
    x: Floats, exits: Floats, expected: Floats, of_means: Floats
) -> tuple[Floats, Floats]:
    score, information = np.zeros((1, len(x))), -of_means
    add_products(score, (exits - expected).reshape(1, -1), x, (0, 0), len(exits))
    add_weighted_products(information, x, expected)
    return score[0], information


@kernel
def _sums_ahead(edges: Ints, x: Floats, risk: Floats) -> tuple[Floats, Floats]:
    """Of the risk and of risk × x, from each rank to the end of its stratum."""
    totals, sums = np.empty(len(risk)), np.empty_like(x)
    for stratum in range(len(edges) - 1):
        # Each sum waits for its last addition, so two rows cost no more than one.
        for j in range(0, len(x), 2):
            m, total, one, other = min(j + 1, len(x) - 1), 0.0, 0.0, 0.0
            for rank in range(edges[stratum + 1] - 1, edges[stratum] - 1, -1):
                i = np.uint64(rank)
                total, one, other = total + risk[i], one + risk[i] * x[j, i], other + risk[i] * x[m, i]
                totals[i], sums[j, i], sums[m, i] = total, one, other
    return totals, sums
