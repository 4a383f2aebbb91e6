"""The result of `ivdur.bounds`, and the warnings that go with it."""

import math
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ivdur.errors import OptionError, option
from ivdur.estimators.bounds.cells import THIN
from ivdur.estimators.bounds.problem import End, Problem, Settings, Solved
from ivdur.inference.estimates import Estimate, critical_value, format_number
from ivdur.results.base import Result
from ivdur.toolkit.wording import did_you_mean, listing

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Background:
    """What stays the same when a fit is repeated under other settings."""

    problem: Problem
    rows: int
    groups: str
    independent: Result | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BoundsResult(Result):
    """An interval for each target. No parameter has a point estimate, so `estimate` is NaN."""

    rejected: bool  # a confidence set is empty
    c: float | None  # the bound on dependence that was imposed
    inequalities: int
    grid: tuple[float, ...]
    independent: Result | None  # the Weibull-gamma fit under independent censoring
    _background: Background
    _settings: Settings
    _solved: Solved
    _path: tuple[tuple[float, str, float, float], ...]

    @property
    def calibrated_c(self) -> float:
        """The most that leaving out one covariate changes a cell's probability of an observed exit."""
        return self._background.problem.calibrated_c

    def ends(self) -> pd.DataFrame:
        """A row for each (target, 'low' or 'high'): the test there, then the parameters that attain it.

        `status` is 'attained', 'unbounded' (the point is where the box stopped the search) or 'rejected'
        (it is the nearest miss). A covariate named like one of the first columns gets `covariate:` in front.
        """
        model, rows = self._solved.moments.model, []
        for end in self._solved.ends:
            status = "rejected" if not end.point.accepted else "unbounded" if end.unbounded else "attained"
            rows.append(
                [status, end.point.statistic, end.point.critical_value, *model.natural(end.point.theta)]
            )
        own = ["status", "statistic", "critical_value"]
        labels = [(model.terms[end.target], _side(end)) for end in self._solved.ends]
        return pd.DataFrame(
            rows,
            pd.MultiIndex.from_tuples(labels, names=["target", "end"]),
            [*own, *(f"covariate:{term}" if term in own else term for term in model.terms)],
        )

    def cells(self) -> pd.DataFrame:
        """The `spells` and `exits` of each covariate cell that holds any, and whether it is `thin`."""
        return self._background.problem.cells.frame()

    def path(self) -> pd.DataFrame:
        """The intervals along `c_grid`: `c`, `term`, `ci_low`, `ci_high`. NaN where c is rejected."""
        return pd.DataFrame(self._path, columns=["c", "term", "ci_low", "ci_high"])

    def refit(self, **changes: Any) -> "BoundsResult":
        """The fit with another `interval`, `level`, `kappa`, `rho`, `c_dependence`, `c_condition` or `box`.

        It reuses the counts and the bootstrap draws, and equals a new call without `c_grid`.
        """
        known = [field.name for field in fields(Settings)]
        for keyword in changes.keys() - set(known):
            raise OptionError(f"refit cannot change {keyword!r}. {did_you_mean(keyword, known)}")
        return solve(self._background, replace(self._settings, **changes))

    def plot(self) -> "Figure":
        """Each target's interval against c if `c_grid` was given, and otherwise the intervals and the fit."""
        from ivdur.estimators.bounds import plots

        independent = self.independent.estimates if self.independent else ()
        if self._path:
            return plots.against_c(self.path(), self.calibrated_c, independent)
        return plots.intervals_and_fit(
            self.estimates, independent, self._background.problem.cells, self._solved
        )

    def _all_facts(self) -> list[tuple[str, str]]:
        facts = super()._all_facts()
        return [*facts[:-1], ("Interval", "identified set")] if self.interval == "identified" else facts


