"""Check the keywords that describe spells against the data, and build the `Spells`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ivdur import options
from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.changes import Changes
from ivdur.data.columns import Columns
from ivdur.data.covariates import Covariates
from ivdur.data.follow_up import read_follow_up
from ivdur.data.hints.repeats import check_counts, check_repeats
from ivdur.data.hints.roles import check_covariates, check_grouping, check_roles
from ivdur.data.period_rows import PeriodRows, whole_people
from ivdur.data.periods import Periods
from ivdur.data.rounding import ROUNDING as ROUNDING
from ivdur.data.rounding import Breaks, snapped_to_breaks
from ivdur.data.spells import Spells
from ivdur.errors import OptionError, option
from ivdur.toolkit.choices import Grouped

_NEEDS_BOTH = (
    f"a row per period needs both {option('id')}, the person, and {option('start')}, where the period begins. "
    f"It ends at {option('duration')}."
)


@dataclass(frozen=True, kw_only=True)
class SpellKeywords:
    """The keywords that say where the data hold each part of a spell."""

    duration: str
    event: str | None = None
    censor_time: float | str | None = None
    treatment: str | None = None
    further_treatments: Sequence[str] = ()
    instrument: str | None = None
    covariates: str | Sequence[str] | None = None
    entry: str | None = None
    switch_time: str | None = None
    id: str | None = None
    start: str | None = None
    complete_paths: bool = False
    weights: str | None = None
    strata: str | None = None
    cluster: str | None = None
    grouped: Grouped | None = None
    ties_matter: bool = True  # so that whole numbers which are not declared `grouped` bring a warning
    drop_missing: bool = False
    other_columns: Sequence[str | None] = ()  # for the caller to read from the `Columns`
    # The keywords that cut the time axis, such as `knots`. A time that misses one by round-off is put on it.
    breaks: Breaks = field(default_factory=dict)

    @property
    def treatments(self) -> list[str]:
        return [] if self.treatment is None else [self.treatment, *self.further_treatments]

    @property
    def of_people(self) -> list[str]:
        """The columns that have one value for each person."""
        named = [self.censor_time, self.weights, self.strata, self.cluster, *self.other_columns]
        return [name for name in named if isinstance(name, str)]

    def columns(self, design: Covariates) -> list[object]:
        main = [self.id, self.start, self.duration, self.event, self.censor_time, *self.treatments]
        return [
            *main,
            self.instrument,
            self.entry,
            self.weights,
            self.strata,
            self.cluster,
            *design.columns,
            *self.other_columns,
        ]


def read_spells(data: pd.DataFrame, **keywords: Any) -> tuple[Spells, Columns]:
    """The spells that these `SpellKeywords` describe, and the columns with a row for each of them.

    The data have a row per person or, with `id` and `start`, a row per period that ends at `duration`.
    """
    named = SpellKeywords(**keywords)
    if named.grouped is not None:
        options.choice("grouped", named.grouped, Grouped)
    if named.switch_time is not None and len(named.treatments) != 1:
        raise OptionError(f"{option('switch_time')} needs one {option('treatment')}: the state at the start.")
    if named.start is not None or named.complete_paths:
        spells, columns, first_starts = _read_periods(data, named)
    else:
        _require_a_row_each(data, named.id)
        (spells, columns), first_starts = _read_people(data, named), None
    changes, entry = Changes(spells, columns, named.id, named.duration, named.breaks), None
    if named.entry is not None:
        entry = changes.entry(named.entry, first_starts)
    if named.switch_time is not None:
        spells = spells.with_periods(
            spells.history.switched_at(changes.switch_time(named.switch_time, entry))
        )
    return spells if entry is None else spells.entering_at(entry), columns


def _require_a_row_each(data: pd.DataFrame, id: str | None) -> None:
    """Without `start`, an `id` only names people in messages."""
    if id is not None and not Columns(data, [id], drop_missing=True).series(id).is_unique:
        raise OptionError(_NEEDS_BOTH)


def _read_people(data: pd.DataFrame, named: SpellKeywords) -> tuple[Spells, Columns]:
    design, duration = Covariates.parse(data, named.covariates), named.duration
    columns = Columns(
        data, named.columns(design), drop_missing=named.drop_missing, optional=named.switch_time
    )
    _check_roles(columns, named, design)
    time, exited, limit = read_follow_up(
        columns,
        duration,
        named.event,
        named.censor_time,
        named.grouped,
        named.breaks,
        ties_matter=named.ties_matter,
    )
    if columns.name(duration) in map(columns.name, design.columns):
        columns.fail(f"column {columns.name(duration)!r} is the duration, so it cannot be a covariate too.")
    matrix, names = design.matrix(columns)
    treatments = _read_treatments(columns, named.treatments)
    spells = Spells(
        duration=time + 0.5 * exited if named.grouped else time,
        event=exited,
        censor_time=limit,
        treatment=1.0 * treatments[:, 0],
        instrument=_read_instrument(columns, named.instrument),
        covariates=matrix,
        covariate_names=names,
        weights=read_weights(columns, named.weights, clustered=named.cluster is not None),
        strata=np.zeros(len(time), np.int64) if named.strata is None else columns.groups(named.strata)[0],
        cluster=read_cluster(columns, named.cluster),
        grouped=named.grouped,
    )
    if not spells.weights[exited].any():
        columns.fail(
            f"no spell ends in an exit. Check {option('event')} and {option('censor_time')}: "
            "an event is 1 for an exit and 0 for a censored spell."
        )
    check_covariates(columns, matrix, names, time, exited)
    check_grouping(columns, "strata", named.strata, time)
    check_repeats(columns, time, spells.weights, spells.cluster)
    if treatments.shape[1] > 1:
        spells = replace(spells, periods=replace(spells.history, treatments=treatments))
    return spells, columns


def _read_periods(data: pd.DataFrame, named: SpellKeywords) -> tuple[Spells, Columns, Floats | None]:
    """Also returns where each person's first period starts, if `entry` names the column of the starts."""
    if named.id is None or named.start is None:
        raise OptionError(_NEEDS_BOTH)
    if named.complete_paths and (named.event is None or named.censor_time is None):
        raise OptionError(
            f"{option('complete_paths', True)} needs {option('event')} and {option('censor_time')}."
        )
    design = Covariates.parse(data, named.covariates)
    used = named.columns(design)
    data, dropped = whole_people(data, named.id, used) if named.drop_missing else (data, [])
    columns = Columns(data, used, optional=named.switch_time)
    columns.warnings += dropped
    rows = PeriodRows.of(columns, named.id, named.start, named.duration, grouped=named.grouped is not None)
    for name in named.of_people:
        rows.require_constant(name)
    if named.switch_time is not None:
        rows.require_constant(named.switch_time, optional=True)
        rows.require_constant(named.treatments[0])
    entry = _entry_of_periods(rows, named.entry, named.start, named.breaks)
    last = rows.outcome_rows(named.event, named.complete_paths)
    of_people = replace(named, start=None, entry=None, treatment=None, instrument=None, covariates=None)
    spells, by_person = _read_people(data.iloc[rows.rows[last]], of_people)
    columns.adopt(by_person)
    _check_roles(columns, named, design)
    if named.complete_paths:
        rows.require_paths_to(spells.censor_time)

    matrix, names = design.matrix(columns)
    # After an exit the treatment means nothing, so it stays as it was.
    last_seen = np.minimum(np.arange(len(rows.rows)), last[rows.person])
    periods = Periods(
        rows.person,
        np.where(rows.opens, 0.0, snapped_to_breaks(rows.start, named.breaks)),
        _read_treatments(columns, named.treatments)[rows.rows[last_seen]],
        _read_instrument(columns, named.instrument)[rows.rows],
        matrix[rows.rows],
        named.complete_paths,
    )
    followed = (periods.start < spells.censor_time[rows.person] * (1 - ROUNDING)) | rows.opens
    spells = replace(spells, covariate_names=names).with_periods(periods.keep(followed))
    check_covariates(columns, spells.covariates, names, spells.duration, spells.event)
    if entry is not None and periods.varies(periods.treatment):
        early = periods.treatment & (rows.stop <= entry[rows.person]) & (rows.stop > rows.start)
        if early.any():
            columns.warn(
                f"{early.sum():,} periods that end by the {option('entry')} are marked as treated. Everybody "
                "counts as untreated until then."
            )
    from_starts = named.entry is not None and columns.name(named.entry) == columns.name(named.start)
    return spells, columns.at(rows.rows[last]), entry if from_starts else None


