"""The estimating function S(γ): the log-rank statistic of the transformed, recensored durations."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from ivdur.arrays import Bools, Floats, blocks
from ivdur.data.spells import Patterns, Spells
from ivdur.inference.inversion import Probe
from ivdur.rank.imputation import people_of
from ivdur.rank.logrank import Arms, LogRank, ranked_log_rank, score_residuals
from ivdur.rank.long_periods import Layout
from ivdur.rank.ordering import Ranking, rank_times
from ivdur.rank.readings import Readings
from ivdur.rank.recensoring import Recensoring
from ivdur.rank.spread import Points, spread_log_rank
from ivdur.rank.sweep import NEAR, Sweep
from ivdur.rank.tally import Spans, Tally
from ivdur.rank.transform import Clock, HazardClock, Transformation

LARGE_SAMPLE = 50_000  # rows, from which repeated spells are collapsed and spread exits are tallied
_FEWEST_SPREAD_ROWS = 2_000  # for collapsing spread exits, which are dearer to evaluate
_ROWS_PER_STRATUM = 10_000  # for a tally, whose table each stratum has for itself


def arms_of(spells: Spells) -> Arms:
    # With clusters the weights may be sampling weights, whose scale says nothing about precision.
    person = 1.0 if spells.cluster is None else float(people_of(spells).weights.mean())
    return Arms(spells.instrument, spells.weights, spells.strata, bool(spells.strata.any()), person)


@dataclass
class _Memory:
    """Root finders return to effects that they have tried, and close in by tiny steps."""

    values: dict[float, LogRank] = field(default_factory=dict)
    latest: tuple[float, Ranking | None] = (math.inf, None)


@dataclass(frozen=True)
class EstimatingFunction:
    spells: Spells  # with positive weights
    clock: Clock
    recensoring: Recensoring
    modifier: Floats | None = None

    @cached_property
    def transformation(self) -> Transformation:
        if self.spells.changes:
            readings = Readings.of(self.spells, self.clock, self.recensoring)
            return readings.transformation(np.zeros(1), np.array([True]), modifier=self.modifier)
        return self._transformed(self.spells, self.clock)

    @cached_property
    def arms(self) -> Arms:
        return arms_of(self.spells)

    @property
    def name(self) -> str:
        return "Log-rank"

    def __call__(self, effect: float) -> tuple[float, float]:
        """S and its variance under the hypothesis, for known first-stage parameters."""
        return self.log_rank(effect)[:2]

    def log_rank(self, effect: float) -> LogRank:
        known = self._memory.values
        if effect not in known:
            known[effect] = self._evaluate(float(effect))
        return known[effect]

    def score(self, effect: float) -> float:
        return self.log_rank(effect).score

    def z(self, effect: float) -> float:
        """S over its standard deviation, or NaN where no exit is left to compare the arms on."""
        score, variance, _ = self.log_rank(effect)
        return score / math.sqrt(variance) if variance > self._least_variance else math.nan

    def probe(self, effect: float) -> Probe:
        (score, variance, exits), person = self.log_rank(effect), self.arms.person
        deviation = math.sqrt(variance) if variance > 0 else 0.0
        z = score / deviation if variance > self._least_variance else math.nan
        return Probe(z, exits / person, deviation / person)

    def tally(self, effect: float) -> Tally | None:
        """None unless the sample is large, and the table fine enough for it."""
        if len(self.spells) < LARGE_SAMPLE or len(self.spells) < _ROWS_PER_STRATUM * self._strata:
            return None
        if (patterns := self._patterns) is None:
            tally = Tally.of(Spans.of(self.spells, self.intervals(effect)), self.spells.weights)
        else:
            spans = Spans.of(patterns.spells, self._of_patterns.intervals(effect))
            if self._risk is None:
                tally = Tally.of(spans, patterns.spells.weights)
            else:
                tally = Tally.of(spans, self.spells.weights, patterns.code, self._risk)
        return tally if tally.is_fine else None

    def intervals(self, effect: float) -> tuple[Floats, Floats, Floats]:
        """The least and the greatest U, and where it is recensored."""
        if (patterns := self._patterns) is None:
            return self.transformation.intervals(effect)
        start, end, bound = (self._by_spell(times, patterns) for times in self._of_patterns.intervals(effect))
        return start, end, bound

    def treated_part(self) -> Floats:
        """Of each U at no effect, with a spread exit at the middle of its period."""
        path = self.transformation if self._patterns is None else self._of_patterns
        part = (path.start.treated + path.end.treated) / 2
        return part if self._patterns is None else self._by_spell(part, self._patterns)

    def durations(self, effect: float) -> tuple[Floats, Bools]:
        """The recensored U and its exit indicator, with a grouped exit at the middle of its period."""
        if self.spells.grouped != "spread" or (patterns := self._patterns) is None:
            return self.transformation.recensored(effect, self.spells.event)
        times, event = self._of_patterns.recensored(effect, patterns.spells.event)
        return self._by_spell(times, patterns), event[patterns.code]

    def residuals(self, effect: float) -> Floats:
        """Each spell's contribution to S, before weighting."""
        if self._collapsed and self._patterns:
            return self._collapsed.residuals(effect)[self._patterns.code]
        if self.spells.grouped != "spread":
            return score_residuals(*self.durations(effect), self.arms)
        spans = Spans.of(self.spells, self.intervals(effect))
        if tally := self.tally(effect):
            return np.concatenate([tally.residuals(spans.part(own)) for own in blocks(len(self.spells))])
        points = Points.of(*spans[:4])
        return np.bincount(points.owner, points.residuals(self.arms)) / points.pieces

    def spread_error(self, effect: float) -> float:
        """Roughly what S lacks because exits are spread evenly over their periods."""
        if self._collapsed:
            return self._collapsed.spread_error(effect)
        spans, tally = Spans.of(self.spells, self.intervals(effect)), self.tally(effect)
        layout, error = Layout.of(*spans[:3], self.spells, self._typical_weight), 0.0
        for own in blocks(len(self.spells)) if tally else [slice(None)]:
            start, end, bound, event, group = spans.part(own)
            points = Points.of(start, end, bound, event)
            residuals = (
                tally.residuals_at(points.times, points.event, group[points.owner])
                if tally
                else points.residuals(self.arms)
            )
            error += float(layout.weight_changes(start, end, event, self.spells.weights[own]) @ residuals)
        return error

    def refined(self) -> Self:
        """With the digits that a search does not need, and with working arrays of its own."""
        return replace(self)

    def smoothed(self) -> Self:
        """Without the jumps that midpoints cause, for taking slopes."""
        return self if self.spells.grouped != "midpoint" else replace(self, spells=self.spells.spread)

    @cached_property
    def sweep(self) -> Sweep | None:
        """The quick way to the statistic of exact times, where it applies."""
        if self.spells.grouped == "spread" or not self.transformation.is_linear:
            return None
        return Sweep.of(self.transformation, self.spells.event, self.arms)

    @cached_property
    def _collapsed(self) -> "EstimatingFunction | None":
        """The same function of the patterns, if all spells of one have the same U."""
        if self._patterns is None or self._risk is not None:
            return None
        spells, weights = self._patterns.spells, {"person": self.arms.person, "typical": self._typical_weight}
        return _Collapsed(spells, self._common_clock(len(spells)), self.recensoring, None, **weights)

    def _evaluate(self, effect: float) -> LogRank:
        if self._collapsed:
            return self._collapsed._evaluate(effect)
        if sweep := self.sweep:
            return sweep.log_rank(effect)
        arms = self.arms
        if self.spells.grouped == "spread":
            if tally := self.tally(effect):
                return tally.log_rank(arms.person)
            return spread_log_rank(*self.intervals(effect), self.spells.event, arms)
        times, event = self.durations(effect)
        last, ranking = self._memory.latest
        near = abs(effect - last) * len(times) < NEAR
        ranking = rank_times(times, arms.strata, arms.stratified, ranking if near else None)
        self._memory.latest = effect, ranking
        return ranked_log_rank(ranking, event, arms)

    @cached_property
    def _memory(self) -> _Memory:
        return _Memory()

    @cached_property
    def _least_variance(self) -> float:
        return 1e-9 * float(people_of(self.spells).weights.mean()) * self.arms.person

    @property
    def _typical_weight(self) -> float:
        return float(self.spells.weights.mean())

    @cached_property
    def _strata(self) -> int:
        return int(self.spells.strata.max()) + 1

    @cached_property
    def _patterns(self) -> Patterns | None:
        """Where U is a pattern's times the spell's risk, and the spells are enough to gain by that."""
        general = self.spells.changes or self.recensoring.timing.effect_knots or self.modifier is not None
        least = _FEWEST_SPREAD_ROWS if self.spells.grouped == "spread" else LARGE_SAMPLE
        return None if general or len(self.spells) < min(least, LARGE_SAMPLE) else self.spells.patterns

    @property
    def _risk(self) -> Floats | None:
        """None where all have the same."""
        return self.clock.risk if isinstance(self.clock, HazardClock) and len(self.clock.beta) else None

    @cached_property
    def _of_patterns(self) -> Transformation:
        assert self._patterns is not None
        return self._transformed(self._patterns.spells, self._common_clock(len(self._patterns.spells)))

    def _common_clock(self, rows: int) -> Clock:
        """Without the part of the risk that differs between spells."""
        if not isinstance(self.clock, HazardClock):
            return self.clock
        return replace(self.clock, risk=np.full(rows, self.clock.risk[0] if self._risk is None else 1.0))

    def _by_spell(self, times: Floats, patterns: Patterns) -> Floats:
        own = times.take(patterns.code)
        return own if self._risk is None else np.multiply(own, self._risk, out=own)

    def _transformed(self, spells: Spells, clock: Clock) -> Transformation:
        return Transformation.of(
            spells, clock, self.recensoring, self.modifier, spread=spells.grouped == "spread"
        )


@dataclass(frozen=True, kw_only=True)
class _Collapsed(EstimatingFunction):
    """It keeps two weights of the spells, since the patterns' are sums."""

    person: float
    typical: float

    @cached_property
    def arms(self) -> Arms:
        return arms_of(self.spells)._replace(person=self.person)

    @property
    def _typical_weight(self) -> float:
        return self.typical