def solve(background: Background, settings: Settings, c_grid: tuple[float, ...] = ()) -> BoundsResult:
    problem = background.problem
    path = tuple(
        (c, row.term, row.ci_low, row.ci_high)
        for c in c_grid
        for row in _intervals(problem.solve(replace(settings, c_dependence=c)))
    )
    solved = problem.solve(settings)
    estimates, independent = _intervals(solved), _at_level(background.independent, settings.level)
    return BoundsResult(
        method="bounds",
        title="Mixed proportional hazard model, bounded under endogenous censoring",
        n=background.rows,
        estimates=estimates,
        interval=settings.interval,
        level=settings.level,
        facts=(*_facts(background, settings, solved), *_compared(estimates, independent), *_along(path)),
        warnings=(
            *(text for end in solved.ends for text in _end_warnings(end, settings, solved)),
            *_cell_warnings(problem, settings, solved),
            *background.warnings,
        ),
        rejected=not all(end.point.accepted for end in solved.ends),
        c=solved.dependence.c if solved.dependence else None,
        inequalities=len(solved.moments),
        grid=tuple(problem.cells.grid.tolist()),
        independent=independent,
        _background=background,
        _settings=settings,
        _solved=solved,
        _path=path,
    )


def _side(end: End) -> str:
    return "low" if end.sign < 0 else "high"


def _intervals(solved: Solved) -> tuple[Estimate, ...]:
    model = solved.moments.model
    return tuple(
        Estimate(model.terms[low.target], math.nan, ci_low=low.limit(model), ci_high=high.limit(model))
        for low, high in zip(solved.ends[::2], solved.ends[1::2], strict=True)
    )


def _at_level(fit: Result | None, level: float) -> Result | None:
    if fit is None or fit.level == level:
        return fit
    z = critical_value(level)
    rows = (
        replace(row, ci_low=row.estimate - z * row.std_error, ci_high=row.estimate + z * row.std_error)
        for row in fit.estimates
    )
    return replace(fit, level=level, estimates=tuple(rows))


def _bracketed(low: float, high: float) -> str:
    return "empty" if math.isnan(low) else f"[{format_number(low)}, {format_number(high)}]"


def _facts(background: Background, settings: Settings, solved: Solved) -> list[tuple[str, str]]:
    problem, moments = background.problem, solved.moments
    cells = problem.cells
    facts = [
        ("Censored", f"{1 - cells.exits.sum() / cells.sizes.sum():.1%}"),
        ("Model", f"{'step' if problem.model.stepped else 'Weibull'} baseline, gamma heterogeneity"),
        ("Cells", f"{len(cells.values):,} ({background.groups})"),
        ("Grid", listing((f"{point:.4g}" for point in cells.grid), limit=12)),
        ("Inequalities", f"{len(moments):,}, and {moments.left_out:,} left out for want of variation"),
    ]
    if problem.spells.grouped:
        facts.append(("Durations", "grouped: an exit counted as w lies anywhere in [w, w+1)"))
    if solved.dependence is not None:
        source = " (calibrated)" * isinstance(settings.c_dependence, str)
        facts.append(("c-dependence", f"c = {solved.dependence.c:.4g}{source}, {settings.c_condition}"))
    if settings.interval != "identified":
        local = f", rho {solved.rho:.3g}" * (settings.interval == "calibrated")
        facts.append(("Critical value", f"{problem.draws:,} draws, kappa {solved.kappa:.3g}{local}"))
    for end in solved.ends:
        if end.point.accepted and not end.unbounded:
            values = zip(moments.model.terms, moments.model.natural(end.point.theta), strict=True)
            others = [f"{term} {value:.3g}" for k, (term, value) in enumerate(values) if k != end.target]
            facts.append(
                (
                    f"{moments.model.terms[end.target]}, {_side(end)} end",
                    f"attained at {listing(others[::-1], limit=5)}",
                )
            )
    return facts


def _compared(estimates: tuple[Estimate, ...], independent: Result | None) -> list[tuple[str, str]]:
    targets = {row.term for row in estimates}
    return [
        ("If independent", f"{row.term}: {format_number(row.estimate)} {_bracketed(row.ci_low, row.ci_high)}")
        for row in (independent.estimates if independent else ())
        if row.term in targets and not math.isnan(row.ci_low)
    ]


