"""Newton's method with Levenberg-Marquardt damping, for likelihoods that need not be concave."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Floats

_MAX_ITERATIONS, _MOST_PLAIN_STEPS = 500, 20
_FEWEST_FOR_CHOLESKY = 16  # parameters; with fewer, eigenvalues cost no more
_MAX_STEP = 3.0  # parameters are logs, or coefficients of standardised covariates


# In standardised parameters. A mass point on its way to zero settles well before this.
FAR = 60.0


class Derivatives(NamedTuple):
    value: float
    gradient: Floats
    hessian: Floats

    @classmethod
    def total(cls, parts: Iterable["Derivatives"]) -> "Derivatives":
        values, gradients, hessians = zip(*parts, strict=True)
        return cls(float(sum(values)), np.sum(gradients, axis=0), np.sum(hessians, axis=0))


Objective = Callable[[Floats], Derivatives]


class Maximum(NamedTuple):
    parameters: Floats
    value: float
    hessian: Floats
    converged: bool
    # The Newton step that remains. It stays near 1 in a parameter that is running off to infinity.
    step: Floats


def maximise(objective: Objective, start: Floats, scale: float, *, concave: bool = False) -> Maximum:
    """`scale` is the objective's order of magnitude, such as the number of exits.

    A `concave` objective has one maximum, so a step may be as long as it likes.
    """
    with np.errstate(all="ignore"):
        point, here = start, objective(start)
        if not _is_finite(here):
            return Maximum(point, -np.inf, here.hessian, False, np.zeros_like(point))
        damping, tolerance = 0.0, 1e-12 * scale
        point, here, step = _plain_steps(objective, point, here, scale, math.inf if concave else _MAX_STEP)
        if step is not None:
            return Maximum(point + (np.abs(step).max() < 1e-3) * step, here.value, here.hessian, True, step)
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
                if concave or math.sqrt(move @ move) <= _MAX_STEP:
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


def _plain_steps(
    objective: Objective, point: Floats, here: Derivatives, scale: float, longest: float
) -> tuple[Floats, Derivatives, Floats | None]:
    """The same steps for as long as they need no damping, by a factorisation that is several times cheaper.

    Returns the step that remains, or None if they have not reached the maximum.
    """
    for _ in range(_MOST_PLAIN_STEPS if len(point) >= _FEWEST_FOR_CHOLESKY else 0):
        try:
            pivots = np.linalg.cholesky(-here.hessian).diagonal()
        except np.linalg.LinAlgError:
            break
        if pivots.min() ** 2 < 1e-7 * scale:
            break
        step = np.linalg.solve(-here.hessian, here.gradient)
        if step @ here.gradient < 1e-12 * scale:
            return point, here, step
        if step @ step > longest**2:
            break
        there = objective(point + step)
        if not (_is_finite(there) and there.value > here.value):
            break
        point, here = point + step, there
    return point, here, None


def _is_finite(at: Derivatives) -> bool:
    return math.isfinite(at.value + at.gradient.sum() + at.hessian.sum())


class _DivergedError(Exception):
    def __init__(self, point: Floats) -> None:
        self.point = point


def maximise_within(objective: Objective, start: Floats, scale: float, *, far: float = FAR) -> Maximum:
    """Stop `far` from the start. Such a run has an infinite value, and its `step` is the way it went."""

    def watched(point: Floats) -> Derivatives:
        if np.abs(point - start).max() > far:
            raise _DivergedError(point)
        return objective(point)

    try:
        return maximise(watched, start, scale)
    except _DivergedError as diverged:
        return Maximum(diverged.point, np.inf, np.zeros((len(start),) * 2), False, diverged.point - start)


def is_strict_maximum(run: Maximum) -> bool:
    """A strict local maximum at finite values."""
    if not run.converged or np.abs(run.step).max() > 1e-2:
        return False
    curvature = np.linalg.eigvalsh(-run.hessian)
    return bool(curvature[0] > 1e-12 * abs(curvature[-1]))
