"""The estimating equations S(θ), their variance Ω, and the first stage's weights."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial

import numpy as np

from ivdur.arrays import Floats, sum_by
from ivdur.estimators.ivlr.paths import Paths
from ivdur.estimators.ivlr.risk import RiskSets, ScoreParts, Term
from ivdur.estimators.ivlr.spread import spread_martingale
from ivdur.rank.imputation import variance_of_sum


@dataclass(frozen=True)
class Equations(ABC):
    paths: Paths

    @abstractmethod
    def score(self, theta: Floats) -> Floats: ...

    @abstractmethod
    def moments(self, theta: Floats) -> ScoreParts:
        """By person of `paths.as_points`."""

    def smooth_score(self, theta: Floats) -> Floats:
        """For taking slopes."""
        return self.score(theta)

    def variance(self, theta: Floats) -> Floats:
        """Ω from each person's or cluster's residuals."""
        people, (points, owner) = self.paths.people, self.paths.as_points
        residuals = self.moments(theta).residuals
        if points is not self.paths:
            residuals = sum_by(owner, residuals) / np.bincount(owner)[:, None]
        return variance_of_sum(people, residuals)


@dataclass(frozen=True)
class FirstStage(Equations):
    """The weights are the instrument in each effect interval, the covariates and the baseline pieces.

    The arms are still compared after a window, as in RPSFTM.
    """

    def score(self, theta: Floats) -> Floats:
        return self._score(theta, spread=self.paths.people.grouped == "spread")

    def smooth_score(self, theta: Floats) -> Floats:
        """Without the jumps that midpoints cause."""
        grouped = self.paths.people.grouped
        return self._score(theta, spread=grouped is not None)

    def moments(self, theta: Floats) -> ScoreParts:
        paths = self.paths.as_points[0]
        moved = paths.transform(theta)
        risk = RiskSets.of(moved.low, moved.bound, paths.people)
        spans = risk.spans(paths.segments.first, moved.weight_edge)

        def weight(j: int) -> list[Term]:
            return [Term(spans, paths.column(j, paths.offered, lasting=True))]

        return risk.moments(partial(weight, j) for j in range(len(theta)))

    def _score(self, theta: Floats, *, spread: bool) -> Floats:
        paths, moved = self.paths, self.paths.transform(theta, spread=spread)
        if spread:
            residuals = spread_martingale(paths.segments.first, moved, paths.people)
        else:
            risk = RiskSets.of(moved.low, moved.bound, paths.people)
            residuals = risk.plain_martingale(paths.segments.first, moved.weight_edge)
        return paths.weighted_sum(residuals, paths.offered, lasting=True)


def score_statistic(score: Floats, variance: Floats) -> float:
    """S'Ω⁻¹S, over the directions in which S varies."""
    return float(score @ np.linalg.pinv(variance, rcond=1e-12, hermitian=True) @ score)
