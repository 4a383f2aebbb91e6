"""Heckman-Singer heterogeneity: V takes a few values.

η holds the log values, then the log shares, of all points but the first, relative to the first.
"""

from dataclasses import dataclass

import numpy as np

from ivdur.arrays import Floats
from ivdur.hazard.likelihood import Mixing


@dataclass(frozen=True)
class MassPoints:
    count: int

    @property
    def size(self) -> int:
        return 2 * (self.count - 1)

    @property
    def label(self) -> str:
        return "none" if self.count == 1 else f"{self.count} mass points"

    @property
    def terms(self) -> list[str]:
        numbers = range(1, self.count + 1) if self.size else ()
        return [f"mass_{kind}[{m}]" for kind in ("point", "share") for m in numbers]

    def distribution(self, eta: Floats) -> tuple[Floats, Floats]:
        """The values, of which the first is 1, and their shares."""
        logs = np.zeros((2, self.count))
        logs[:, 1:] = eta.reshape(2, -1)
        logs[1] -= max(logs[1])
        values, shares = np.exp(logs)
        return values, shares / sum(shares)

    def reported(self, eta: Floats) -> tuple[float, Floats]:
        """The points in rising order, then their shares."""
        values, shares = self.distribution(eta)
        mean, order = values @ shares, np.argsort(values)
        return float(np.log(mean)), np.concatenate([values[order] / mean, shares[order]])[: len(self.terms)]

    def reporting_jacobian(self, eta: Floats) -> tuple[Floats, Floats]:
        values, shares = self.distribution(eta)
        values, order = values / (values @ shares), np.argsort(values)
        # The gradients of the log values and the log shares. The first point's parameters are fixed.
        log_values, log_shares = np.insert(
            np.eye(self.size).reshape(2, self.count - 1, self.size), 0, 0.0, axis=1
        )
        log_shares -= shares @ log_shares
        log_mean = (values * shares) @ (log_values + log_shares)
        blocks = [(values[:, None] * (log_values - log_mean))[order], (shares[:, None] * log_shares)[order]]
        return log_mean, np.vstack(blocks)[: len(self.terms)]

    def parameters(self, values: Floats) -> Floats:
        points, shares = values.reshape(2, -1)
        return np.log(np.concatenate([points[1:] / points[:1], shares[1:] / shares[:1]]))

    def marginal(self, eta: Floats, integrated: Floats) -> Floats:
        if self.count == 1:
            return integrated
        values, shares = self.distribution(eta)
        lowest = values.min()
        # In this form a small H keeps its digits.
        surviving = sum(
            p * np.expm1((lowest - v) * integrated) for v, p in zip(values, shares, strict=True) if v > lowest
        )
        return lowest * integrated - np.log1p(np.maximum(surviving, 1e-16 - 1))

    def mixing(self, eta: Floats, integrated: Floats, event: Floats, weights: Floats) -> Mixing:
        n = len(event)
        if self.count == 1:
            none = np.empty((0, n))
            return Mixing(-float(weights @ integrated), np.full(n, -1.0), None, none, none, np.empty((0, 0)))
        values, shares = self.distribution(eta)
        # Relative to the lowest point, no term overflows. Points run along the first axis.
        joint = shares[:, None] * np.exp(np.outer(values.min() - values, integrated))
        joint *= np.where(event, values[:, None], 1.0)
        total = joint.sum(axis=0)
        posterior = joint / total
        mean = values @ posterior
        value = float(weights @ (np.log(total) - values.min() * integrated))
        variance = (posterior * (values[:, None] - mean) ** 2).sum(axis=0)

        own, free, shares = posterior[1:], values[1:, None], shares[1:]
        residual = event - free * integrated
        scores = np.vstack([own * residual, own])
        d_h_eta = scores * np.tile(mean - free, (2, 1)) - np.vstack([own * free, 0 * own])
        slope, mass = (scores @ weights).reshape(2, -1)
        curvature = (own * (residual**2 - free * integrated)) @ weights
        by_shares = np.diag(mass) - weights.sum() * (np.diag(shares) - np.outer(shares, shares))
        hessian = np.block([[np.diag(curvature), np.diag(slope)], [np.diag(slope), by_shares]])
        hessian -= (scores * weights) @ scores.T
        scores[len(shares) :] -= shares[:, None]
        return Mixing(value, -mean, variance, scores, d_h_eta, hessian)