def _entry_of_periods(rows: PeriodRows, entry: str | None, start: str, breaks: Breaks) -> Floats | None:
    """Each person's entry. Naming the column of the starts for it means the first of them."""
    columns, times = rows.columns, None
    if entry is not None and columns.name(entry) == columns.name(start):
        times = snapped_to_breaks(rows.start[rows.opens], breaks)
    elif entry is not None:
        rows.require_constant(entry)
        times = columns.numeric(entry)[rows.rows[rows.opens]]
    rows.require_start_by(times, start)
    return times


def _check_roles(columns: Columns, named: SpellKeywords, design: Covariates) -> None:
    check_roles(
        columns,
        duration=named.duration,
        event=named.event,
        censor_time=named.censor_time,
        treatment=named.treatments,
        instrument=named.instrument,
        covariates=design.columns,
        weights=named.weights,
        strata=named.strata,
        cluster=named.cluster,
    )


def _read_treatments(columns: Columns, specs: Sequence[str]) -> Bools:
    """(rows, specs), or one column of zeros."""
    if not specs:
        return np.zeros((len(columns), 1), dtype=bool)
    return np.column_stack([columns.binary("treatment", spec) for spec in specs])


def _read_instrument(columns: Columns, spec: str | None) -> Bools:
    return np.zeros(len(columns), dtype=bool) if spec is None else columns.binary("instrument", spec)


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
