"""The validated spells that every duration estimator works on."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.patterns import find_patterns
from ivdur.data.periods import Periods
from ivdur.toolkit.choices import Grouped


class Patterns(NamedTuple):
    """Spells that differ in their covariates and weights alone, collapsed."""

    spells: "Spells"  # one for each pattern, with the weight of all and no covariates
    code: Ints  # each spell's pattern


@dataclass(frozen=True)
class Spells:
    """One spell per person. A grouped exit's `duration` is the midpoint of its period.

    Where there are `periods`, they hold what changes, and `instrument` and `covariates` are those at the start,
    or at `entry`.
    """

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
    grouped: Grouped | None
    periods: Periods | None = None
    entry: Floats | None = None  # when observation begins, if not at zero for all

    def __len__(self) -> int:
        return len(self.duration)

    @cached_property
    def history(self) -> Periods:
        """The periods, or else one for each person."""
        if self.periods is not None:
            return self.periods
        treated = self.treatment[:, None] > 0
        return Periods(np.arange(len(self)), np.zeros(len(self)), treated, self.instrument, self.covariates)

    @cached_property
    def patterns(self) -> Patterns | None:
        """For spells without changes. None if they hardly repeat."""
        flags = 2 * self.event.view(np.uint8) + self.instrument
        found = find_patterns([self.duration, self.censor_time, self.treatment, self.strata, flags])
        if found is None:
            return None
        code, example = found
        weights = np.bincount(code, self.weights).astype(float)
        return Patterns(replace(self.take(example).without_covariates(), weights=weights), code)

    @cached_property
    def spread(self) -> Self:
        """With grouped exits spread over their periods."""
        return replace(self, grouped="spread")

    @property
    def changes(self) -> bool:
        """Whether a spell is more than one period that is observed from its start."""
        return self.entry is not None or (self.periods is not None and len(self.periods) > len(self))

    @property
    def entered(self) -> Floats:
        return np.zeros(len(self)) if self.entry is None else self.entry

    @property
    def opening(self) -> Ints:
        """The period of the `history` in which each person's observation begins."""
        return self.history.first[:-1] if self.entry is None else self.history.containing(self.entry)

    @property
    def time_at_risk(self) -> Floats:
        """By period of the `history`."""
        history = self.history
        start = np.maximum(history.start, self.entered[history.person])
        return np.maximum(np.minimum(history.stop, self.duration[history.person]) - start, 0)

    @property
    def observed(self) -> Bools:
        """The periods of the `history` in which the person is seen."""
        history = self.history
        begun = np.arange(len(history)) >= self.opening[history.person]
        return begun & (history.start <= self.duration[history.person])

    @property
    def covariates_by_period(self) -> Floats:
        return self.covariates if self.periods is None else self.periods.covariates

    @property
    def observed_covariates(self) -> Floats:
        return self.history.covariates[self.observed] if self.changes else self.covariates

    def entering_at(self, entry: Floats) -> Self:
        """The spells, observed from these durations on and untreated until then."""
        if not entry.any():
            return self
        return replace(self, entry=entry).with_periods(self.history.untreated_before(entry))

    def with_periods(self, periods: Periods) -> Self:
        """With the treatment, instrument and covariates that these periods imply."""
        periods = periods.merged()
        spells = replace(self, periods=periods)
        opening, time = spells.opening, spells.time_at_risk
        treated, total = (
            np.bincount(periods.person, time * periods.treatment),
            np.bincount(periods.person, time),
        )
        return replace(
            spells,
            treatment=np.divide(treated, total, out=1.0 * periods.treatment[opening], where=total > 0),
            instrument=periods.instrument[opening],
            covariates=periods.covariates[opening],
        )

    def take(self, rows: Bools | Ints) -> Self:
        if rows.dtype == bool and rows.all():
            return self
        # Row numbers are several times faster than a mask, and serve every column.
        at = np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.int64, copy=False)
        taken: dict[str, Any] = {name: values.take(at, 0) for name, values in self._arrays().items()}
        return replace(self, **taken, periods=None if self.periods is None else self.periods.take(at))

    def part(self, rows: slice) -> Self:
        """Shares its arrays with the whole."""
        taken: dict[str, Any] = {name: values[rows] for name, values in self._arrays().items()}
        periods = None if self.periods is None else self.periods.take(np.arange(*rows.indices(len(self))))
        return replace(self, **taken, periods=periods)

    def _arrays(self) -> dict[str, np.ndarray]:
        every = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in every.items() if isinstance(value, np.ndarray)}

    def without_covariates(self) -> Self:
        """For spells without changes."""
        return replace(self, covariates=np.empty((len(self), 0)), covariate_names=(), periods=None)

    def reweighted(self, weights: Floats) -> Self:
        """The spells under new weights, less those whose weight is zero."""
        return replace(self, weights=weights).take(weights != 0)

    def censored_at(self, time: float) -> Self:
        """The spells, had follow-up ended then."""
        duration, limit = np.minimum(self.duration, time), np.minimum(self.censor_time, time)
        entry = None if self.entry is None else np.minimum(self.entry, time)
        return replace(
            self, duration=duration, event=self.event & (self.duration < time), censor_time=limit, entry=entry
        )

    def sort_keys(self) -> list[np.ndarray]:
        """Keys that order the rows by their content, so that resampling ignores the order given."""
        rest = [self.weights, self.censor_time, self.treatment, self.event, self.duration]
        paths = [*self.history.sort_keys(), self.entered] if self.periods is not None else []
        return [*paths, *self.covariates.T, *rest]

    def in_standard_order(self) -> Self:
        """Sorted by content, so that no search depends on the order of the rows or on the ids."""
        return self.take(np.lexsort([*self.sort_keys(), self.instrument, self.strata]))
