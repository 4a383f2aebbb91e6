"""Read when observation begins and when the treatment changes: `entry` and `switch_time`."""

from dataclasses import dataclass

import numpy as np

from ivdur.arrays import Bools, Floats
from ivdur.data.columns import Columns
from ivdur.data.follow_up import read_times
from ivdur.data.naming import refuse_people
from ivdur.data.rounding import ROUNDING, Breaks, snapped_to_breaks
from ivdur.data.spells import Spells
from ivdur.errors import option

_FEWEST_TO_SUSPECT = 5


@dataclass(frozen=True)
class Changes:
    """`columns` has a row for each of the `spells`."""

    spells: Spells
    columns: Columns
    id: str | None
    duration: str
    breaks: Breaks

    def entry(self, name: str, times: Floats | None = None) -> Floats:
        """The column's values, or these `times` in their place, checked."""
        entry, end = self._read(name) if times is None else times, self._followed_to
        self._refuse_late(
            name, entry, end, "enters", "Both count from the start of the spell, in the same unit."
        )
        if (entry >= end).all() and not self.spells.grouped:
            self.columns.fail(
                f"every spell ends at its {option('entry')} in column {self.columns.name(name)!r}, so no time is "
                f"observed. {option('duration')} is the whole length of the spell, from its start."
            )
        return np.minimum(entry, end)

    def switch_time(self, name: str, entry: Floats | None) -> Floats:
        """Infinite for those who never switch."""
        times, spells = self._read(name, optional=True), self.spells
        # A spell that a common censoring time cuts short may well have switched later.
        recorded = np.maximum(self.columns.numeric(self.duration), self._followed_to)
        self._refuse_late(
            name, times, recorded, "switches", "Leave the cell empty for those who never switch."
        )
        if entry is not None:
            refuse_people(
                self.columns,
                self.id,
                times < entry * (1 - ROUNDING),
                lambda at: f"switches at {times[at]:.12g}, before the entry at {entry[at]:.12g}",
                f"Everybody is untreated until then, and column {self.columns.name(name)!r} counts from the start "
                "of the spell.",
            )
            times = np.maximum(times, entry)
        self._suspect_code(name, times, times == 0, "0")
        if spells.grouped:
            self._suspect_code(name, times, spells.event & (times == recorded), "the period of the exit")
        # A switch at the very end has no time to act. A grouped exit comes half a period after its count.
        acting = times < spells.duration if spells.grouped else times < spells.duration * (1 - ROUNDING)
        return np.where(acting, times, np.inf)

    @property
    def _followed_to(self) -> Floats:
        return np.floor(self.spells.duration) if self.spells.grouped else self.spells.duration

    def _read(self, name: str, *, optional: bool = False) -> Floats:
        times = read_times(self.columns, name, grouped=bool(self.spells.grouped), optional=optional)
        remedy = "Leave the cell empty for those who never switch." if optional else "It counts from 0."
        self.columns.refuse(times < 0, name, "is negative", remedy)
        return snapped_to_breaks(times, self.breaks)

    def _refuse_late(self, name: str, times: Floats, end: Floats, verb: str, remedy: str) -> None:
        def problem(at: int) -> str:
            ending = "the exit" if self.spells.event[at] else "the end of follow-up"
            return f"{verb} at {times[at]:.12g}, after {ending} at {end[at]:.12g}"

        both = f"Check columns {self.columns.name(name)!r} and {self.columns.name(self.duration)!r}."
        refuse_people(self.columns, self.id, times > end * (1 + ROUNDING), problem, f"{both} {remedy}")

    def _suspect_code(self, name: str, times: Floats, rows: Bools, value: str) -> None:
        if rows.sum() >= _FEWEST_TO_SUSPECT and not np.isnan(times).any():
            self.columns.suspect(
                f"Column {self.columns.name(name)!r} is never empty, and is {value} for {rows.sum():,} people, "
                "who count as switching then. If that stands for 'never', leave those cells empty."
            )
