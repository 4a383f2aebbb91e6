"""Treatments, instruments and covariates that change during a spell."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ivdur.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Periods:
    """Each person's periods, in order from time zero. A period lasts until the next, and the last for ever.

    With `complete`, the periods are known up to the censoring time, past any exit.
    """

    person: Ints
    start: Floats
    treatments: Bools  # (periods, m), with at least one column
    instrument: Bools
    covariates: Floats  # (periods, k)
    complete: bool = False

    def __len__(self) -> int:
        return len(self.start)

    @property
    def treatment(self) -> Bools:
        return self.treatments[:, 0]

    @cached_property
    def first(self) -> Ints:
        """Person i has the periods first[i] to first[i + 1] - 1."""
        return np.append(0, np.cumsum(np.bincount(self.person)))

    @cached_property
    def stop(self) -> Floats:
        stop = np.roll(self.start, -1)
        stop[self.first[1:] - 1] = np.inf
        return stop

    def containing(self, times: Floats) -> Ints:
        """The period in which each person's time falls."""
        begun = np.bincount(self.person, self.start <= times[self.person]).astype(np.int64)
        return self.first[:-1] + begun - 1

    def varies(self, values: np.ndarray) -> Bools:
        """Whether anybody's value changes, for each column."""
        return (values != values[self.first[self.person]]).any(axis=0)

    def take(self, people: Ints) -> Self:
        """These people, in this order and as often as they are listed."""
        counts = np.diff(self.first)[people]
        person = np.repeat(np.arange(len(people)), counts)
        rows = np.arange(len(person)) + (self.first[people] - np.cumsum(counts) + counts)[person]
        return replace(self.keep(rows), person=person)

    def keep(self, rows: Ints | Bools) -> Self:
        """These periods. Everybody must keep their first."""
        return replace(
            self,
            person=self.person[rows],
            start=self.start[rows],
            treatments=self.treatments[rows],
            instrument=self.instrument[rows],
            covariates=self.covariates[rows],
        )

    def split_at(self, times: Floats) -> Self:
        """With a period that starts at each person's time, if that is finite."""
        at, counts = self.containing(times), np.ones(len(self), dtype=np.int64)
        inside = np.isfinite(times) & (self.start[at] < times)
        counts[at[inside]] = 2
        split = self.keep(np.repeat(np.arange(len(self)), counts))
        split.start[np.cumsum(counts)[at[inside]] - 1] = times[inside]
        return split

    def switched_at(self, times: Floats) -> Self:
        """With the other treatment from each person's time on."""
        split = self.split_at(times)
        return replace(split, treatments=split.treatments ^ (split.start >= times[split.person])[:, None])

    def untreated_before(self, times: Floats) -> Self:
        split = self.split_at(times)
        return replace(split, treatments=split.treatments & (split.start >= times[split.person])[:, None])

    def merged(self) -> Self:
        """Without the breaks at which nothing changes, so that splitting a row has no effect."""
        values = np.column_stack([self.person, self.treatments, self.instrument, self.covariates])
        return self.keep(np.append(True, (values[1:] != values[:-1]).any(axis=1)))

    def sort_keys(self) -> list[np.ndarray]:
        """Numbers that tell the people's paths apart."""
        columns = np.column_stack([self.start, self.treatments, self.instrument, self.covariates]).T
        return [np.bincount(self.person, self.start * column) for column in columns]