def _along(path: tuple[tuple[float, str, float, float], ...]) -> list[tuple[str, str]]:
    return [(f"At c = {c:g}", f"{term}: {_bracketed(low, high)}") for c, term, low, high in path]


def _end_warnings(end: End, settings: Settings, solved: Solved) -> list[str]:
    model, point = solved.moments.model, end.point
    term, warnings = model.terms[end.target], []
    if not point.accepted and end.sign < 0:
        warnings.append(_rejection(end, settings, solved))
    if end.unbounded:
        natural = model.natural(point.theta)
        slack = np.minimum(point.theta - model.lower, model.upper - point.theta)
        edges = (slack < 0.021 * np.abs(point.theta)) & ~model.chosen
        where = listing(
            f"{model.terms[k]} = {natural[k]:.4g}" for k in range(len(edges)) if edges[k] or k == end.target
        )
        warnings.append(
            f"The {_side(end)} end for {term!r} is unbounded: the set reaches the edge of the parameter box, "
            f"at {where}. Set limits with {option('box')}, or restrict the censoring with "
            f"{option('c_dependence')}."
        )
    if not end.converged:
        warnings.append(
            f"The search for the {_side(end)} end for {term!r} ran out of steps, so the interval may be too "
            f"short. Try more {option('starts')}."
        )
    if end.stalls:
        warnings.append(
            f"{end.stalls:,} linear programs for the {_side(end)} end for {term!r} stalled. Upper bounds "
            "stand in for them, so the interval may be too long."
        )
    return warnings


def _rejection(end: End, settings: Settings, solved: Solved) -> str:
    point, term = end.point, solved.moments.model.terms[end.target]
    worst = solved.moments.describe(int(point.moments.t.argmax()))
    if settings.interval == "identified":
        return (
            f"The identified set for {term!r} is empty: no parameters were found that meet every inequality. "
            f"The nearest miss violates {worst}. In a sample this is common; "
            f"{option('interval', 'calibrated')} allows for sampling error."
        )
    remedy = f"Try {option('baseline', 'step')} or fewer {option('bins')}."
    if worst.startswith("(C2)"):
        remedy = (
            "Where every long spell is censored, the full c-dependence condition cannot hold; "
            f"{option('c_condition', 'exits')} drops that part of it."
        )
    elif solved.dependence is not None:
        remedy = f"Try a larger {option('c_dependence')}."
    elif solved.moments.model.stepped:
        remedy = f"Try other covariates, or fewer {option('bins')}."
    return (
        f"The model is rejected at the {1 - settings.level:.3g} level: the confidence set for {term!r} is "
        f"empty. At the nearest miss, {worst} has t = {point.statistic:.2f}, against a critical value of "
        f"{point.critical_value:.2f}. {remedy}"
    )


def _cell_warnings(problem: Problem, settings: Settings, solved: Solved) -> list[str]:
    cells, warnings = problem.cells, []
    sizes = cells.sizes
    if settings.interval != "identified" and (thin := int((sizes < THIN).sum())):
        warnings.append(
            f"{thin:,} of {len(sizes):,} cells have fewer than {THIN} spells; the thinnest has "
            f"{sizes.min():.3g}, where {cells.describe(int(sizes.argmin()))}. Thin cells raise the critical "
            f"value and can reject a true model. Use fewer {option('bins')}."
        )
    if empty := cells.empty():
        warnings.append(f"{empty:,} combinations of the covariates are empty, and add no inequality.")
    if count := solved.moments.left_out_restrictive:
        warnings.append(
            f"{count:,} inequalities that could bind are left out, because every spell in their cell falls "
            f"on the same side of the grid point. A coarser {option('grid')} or fewer {option('bins')} "
            "avoids this."
        )
    return warnings
