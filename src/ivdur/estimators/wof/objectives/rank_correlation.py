"""Han's maximum rank correlation, the double sum of Woutersen's Theorem 2, in n log n time and n memory."""

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.estimators.wof.compliers import ComplierWeights
from ivdur.estimators.wof.objectives.scale import ScaledIndex
from ivdur.estimators.wof.search import multistart_nelder_mead
from ivdur.estimators.wof.solution import ObjectiveFit, Starts
from ivdur.kernels import kernel
from ivdur.optimise.nelder_mead import Rough, nelder_mead


def outcome_ranks(outcome: Floats, event: Bools) -> Ints:
    """Ranks from 1 up. A spell censored at t outlasts one that ends at t."""
    distinct = np.unique(outcome, return_inverse=True)[1]
    return np.unique(2 * distinct + ~event, return_inverse=True)[1] + 1


def concordance(index: Floats, ranks: Ints, event: Bools, weights: Floats) -> float:
    """Σᵢ Σⱼ wᵢ wⱼ δⱼ 1(rankᵢ > rankⱼ) 1(indexᵢ > indexⱼ), in which a tie in the index counts half."""
    return _concordance(np.argsort(index), index, ranks, weights, weights * event)


@kernel
def _concordance(order: Ints, index: Floats, ranks: Ints, weights: Floats, exits: Floats) -> float:
    """Takes the rows by rising index, and keeps the exits so far in a Fenwick tree over the ranks."""
    tree, total, first = np.zeros(ranks.max() + 1), 0.0, 0
    while first < len(order):
        last = first + 1
        while last < len(order) and index[order[last]] == index[order[first]]:
            last += 1
        # Counting before and after tied rows enter the tree gives their pairs half each.
        part = 0.0
        for at in range(first, last):
            part += weights[order[at]] * _sum_below(tree, ranks[order[at]])
        for at in range(first, last):
            node = ranks[order[at]]
            while node < len(tree):
                tree[node] += exits[order[at]]
                node += node & -node
        if last - first > 1:
            part /= 2
            for at in range(first, last):
                part += weights[order[at]] * _sum_below(tree, ranks[order[at]]) / 2
        total, first = total + part, last
    return total


@kernel
def _sum_below(tree: Floats, rank: int) -> float:
    total, node = 0.0, rank - 1
    while node > 0:
        total += tree[node]
        node -= node & -node
    return total


def rank_correlation(weights: ComplierWeights, normalise: str | None, starts: Starts) -> ObjectiveFit:
    sample = weights.sample
    index = ScaledIndex.of(sample, normalise, intercept=False)
    ranks, people = outcome_ranks(sample.outcome, sample.event), weights.case.sum()
    tolerance = 0.05 / np.sqrt(people if sample.cluster is None else len(sample))

    def correlation(under: ComplierWeights, sign: float) -> Rough:
        rows = np.flatnonzero(under.signed)
        offset, regressors = index.parts(rows, sign)
        given = ranks[rows], sample.event[rows], under.signed[rows] / under.case.sum()
        # Rounded, so that a level stretch is level whatever the order of the additions.
        return lambda theta: round(concordance(offset + regressors @ theta, *given), 13)

    shares = np.bincount(ranks, weights.case) / people
    sign, first = index.start((np.cumsum(shares) - shares / 2)[ranks] - 0.5, weights.signed)
    theta, value, warnings = multistart_nelder_mead(
        correlation(weights, sign), starts.around(first, 0.5), tolerance, index.terms
    )
    # Least squares can miss the anchor's sign, so the other one gets a search too.
    if nelder_mead(correlation(weights, -sign), first, 20 * tolerance)[1] > value:
        sign = -sign
        theta, value, warnings = multistart_nelder_mead(
            correlation(weights, sign), starts.around(first, 0.5), tolerance, index.terms
        )

    def refit(drawn: ComplierWeights) -> Floats:
        return index.reported(sign, nelder_mead(correlation(drawn, sign), theta, tolerance)[0])

    return ObjectiveFit(
        title="maximum rank correlation",
        terms=index.terms,
        values=index.reported(sign, theta),
        objective_value=value * float(people) ** 2,
        refit=refit,
        fixed=index.fixed(sign),
        facts=index.facts(sign),
        warnings=(*index.warnings, *warnings),
    )
