"""Censoring times for those who exit, when the data do not give them. See docs/general-spells.md.

Each exit becomes a few weighted copies, one for each block of the censoring times that could lie beyond it,
with the block's Kaplan-Meier probability as its share. No random number is drawn.
"""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from ivdur.arrays import Bools, Floats, Ints, sum_by
from ivdur.data.rounding import ROUNDING
from ivdur.data.spells import Spells
from ivdur.inference.sandwich import sum_of_squares
from ivdur.kernels import kernel

BLOCKS = 8
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly over (0, 1), however many there are


class CensoringCurves(NamedTuple):
    """The Kaplan-Meier curve of follow-up in each group, at the points where somebody is censored."""

    time: Floats  # this and the next four are by point, in order of group and time
    hazard: Floats
    outlasting: Floats  # the weight that is still followed after the point
    before: Floats  # the curve just before the point
    after: Floats
    group: Ints  # this and the rest are by person: the arm within the stratum
    censored: Bools  # before any censoring time that was given
    rank: Ints  # of the person's time, among all groups' distinct times
    low: Ints  # the group's points are low to high - 1
    high: Ints
    ahead: Ints  # the first of them at or after the person's time

    @classmethod
    def of(cls, spells: Spells) -> "CensoringCurves":
        group, followed = 2 * spells.strata + spells.instrument, spells.duration - spells.entered
        censored = ~spells.event & (spells.duration < spells.censor_time * (1 - ROUNDING))
        times, at = np.unique(followed, return_inverse=True)
        keys, rank = np.unique(group * len(times) + at, return_inverse=True)
        ending, lost = (np.bincount(rank, spells.weights * rows).astype(float) for rows in (1.0, censored))
        outlasting, hazard, before, after = _product_limit(keys // len(times), ending, lost)
        points = np.flatnonzero(lost)
        low, high = (np.searchsorted(keys[points] // len(times), group, side) for side in ("left", "right"))
        time, ahead = times[keys[points] % len(times)], np.searchsorted(points, rank)
        curve = hazard[points], outlasting[points], before[points], after[points]
        return cls(time, *curve, group, censored, rank, low, high, ahead)


class _Copies(NamedTuple):
    owner: Ints
    share: Floats
    follow_up: Floats  # infinite past the group's last point
    block_end: Ints  # one past the last point of the copy's block
    beyond: Floats  # the share of the owner's later copies


@dataclass(frozen=True, kw_only=True)
class ImputedSpells(Spells):
    """Copies of the `people`, whose weights add up to their owner's."""

    people: Spells
    curves: CensoringCurves
    copies: _Copies

    def by_person(self, rows: Floats) -> Floats:
        """What each person adds to Σ weight × row (copies, k): by their copies, and by moving the curves."""
        curves, copies, points = self.curves, self.copies, len(self.curves.time)
        own = sum_by(copies.owner, rows * copies.share[:, None])
        # A higher hazard at a point moves weight from the blocks after it to those before.
        at = np.flatnonzero(copies.beyond)
        moved = (rows[at + 1] - rows[at]) * (self.people.weights[copies.owner] * copies.beyond)[at, None]
        steps = np.zeros((points + 1, rows.shape[1]))
        np.add.at(steps, curves.ahead[copies.owner[at]], moved)
        np.add.at(steps, copies.block_end[at], -moved)
        slopes = np.cumsum(steps, axis=0)
        slopes[:-1] /= np.where(curves.outlasting > 0, curves.outlasting, np.inf)[:, None]
        expected = np.cumsum(
            np.vstack([np.zeros(rows.shape[1]), slopes[:-1] * curves.hazard[:, None]]), axis=0
        )
        at_risk = expected[curves.ahead + curves.censored] - expected[curves.low]
        return own - curves.censored[:, None] * slopes[curves.ahead] + at_risk


def impute_censoring(spells: Spells) -> ImputedSpells:
    curves = CensoringCurves.of(spells)
    # Where within each block an exit's copies lie depends on the rank of its time alone, not on its row.
    opening = np.full(curves.group.max() + 1, len(spells))
    np.minimum.at(opening, curves.group, curves.rank)
    within = (curves.rank - opening[curves.group] + 0.5) * _GOLDEN % 1
    block_end = _block_ends(curves.before, curves.after, np.unique([0, *np.unique(curves.high)]))
    copies = _Copies(
        *_copies(
            spells.event,
            curves.ahead,
            curves.high,
            within,
            block_end,
            curves.time,
            curves.before,
            curves.after,
        )
    )
    copied = spells.take(copies.owner)
    imputed = np.where(
        copied.event, np.maximum(copied.entered + copies.follow_up, copied.duration), copied.duration
    )
    copied = replace(
        copied, censor_time=np.minimum(copied.censor_time, imputed), weights=copied.weights * copies.share
    )
    parts = {field.name: getattr(copied, field.name) for field in fields(Spells)}
    return ImputedSpells(**parts, people=spells, curves=curves, copies=copies)


def people_of(spells: Spells) -> Spells:
    return spells.people if isinstance(spells, ImputedSpells) else spells


def owners_of(spells: Spells) -> Ints | slice:
    return spells.copies.owner if isinstance(spells, ImputedSpells) else slice(None)


def by_person(spells: Spells, rows: Floats) -> Floats:
    return spells.by_person(rows) if isinstance(spells, ImputedSpells) else rows


def variance_of_sum(spells: Spells, rows: Floats) -> Floats:
    """Of Σ weight × row, allowing for clusters and for imputed censoring times."""
    people = people_of(spells)
    return sum_of_squares(by_person(spells, rows), people.weights, people.cluster)


@kernel
def _product_limit(group: Ints, ending: Floats, lost: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Somebody who exits at a time is not at risk of being censored then."""
    n = len(group)
    outlasting, hazard, before, after = np.zeros(n), np.zeros(n), np.ones(n), np.ones(n)
    for at in range(n - 2, -1, -1):
        if group[at] == group[at + 1]:
            outlasting[at] = outlasting[at + 1] + ending[at + 1]
    for at in range(n):
        if at and group[at] == group[at - 1]:
            before[at] = after[at - 1]
        if lost[at]:
            hazard[at] = lost[at] / (lost[at] + outlasting[at])
        after[at] = before[at] * (1 - hazard[at])
    return outlasting, hazard, before, after


@kernel
def _block_ends(before: Floats, after: Floats, edges: Ints) -> Ints:
    """Blocks of about equal probability in each group, or single points if those are few."""
    ends = np.empty(len(before), dtype=np.int64)
    for group in range(len(edges) - 1):
        low, high = edges[group], edges[group + 1]
        later, end, scale = -1, high, BLOCKS / (1 - after[high - 1])
        for at in range(high - 1, low - 1, -1):
            block = at if high - low <= BLOCKS else int((1 - before[at]) * scale + 1e-9)
            if block != later:
                later, end = block, at + 1
            ends[at] = end
    return ends


@kernel
def _copies(
    event: Bools,
    ahead: Ints,
    high: Ints,
    within: Floats,
    block_end: Ints,
    time: Floats,
    before: Floats,
    after: Floats,
) -> tuple[Ints, Floats, Floats, Ints, Floats]:
    size, k = len(event) + (BLOCKS + 1) * event.sum(), 0
    owner, ends = np.empty(size, dtype=np.int64), np.zeros(size, dtype=np.int64)
    share, follow_up, beyond = np.empty(size), np.full(size, np.inf), np.zeros(size)
    for i in range(len(event)):
        at, left = ahead[i], 1.0
        while event[i] and at < high[i]:
            end, reached = block_end[at], before[ahead[i]]
            mass = before[at] - after[end - 1]
            point, last, target = at, end - 1, before[at] - within[i] * mass
            while point < last:
                middle = (point + last) // 2
                point, last = (point, middle) if after[middle] <= target else (middle + 1, last)
            left = after[end - 1] / reached
            owner[k], share[k], follow_up[k], ends[k], beyond[k] = i, mass / reached, time[point], end, left
            at, k = end, k + 1
        if left > 0:
            owner[k], share[k] = i, left
            k += 1
    return owner[:k].copy(), share[:k].copy(), follow_up[:k].copy(), ends[:k].copy(), beyond[:k].copy()
