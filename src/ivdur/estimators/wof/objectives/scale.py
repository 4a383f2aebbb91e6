"""The normalisation of an index that is identified up to scale."""

from dataclasses import dataclass

import numpy as np

from ivdur import options
from ivdur.arrays import Floats, Ints
from ivdur.errors import OptionError, option
from ivdur.estimators.wof.design import Design
from ivdur.estimators.wof.sample import ComplierSample
from ivdur.inference.estimates import Estimate

_FEW_VALUES = 20


@dataclass(frozen=True)
class ScaledIndex:
    """An index in which the coefficient of one covariate, the anchor, is +1 or -1."""

    design: Design
    anchor: int  # a column of the design
    free: Ints  # the columns whose coefficients are estimated
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, sample: ComplierSample, normalise: str | None, *, intercept: bool) -> "ScaledIndex":
        names, design = sample.covariate_names, Design.of(sample)
        if not names:
            raise OptionError(
                "this objective measures the effect in units of a continuous covariate. "
                f"Add one to {option('covariates')}."
            )
        values = [len(np.unique(column)) for column in sample.covariates.T]
        at = (
            int(np.argmax(values))
            if normalise is None
            else names.index(options.choice("normalise", normalise, names))
        )
        warnings = []
        if values[at] < _FEW_VALUES:
            warnings.append(
                f"The scale is set by {names[at]!r}, which has only {values[at]} values. Without a continuous "
                "covariate a whole range of coefficients fits equally well, and the intervals do not hold."
            )
        free = np.delete(np.arange(design.size - (not intercept)), at + 1)
        return cls(design, at + 1, free, tuple(warnings))

    @property
    def terms(self) -> tuple[str, ...]:
        return tuple(self.design.terms[at] for at in self.free)

    def parts(self, rows: Ints, sign: float) -> tuple[Floats, Floats]:
        """The index is the first part plus the second times the free coefficients."""
        return sign * self.design.matrix[rows, self.anchor], self.design.matrix[np.ix_(rows, self.free)]

    def start(self, outcome: Floats, weights: Floats) -> tuple[float, Floats]:
        """The anchor's sign and the free coefficients, by least squares."""
        theta = self.design.least_squares(outcome, weights)
        size = max(abs(theta[self.anchor]), 0.05 * np.abs(theta).max(), 1e-300)
        return (1.0 if theta[self.anchor] >= 0 else -1.0), theta[self.free] / size

    def reported(self, sign: float, free: Floats) -> Floats:
        theta = np.zeros(self.design.size)
        theta[self.anchor], theta[self.free] = sign, free
        values = self.design.to_units @ theta
        return values[self.free] / abs(values[self.anchor])

    def fixed(self, sign: float) -> tuple[Estimate, ...]:
        return (Estimate(self.design.terms[self.anchor], sign),)

    def facts(self, sign: float) -> tuple[tuple[str, str], ...]:
        return (("Scale", f"the coefficient of {self.design.terms[self.anchor]} is fixed at {sign:+g}"),)
