"""The estimating function S(γ): the log-rank statistic of the transformed, recensored durations."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.spells import Spells
from ivdur.inference.inversion import Probe
from ivdur.rank.imputation import people_of
from ivdur.rank.logrank import Arms, LogRank, ranked_log_rank, score_residuals
from ivdur.rank.long_periods import POINTS_PER_PERIOD, weight_changes
from ivdur.rank.ordering import Ranking, rank_times
from ivdur.rank.readings import Readings
from ivdur.rank.recensoring import Recensoring
from ivdur.rank.spread import spread_log_rank
from ivdur.rank.sweep import NEAR, Sweep
from ivdur.rank.transform import Clock, Transformation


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
        spread = self.spells.grouped == "spread"
        return Transformation.of(self.spells, self.clock, self.recensoring, self.modifier, spread=spread)

    @cached_property
    def arms(self) -> Arms:
        return arms_of(self.spells)

    @property
    def name(self) -> str:
        return "Log-rank"

    @cached_property
    def _memory(self) -> _Memory:
        return _Memory()

    @cached_property
    def sweep(self) -> Sweep | None:
        """The quick way to the statistic, where it applies."""
        if self.spells.grouped == "spread" or not self.transformation.is_linear:
            return None
        return Sweep.of(self.transformation, self.spells.event, self.arms)

    def __call__(self, effect: float) -> tuple[float, float]:
        """S and its variance under the hypothesis, for known first-stage parameters."""
        return self.log_rank(effect)[:2]

    def log_rank(self, effect: float) -> LogRank:
        known = self._memory.values
        if effect not in known:
            known[effect] = self._evaluate(float(effect))
        return known[effect]

    def _evaluate(self, effect: float) -> LogRank:
        if sweep := self.sweep:
            return sweep.log_rank(effect)
        arms = self.arms
        if self.spells.grouped == "spread":
            return spread_log_rank(*self.transformation.intervals(effect), self.spells.event, arms)
        times, event = self.durations(effect)
        last, ranking = self._memory.latest
        near = abs(effect - last) * len(times) < NEAR
        ranking = rank_times(times, arms.strata, arms.stratified, ranking if near else None)
        self._memory.latest = effect, ranking
        return ranked_log_rank(ranking, event, arms)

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

    @cached_property
    def _least_variance(self) -> float:
        return 1e-9 * float(people_of(self.spells).weights.mean()) * self.arms.person

    def durations(self, effect: float) -> tuple[Floats, Bools]:
        """The recensored U and its exit indicator, with a grouped exit at the middle of its period."""
        return self.transformation.recensored(effect, self.spells.event)

    def residuals(self, effect: float) -> Floats:
        """Each spell's contribution to S, before weighting."""
        if self.spells.grouped != "spread":
            return score_residuals(*self.durations(effect), self.arms)
        residuals, owner = self._point_residuals(effect)
        return np.bincount(owner, residuals) / np.bincount(owner)

    def spread_error(self, effect: float) -> float:
        """Roughly what S lacks because exits are spread evenly over their periods."""
        changes = weight_changes(*self.transformation.intervals(effect), self.spells)
        return float(changes @ self._point_residuals(effect)[0])

    def _point_residuals(self, effect: float) -> tuple[Floats, Ints]:
        """The residuals of the points that stand for spread exits, and the spells that own them."""
        pieces = np.where(self.spells.event, POINTS_PER_PERIOD, 1)
        owner = np.repeat(np.arange(len(pieces)), pieces)
        offered, weights, strata, stratified, _ = self.arms
        arms = Arms(
            offered[owner], (weights / pieces)[owner], strata[owner] if stratified else strata, stratified
        )
        return score_residuals(*self._points(effect, pieces, owner), arms), owner

    def _points(self, effect: float, pieces: Ints, owner: Ints) -> tuple[Floats, Bools]:
        """As `durations`, for evenly spaced points in each spell's interval."""
        start, end, bound = self.transformation.intervals(effect)
        position = (np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner] + 0.5) / pieces[owner]
        times, bound = start[owner] + position * (end - start)[owner], bound[owner]
        return np.minimum(times, bound), self.spells.event[owner] & (times <= bound)

    def refined(self) -> "EstimatingFunction":
        """With the digits that a search does not need, and with working arrays of its own."""
        return replace(self)

    def smoothed(self) -> "EstimatingFunction":
        """Without the jumps that midpoints cause, for taking slopes."""
        if self.spells.grouped != "midpoint":
            return self
        return replace(self, spells=replace(self.spells, grouped="spread"))
