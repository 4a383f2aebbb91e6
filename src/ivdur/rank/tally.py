"""The log-rank statistic of a large sample from a fine table, which takes one pass and no sorting.

The axis of U is cut into 256 cells for each doubling. Each arm's exits and censored weight in each cell are exact.
Within a cell, the arms' shares of those at risk are taken as constant. docs/performance.md gives the error.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.spells import Spells
from ivdur.kernels import kernel
from ivdur.rank.logrank import LogRank
from ivdur.rank.spread import POINTS_PER_PERIOD

# A cell is a stretch of the bit patterns of positive numbers, which rise with them.
_SHIFT = 52 - 8
_CELLS = 32 * 256
_NARROWEST = 1e-4  # as a share of its start: an exit at one time is spread over this
_FULLEST_CELL = 0.01  # of the exits


class Spans(NamedTuple):
    """Where U lies, by spell or by pattern. An exit is spread from `start` to `end`, and censored past `bound`."""

    start: Floats
    end: Floats
    bound: Floats
    event: Bools
    group: Ints  # twice the stratum, plus the offer

    @classmethod
    def of(cls, spells: Spells, intervals: tuple[Floats, Floats, Floats]) -> Self:
        return cls(*intervals, spells.event, 2 * spells.strata + spells.instrument)

    def part(self, rows: slice) -> "Spans":
        return Spans._make(column[rows] for column in self)


@dataclass(frozen=True)
class Tally:
    nodes: Floats  # the cells' ends, from zero
    exits: Floats  # (strata, arms, cells), as are the next two
    censored: Floats
    staying: Floats  # the censored weight, times the share of the cell for which it is still at risk

    @classmethod
    def of(cls, spans: Spans, weights: Floats, code: Ints | None = None, risk: Floats | None = None) -> Self:
        """With a `code`, spell i has the span of pattern code[i], times risk[i]."""
        top = spans.end.max() * (1.0 if risk is None else risk.max()) * (1 + 2 * _NARROWEST)
        least = max(int(np.float64(top).view(np.int64)) >> _SHIFT, _CELLS) + 1 - _CELLS
        nodes = ((least + np.arange(_CELLS + 1)) << _SHIFT).view(np.float64)
        nodes[0] = 0.0
        table = np.zeros(((spans.group.max() | 1) + 1, _CELLS, 4))
        _add_spells(
            table, nodes, least, *spans[:3], spans.event.view(np.uint8), spans.group, weights, code, risk
        )
        begun, rate_change, censored, gone = table.reshape(-1, 2, _CELLS, 4).transpose(3, 0, 1, 2)
        widths = np.diff(nodes)
        exits = begun + (rate_change.cumsum(axis=2) - rate_change) * widths
        return cls(nodes, np.maximum(exits, 0), censored, censored - gone / widths)

    @property
    def is_fine(self) -> bool:
        """Whether the cells resolve the exits. They do not if durations hardly vary, as from 1,000 to 1,010 days."""
        return bool(self.exits.sum(axis=(0, 1)).max() <= _FULLEST_CELL * self.exits.sum())

    def log_rank(self, person: float) -> LogRank:
        exits, share = self.exits.sum(axis=1), self._share
        variance = np.sum(exits * share * (1 - share)) * person
        return LogRank(float(np.sum(self.exits[:, 1] - exits * share)), float(variance), float(exits.sum()))

    def residuals(self, spans: Spans) -> Floats:
        """∫ (R - R̄) dM of each spell. An exit counts at a few points up to its bound, and as censored past it."""
        start, end, bound, event, group = spans
        low, high = np.minimum(start, bound), np.minimum(end, bound)
        kept = np.divide(high - low, end - start, out=1.0 * (event & (start < bound)), where=end > start)
        residuals = (1 - kept) * self.residuals_at(high, False, group)
        for point in range(POINTS_PER_PERIOD):
            times = low + (high - low) * ((point + 0.5) / POINTS_PER_PERIOD)
            residuals += kept / POINTS_PER_PERIOD * self.residuals_at(times, True, group)
        return residuals

    def residuals_at(self, times: Floats, event: Bools | bool, group: Ints) -> Floats:
        """Of spells that end at exactly these times."""
        cell = np.clip((times.view(np.int64) >> _SHIFT) - self._least, 0, _CELLS - 1)
        high = self.nodes[1:].take(cell)
        ahead, at, offered = (
            (high - times) / (high - self.nodes.take(cell)),
            (group >> 1) * _CELLS + cell,
            group & 1,
        )
        share, step, hazard, offered_hazard = (table.take(at) for table in self._compensator)
        return (offered - share) * (event + ahead * step) - (offered * hazard - offered_hazard)

    @property
    def _least(self) -> int:
        return (int(self.nodes[1].view(np.int64)) >> _SHIFT) - 1

    @cached_property
    def _at_risk(self) -> Floats:
        """On average over each cell."""
        ending = self.exits + self.censored
        later = ending[..., ::-1].cumsum(axis=2)[..., ::-1] - ending
        return np.maximum(later + self.exits / 2 + self.staying, 0)

    @cached_property
    def _share(self) -> Floats:
        return self._at_risk[:, 1] / np.maximum(self._at_risk.sum(axis=1), 1e-300)

    @cached_property
    def _compensator(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The offered share, the hazard in each cell and through it, and the latter weighted by the share."""
        step = self.exits.sum(axis=1) / np.maximum(self._at_risk.sum(axis=1), 1e-300)
        return self._share, step, step.cumsum(axis=1), (step * self._share).cumsum(axis=1)


@kernel
def _add_spells(
    table: Floats,
    nodes: Floats,
    least: int,
    start: Floats,
    end: Floats,
    bound: Floats,
    event: np.ndarray,
    group: Ints,
    weights: Floats,
    code: Ints | None,
    risk: Floats | None,
) -> None:
    """A cell holds the exits of the rates that change in it, that change, and the censored weight with its moment.

    There is no branch on the kind of spell, since it could not be foreseen. A censored one has the rate zero.
    """
    ends, narrowest = nodes[1:], nodes[1]
    for i in range(len(weights)):
        at = np.uint64(i) if code is None else np.uint64(code[i])
        scale = 1.0 if risk is None else risk[i]
        low, limit, own = start[at] * scale, bound[at] * scale, np.uint64(group[at])
        high = max(end[at] * scale, low + event[at] * (_NARROWEST * low + narrowest))
        rate = weights[i] * event[at] / max(high - low, narrowest)
        low, high = min(low, limit), min(high, limit)
        censored = weights[i] - rate * (high - low)

        cell = _cell(low, least)
        table[own, cell, 0] += rate * (ends[cell] - low)
        table[own, cell, 1] += rate
        cell = _cell(high, least)
        rest = ends[cell] - high
        table[own, cell, 0] -= rate * rest
        table[own, cell, 1] -= rate
        table[own, cell, 2] += censored
        table[own, cell, 3] += censored * rest


@kernel
def _cell(time: float, least: int) -> np.uint64:
    return np.uint64(min(max(int(np.float64(time).view(np.int64) >> _SHIFT) - least, 0), _CELLS - 1))
