"""Confidence sets for the effects from inverting the score test, which a weak instrument does not distort."""

import math
from collections.abc import Collection

import numpy as np

from ivdur.arrays import Floats
from ivdur.errors import EstimationError
from ivdur.estimators.ivlr import solver
from ivdur.estimators.ivlr.equations import Equations, score_statistic
from ivdur.estimators.ivlr.solver import RankSolution
from ivdur.inference.inversion import RESOLUTION, ConfidenceSet, Inversion, Probe, largest_tie

# With other terms Z is the outcome of a search, which is not exact enough to be worth a finer lattice.
_POINTS_PER_ERROR = 100
_LONGEST_STEP = 0.2  # from one such search's outcome to the start of the next, while the test is not far off


def inverted_set(equations: Equations, at: RankSolution, effect: int, critical: float) -> ConfidenceSet:
    """{γ: the least S'Ω⁻¹S over the other terms ≤ critical²}."""
    estimate, covariance, people = float(at.theta[effect]), at.covariance, equations.paths.people
    others = np.arange(len(at.theta)) != effect
    along = covariance[:, effect] / covariance[effect, effect]
    known, white = {estimate: (at.theta, 0.0)}, solver.whitener(equations, at.variance)

    def probe(value: float) -> Probe:
        nearest = _nearest(known, value, estimate) if others.any() else estimate
        theta, statistic = known[nearest]
        if others.any() and abs(value - nearest) > 1.5 * _LONGEST_STEP and statistic < (2 * critical) ** 2:
            probe(step := nearest + math.copysign(_LONGEST_STEP, value - nearest))
            if step in known:
                return probe(value)
        try:
            theta, statistic, variance = _least_statistic(
                equations, theta + along * (value - nearest), at.jacobian, others
            )
        except EstimationError:
            return Probe(math.nan, 0.0, 0.0)
        known[value] = theta, statistic
        exits = float(people.weights @ equations.paths.durations(theta)[1])
        if others.any():
            # Recensoring can empty one equation, such as a late interval's, and leave most of the exits.
            exits *= min(float(np.linalg.eigvalsh(white @ variance @ white.T)[0]), 1.0)
        z = math.copysign(math.sqrt(statistic), estimate - value)
        return Probe(z, exits, math.sqrt(variance[effect, effect]))

    spacing = RESOLUTION
    if others.any():
        spacing = max(min(math.sqrt(covariance[effect, effect]), 1.0) / _POINTS_PER_ERROR, RESOLUTION)
    centre = round(estimate / spacing) * spacing
    return Inversion(probe, critical, largest_tie(people), centre=centre, resolution=spacing).around(estimate)


def _nearest(tried: Collection[float], value: float, estimate: float) -> float:
    """Halving puts a value midway between two. The inner one is taken, so that rounding cannot decide."""
    reach = min(abs(at - value) for at in tried) * (1 + 1e-6)
    return min((at for at in tried if abs(at - value) <= reach), key=lambda at: abs(at - estimate))


def _least_statistic(
    equations: Equations, theta: Floats, jacobian: Floats, others: np.ndarray
) -> tuple[Floats, float, Floats]:
    """Gauss-Newton steps in the `others`, with the slopes of the estimate. Returns θ, S'Ω⁻¹S and Ω."""
    if np.abs(theta).max() >= solver.LARGEST:
        raise EstimationError("the other terms are not finite.")
    variance, score = equations.variance(theta), equations.score(theta)
    white = solver.whitener(equations, variance)
    correction, length = np.linalg.pinv(white @ jacobian[:, others]) @ white, 1.0
    statistic = score_statistic(score, variance)
    for _ in range(8 if others.any() else 0):
        trial = theta.copy()
        trial[others] -= length * np.clip(correction @ score, -1, 1)
        there = equations.score(trial)
        gain = statistic - score_statistic(there, variance)
        if gain > 0:
            theta, score, statistic = trial, there, statistic - gain
        else:
            length /= 3
        if abs(gain) < 0.005 * max(statistic, 1.0):
            break
    return theta, statistic, variance
