"""The result of `ivdur.ivlr`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ivdur import options
from ivdur.errors import OptionError, option
from ivdur.estimators.ivlr.equations import score_statistic
from ivdur.estimators.ivlr.fit import Stage
from ivdur.estimators.ivlr.solver import LARGEST
from ivdur.inference.estimates import Estimate
from ivdur.inference.inversion import Piece
from ivdur.results.base import Result
from ivdur.toolkit.wording import did_you_mean

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ScoreTest(NamedTuple):
    statistic: float
    degrees_of_freedom: int
    p_value: float
    score: Mapping[str, float]  # S, by term


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class IvlrResult(Result):
    statistic: float  # S'Ω⁻¹S at the estimate
    instrument_f: float
    first_stage: "IvlrResult | None"  # where this is the efficient estimate
    _stage: Stage
    _sets: tuple[tuple[str, tuple[Piece, ...]], ...]

    @property
    def confidence_sets(self) -> Mapping[str, tuple[Piece, ...]]:
        """By effect, the pieces of the set from inverting the test. Empty unless that interval was asked for."""
        return MappingProxyType(dict(self._sets))

    def covariance(self) -> pd.DataFrame:
        """The covariance matrix behind the Wald intervals."""
        model = self._stage.equations.paths.model
        matrix = self._stage.solution.covariance / np.outer(model.units, model.units)
        return pd.DataFrame(matrix, model.terms, model.terms)

    def score_test(self, values: Mapping[str, float] | pd.Series) -> ScoreTest:
        """Test that the terms have these values, by S'Ω⁻¹S. Every term needs one."""
        equations = self._stage.equations
        model = equations.paths.model
        if not isinstance(values, Mapping | pd.Series):
            raise OptionError("the score test takes a mapping from each term to its value.")
        given = dict(values)
        for term in given:
            if term not in model.terms:
                raise OptionError(f"there is no term {term!r}. {did_you_mean(str(term), model.terms)}")
        if missing := [term for term in model.terms if term not in given]:
            raise OptionError(
                f"the score test needs a value for every term, and has none for {missing[0]!r}."
            )
        theta = np.array([options.number("values", given[term]) for term in model.terms]) * model.units
        if np.abs(theta).max() >= LARGEST:
            raise OptionError(
                f"the {option('values')} are too large to test. They are logs of factors by which time is stretched."
            )
        score = equations.score(theta)
        statistic = score_statistic(score, equations.variance(theta))
        by_term = dict(zip(model.terms, (score * model.units).tolist(), strict=True))
        return ScoreTest(statistic, len(theta), float(chdtrc(len(theta), statistic)), by_term)

    def plot(self) -> "Figure":
        """The effects, survival by arm before and after the transformation, and the baseline."""
        from ivdur.results import plots, rank_plots
        from ivdur.toolkit import figures

        paths = self._stage.equations.paths
        model, people = paths.model, paths.people
        has_arms = not paths.periods.varies(paths.periods.instrument)
        figure, axes = figures.panels(1 + 2 * has_arms + (model.pieces > 1))
        if has_arms:
            rank_plots.draw_survival(axes[0], people.duration, people.event, people, transformed=False)
            durations = paths.durations(self._stage.solution.theta)
            rank_plots.draw_survival(axes[1], *durations, people, transformed=True)
        plots.draw_intervals(axes[2 * has_arms], self.estimates[: model.effects])
        axes[2 * has_arms].set(title="Treatment effect", xlabel="Log factor on time (no log hazard ratio)")
        if model.pieces > 1:
            knots = model.timing.knots
            edges = [0.0, *knots, max(math.ceil(people.duration.max()), 1.02 * knots[-1])]
            pieces = [*self.estimates[1 - model.pieces :], Estimate("", 0.0, 0.0, 0.0, 0.0)]
            plots.draw_baseline(
                axes[-1],
                np.array(edges),
                np.array([[row.estimate, row.ci_low, row.ci_high] for row in pieces]),
            )
            axes[-1].set(title="Baseline", ylabel="Speed of time, relative to the last piece")
        return figure
