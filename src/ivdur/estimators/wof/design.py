"""The regressors of a linear index."""

from dataclasses import dataclass

import numpy as np

from ivdur.arrays import Floats, moments_of
from ivdur.data.covariates import covariate_terms
from ivdur.estimators.wof.sample import ComplierSample

SHARE_TERM = "complier_share"


@dataclass(frozen=True)
class Design:
    """The treatment, the standardised covariates and a constant, so that no search depends on units."""

    matrix: Floats  # (n, k + 2)
    to_units: Floats  # turns the coefficients of `matrix` into those of the columns as given
    terms: tuple[str, ...]

    @classmethod
    def of(cls, sample: ComplierSample) -> "Design":
        centre, spread = moments_of(sample.covariates, sample.weights)
        matrix = np.column_stack(
            [sample.treatment, (sample.covariates - centre) / spread, np.ones(len(sample))]
        )
        to_units = np.diag([1.0, *(1 / spread), 1.0])
        to_units[-1, 1:-1] = -centre / spread
        names = covariate_terms(sample.covariate_names, ["treatment", "intercept", SHARE_TERM])
        return cls(matrix, to_units, ("treatment", *names, "intercept"))

    @property
    def size(self) -> int:
        return len(self.terms)

    def least_squares(self, outcome: Floats, weights: Floats) -> Floats:
        """The stationary point of the weighted sum of squares, which need not be its minimum."""
        weighted = self.matrix.T * weights
        return np.linalg.lstsq(weighted @ self.matrix, weighted @ outcome, rcond=1e-13)[0]
