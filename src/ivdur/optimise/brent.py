"""Brent's method, and the walk to a bracket for it. Python and kernels call the same code.

A kernel cannot take a closure, so the function comes in two parts and is called as `function(state, at)`.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from ivdur.kernels import callable_from_kernels

_State = TypeVar("_State")

WIDEST = 10.0  # no search goes past this effect: a hazard ratio of 22,000
_ROUNDING = 4 * 2.0**-52


@callable_from_kernels
def brent(
    function: Callable[[_State, float], float],
    state: _State,
    ends: tuple[float, float],
    values: tuple[float, float],
    tolerance: float,
) -> float:
    """A crossing between the `ends`, at which the function has these `values` of opposite sign."""
    (last, best), (at_last, at_best) = ends, values
    if at_last == 0:
        return last
    opposite, at_opposite, move, earlier_move = last, at_last, 0.0, 0.0
    while at_best != 0:
        if (at_last < 0) != (at_best < 0):
            opposite, at_opposite = last, at_last
            move = earlier_move = best - last
        if abs(at_opposite) < abs(at_best):
            last, best, opposite = best, opposite, best
            at_last, at_best, at_opposite = at_best, at_opposite, at_best
        least, half = (tolerance + _ROUNDING * abs(best)) / 2, (opposite - best) / 2
        if not abs(half) >= least:
            break
        trial = math.inf
        if abs(earlier_move) > least and abs(at_best) < abs(at_last):
            trial = _interpolated(last - best, opposite - best, at_best, at_last, at_opposite)
        # Interpolation must shorten the steps quickly enough, or else it gives way to halving.
        if 2 * abs(trial) < min(abs(earlier_move), 3 * abs(half) - least):
            earlier_move, move = move, trial
        else:
            earlier_move = move = half
        last, at_last = best, at_best
        best += move if abs(move) > least else math.copysign(least, half)
        at_best = function(state, best)
    return best


@callable_from_kernels
def _interpolated(
    to_last: float, to_opposite: float, value: float, at_last: float, at_opposite: float
) -> float:
    """The move to the root of the secant or, given three points, of the inverse parabola."""
    if to_last == to_opposite:
        return value * to_last / (value - at_last)
    near, far = (at_last - value) / to_last, (at_opposite - value) / to_opposite
    scale = far * near * (at_opposite - at_last)
    return -value * (at_opposite * far - at_last * near) / scale if scale else math.inf


@callable_from_kernels
def walk_to_root(
    function: Callable[[_State, float], float], state: _State, guess: float, slope: float, step: float
) -> float:
    """The root that Newton's step from `guess` leads to, or NaN. `step` is a standard error."""
    near, at_near = guess, function(state, guess)
    move = -at_near / slope
    move = math.copysign(min(abs(move), 4 * step) + 0.2 * step, move)
    for _ in range(12):
        far = near + move
        at_far = function(state, far)
        if at_near * at_far < 0 or (at_near == 0 and at_far != 0):
            return brent(function, state, (near, far), (at_near, at_far), 1e-3 * step)
        if abs(far - guess) > max(2 * WIDEST, 10 * step):
            break
        near, at_near, move = far, at_far, 1.5 * move
    return math.nan
