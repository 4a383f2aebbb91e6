"""The two stages: a root under simple weights, and from there the efficient estimate."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ivdur import options
from ivdur.arrays import Floats
from ivdur.errors import EstimationError, option
from ivdur.estimators.ivlr import solver
from ivdur.estimators.ivlr.equations import Equations, FirstStage, score_statistic
from ivdur.estimators.ivlr.laguerre import MAX_ORDER
from ivdur.estimators.ivlr.optimal import Optimal
from ivdur.estimators.ivlr.paths import Paths
from ivdur.estimators.ivlr.problem import comparison, require_fixed_treatment
from ivdur.estimators.ivlr.solver import RankSolution
from ivdur.estimators.ivlr.start import Start, likelihood_start
from ivdur.inference.bootstrap import Draws, Inference, bootstrap_within_arms
from ivdur.inference.sandwich import invert, sum_of_squares
from ivdur.inference.strength import Strength
from ivdur.optimise.roots import Scan
from ivdur.rank.imputation import ImputedSpells, people_of
from ivdur.toolkit.choices import Efficient, RankVariance, Solver

# Further starts have no effect, so that nothing is recensored, and a baseline tilted by t to this power:
# they lie along the ridge.
_START_TILTS = (0.0, 0.0, 0.5, -0.3, 1.0, -0.6)


@dataclass(frozen=True)
class Method:
    """The keywords that choose the estimator and its search, checked."""

    efficient: str | None
    series_order: int
    variance: str
    solver: str
    starts: int
    seed: int

    @classmethod
    def parse(
        cls, efficient: str | None, series_order: int, variance: str, search: str, starts: int, seed: int
    ) -> "Method":
        return cls(
            None if efficient is None else options.choice("efficient", efficient, Efficient),
            options.whole("series_order", series_order, most=MAX_ORDER),
            options.choice("variance", variance, RankVariance),
            options.choice("solver", search, Solver),
            options.whole("starts", starts, least=1, most=len(_START_TILTS)),
            seed,
        )

    @property
    def needs_series(self) -> bool:
        return self.efficient is not None or self.variance == "series"


@dataclass(frozen=True)
class Stage:
    equations: Equations
    solution: RankSolution
    roots: tuple[float, ...] = ()  # every one found, where the effect is the only parameter


@dataclass(frozen=True)
class Fit:
    method: Method
    strength: Strength
    start: Start
    first: Stage
    efficient: Stage | None

    @classmethod
    def of(cls, paths: Paths, method: Method) -> "Fit":
        if method.needs_series:
            asked = (
                option("efficient", method.efficient) if method.efficient else option("variance", "series")
            )
            require_fixed_treatment(paths, asked)
        compared = comparison(paths.people)
        strength = Strength.of(compared, compared.treatment)
        compliance = strength.difference
        equations, start = FirstStage(paths), likelihood_start(paths, compliance)
        if paths.model.size == 1:
            first = _only_effect(equations, start, compliance)
        else:
            first = Stage(equations, _first_stage(equations, start, method))
        if not method.needs_series:
            return cls(method, strength, start, first, None)
        optimal = Optimal.fitted(paths, first.solution.theta, method.series_order)
        efficient = None
        if method.efficient is not None:
            efficient = Stage(optimal, _efficient(optimal, first.solution, start, method))
        if method.variance == "series":
            first = replace(first, solution=_by_series(equations, optimal, first.solution))
        return cls(method, strength, start, first, efficient)

    def bootstrap(self, inference: Inference) -> Draws | None:
        """Draws of the first stage's estimates, and then of the last stage's."""
        paths = self.first.equations.paths
        units, terms = np.tile(paths.model.units, 2), [*paths.model.terms, *paths.model.terms]
        return bootstrap_within_arms(
            people_of(paths.people), lambda drawn: self.refit(drawn) / units, terms, inference
        )

    def refit(self, weights: Floats) -> Floats:
        """The estimates of the first stage and of the last under other weights, from this fit's own."""
        paths, method, axes = self.first.equations.paths, self.method, self.start.axes
        drawn = paths.model.recensoring.completed(people_of(paths.people).reweighted(weights))
        equations = FirstStage(Paths.of(drawn, paths.model))
        found = solver.approach(equations, self.first.solution, axes)
        if found.statistic > small_statistic(equations):
            found = _search(equations, solver.linearised(equations, found.theta, found.axes), axes, method)
        if found.statistic > max(1.0, small_statistic(equations)):
            raise EstimationError(f"no root was found: S'Ω⁻¹S stayed at {found.statistic:.2f}.")
        last = found
        if method.efficient is not None:
            optimal = Optimal.fitted(equations.paths, found.theta, method.series_order)
            last = _efficient(optimal, found, self.start, method)
        return np.concatenate([found.theta, last.theta])


