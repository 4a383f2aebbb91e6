"""Strata that each have a baseline of their own. Their parameters follow each other, stratum by stratum."""

from typing import NamedTuple

import numpy as np

from ivdur.arrays import Floats, Ints


class Strata(NamedTuple):
    codes: Ints | int = 0
    size: int = 1

    def placed(self, values: Floats) -> Floats:
        """Each column of (parameters, n) in its stratum's rows, with zeros in the others'."""
        if self.size == 1:
            return values
        placed = np.zeros((self.size, *values.shape))
        placed[self.codes, :, np.arange(values.shape[1])] = values.T
        return placed.reshape(self.size * len(values), values.shape[1])

    def take(self, rows: Ints) -> "Strata":
        return self if isinstance(self.codes, int) else Strata(self.codes[rows], self.size)


ONE_STRATUM = Strata()
