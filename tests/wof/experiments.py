"""The objectives under test, on a synthetic experiment with selection on the unobservable."""

import numpy as np

import ivdur
from replication.woutersen_2007 import objectives


def experiment(n=2000, seed=0, offer_shares=(0.5, 0.5)):
    return objectives.experiment(n, np.random.default_rng(seed), offer_shares)


def squares(theta, rows):
    return -((rows.outcome - theta[0] * rows.treatment - rows.covariates @ theta[1:-1] - theta[-1]) ** 2)


def absolute(theta, rows):
    return -np.sqrt(-squares(theta, rows))


def differenced_squares(theta, first, second):
    def residual(rows):
        return rows.outcome - theta[0] * rows.treatment - rows.covariates @ theta[1:]

    return -((residual(first) - residual(second)) ** 2)


def normal_equations(theta, rows):
    regressors = np.column_stack([rows.treatment, rows.covariates, np.ones(len(rows.treatment))])
    return regressors * (rows.outcome - regressors @ theta)[:, None]


SLOPES = {"treatment": 0, "x": 0, "group": 0}
LINE = SLOPES | {"intercept": 0}

OBJECTIVES = {
    **objectives.SMOOTH,
    **{name: keywords | {"bootstrap": 0} for name, keywords in objectives.ROUGH.items()},
    "own_sum": {"objective": squares, "outcome": "y", "initial": LINE},
    "own_kinked": {
        "objective": absolute,
        "outcome": "y",
        "initial": LINE,
        "smoothness": "kinked",
        "bootstrap": 0,
    },
    "own_moments": {"objective": "gmm", "moments": normal_equations, "outcome": "y", "initial": LINE},
    "own_pairs": {
        "objective": differenced_squares,
        "outcome": "y",
        "initial": SLOPES,
        "pairs": True,
        "starts": 1,
    },
}


def fit(data, name="least_squares", **changes):
    return ivdur.wof(data, **objectives.COLUMNS | OBJECTIVES[name] | changes)


def table(result):
    return result.tidy().set_index("term")
