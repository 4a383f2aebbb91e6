"""The latent survival function (1 + γ Λ(y) exp(x'β)) ** (-1/γ) on the cells and the grid.

θ holds the baseline's parameters, then β, then γ. Covariates and time are standardised inside θ, so that
the box, the local box of the calibration and the search do not depend on their units.

A step hazard is written as log Λ at the end of the first piece and the growth of log Λ over each later
one. Log hazards would do too, but a search that drives one far down finds no gradient to bring it back.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from numbers import Real
from typing import Self

import numpy as np

from ivdur.arrays import Bools, Floats
from ivdur.data.covariates import covariate_terms
from ivdur.errors import OptionError, option
from ivdur.estimators.bounds.cells import Cells
from ivdur.hazard.timing import interval_label
from ivdur.kernels import kernel
from ivdur.toolkit.wording import did_you_mean

Box = Mapping[str, tuple[float, float]]

MAX_PARAMETERS = 60
_MAX_EFFECT = 10.0  # on the log hazard, per standard deviation of a covariate
_MAX_SHAPE = 20.0
_MAX_VARIANCE = 20.0
_MAX_LEVEL = 60.0


@kernel
def _survival(theta: Floats, basis: Floats, stepped: bool, covariates: Floats) -> tuple[Floats, Floats]:
    points, pieces = basis.shape
    cells, width = covariates.shape
    log_integral, its_gradient = np.zeros(points), basis.copy()
    for s in range(points):
        for piece in range(pieces):
            if not stepped:
                log_integral[s] += basis[s, piece] * theta[piece]
            elif piece == 0:
                log_integral[s], its_gradient[s, 0] = theta[0] + np.log(basis[s, 0]), 1.0
            elif basis[s, piece] > 0:
                shrunk = basis[s, piece] + (1.0 - basis[s, piece]) * np.exp(-theta[piece])
                log_integral[s] += theta[piece] + np.log(shrunk)
                its_gradient[s, piece] /= shrunk

    variance = theta[-1]
    survival = np.zeros(cells * (points + 2))
    gradient = np.zeros((len(theta), len(survival)))
    for m in range(cells):
        index = 0.0
        for k in range(width):
            index += covariates[m, k] * theta[pieces + k]
        survival[m * (points + 2)] = 1.0
        for s in range(points):
            at = m * (points + 2) + s + 1
            hazard = np.exp(min(log_integral[s] + index, 300.0))
            spread = variance * hazard
            damped = hazard / (1.0 + spread)
            if abs(spread) < 1e-5:
                exponent = hazard * (1.0 - spread / 2 + spread * spread / 3)
                by_variance = hazard * hazard * (0.5 - spread * 2 / 3)
            else:
                exponent = np.log1p(spread) / variance
                by_variance = (exponent - damped) / variance
            value = survival[at] = np.exp(-exponent)
            for piece in range(pieces):
                gradient[piece, at] = -value * damped * its_gradient[s, piece]
            for k in range(width):
                gradient[pieces + k, at] = -value * damped * covariates[m, k]
            gradient[-1, at] = value * by_variance
    return survival, gradient


@dataclass(frozen=True)
class SurvivalModel:
    terms: tuple[str, ...]
    stepped: bool
    basis: Floats  # (grid, pieces): log Λ = basis @ θ; if stepped, the share of each piece that has passed
    covariates: Floats  # (cells, k), standardised
    to_natural: Floats  # the parameters in the data's units are to_natural @ θ
    lower: Floats
    upper: Floats
    chosen: Bools  # whether the limits are the user's
    intercept: bool

    @classmethod
    def build(cls, cells: Cells, *, knots: tuple[float, ...] | None, intercept: bool) -> Self:
        """A Weibull baseline if `knots` is None, and otherwise a hazard that is constant between them."""
        grid, shares = cells.grid, cells.sizes / cells.sizes.sum()
        mean = shares @ cells.values
        spread = np.sqrt(shares @ (cells.values - mean) ** 2)
        centre = mean * intercept
        log_unit = np.log(grid).mean() if intercept and knots is None else 0.0
        if knots is None:
            names = ["intercept"] * intercept + ["shape"]
            basis = np.column_stack([np.ones(len(grid))] * intercept + [np.log(grid) - log_unit])
        else:
            edges = np.array([0, *knots, grid[-1]])
            names = ["intercept", *(f"growth{interval_label(*ends)}" for ends in pairwise(edges[1:]))]
            basis = np.clip((grid[:, None] - edges[:-1]) / np.diff(edges), 0, 1)
        pieces = len(names)
        terms = (*names, *covariate_terms(cells.names, [*names, "variance"]), "variance")
        if len(terms) > MAX_PARAMETERS:
            raise OptionError(
                f"the model has {len(terms)} parameters; the limit is {MAX_PARAMETERS}. "
                f"Use fewer covariates or fewer {option('knots')}."
            )

        to_natural = np.diag([*np.ones(pieces), *1 / spread, 1])
        upper = np.array([_MAX_SHAPE] * pieces + [_MAX_EFFECT] * len(spread) + [_MAX_VARIANCE])
        lower = np.array([0] * pieces + [-_MAX_EFFECT] * len(spread) + [0])
        if intercept:
            to_natural[0, 1] = -log_unit
            to_natural[0, pieces:-1] = -centre / spread
            lower[0], upper[0] = -_MAX_LEVEL, _MAX_LEVEL
        standardised = np.ascontiguousarray((cells.values - centre) / spread)
        chosen = np.zeros(len(terms), dtype=bool)
        return cls(terms, knots is not None, basis, standardised, to_natural, lower, upper, chosen, intercept)

    @property
    def effects(self) -> range:
        return range(self.basis.shape[1], len(self.terms) - 1)

    def survival(self, theta: Floats) -> tuple[Floats, Floats]:
        """Survival at 0, the grid and infinity, one cell after another, and its gradient (d, ·)."""
        return _survival(theta, self.basis, self.stepped, self.covariates)

    def natural(self, theta: Floats) -> Floats:
        return self.to_natural @ theta

    def position(self, keyword: str, term: str) -> int:
        """Where a term other than the intercept stands in θ. A covariate of that name comes first."""
        known = self.terms[self.intercept :]
        for spelling in (f"covariate:{term}", term):
            found = [name for name in known if name == spelling] or [
                name for name in known if name.casefold() == str(spelling).strip().casefold()
            ]
            if len(found) == 1:
                return self.terms.index(found[0])
        raise OptionError(
            f"{option(keyword)} names {term!r}, which is not among the model's terms. "
            f"{did_you_mean(str(term), known)}"
        )

    def within(self, box: Box | None) -> Self:
        """The model with the given limits, in the data's units, in place of its own."""
        if box is None:
            return self
        if not isinstance(box, Mapping):
            raise OptionError(f"{option('box')} maps terms to limits, such as {{'variance': (0, 5)}}.")
        lower, upper, chosen = self.lower.copy(), self.upper.copy(), self.chosen.copy()
        for term, limits in box.items():
            at = self.position("box", term)
            scale, least = self.to_natural[at, at], -1e3 if at in self.effects else 0
            pair = list(limits) if np.iterable(limits) else []
            if not (
                len(pair) == 2
                and all(isinstance(limit, Real) for limit in pair)
                and least * scale <= pair[0] <= pair[1] <= 1e3 * scale
            ):
                raise OptionError(
                    f"{option('box')} needs a lower and an upper limit for {term!r}, in that order and "
                    f"from {least * scale:.3g} to {1e3 * scale:.3g}, not {limits!r}."
                )
            lower[at], upper[at], chosen[at] = pair[0] / scale, pair[1] / scale, True
        return replace(self, lower=lower, upper=upper, chosen=chosen)

    def fit_to(self, survival: Floats, weights: Floats, variance: float) -> Floats:
        """A starting point: least squares on the scale where the model is linear, given the variance."""
        variance = float(np.clip(variance, self.lower[-1], self.upper[-1]))
        exponent = -np.log(np.clip(survival, 0.01, 0.99))
        spread = np.maximum(variance, 1e-8) * exponent
        response = spread + np.log(-np.expm1(-spread) / max(variance, 1e-8))
        cells, points = survival.shape
        by_time = np.eye(points) if self.stepped else self.basis
        design = np.hstack([np.tile(by_time, (cells, 1)), np.repeat(self.covariates, points, axis=0)])
        root = np.repeat(np.sqrt(weights), points)
        solution = np.linalg.lstsq(design * root[:, None], response.ravel() * root)[0]
        baseline, effects = np.split(solution, [by_time.shape[1]])
        if self.stepped:
            piece_ends = 1 + np.arange(self.basis.shape[1])
            baseline = np.diff(np.interp(piece_ends, self.basis.sum(axis=1), baseline), prepend=0)
        return np.clip([*baseline, *effects, variance], self.lower, self.upper)
