"""The parameters θ = (γ, β, α) of U = ∫ exp(α(s) + β'X(s) + γ(s) D(s)) ds, and the choices that a fit keeps."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ivdur.arrays import Bools, Floats
from ivdur.data.covariates import covariate_terms
from ivdur.hazard.timing import Timing
from ivdur.rank.recensoring import Recensoring


@dataclass(frozen=True)
class RankModel:
    """Inside, covariates are standardised. The last baseline piece has α = 0."""

    timing: Timing
    covariate_names: tuple[str, ...]
    centre: Floats
    spread: Floats
    # Whose clock places the weights: "instrument", "received", or "fastest" where paths end at the exit.
    clock: str
    possible: Bools  # [r, d]: somebody with instrument r has treatment d
    recensoring: Recensoring
    whole_spell: bool  # the bound allows only for a treatment that is taken throughout or never

    @cached_property
    def effects(self) -> int:
        return len(self.timing.effect_knots) + 1

    @cached_property
    def pieces(self) -> int:
        return len(self.timing.knots) + 1

    @property
    def size(self) -> int:
        return self.effects + len(self.centre) + self.pieces - 1

    @property
    def covariate_slice(self) -> slice:
        return slice(self.effects, self.effects + len(self.centre))

    @property
    def units(self) -> Floats:
        """θ divided by these is in the covariates' own units."""
        return np.concatenate([np.ones(self.effects), self.spread, np.ones(self.pieces - 1)])

    def split(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """γ with a zero for after the window, β, and α with a zero for the last piece."""
        betas, gamma, alpha = self.covariate_slice, np.zeros(self.effects + 1), np.zeros(self.pieces)
        gamma[:-1], alpha[:-1] = theta[: betas.start], theta[betas.stop :]
        return gamma, theta[betas], alpha

    @cached_property
    def terms(self) -> list[str]:
        effects = [f"treatment{label}" for label in self.timing.effect_labels()]
        baseline = [f"log_baseline{label}" for label in self.timing.baseline_labels()[:-1]]
        covariates = covariate_terms(self.covariate_names, ["treatment", *effects, *baseline])
        return [*effects, *covariates, *baseline]

    def involved(self, direction: Floats) -> list[str]:
        """The terms that a direction moves noticeably, quoted for a message."""
        large = np.abs(direction) >= 0.25 * np.abs(direction).max()
        return [repr(self.terms[at]) for at in np.flatnonzero(large)]
