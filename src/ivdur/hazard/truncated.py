"""The likelihood of spells that are sampled at an elapsed duration, and so are known to have lasted that long."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ivdur.arrays import Floats
from ivdur.hazard.gradients import Gradients
from ivdur.hazard.likelihood import Hazard, Likelihood
from ivdur.optimise.newton import Derivatives


@dataclass(frozen=True)
class TruncatedLikelihood(Likelihood):
    """That of the `whole` spell, over the chance of lasting `until_entry` for a person whose V is unknown."""

    whole: Likelihood
    until_entry: Hazard

    def __call__(self, parameters: Floats) -> Derivatives:
        whole, before = self.whole(parameters), self._survival(parameters)
        return Derivatives(
            whole.value - before.value, whole.gradient - before.gradient, whole.hessian - before.hessian
        )

    def gradients(self, parameters: Floats) -> Gradients:
        return self.whole.gradients(parameters).add(self._survival.gradients(parameters), -1.0)

    @cached_property
    def _survival(self) -> Likelihood:
        return Likelihood(self.until_entry, self.heterogeneity, np.zeros(len(self.event)), self.weights)
