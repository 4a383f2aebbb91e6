"""One sample's counts and bootstrap draws, solved under any number of settings."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ivdur import options
from ivdur.arrays import Floats
from ivdur.data.spells import Spells
from ivdur.errors import OptionError, option
from ivdur.estimators.bounds.cells import Cells
from ivdur.estimators.bounds.critical import Calibrated, Constant, CriticalValue, default_rho
from ivdur.estimators.bounds.local import SLACK, LocalOptimum
from ivdur.estimators.bounds.model import Box, SurvivalModel
from ivdur.estimators.bounds.moments import Dependence, Inequalities
from ivdur.estimators.bounds.search import Point, Search, best_fits, starting_points
from ivdur.inference.parallel import map_on_cores
from ivdur.inference.progress import track
from ivdur.toolkit.choices import BoundsInterval, DependenceCondition

MAX_NOISE = 50_000_000  # draws times inequalities
_HOPS_PER_START = 3
_DRAWS_PER_BLOCK = 500
# The identified set has no sample size. This one turns the search's slack into about 1e-6 in probability.
_NOMINAL_SIZE = 1e4


@dataclass(frozen=True)
class Settings:
    """The keywords that can change without a new pass over the data."""

    interval: str
    level: float
    kappa: float | None
    rho: float | None
    c_dependence: float | str | None
    c_condition: str
    box: Box | None

    def __post_init__(self) -> None:
        options.choice("interval", self.interval, BoundsInterval)
        options.confidence_level(self.level)
        options.choice("c_condition", self.c_condition, DependenceCondition)
        for keyword in ("kappa", "rho"):
            if getattr(self, keyword) is not None:
                options.number(keyword, getattr(self, keyword), above=0, below=1e6)
        if isinstance(self.c_dependence, str):
            options.choice("c_dependence", self.c_dependence, ("calibrated",))
        elif self.c_dependence is not None:
            require_share("c_dependence", self.c_dependence)


def require_share(keyword: str, value: object) -> None:
    if not 0 <= options.number(keyword, value) <= 1:
        raise OptionError(f"{option(keyword)} must lie from 0 to 1, as c is a probability; it is {value!r}.")


class End(NamedTuple):
    """One end of an interval. If the model is rejected, `point` is the nearest miss."""

    target: int
    sign: int
    point: Point
    unbounded: bool
    converged: bool
    stalls: int

    def limit(self, model: SurvivalModel) -> float:
        if not self.point.accepted:
            return math.nan
        return self.sign * math.inf if self.unbounded else float(model.natural(self.point.theta)[self.target])


class Solved(NamedTuple):
    moments: Inequalities
    dependence: Dependence | None
    kappa: float
    rho: float
    ends: list[End]  # low and high, for one target after another


class _Prepared:
    """What the settings of the critical value leave unchanged."""

    def __init__(self, problem: "Problem", moments: Inequalities) -> None:
        self._problem, self.moments = problem, moments
        self.starts = starting_points(problem.cells, moments.model, problem.starts, problem.seed)
        self.fits: list[LocalOptimum] = best_fits(moments, self.starts)

    @cached_property
    def noise(self) -> tuple[Floats, Floats]:
        return self.moments.noise(self._problem.drawn_shares)


@dataclass
class Problem:
    spells: Spells
    cells: Cells
    model: SurvivalModel
    targets: list[int]
    draws: int
    starts: int
    seed: int
    cores: int
    cell_shares: Floats | None = None
    _latest: tuple[Any, _Prepared] | None = None

    @cached_property
    def drawn_shares(self) -> Floats:
        def draw(block: int) -> Floats:
            size = min(_DRAWS_PER_BLOCK, self.draws - block * _DRAWS_PER_BLOCK)
            return self.cells.resample(self.spells, size, self.seed, block)

        blocks = range(math.ceil(self.draws / _DRAWS_PER_BLOCK))
        return np.concatenate(list(map_on_cores(draw, blocks, self.cores)))

    @cached_property
    def calibrated_c(self) -> float:
        return self.cells.calibrated_c()

    def solve(self, settings: Settings) -> Solved:
        sampled, dependence = settings.interval != "identified", None
        if settings.c_dependence is not None:
            if self.cell_shares is not None:
                raise OptionError(f"give {option('cell_shares')} or {option('c_dependence')}, not both.")
            c = self.calibrated_c if isinstance(settings.c_dependence, str) else settings.c_dependence
            dependence = Dependence(float(c), settings.c_condition == "full")
        n = float(self.cells.counts.sum()) if sampled else _NOMINAL_SIZE
        if sampled:
            self._check_sampling(n, settings.level, dependence)
        prepared = self._prepare(self.model.within(settings.box), n, dependence)
        moments = prepared.moments
        kappa = settings.kappa or math.sqrt(math.log(n))
        rho = settings.rho or default_rho(len(moments), len(self.model.terms))
        noise = prepared.noise if sampled else None
        tolerance = 0.01 / math.sqrt(n) if sampled else 1e-5

        def find(task: tuple[int, int]) -> End:
            target, sign = task
            critical: CriticalValue = Constant(2 * SLACK)
            if noise is not None:
                box = rho if settings.interval == "calibrated" else 0.0
                critical = Calibrated(moments, noise, target, level=settings.level, kappa=kappa, rho=box)
            search = Search(moments, critical, target, sign, tolerance)
            if (point := search.entry(prepared.fits)).accepted:
                hops = _HOPS_PER_START * (self.starts - 1) * sampled
                random = np.random.default_rng([self.seed, 2, sign + 1])
                point = search.hop(search.end(point, prepared.fits, prepared.starts[1:]), hops, random)
            unbounded = point.accepted and search.presses_on_box(point)
            return End(target, sign, point, unbounded, search.converged, critical.stalls)

        tasks = [(target, sign) for target in self.targets for sign in (-1, 1)]
        found = track(map_on_cores(find, tasks, self.cores), len(tasks), "Interval ends")
        return Solved(moments, dependence, kappa, rho, list(found))

    def _prepare(self, model: SurvivalModel, n: float, dependence: Dependence | None) -> _Prepared:
        key, latest = (n, dependence, *map(tuple, (model.lower, model.upper, model.chosen))), self._latest
        if latest is None or latest[0] != key:
            moments = Inequalities(self.cells, model, n, dependence, self.cell_shares)
            latest = self._latest = key, _Prepared(self, moments)
        return latest[1]

    def _check_sampling(self, n: float, level: float, dependence: Dependence | None) -> None:
        if not 10 <= n <= 1e12:
            raise OptionError(
                f"the data count as {n:.3g} spells, and a confidence set needs from 10 to 1e12. "
                f"For weights that are probabilities, use {option('interval', 'identified')}."
            )
        if self.draws * (1 - level) < 1 - 1e-9:
            raise OptionError(
                f"{self.draws} draws cannot give a {level:g} quantile. "
                f"Use at least {option('bootstrap', math.ceil(10 / (1 - level) - 1e-6))}."
            )
        per_point = 3 if dependence is None else 7 if dependence.full else 5
        count = per_point * len(self.cells.grid) * len(self.cells.values)
        if self.draws * count > MAX_NOISE:
            raise OptionError(
                f"{self.draws:,} draws of about {count:,} inequalities are more than the limit of "
                f"{MAX_NOISE:,} numbers. Reduce {option('bootstrap')}, {option('bins')} or {option('grid')}."
            )
