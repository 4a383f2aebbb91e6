"""An estimate that is divided by the share of compliers, which may be too uncertain for the delta method."""

import math
from typing import NamedTuple

from ivdur.arrays import Floats


class Ratio(NamedTuple):
    numerator: float
    share: float
    covariance: Floats  # of the two

    @property
    def estimate(self) -> float:
        return self.numerator / self.share

    @property
    def std_error(self) -> float:
        (own, joint), (_, of_share) = self.covariance
        return math.sqrt(max(own - 2 * self.estimate * joint + self.estimate**2 * of_share, 0)) / abs(
            self.share
        )

    def limits(self, critical: float, *, inverted: bool) -> tuple[float, float]:
        """If `inverted`, the hull of Fieller's set: the r at which numerator - r × share could be zero."""
        if not inverted:
            return self.estimate - critical * self.std_error, self.estimate + critical * self.std_error
        # In terms of the distance from the estimate, which keeps the digits.
        joint, of_share = self.covariance[0, 1] - self.estimate * self.covariance[1, 1], self.covariance[1, 1]
        curvature, tilt = self.share**2 - critical**2 * of_share, critical**2 * joint
        if curvature <= 0:
            return -math.inf, math.inf
        reach = math.sqrt(tilt**2 + curvature * (critical * self.std_error * self.share) ** 2)
        return self.estimate - (tilt + reach) / curvature, self.estimate + (reach - tilt) / curvature
