"""Treatments, instruments and covariates that change during a spell: one row per person and period."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.columns import Columns
from ivdur.data.covariates import Covariates
from ivdur.data.follow_up import read_times
from ivdur.data.hints.roles import check_covariates, check_roles
from ivdur.data.rounding import ROUNDING, Breaks, snapped_to_breaks
from ivdur.data.spells import Spells, read_spells
from ivdur.errors import OptionError, option


@dataclass(frozen=True)
class Periods:
    """Each person's periods, in order from time zero. A period lasts until the next, and the last for ever.

    `people` has each person's outcome, the instrument and covariates at time zero, and the share of the
    spell spent treated. With `complete`, the periods are known up to the censoring time, past any exit.
    """

    people: Spells
    person: Ints
    start: Floats
    treatment: Bools
    instrument: Bools
    covariates: Floats  # (periods, k)
    complete: bool = False

    @classmethod
    def constant(cls, people: Spells) -> Self:
        rows, treated = np.arange(len(people)), people.treatment > 0
        return cls(people, rows, np.zeros(len(people)), treated, people.instrument, people.covariates)

    @cached_property
    def first(self) -> Ints:
        """Person i has the periods first[i] to first[i + 1] - 1."""
        return np.searchsorted(self.person, np.arange(len(self.people) + 1))

    @cached_property
    def stop(self) -> Floats:
        stop = np.roll(self.start, -1)
        stop[self.first[1:] - 1] = np.inf
        return stop

    @property
    def time_at_risk(self) -> Floats:
        return np.maximum(np.minimum(self.stop, self.people.duration[self.person]) - self.start, 0)

    def varies(self, values: np.ndarray) -> Bools:
        """Whether anybody's value changes, for each column."""
        return (values != values[self.first[self.person]]).any(axis=0)

    def take(self, people: Ints) -> Self:
        """These people, in this order and as often as they are listed."""
        counts = np.diff(self.first)[people]
        person = np.repeat(np.arange(len(people)), counts)
        rows = np.arange(len(person)) + (self.first[people] - np.cumsum(counts) + counts)[person]
        return replace(self._keep(rows), people=self.people.take(people), person=person)

    def reweighted(self, weights: Floats) -> Self:
        """The people under new weights, less those whose weight is zero."""
        return replace(self, people=replace(self.people, weights=weights)).take(np.flatnonzero(weights))

    def in_standard_order(self) -> Self:
        """People sorted by content, so that no result depends on the order of the rows or on the ids."""
        people = self.people
        changes = np.column_stack([self.start, self.treatment, self.instrument, self.covariates]).T
        paths = [np.bincount(self.person, self.start * column) for column in changes]
        return self.take(np.lexsort([*paths, *people.sort_keys(), people.instrument, people.strata]))

    def _keep(self, rows: Ints | Bools) -> Self:
        return replace(
            self,
            person=self.person[rows],
            start=self.start[rows],
            treatment=self.treatment[rows],
            instrument=self.instrument[rows],
            covariates=self.covariates[rows],
        )

    def _merged(self) -> Self:
        """Without the breaks at which nothing changes, so that splitting a row has no effect."""
        values = np.column_stack([self.person, self.treatment, self.instrument, self.covariates])
        return self._keep(np.append(True, (values[1:] != values[:-1]).any(axis=1)))

    def _summarised(self) -> Self:
        """With the treatment, instrument and covariates of `people` filled in."""
        opening, time = self.first[:-1], self.time_at_risk
        treated, total = np.bincount(self.person, time * self.treatment), np.bincount(self.person, time)
        people = replace(
            self.people,
            treatment=np.divide(treated, total, out=1.0 * self.treatment[opening], where=total > 0),
            instrument=self.instrument[opening],
            covariates=self.covariates[opening],
        )
        return replace(self, people=people)


