"""Local optimisation under the inequalities, by sequential linear programming in a trust region."""

from typing import NamedTuple

import numpy as np

from ivdur.arrays import Floats
from ivdur.estimators.bounds.moments import Inequalities, Studentised
from ivdur.optimise.linear_programs import minimax

# A solution may exceed its ceiling by this much, in standard errors.
SLACK = 1e-4
_MAX_STEPS = 400
# The objective's weight in each linear program: small, so that feasibility comes first.
_OBJECTIVE = 1e-4


class Ceiling(NamedTuple):
    """A linear stand-in for the critical value: `height + tilt @ (θ - anchor)`."""

    height: float
    tilt: Floats
    anchor: Floats

    def at(self, theta: Floats) -> float:
        return self.height + float(self.tilt @ (theta - self.anchor))


class LocalOptimum(NamedTuple):
    theta: Floats
    moments: Studentised
    excess: float  # the largest t less the ceiling
    converged: bool


def optimise(
    moments: Inequalities,
    start: Floats,
    ceiling: Ceiling,
    limits: tuple[Floats, Floats],
    direction: Floats | None,
    tolerance: float,
) -> LocalOptimum:
    """Go as far in `direction` as the ceiling allows. With no direction, get as far below it as possible."""
    size = len(start)
    floor, aim = (-np.inf, np.zeros(size)) if direction is None else (0.0, direction)
    cost, tilt = -_OBJECTIVE * aim, ceiling.tilt[:, None]
    basis, x, duals = np.full(size + 1, -1), np.empty(size + 1), np.empty(size + 1)

    def visit(theta: Floats) -> tuple[Floats, Studentised, Floats, float]:
        theta = np.minimum(np.maximum(theta, limits[0]), limits[1])
        at = moments.at(theta)
        excess = at.t - ceiling.at(theta)
        return theta, at, excess, max(excess.max(), floor)

    theta, here, excess, worst = visit(start)
    radius, penalty, converged = 0.5, 1.0 if direction is None else 0.0, False
    for _ in range(_MAX_STEPS):
        slopes = here.slopes - tilt
        down, up = np.maximum(limits[0] - theta, -radius), np.minimum(limits[1] - theta, radius)
        foreseen = minimax(excess, slopes, cost, down, up, floor, -np.inf, basis, x, duals)[0]
        step = x[:size].copy()
        if direction is not None:
            # The merit function is exact once its penalty exceeds the constraints' multipliers.
            penalty = max(1.5 * duals[basis < len(excess)].sum() / _OBJECTIVE, penalty / 3, 1e-3)
        promised = aim @ step + penalty * (worst - foreseen)
        mendable = direction is not None and worst > SLACK and foreseen < worst / 2
        if radius < 1e-9 or (promised < tolerance * max(1.0, penalty / 10) and not mendable):
            converged = True
            break

        trial = visit(theta + step)
        gained = aim @ step + penalty * (worst - trial[3])
        if gained < 0.75 * promised:
            # A second-order correction bends the step along a curved boundary.
            minimax(trial[2] - step @ slopes, slopes, cost, down, up, floor, -np.inf, basis, x, duals)
            bent = visit(theta + x[:size])
            if (bent_gain := aim @ x[:size] + penalty * (worst - bent[3])) > gained:
                trial, gained = bent, bent_gain
        length = np.abs(step).max()
        if gained > 0:
            theta, here, excess, worst = trial
        if not gained > 0.25 * promised:
            radius = length / 3
        elif gained > 0.6 * promised:
            radius = max(radius, 2 * length)
    return LocalOptimum(theta, here, float(excess.max()), converged)
