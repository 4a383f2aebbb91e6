"""Cap the markets' estimates, average them by the number of each group, and name the results."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ivdur.arrays import Bools, Floats
from ivdur.estimators.late.market import EMPTY, GROUPS, POPULATION, TYPES, MarketFit

QUANTITIES = ("effect", "y1", "y0")
# What the instrument alone does not identify.
NEED_SELECTION = (
    "always_taker_effect",
    "always_taker_y0",
    "never_taker_effect",
    "never_taker_y1",
    *(f"population_{quantity}" for quantity in QUANTITIES),
)


@dataclass(frozen=True)
class Aggregate:
    shares: Floats  # (groups,)
    means: Floats  # (groups, untreated or treated, outcomes)
    capped: Bools  # like `means`
    market_means: Floats  # (markets, groups, untreated or treated, outcomes)
    market_capped: Bools

    def values(self) -> Floats:
        return term_values(self.shares, self.means)


def aggregate(fits: Sequence[MarketFit], support: Floats, cap: str) -> Aggregate:
    """Footnote 19. A market has no weight in a group whose outcomes it does not identify."""
    sizes = np.array([fit.sizes for fit in fits])
    market_means, market_capped = _capped(np.array([fit.means for fit in fits]), support, cap == "market")
    weights = np.where(np.isnan(market_means), 0, sizes[:, :, None, None])
    size, people = weights.sum(axis=0), sizes[:, POPULATION].sum()
    size[np.abs(size) < EMPTY * people] = np.nan
    means = (weights * np.nan_to_num(market_means)).sum(axis=0) / size
    # A negative estimate of a market's compliers can carry even an average of capped means outside.
    means, capped = _capped(means, support, cap != "none")
    return Aggregate(sizes.sum(axis=0) / people, means, capped, market_means, market_capped)


def _capped(means: Floats, support: Floats, wanted: bool) -> tuple[Floats, Bools]:
    inside = np.clip(means, *support.T) if wanted else means
    return inside, np.abs(inside - means) > 1e-9 * (np.abs(inside) + np.abs(np.nan_to_num(means)).max())


def term_name(base: str, outcome: str, outcomes: Sequence[str]) -> str:
    return base if len(outcomes) == 1 else f"{base}[{outcome}]"


def terms(outcomes: Sequence[str]) -> list[str]:
    means = [term_name(f"{g}_{q}", name, outcomes) for name in outcomes for g in GROUPS for q in QUANTITIES]
    return [*means, *(f"{GROUPS[group]}_share" for group in TYPES)]


def term_values(shares: Floats, means: Floats) -> Floats:
    """In the order of `terms`."""
    untreated, treated = means[:, 0].T, means[:, 1].T
    return np.append(np.stack([treated - untreated, treated, untreated], axis=-1), shares[list(TYPES)])
