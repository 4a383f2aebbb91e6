"""The bootstrap that every estimator shares.

A draw is a vector of weights. Draw number b depends on the seed and b alone, so draws can be made in
any order, in batches, or on any number of cores.
"""

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from ivdur import options
from ivdur.arrays import Floats, Ints
from ivdur.data.spells import Spells
from ivdur.errors import EstimationError, IvdurError, OptionError, option
from ivdur.inference.parallel import map_on_cores
from ivdur.inference.progress import track

DEFAULT_DRAWS = 999
MAX_DRAWS = 1_000_000


@dataclass(frozen=True)
class Inference:
    """The keywords `interval`, `level`, `bootstrap`, `seed` and `cores`, checked."""

    interval: str
    level: float
    draws: range
    seed: int
    cores: int

    @property
    def warnings(self) -> list[str]:
        return options.level_warnings(self.level)

    @classmethod
    def parse(
        cls,
        interval: str,
        level: float,
        bootstrap: int | range | None,
        seed: int,
        cores: int | None,
        *,
        allowed: Any,
        default_draws: int = DEFAULT_DRAWS,
    ) -> "Inference":
        options.choice("interval", interval, allowed)
        if bootstrap is None:
            bootstrap = default_draws if interval == "bootstrap" else 0
        if not isinstance(bootstrap, range):
            bootstrap = range(options.whole("bootstrap", bootstrap, most=MAX_DRAWS))
        if len(bootstrap) > MAX_DRAWS or min(bootstrap, default=0) < 0:
            raise OptionError(f"{option('bootstrap')} takes up to {MAX_DRAWS:,} draws, numbered from 0.")
        if interval == "bootstrap" and len(bootstrap) < 2:
            raise OptionError(f"a bootstrap interval needs draws: use {option('bootstrap', default_draws)}.")
        return cls(
            interval=interval,
            level=options.confidence_level(level),
            draws=bootstrap,
            seed=options.whole("seed", seed),
            cores=available_cores() if cores is None else options.whole("cores", cores, least=1, most=4096),
        )


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Resampler:
    """Draws people, or whole clusters, with replacement within each cell of `within`.

    A whole-number weight stands for that many people; other weights travel with their row.
    `sort_keys` order the rows by content, which makes the draws independent of the order given.
    """

    def __init__(
        self, weights: Floats, *, within: Ints, cluster: Ints | None, sort_keys: Sequence[np.ndarray]
    ) -> None:
        self._weights = weights
        self._counts_people = cluster is None and not (weights % 1).any() and bool((weights != 1).any())
        if cluster is None:
            self._unit = np.empty(len(weights), dtype=np.int64)
            self._unit[np.lexsort([*sort_keys, within])] = np.arange(len(weights))
        else:
            self._unit = np.unique(cluster, return_inverse=True)[1]
        cell = np.zeros(self._unit.max() + 1, dtype=np.int64)
        cell[self._unit] = within
        # Clusters that span cells, or that are cells, can only be drawn from the whole sample.
        if cluster is not None and ((cell[self._unit] != within).any() or len(np.unique(cell)) == len(cell)):
            cell[:] = 0
        order = np.argsort(cell, kind="stable")
        self._cells = np.split(order, np.flatnonzero(np.diff(cell[order])) + 1)
        self._size = np.bincount(self._unit, weights=weights)
        self._place = np.argsort(order)[self._unit]  # of each row's unit, when the cells are put end to end

    def weights(self, random: np.random.Generator) -> Floats:
        counts = np.concatenate([self._counts(units, random) for units in self._cells]).take(self._place)
        return 1.0 * counts if self._counts_people else counts * self._weights

    def _counts(self, units: Ints, random: np.random.Generator) -> Ints:
        if not self._counts_people:
            return np.bincount(random.integers(len(units), size=len(units)), minlength=len(units))
        people = self._size[units].sum()
        return random.multinomial(int(people), self._size[units] / people) if people else np.zeros_like(units)


@dataclass(frozen=True)
class Draws:
    """Estimates (draws, terms). A draw that failed is a row of NaN, with its message in `failures`."""

    numbers: range
    terms: tuple[str, ...]
    values: Floats
    failures: tuple[str, ...]

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.values.copy(), pd.Index(self.numbers, name="draw"), list(self.terms))

    def std_errors(self) -> Floats:
        return self.frame().std().to_numpy()

    def percentile_intervals(self, level: float) -> Floats:
        """(terms, 2). With 999 draws, the 95% limits are the 25th and the 975th."""
        limits = np.full((len(self.terms), 2), np.nan)
        for at, column in enumerate(self.values.T):
            if len(kept := column[~np.isnan(column)]):
                limits[at] = np.quantile(kept, [(1 - level) / 2, (1 + level) / 2], method="weibull")
        return limits

    def warnings(self) -> list[str]:
        if not self.failures:
            return []
        return [
            f"{len(self.failures):,} of {len(self.numbers):,} bootstrap draws gave no estimate and are left "
            f"out, so the interval may be too narrow. The first: {self.failures[0]}"
        ]


def run_bootstrap(
    refit: Callable[[Floats], Floats], terms: Sequence[str], resampler: Resampler, inference: Inference
) -> Draws | None:
    """Call `refit` with the weights of each draw, if any draws were asked for.

    `refit` may run in another process, so it must return all that it has to tell.
    """
    if not inference.draws:
        return None

    def one_draw(number: int) -> Floats | str:
        try:
            return refit(resampler.weights(np.random.default_rng([inference.seed, number])))
        except IvdurError as error:
            return str(error)

    # One BLAS thread per draw keeps sums in the same order on any number of cores.
    with _thread_pools(len(sys.modules)).limit(limits=1, user_api="blas"):
        made = map_on_cores(one_draw, inference.draws, inference.cores)
        outcomes = list(track(made, len(inference.draws), "Bootstrap"))
    failures = tuple(outcome for outcome in outcomes if isinstance(outcome, str))
    if len(failures) == len(outcomes) and inference.interval == "bootstrap":
        raise EstimationError(f"every bootstrap draw failed. The first: {failures[0]}")
    values = np.array([np.full(len(terms), np.nan) if isinstance(o, str) else o for o in outcomes])
    values.flags.writeable = False
    return Draws(inference.draws, tuple(terms), values, failures)


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> ThreadpoolController:
    """Finding them takes as long as a hundred small draws. Only a further import can bring a new one."""
    return ThreadpoolController()


def bootstrap_within_arms(
    spells: Spells,
    refit: Callable[[Floats], Floats],
    terms: Sequence[str],
    inference: Inference,
    *,
    extra: np.ndarray | None = None,
) -> Draws | None:
    """`extra` is any further column that `refit` reads, by which rows that are otherwise alike are ordered."""
    if not inference.draws:
        return None
    cells = 2 * spells.strata + spells.instrument
    sizes, cluster = np.bincount(cells, spells.weights), spells.cluster
    keys = [*([] if extra is None else [extra]), *spells.sort_keys(), spells.strata]
    # Drawing within tiny cells, as in matched pairs, would hardly vary the sample: whole strata are drawn.
    if cluster is None and spells.strata.any() and np.median(sizes[sizes > 0]) < 5:
        cluster = spells.strata
    resampler = Resampler(spells.weights, within=1 * spells.instrument, cluster=cluster, sort_keys=keys)
    return run_bootstrap(refit, terms, resampler, inference)
