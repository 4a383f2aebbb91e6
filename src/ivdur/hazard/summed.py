"""The hazard of spells in which the treatment or the covariates change.

What a period adds to H is the H of a spell that had its values throughout, at the period's end less that at
its start. So a person's H is a signed sum of terms, each of which a hazard for plain spells computes.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ivdur.arrays import Floats, Ints
from ivdur.data.periods import Periods
from ivdur.hazard.gradients import Gradients
from ivdur.hazard.likelihood import Hazard
from ivdur.optimise.newton import Derivatives

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Terms(NamedTuple):
    period: Ints
    time: Floats
    person: Ints
    sign: Floats
    last: Ints  # by person: the term at the end of the spell

    @classmethod
    def up_to(cls, periods: Periods, times: Floats) -> "Terms":
        own = times[periods.person]
        begun = np.flatnonzero(periods.start <= own)
        later = begun[periods.start[begun] > 0]
        period = np.concatenate([begun, later])
        return cls(
            period,
            np.concatenate([np.minimum(periods.stop, own)[begun], periods.start[later]]),
            periods.person[period],
            np.repeat([1.0, -1.0], [len(begun), len(later)]),
            np.cumsum(np.bincount(periods.person[begun])) - 1,
        )


class SummedHazard:
    def __init__(self, plain: Hazard, terms: Terms) -> None:
        """`plain` has a spell for each term, and the exits at the `last` of them."""
        self._plain, self._terms, self.size = plain, terms, plain.size
        self._latest: tuple[Floats, Floats] = (np.empty(0), np.empty(0))

    def integrated(self, theta: Floats) -> Floats:
        return np.bincount(self._terms.person, self._terms.sign * self._by_term(theta)).astype(
            float, copy=False
        )

    def jacobian(self, theta: Floats, integrated: Floats) -> Gradients:
        return self._summed(self._plain.jacobian(theta, self._by_term(theta)), self._terms.sign)

    def weighted_derivatives(self, theta: Floats, integrated: Floats, c: Floats) -> tuple[Floats, Floats]:
        return self._plain.weighted_derivatives(
            theta, self._by_term(theta), c[self._terms.person] * self._terms.sign
        )

    def log_hazard(self, theta: Floats) -> Derivatives:
        return self._plain.log_hazard(theta)

    def log_hazard_scores(self, theta: Floats) -> Gradients:
        at_end = np.zeros(len(self._terms.sign))
        at_end[self._terms.last] = 1.0
        return self._summed(self._plain.log_hazard_scores(theta), at_end)

    def _by_term(self, theta: Floats) -> Floats:
        # Every derivative at a point needs it.
        at, values = self._latest
        if not np.array_equal(at, theta):
            self._latest = theta.copy(), (values := self._plain.integrated(theta))
        return values

    def _summed(self, gradients: Gradients, factors: Floats) -> Gradients:
        from scipy.sparse import csr_array

        person, people = self._terms.person, len(self._terms.last)
        sums = [np.bincount(person, row * factors) for row in gradients.dense]
        dense = np.array(sums, dtype=float).reshape(-1, people)
        if gradients.by_cell is None:
            return Gradients(dense)
        cell, table, loadings = gradients.by_cell
        places = np.tile(person, 2), np.concatenate([2 * cell, 2 * cell + 1])
        by_cell = csr_array(((loadings * factors).ravel(), places), shape=(people, 2 * len(table)))
        return SparseGradients(dense, loadings=by_cell, table=gradients.by_cell.flat)


@dataclass(frozen=True, kw_only=True)
class SparseGradients(Gradients):
    """A spell lies in several cells, so its gradient in the time parameters is a row of `loadings @ table`."""

    loadings: "csr_array"
    table: Floats

    def scale(self, factor: Floats) -> Gradients:
        return replace(self, dense=self.dense * factor, loadings=self._times(factor))

    def add(self, other: Gradients, factor: Floats | float) -> Gradients:
        assert isinstance(other, SparseGradients)
        return replace(
            self, dense=self.dense + other.dense * factor, loadings=self.loadings + other._times(factor)
        )

    def part(self, spells: slice) -> Gradients:
        return replace(self, dense=self.dense[:, spells], loadings=self.loadings[spells])

    def sums(self, factors: Floats) -> Floats:
        return np.vstack([self.table.T @ (self.loadings.T @ factors.T), self.dense @ factors.T])

    def products(self, weights: Floats) -> Floats:
        timed = self.table.T @ ((self.loadings.T @ self._times(weights)) @ self.table)
        rest = self.sums(self.dense * weights)
        return np.hstack([np.vstack([timed, rest[: len(timed)].T]), rest])

    def along(self, directions: Floats) -> Floats:
        timed = self.table.shape[1]
        return (self.loadings @ (self.table @ directions[:timed])).T + directions[timed:].T @ self.dense

    def matrix(self) -> Floats:
        return np.hstack([self.loadings @ self.table, self.dense.T])

    def _times(self, factor: Floats | float) -> "csr_array":
        scaled = self.loadings.copy()
        scaled.data *= np.repeat(np.broadcast_to(factor, scaled.shape[0]), np.diff(scaled.indptr))
        return scaled
