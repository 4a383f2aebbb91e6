"""The bootstrap of a weighted objective. Every draw estimates the weights anew."""

import numpy as np

from ivdur import options
from ivdur.arrays import Floats
from ivdur.estimators.wof.compliers import ComplierWeights
from ivdur.estimators.wof.design import SHARE_TERM
from ivdur.estimators.wof.solution import ObjectiveFit
from ivdur.inference.bootstrap import Draws, Inference, Resampler, run_bootstrap

# m = n^(3/4) grows more slowly than n, as the theory asks, and leaves enough compliers to fit on.
_SIZE_EXPONENT = 0.75


class _SmallResampler(Resampler):
    """The m-out-of-n bootstrap: a `fraction` of each cell's people or clusters, and at least one."""

    fraction = 1.0

    @property
    def people(self) -> Floats:
        """How many people or clusters each unit stands for."""
        return 1.0 * self._size if self._counts_people else np.ones(len(self._size))

    def sizes(self) -> list[int]:
        """How many are drawn from each cell."""
        people = self.people
        return [max(1, round(self.fraction * people[units].sum())) for units in self._cells]

    def weights(self, random: np.random.Generator) -> Floats:
        counts, people = np.zeros(len(self._size)), self.people
        for units, drawn in zip(self._cells, self.sizes(), strict=True):
            size = people[units].sum()
            # Rounding favours small cells, so each is scaled back to its share of the sample.
            counts[units] = random.multinomial(drawn, people[units] / size) * (self.fraction * size / drawn)
        return counts[self._unit] if self._counts_people else counts[self._unit] * self._weights


def resample(
    solution: ObjectiveFit, weights: ComplierWeights, inference: Inference, draw_size: int | None
) -> tuple[Draws | None, list[tuple[str, str]]]:
    """Draws of the estimates and the share of compliers, and lines for the summary."""
    if not inference.draws:
        return None, []
    sample, terms = weights.sample, [*solution.terms, SHARE_TERM]
    resampler = (_SmallResampler if solution.cube_root else Resampler)(
        sample.weights, within=weights.propensity.blocks, cluster=sample.cluster, sort_keys=[]
    )
    estimates, shrinkage, facts = np.append(solution.values, weights.share), np.ones(len(terms)), []
    if isinstance(resampler, _SmallResampler):
        n = int(resampler.people.sum())
        m = (
            round(n**_SIZE_EXPONENT)
            if draw_size is None
            else options.whole("draw_size", draw_size, least=2, most=n - 1)
        )
        resampler.fraction = m / n
        m = sum(resampler.sizes())
        # Scaled by each estimate's rate, a small draw varies as an estimate from the whole sample does.
        shrinkage = (m / n) ** np.append(np.full(len(solution.terms), 1 / 3), 1 / 2)
        facts = [("Resampling", f"{m:,} out of {n:,}, rescaled at the cube-root rate")]

    def refit(case: Floats) -> Floats:
        drawn = ComplierWeights.of(sample, weights.propensity, case)
        return estimates + shrinkage * (np.append(solution.refit(drawn), drawn.share) - estimates)

    return run_bootstrap(refit, terms, resampler, inference), facts
