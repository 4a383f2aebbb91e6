"""What a reader must hear about a fit: overlap, dropped regressors, absent types and capping."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ivdur.arrays import Bools, Floats
from ivdur.errors import option
from ivdur.estimators.late.aggregate import Aggregate, term_name
from ivdur.estimators.late.market import ALWAYS_TAKER, COMPLIER, GROUPS, NEVER_TAKER, POPULATION, MarketFit
from ivdur.estimators.late.sample import MarketSample, market_list
from ivdur.inference.bootstrap import Draws
from ivdur.inference.strength import share_f_statistic, weak_instrument_warnings
from ivdur.toolkit.wording import listing

# A row lacks overlap if its score is this far beyond the other arm's, or this sure of its own arm.
_BEYOND, _CERTAIN = 0.05, 0.01
_TOLERATED_SHARE = 0.02
_RARE_SHARE, _RARE_ROWS = 0.05, 30

PEOPLE = {COMPLIER: "compliers", ALWAYS_TAKER: "always-takers", NEVER_TAKER: "never-takers"}


def dropped_regressors(sample: MarketSample, fit: MarketFit) -> Iterator[tuple[str, str, str]]:
    """(regressor, score, reason)."""
    for score, reason, columns in [
        ("both", "constant", fit.regressors.constant),
        ("both", "collinear", fit.regressors.collinear),
        ("instrument", "diverging", fit.instrument_score.diverging),
        ("treatment", "diverging", fit.treatment_score.diverging),
    ]:
        yield from ((sample.covariate_names[column], score, reason) for column in columns)


def lacks_overlap(score: Floats, arm: Bools) -> Bools:
    lacking = np.where(arm, score > 1 - _CERTAIN, score < _CERTAIN)
    for own in (arm, ~arm):
        others = score[~own]
        lacking[own] |= (score[own] < others.min() - _BEYOND) | (score[own] > others.max() + _BEYOND)
    return lacking


def fit_warnings(
    sample: MarketSample, fits: Sequence[MarketFit], result: Aggregate, trim: float
) -> list[str]:
    return [
        *_trimming(sample, fits, trim),
        *_dropped(sample, fits),
        *_overlap(sample, fits, trim),
        *_absent_types(sample, fits),
        *_negative_compliers(sample, fits, result),
        *_capping(sample, result),
    ]


def draw_warnings(
    sample: MarketSample, result: Aggregate, draws: Draws, short_of_a_market: int
) -> Iterator[str]:
    yield from draws.warnings()
    frame, total = draws.frame().dropna(how="all"), len(draws.numbers)
    if short_of_a_market:
        yield (
            f"In {short_of_a_market:,} of {total:,} bootstrap draws a market had only one value of the "
            "instrument, and was left out of that draw."
        )
    for group, people in PEOPLE.items():
        term = term_name(f"{GROUPS[group]}_effect", sample.outcome_names[0], sample.outcome_names)
        if (missing := frame[term].isna().sum()) and not np.isnan(result.means[group]).all():
            yield (
                f"{missing:,} of {total:,} bootstrap draws hold no {people}. Their intervals and tests "
                "rest on the other draws."
            )
    share, error = result.shares[COMPLIER], frame["complier_share"].std()
    yield from weak_instrument_warnings(
        share_f_statistic(share, error**2),
        f"The share of compliers is {share:.3f} with a standard error of {error:.3f}. Their estimates may be "
        "biased and their intervals unreliable.",
    )


def _where(sample: MarketSample, fits: Sequence[MarketFit]) -> str:
    return f" in {market_list([repr(fit.market.label) for fit in fits])}" if sample.by_market else ""


def _trimming(sample: MarketSample, fits: Sequence[MarketFit], trim: float) -> Iterator[str]:
    fitted = {fit.market.label for fit in fits}
    emptied = [repr(market.label) for market in sample.markets if market.label not in fitted]
    if trimmed := len(sample.weights) - sum(fit.kept.sum() for fit in fits):
        yield (
            f"Trimmed {trimmed:,} of {len(sample.weights):,} rows to keep the instrument's score within "
            f"[{trim:g}, {1 - trim:g}]. The estimates describe the people who remain."
            + (f" Nothing comparable remains in {market_list(emptied)}." if emptied else "")
        )


def _dropped(sample: MarketSample, fits: Sequence[MarketFit]) -> Iterator[str]:
    found: dict[tuple[str, str], dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for fit in fits:
        for name, score, reason in dropped_regressors(sample, fit):
            found[score, reason][name] += 1
    for (score, reason), counts in sorted(found.items()):
        names = listing(
            f"{name!r} ({count} market{'s' * (count > 1)})" if sample.by_market else repr(name)
            for name, count in counts.items()
        )
        if score == "both":
            yield f"Dropped from both scores as {reason}: {names}."
        else:
            yield (
                f"Dropped from the {score}'s score as diverging: {names}. Such a regressor predicts the "
                f"{score} perfectly for some rows, so common support fails for them and it goes uncontrolled."
            )


def _overlap(sample: MarketSample, fits: Sequence[MarketFit], trim: float) -> Iterator[str]:
    remedy = (
        f"Look at the plot, and use fewer covariates or {option('trim', min(round(trim + 0.05, 3), 0.49))}."
    )
    for role, arms, consequence in [
        ("instrument", sample.instrument, f"The estimates rest on extrapolation. {remedy}"),
        ("treatment", sample.treatment, "What needs selection on observables rests on extrapolation."),
    ]:
        failing, rows = [], 0
        for fit in fits:
            used = fit.rows[fit.kept]
            if arms[used].all() or not arms[used].any():
                continue
            score = fit.instrument_score if role == "instrument" else fit.treatment_score
            lacking = lacks_overlap(score.values[fit.kept], arms[used])
            if np.average(lacking, weights=sample.weights[used]) > _TOLERATED_SHARE:
                failing.append(fit)
                rows += int(lacking.sum())
        if failing:
            yield (
                f"Common support fails{_where(sample, failing)}: {rows:,} rows have a score that few or no "
                f"rows with the other value of the {role} come near. {consequence}"
            )


def _absent_types(sample: MarketSample, fits: Sequence[MarketFit]) -> Iterator[str]:
    # Without both treated and untreated rows there is nothing to match, whatever the type.
    if uniform := [fit for fit in fits if np.isnan(fit.means[POPULATION]).all()]:
        yield (
            f"No effect is identified{_where(sample, uniform)}, where the treatment does not vary. "
            "Those rows count in the shares only."
        )
    evidence = {
        COMPLIER: "the instrument does not move the treatment",
        ALWAYS_TAKER: "nobody is treated at the instrument's low value",
        NEVER_TAKER: "everybody is treated at the instrument's high value",
    }
    for group, people in PEOPLE.items():
        if absent := [fit for fit in fits if fit.sizes[group] == 0]:
            rest = " Their averages cover the other markets." if len(absent) < len(fits) else ""
            yield (
                f"The outcomes of {people} are not identified{_where(sample, absent)}, as "
                f"{evidence[group]}.{rest}"
            )
    used = np.concatenate([fit.rows[fit.kept] for fit in fits])
    for group, treated in [(ALWAYS_TAKER, True), (NEVER_TAKER, False)]:
        seen = sample.people[used] @ ((sample.treatment == treated) & (sample.instrument != treated))[used]
        share = sum(fit.sizes[group] for fit in fits) / sample.weights[used].sum()
        if seen and (seen < _RARE_ROWS or share < _RARE_SHARE):
            yield (
                f"The figures for {PEOPLE[group]} are weak: they make up {share:.1%} of the people, and only "
                f"{seen:,.0f} can be told from compliers."
            )


def _negative_compliers(sample: MarketSample, fits: Sequence[MarketFit], result: Aggregate) -> Iterator[str]:
    if result.shares[COMPLIER] < 0:
        yield (
            "The share of compliers is negative: the instrument's high value makes treatment rarer, so the "
            f"types are mislabelled. Reverse it, for example with {option('instrument', 'COLUMN=0')}."
        )
    elif negative := [fit for fit in fits if fit.sizes[COMPLIER] < 0]:
        yield (
            f"The share of compliers is negative{_where(sample, negative)}, by chance or because there are "
            "defiers. Such a market keeps its negative weight, as leaving it out would bias the average."
        )
    elif np.isnan(result.means[COMPLIER]).all() and any(fit.sizes[COMPLIER] for fit in fits):
        yield "The outcomes of compliers are not identified, as their numbers add up to zero."


def _capping(sample: MarketSample, result: Aggregate) -> Iterator[str]:
    def named(capped: Bools) -> list[str]:
        names = sample.outcome_names
        return [term_name(f"{GROUPS[g]}_y{d}", names[k], names) for g, d, k in np.argwhere(capped)]

    if sample.by_market and result.market_capped.any():
        affected = named(np.logical_or.reduce(result.market_capped))
        yield (
            f"Capped to the outcome's support: {result.market_capped.sum():,} of the markets' "
            f"{np.isfinite(result.market_means).sum():,} potential outcomes, which enter "
            f"{listing(affected, limit=4)}. Capping noisy markets biases "
            f"their average; {option('cap', 'total')} caps the average alone."
        )
    capped = result.capped if sample.by_market else result.capped | result.market_capped[0]
    if capped.any():
        yield f"Capped to the outcome's support: {listing(named(capped))}. The effects use the capped values."
