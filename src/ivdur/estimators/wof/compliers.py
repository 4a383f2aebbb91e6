"""The weights of Woutersen's equation (5), under which a sum over everybody estimates one over compliers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ivdur.arrays import Floats, moments_of
from ivdur.errors import EstimationError, option
from ivdur.estimators.wof.sample import ComplierSample
from ivdur.inference.propensity import Propensity, extreme_probability_warnings
from ivdur.inference.sandwich import sum_of_squares
from ivdur.inference.strength import share_f_statistic, weak_instrument_warnings


@dataclass(frozen=True)
class ComplierWeights:
    sample: ComplierSample
    propensity: Propensity
    case: Floats  # the sample's case weights, or a bootstrap draw's
    p: Floats

    @classmethod
    def of(cls, sample: ComplierSample, propensity: Propensity, case: Floats) -> "ComplierWeights":
        weights = cls(sample, propensity, case, propensity.fit(case))
        if weights.share <= 1e-12:
            raise EstimationError(
                f"the offer changes the treated share by {weights.share:+.3f}, so there are no compliers. The "
                f"value 1 of {option('instrument')} must mark the arm that is treated more: name that value "
                "as COLUMN=VALUE."
            )
        return weights

    @cached_property
    def always_taking(self) -> Floats:
        """Weights that single out the always-takers, who are seen among the controls."""
        return self.sample.treatment * ~self.sample.instrument / (1 - self.p)

    @cached_property
    def never_taking(self) -> Floats:
        return (1 - self.sample.treatment) * self.sample.instrument / self.p

    @cached_property
    def complying(self) -> Floats:
        """Equation (5): 1 if the treatment is as assigned, and otherwise -(p/(1-p))^(1-2R)."""
        return 1 - self.always_taking - self.never_taking

    @cached_property
    def signed(self) -> Floats:
        """What multiplies each row in an objective."""
        return self.case * self.complying

    @property
    def share(self) -> float:
        return float(self.signed.sum() / self.case.sum())

    def covariance(self, rows: Floats) -> Floats:
        """The variance of Σ signed × row, where the rows (n, k) sum to about zero and p is estimated."""
        return sum_of_squares(self._influence(rows), self.case, self.sample.cluster)

    def covariance_with_share(self, rows: Floats) -> Floats:
        """As `covariance`, with the share of compliers as a last row and column."""
        of_share = (self._influence(np.ones((len(self.case), 1))) - self.share) / self.case.sum()
        return sum_of_squares(np.hstack([self._influence(rows), of_share]), self.case, self.sample.cluster)

    def _influence(self, rows: Floats) -> Floats:
        slope = self.never_taking / self.p - self.always_taking / (1 - self.p)
        passed_on = self.propensity.passed_on(slope[:, None] * rows, self.case, self.p)
        return self.complying[:, None] * rows + passed_on

    def profile(self) -> pd.DataFrame:
        """Covariate means of everybody and of each compliance type."""
        sample = self.sample
        names, first = np.unique([*sample.covariate_names, *sample.conditioning_names], return_index=True)
        names, values = names[np.argsort(first)], np.hstack([sample.covariates, sample.conditioning])
        values = values[:, np.sort(first)]

        def means(weights: Floats) -> Floats:
            return weights @ values / weights.sum() if weights.any() else np.full(len(names), np.nan)

        everybody, spread = moments_of(values, self.case)
        compliers = means(self.signed)
        errors = (values - compliers) / self.signed.sum()
        variance = np.diag(self.covariance(errors)) if len(names) else np.empty(0)
        return pd.DataFrame(
            {
                "covariate": names.astype(str),
                "everybody": everybody,
                "std_dev": spread,
                "compliers": compliers,
                "std_error": np.sqrt(variance),
                "never_takers": means(self.case * self.never_taking),
                "always_takers": means(self.case * self.always_taking),
            }
        )

    def facts(self) -> list[tuple[str, str]]:
        low, high = self.p.min(), self.p.max()
        span = f"{low:.3f}" if low == high else f"{low:.3f} to {high:.3f}"
        never, always = (self.case @ w / self.case.sum() for w in (self.never_taking, self.always_taking))
        negative = self.complying < 0
        weights = "all 1, as everybody did as assigned"
        if negative.any():
            weights = f"{negative.sum():,} rows negative, down to {self.complying.min():.2f}; the rest 1"
        return [
            ("P(offer)", f"{span}, {self.propensity.description}"),
            ("Types", f"{self.share:.1%} compliers, {never:.1%} never-takers, {always:.1%} always-takers"),
            ("Weights", weights),
        ]

    def warnings(self, share_variance: float) -> list[str]:
        warnings = weak_instrument_warnings(
            share_f_statistic(self.share, share_variance),
            "Neither the estimates nor their intervals are reliable.",
        )
        return [*warnings, *extreme_probability_warnings(self.p)]
