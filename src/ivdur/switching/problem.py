"""From checked spells to the estimating function of a trial with switching, and its bootstrap."""

import math
from dataclasses import dataclass, replace
from functools import partial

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
from ivdur.rank.two_arms import log_hazard_ratio
from ivdur.switching.ratios import adjusted_log_ratios, unswitched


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

        both = bootstrap_within_arms(
            self.spells,
            partial(self._refit, root),
            ["treatment", "hazard_ratio"],
            inference,
            extra=self.modifier,
        )
        if both is None:
            return None, None
        effects, ratios = (
            replace(both, terms=both.terms[at : at + 1], values=both.values[:, [at]]) for at in (0, 1)
        )
        return effects, ratios

    def _refit(self, root: Root, weights: Floats) -> Floats:
        whole, effect = root.function, math.nan
        # Unless censoring times are imputed anew, a draw has the sample's own transformation.
        if self.test == "logrank" and not self.recensoring.imputes and whole.sweep:
            effect = whole.sweep.root_of_draw(weights, *root.walk)
        if math.isnan(effect):
            effect = root.of_draw(function := self.function(weights))
            log_ratio = adjusted_log_ratios(function, [effect])[0]
        elif self.spells.covariate_names or self.spells.cluster is not None:
            log_ratio = adjusted_log_ratios(self.function(weights), [effect])[0]
        else:
            log_ratio = log_hazard_ratio(*unswitched(whole, effect), whole.arms._replace(weights=weights))
        return np.array([effect, math.exp(log_ratio)])
