"""Simulated spells whose censoring depends on the frailty, and slow, obvious versions of the method."""

import math

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from ivdur.data.reading import read_spells
from ivdur.estimators.bounds.cells import Cells
from ivdur.estimators.bounds.model import SurvivalModel
from ivdur.estimators.bounds.moments import Inequalities

SHAPE, BETA, VARIANCE = 1.5, -0.5, 1.0
GRID = [0.5, 1.0, 2.0, 3.0]
KEYWORDS = {"duration": "y", "event": "d", "covariates": ["x"], "grid": GRID, "bootstrap": 100, "cores": 1}


def spells(n, seed, values=(-1.0, 0.0, 1.0)):
    random = np.random.default_rng(seed)
    x, z = random.choice(values, n), random.integers(2, size=n)
    frailty, noise = random.exponential(size=(2, n))
    latent = (noise / frailty * np.exp(-BETA * x)) ** (1 / SHAPE)
    censoring = (np.exp(2.5) * frailty) ** (1 / SHAPE)
    return pd.DataFrame({"y": np.minimum(latent, censoring), "d": 1 * (latent <= censoring), "x": x, "z": z})


def build(data, covariates=("x",), knots=None, intercept=True, dependence=None):
    rows = read_spells(data, duration="y", event="d", covariates=covariates)[0]
    cells = Cells.tabulate(rows, np.array(GRID))
    model = SurvivalModel.build(cells, knots=knots, intercept=intercept)
    return rows, cells, Inequalities(cells, model, len(data), dependence)


def moment_rows(data, survival, c=None):
    """Each spell's moment functions (n, J), for a function `survival(y, x)`."""
    y, d, columns = data.y.to_numpy(), data.d.to_numpy(), []
    for x in np.unique(data.x):
        s = [survival(point, x) for point in GRID]
        exited = [d * (y <= point) for point in GRID]
        own = [(y > point) - s[k] for k, point in enumerate(GRID)]
        own += [s[k] - 1 + exited[k] for k in range(len(GRID))]
        own += [s[k + 1] - s[k] + exited[k + 1] - exited[k] for k in range(len(GRID) - 1)]
        if c is not None:
            pairs = [(exited[k], 1 - s[k]) for k in range(len(GRID))]
            pairs += [(d - exited[k], s[k]) for k in range(len(GRID))]
            own += [m for seen, z in pairs for m in ((d - c) * z - seen, seen - (d + c) * z)]
        columns += [m * (data.x.to_numpy() == x) for m in own]
    return np.column_stack(columns)


def weibull(shape, beta, variance, intercept=0.0):
    return lambda y, x: (1 + variance * y**shape * np.exp(intercept + beta * x)) ** (-1 / variance)


def t_statistics(rows):
    return math.sqrt(len(rows)) * rows.mean(axis=0) / rows.std(axis=0)


def highs(offsets, slopes, lower, upper, cost=None, floor=None):
    """The least value of cost'x + max(floor, max(offsets + x @ slopes))."""
    cost = np.zeros(len(slopes)) if cost is None else cost
    rows = np.column_stack([slopes.T, -np.ones(len(offsets))])
    limits = [*zip(lower, upper, strict=True), (floor, None)]
    return linprog([*cost, 1], rows, -offsets, bounds=limits, method="highs").fun
