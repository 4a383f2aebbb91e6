"""The one likelihood behind ML, ITT, first stages and weighted estimators.

A spell with exit indicator δ and integrated hazard H adds δ log h + log E[V^δ exp(-V H)], times its
weight. The hazard h and the distribution of V are separate parts, so either can be exchanged.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ivdur.arrays import Floats
from ivdur.hazard.gradients import Gradients
from ivdur.optimise.newton import Derivatives


class Hazard(Protocol):
    """The hazard at V = 1, for given spells, as a function of `size` parameters."""

    size: int

    def integrated(self, theta: Floats) -> Floats:
        """H, (n,)."""

    def jacobian(self, theta: Floats, integrated: Floats) -> Gradients:
        """∂H/∂θ, in fresh arrays."""

    def weighted_derivatives(self, theta: Floats, integrated: Floats, c: Floats) -> tuple[Floats, Floats]:
        """The gradient and Hessian of Σ c H."""

    def log_hazard(self, theta: Floats) -> Derivatives:
        """Σ weight δ log h."""

    def log_hazard_scores(self, theta: Floats) -> Gradients:
        """∂ log h/∂θ at each spell's end. Only the exits' are used."""


class Mixing(NamedTuple):
    """g = log E[V^δ exp(-V H)] and its derivatives in H and in the distribution's parameters η."""

    value: float  # Σ weight g
    d_h: Floats  # (n,)
    d_hh: Floats | None  # (n,), or None without heterogeneity
    d_eta: Floats  # (size, n)
    d_h_eta: Floats  # (size, n)
    hessian: Floats  # Σ weight ∂²g/∂η∂η'


class Heterogeneity(Protocol):
    """The distribution of V, as a function of `size` parameters η."""

    @property
    def size(self) -> int: ...

    @property
    def label(self) -> str: ...

    @property
    def terms(self) -> list[str]: ...

    def mixing(self, eta: Floats, integrated: Floats, event: Floats, weights: Floats) -> Mixing: ...

    def marginal(self, eta: Floats, integrated: Floats) -> Floats:
        """-log E[exp(-V H)]: the integrated hazard of a person whose V is unknown."""

    def reported(self, eta: Floats) -> tuple[float, Floats]:
        """The log of V's mean, and the values of `terms` once V is scaled to mean 1."""

    def reporting_jacobian(self, eta: Floats) -> tuple[Floats, Floats]:
        """The derivatives of both parts of `reported`."""

    def parameters(self, values: Floats) -> Floats:
        """η from the values of `terms`."""


@dataclass(frozen=True)
class Likelihood:
    """The parameter vector is the hazard's θ followed by the heterogeneity's η. Weights may be negative."""

    hazard: Hazard
    heterogeneity: Heterogeneity
    event: Floats
    weights: Floats

    def __call__(self, parameters: Floats) -> Derivatives:
        theta, integrated, mixing = self._parts(parameters)
        jacobian = None if mixing.d_hh is None else self.hazard.jacobian(theta, integrated)
        gradient, hessian = mixing_derivatives(self.hazard, theta, integrated, jacobian, mixing, self.weights)
        exits, size = self.hazard.log_hazard(theta), self.hazard.size
        gradient[:size] += exits.gradient
        hessian[:size, :size] += exits.hessian
        return Derivatives(exits.value + mixing.value, gradient, hessian)

    def gradients(self, parameters: Floats) -> Gradients:
        """Each spell's gradient before weighting."""
        theta, integrated, mixing = self._parts(parameters)
        surviving = self.hazard.jacobian(theta, integrated).scale(mixing.d_h)
        return surviving.add(self.hazard.log_hazard_scores(theta), self.event).extended(mixing.d_eta)

    def scores(self, parameters: Floats) -> Floats:
        """`gradients` as a matrix, (n, parameters)."""
        return self.gradients(parameters).matrix()

    def _parts(self, parameters: Floats) -> tuple[Floats, Floats, Mixing]:
        theta, eta = parameters[: self.hazard.size], parameters[self.hazard.size :]
        integrated = self.hazard.integrated(theta)
        return theta, integrated, self.heterogeneity.mixing(eta, integrated, self.event, self.weights)


def mixing_derivatives(
    hazard: Hazard,
    theta: Floats,
    integrated: Floats,
    jacobian: Gradients | None,
    mixing: Mixing,
    weights: Floats,
) -> tuple[Floats, Floats]:
    """The gradient and Hessian of Σ weight g in θ and η. Only heterogeneity needs the `jacobian`."""
    gradient, hessian = hazard.weighted_derivatives(theta, integrated, weights * mixing.d_h)
    if mixing.d_hh is None or jacobian is None:
        return gradient, hessian
    size, further = hazard.size, len(mixing.hessian)
    whole = np.empty((size + further, size + further))
    whole[:size, :size] = hessian + jacobian.products(weights * mixing.d_hh)
    if further:
        whole[:size, size:] = jacobian.sums(mixing.d_h_eta * weights)
        whole[size:, :size] = whole[:size, size:].T
        whole[size:, size:] = mixing.hessian
    return np.concatenate([gradient, mixing.d_eta @ weights]), whole