def small_statistic(equations: Equations) -> float:
    """Up to this S'Ω⁻¹S, the estimate is within a third of a standard error of a root, or a few steps of S."""
    return max(0.1, 8 * solver.resolution(equations))


def _only_effect(equations: FirstStage, start: Start, compliance: float) -> Stage:
    """One parameter allows a search for every root: the same search as RPSFTM's."""
    unit = float(np.sqrt(equations.variance(np.zeros(1)).item())) or 1.0
    scan = Scan(lambda at: equations.score(np.array([at])).item() / unit, (-1.0, 1.0), falling=compliance > 0)
    theta = np.array([scan.estimate()])
    # The statistic on the better side, should the root be a jump.
    rough = min(
        (solver.linearised(equations, theta + side, start.axes) for side in (-1e-8, 1e-8)),
        key=lambda side: side.statistic,
    )
    solution = replace(solver.linearised(equations, rough.theta, rough.axes), theta=theta)
    return Stage(equations, solution, tuple(scan.roots()))


def _first_stage(equations: FirstStage, start: Start, method: Method) -> RankSolution:
    model, failures = equations.paths.model, []
    found: list[RankSolution] = []
    for theta in islice(_starts(equations.paths, start), method.starts):
        try:
            here = solver.linearised(equations, theta, start.axes)
            if model.pieces > 1:
                # Given the baseline there is no ridge, and the ranks remove the likelihood's bias in γ and β.
                theta = solver.approach(equations, here, start.axes, model.covariate_slice.stop).theta
                here = solver.linearised(equations, theta, here.axes)
            here = _search(equations, here, start.axes, method)
        except EstimationError as error:
            failures.append(error)
            continue
        # Two starts that end within a standard error of each other have found the same minimum.
        confirmed = any(score_statistic(here.theta - other.theta, here.covariance) < 1 for other in found)
        found.append(here)
        if confirmed or here.statistic <= small_statistic(equations):
            break
    if not found:
        raise failures[0]
    return min(found, key=lambda solution: solution.statistic)


def _starts(paths: Paths, start: Start) -> Iterator[Floats]:
    yield start.theta
    model = paths.model
    ends = np.array([0.0, *model.timing.knots, paths.people.duration.max()])
    log_times = np.log(ends[1:] + ends[:-1])
    _, beta, alpha = model.split(start.theta)
    for tilt in _START_TILTS[1:]:
        tilted = alpha + tilt * (log_times - log_times[-1])
        yield np.concatenate([np.zeros(model.effects), beta * (1 + tilt), tilted[:-1]])


def _search(equations: Equations, here: RankSolution, yardstick: Floats, method: Method) -> RankSolution:
    here = solver.approach(equations, here, yardstick)
    if here.statistic > solver.resolution(equations):
        here = solver.finish(equations, here, method.solver, method.seed)
    here = solver.linearised(equations, here.theta, here.axes)
    # An equation is also zero where recensoring has removed all its exits, which is no root.
    solver.whitener(equations, here.variance)
    return here


def _efficient(optimal: Optimal, first: RankSolution, start: Start, method: Method) -> RankSolution:
    """Equation (48), or a root under the optimal weights. The one step keeps the slopes of where it began."""
    if method.variance == "series":
        here = _by_series(optimal, optimal, first)
    else:
        here = solver.linearised(optimal, first.theta, first.axes)
    if method.efficient == "direct":
        found = _search(optimal, here, start.axes, method)
        return _by_series(optimal, optimal, found) if method.variance == "series" else found
    theta = first.theta - invert(here.jacobian) @ optimal.score(first.theta)
    if not np.abs(theta).max() < solver.LARGEST:
        raise EstimationError("the efficient step is not finite: the optimal weights are nearly collinear.")
    return replace(here, theta=theta, statistic=score_statistic(optimal.score(theta), here.variance))


def _by_series(equations: Equations, optimal: Optimal, at: RankSolution) -> RankSolution:
    """The slopes as the covariance (34) of the weights with the optimal ones, and Ω by (44)."""
    people = equations.paths.as_points[0].people
    best = optimal.moments(at.theta).deviations
    own = best if equations is optimal else equations.moments(at.theta).deviations
    clustered = people.cluster is not None or isinstance(people, ImputedSpells)
    variance = equations.variance(at.theta) if clustered else sum_of_squares(own, people.weights, None)
    return replace(at, variance=variance, jacobian=-(own.T * people.weights) @ best)
