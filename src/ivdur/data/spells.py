"""The validated spells that every duration estimator works on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ivdur import options
from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.columns import Columns
from ivdur.data.covariates import Covariates
from ivdur.data.follow_up import read_follow_up
from ivdur.data.hints.repeats import check_counts, check_repeats
from ivdur.data.hints.roles import check_covariates, check_grouping, check_roles
from ivdur.data.rounding import ROUNDING as ROUNDING
from ivdur.data.rounding import Breaks
from ivdur.errors import option


@dataclass(frozen=True)
class Spells:
    """One entry per row. A grouped exit's `duration` is the midpoint of its period."""

    duration: Floats
    event: Bools
    censor_time: Floats  # infinite where none was given
    treatment: Floats  # 0 or 1, or the share of the spell spent treated
    instrument: Bools
    covariates: Floats  # (n, k)
    covariate_names: tuple[str, ...]
    weights: Floats
    strata: Ints
    cluster: Ints | None
    grouped: str | None

    def __len__(self) -> int:
        return len(self.duration)

    def take(self, rows: Bools | Ints) -> Self:
        if rows.dtype == bool and rows.all():
            return self
        # Row numbers are several times faster than a mask, and serve every column.
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        every = {field.name: getattr(self, field.name) for field in fields(self)}
        taken: dict[str, Any] = {k: v.take(rows, 0) for k, v in every.items() if isinstance(v, np.ndarray)}
        return replace(self, **taken)

    def reweighted(self, weights: Floats) -> Self:
        """The spells under new weights, less those whose weight is zero."""
        return replace(self, weights=weights).take(weights != 0)

    def censored_at(self, time: float) -> Self:
        """The spells, had follow-up ended then."""
        duration, limit = np.minimum(self.duration, time), np.minimum(self.censor_time, time)
        return replace(self, duration=duration, event=self.event & (self.duration < time), censor_time=limit)

    def sort_keys(self) -> list[np.ndarray]:
        """Keys that order the rows by their content, so that resampling ignores the order given."""
        rest = [self.weights, self.censor_time, self.treatment, self.event, self.duration]
        return [*self.covariates.T, *rest]


def read_spells(
    data: pd.DataFrame,
    *,
    duration: str,
    event: str | None = None,
    censor_time: float | str | None = None,
    treatment: str | None = None,
    instrument: str | None = None,
    covariates: str | Sequence[str] | None = None,
    weights: str | None = None,
    strata: str | None = None,
    cluster: str | None = None,
    grouped: str | None = None,
    drop_missing: bool = False,
    other_columns: Iterable[str | None] = (),
    breaks: Breaks | None = None,
) -> tuple[Spells, Columns]:
    """Check the design's keywords against the data. `other_columns` can be read from the `Columns`.

    `breaks` holds the keywords that cut the time axis, such as `knots`. A duration that misses one of
    their points by round-off is put on it.
    """
    if grouped is not None:
        options.choice("grouped", grouped, ("midpoint", "spread"))
    design = Covariates.parse(data, covariates)
    named = [duration, event, censor_time, treatment, instrument, weights, strata, cluster]
    columns = Columns(data, [*named, *design.columns, *other_columns], drop_missing=drop_missing)
    n = len(columns)
    check_roles(
        columns,
        duration=duration,
        event=event,
        censor_time=censor_time,
        treatment=treatment,
        instrument=instrument,
        covariates=design.columns,
        weights=weights,
        strata=strata,
        cluster=cluster,
    )
    time, exited, limit = read_follow_up(columns, duration, event, censor_time, grouped, breaks or {})
    if columns.name(duration) in map(columns.name, design.columns):
        columns.fail(f"column {columns.name(duration)!r} is the duration, so it cannot be a covariate too.")
    matrix, names = design.matrix(columns)
    spells = Spells(
        duration=time + 0.5 * exited if grouped else time,
        event=exited,
        censor_time=limit,
        treatment=np.zeros(n) if treatment is None else 1.0 * columns.binary("treatment", treatment),
        instrument=np.zeros(n, dtype=bool)
        if instrument is None
        else columns.binary("instrument", instrument),
        covariates=matrix,
        covariate_names=names,
        weights=read_weights(columns, weights, clustered=cluster is not None),
        strata=np.zeros(n, dtype=np.int64) if strata is None else columns.groups(strata)[0],
        cluster=read_cluster(columns, cluster),
        grouped=grouped,
    )
    if not spells.weights[exited].any():
        columns.fail(
            f"no spell ends in an exit. Check {option('event')} and {option('censor_time')}: "
            "an event is 1 for an exit and 0 for a censored spell."
        )
    check_covariates(columns, matrix, names, time, exited)
    check_grouping(columns, "strata", strata, time)
    check_repeats(columns, time, spells.weights, spells.cluster)
    return spells, columns


def read_weights(columns: Columns, name: str | None, *, clustered: bool) -> Floats:
    if name is None:
        return np.ones(len(columns))
    weights = columns.numeric(name)
    columns.refuse(weights < 0, name, "has a negative weight", "Weights must be zero or more.")
    if not weights.any():
        columns.fail(f"every weight in column {columns.name(name)!r} is zero. Use another column.")
    if not clustered and (weights % 1).any():
        columns.warnings.append(
            f"The weights in {columns.name(name)!r} are not whole numbers, but standard errors take each "
            f"as a number of people. For sampling weights, pass a person identifier as {option('cluster')}."
        )
    if not clustered:
        check_counts(columns, name, weights)
    return weights


def read_cluster(columns: Columns, name: str | None) -> Ints | None:
    if name is None:
        return None
    codes, labels = columns.groups(name)
    if len(labels) < 2:
        columns.fail(f"column {columns.name(name)!r} has a single cluster. Use a finer {option('cluster')}.")
    if len(labels) < 30:
        columns.warnings.append(f"With only {len(labels)} clusters, the intervals may be too narrow.")
    return codes
