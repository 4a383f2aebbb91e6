"""The log-rank statistic of the same spells at one effect after another, with little Python in between.

At the size of a trial, calling a kernel costs as much as running it. So one kernel transforms, sorts and sums,
and a bootstrap draw finds its root without returning.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.kernels import callable_from_kernels, kernel
from ivdur.optimise.brent import walk_to_root
from ivdur.rank.logrank import Arms, LogRank, statistic
from ivdur.rank.ordering import CACHED_ROWS, Ranking, blank_ranking, rank_into, tried_ranking
from ivdur.rank.transform import LARGEST_EFFECT, Transformation, recensor

# A change of the effect by this over n swaps so few spells that mending the last order beats sorting.
NEAR = 6.0


class Sweep(NamedTuple):
    """Few arrays, since each adds to the cost of a call. One thread at a time may use `log_rank`."""

    numbers: Floats  # rows: U's two parts, the limit's two, the weights, then room for U and for U in order
    flags: np.ndarray  # rows: the exits, the offer, then room for the exits that are kept
    codes: Ints  # rows: the strata, then room for the order
    edges: Ints
    latest: Floats  # the effect whose order is kept
    floor: float
    person: float

    @classmethod
    def of(cls, path: Transformation, event: Bools, arms: Arms) -> Self:
        """The `path` must be linear."""
        n, edges = len(event), blank_ranking(len(event), arms.strata, arms.stratified).edges
        numbers, flags, codes = np.empty((7, n)), np.empty((3, n), np.uint8), np.empty((2, n), np.int64)
        for row, values in zip(numbers, (*path.start, *path.limit, arms.weights), strict=False):
            row[:] = values
        flags[0], flags[1], codes[0] = event, arms.offered, arms.strata
        return cls(numbers, flags, codes, edges, np.full(1, np.inf), float(path.floor), float(arms.person))

    def log_rank(self, effect: float) -> LogRank:
        if self.codes.shape[1] <= CACHED_ROWS:
            score, variance, exits = _log_rank_at(self, effect)
            if exits >= 0:
                return LogRank(score, variance, exits)
        _transform(self.numbers, self.flags, self.floor, effect)
        ranking, near = _ranking(self), _comes_near(self, effect)
        rank_into(ranking, self.numbers[5], self.codes[0], near)
        return LogRank(*statistic(*ranking, self.flags[2], self.flags[1], self.numbers[4], self.person))

    def root_of_draw(self, weights: Floats, guess: float, slope: float, step: float) -> float:
        """As `root_near`, under other weights. NaN if there is none, or if the times are too hard to sort."""
        return _root_of_draw(self, weights, guess, slope, step)


@callable_from_kernels
def _ranking(sweep: Sweep) -> Ranking:
    return Ranking(sweep.codes[1], sweep.numbers[6], sweep.edges)


@callable_from_kernels
def _comes_near(sweep: Sweep, effect: float) -> bool:
    distance, sweep.latest[0] = abs(effect - sweep.latest[0]), effect
    return bool(distance * sweep.codes.shape[1] < NEAR)


@kernel
def _transform(numbers: Floats, flags: np.ndarray, floor: float, effect: float) -> None:
    by, limit_by = math.expm1(min(effect, LARGEST_EFFECT)), math.expm1(min(effect, floor))
    recensor(numbers[0], numbers[1], by, numbers[2], numbers[3], limit_by, flags[0], numbers[5], flags[2])


@kernel
def _log_rank_at(sweep: Sweep, effect: float) -> tuple[float, float, float]:
    """The exits are negative if the sort gave up."""
    numbers, flags, codes, edges, latest, floor, person = sweep
    _transform(numbers, flags, floor, effect)
    if not tried_ranking(_ranking(sweep), numbers[5], codes[0], _comes_near(sweep, effect)):
        latest[0] = np.inf
        return np.nan, np.nan, -1.0
    return statistic(codes[1], numbers[6], edges, flags[2], flags[1], numbers[4], person)


@callable_from_kernels
def _score_at(state: tuple[Sweep, Bools], effect: float) -> float:
    sweep, gave_up = state
    score, _, exits = _log_rank_at(sweep, effect)
    gave_up[0] |= exits < 0
    return 0.0 if gave_up[0] else score


@kernel
def _root_of_draw(sweep: Sweep, weights: Floats, guess: float, slope: float, step: float) -> float:
    numbers, flags, codes, edges, _, floor, person = sweep
    rows, n = np.empty(len(weights), dtype=np.uint64), 0
    for i in range(len(weights)):
        rows[n] = i
        n += weights[i] != 0
    drawn = Sweep(
        np.empty((7, n)),
        np.empty((3, n), dtype=np.uint8),
        np.empty((2, n), dtype=np.int64),
        np.zeros(len(edges), dtype=np.int64),
        np.full(1, np.inf),
        floor,
        person,
    )
    for at in range(n):
        i = rows[at]
        for row in range(4):
            drawn.numbers[row, at] = numbers[row, i]
        drawn.numbers[4, at], drawn.codes[0, at] = weights[i], codes[0, i]
        drawn.flags[0, at], drawn.flags[1, at] = flags[0, i], flags[1, i]
        drawn.edges[codes[0, i] + 1] += 1
    for stratum in range(1, len(edges)):
        drawn.edges[stratum] += drawn.edges[stratum - 1]
    gave_up = np.zeros(1, dtype=np.bool_)
    root = walk_to_root(_score_at, (drawn, gave_up), guess, slope, step)
    return np.nan if gave_up[0] else root
