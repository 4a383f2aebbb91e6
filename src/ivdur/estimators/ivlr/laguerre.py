"""The series density g(u) = a exp(-au) (Σ b_j L_j(au))² / Σ b_j² of (46)-(47), fitted by censored ML."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import laguerre
from scipy.optimize import minimize

from ivdur.arrays import Bools, Floats

MAX_ORDER = 10
# A sample gets a further coefficient for every so many exits.
_EXITS_PER_COEFFICIENT = 25
_START_LOG_RATES = (-0.5, 0.3, 0.9, 1.5)


@dataclass(frozen=True)
class SeriesDensity:
    rate: float
    coefficients: Floats  # of length one as a vector
    log_likelihood: float = math.nan

    def evaluate(self, times: Floats) -> tuple[Floats, Floats, Floats]:
        """The density, its derivative and the survivor function."""
        x = np.minimum(self.rate * times, 600.0)
        value, slope, tail = _polynomials(self.coefficients, x)
        decay = np.exp(-x)
        return self.rate * decay * value**2, self.rate**2 * decay * value * (2 * slope - value), decay * tail


def fit_series(times: Floats, event: Bools, weights: Floats, order: int) -> SeriesDensity:
    """The highest of the likelihood's maxima, of which there are several: about one for each order."""
    exits = float(weights @ event)
    if exits == 0:
        return SeriesDensity(0.0, np.ones(1), 0.0)
    rate = exits / max(float(weights @ times), 1e-300)
    scaled, shares = rate * times, weights / exits
    sample = scaled[event], shares[event], scaled[~event], shares[~event]
    order = min(order, int(exits // _EXITS_PER_COEFFICIENT))
    best, loss = np.zeros(order + 1), 1.0
    # Short first steps, so as not to jump to a series with a zero among the exits.
    cautious = {"hess_inv0": 0.05 * np.eye(order + 1)}
    for start in _starts(order, float(sample[0].max())):
        with np.errstate(all="ignore"):
            found = minimize(_loss, start, args=sample, jac=True, method="BFGS", options=cautious)
        if found.fun < loss - 1e-9:
            best, loss = found.x, found.fun
    coefficients = np.append(1.0, best[1:])
    return SeriesDensity(
        rate * math.exp(best[0]), coefficients / np.linalg.norm(coefficients), exits * (math.log(rate) - loss)
    )


def _starts(order: int, last_exit: float) -> Iterator[Floats]:
    """The maxima differ in their rate, and in whether the series changes sign beyond the last exit."""
    for log_rate in _START_LOG_RATES if order else ():
        yield np.append(log_rate, np.zeros(order))
        crossing = -np.eye(order + 1)[order] / (1.3 * math.exp(log_rate) * max(last_exit, 0.1)) ** order
        series = laguerre.poly2lag(np.append(1.0, crossing[1:]))
        if abs(series[0]) > 0.01:
            yield np.append(log_rate, series[1:] / series[0])


@cache
def _tables(size: int) -> tuple[Floats, Floats]:
    """Power coefficients of L_j as [power, j], and of exp(x) ∫_x^∞ exp(-t) L_j L_k dt as [power, j, k]."""
    basis = np.zeros((size, size))
    for j in range(size):
        basis[: j + 1, j] = laguerre.lag2poly(np.eye(size)[j])
    products = np.array([[np.convolve(left, right) for left in basis.T] for right in basis.T]).T
    factorial = np.array([float(math.factorial(power)) for power in range(2 * size - 1)])
    return basis, np.tensordot(np.triu(np.outer(1 / factorial, factorial)), products, axes=1)


def _polynomials(coefficients: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
    """P = Σ b_j L_j, its derivative, and exp(x) ∫_x^∞ exp(-t) P² dt."""
    basis, tails = _tables(len(coefficients))
    series, tail = (basis @ coefficients)[::-1], (tails @ coefficients @ coefficients)[::-1]
    return np.polyval(series, x), np.polyval(np.polyder(series), x), np.polyval(tail, x)


def _loss(
    parameters: Floats, exits: Floats, exit_shares: Floats, censored: Floats, censored_shares: Floats
) -> tuple[float, Floats]:
    """Minus the log-likelihood per exit, and its gradient, in (log a, b_1, ..., b_J) with b_0 = 1."""
    rate, b = np.exp(parameters[0]), np.append(1.0, parameters[1:])
    basis, tails = _tables(len(b))
    x, y, people = rate * exits, rate * censored, 1 + censored_shares.sum()
    x_powers, y_powers = _powers(x, len(b)), _powers(y, 2 * len(b) - 1)
    series, degrees = basis @ b, np.arange(len(b))
    value, tail = series @ x_powers, tails @ b @ b @ y_powers
    log_likelihood = (
        exit_shares @ (parameters[0] - x + np.log(value**2))
        + censored_shares @ (np.log(tail) - y)
        - people * np.log(b @ b)
    )
    by_power = x_powers @ (2 * exit_shares / value)
    by_rate = (
        1
        - exit_shares @ x
        + (series * degrees) @ by_power
        - censored_shares @ (y * (series @ y_powers[: len(b)]) ** 2 / tail)
    )
    by_b = by_power @ basis + y_powers @ (2 * censored_shares / tail) @ (tails @ b) - 2 * people * b / (b @ b)
    return -log_likelihood, -np.append(by_rate, by_b[1:])


def _powers(x: Floats, count: int) -> Floats:
    powers = np.ones((count, len(x)))
    for power in range(1, count):
        np.multiply(powers[power - 1], x, out=powers[power])
    return powers
