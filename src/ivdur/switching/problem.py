"""From checked spells to the estimating function of a trial with switching, and its bootstrap."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ivdur.arrays import Floats
from ivdur.data.spells import Spells
from ivdur.inference.bootstrap import Draws, Inference, bootstrap_within_arms
from ivdur.rank.cox import CoxRegression
from ivdur.rank.estimating import EstimatingFunction
from ivdur.rank.imputation import owners_of
from ivdur.rank.parametric import ParametricRegression
from ivdur.rank.recensoring import Recensoring
from ivdur.rank.regression import WaldFunction
from ivdur.rank.root import Root
from ivdur.rank.transform import plain_clock
from ivdur.switching.ratios import adjusted_log_ratios


@dataclass(frozen=True)
class SwitchingProblem:
    spells: Spells
    recensoring: Recensoring
    modifier: Floats | None
    test: str

    def function(self, weights: Floats | None = None) -> EstimatingFunction:
        """`weights` are a bootstrap draw's."""
        spells, modifier = self.spells, self.modifier
        if weights is not None:
            spells, modifier = spells.reweighted(weights), None if modifier is None else modifier[weights > 0]
        spells = self.recensoring.completed(spells)
        modifier = None if modifier is None else modifier[owners_of(spells)]
        if self.test == "logrank":
            return EstimatingFunction(spells, plain_clock, self.recensoring, modifier)
        regression = CoxRegression(spells) if self.test == "cox" else ParametricRegression(spells, self.test)
        return WaldFunction(spells, plain_clock, self.recensoring, modifier, regression=regression)

    def bootstrap(self, root: Root, inference: Inference) -> tuple[Draws, Draws] | tuple[None, None]:
        """The draws of the effect, and those of the adjusted hazard ratio."""

        def refit(drawn: Floats) -> Floats:
            effect = root.of_draw(function := self.function(drawn))
            return np.array([effect, math.exp(adjusted_log_ratios(function, [effect])[0])])

        both = bootstrap_within_arms(
            self.spells, refit, ["treatment", "hazard_ratio"], inference, extra=self.modifier
        )
        if both is None:
            return None, None
        effects, ratios = (
            replace(both, terms=both.terms[at : at + 1], values=both.values[:, [at]]) for at in (0, 1)
        )
        return effects, ratios
