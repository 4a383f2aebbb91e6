"""`ivdur.bounds`: confidence sets for a mixed proportional hazard model under endogenous censoring."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ivdur import options
from ivdur.arrays import Floats
from ivdur.data.columns import Columns
from ivdur.data.covariates import require_full_rank
from ivdur.data.spells import Spells, read_spells, read_weights
from ivdur.errors import EstimationError, OptionError, option
from ivdur.estimators.bounds.cells import Bins, Cells, discretise, parse_bins, parse_grid
from ivdur.estimators.bounds.independent import fit_independent
from ivdur.estimators.bounds.model import Box, SurvivalModel
from ivdur.estimators.bounds.problem import Problem, Settings, require_share
from ivdur.estimators.bounds.result import Background, BoundsResult, solve
from ivdur.estimators.calling import logs_warnings
from ivdur.inference.bootstrap import DEFAULT_DRAWS, MAX_DRAWS, available_cores
from ivdur.rank.long_periods import share_leaving

MAX_C_GRID = 200
_LONG_PERIODS = 0.1  # the share of those at risk who leave in one


@logs_warnings
def bounds(
    data: pd.DataFrame,
    *,
    duration: str,
    covariates: str | Sequence[str],
    event: str | None = None,
    censor_time: float | str | None = None,
    target: str | Sequence[str] | None = None,
    bins: Bins = None,
    bin_value: str = "mean",
    grid: Sequence[float] | None = None,
    baseline: str | None = None,
    knots: Sequence[float] | str | None = None,
    intercept: bool = True,
    box: Box | None = None,
    c_dependence: float | str | None = None,
    c_condition: str = "full",
    c_grid: Sequence[float] | None = None,
    compare: bool = True,
    grouped: str | None = None,
    weights: str | None = None,
    cluster: str | None = None,
    interval: str = "calibrated",
    level: float = 0.95,
    bootstrap: int | None = None,
    kappa: float | None = None,
    rho: float | None = None,
    cell_shares: Sequence[float] | None = None,
    starts: int = 8,
    seed: int = 0,
    cores: int | None = None,
    drop_missing: bool = False,
) -> BoundsResult:
    """Bound β in the hazard λ(t) exp(β'x) V, with gamma V, when censoring may depend on V.

    The moment inequalities are Szydłowski's (2019), and the intervals come from the calibrated projection
    of Kaido, Molinari and Stoye (2019). An empty set rejects the model, and an end that only the parameter
    box stops is infinite. The method is in docs/methods/bounds.md.

    Args:
        data: One row per spell.
        duration: Column of observed durations.
        covariates: Columns, or the right-hand side of a formula. Their groups form the cells.
        event: Column that is 1 for an exit and 0 for a censored spell, or `COLUMN=VALUE`.
        censor_time: A number at which all spells are censored, or a column of potential censoring times.
        target: The covariate to bound, or a list; "shape" and "variance" count too. Default: each covariate.
        bins: Quantile groups: one number, one per covariate, or a mapping by name. Two groups become a
            dummy. By default, a covariate with up to 12 values stays as it is, and any other gets 4 groups.
        bin_value: What stands for a group: its "mean", "min" or "max".
        grid: Durations at which the inequalities are imposed. Default: ten quantiles of the exits.
        baseline: "weibull" (the default) or "step" (the default with `knots`).
        knots: Inner break points of the step hazard. Default, or "each": the points of the grid.
        intercept: False fixes the Weibull model's integrated baseline at t ** shape.
        box: Limits on parameters, such as {"variance": (0, 2)}. Equal limits fix one.
        c_dependence: The most that the latent duration may change the probability of an observed exit,
            from 0 to 1, or "calibrated" to take the most that a covariate does.
        c_condition: "full", or "exits" to restrict only the exits up to each point of the grid.
        c_grid: Values of c at which to compute the intervals too, for `path()` and `plot()`.
        compare: Also fit the Weibull-gamma model under independent censoring, as `independent`.
        grouped: "midpoint" or "spread" if durations count completed periods. The bounds are exact, and the
            same under both.
        weights: Column of case weights.
        cluster: Column of clusters, which the bootstrap then draws whole.
        interval: "calibrated"; "projection", which is plain and longer; or "identified", the set for which
            the inequalities hold exactly, as if the data were the population.
        level: Confidence level.
        bootstrap: Number of draws; 999 by default.
        kappa: The critical value ignores inequalities that are slack by more standard errors than this.
            Default: the square root of log n.
        rho: Half-width of the local box in the calibration. Default: the authors' rule.
        cell_shares: The probabilities of the covariate cells, in the order of `cells()`, to treat them as
            known. Default: they are estimated, and the inference allows for that.
        starts: Starting points of the search for each end.
        seed: Seed of the bootstrap and the random starts.
        cores: Cores that share the draws and the intervals' ends; all by default. Results do not depend on it.
        drop_missing: Drop rows with missing values, and report it, in place of refusing them.
    """
    settings = Settings(interval, level, kappa, rho, c_dependence, c_condition, box)
    options.choice("bin_value", bin_value, ("mean", "min", "max"))
    draws = DEFAULT_DRAWS if bootstrap is None else options.whole("bootstrap", bootstrap, most=MAX_DRAWS)
    starts, seed = options.whole("starts", starts, least=1, most=1000), options.whole("seed", seed)
    cores = available_cores() if cores is None else options.whole("cores", cores, least=1, most=4096)
    c_values = _parse_c_grid(c_grid)

    spells, columns = read_spells(
        data,
        duration=duration,
        event=event,
        censor_time=censor_time,
        covariates=covariates,
        cluster=cluster,
        grouped=grouped,
        drop_missing=drop_missing,
        other_columns=[weights],
        breaks={"knots": knots, "grid": grid},
    )
    columns.warnings += options.level_warnings(level)
    spells = _weighted(spells, columns, weights, population=interval == "identified")
    spells, groups = _discretised(spells, columns, bins, bin_value)
    cells = Cells.tabulate(spells, parse_grid(grid, spells))
    steps = _parse_knots(baseline, knots, cells.grid.tolist(), intercept)
    model = SurvivalModel.build(cells, knots=steps, intercept=bool(intercept))
    targets = _parse_targets(target, model)
    for at, name, text in zip(model.effects, cells.names, groups, strict=True):
        if at in targets and text.startswith("dummy"):
            columns.warnings.append(
                f"{name!r} enters as a {text}, so its interval compares two groups and is no slope. "
                f"Give it three or more {option('bins')} for one."
            )

    independent = None
    if compare:
        try:
            independent = fit_independent(spells, intercept=model.intercept, level=level, rows=len(columns))
        except EstimationError as error:
            columns.warnings.append(f"The fit under independent censoring is left out: {error}")
        else:
            columns.warnings += _midpoint_warnings(spells)
    known = _parse_cell_shares(cell_shares, cells)
    problem = Problem(spells, cells, model, targets, draws, starts, seed, cores, known)
    described = "; ".join(f"{name}: {text}" for name, text in zip(cells.names, groups, strict=True))
    background = Background(problem, len(columns), described, independent, tuple(columns.warnings))
    return solve(background, settings, c_values)


def _weighted(spells: Spells, columns: Columns, weights: str | None, *, population: bool) -> Spells:
    if weights is None:
        return spells
    clustered = spells.cluster is not None
    values = read_weights(columns, weights, clustered=clustered or population)
    if not values[spells.event].any():
        columns.fail(f"every exit has weight zero in column {columns.name(weights)!r}. Use another column.")
    # With clusters the weights may be sampling weights, whose sum says nothing about precision.
    return spells.reweighted(values / values[values > 0].mean() if clustered else values)


def _midpoint_warnings(spells: Spells) -> list[str]:
    if not spells.grouped or (leaving := share_leaving(spells)) < _LONG_PERIODS:
        return []
    return [
        "The fit under independent censoring puts each exit at the middle of its period. That biases it, as "
        f"{leaving:.0%} of those at risk leave in each; mph with {option('grouped', 'spread')} is exact. "
        "The bounds are not affected."
    ]


def _discretised(spells: Spells, columns: Columns, bins: Bins, bin_value: str) -> tuple[Spells, list[str]]:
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


def _parse_knots(
    baseline: str | None, knots: Sequence[float] | str | None, grid: list[float], intercept: bool
) -> tuple[float, ...] | None:
    """The step hazard's knots, or None for the Weibull baseline."""
    baseline = ("weibull" if knots is None else "step") if baseline is None else baseline
    if options.choice("baseline", baseline, ("weibull", "step")) == "weibull":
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


def _parse_targets(target: str | Sequence[str] | None, model: SurvivalModel) -> list[int]:
    if target is None:
        return list(model.effects)
    listed = list(target) if np.iterable(target) and not isinstance(target, str) else [target]
    if not listed:
        raise OptionError(f"{option('target')} is empty. Name a covariate, or leave it out for all of them.")
    return list(dict.fromkeys(model.position("target", str(term)) for term in listed))


def _parse_cell_shares(given: Sequence[float] | None, cells: Cells) -> Floats | None:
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


def _parse_c_grid(c_grid: Sequence[float] | None) -> tuple[float, ...]:
    values = options.increasing("c_grid", c_grid, above=-np.inf)
    if len(values) > MAX_C_GRID:
        raise OptionError(f"{option('c_grid')} takes up to {MAX_C_GRID} values, not {len(values):,}.")
    for value in values:
        require_share("c_grid", value)
    return values
