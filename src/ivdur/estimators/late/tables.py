"""The tables that a fit offers besides `tidy()`."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from ivdur.arrays import Floats
from ivdur.estimators.late.aggregate import Aggregate, term_name, term_values, terms
from ivdur.estimators.late.diagnostics import dropped_regressors
from ivdur.estimators.late.market import GROUPS, POPULATION, TYPES, MarketFit
from ivdur.estimators.late.sample import MarketSample
from ivdur.inference.bootstrap import Draws


def markets(sample: MarketSample, fits: Sequence[MarketFit]) -> pd.DataFrame:
    records = []
    for fit in fits:
        used = fit.rows[fit.kept]
        record: dict[str, object] = {"market": fit.market.label}
        for side, end, arm in zip(("low", "high"), fit.market.ends, (False, True), strict=True):
            rows = used[sample.instrument[used] == arm]
            record[f"instrument_{side}"], record[f"n_{side}"] = end, len(rows)
            record[f"treated_{side}"] = np.average(sample.treatment[rows], weights=sample.weights[rows])
        record["trimmed"] = len(fit.rows) - len(used)
        records.append(record | {f"{GROUPS[t]}_share": fit.sizes[t] / fit.sizes[POPULATION] for t in TYPES})
    return pd.DataFrame(records)


def market_estimates(sample: MarketSample, fits: Sequence[MarketFit], result: Aggregate) -> pd.DataFrame:
    names = terms(sample.outcome_names)
    shares = [fit.sizes / fit.sizes[POPULATION] for fit in fits]
    estimates = np.concatenate(list(map(term_values, shares, result.market_means)))
    uncapped = np.concatenate(list(map(term_values, shares, (fit.means for fit in fits))))
    labels = np.repeat([fit.market.label for fit in fits], len(names))
    return pd.DataFrame(
        {"market": labels, "term": names * len(fits), "estimate": estimates, "uncapped": uncapped}
    )


def dropped(sample: MarketSample, fits: Sequence[MarketFit]) -> pd.DataFrame:
    rows = [(fit.market.label, *row) for fit in fits for row in dropped_regressors(sample, fit)]
    return pd.DataFrame(rows, columns=["market", "regressor", "score", "reason"])


def bandwidths(sample: MarketSample, fits: Sequence[MarketFit]) -> pd.DataFrame:
    outcomes = sample.outcome_names
    series = [("D", ""), *((mean, name) for mean in ("Y", "Y(D != Z)") for name in outcomes)]
    rows = [
        (fit.market.label, score, arm, mean, name, width)
        for fit in fits
        for score, means, widths in [
            ("instrument", series, fit.instrument_bandwidths),
            ("treatment", [("Y", name) for name in outcomes], fit.treatment_bandwidths),
        ]
        for arm in (0, 1)
        for (mean, name), width in zip(means, widths[arm], strict=True)
    ]
    return pd.DataFrame(rows, columns=["market", "score", "arm", "mean", "outcome", "bandwidth"])


def scores(sample: MarketSample, fits: Sequence[MarketFit], index: pd.Index) -> pd.DataFrame:
    """`index` labels the complete rows of the data, whose order the table keeps."""
    rows = np.concatenate([fit.rows for fit in fits])
    table = pd.DataFrame(
        {
            "market": np.repeat([fit.market.label for fit in fits], [len(fit.rows) for fit in fits]),
            "instrument": sample.instrument[rows].astype(int),
            "treatment": sample.treatment[rows].astype(int),
            "weight": sample.weights[rows],
            "instrument_score": np.concatenate([fit.instrument_score.values for fit in fits]),
            "treatment_score": np.concatenate([fit.treatment_score.values for fit in fits]),
            "trimmed": ~np.concatenate([fit.kept for fit in fits]),
        },
        index=index[sample.positions[rows]],
    )
    return table.iloc[np.argsort(sample.positions[rows])]


def tests(outcomes: Sequence[str], values: Floats, draws: Draws | None, level: float) -> pd.DataFrame:
    """Two-sided percentile tests that a group's effect is zero, and that two types' effects are equal."""
    position = {term: at for at, term in enumerate(terms(outcomes))}
    pairs = [*((group, "zero") for group in GROUPS), *combinations([GROUPS[t] for t in TYPES], 2)]
    table = pd.DataFrame(
        [(o, *pair) for o in outcomes for pair in pairs], columns=["outcome", "group", "against"]
    )

    def differences(estimates: Floats) -> Floats:
        def effect(group: str, outcome: str) -> Floats | float:
            if group == "zero":
                return 0.0
            return estimates[..., position[term_name(f"{group}_effect", outcome, outcomes)]]

        return np.array([effect(a, outcome) - effect(b, outcome) for outcome in outcomes for a, b in pairs]).T

    table["difference"] = differences(values)
    table[["ci_low", "ci_high", "p_value"]] = np.nan
    if draws is not None:
        drawn = differences(draws.values)
        names = tuple(map(str, table.index))
        table[["ci_low", "ci_high"]] = Draws(draws.numbers, names, drawn, ()).percentile_intervals(level)
        # The sample counts as a draw, so a test rejects just when the interval of its level omits zero.
        tail, made = np.minimum((drawn <= 0).sum(axis=0), (drawn >= 0).sum(axis=0)), np.isfinite(drawn).sum(0)
        table["p_value"] = np.where(made > 0, np.minimum(2 * (tail + 1) / (made + 1), 1), np.nan)
    return table
