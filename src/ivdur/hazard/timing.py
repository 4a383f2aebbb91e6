"""Where the baseline hazard and the treatment effect change. Every interval is [start, end)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ivdur import options
from ivdur.arrays import Floats, Ints
from ivdur.data.columns import Columns
from ivdur.data.rounding import snapped_to_whole
from ivdur.data.spells import Spells
from ivdur.errors import OptionError, option
from ivdur.kernels import kernel
from ivdur.toolkit.wording import listing

MAX_PIECES = 2_000


def interval_label(start: float, end: float) -> str:
    return f"[{start:.12g},{end:.12g})"


@kernel
def locate(starts: Floats, times: Floats) -> Ints:
    """The last of the rising `starts` at or before each time.

    All times take each step of the bisection together, which is several times faster than `searchsorted`.
    """
    found, size = np.zeros(len(times), dtype=np.int64), len(starts)
    while size > 1:
        half = size // 2
        for i in range(len(times)):
            found[i] += half * (starts[np.uint64(found[i] + half)] <= times[i])
        size -= half
    return found


@dataclass(frozen=True)
class Timing:
    knots: tuple[float, ...] = ()
    effect_knots: tuple[float, ...] = ()
    window: float = math.inf

    @classmethod
    def parse(
        cls,
        spells: Spells,
        *,
        knots: Sequence[float] | str | None = None,
        effect_knots: Sequence[float] | None = None,
        window: float | None = None,
    ) -> "Timing":
        if isinstance(knots, str):
            options.choice("knots", knots, ("each",))
            periods = max(
                math.ceil(spells.duration.max()), math.floor(spells.duration[spells.event].max()) + 1
            )
            first = math.floor(spells.entered.min()) + 1
            knots = range(first, min(periods, first + MAX_PIECES))
        timing = cls(
            options.increasing("knots", knots),
            options.increasing("effect_knots", effect_knots),
            math.inf if window is None else options.number("window", window, above=0),
        )
        if spells.grouped:
            timing = timing._on_whole_periods()
        if len(timing.knots) + len(timing.effect_knots) >= MAX_PIECES:
            raise OptionError(
                f"the hazard may have up to {MAX_PIECES:,} pieces. List fewer {option('knots')}."
            )
        if timing.effect_knots and timing.effect_knots[-1] >= timing.window:
            raise OptionError(f"{option('effect_knots')} must lie before the end of the {option('window')}.")
        if spells.grouped == "spread" and (timing.segment_starts() % 1).any():
            raise OptionError(f"with {option('grouped', 'spread')}, knots and window must be whole periods.")
        return timing

    def _on_whole_periods(self) -> "Timing":
        """With a point such as 0.1 * 30 put on the period that it misses by round-off."""
        knots, effect_knots = (
            options.increasing(keyword, snapped_to_whole(np.array(points)))
            for keyword, points in (("knots", self.knots), ("effect_knots", self.effect_knots))
        )
        window = self.window if math.isinf(self.window) else float(snapped_to_whole(np.array(self.window)))
        return replace(self, knots=knots, effect_knots=effect_knots, window=window)

    def before(self, time: float) -> "Timing":
        """Without the changes of the effect that follow-up until then would not see."""
        return replace(self, effect_knots=tuple(knot for knot in self.effect_knots if knot < time))

    def baseline_labels(self) -> list[str]:
        return [interval_label(*ends) for ends in pairwise((0, *self.knots, math.inf))]

    def effect_labels(self) -> list[str]:
        """What follows `treatment` in each effect's term."""
        if not self.effect_knots:
            return [""]
        return [interval_label(*ends) for ends in pairwise((0, *self.effect_knots, self.window))]

    def segment_starts(self) -> Floats:
        """Starts of the segments, within which neither the baseline nor the effect changes."""
        return np.array(sorted({0.0, *self.knots, *self.effect_knots, self.window} - {math.inf}), dtype=float)

    def piece(self, times: Floats) -> Ints:
        return np.searchsorted(self.knots, times, side="right")

    def effect_interval(self, times: Floats) -> Ints:
        """The effect in force at each time; one past the last after the window."""
        return np.searchsorted((*self.effect_knots, self.window), times, side="right")

    def require_exits(self, spells: Spells, columns: Columns, where: str = "") -> None:
        """Refuse a baseline piece whose hazard would be estimated as zero or infinite."""
        labels = self.baseline_labels()
        exits = np.bincount(self.piece(spells.duration), spells.event, minlength=len(labels))
        empty = [label for label, count in zip(labels, exits, strict=True) if count == 0]
        if not empty and self.knots and spells.duration.max() == self.knots[-1]:
            columns.fail(
                f"no time is spent in the baseline piece {labels[-1]}{where}. Drop the last of the "
                f"{option('knots')}, or use {option('grouped', 'spread')} if durations count completed periods."
            )
        if empty:
            columns.fail(
                f"there are no exits{where} in the baseline piece{'s' * (len(empty) > 1)} {listing(empty)}. "
                f"List fewer {option('knots')}, so that every piece has exits."
            )
