"""P(R=1|W), the probability of the offer: by cells, of which a constant is one, or from a logit."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import expit

from ivdur.arrays import Bools, Floats, Ints, moments_of, sum_by
from ivdur.data.columns import Columns
from ivdur.data.covariates import require_full_rank
from ivdur.errors import EstimationError, option
from ivdur.optimise.binary import BinaryLikelihood
from ivdur.optimise.newton import is_strict_maximum, maximise_within
from ivdur.toolkit.wording import listing

_EXTREME_PROBABILITY = 0.02


class Propensity(Protocol):
    @property
    def blocks(self) -> Ints:
        """The groups within which a bootstrap draws."""

    @property
    def description(self) -> str: ...

    def fit(self, weights: Floats) -> Floats:
        """Each row's probability, estimated under these case weights."""

    def passed_on(self, slopes: Floats, weights: Floats, p: Floats) -> Floats:
        """Each row's part in Σ weight × slope × (p̂ - p), to first order. `slopes` is (n, k)."""


@dataclass(frozen=True)
class CellShares:
    cell: Ints
    offered: Bools

    @property
    def blocks(self) -> Ints:
        return 2 * self.cell + self.offered

    @property
    def description(self) -> str:
        return f"by {self.cell.max() + 1:,} cells" if self.cell.any() else "constant"

    def fit(self, weights: Floats) -> Floats:
        offered, control = (np.bincount(self.cell, weights * arm) for arm in (self.offered, ~self.offered))
        if ((offered > 0) != (control > 0)).any():
            raise EstimationError("a cell has people from one arm only.")
        # A cell that a bootstrap draw leaves empty has no weight, so any probability will do.
        size = offered + control
        return np.divide(offered, size, out=np.full(len(size), 0.5), where=size > 0)[self.cell]

    def passed_on(self, slopes: Floats, weights: Floats, p: Floats) -> Floats:
        size = np.maximum(np.bincount(self.cell, weights), 1e-300)
        means = sum_by(self.cell, slopes * weights[:, None]) / size[:, None]
        return (self.offered - p)[:, None] * means[self.cell]


@dataclass(frozen=True)
class Logit:
    regressors: Floats  # standardised, with a constant last
    names: tuple[str, ...]
    offered: Bools
    keyword: str  # that names the regressors

    @classmethod
    def of(
        cls,
        columns: Columns,
        given: Floats,
        names: tuple[str, ...],
        offered: Bools,
        weights: Floats,
        keyword: str,
    ) -> "Logit":
        require_full_rank(columns, given, names, " in the logit for the offer")
        centre, spread = moments_of(given, weights)
        return cls(np.column_stack([(given - centre) / spread, np.ones(len(given))]), names, offered, keyword)

    @property
    def blocks(self) -> Ints:
        return self.offered.astype(np.int64)

    @property
    def description(self) -> str:
        return f"from a logit on {listing(self.names, limit=4)}"

    def fit(self, weights: Floats) -> Floats:
        likelihood = BinaryLikelihood("logit", self.regressors, 1.0 * self.offered, weights)
        run = maximise_within(likelihood, np.zeros(self.regressors.shape[1]), float(weights.sum()))
        if not is_strict_maximum(run):
            moves = np.abs(run.step[:-1])
            culprits = [repr(self.names[at]) for at in np.flatnonzero(moves >= 0.2 * moves.max())]
            raise EstimationError(
                f"the logit for the offer has no finite estimate: some values of {listing(culprits)} occur in "
                f"one arm only. Leave those people out, or use other {option(self.keyword)}."
            )
        return np.clip(expit(self.regressors @ run.parameters), 1e-12, 1 - 1e-12)

    def passed_on(self, slopes: Floats, weights: Floats, p: Floats) -> Floats:
        weighted = self.regressors.T * (weights * p * (1 - p))
        projection = self.regressors @ np.linalg.solve(weighted @ self.regressors, weighted @ slopes)
        return (self.offered - p)[:, None] * projection


def extreme_probability_warnings(p: Floats) -> list[str]:
    if not (extreme := int((np.minimum(p, 1 - p) < _EXTREME_PROBABILITY).sum())):
        return []
    return [
        f"In {extreme:,} rows the offer's probability is within {_EXTREME_PROBABILITY} of 0 or 1, so a few people "
        "can carry very large weights. Check the estimates without those rows."
    ]
