"""`ivdur.mph`: maximum likelihood for the mixed proportional hazard model."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ivdur import options
from ivdur.arrays import Bools, Floats
from ivdur.data.arms import require_clusters
from ivdur.data.columns import Columns
from ivdur.data.covariates import require_full_rank
from ivdur.data.spells import Spells, read_spells
from ivdur.errors import OptionError, option
from ivdur.estimators.calling import logs_warnings
from ivdur.hazard.fit import VARIANCES
from ivdur.hazard.problem import HazardProblem
from ivdur.hazard.selection import choose
from ivdur.hazard.specification import Specification
from ivdur.hazard.timing import Timing
from ivdur.inference.bootstrap import Inference, Resampler, run_bootstrap
from ivdur.results.hazard import MphResult, hazard_result

MAX_TREATMENTS = 8


@logs_warnings
def mph(
    data: pd.DataFrame,
    *,
    duration: str,
    event: str | None = None,
    treatment: str | Sequence[str] | None = None,
    covariates: str | Sequence[str] | None = None,
    censor_time: float | str | None = None,
    window: float | None = None,
    effect_knots: Sequence[float] | None = None,
    baseline: str = "step",
    knots: Sequence[float] | str | None = None,
    heterogeneity: str = "mass_points",
    mass_points: int | str = 1,
    starts: int = 4,
    grouped: str | None = None,
    weights: str | None = None,
    cluster: str | None = None,
    variance: str | None = None,
    check: bool = True,
    interval: str = "wald",
    level: float = 0.95,
    bootstrap: int | range | None = None,
    seed: int = 0,
    cores: int | None = None,
    drop_missing: bool = False,
) -> MphResult:
    """Fit the hazard λ(t) exp(β'x + γ D(t)) V by maximum likelihood.

    This takes the treatment as given, so it is biased if people select into it on V. Pass the instrument
    as `treatment` for the intention-to-treat effect. The model is in docs/methods/mph.md.

    Args:
        data: One row per spell.
        duration: Column of observed durations.
        event: Column that is 1 for an exit and 0 for a censored spell, or `COLUMN=VALUE`.
        treatment: A binary column or `COLUMN=VALUE`, or a list of them for one effect each.
        covariates: Columns, or the right-hand side of a formula.
        censor_time: A number at which all spells are censored, or a column of potential censoring times.
        window: The treatment acts up to this duration only.
        effect_knots: Durations at which the effect changes.
        baseline: "auto" chooses the baseline and the heterogeneity from the data, and widens the interval
            for that choice. Otherwise "step", "weibull" or "spline".
        knots: Inner break points of a step baseline, or "each" for one piece per period. For a spline, its
            inner knots.
        heterogeneity: The distribution of V: "mass_points", "gamma" or "inverse_gaussian".
        mass_points: Points of the distribution of V, or "auto" to add them while the likelihood rises.
        starts: Starting values tried for each added mass point.
        grouped: If durations count completed periods: "spread" for their exact likelihood, or "midpoint" to
            put an exit at w + ½.
        weights: Column of case weights.
        cluster: Column of clusters, for the sandwich variance and the bootstrap.
        variance: "hessian" (the default), "outer_product" or "sandwich" (the default with `cluster`).
        check: Test the specification, and warn if it fails.
        interval: "wald" or "bootstrap".
        level: Confidence level.
        bootstrap: Number of draws, or a range of draw numbers.
        seed: Seed of the random starts and the bootstrap.
        cores: Cores for the bootstrap; all by default. Results do not depend on it.
        drop_missing: Drop rows with missing values, and report it, in place of refusing them.
    """
    inference = Inference.parse(
        interval=interval,
        allowed=("wald", "bootstrap"),
        level=level,
        bootstrap=bootstrap,
        seed=seed,
        cores=cores,
    )
    specification = Specification.parse(
        baseline=baseline,
        heterogeneity=heterogeneity,
        knots=knots,
        mass_points=mass_points,
        starts=starts,
        seed=seed,
        check=check,
    )
    variance = options.choice("variance", variance or ("sandwich" if cluster else "hessian"), VARIANCES)
    if cluster and variance != "sandwich":
        raise OptionError(f"{option('cluster')} needs {option('variance', 'sandwich')}.")
    specs = _treatment_specs(treatment)
    if not specs and (window is not None or effect_knots is not None):
        raise OptionError(f"{option('window')} and {option('effect_knots')} need a {option('treatment')}.")
    spells, columns = read_spells(
        data,
        duration=duration,
        event=event,
        censor_time=censor_time,
        covariates=covariates,
        weights=weights,
        cluster=cluster,
        grouped=grouped,
        drop_missing=drop_missing,
        other_columns=specs,
        breaks={"knots": knots, "effect_knots": effect_knots, "window": window},
    )
    columns.warnings += options.level_warnings(level)
    counted = spells.weights > 0
    specification.refuse_instant_exits(columns, duration, counted & spells.event & (not grouped))
    spells = specification.for_likelihood(spells.take(counted))
    treatments = {
        "treatment" if len(specs) == 1 else f"treatment({spec})": _treated(columns, spec, spells, counted)
        for spec in specs
    }
    timing = Timing.parse(spells, knots=knots, effect_knots=effect_knots, window=window)
    require_full_rank(columns, spells.covariates, spells.covariate_names)
    problem = HazardProblem(specification.model(spells, timing, treatments, columns), specification, variance)
    choice, draws = choose(problem, inference.level), None
    if inference.draws:
        pattern = np.unique(problem.model.treatments, axis=0, return_inverse=True)[1].ravel()
        resampler = Resampler(
            spells.weights, within=pattern, cluster=spells.cluster, sort_keys=spells.sort_keys()
        )
        draws = run_bootstrap(
            lambda drawn: choice.redrawn(problem, drawn)[1], choice.fit.terms, resampler, inference
        )
    return hazard_result(problem, choice, inference, n=len(columns), warnings=columns.warnings, draws=draws)


def _treatment_specs(treatment: str | Sequence[str] | None) -> list[str]:
    specs = [] if treatment is None else [treatment] if isinstance(treatment, str) else list(treatment)
    if len(specs) > MAX_TREATMENTS:
        raise OptionError(f"{option('treatment')} takes one column, or a list of up to {MAX_TREATMENTS}.")
    return specs


def _treated(columns: Columns, spec: str, spells: Spells, counted: Bools) -> Floats:
    treated = columns.binary("treatment", spec)[counted]
    if treated.all() or not treated.any():
        columns.fail(
            f"{'everybody' if treated.any() else 'nobody'} is treated according to column "
            f"{columns.name(spec)!r}, so there is no effect to estimate. Check {option('treatment')}."
        )
    for group, rows in (("treated", treated), ("untreated", ~treated)):
        if not spells.event[rows].any():
            columns.fail(
                f"the {group} spells of column {columns.name(spec)!r} have no exits, so the effect is "
                f"infinite. Check {option('event')} and {option('censor_time')}."
            )
        require_clusters(spells, rows, columns, f"the {group} group")
    return 1.0 * treated
