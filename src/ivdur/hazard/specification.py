"""The keywords that say which hazard model to fit, checked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ivdur import options
from ivdur.arrays import Bools, Floats
from ivdur.data.columns import Columns
from ivdur.data.spells import Spells
from ivdur.errors import OptionError, option
from ivdur.hazard.baselines import SPLINE_DEGREES, Spline, exit_quantiles
from ivdur.hazard.model import HazardModel
from ivdur.hazard.timing import Timing
from ivdur.toolkit.choices import BaselineKind, HeterogeneityKind

MAX_MASS_POINTS = 20
MAX_SPLINE_KNOTS = 50


@dataclass(frozen=True)
class Specification:
    baseline: str = "step"
    heterogeneity: str = "mass_points"
    points: int | None = 1  # None for as many as raise the likelihood
    starts: int = 4
    seed: int = 0
    check: bool = False

    @classmethod
    def parse(
        cls,
        baseline: str,
        heterogeneity: str,
        knots: Sequence[float] | str | None,
        mass_points: int | str,
        starts: int,
        seed: int,
        check: bool,
    ) -> Self:
        options.choice("baseline", baseline, BaselineKind)
        options.choice("heterogeneity", heterogeneity, HeterogeneityKind)
        points = None
        if isinstance(mass_points, str):
            options.choice("mass_points", mass_points, ("auto",))
        else:
            points = options.whole("mass_points", mass_points, least=1, most=MAX_MASS_POINTS)
        if points != 1 and heterogeneity != "mass_points":
            raise OptionError(
                f"{option('heterogeneity', heterogeneity)} has no {option('mass_points')}. Give one."
            )
        if baseline == "weibull" and knots is not None:
            raise OptionError(f"{option('baseline', 'weibull')} has no {option('knots')}. Leave them out.")
        if baseline == "spline" and isinstance(knots, str):
            raise OptionError(
                f"{option('knots', 'each')} goes with {option('baseline', 'step')}. For a spline, list the inner "
                "knots or leave them out."
            )
        starts, seed = options.whole("starts", starts, least=1, most=1000), options.whole("seed", seed)
        return cls(baseline, heterogeneity, points, starts, seed, options.switch("check", check))

    @property
    def chooses_heterogeneity(self) -> bool:
        return self.baseline == "auto" and self.heterogeneity == "mass_points" and self.points in (1, None)

    def refuse_instant_exits(
        self, spells: Spells, columns: Columns, duration: str, among: Bools | bool = True
    ) -> None:
        """`among` marks the spells that enter the likelihood. A grouped exit is never at zero."""
        if self.baseline != "step":
            columns.refuse(
                among & spells.event & (spells.weights > 0) & (spells.duration == 0),
                duration,
                "has an exit at duration zero",
                f"{option('baseline', self.baseline)} works in log time. If durations count completed periods, "
                f"use {option('grouped', 'spread')}. Otherwise give those spells their true length.",
            )

    def for_likelihood(self, spells: Spells) -> Spells:
        """Shapes can be compared on the exact likelihood only, so `auto` sets the midpoint rule aside."""
        return replace(spells, grouped="spread") if spells.grouped and self.baseline == "auto" else spells

    def model(
        self,
        spells: Spells,
        timing: Timing,
        treatments: dict[str, Floats],
        columns: Columns,
        where: str = "",
        strata: tuple[str, ...] = (),
    ) -> HazardModel:
        """With the baseline that was asked for, if the exits can support it. `auto` starts from the steps."""
        model = HazardModel.of(spells, timing, treatments, strata)
        if self.baseline in ("step", "auto"):
            timing.require_exits(spells, columns, where)
        if self.baseline == "step":
            return model
        spline = self._spline(spells, timing.knots if self.baseline == "spline" else (), columns, where)
        return model if self.baseline == "auto" else model.with_baseline(spline)

    def _spline(self, spells: Spells, knots: tuple[float, ...], columns: Columns, where: str) -> Spline:
        first, last = exit_quantiles(spells, np.array([0.0, 1.0])).tolist()
        if first == last:
            columns.fail(
                f"all exits{where} happen at one duration, so the baseline has no shape to estimate. "
                f"Check {option('duration')}, or use {option('baseline', 'step')}."
            )
        if not knots:
            return Spline.at_quantiles(spells, 1 if self.baseline == "weibull" else SPLINE_DEGREES)
        if len(knots) > MAX_SPLINE_KNOTS or knots[0] <= first or knots[-1] >= last:
            columns.fail(
                f"a spline takes up to {MAX_SPLINE_KNOTS} {option('knots')}, all between the first exit{where}, at "
                f"{first:g}, and the last, at {last:g}. Leave them out to have them placed for you."
            )
        return Spline((first, *knots, last))
