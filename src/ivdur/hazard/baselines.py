"""The shapes of the baseline hazard. Adding a constant to all of a baseline's parameters only rescales it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from ivdur.arrays import Floats, Ints
from ivdur.data.spells import Spells
from ivdur.hazard.timing import Timing, locate
from ivdur.kernels import kernel
from ivdur.optimise.newton import Derivatives

if TYPE_CHECKING:
    from scipy.interpolate import CubicSpline

SPLINE_DEGREES = 4
_POINTS_PER_SEGMENT = 8
_FLAT_SLOPE = 0.005  # of log Λ in log time, where a constant hazard has 1


@dataclass(frozen=True)
class Steps:
    """A hazard that is constant between the knots. The parameters are its logs."""

    knots: tuple[float, ...] = ()

    @property
    def size(self) -> int:
        return len(self.knots) + 1

    @property
    def label(self) -> str:
        return f"step, {self.size:,} pieces" if self.knots else "constant"

    @property
    def terms(self) -> list[str]:
        return [f"log_baseline{label}" for label in Timing(self.knots).baseline_labels()]

    def start(self, spells: Spells) -> Floats:
        """The overall exit rate."""
        weights = np.abs(spells.weights)
        return np.full(
            self.size, np.log((weights @ spells.event) / (weights @ (spells.duration - spells.entered)))
        )

    def integrated(self, theta: Floats, times: Floats) -> Floats:
        starts, rate = np.array([0.0, *self.knots]), np.exp(theta)
        if not self.knots:
            return rate[0] * times
        passed = np.concatenate([[0.0], np.cumsum(rate[:-1] * np.diff(starts))])
        return _accrued(times, locate(starts, times), starts, rate, passed)

    def reported(self, theta: Floats) -> Floats:
        """The values of `terms`. It is linear, and acts on the first axis."""
        return theta

    def anchor(self, theta: Floats) -> Derivatives:
        """Holds a last piece that the data cannot at a rate of 2, as if its exits came mid-period."""
        last, gap = np.eye(self.size)[-1], theta[-1] - np.log(2)
        return Derivatives(-(gap**2) / 2, -gap * last, -np.diag(last))


@kernel
def _accrued(times: Floats, piece: Ints, starts: Floats, rate: Floats, passed: Floats) -> Floats:
    total = np.empty(len(times))
    for i, at in enumerate(piece):
        total[i] = passed[at] + rate[at] * (times[i] - starts[at])
    return total


@dataclass(frozen=True)
class Spline:
    """The log integrated hazard is a natural cubic spline in log time, and its values at the knots are the
    parameters. Beyond the outer knots it is a straight line, so with two knots the hazard is Weibull's.
    """

    knots: tuple[float, ...]

    @classmethod
    def at_quantiles(cls, spells: Spells, degrees: int) -> Self:
        """Knots from the first exit to the last, with equally many exits between. Ties may merge some."""
        return cls(tuple(np.unique(exit_quantiles(spells, np.linspace(0, 1, degrees + 1))).tolist()))

    @property
    def size(self) -> int:
        return len(self.knots)

    @property
    def label(self) -> str:
        return "Weibull" if self.size == 2 else f"spline, {self.size - 1} degrees of freedom"

    @property
    def terms(self) -> list[str]:
        if self.size == 2:
            return ["weibull_log_rate", "weibull_shape"]
        digits = next(d for d in range(4, 18) if len({f"{knot:.{d}g}" for knot in self.knots}) == self.size)
        return [
            f"log_integrated_baseline({float(f'{knot:.{digits}g}'):.{max(digits, 12)}g})"
            for knot in self.knots
        ]

    def start(self, spells: Spells) -> Floats:
        """The Weibull line that comes nearest to the shares who have left by three durations."""
        weights, ends = np.abs(spells.weights), exit_times(spells)
        times = np.unique(exit_quantiles(spells, np.array([0.2, 0.5, 0.8])))
        times = times if len(times) > 1 else np.array(self.knots)
        left = np.array([weights @ (spells.event & (ends <= time)) for time in times]) / weights.sum()
        slope, level = np.polyfit(np.log(times), np.log(-np.log1p(-np.clip(left, 1e-9, 0.99))), 1)
        middle = np.log(times).mean()
        return level + slope * middle + max(slope, 0.05) * (np.log(self.knots) - middle)

    def integrated(self, theta: Floats, times: Floats) -> Floats:
        from scipy.interpolate import PPoly

        # Point by point, since a matrix product may round equal times differently and so break ties.
        curve, begun = PPoly.construct_fast(self._cardinal.c @ theta, self._cardinal.x), times > 0
        log_times = np.log(np.clip(np.where(begun, times, 1.0), 1e-300, 1e300))
        return np.exp(np.minimum(curve(log_times), 300)) * begun

    def reported(self, theta: Floats) -> Floats:
        if self.size > 2:
            return theta
        # log Λ = log rate + shape × log t.
        return np.hstack([self.values(np.ones(1)), self.slopes(np.ones(1))]).T @ theta

    def values(self, times: Floats) -> Floats:
        return np.ascontiguousarray(self._cardinal(np.log(times)).T)

    def slopes(self, times: Floats) -> Floats:
        return np.ascontiguousarray(self._cardinal(np.log(times), 1).T)

    def barrier(self, theta: Floats) -> Derivatives:
        """Keeps the hazard positive between exits. It is zero unless log Λ is all but flat somewhere."""
        slopes = self._slopes_throughout / _FLAT_SLOPE
        u = np.minimum(theta @ slopes, 1)
        value = np.sum(np.log(u) - 2 * u + u**2 / 2 + 1.5)
        return Derivatives(float(value), slopes @ (1 / u - 2 + u), (slopes * (1 - 1 / u**2)) @ slopes.T)

    @cached_property
    def _cardinal(self) -> "CubicSpline":
        """For each knot, the spline that is 1 there and 0 at the others."""
        from scipy.interpolate import CubicSpline

        at = np.log(self.knots)
        spline = CubicSpline(at, np.eye(self.size), bc_type="natural")
        for end, outside, start in ((at[0], at[0] - 1, at[0] - 1), (at[-1], at[-1] + 1, at[-1])):
            slope, flat = spline(end, 1), np.zeros(self.size)
            spline.extend(
                np.array([flat, flat, slope, spline(end) + (start - end) * slope])[:, None], [outside]
            )
        return spline

    @cached_property
    def _slopes_throughout(self) -> Floats:
        steps = np.linspace(0, self.size - 1, _POINTS_PER_SEGMENT * (self.size - 1) + 1)
        return self.slopes(np.exp(np.interp(steps, np.arange(self.size), np.log(self.knots))))


Baseline = Steps | Spline


def exit_times(spells: Spells) -> Floats:
    """When each exit is known to have happened: for a grouped one, the end of its period."""
    return spells.duration + 0.5 if spells.grouped == "spread" else spells.duration


def exit_quantiles(spells: Spells, shares: Floats) -> Floats:
    """The first of the `exit_times` by which each share of the exits has happened."""
    times, weights = exit_times(spells)[spells.event], np.abs(spells.weights[spells.event])
    order = np.argsort(times)
    passed = np.cumsum(weights[order])
    # The slack keeps rounding, and so the weights' scale and order, from moving a quantile.
    return times[order][np.searchsorted(passed, np.where(shares < 1, shares * (1 - 1e-9), 1) * passed[-1])]
