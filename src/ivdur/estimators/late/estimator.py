"""Instrumental variables combined with matching (Frölich and Lechner 2010)."""

from collections.abc import Mapping, Sequence

import pandas as pd
from threadpoolctl import threadpool_limits

from ivdur.estimators.calling import public_estimator
from ivdur.estimators.late.problem import LateFit, Method, parse_inference
from ivdur.estimators.late.result import LateResult, late_result
from ivdur.estimators.late.sample import Limits, read_sample
from ivdur.toolkit.choices import Cap, Decomposition, WaldOrBootstrap, Where


@public_estimator
def late(
    data: pd.DataFrame,
    *,
    outcome: str | Sequence[str],
    treatment: str,
    instrument: str,
    covariates: str | Sequence[str] | None = None,
    market: str | None = None,
    support: Limits | Mapping[str, Limits] | None = None,
    cap: Cap = "market",
    decomposition: Decomposition = "population",
    trim: float | None = None,
    weights: str | None = None,
    cluster: str | None = None,
    interval: WaldOrBootstrap = "bootstrap",
    level: float = 0.95,
    bootstrap: int | range | None = None,
    seed: int = 0,
    cores: int | None = None,
    where: Where | None = None,
    drop_missing: bool = False,
) -> LateResult:
    """Shares, potential outcomes and effects of compliers, always-takers and never-takers.

    The instrument must be valid given the covariates. That identifies the shares, everything about
    compliers, the always-takers' treated outcome and the never-takers' untreated outcome. The other terms,
    listed in the result's `need_selection`, also assume selection on observables. Equation numbers are
    the paper's; `docs/methods/late.md` states them.

    Args:
        data: A row per person, or per person and market where markets overlap.
        outcome: One column or several. With several, a term ends in its outcome: `complier_effect[earnings]`.
        treatment: A binary column, or `COLUMN=VALUE`.
        instrument: A binary column, `COLUMN=VALUE`, or a column with more than two ordered values. Then each
            market uses the rows at its lowest and highest value, and the highest must be the one that encourages.
        covariates: Columns or a formula, for the probits of the instrument and the treatment.
        market: Estimate within each value of this column, and average by the number of people of each type.
        support: `(low, high)` for all outcomes, or a mapping from outcome to such a pair. None or infinity
            leaves a side open. The default is each outcome's observed range.
        cap: Where potential outcomes are capped to the support: in each "market", as in the paper; in the
            "total" alone, which avoids a bias when single markets are noisy; or "none".
        decomposition: How the always-takers' untreated and the never-takers' treated outcome are found: from
            the "population" by (10) and (13), or from the treated and untreated "subgroup" by (11) and (14).
        trim: Leave out the rows whose instrument score lies outside [trim, 1 - trim].
        weights: Whole numbers count people. Other weights, and any with `cluster`, are sampling weights.
        cluster: The bootstrap draws whole clusters. Give the person's identifier if markets overlap.
        interval: "bootstrap" for percentiles, or "wald" for a normal interval with the bootstrap's standard error.
        level: Confidence level.
        bootstrap: Number of draws, or a range of draw numbers; 499 by default. 0 gives estimates alone.
        seed: Seed of the bootstrap.
        cores: Cores for the bootstrap; all by default. Results do not depend on it.
        where: The rows to keep, by the values of their columns.
        drop_missing: Drop rows with missing values, and report it, in place of refusing them.

    Returns:
        For each of `complier`, `treated_complier`, `always_taker`, `never_taker` and `population`, the terms
        `<group>_effect`, `<group>_y1` and `<group>_y0`, and then the three types' `<type>_share`. A term that
        is not identified is NaN.

    Examples:
        >>> import ivdur
        >>> data = ivdur.simulate(n=4000, effect=0.4)  # synthetic
        >>> fit = ivdur.late(data, outcome="exited", treatment="treated", instrument="offered", bootstrap=0)
        >>> fit.tidy().round(2).head(1)[["term", "estimate"]]
                      term  estimate
        0  complier_effect       0.1
    """
    method = Method.parse(cap, decomposition, trim)
    inference = parse_inference(interval, level, bootstrap, seed, cores)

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

    with threadpool_limits(1, user_api="blas"):
        fit = LateFit.of(sample, method, sample.weights)
    draws, short = fit.bootstrap(inference)

    return late_result(fit, inference, draws, short, columns)
