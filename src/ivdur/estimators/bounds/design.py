"""From checked spells and keywords to the cells, the model and its targets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ivdur import options
from ivdur.arrays import Floats
from ivdur.data.columns import Columns
from ivdur.data.covariates import require_full_rank
from ivdur.data.reading import read_weights
from ivdur.data.spells import Spells
from ivdur.errors import EstimationError, OptionError, option
from ivdur.estimators.bounds.cells import Bins, Cells, discretise, parse_bins
from ivdur.estimators.bounds.independent import fit_independent
from ivdur.estimators.bounds.model import SurvivalModel
from ivdur.estimators.bounds.problem import Problem, require_share
from ivdur.rank.long_periods import share_leaving
from ivdur.results.base import Result
from ivdur.toolkit.choices import BoundsBaseline

MAX_C_GRID = 200
_LONG_PERIODS = 0.1  # the share of those at risk who leave in one


def weighted(spells: Spells, columns: Columns, weights: str | None, *, population: bool) -> Spells:
    if weights is None:
        return spells
    clustered = spells.cluster is not None
    values = read_weights(columns, weights, clustered=clustered or population)
    if not values[spells.event].any():
        columns.fail(f"every exit has weight zero in column {columns.name(weights)!r}. Use another column.")
    # With clusters the weights may be sampling weights, whose sum says nothing about precision.
    return spells.reweighted(values / values[values > 0].mean() if clustered else values)


def dummy_warnings(problem: Problem, groups: Sequence[str]) -> list[str]:
    return [
        f"{name!r} enters as a {text}, so its interval compares two groups and is no slope. "
        f"Give it three or more {option('bins')} for one."
        for at, name, text in zip(problem.model.effects, problem.cells.names, groups, strict=True)
        if at in problem.targets and text.startswith("dummy")
    ]


def under_independence(problem: Problem, columns: Columns, level: float) -> Result | None:
    """The fit to compare with. Its failure is only a warning, since the bounds do not need it."""
    try:
        fit = fit_independent(
            problem.spells, intercept=problem.model.intercept, level=level, rows=len(columns)
        )
    except EstimationError as error:
        columns.warnings.append(f"The fit under independent censoring is left out: {error}")
        return None
    columns.warnings += _midpoint_warnings(problem.spells)
    return fit


def _midpoint_warnings(spells: Spells) -> list[str]:
    if not spells.grouped or (leaving := share_leaving(spells)) < _LONG_PERIODS:
        return []
    return [
        "The fit under independent censoring puts each exit at the middle of its period. That biases it, as "
        f"{leaving:.0%} of those at risk leave in each; mph with {option('grouped', 'spread')} is exact. "
        "The bounds are not affected."
    ]


def discretised(spells: Spells, columns: Columns, bins: Bins, bin_value: str) -> tuple[Spells, list[str]]:
    names = spells.covariate_names
    if not names:
        raise OptionError(
            f"there is no coefficient to bound. Name at least one of the {option('covariates')}."
        )
    grouped = [
        discretise(values, spells.weights, count, bin_value)
        for values, count in zip(spells.covariates.T, parse_bins(bins, names), strict=True)
    ]
    matrix = np.column_stack([values for values, _ in grouped])
    require_full_rank(columns, matrix, names, " once grouped" * bool((matrix != spells.covariates).any()))
    return replace(spells, covariates=matrix), [text for _, text in grouped]


def parse_knots(
    baseline: str | None, knots: Sequence[float] | str | None, grid: list[float], intercept: bool
) -> tuple[float, ...] | None:
    """The step hazard's knots, or None for the Weibull baseline."""
    baseline = ("weibull" if knots is None else "step") if baseline is None else baseline
    if options.choice("baseline", baseline, BoundsBaseline) == "weibull":
        if knots is not None:
            raise OptionError(f"{option('knots')} belong to {option('baseline', 'step')}.")
        return None
    if not intercept:
        raise OptionError("a step hazard sets its own level, so its intercept cannot be left out.")
    if isinstance(knots, str):
        options.choice("knots", knots, ("each",))
    points = (
        tuple(grid[:-1]) if knots is None or isinstance(knots, str) else options.increasing("knots", knots)
    )
    if points and points[-1] >= grid[-1]:
        raise OptionError(
            f"{option('knots')} must lie before {grid[-1]:g}, the last point of the {option('grid')}."
        )
    return points


def parse_targets(target: str | Sequence[str] | None, model: SurvivalModel) -> list[int]:
    if target is None:
        return list(model.effects)
    listed = list(target) if np.iterable(target) and not isinstance(target, str) else [target]
    if not listed:
        raise OptionError(f"{option('target')} is empty. Name a covariate, or leave it out for all of them.")
    return list(dict.fromkeys(model.position("target", str(term)) for term in listed))


def parse_cell_shares(given: Sequence[float] | None, cells: Cells) -> Floats | None:
    if given is None:
        return None
    listed = given if np.iterable(given) else [given]
    shares = np.array([options.number("cell_shares", share, above=0) for share in listed])
    if len(shares) != len(cells.values) or abs(shares.sum() - 1) > 1e-6:
        raise OptionError(
            f"{option('cell_shares')} needs a probability for each of the {len(cells.values):,} cells, with a "
            f"sum of 1. It has {len(shares):,}, with a sum of {shares.sum():g}."
        )
    return shares


def parse_c_grid(c_grid: Sequence[float] | None) -> tuple[float, ...]:
    values = options.increasing("c_grid", c_grid, above=-np.inf)
    if len(values) > MAX_C_GRID:
        raise OptionError(f"{option('c_grid')} takes up to {MAX_C_GRID} values, not {len(values):,}.")
    for value in values:
        require_share("c_grid", value)
    return values
