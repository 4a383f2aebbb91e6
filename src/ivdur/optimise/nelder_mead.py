"""The Nelder-Mead search, for objectives with kinks or steps."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from ivdur.arrays import Floats
from ivdur.errors import EstimationError

Rough = Callable[[Floats], float]

_FAR = 1e6  # in standardised parameters
_MAX_RESTARTS = 10


def nelder_mead(objective: Rough, start: Floats, tolerance: float) -> tuple[Floats, float]:
    """The point reached and its value. A simplex can stall on a step, so it restarts while that helps."""

    def loss(point: Floats) -> float:
        value = objective(point)
        return -value if np.isfinite(value) else np.inf

    def stop_when_far(point: Floats) -> None:
        if np.abs(point - start).max() > _FAR:
            raise StopIteration

    point, least, size = start, loss(start), 0.3
    for restart in range(_MAX_RESTARTS):
        corners = point + np.vstack([np.zeros(len(start)), (-1) ** restart * size * np.eye(len(start))])
        settings = {
            "initial_simplex": corners,
            "xatol": tolerance,
            "fatol": np.inf,
            "adaptive": len(start) > 2,
        }
        with np.errstate(all="ignore"):
            run = minimize(loss, point, method="Nelder-Mead", options=settings, callback=stop_when_far)
        moved = np.abs(run.x - point).max() if run.fun < least else 0.0
        if moved:
            point, least = run.x, run.fun
        if np.abs(point - start).max() > _FAR or (restart and run.success and moved < 4 * tolerance):
            break
    else:
        if not run.success:
            raise EstimationError("the simplex search did not converge. Use fewer terms.")
    return point, -least


def unbounded_direction(objective: Rough, start: Floats, point: Floats) -> Floats | None:
    """A direction in which the objective is as good at infinity as at `point`, if one is evident."""
    if np.abs(point - start).max() > _FAR:
        return point - start
    axes, value = np.eye(len(point)), objective(point)
    with np.errstate(all="ignore"):
        # Only a level stretch counts: a higher value far away does not unseat a local optimum.
        return next((way for way in (*axes, *-axes) if objective(point + _FAR * way) == value), None)
