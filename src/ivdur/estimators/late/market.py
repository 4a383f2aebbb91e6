"""Section 2 of the paper in one market: how many people each group has, and their potential outcomes.

Equation numbers are the paper's. Every mean is a total over a size, and both are sums over the rows of
what a row shows under one value of the instrument and what regression on the score imputes under the other.
"""

from dataclasses import dataclass

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.estimators.late.probit import Regressors, Score, probit_score, usable_regressors
from ivdur.estimators.late.ridge import ridge_regression
from ivdur.estimators.late.sample import Market, MarketSample

GROUPS = ("complier", "treated_complier", "always_taker", "never_taker", "population")
COMPLIER, TREATED_COMPLIER, ALWAYS_TAKER, NEVER_TAKER, POPULATION = range(len(GROUPS))
TYPES = (COMPLIER, ALWAYS_TAKER, NEVER_TAKER)
EMPTY = 1e-10  # a share that is zero but for rounding


@dataclass(frozen=True)
class MarketFit:
    market: Market
    sizes: Floats  # (groups,)
    means: Floats  # (groups, untreated or treated, outcomes), uncapped; NaN where not identified
    rows: Ints  # of the sample, before trimming
    kept: Bools
    regressors: Regressors
    instrument_score: Score
    treatment_score: Score
    instrument_bandwidths: Floats  # (instrument 0 or 1, series): D, each Y, then each Y·1(D ≠ Z)
    treatment_bandwidths: Floats  # (treatment 0 or 1, outcomes)


def fit_market(
    sample: MarketSample, market: Market, all_weights: Floats, *, trim: float, decomposition: str
) -> MarketFit | None:
    """None if the weights or the trimming leave only one value of the instrument."""
    drawn = rows = market.rows.start + np.flatnonzero(all_weights[market.rows])
    if _one_sided(sample.instrument[rows]):
        return None
    regressors = usable_regressors(sample.covariates.take(rows, axis=1), all_weights[rows])
    instrument_score = probit_score(regressors, sample.instrument[rows], all_weights[rows])
    treatment_score = probit_score(regressors, sample.treatment[rows], all_weights[rows])
    kept = (instrument_score.values >= trim) & (instrument_score.values <= 1 - trim)
    rows = rows[kept]
    if _one_sided(sample.instrument[rows]):
        return None

    weights, people = all_weights[rows], sample.people[rows]
    offered, treated, score = sample.instrument[rows], sample.treatment[rows], instrument_score.values[kept]
    # Cross-validation leaves out a person with all bootstrap copies: a twin would favour narrow bandwidths.
    left_out = np.where(people > 1, np.maximum(weights / people, 1), weights)
    # D and YD get different bandwidths, so without centring the means would depend on the origin of Y.
    outcomes = sample.outcomes.take(rows, axis=1)
    centre = outcomes @ weights / weights.sum()
    outcomes -= centre[:, None]

    series = np.vstack([treated, outcomes, outcomes * (treated != offered)])
    totals, instrument_bandwidths = _completed_totals(
        score, offered, series, weights, left_out, np.array([weights, weights * score])
    )
    sizes, sums = _instrumented(totals, weights.sum())
    treatment_bandwidths = np.full((2, len(outcomes)), np.nan)
    if _one_sided(treated):
        sums[:] = np.nan
    else:
        by_treatment = np.array([weights * ~treated, weights * treated])
        matched, treatment_bandwidths = _completed_totals(
            treatment_score.values[kept], treated, outcomes, weights, left_out, by_treatment
        )
        _add_matched(sums, matched, decomposition)

    sizes[np.abs(sizes) < EMPTY * weights.sum()] = 0
    means = centre + sums / np.where(sizes == 0, np.nan, sizes)[:, None, None]
    return MarketFit(
        market=market,
        sizes=sizes,
        means=means,
        rows=drawn,
        kept=kept,
        regressors=regressors,
        instrument_score=instrument_score,
        treatment_score=treatment_score,
        instrument_bandwidths=instrument_bandwidths,
        treatment_bandwidths=treatment_bandwidths,
    )


def _one_sided(flags: Bools) -> bool:
    return bool(flags.all() or not flags.any())


def _completed_totals(
    score: Floats, arm: Bools, series: Floats, weights: Floats, left_out: Floats, summands: Floats
) -> tuple[Floats, Floats]:
    """Totals had everybody been in arm 0, and in arm 1: the arm's own values and fits for the other rows.

    Returns the totals (arm, row of `summands`, series) and the bandwidths (arm, series).
    """
    order = np.argsort(score)
    arms = order[~arm[order]], order[arm[order]]
    totals, bandwidths = np.empty((2, len(summands), len(series))), np.empty((2, len(series)))
    for at, (own, other) in enumerate([arms, arms[::-1]]):
        seen = series.take(own, axis=1)
        fits, bandwidths[at] = ridge_regression(score[own], seen, weights[own], left_out[own], score[other])
        totals[at] = summands.take(own, axis=1) @ seen.T + summands.take(other, axis=1) @ fits.T
    return totals, bandwidths


def _instrumented(totals: Floats, people: float) -> tuple[Floats, Floats]:
    """Section 2.1: the groups' sizes, and the sums of outcomes that the instrument alone identifies."""
    takers = totals[:, :, 0]
    # Rows with D ≠ Z are always-takers where Z = 0 and never-takers where Z = 1.
    outcome, (always, never) = np.split(totals[:, :, 1:], 2, axis=2)
    sizes, sums = np.empty(len(GROUPS)), np.empty((len(GROUPS), 2, outcome.shape[-1]))
    # The plain sums give (5), and those weighted by the score give (4).
    compliers = [COMPLIER, TREATED_COMPLIER]
    sizes[compliers] = takers[1] - takers[0]
    sums[compliers, 0], sums[compliers, 1] = outcome - always - never
    sizes[ALWAYS_TAKER], sums[ALWAYS_TAKER, 1] = takers[0, 0], always[0]
    sizes[NEVER_TAKER], sums[NEVER_TAKER, 0] = people - takers[1, 0], never[0]
    sizes[POPULATION] = people
    return sizes, sums


def _add_matched(sums: Floats, matched: Floats, decomposition: str) -> None:
    """Section 2.2: fill in the rest from `matched` (potential outcome, actual treatment, outcomes)."""
    sums[POPULATION] = matched.sum(axis=1)  # (15)
    if decomposition == "population":  # (10) and (13)
        sums[ALWAYS_TAKER, 0] = sums[POPULATION, 0] - sums[COMPLIER, 0] - sums[NEVER_TAKER, 0]
        sums[NEVER_TAKER, 1] = sums[POPULATION, 1] - sums[COMPLIER, 1] - sums[ALWAYS_TAKER, 1]
    else:  # (11) and (14), with (16)
        sums[ALWAYS_TAKER, 0] = matched[0, 1] - sums[TREATED_COMPLIER, 0]
        sums[NEVER_TAKER, 1] = matched[1, 0] - (sums[COMPLIER, 1] - sums[TREATED_COMPLIER, 1])
