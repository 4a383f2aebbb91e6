"""Reduce spells to counts by covariate cell, interval of the grid and event."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ivdur import options
from ivdur.arrays import Floats, Ints
from ivdur.data.rounding import ROUNDING
from ivdur.data.spells import Spells
from ivdur.errors import OptionError, option
from ivdur.inference.bootstrap import Resampler
from ivdur.toolkit.wording import did_you_mean

Bins = int | Sequence[int] | Mapping[str, int] | None

MAX_CELLS = 2_000
MAX_GRID = 200
THIN = 30
_DEFAULT_GROUPS = 4
_FEW_VALUES = 12


def parse_bins(bins: Bins, names: Sequence[str]) -> list[int | None]:
    """The number of groups for each covariate, or None for the default."""
    given: list[object]
    if isinstance(bins, Mapping):
        for name in bins.keys() - set(names):
            raise OptionError(f"{option('bins')} names {name!r}, no covariate. {did_you_mean(name, names)}")
        given = [bins.get(name) for name in names]
    else:
        given = list(np.atleast_1d(np.array(bins, dtype=object)))
        given *= len(names) if len(given) == 1 else 1
    if len(given) != len(names):
        raise OptionError(
            f"{option('bins')} has {len(given)} numbers for {len(names)} covariate columns "
            f"({', '.join(names)}). Give one for each, or one for all."
        )
    return [
        None if count is None else options.whole("bins", count, least=2, most=MAX_CELLS) for count in given
    ]


def discretise(values: Floats, weights: Floats, groups: int | None, bin_value: str) -> tuple[Floats, str]:
    """Replace values by their quantile group's mean, minimum or maximum, and say what was done.

    A value at a quantile joins the lower group. Two groups become a dummy for the upper one.
    """
    support, codes = np.unique(values, return_inverse=True)
    if len(support) <= (groups or _FEW_VALUES):
        return values, f"{len(support)} values"
    groups = groups or _DEFAULT_GROUPS
    mass = np.bincount(codes, weights)
    share_below = (np.cumsum(mass) - mass) / mass.sum()
    group = np.minimum(np.floor(share_below * groups + 1e-9), groups - 1)
    if not group.any():
        group[-1] = 1  # the top value holds so much mass that every quantile falls on it
    _, first, group = np.unique(group, return_index=True, return_inverse=True)
    if groups == 2:
        return group[codes].astype(float), f"dummy for above {support[first[1] - 1]:g}"
    stand_ins = {
        "mean": np.bincount(group, mass * support) / np.bincount(group, mass),
        "min": support[first],
        "max": support[np.append(first[1:], len(support)) - 1],
    }
    merged = f" (ties merge {groups})" if len(first) < groups else ""
    return stand_ins[bin_value][group[codes]], f"{len(first)} groups{merged}"


def parse_grid(grid: Sequence[float] | None, spells: Spells) -> Floats:
    """The durations at which the inequalities are imposed: by default, ten quantiles of the exits."""
    if grid is None:
        exits = spells.take(spells.event & (spells.duration > 0))
        if not len(exits):
            raise OptionError("every exit has duration zero, so there is no grid. Use a finer unit of time.")
        shares = np.arange(1, 11) / 11 - 1e-9
        points = np.quantile(exits.duration, shares, weights=exits.weights, method="inverted_cdf")
        return np.unique(np.ceil(points) if spells.grouped else points)
    points = np.array(options.increasing("grid", grid))
    if not 0 < len(points) <= MAX_GRID:
        raise OptionError(f"{option('grid')} takes from 1 to {MAX_GRID} durations, not {len(points):,}.")
    if spells.grouped and (points % 1).any():
        raise OptionError(f"with {option('grouped')}, {option('grid')} must hold whole numbers.")
    shortest, longest = spells.duration.min(), spells.duration.max()
    if points[-1] * (1 + ROUNDING) < shortest or points[0] * (1 - ROUNDING) > longest:
        raise OptionError(
            f"{option('grid')} runs from {points[0]:g} to {points[-1]:g}, but the durations run from "
            f"{shortest:g} to {longest:g}. Give it in the unit of the durations."
        )
    return points


@dataclass(frozen=True)
class Cells:
    """All that the inequalities use of the data.

    Outcome 2s + e is a spell with event e that is known to outlast exactly s points of the grid.
    """

    names: tuple[str, ...]
    values: Floats  # (cells, covariates)
    grid: Floats
    counts: Floats  # (cells, outcomes)
    slots: Ints  # each spell's position in the flattened counts

    @classmethod
    def tabulate(cls, spells: Spells, grid: Floats) -> "Cells":
        cell = np.zeros(len(spells), dtype=np.int64)
        for column in spells.covariates.T:
            support, codes = np.unique(column, return_inverse=True)
            _, first, cell = np.unique(cell * len(support) + codes, return_index=True, return_inverse=True)
        if len(first) > MAX_CELLS:
            raise OptionError(
                f"the covariates make {len(first):,} cells; the limit is {MAX_CELLS:,}. "
                f"Use fewer covariates, or fewer groups with {option('bins')}."
            )
        # A spell censored at a grid point outlasts it; one that ends there does not.
        nudged = spells.duration * np.where(spells.event, 1 - ROUNDING, 1 + ROUNDING)
        if spells.grouped:
            # The grid is whole, and a spell counted as w is known to outlast w and no later point.
            nudged = np.floor(spells.duration) + 0.5
        outcomes = 2 * (len(grid) + 1)
        slots = cell * outcomes + 2 * np.searchsorted(grid, nudged) + spells.event
        counts = np.bincount(slots, spells.weights, len(first) * outcomes).astype(float).reshape(-1, outcomes)
        return cls(spells.covariate_names, spells.covariates[first], grid, counts, slots)

    @property
    def sizes(self) -> Floats:
        return self.counts.sum(axis=1)

    @property
    def exits(self) -> Floats:
        return self.counts[:, 1::2].sum(axis=1)

    def empty(self) -> int:
        """How many combinations of the covariates' values hold nobody."""
        combinations = 1
        for column in self.values.T:
            combinations *= len(np.unique(column))
        return combinations - len(self.values)

    def survival_band(self) -> tuple[Floats, Floats]:
        """Peterson's bounds on the latent survival function, each (cells, grid)."""
        shares = self.counts / self.sizes[:, None]
        exited, censored = (np.cumsum(shares[:, event::2], axis=1)[:, :-1] for event in (1, 0))
        return 1 - exited - censored, 1 - exited

    def describe(self, cell: int) -> str:
        return ", ".join(f"{n} = {value:.4g}" for n, value in zip(self.names, self.values[cell], strict=True))

    def frame(self) -> pd.DataFrame:
        index = pd.MultiIndex.from_arrays(list(self.values.T), names=self.names)
        return pd.DataFrame({"spells": self.sizes, "exits": self.exits, "thin": self.sizes < THIN}, index)

    def resample(self, spells: Spells, draws: int, seed: int, block: int = 0) -> Floats:
        """Bootstrap shares (draws, cells, outcomes), each summing to one. Every `block` has its own stream."""
        random, counts = np.random.default_rng([seed, 0, block]), self.counts.ravel()
        drawn = np.zeros((draws, len(counts)))
        if spells.cluster is None:
            seen = np.flatnonzero(counts)
            drawn[:, seen] = random.multinomial(round(counts.sum()), counts[seen] / counts.sum(), size=draws)
        else:
            resampler = Resampler(spells.weights, within=spells.strata, cluster=spells.cluster, sort_keys=[])
            for draw in drawn:
                draw[:] = np.bincount(self.slots, resampler.weights(random), len(counts))
        return (drawn / drawn.sum(axis=1, keepdims=True)).reshape(draws, *self.counts.shape)

    def calibrated_c(self) -> float:
        """The most that leaving out one covariate changes a cell's probability of an observed exit."""
        largest = 0.0
        for left_out in range(len(self.names)):
            others = np.column_stack([np.zeros(len(self.values)), np.delete(self.values, left_out, axis=1)])
            pool = np.unique(others, axis=0, return_inverse=True)[1].ravel()
            pooled = np.bincount(pool, self.exits) / np.bincount(pool, self.sizes)
            largest = max(largest, np.abs(self.exits / self.sizes - pooled[pool]).max())
        return float(largest)
