"""`ivdur.bounds`: confidence sets for a mixed proportional hazard model under endogenous censoring."""

from collections.abc import Sequence
from typing import Literal

import pandas as pd

from ivdur import options
from ivdur.data.reading import read_spells
from ivdur.estimators.bounds.cells import Bins, Cells, parse_grid
from ivdur.estimators.bounds.design import (
    discretised,
    dummy_warnings,
    parse_c_grid,
    parse_cell_shares,
    parse_knots,
    parse_targets,
    under_independence,
    weighted,
)
from ivdur.estimators.bounds.model import Box, SurvivalModel
from ivdur.estimators.bounds.problem import Problem, Settings
from ivdur.estimators.bounds.result import Background, BoundsResult, solve
from ivdur.estimators.calling import public_estimator
from ivdur.inference.bootstrap import DEFAULT_DRAWS, MAX_DRAWS, available_cores
from ivdur.toolkit.choices import (
    BinValue,
    BoundsBaseline,
    BoundsInterval,
    DependenceCondition,
    Grouped,
    Unit,
    Where,
)


@public_estimator
def bounds(
    data: pd.DataFrame,
    *,
    duration: str,
    covariates: str | Sequence[str],
    event: str | None = None,
    censor_time: float | str | None = None,
    target: str | Sequence[str] | None = None,
    bins: Bins = None,
    bin_value: BinValue = "mean",
    grid: Sequence[float] | None = None,
    baseline: BoundsBaseline | None = None,
    knots: Sequence[float] | Literal["each"] | None = None,
    intercept: bool = True,
    box: Box | None = None,
    c_dependence: float | Literal["calibrated"] | None = None,
    c_condition: DependenceCondition = "full",
    c_grid: Sequence[float] | None = None,
    compare: bool = True,
    grouped: Grouped | None = None,
    weights: str | None = None,
    cluster: str | None = None,
    interval: BoundsInterval = "calibrated",
    level: float = 0.95,
    bootstrap: int | None = None,
    kappa: float | None = None,
    rho: float | None = None,
    cell_shares: Sequence[float] | None = None,
    starts: int = 8,
    seed: int = 0,
    cores: int | None = None,
    where: Where | None = None,
    origin: str | None = None,
    unit: Unit = "days",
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
        where: The rows to keep, by the values of their columns.
        origin: Column of the dates at which spells begin, if times are dates.
        unit: "days", "weeks", "months" or "years", for dates and time spans.
        drop_missing: Drop rows with missing values, and report it, in place of refusing them.

    Returns:
        An interval for each target, with no point estimate. Its `ends()` gives the parameters that attain them.

    Examples:
        >>> import ivdur
        >>> data = ivdur.simulate(n=4000, effect=0.4)  # synthetic
        >>> fit = ivdur.bounds(
        ...     data, duration="weeks", censor_time=52, covariates="female", grid=[10, 30], bootstrap=99, starts=2
        ... )
        >>> fit.rejected, fit.estimates[0].ci_high > 0.2
        (False, True)
    """
    settings = Settings(interval, level, kappa, rho, c_dependence, c_condition, box)
    options.choice("bin_value", bin_value, BinValue)
    draws = DEFAULT_DRAWS if bootstrap is None else options.whole("bootstrap", bootstrap, most=MAX_DRAWS)
    starts, seed = options.whole("starts", starts, least=1, most=1000), options.whole("seed", seed)
    cores = available_cores() if cores is None else options.whole("cores", cores, least=1, most=4096)
    c_values = parse_c_grid(c_grid)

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
    spells = weighted(spells, columns, weights, population=interval == "identified")
    spells, groups = discretised(spells, columns, bins, bin_value)
    cells = Cells.tabulate(spells, parse_grid(grid, spells))
    steps = parse_knots(baseline, knots, cells.grid.tolist(), intercept)
    model = SurvivalModel.build(cells, knots=steps, intercept=bool(intercept))
    targets, known = parse_targets(target, model), parse_cell_shares(cell_shares, cells)
    problem = Problem(spells, cells, model, targets, draws, starts, seed, cores, known)
    columns.warnings += dummy_warnings(problem, groups)

    independent = under_independence(problem, columns, level) if compare else None

    described = "; ".join(f"{name}: {text}" for name, text in zip(cells.names, groups, strict=True))
    return solve(
        Background(problem, len(columns), described, independent, tuple(columns.warnings)), settings, c_values
    )
