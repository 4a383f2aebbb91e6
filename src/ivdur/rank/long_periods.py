"""How far the treatment of grouped durations moves a rank estimate, and the warning where that matters.

`spread` lays each exit evenly over its period, although more of them fall early in it. To gauge the bias, the
exits are laid out again as a Weibull distribution of U would have them. See docs/methods/rank-tests.md.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ivdur.arrays import Bools, Floats, Ints, blocks
from ivdur.data.spells import Spells
from ivdur.errors import option
from ivdur.optimise.newton import Derivatives, maximise
from ivdur.rank.spread import POINTS_PER_PERIOD

_NOTABLE_BIAS = 0.5  # in standard errors. It takes the coverage of a 95% interval down to 92%.
_WIDEST_LOG_SHAPE = 3.0


class Layout(NamedTuple):
    """A Weibull distribution of U over `unit`."""

    unit: float
    level: float
    shape: float

    @classmethod
    def of(cls, start: Floats, end: Floats, bound: Floats, spells: Spells, person: float) -> Self:
        """By maximum likelihood. U lies between `start` and `end`, and is recensored at `bound`.

        `person` is the weight of a typical spell.
        """
        unit, parts = float(np.average(end, weights=spells.weights)), []
        for own in blocks(len(spells)):
            seen, weights = spells.event[own] & (end[own] <= bound[own]), spells.weights[own] / person
            log_start = _log(np.minimum(start[own], bound[own]) / unit)
            parts.append((log_start, weights, np.flatnonzero(seen), _log(end[own][seen] / unit)))

        def likelihood(parameters: Floats) -> Derivatives:
            level, log_shape = parameters
            if abs(log_shape) > _WIDEST_LOG_SHAPE:
                return Derivatives(-math.inf, np.zeros(2), np.zeros((2, 2)))
            # A weak pull towards a constant hazard settles the shape where one or two periods cannot.
            pull = Derivatives(-(log_shape**2), np.array([0, -2 * log_shape]), np.diag([0.0, -2.0]))
            return Derivatives.total([pull, *(_weibull(level, math.exp(log_shape), *part) for part in parts)])

        level, log_shape = maximise(likelihood, np.zeros(2), 1e6 * spells.weights.sum() / person).parameters
        return cls(unit, float(level), math.exp(log_shape))

    def weight_changes(self, start: Floats, end: Floats, event: Bools, weights: Floats) -> Floats:
        """What each point's weight gains under this layout. An exit has several points, in order of time."""
        edges = np.linspace(start[event], end[event], POINTS_PER_PERIOD + 1)
        hazard = _integrated_hazard(self.level, self.shape, _log(edges / self.unit))
        gone = -np.expm1(hazard[0] - hazard)
        even = np.full((POINTS_PER_PERIOD, gone.shape[1]), 1 / POINTS_PER_PERIOD)
        shares = np.divide(np.diff(gone, axis=0), gone[-1], out=even.copy(), where=gone[-1] > 1e-12)
        of_exit = np.repeat(event, np.where(event, POINTS_PER_PERIOD, 1))
        changes = np.zeros(len(of_exit))
        changes[of_exit] = (weights[event] * (shares - even)).T.ravel()
        return changes


def _log(times: Floats) -> Floats:
    return np.log(np.maximum(times, 1e-100))


def _integrated_hazard(level: float, shape: float, log_times: Floats) -> Floats:
    return np.exp(np.clip(level + shape * log_times, -200, 50))


def _weibull(
    level: float, shape: float, log_start: Floats, weights: Floats, seen: Ints, log_end: Floats
) -> Derivatives:
    """In the level and the log shape. All outlast their start, and those `seen` exit before their end."""

    def hazard_and_slopes(log_times: Floats) -> Floats:
        """H, and its first two derivatives in the log shape."""
        hazard, scaled = _integrated_hazard(level, shape, log_times), shape * log_times
        return np.array([hazard, hazard * scaled, hazard * scaled * (1 + scaled)])

    before, exits = hazard_and_slopes(log_start), weights[seen]
    within = hazard_and_slopes(log_end) - before.take(seen, axis=1)
    leaving = -np.expm1(-np.maximum(within[0], 1e-100))
    odds, spent = (1 - leaving) / leaving, before @ weights
    first = within @ (exits * odds) - spent
    hessian = np.array([first[:2], first[1:]]) - (within[:2] * (exits * odds / leaving)) @ within[:2].T
    return Derivatives(float(exits @ np.log(leaving) - spent[0]), first[:2], hessian)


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
