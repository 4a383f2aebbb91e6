"""A user's own objective: a sum over rows (Theorem 1) or over pairs of rows (Theorem 2)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ivdur.arrays import Floats
from ivdur.errors import EstimationError, OptionError, option
from ivdur.estimators.wof.compliers import ComplierWeights
from ivdur.estimators.wof.objectives.supplied import Rows, checked, jacobian, natural_units, parse_initial
from ivdur.estimators.wof.sample import ComplierSample
from ivdur.estimators.wof.search import multistart_nelder_mead, multistart_newton
from ivdur.estimators.wof.solution import ObjectiveFit, Starts
from ivdur.optimise.nelder_mead import nelder_mead
from ivdur.optimise.newton import Derivatives

MAX_PAIRED_ROWS = 100_000
_PAIRS_AT_ONCE = 2**16
_STEP = 1e-3
_FAR = 1e3


@dataclass(frozen=True)
class _Sum:
    """The weighted mean of the user's function at origin + units × θ."""

    function: Callable[..., object]
    pairs: bool
    sample: ComplierSample
    shares: Floats  # the weights over the number of people
    origin: Floats
    units: Floats

    def under(self, weights: ComplierWeights) -> "_Sum":
        rows = np.flatnonzero(weights.signed)
        return replace(
            self, sample=weights.sample.take(rows), shares=weights.signed[rows] / weights.case.sum()
        )

    def reported(self, theta: Floats) -> Floats:
        return self.origin + self.units * theta

    def by_row(self, theta: Floats) -> Floats:
        """The objective's derivative in each row's weight. For pairs, a row counts in both places."""
        n, given = len(self.sample), self.reported(theta)
        if not self.pairs:
            return checked(
                "objective", self.function(given, Rows.of(self.sample)), (n,), "one number per row"
            )
        totals, second, height = (
            np.zeros(n),
            Rows.of(self.sample, np.s_[None, :]),
            max(1, _PAIRS_AT_ONCE // n),
        )
        for top in range(0, n, height):
            block = slice(top, top + height)
            first = Rows.of(self.sample, (block, None))
            shape = (len(first.treatment), n)
            values = checked("objective", self.function(given, first, second), shape, "one number per pair")
            totals[block] += values @ self.shares
            totals += self.shares[block] @ values
        return totals

    def __call__(self, theta: Floats) -> float:
        return float(self.shares @ self.by_row(theta)) / (1 + self.pairs)

    def derivatives(self, theta: Floats, step: float = _STEP) -> Derivatives:
        moves, here = step * np.eye(len(theta)), self(theta)
        up, down = (np.array([self(theta + sign * move) for move in moves]) for sign in (1, -1))
        bends = up + down - 2 * here
        hessian = np.diag(bends)
        for i, j in combinations(range(len(theta)), 2):
            both = self(theta + moves[i] + moves[j]) + self(theta - moves[i] - moves[j]) - 2 * here
            hessian[i, j] = hessian[j, i] = (both - bends[i] - bends[j]) / 2
        return Derivatives(here, (up - down) / (2 * step), hessian / step**2)


def custom(
    weights: ComplierWeights,
    function: Callable[..., object],
    initial: Mapping[str, float] | None,
    *,
    pairs: bool,
    smoothness: str,
    starts: Starts,
) -> ObjectiveFit:
    sample, (terms, start) = weights.sample, parse_initial(initial)
    if pairs and len(sample) > MAX_PAIRED_ROWS:
        raise OptionError(
            f"{option('pairs', True)} takes up to {MAX_PAIRED_ROWS:,} rows, not {len(sample):,}. Fit a sample "
            f"of them, or use {option('objective', 'rank_correlation')}, which has no limit."
        )
    zero, people = np.zeros(len(start)), float(weights.case.sum())
    as_given = _Sum(function, pairs, sample, weights.signed / people, zero, np.ones(len(start)))
    total = replace(as_given, origin=start, units=natural_units("objective", as_given.by_row, start))
    if smoothness == "smooth":
        solution = _smooth(total, as_given, terms, starts)
    else:
        tolerance = 0.01 / np.sqrt(people if sample.cluster is None else len(sample))
        theta, value, warnings = multistart_nelder_mead(total, starts.around(zero, 1.0), tolerance, terms)
        cube_root = smoothness == "step" and not pairs

        def refit(drawn: ComplierWeights) -> Floats:
            # A sum of steps has many local optima, so its draws need several starts too.
            points = starts.around(theta, 0.5) if cube_root else [theta]
            runs = [nelder_mead(total.under(drawn), point, tolerance) for point in points]
            return total.reported(max(runs, key=lambda run: run[1])[0])

        solution = ObjectiveFit(
            title="",
            terms=terms,
            values=total.reported(theta),
            objective_value=value,
            refit=refit,
            cube_root=cube_root,
            warnings=tuple(warnings),
        )
    return replace(
        solution,
        title=f"your function, summed over {'pairs' if pairs else 'rows'}",
        objective_value=solution.objective_value * people ** (1 + pairs),
    )


def _smooth(total: _Sum, as_given: _Sum, terms: tuple[str, ...], starts: Starts) -> ObjectiveFit:
    zero = np.zeros(len(terms))

    def size(of: _Sum) -> float:
        return float(np.abs(of.by_row(zero)).mean()) or 1.0

    try:
        rough, warnings = multistart_newton(
            total.derivatives, starts.around(zero, 1.0), size(total), terms, far=_FAR
        )
        # The units that suited the start may be far too coarse at the optimum.
        reached = total.reported(rough.parameters)
        total = replace(total, origin=reached, units=natural_units("objective", as_given.by_row, reached))
        scale = size(total)
        best = multistart_newton(total.derivatives, [zero], scale, terms, far=_FAR)[0]
    except EstimationError as error:
        raise EstimationError(
            f"{error} Your function is maximised, so negate a loss; if it has kinks or steps, say so with "
            f"{option('smoothness')}."
        ) from None
    coarser = total.derivatives(best.parameters, 4 * _STEP).hessian
    if np.abs(coarser - best.hessian).max() > 0.02 * np.abs(best.hessian).max():
        raise EstimationError(
            "your function has no stable second derivative at its optimum, so the sandwich variance does not "
            f"apply. Use {option('smoothness', 'kinked')} or {option('smoothness', 'step')}."
        )

    def refit(drawn: ComplierWeights) -> Floats:
        again = multistart_newton(total.under(drawn).derivatives, [best.parameters], scale, terms, far=_FAR)[
            0
        ]
        return total.reported(again.parameters)

    scores = jacobian(total.by_row, best.parameters) / total.sample.weights.sum()
    return ObjectiveFit(
        title="",
        terms=terms,
        values=total.reported(best.parameters),
        objective_value=best.value,
        refit=refit,
        influence=scores @ np.linalg.inv(-best.hessian) * total.units,
        warnings=tuple(warnings),
    )
