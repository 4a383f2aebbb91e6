"""Check the keywords of `late` against the data, and split the rows into markets."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.arms import require_treatment_varies
from ivdur.data.columns import Columns, matching_columns
from ivdur.data.covariates import Covariates
from ivdur.data.hints.outcomes import check_outcome
from ivdur.data.hints.repeats import check_counts, check_repeats
from ivdur.data.hints.roles import check_roles
from ivdur.data.reading import read_cluster, read_weights
from ivdur.errors import OptionError, option
from ivdur.inference.bootstrap import Resampler
from ivdur.toolkit.wording import did_you_mean, listing

Limits = Sequence[float | None]
MIN_ROWS_PER_ARM = 2
MAX_OUTCOMES = 1_000


@dataclass(frozen=True)
class Market:
    label: str
    rows: slice  # of the sample's arrays
    ends: tuple[float, float]  # the instrument's values that count as 0 and 1


@dataclass(frozen=True)
class MarketSample:
    """The rows in use, ordered by market. Rows run along the last axis."""

    outcomes: Floats  # (outcomes, n)
    outcome_names: tuple[str, ...]
    support: Floats  # (outcomes, 2)
    treatment: Bools
    instrument: Bools
    covariates: Floats  # (k, n)
    covariate_names: tuple[str, ...]
    weights: Floats
    people: Floats  # how many people a row stands for
    cluster: Ints | None
    markets: tuple[Market, ...]
    by_market: bool
    positions: Ints  # among the complete rows of the data

    def resampler(self) -> Resampler:
        """Draws from the whole sample, as in the paper, so the markets' sizes vary."""
        market = np.repeat(np.arange(len(self.markets)), [m.rows.stop - m.rows.start for m in self.markets])
        keys = [market, *self.covariates, self.weights, self.instrument, self.treatment, *self.outcomes[::-1]]
        return Resampler(self.weights, within=np.zeros_like(market), cluster=self.cluster, sort_keys=keys)


def read_sample(
    data: pd.DataFrame,
    *,
    outcome: str | Sequence[str],
    treatment: str,
    instrument: str,
    covariates: str | Sequence[str] | None,
    market: str | None,
    support: Limits | Mapping[str, Limits] | None,
    weights: str | None,
    cluster: str | None,
    drop_missing: bool,
) -> tuple[MarketSample, Columns]:
    design = Covariates.parse(data, covariates)
    specs = _outcome_specs(data, outcome)
    named = [*specs, treatment, instrument, market, weights, cluster, *design.columns]
    columns = Columns(data, named, drop_missing=drop_missing)
    treated = columns.binary("treatment", treatment)
    roles = {"outcome": specs, "treatment": [treatment], "instrument": [instrument]}
    _refuse_as_covariates(columns, design, roles)
    check_roles(columns, **roles, covariates=design.columns, market=market, weights=weights, cluster=cluster)
    outcomes = dict(_read_outcome(columns, spec) for spec in specs)
    if len(outcomes) < len(specs):
        raise OptionError(f"{option('outcome')} names a column twice. Give each once.")
    limits = _read_support(columns, support, dict(zip(outcomes, specs, strict=True)), outcomes)
    matrix, names = design.matrix(columns)
    # The bootstrap treats fractional weights as sampling weights, so they need no cluster.
    weight = read_weights(columns, weights, clustered=True)
    counts_people = cluster is None and not (weight % 1).any()
    if weights is not None and counts_people:
        check_counts(columns, weights, weight)
    people = weight if counts_people else np.sign(weight)
    clusters = read_cluster(columns, cluster)
    check_repeats(columns, next(iter(outcomes.values())), weight, clusters)
    for spec, values in zip(specs, outcomes.values(), strict=True):
        check_outcome(columns, spec, values, "For the hazard, use wof or a rank estimator.")

    levels = _instrument_levels(columns, instrument)
    markets, rows = _split_markets(columns, market, instrument, levels, people)
    require_treatment_varies(columns, treatment, treated[rows])
    sample = MarketSample(
        outcomes=np.array([values[rows] for values in outcomes.values()]),
        outcome_names=tuple(outcomes),
        support=limits,
        treatment=treated[rows],
        instrument=np.concatenate([levels[rows[m.rows]] == m.ends[1] for m in markets]),
        covariates=np.ascontiguousarray(matrix[rows].T),
        covariate_names=names,
        # The ridge term is sized for sums over people, so sampling weights must average one.
        weights=weight[rows] if counts_people else weight[rows] / weight[rows].mean(),
        people=people[rows],
        cluster=None if clusters is None else clusters[rows],
        markets=markets,
        by_market=market is not None,
        positions=rows,
    )
    return sample, columns


def _outcome_specs(data: pd.DataFrame, outcome: object) -> list[str]:
    if isinstance(outcome, str):
        whole = matching_columns(data, outcome)
        specs = [outcome] if whole else [name.strip() for name in outcome.split(",") if name.strip()]
    else:
        specs = list(outcome) if isinstance(outcome, Iterable) else []
    if not 0 < len(specs) <= MAX_OUTCOMES or not all(isinstance(spec, str) for spec in specs):
        raise OptionError(f"{option('outcome')} takes the name of a column, or up to {MAX_OUTCOMES:,} names.")
    return specs