def read_periods(
    data: pd.DataFrame,
    *,
    id: str | None,
    start: str | None,
    duration: str,
    treatment: str,
    instrument: str,
    event: str | None = None,
    censor_time: float | str | None = None,
    covariates: str | Sequence[str] | None = None,
    weights: str | None = None,
    strata: str | None = None,
    cluster: str | None = None,
    grouped: str | None = None,
    complete_paths: bool = False,
    drop_missing: bool = False,
    breaks: Breaks | None = None,
) -> tuple[Periods, Columns]:
    """Read a row per person or, with `id` and `start`, a row per period that ends at `duration`."""
    of_people: dict[str, Any] = {
        "duration": duration,
        "event": event,
        "censor_time": censor_time,
        "weights": weights,
        "strata": strata,
        "cluster": cluster,
    }

    def read_people(frame: pd.DataFrame, *, with_paths: bool) -> tuple[Spells, Columns]:
        return read_spells(
            frame,
            **of_people,
            treatment=treatment if with_paths else None,
            instrument=instrument if with_paths else None,
            covariates=covariates if with_paths else None,
            grouped=grouped,
            drop_missing=drop_missing,
            breaks=breaks,
        )

    if id is None and start is None and not complete_paths:
        people, columns = read_people(data, with_paths=True)
        return Periods.constant(people), columns
    if id is None or start is None:
        raise OptionError(
            f"a row per period needs both {option('id')}, the person, and {option('start')}, where the period "
            f"begins. It ends at {option('duration')}."
        )
    if complete_paths and (event is None or censor_time is None):
        raise OptionError(
            f"{option('complete_paths', True)} needs {option('event')} and {option('censor_time')}."
        )

    design = Covariates.parse(data, covariates)
    personal = [name for name in (censor_time, weights, strata, cluster) if isinstance(name, str)]
    used = [id, start, duration, treatment, instrument, event, *personal, *design.columns]
    data, dropped = _whole_people(data, id, used) if drop_missing else (data, [])
    columns = Columns(data, used)
    layout = _Layout.of(columns, id, start, duration, grouped=grouped is not None)
    for name in personal:
        layout.require_constant(name)
    outcome_rows = layout.outcome_rows(event, complete_paths)
    people, outcome_columns = read_people(data.iloc[layout.rows[outcome_rows]], with_paths=False)
    columns.warnings += dropped
    columns.adopt(outcome_columns)
    check_roles(columns, **of_people, treatment=treatment, instrument=instrument, covariates=design.columns)
    if complete_paths:
        layout.require_paths_to(people.censor_time)

    matrix, names = design.matrix(columns)
    starts = snapped_to_breaks(layout.start, breaks or {})
    periods = Periods(
        replace(people, covariate_names=names),
        layout.person,
        starts,
        columns.binary("treatment", treatment)[layout.rows],
        columns.binary("instrument", instrument)[layout.rows],
        matrix[layout.rows],
        complete_paths,
    )
    followed = (starts < people.censor_time[layout.person] * (1 - ROUNDING)) | layout.opens
    # After an exit the treatment means nothing, so it stays as it was.
    last_seen = np.minimum(np.arange(len(layout.rows)), outcome_rows[layout.person])
    periods = replace(periods, treatment=periods.treatment[last_seen])
    periods = periods._keep(followed)._merged()._summarised()
    check_covariates(columns, periods.people.covariates, names, people.duration, people.event)
    return periods, columns


def _whole_people(data: pd.DataFrame, id: str, used: Sequence[object]) -> tuple[pd.DataFrame, list[str]]:
    """Drop everybody with a missing value: dropping the period alone would cut their spell short."""
    numbered = Columns(data.reset_index(drop=True), used, drop_missing=True).series(id)
    if len(numbered) == len(data):
        return data, []
    intact = np.zeros(len(data), dtype=bool)
    intact[numbered.index] = True
    ids = data[numbered.name].astype(str).str.strip().to_numpy()
    kept = intact & ~pd.Series(ids).isin(ids[~intact]).to_numpy()
    columns = Columns(data, used, drop_missing=True)
    if not kept.any():
        columns.fail("every person has a period with a missing value. Fill them in, or use other columns.")
    others = int(intact.sum() - kept.sum())
    more = f" The other {others:,} rows of the same people were dropped too." if others else ""
    return data[kept], [columns.warnings[-1] + more]


