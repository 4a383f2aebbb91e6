"""What an objective hands back, and how its search is set up."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ivdur.arrays import Floats
from ivdur.estimators.wof.compliers import ComplierWeights
from ivdur.hazard.implied import CoxCurves
from ivdur.hazard.problem import HazardProblem
from ivdur.hazard.selection import Choice
from ivdur.inference.estimates import Estimate


@dataclass(frozen=True)
class Starts:
    """The keywords `starts` and `seed`, checked."""

    count: int
    seed: int

    def around(self, first: Floats, spread: float) -> Iterator[Floats]:
        """`first`, then seeded random points about `spread` away from it in each coordinate."""
        yield first
        for number in range(1, self.count):
            yield first + np.random.default_rng([self.seed, 0, number]).normal(0, spread, len(first))


@dataclass(frozen=True, kw_only=True)
class ObjectiveFit:
    title: str
    terms: tuple[str, ...]
    values: Floats
    objective_value: float
    refit: Callable[[ComplierWeights], Floats]  # the values under a bootstrap draw's weights
    # (n, terms), for a smooth objective: the error is about the sum of these rows times the weights.
    influence: Floats | None = None
    cube_root: bool = False  # the estimates converge at n^(1/3), where the ordinary bootstrap fails
    fixed: tuple[Estimate, ...] = ()  # a coefficient that sets the scale
    hazard: tuple[HazardProblem, Choice] | None = None
    cox: CoxCurves | None = None
    facts: tuple[tuple[str, str], ...] = ()
    warnings: tuple[str, ...] = ()
