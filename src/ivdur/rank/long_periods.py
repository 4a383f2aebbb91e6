"""How far the treatment of grouped durations moves a rank estimate, and the warning where that matters.

`spread` lays each exit evenly over its period, although more of them fall early in it. To gauge the bias, the
exits are laid out again as a Weibull distribution of U would have them. See docs/methods/rank-tests.md.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from ivdur.arrays import Bools, Floats
from ivdur.data.spells import Spells
from ivdur.errors import option

POINTS_PER_PERIOD = 4  # that stand for a spread exit
_NOTABLE_BIAS = 0.5  # in standard errors. It takes the coverage of a 95% interval down to 92%.


def weight_changes(start: Floats, end: Floats, bound: Floats, spells: Spells) -> Floats:
    """What each point's weight gains under the Weibull layout. An exit has several points, in order of time.

    U lies between `start` and `end`, and is recensored at `bound`.
    """
    event, weights = spells.event, spells.weights
    unit = np.average(end, weights=weights)
    log_start, log_end = _log(start / unit), _log(end / unit)
    seen = event & (end <= bound)
    level, shape = _weibull(
        np.minimum(log_start, _log(bound / unit)), log_end, seen, weights / weights.mean()
    )
    edges = np.linspace(start[event], end[event], POINTS_PER_PERIOD + 1, axis=1)
    hazard = _integrated_hazard(level, shape, _log(edges / unit))
    gone = -np.expm1(hazard[:, :1] - hazard)
    even = np.full((len(gone), POINTS_PER_PERIOD), 1 / POINTS_PER_PERIOD)
    shares = np.divide(np.diff(gone), gone[:, -1:], out=even.copy(), where=gone[:, -1:] > 1e-12)
    of_exit = np.repeat(event, np.where(event, POINTS_PER_PERIOD, 1))
    changes = np.zeros(len(of_exit))
    changes[of_exit] = (weights[event, None] * (shares - even)).ravel()
    return changes


def _log(times: Floats) -> Floats:
    return np.log(np.maximum(times, 1e-100))


def _integrated_hazard(level: float, shape: float, log_times: Floats) -> Floats:
    return np.exp(np.clip(level + shape * log_times, -200, 50))


def _weibull(log_start: Floats, log_end: Floats, seen: Bools, weights: Floats) -> tuple[float, float]:
    """Level and shape by maximum likelihood. All outlast their start, and those `seen` exit before their end."""
    log_end, exit_weights = log_end[seen], weights[seen]

    def loss(parameters: Floats) -> tuple[float, Floats]:
        level, log_shape = parameters
        shape = math.exp(log_shape)
        before, after = (_integrated_hazard(level, shape, times) for times in (log_start, log_end))
        within = np.maximum(after - before[seen], 1e-100)
        leaving = -np.expm1(-within)
        by_within, spent = exit_weights * (1 - leaving) / leaving, weights * before
        by_shape = spent @ log_start - by_within @ (after * log_end - (before * log_start)[seen])
        # A weak pull towards a constant hazard settles the shape where one or two periods cannot.
        value = spent.sum() - exit_weights @ np.log(leaving) + log_shape**2
        gradient = np.array([spent.sum() - by_within @ within, shape * by_shape + 2 * log_shape])
        return value / len(weights), gradient / len(weights)

    limits, precision = [(-30, 30), (-3, 3)], {"ftol": 1e-6}
    level, log_shape = minimize(loss, [0, 0], jac=True, method="SLSQP", bounds=limits, options=precision).x
    return float(level), math.exp(log_shape)


def share_leaving(spells: Spells) -> float:
    """Exits per period that a spell begins."""
    return float(
        spells.weights @ spells.event / (spells.weights @ (np.ceil(spells.duration) - spells.entered))
    )


def long_period_warnings(
    spells: Spells, terms: Sequence[str], spread_bias: Floats, midpoint_shift: Floats, errors: Floats
) -> list[str]:
    """About the term that is moved most. `midpoint_shift` is the estimate less that under `spread`."""
    bias = spread_bias + midpoint_shift
    worst = int(np.argmax(np.abs(bias) / errors))
    if not abs(bias[worst]) > _NOTABLE_BIAS * errors[worst]:
        return []
    if (np.abs(spread_bias) <= _NOTABLE_BIAS * errors).all():
        remedy = f"Use {option('grouped', 'spread')}, which is closer."
    else:
        remedy = (
            f"Record the durations in shorter periods, or use wof with {option('grouped', 'spread')}, whose "
            "likelihood is exact for periods of any length."
        )
    return [
        f"The periods are long for {option('grouped', spells.grouped)}, which is an approximation: "
        f"{share_leaving(spells):.0%} of those at risk leave in each. That moves {terms[worst]!r} by roughly "
        f"{bias[worst]:+.2g}, or {abs(bias[worst]) / errors[worst]:.1f} standard errors. {remedy}"
    ]
