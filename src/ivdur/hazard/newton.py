"""Newton's method with Levenberg-Marquardt damping, for likelihoods that need not be concave."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Floats
from ivdur.hazard.likelihood import Derivatives

Objective = Callable[[Floats], Derivatives]

_MAX_ITERATIONS = 500
_MAX_STEP = 3.0  # parameters are logs, or coefficients of standardised covariates


class Maximum(NamedTuple):
    parameters: Floats
    value: float
    hessian: Floats
    converged: bool
    # The Newton step that remains. It stays near 1 in a parameter that is running off to infinity.
    step: Floats


def maximise(objective: Objective, start: Floats, scale: float) -> Maximum:
    """`scale` is the objective's order of magnitude, such as the number of exits."""
    with np.errstate(all="ignore"):
        point, here = start, objective(start)
        if not _is_finite(here):
            return Maximum(point, -np.inf, here.hessian, False, np.zeros_like(point))
        damping, tolerance = 0.0, 1e-12 * scale
        for _ in range(_MAX_ITERATIONS):
            curvature, axes = np.linalg.eigh(-here.hessian)
            slope = axes.T @ here.gradient
            positive = np.maximum(np.abs(curvature), 1e-14 * scale)
            newton = axes @ (slope / positive)
            if slope**2 @ (1 / positive) < tolerance:
                polish = np.abs(newton).max() < 1e-3
                return Maximum(point + polish * newton, here.value, here.hessian, True, newton)
            while True:
                move = slope / (positive + damping)
                if np.linalg.norm(move) <= _MAX_STEP:
                    break
                damping = max(2 * damping, positive.min())
            there = objective(point + axes @ move)
            promised = slope @ move - curvature @ move**2 / 2
            gain = there.value - here.value if _is_finite(there) else -np.inf
            if gain > 0:
                point, here = point + axes @ move, there
                damping *= max(0.2, 1 - (2 * gain / promised - 1) ** 3)
            elif promised < tolerance:
                return Maximum(point, here.value, here.hessian, True, newton)
            else:
                damping = max(4 * damping, float(positive @ move**2 / (move @ move)))
    return Maximum(point, here.value, here.hessian, False, newton)


def _is_finite(at: Derivatives) -> bool:
    return bool(np.isfinite(at.value) and np.isfinite(at.hessian).all() and np.isfinite(at.gradient).all())
