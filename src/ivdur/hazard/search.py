"""Starting values for mixtures, and the reading of a search that found no maximum."""

from collections.abc import Iterator

import numpy as np

from ivdur.arrays import Floats
from ivdur.errors import EstimationError, option
from ivdur.hazard.baselines import Spline
from ivdur.hazard.fit import HazardFit
from ivdur.hazard.mass_points import MassPoints
from ivdur.hazard.model import HazardModel
from ivdur.optimise.newton import Maximum
from ivdur.toolkit.wording import listing


def require_finite_maximum(model: HazardModel, maximum: Maximum) -> None:
    """For a model without heterogeneity."""
    settled = maximum.converged and np.abs(maximum.step).max() < 1e-2
    direction = _flat_direction(maximum.hessian) if settled else maximum.step
    if direction is None:
        return
    problem, size = "the likelihood has no maximum at finite values of", model.baseline_size
    # Along a flat direction the last step is rounding error, so the start tells the two causes apart.
    flat = _flat_direction(model.objective(MassPoints(1))(model.neutral_start()).hessian)
    if flat is not None:
        direction, problem = flat, "the data cannot tell apart the effects of"
    involved = np.abs(direction) >= 0.05 * np.abs(direction).max()
    # The baseline moves with any standardised covariate, so it is named only if nothing else moves.
    if involved[size:].any():
        involved[:size] = False
    elif isinstance(model.baseline, Spline):
        raise EstimationError(
            f"the exits are too few or too tied for this baseline ({model.baseline.label}). List fewer "
            f"{option('knots')}, or use {option('grouped', 'spread')} if durations count completed periods."
        )
    names = model.parameter_names()
    raise EstimationError(
        f"{problem} {listing(repr(names[at]) for at in np.flatnonzero(involved))}. This happens when a group "
        "has no exits, when all of it leaves in the first period, or when one column repeats others. Leave "
        "the column out, or merge groups."
    )


def _flat_direction(hessian: Floats) -> Floats | None:
    curvature, axes = np.linalg.eigh(-hessian)
    return None if curvature[0] > 1e-13 * curvature[-1] else axes[:, 0]


def mixture_starts(smaller: HazardFit, starts: int, seed: int) -> Iterator[Floats]:
    """Starts with one more mass point: those of `smaller` plus the most promising point, then spread ones."""
    count = smaller.points + 1
    points, masses = smaller.coefficients.heterogeneity.reshape(2, -1) if count > 2 else np.ones((2, 1))

    def start(values: Floats, shares: Floats) -> Floats:
        shares, order = shares / shares.sum(), np.argsort(-shares, kind="stable")
        values = np.maximum(values / (values @ shares), 0.01)
        mixture = np.concatenate([values[order], shares[order]])
        parameters = smaller.model.parameters(
            MassPoints(count), smaller.coefficients._replace(heterogeneity=mixture)
        )
        # The floor raises the mean of V above 1, which the baseline is not meant to make up for.
        parameters[: smaller.model.baseline_size] += np.log(values @ shares)
        return parameters

    yield start(np.append(points, _most_promising_point(smaller, points, masses)), np.append(masses, 0.05))
    for number in range(1, starts):
        random = np.random.default_rng([seed, count, number])
        if number == 1:
            yield start(np.exp(np.linspace(-1.5, 1.5, count)), np.linspace(2, 1, count))
        else:
            yield start(np.exp(random.normal(0, 1.5, count)), random.dirichlet(np.full(count, 2.0)))


def _most_promising_point(fit: HazardFit, points: Floats, masses: Floats) -> float:
    """The value of V at which a little extra mass raises the likelihood fastest."""
    model, spells = fit.model, fit.model.spells
    theta, mean = fit.maximum.parameters[: model.size], np.exp(fit.heterogeneity.reported(fit.eta)[0])
    integrated = model.hazard.integrated(theta) * mean
    in_period = (
        model.through_period.integrated(theta) * mean - integrated if spells.grouped == "spread" else None
    )

    def density(value: float) -> Floats:
        leaving = value if in_period is None else -np.expm1(-value * in_period)
        return np.where(model.event, leaving, 1.0) * np.exp(-value * integrated)

    current = sum(p * density(v) for v, p in zip(points, masses, strict=True))
    grid = np.exp(np.linspace(-4, 4, 17) + 0.25)
    gains = np.array([spells.weights @ (density(value) / np.maximum(current, 1e-200)) for value in grid])
    if spells.entry is not None:
        before = model.until_entry.integrated(theta) * mean
        entering = np.maximum(masses @ np.exp(-np.outer(points, before)), 1e-200)
        gains -= [spells.weights @ (np.exp(-value * before) / entering) for value in grid]
    return float(grid[np.argmax(gains)])