@dataclass(frozen=True)
class _Layout:
    """The rows sorted by person and time, with checks that name the person."""

    columns: Columns
    id: str
    labels: list[str]
    rows: Ints
    person: Ints
    start: Floats
    stop: Floats

    @classmethod
    def of(cls, columns: Columns, id: str, start: str, duration: str, *, grouped: bool) -> Self:
        person, labels = columns.groups(id)
        begins, ends = read_times(columns, start, grouped=grouped), columns.numeric(duration)
        # A start worked out as the end less the length may miss zero.
        begins[np.abs(begins) <= ROUNDING * np.minimum(ends, np.median(ends))] = 0
        rows = np.lexsort([ends, begins, person])
        layout = cls(columns, id, labels, rows, person[rows], begins[rows], ends[rows])
        layout._require_unbroken(start, duration)
        return layout

    @property
    def opens(self) -> Bools:
        return np.append(True, self.person[1:] != self.person[:-1])

    @property
    def closes(self) -> Bools:
        return np.roll(self.opens, -1)

    def require_constant(self, name: str) -> None:
        codes = self.columns.groups(name)[0][self.rows]
        self._refuse(
            ~self.opens & (codes != np.roll(codes, 1)),
            lambda _: f"has more than one value in column {self.columns.name(name)!r}",
            "It must be the same in all of a person's rows.",
        )

    def outcome_rows(self, event: str | None, complete_paths: bool) -> Ints:
        """For each person, the period that ends in the exit, or else the last."""
        chosen = np.flatnonzero(self.closes)
        if event is None:
            return chosen
        exits = self.columns.binary("event", event)[self.rows]
        self._refuse(
            exits & (np.bincount(self.person, exits)[self.person] > 1),
            lambda _: "has more than one exit",
            f"Column {self.columns.name(event)!r} must be 1 only in the period that ends the spell. "
            f"Give each spell its own {option('id')}.",
        )
        self._refuse(
            exits & ~self.closes & (not complete_paths),
            lambda at: f"has periods after the exit at {self.stop[at]:.12g}",
            f"Drop them, or use {option('complete_paths', True)} if everybody's covariates and instrument are "
            "recorded up to the censoring time.",
        )
        chosen[self.person[exits]] = np.flatnonzero(exits)
        return chosen

    def require_paths_to(self, censor_time: Floats) -> None:
        limit = censor_time[self.person]
        self._refuse(
            self.closes & (self.stop < limit * (1 - ROUNDING)),
            lambda at: f"has no periods from {self.stop[at]:.12g} to the censoring time, {limit[at]:.12g}",
            f"Add them, or leave out {option('complete_paths', True)} and end each person's rows at the exit.",
        )

    def _require_unbroken(self, start: str, duration: str) -> None:
        begins, ends, before = self.start, self.stop, np.roll(self.stop, 1)
        slack = ROUNDING * np.abs(begins)
        self._refuse(
            ends < begins - slack,
            lambda at: f"has a period that starts at {begins[at]:.12g} and ends earlier, at {ends[at]:.12g}",
            f"Column {self.columns.name(duration)!r} must hold the end of the period, not its length.",
        )
        self._refuse(
            self.opens & (begins != 0),
            lambda at: f"has a first period that starts at {begins[at]:.12g}",
            f"Column {self.columns.name(start)!r} must count from 0 at the start of the spell: the "
            "transformed duration needs the whole history.",
        )
        remedy = "Each period must start where the one before it ends."
        self._refuse(
            ~self.opens & (begins < before - slack),
            lambda at: (
                f"has periods that overlap: one starts at {begins[at]:.12g}, and another runs to "
                f"{before[at]:.12g}"
            ),
            remedy,
        )
        self._refuse(
            ~self.opens & (begins > before + slack),
            lambda at: f"has a gap from {before[at]:.12g} to {begins[at]:.12g}",
            remedy,
        )

    def _refuse(self, bad: Bools, problem: Callable[[int], str], remedy: str) -> None:
        if bad.any():
            at, others = int(bad.argmax()), len(np.unique(self.person[bad])) - 1
            row = self.columns.series(self.id).index[self.rows[at]]
            more = f" So {'does' if others == 1 else 'do'} {others:,} more." if others else ""
            self.columns.fail(
                f"person {self.labels[self.person[at]][:60]} of column {self.columns.name(self.id)!r} "
                f"{problem(at)} (row {row}).{more} {remedy}"
            )
