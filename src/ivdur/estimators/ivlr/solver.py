"""Minimise S'Ω⁻¹S, where S is a step function that may be nearly flat along a ridge."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from ivdur.arrays import Floats
from ivdur.errors import EstimationError, option
from ivdur.estimators.ivlr.equations import Equations, score_statistic
from ivdur.inference.sandwich import invert
from ivdur.rank.imputation import people_of
from ivdur.toolkit.wording import listing

LARGEST = 20.0  # parameters are logs, or coefficients of standardised covariates
_SECANT_ERRORS = 1.5  # slopes are taken over this many standard errors on either side,
_WIDEST_SECANT = 0.75  # but no further than this
_ROUNDS = 8
_STEPS = 25

Residual = Callable[[Floats], Floats]


@dataclass(frozen=True)
class RankSolution:
    theta: Floats
    statistic: float  # S'Ω⁻¹S
    variance: Floats  # Ω
    jacobian: Floats

    @property
    def covariance(self) -> Floats:
        inverse = invert(self.jacobian)
        return inverse @ self.variance @ inverse.T

    @property
    def axes(self) -> Floats:
        """Columns are the principal axes of the covariance, each one standard error long."""
        values, vectors = np.linalg.eigh(self.covariance)
        # Signs fixed by a rule, so that rounding cannot send the search another way.
        signs = np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(len(values))])
        return vectors * signs * np.sqrt(np.maximum(values, 1e-16))


def resolution(equations: Equations) -> float:
    """About the least statistic that the steps of S allow: each equation within half an exit of zero."""
    return 0.25 * equations.paths.model.size / max(int(people_of(equations.paths.people).event.sum()), 1)


def secant_jacobian(equations: Equations, theta: Floats, axes: Floats) -> Floats:
    """Central differences along the axes: wide along a ridge, and narrow across it."""
    lengths = np.linalg.norm(axes, axis=0)
    moves = axes * np.minimum(_SECANT_ERRORS, _WIDEST_SECANT / lengths)
    slope = equations.smooth_score
    changes = np.column_stack([slope(theta + move) - slope(theta - move) for move in moves.T])
    return changes / 2 @ np.linalg.inv(moves)


def linearised(equations: Equations, theta: Floats, axes: Floats) -> RankSolution:
    variance = equations.variance(theta)
    statistic = score_statistic(equations.score(theta), variance)
    return RankSolution(theta, statistic, variance, secant_jacobian(equations, theta, axes))


def whitener(equations: Equations, variance: Floats) -> Floats:
    values, vectors = np.linalg.eigh(variance)
    if not values[0] > 1e-11 * max(values[-1], float(equations.paths.people.weights.mean())):
        raise EstimationError(
            f"the ranks say nothing about {listing(equations.paths.model.involved(vectors[:, 0]))}. This happens "
            "when a column is constant within strata, when there are fewer clusters than terms, or when a large "
            "effect makes recensoring remove a whole late interval. Leave the column out, or drop the last of "
            f"the {option('knots')} or {option('effect_knots')}."
        )
    return (vectors / np.sqrt(values)).T


def approach(
    equations: Equations, here: RankSolution, yardstick: Floats, free: int | None = None
) -> RankSolution:
    """Damped Newton steps, with new slopes whenever they stall far from a root.

    With `free`, only the first so many equations are solved, for the first so many parameters.
    """
    enough, block = resolution(equations), slice(free)
    if free is not None:
        yardstick = np.linalg.cholesky((yardstick @ yardstick.T)[block, block])
    moves = np.zeros((len(here.theta), len(yardstick)))
    moves[block] = yardstick
    for _ in range(_ROUNDS):
        white = np.zeros_like(moves.T)
        white[:, block] = whitener(equations, here.variance[block, block])
        theta, before, after = _newton(
            _whitened(equations, white), here.theta, white @ here.jacobian @ moves, moves, enough
        )
        if after < 30 * enough or after > 0.9 * before:
            return replace(here, theta=theta, statistic=after)
        here = linearised(equations, theta, here.axes)
    return here


def finish(equations: Equations, here: RankSolution, solver: str, seed: int) -> RankSolution:
    """A search without slopes among the steps of S, in units of standard errors."""
    enough = resolution(equations)
    residual = _whitened(equations, white := whitener(equations, here.variance))
    # Each of these moves changes one whitened equation and leaves the others, as far as S is linear.
    moves = invert(white @ here.jacobian)
    best = replace(here, statistic=float(np.sum(residual(here.theta) ** 2)))
    reach, origin, budget = (
        min(3 * math.sqrt(best.statistic), 3.0),
        np.zeros(len(moves)),
        40 * len(moves) + 40,
    )

    def loss(shift: Floats) -> float:
        nonlocal best
        theta = here.theta + moves @ shift * reach
        # Line searches across a jump magnify the last digits, in which processors differ.
        value = float(f"{np.sum(residual(theta) ** 2):.4e}")
        if value < best.statistic:
            best = replace(best, statistic=value, theta=theta)
        if best.statistic <= enough:
            raise _Found
        return value

    try:
        if solver == "powell":
            options = {"maxfev": budget, "xtol": 1e-3, "ftol": 1e-2}
            optimize.minimize(loss, origin, method="Powell", options=options)
        else:
            box, random = [(-1.0, 1.0)] * len(moves), np.random.default_rng(seed)
            optimize.dual_annealing(
                loss, box, maxfun=5 * budget, seed=random, no_local_search=True, x0=origin
            )
    except _Found:
        pass
    return best


class _Found(Exception):
    """Ends SciPy's search at once, where its callback would wait for the end of a sweep."""


def _whitened(equations: Equations, white: Floats) -> Residual:
    def residual(theta: Floats) -> Floats:
        return white @ equations.score(theta) if np.abs(theta).max() < LARGEST else np.full(len(white), 1e6)

    return residual


def _newton(
    residual: Residual, theta: Floats, slopes: Floats, moves: Floats, enough: float
) -> tuple[Floats, float, float]:
    """Levenberg-Marquardt with fixed `slopes` along the `moves`. Also returns the loss before and after."""
    left, values, right = np.linalg.svd(slopes)

    def step(off: Floats, damping: float) -> Floats:
        move = -moves @ right.T @ (values / (values**2 + damping + 1e-12) * (left.T @ off))
        return move / max(1.0, np.abs(move).max())

    off = residual(theta)
    before, damping, failures = float(off @ off), 0.0, 0
    for _ in range(_STEPS):
        trial = theta + step(off, damping)
        there = residual(trial)
        if there @ there >= off @ off > enough:
            # A step along a curved ridge leaves its floor. One more, across the ridge, may return to it.
            trial = trial + step(there, damping + 0.1 * values[0] ** 2)
            there = residual(trial)
        gain = float(there @ there) / max(float(off @ off), 1e-300)
        if gain < 1:
            theta, off, damping = trial, there, damping / 3
        else:
            damping, failures = max(5 * damping, values[-1] ** 2), failures + 1
        # Past the resolution, steps go on only while they pay, as they do where S is continuous.
        if failures > 5 or off @ off < 1e-12 or (off @ off <= enough and gain > 0.5):
            break
    return theta, before, float(off @ off)
