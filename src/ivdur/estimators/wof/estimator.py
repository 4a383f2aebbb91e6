"""`ivdur.wof`: Woutersen's weighted objective function estimator."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from ivdur import options
from ivdur.data.covariates import Covariates
from ivdur.errors import OptionError, option
from ivdur.estimators.calling import logs_warnings
from ivdur.estimators.wof.compliers import ComplierWeights
from ivdur.estimators.wof.objectives.custom import SMOOTHNESS, custom
from ivdur.estimators.wof.objectives.gmm import MEANS, MomentConditions, gmm
from ivdur.estimators.wof.objectives.hazard import hazard, spells_of
from ivdur.estimators.wof.objectives.max_score import max_score
from ivdur.estimators.wof.objectives.quantile import quantile_regression
from ivdur.estimators.wof.objectives.rank_correlation import rank_correlation
from ivdur.estimators.wof.objectives.regression import binary_response, least_squares
from ivdur.estimators.wof.propensity import PROPENSITIES, propensity_model
from ivdur.estimators.wof.result import WofResult, _result
from ivdur.estimators.wof.sample import read_sample
from ivdur.estimators.wof.solution import Starts
from ivdur.estimators.wof.specification import BINARY, ROUGH, check_keywords
from ivdur.hazard.specification import Specification
from ivdur.hazard.timing import Timing
from ivdur.inference.bootstrap import Inference

DEFAULT_DRAWS = 399


@logs_warnings
def wof(
    data: pd.DataFrame,
    *,
    treatment: str,
    instrument: str,
    objective: str | Callable[..., object] = "mph",
    duration: str | None = None,
    event: str | None = None,
    outcome: str | Sequence[str] | None = None,
    covariates: str | Sequence[str] | None = None,
    propensity: str = "constant",
    propensity_covariates: str | Sequence[str] | None = None,
    strata: str | None = None,
    censor_time: float | str | None = None,
    window: float | None = None,
    effect_knots: Sequence[float] | None = None,
    baseline: str = "step",
    knots: Sequence[float] | str | None = None,
    heterogeneity: str = "mass_points",
    mass_points: int | str = 1,
    grouped: str | None = None,
    quantile: float = 0.5,
    normalise: str | None = None,
    moments: str | Callable[..., object] = "linear",
    initial: Mapping[str, float] | None = None,
    pairs: bool = False,
    smoothness: str = "smooth",
    starts: int = 4,
    weights: str | None = None,
    cluster: str | None = None,
    check: bool = True,
    interval: str | None = None,
    level: float = 0.95,
    bootstrap: int | range | None = None,
    draw_size: int | None = None,
    seed: int = 0,
    cores: int | None = None,
    drop_missing: bool = False,
) -> WofResult:
    """Fit a model to the compliers, by weighting the objective that would serve if everybody complied.

    People who do as assigned get weight 1, and the others a negative weight that cancels their like in the
    other arm. The model must hold among compliers. The method is in docs/methods/wof.md.

    Args:
        data: One row per person.
        treatment: Who took the treatment: a binary column or `COLUMN=VALUE`.
        instrument: Who was offered it: a binary column or `COLUMN=VALUE`. Controls may be treated too.
        objective: "mph", "least_squares", "probit", "logit", "quantile", "max_score", "gmm" or
            "rank_correlation". Or your own `q(theta, rows)`, which returns one number per row and is
            maximised; `rows` has the arrays `outcome`, `event`, `treatment` and `covariates`.
        duration: Column of observed durations, for "mph", "rank_correlation" or your own function.
        event: Column that is 1 for an exit and 0 for a censored spell, or `COLUMN=VALUE`.
        outcome: Column of the outcome, in place of `duration`. Your own function may have a list.
        covariates: Columns, or the right-hand side of a formula.
        propensity: How the offer's probability is estimated: "constant", by "cells" or from a "logit".
        propensity_covariates: What the cells or the logit are built on; by default `covariates`.
        strata: Column of randomisation strata. Each gets its own probability of the offer, and an indicator
            among the covariates.
        censor_time: A number at which all spells are censored, or a column of potential censoring times.
        window: The treatment acts up to this duration only.
        effect_knots: Durations at which the effect changes.
        baseline: "auto" chooses the baseline and the heterogeneity from the data, and widens the interval
            for that choice. Otherwise "step", "weibull" or "spline".
        knots: Inner break points of a step baseline, or "each" for one piece per period. For a spline, its
            inner knots.
        heterogeneity: The distribution of V among compliers: "mass_points", "gamma" or "inverse_gaussian".
        mass_points: Points of the distribution of V among compliers, or "auto".
        grouped: If durations count completed periods: "spread" for their exact likelihood, or "midpoint" to
            put an exit at w + ½.
        quantile: The quantile that "quantile" fits.
        normalise: For "max_score" and "rank_correlation", the covariate whose coefficient is fixed at ±1;
            by default the one with most values.
        moments: For "gmm": a "linear" or "exponential" mean, or your own `g(theta, rows)`, which returns a
            column for each moment.
        initial: For your own function, the parameters' names and starting values, in the order of `theta`.
        pairs: Your objective is `q(theta, first, second)`, summed over all pairs. The arrays of `first` and
            `second` broadcast to a block of pairs.
        smoothness: Your objective is "smooth", "kinked" or a "step" function of `theta`. This decides the
            search and the interval.
        starts: Starting values tried, and again for each added mass point.
        weights: Column of case weights.
        cluster: Column of clusters, for the variance and the bootstrap.
        check: For "mph": test the specification, and warn if it fails.
        interval: "wald", the default for a smooth objective, or "bootstrap", the only one for the others.
        level: Confidence level.
        bootstrap: Number of draws, or a range of draw numbers. 0 gives an objective that is not smooth no
            interval.
        draw_size: People or clusters per draw where the rate is the cube root; by default n^(3/4).
        seed: Seed of the random starts and the bootstrap.
        cores: Cores for the bootstrap; all by default. Results do not depend on it.
        drop_missing: Drop rows with missing values, and report it, in place of refusing them.
    """
    outcomes = check_keywords(
        objective,
        {
            "duration": duration,
            "event": event,
            "outcome": outcome,
            "censor_time": censor_time,
            "window": window,
            "effect_knots": effect_knots,
            "baseline": None if baseline == "step" else baseline,
            "knots": knots,
            "heterogeneity": None if heterogeneity == "mass_points" else heterogeneity,
            "mass_points": None if mass_points == 1 else mass_points,
            "grouped": grouped,
            "quantile": None if quantile == 0.5 else options.number("quantile", quantile, above=0, below=1),
            "normalise": normalise,
            "moments": None if moments == "linear" else moments,
            "initial": initial,
            "pairs": pairs or None,
            "smoothness": None
            if smoothness == "smooth"
            else options.choice("smoothness", smoothness, SMOOTHNESS),
            "draw_size": draw_size,
        },
    )
    smooth = smoothness == "smooth" and objective not in ROUGH
    inference = _parse_inference(smooth, interval, level, bootstrap, seed, cores)
    specification = Specification.parse(
        baseline=baseline,
        heterogeneity=heterogeneity,
        knots=knots,
        mass_points=mass_points,
        starts=starts,
        seed=seed,
        check=check,
    )
    design = Covariates.parse(data, covariates)
    sample = read_sample(
        data,
        treatment=treatment,
        instrument=instrument,
        outcomes=outcomes,
        binary_outcome=objective in BINARY,
        duration=duration,
        event=event,
        censor_time=censor_time,
        grouped=grouped,
        covariates=design,
        conditioning=_parse_conditioning(data, propensity, propensity_covariates, design, strata),
        strata=strata,
        weights=weights,
        cluster=cluster,
        drop_missing=drop_missing,
        breaks={"knots": knots, "effect_knots": effect_knots, "window": window},
    )
    sample.columns.warnings += options.level_warnings(level)
    weighted = ComplierWeights.of(sample, propensity_model(sample, propensity, instrument), sample.weights)
    points = Starts(specification.starts, specification.seed)
    if callable(objective):
        solution = custom(
            weighted, objective, initial, pairs=bool(pairs), smoothness=smoothness, starts=points
        )
    elif objective == "mph":
        exits = np.isin(np.arange(len(sample.columns)), sample.position[sample.event])
        specification.refuse_instant_exits(sample.columns, str(duration), exits & (not grouped))
        spells = specification.for_likelihood(spells_of(weighted, grouped))
        timing = Timing.parse(spells, knots=knots, effect_knots=effect_knots, window=window)
        solution = hazard(spells, weighted, timing, specification, inference.level)
    elif objective == "least_squares":
        solution = least_squares(weighted)
    elif objective in ("probit", "logit"):
        solution = binary_response(weighted, objective, points)
    elif objective == "quantile":
        solution = quantile_regression(weighted, float(quantile), points)
    elif objective == "max_score":
        solution = max_score(weighted, normalise, points)
    elif objective == "rank_correlation":
        solution = rank_correlation(weighted, normalise, points)
    elif callable(moments):
        solution = gmm(weighted, MomentConditions.supplied(sample, moments, initial), points)
    else:
        solution = gmm(
            weighted,
            MomentConditions.of_mean(sample, options.choice("moments", moments, MEANS), outcomes[0]),
            points,
        )
    return _result(solution, weighted, inference, draw_size)


def _parse_inference(
    smooth: bool,
    interval: str | None,
    level: float,
    bootstrap: int | range | None,
    seed: int,
    cores: int | None,
) -> Inference:
    if not smooth and interval == "wald":
        raise OptionError(
            f"this objective is not smooth, so it has no sandwich variance. Use {option('interval', 'bootstrap')}."
        )
    default = "wald" if smooth else "none" if bootstrap == 0 else "bootstrap"
    return Inference.parse(
        interval=default if interval is None else options.choice("interval", interval, ("wald", "bootstrap")),
        allowed=("wald", "bootstrap", "none"),
        level=level,
        bootstrap=bootstrap,
        seed=seed,
        cores=cores,
        default_draws=DEFAULT_DRAWS,
    )


def _parse_conditioning(
    data: pd.DataFrame,
    propensity: str,
    spec: str | Sequence[str] | None,
    covariates: Covariates,
    strata: str | None,
) -> Covariates:
    """The W of P(R=1|W), apart from the strata."""
    if options.choice("propensity", propensity, PROPENSITIES) == "constant":
        if spec is not None:
            raise OptionError(
                f"{option('propensity_covariates')} needs {option('propensity', 'cells')} or "
                f"{option('propensity', 'logit')}."
            )
        return Covariates()
    conditioning = covariates if spec is None else Covariates.parse(data, spec)
    if not conditioning.columns and strata is None:
        raise OptionError(
            f"{option('propensity', propensity)} needs {option('covariates')} or {option('propensity_covariates')}."
        )
    return conditioning
