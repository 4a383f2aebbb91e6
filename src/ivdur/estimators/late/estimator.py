"""Instrumental variables combined with matching (Frölich and Lechner 2010)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ivdur import options
from ivdur.arrays import Floats
from ivdur.errors import EstimationError, OptionError, option
from ivdur.estimators.calling import logs_warnings
from ivdur.estimators.late import diagnostics, tables
from ivdur.estimators.late.aggregate import CAPS, NEED_SELECTION, aggregate, term_name, terms
from ivdur.estimators.late.market import DECOMPOSITIONS, MarketFit, fit_market
from ivdur.estimators.late.result import LateResult
from ivdur.estimators.late.sample import Limits, read_sample
from ivdur.inference.bootstrap import Inference, run_bootstrap
from ivdur.inference.estimates import estimate_rows

DEFAULT_DRAWS = 499


@logs_warnings
def late(
    data: pd.DataFrame,
    *,
    outcome: str | Sequence[str],
    treatment: str,
    instrument: str,
    covariates: str | Sequence[str] | None = None,
    market: str | None = None,
    support: Limits | Mapping[str, Limits] | None = None,
    cap: str = "market",
    decomposition: str = "population",
    trim: float | None = None,
    weights: str | None = None,
    cluster: str | None = None,
    interval: str = "bootstrap",
    level: float = 0.95,
    bootstrap: int | range | None = None,
    seed: int = 0,
    cores: int | None = None,
    drop_missing: bool = False,
) -> LateResult:
    """Shares, potential outcomes and effects of compliers, always-takers and never-takers.

    The instrument must be valid given the covariates. That identifies the shares, everything about
    compliers, the always-takers' treated outcome and the never-takers' untreated outcome. The other terms,
    listed in the result's `need_selection`, also assume selection on observables. Equation numbers are
    the paper's; `docs/methods/late.md` states them.

    Parameters
    ----------
    data
        A row per person, or per person and market where markets overlap.
    outcome
        One column or several. With several, a term ends in its outcome: `complier_effect[earnings]`.
    treatment
        A binary column, or `COLUMN=VALUE`.
    instrument
        A binary column, `COLUMN=VALUE`, or a column with more than two ordered values. Then each market
        uses the rows at its lowest and highest value, and the highest must be the one that encourages.
    covariates
        Columns or a formula, for the probits of the instrument and the treatment.
    market
        Estimate within each value of this column, and average by the number of people of each type.
    support
        `(low, high)` for all outcomes, or a mapping from outcome to such a pair. None or infinity leaves
        a side open. The default is each outcome's observed range.
    cap
        Where potential outcomes are capped to the support: in each `market`, as in the paper; in the
        `total` alone, which avoids a bias when single markets are noisy; or `none`.
    decomposition
        How the always-takers' untreated and the never-takers' treated outcome are found: from the
        `population` by (10) and (13), or from the treated and untreated `subgroup` by (11) and (14).
    trim
        Leave out the rows whose instrument score lies outside [trim, 1 - trim].
    weights
        Whole numbers count people. Other weights, and any with `cluster`, are sampling weights.
    cluster
        The bootstrap draws whole clusters. Give the person's identifier if markets overlap.
    interval
        `bootstrap` for percentiles, or `wald` for a normal interval with the bootstrap's standard error.
    level, bootstrap, seed, cores
        The confidence level; the number of draws (499; 0 gives estimates alone) or a range of draw
        numbers; their seed; and the cores that share them, which never change a result.
    drop_missing
        Drop rows with a missing value, with a warning, rather than refuse them.

    Returns
    -------
    LateResult
        For each of `complier`, `treated_complier`, `always_taker`, `never_taker` and `population`, the
        terms `<group>_effect`, `<group>_y1` and `<group>_y0`, and then the three types' `<type>_share`.
        A term that is not identified is NaN.
    """
    options.choice("cap", cap, CAPS)
    options.choice("decomposition", decomposition, DECOMPOSITIONS)
    options.choice("interval", interval, ("bootstrap", "wald"))
    cutoff = options.number("trim", trim, above=0, below=0.5) if trim is not None and trim != 0 else 0.0
    if bootstrap == 1 or (isinstance(bootstrap, range) and len(bootstrap) == 1):
        raise OptionError(f"one draw gives no standard error: use {option('bootstrap', DEFAULT_DRAWS)}.")
    inference = Inference.parse(
        interval="none" if bootstrap in (0, range(0)) else interval,
        allowed=("bootstrap", "wald", "none"),
        level=level,
        bootstrap=DEFAULT_DRAWS if bootstrap is None else bootstrap,
        seed=seed,
        cores=cores,
    )
    sample, columns = read_sample(
        data,
        outcome=outcome,
        treatment=treatment,
        instrument=instrument,
        covariates=covariates,
        market=market,
        support=support,
        weights=weights,
        cluster=cluster,
        drop_missing=drop_missing,
    )

    def fit_markets(row_weights: Floats) -> list[MarketFit]:
        each = (
            fit_market(sample, m, row_weights, trim=cutoff, decomposition=decomposition)
            for m in sample.markets
        )
        if fits := [fit for fit in each if fit is not None]:
            return fits
        remedy = f" Lower {option('trim')}." if cutoff else ""
        raise EstimationError(f"no rows are left at one value of the instrument.{remedy}")

    with threadpool_limits(1, user_api="blas"):
        fits = fit_markets(sample.weights)
    result = aggregate(fits, sample.support, cap)
    names, values = terms(sample.outcome_names), result.values()
    warnings = [*columns.warnings, *options.level_warnings(level)]
    warnings += diagnostics.fit_warnings(sample, fits, result, cutoff)

    def refit(row_weights: Floats) -> Floats:
        """The estimates, and then whether the draw is short of a market."""
        refits = fit_markets(row_weights)
        drawn = np.where(np.isnan(values), np.nan, aggregate(refits, sample.support, cap).values())
        return np.append(drawn, len(refits) < len(fits))

    draws = (
        run_bootstrap(refit, [*names, "short"], sample.resampler(), inference) if inference.draws else None
    )
    if draws is not None:
        short_of_a_market = int(np.nansum(draws.values[:, -1]))
        draws = replace(draws, terms=draws.terms[:-1], values=draws.values[:, :-1])
        warnings += diagnostics.draw_warnings(sample, result, draws, short_of_a_market)
    errors = np.full(len(names), np.nan) if draws is None else draws.std_errors()
    outcomes = sample.outcome_names
    return LateResult(
        method="late",
        title="Effects by compliance type (Frölich and Lechner)",
        n=int(sum(fit.kept.sum() for fit in fits)),
        estimates=estimate_rows(names, values, errors, inference, draws),
        interval=inference.interval,
        level=inference.level,
        facts=(
            *([("Markets", f"{len(fits):,}")] if sample.by_market else []),
            ("Regressors", f"{len(sample.covariate_names):,}"),
            ("Marked *", "assumes selection on observables as well as a valid instrument"),
        ),
        warnings=tuple(warnings),
        outcomes=outcomes,
        need_selection=tuple(term_name(base, name, outcomes) for name in outcomes for base in NEED_SELECTION),
        _draws=draws,
        _tables={
            "tests": tables.tests(outcomes, values, draws, inference.level),
            "markets": tables.markets(sample, fits),
            "market_estimates": tables.market_estimates(sample, fits, result),
            "dropped": tables.dropped(sample, fits),
            "bandwidths": tables.bandwidths(sample, fits),
            "scores": tables.scores(sample, fits, columns.series(treatment).index),
        },
    )
