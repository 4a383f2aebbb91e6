"""A fitted hazard model: its estimates, and how they vary."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ivdur.arrays import Bools, Floats
from ivdur.data.spells import Spells
from ivdur.errors import option
from ivdur.hazard.gradients import Gradients
from ivdur.hazard.likelihood import Heterogeneity
from ivdur.hazard.mass_points import MassPoints
from ivdur.hazard.model import Coefficients, HazardModel
from ivdur.inference.sandwich import inverse, sum_of_squares
from ivdur.optimise.newton import Maximum

# A mass point below this share of the mean stands for people who never leave.
_NEVER_LEAVING = 1e-5
_UNSEEN_SHARE = 0.1  # of the median duration, before the first entry


@dataclass(frozen=True)
class HazardFit:
    model: HazardModel
    heterogeneity: Heterogeneity
    maximum: Maximum
    log_likelihoods: tuple[float, ...] = ()  # the best with 1, 2, ... mass points, as far as they were tried
    search_warnings: tuple[str, ...] = ()

    @cached_property
    def coefficients(self) -> Coefficients:
        return self.model.coefficients(self.heterogeneity, self.maximum.parameters)

    @property
    def eta(self) -> Floats:
        return self.maximum.parameters[self.model.size :]

    @property
    def points(self) -> int:
        """The number of mass points: 1 without heterogeneity, and 0 for a continuous distribution."""
        return self.heterogeneity.count if isinstance(self.heterogeneity, MassPoints) else 0

    @property
    def terms(self) -> list[str]:
        return self.model.terms(self.heterogeneity)

    @property
    def values(self) -> Floats:
        return self.model.reported(self.coefficients)

    @property
    def regressors(self) -> int:
        """How many of the first terms are effects and covariates, which every model of these spells shares."""
        return self.model.size - self.model.baseline_size

    @property
    def warnings(self) -> tuple[str, ...]:
        warnings = list(self.search_warnings)
        if not self.maximum.converged:
            remedy = f"Use fewer {option('mass_points')} or {option('knots')}."
            warnings.append(
                "The mixture did not converge: the likelihood still rises along a ridge, so the baseline and "
                f"the heterogeneity are not told apart. {remedy if self.points else _AUTO}"
            )
        if self.points > 1 and self.coefficients.heterogeneity[0] < _NEVER_LEAVING:
            warnings.append(
                f"The lowest mass point is at zero: the fit has {self.coefficients.heterogeneity[self.points]:.1%} "
                "of people never leaving. It has no standard error."
            )
        if self.model.all_leave_at_last:
            warnings.append(
                f"Everybody who reaches period {self.model.timing.knots[-1]:g} leaves in it, so its hazard has no "
                "finite estimate. It is held at 2 for average covariates, and has no standard error. If that "
                f"period stands for all later ones, give it as {option('censor_time')}."
            )
        return (*warnings, *(_unseen_past_warnings(self.model.spells) if self.points != 1 else ()))

    def parts(self) -> Iterator["HazardFit"]:
        """The same estimates, with the spells of each block of a large sample."""
        return (replace(self, model=model) for model in self.model.parts())

    def gradients(self) -> Gradients:
        return self.model.likelihood(self.heterogeneity).gradients(self.maximum.parameters)

    def jacobian(self) -> Coefficients:
        return self.model.coefficient_jacobian(self.heterogeneity, self.maximum.parameters)

    def influence(self, jacobian: Floats | None = None) -> Floats:
        """(n, terms): the estimates' error is about the weighted sum of these rows.

        `jacobian` holds the derivatives of other quantities than the terms.
        """
        jacobian = self.model.reported(self.jacobian()) if jacobian is None else jacobian
        directions = (jacobian @ inverse(-self.maximum.hessian)).T
        return np.hstack([part.gradients().along(directions) for part in self.parts()]).T

    def outer_covariance(self, jacobian: Floats) -> Floats:
        """Σ weight × influence × influence', without the memory of a row for each spell."""
        directions = jacobian @ inverse(-self.maximum.hessian)
        return directions @ self._outer_products() @ directions.T

    def _outer_products(self) -> Floats:
        return np.sum([part.gradients().products(part.model.spells.weights) for part in self.parts()], axis=0)

    def covariance(self, variance: str) -> Floats:
        spells = self.model.spells
        if variance == "sandwich":
            return sum_of_squares(self.influence(), spells.weights, spells.cluster)
        information = -self.maximum.hessian
        if variance == "outer_product":
            information = self._outer_products()
        jacobian = self.model.reported(self.jacobian())
        return jacobian @ inverse(information) @ jacobian.T

    def on_boundary(self) -> Bools:
        """The terms for which the usual theory fails: a mass point at zero, and a piece that is held fixed."""
        flags, size = np.zeros(len(self.terms), dtype=bool), self.model.size
        pieces = self.model.baseline.size
        flags[self.regressors + pieces - 1 : size : pieces] = self.model.all_leave_at_last
        if self.points > 1:
            flags[size : size + self.points] = self.coefficients.heterogeneity[: self.points] < _NEVER_LEAVING
        return flags

    def std_errors(self, covariance: Floats) -> Floats:
        return np.where(self.on_boundary(), np.nan, np.sqrt(np.maximum(np.diag(covariance), 0)))


_AUTO = f"Use {option('baseline', 'auto')}."


def _unseen_past_warnings(spells: Spells) -> list[str]:
    """Who is left at entry depends on the hazard before it, which matters only with heterogeneity."""
    if spells.entry is None:
        return []
    warnings, history, earliest = [], spells.history, float(spells.entry.min())
    subject = f"The heterogeneity among those who last until their {option('entry')} depends on"
    if earliest > _UNSEEN_SHARE * np.median(spells.duration):
        warnings.append(
            f"Nobody is observed before duration {earliest:.4g}. {subject} the baseline before then, which is "
            "extrapolated. So the early baseline and the variance of V are assumptions more than estimates."
        )
    at_entry = spells.covariates[history.person]
    if (
        history.varies(history.covariates).any()
        and (history.covariates == at_entry)[history.start < spells.entry[history.person]].all()
    ):
        warnings.append(
            f"{subject} the covariates before then, which are taken to be those at entry. If they were not, add "
            "the earlier periods."
        )
    return warnings
