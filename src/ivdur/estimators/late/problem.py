"""The fit of every market, their aggregate, and its bootstrap."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ivdur import options
from ivdur.arrays import Floats
from ivdur.errors import EstimationError, OptionError, option
from ivdur.estimators.late.aggregate import Aggregate, aggregate, terms
from ivdur.estimators.late.market import MarketFit, fit_market
from ivdur.estimators.late.sample import MarketSample
from ivdur.inference.bootstrap import Draws, Inference, run_bootstrap
from ivdur.toolkit.choices import Cap, Decomposition, WaldOrBootstrap

DEFAULT_DRAWS = 499


def parse_inference(
    interval: str, level: float, bootstrap: int | range | None, seed: int, cores: int | None
) -> Inference:
    options.choice("interval", interval, WaldOrBootstrap)
    if bootstrap == 1 or (isinstance(bootstrap, range) and len(bootstrap) == 1):
        raise OptionError(f"one draw gives no standard error: use {option('bootstrap', DEFAULT_DRAWS)}.")
    return Inference.parse(
        interval="none" if bootstrap in (0, range(0)) else interval,
        allowed=("bootstrap", "wald", "none"),
        level=level,
        bootstrap=DEFAULT_DRAWS if bootstrap is None else bootstrap,
        seed=seed,
        cores=cores,
    )


@dataclass(frozen=True)
class Method:
    """The keywords that choose the estimator, checked."""

    cap: str
    decomposition: str
    trim: float

    @classmethod
    def parse(cls, cap: str, decomposition: str, trim: float | None) -> Self:
        return cls(
            options.choice("cap", cap, Cap),
            options.choice("decomposition", decomposition, Decomposition),
            0.0 if trim is None or trim == 0 else options.number("trim", trim, above=0, below=0.5),
        )


@dataclass(frozen=True)
class LateFit:
    sample: MarketSample
    method: Method
    markets: list[MarketFit]
    total: Aggregate

    @classmethod
    def of(cls, sample: MarketSample, method: Method, weights: Floats) -> Self:
        each = (
            fit_market(sample, market, weights, trim=method.trim, decomposition=method.decomposition)
            for market in sample.markets
        )
        if not (fits := [fit for fit in each if fit is not None]):
            remedy = f" Lower {option('trim')}." if method.trim else ""
            raise EstimationError(f"no rows are left at one value of the instrument.{remedy}")
        return cls(sample, method, fits, aggregate(fits, sample.support, method.cap))

    def bootstrap(self, inference: Inference) -> tuple[Draws | None, int]:
        """The draws, and how many of them are short of a market."""
        if not inference.draws:
            return None, 0
        sample, unknown = self.sample, np.isnan(self.total.values())

        def refit(weights: Floats) -> Floats:
            drawn = self.of(sample, self.method, weights)
            return np.append(
                np.where(unknown, np.nan, drawn.total.values()), len(drawn.markets) < len(self.markets)
            )

        draws = run_bootstrap(refit, [*terms(sample.outcome_names), "short"], sample.resampler(), inference)
        assert draws is not None
        short = int(np.nansum(draws.values[:, -1]))
        return replace(draws, terms=draws.terms[:-1], values=draws.values[:, :-1]), short