def _read_outcome(columns: Columns, spec: str) -> tuple[str, Floats]:
    if columns.names_a_value(spec):
        return spec, columns.binary("outcome", spec).astype(np.float64)
    values = columns.numeric_or_categorical(spec)
    if isinstance(values, pd.Categorical):
        binary = len(values.categories) == 2
        values = columns.binary("outcome", spec).astype(np.float64) if binary else columns.numeric(spec)
    if values.min() == values.max():
        columns.warnings.append(f"The outcome {columns.name(spec)!r} is constant, so every effect is zero.")
    return columns.name(spec), values


def _refuse_as_covariates(columns: Columns, design: Covariates, roles: Mapping[str, Sequence[str]]) -> None:
    covariates = {columns.name(name) for name in design.columns}
    for role, specs in roles.items():
        for name in covariates.intersection(map(columns.name, specs)):
            raise OptionError(f"{name!r} is the {role}, so it cannot be among {option('covariates')} too.")


def _read_support(
    columns: Columns,
    support: Limits | Mapping[str, Limits] | None,
    specs: Mapping[str, str],
    outcomes: Mapping[str, Floats],
) -> Floats:
    """The limits of each outcome: those given, or else its observed range."""
    if support is None:
        support = {}
    elif not isinstance(support, Mapping):
        support = dict.fromkeys(outcomes, support)
    limits = {name: (values.min(), values.max()) for name, values in outcomes.items()}
    by_spec = {spec: name for name, spec in specs.items()}
    for key, pair in support.items():
        if (name := by_spec.get(key, key)) not in outcomes:
            raise OptionError(
                f"{option('support')} names {key!r}, which is no outcome. {did_you_mean(str(key), outcomes)}"
            )
        low, high = limits[name] = _limits(pair)
        columns.refuse(
            (outcomes[name] < low) | (outcomes[name] > high),
            specs[name],
            f"lies outside its support [{low:g}, {high:g}]",
            f"Correct the value, or widen {option('support')}.",
        )
    return np.array(list(limits.values()))


def _limits(pair: object) -> tuple[float, float]:
    ends = list(pair) if isinstance(pair, Iterable) else []
    if len(ends) == 2 and all(end is None or isinstance(end, Real) for end in ends):
        low, high = (-np.inf if ends[0] is None else ends[0]), (np.inf if ends[1] is None else ends[1])
        if low < high:
            return float(low), float(high)
    raise OptionError(
        f"{option('support')} takes a lower and a higher limit, as in {option('support', (0, 1))}, "
        f"not {pair!r}."
    )


def _instrument_levels(columns: Columns, spec: str) -> Floats:
    """The instrument as numbers whose order says which rows are the more encouraged."""
    column = columns.series(spec)
    if not columns.names_a_value(spec) and column.nunique() > 2:
        if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
            return column.cat.codes.to_numpy(dtype=np.float64)
        values = pd.to_numeric(column.astype(object), errors="coerce")
        if values.nunique() > 2:
            return columns.numeric(spec)
    return columns.binary("instrument", spec).astype(np.float64)


def _split_markets(
    columns: Columns, market: str | None, instrument: str, levels: Floats, people: Floats
) -> tuple[tuple[Market, ...], Ints]:
    """The markets that can be used, and their rows at either end of the instrument."""
    codes, labels = (np.zeros(len(levels), np.int64), ["all"]) if market is None else columns.groups(market)
    order = np.flatnonzero(people)
    order = order[np.argsort(codes[order], kind="stable")]
    markets, kept, unusable = [], [], []
    used = between = lost = 0
    for rows in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
        label, level = labels[codes[rows[0]]], levels[rows]
        low, high = level == level.min(), level == level.max()
        if low.all() or min(people[rows[low]].sum(), people[rows[high]].sum()) < MIN_ROWS_PER_ARM:
            unusable.append(repr(label))
            lost += len(rows)
            continue
        kept.append(rows[low | high])
        markets.append(Market(label, slice(used, used + len(kept[-1])), (level.min(), level.max())))
        used, between = used + len(kept[-1]), between + len(rows) - len(kept[-1])
    name = columns.name(instrument)
    need = f"at least {MIN_ROWS_PER_ARM} rows at each of two ends of the instrument {name!r}"
    if not markets:
        columns.fail(
            f"the estimator needs {need}{'' if market is None else ', and no market has them'}. "
            f"The instrument must vary{'' if market is None else ' within a market'}; if it is continuous, "
            "group it into a low and a high value."
        )
    if unusable:
        columns.warnings.append(
            f"Not identified in {market_list(unusable)}: a market needs {need}. "
            f"{lost:,} rows are left out for that."
        )
    if len(np.unique(levels)) > 2:
        ends = "its lowest and highest value" + " in each market" * (market is not None)
        columns.warnings.append(
            f"The instrument {name!r} has more than two values. It is used at {ends}, the highest counting "
            f"as 1" + (f"; {between:,} rows between them are left out." if between else ".")
        )
    return tuple(markets), np.concatenate(kept)


def market_list(labels: Sequence[str]) -> str:
    return f"market{'s' * (len(labels) > 1)} {listing(labels, limit=6)}"
