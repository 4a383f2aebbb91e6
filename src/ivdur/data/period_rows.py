"""Data with a row per person and period, checked so that a message can name the person."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.columns import Columns
from ivdur.data.follow_up import read_times
from ivdur.data.naming import refuse_people
from ivdur.data.rounding import ROUNDING
from ivdur.errors import option


def whole_people(data: pd.DataFrame, id: str, used: Sequence[object]) -> tuple[pd.DataFrame, list[str]]:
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
class PeriodRows:
    """The rows, sorted by person and time."""

    columns: Columns
    id: str
    rows: Ints
    person: Ints
    start: Floats
    stop: Floats

    @classmethod
    def of(cls, columns: Columns, id: str, start: str, duration: str, *, grouped: bool) -> Self:
        person = columns.groups(id)[0]
        begins, ends = read_times(columns, start, grouped=grouped), columns.numeric(duration)
        # A start worked out as the end less the length may miss zero.
        begins[np.abs(begins) <= ROUNDING * np.minimum(ends, np.median(ends))] = 0
        rows = np.lexsort([ends, begins, person])
        layout = cls(columns, id, rows, person[rows], begins[rows], ends[rows])
        layout._require_unbroken(start, duration)
        return layout

    @property
    def opens(self) -> Bools:
        return np.append(True, self.person[1:] != self.person[:-1])

    @property
    def closes(self) -> Bools:
        return np.roll(self.opens, -1)

    def require_constant(self, name: str, *, optional: bool = False) -> None:
        codes = (
            self.columns.codes(self.columns.series(name).name) if optional else self.columns.groups(name)[0]
        )
        codes = codes[self.rows]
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

    def require_start_by(self, entry: Floats | None, start: str) -> None:
        """The first period must begin at zero, or by the person's `entry`."""
        if entry is None:
            latest: Floats = np.zeros(len(self.start))
            remedy = (
                f"Column {self.columns.name(start)!r} must count from 0 at the start of the spell. If people are "
                f"first observed later, use mph or 2slr with {option('entry', start)}."
            )
        else:
            latest, remedy = entry[self.person], f"Add the periods from the {option('entry')} on."
        self._refuse(
            self.opens & (self.start > latest * (1 + ROUNDING)),
            lambda at: f"has a first period that starts at {self.start[at]:.12g}",
            remedy,
        )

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
            begins < 0,
            lambda at: f"has a period that starts at {begins[at]:.12g}",
            f"Column {self.columns.name(start)!r} must count from 0 at the start of the spell.",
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
            refuse_people(self.columns.at(self.rows), self.id, bad, problem, remedy)
