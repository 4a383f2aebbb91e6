"""One simulated trial, and every estimator called on it in the same way."""

import inspect

import numpy as np

import ivdur
from ivdur.data.reading import read_spells

ROLES = {"duration": "weeks", "treatment": "treated", "instrument": "offered", "censor_time": 52}
QUICK_BOUNDS = {"covariates": "female", "bootstrap": 39, "starts": 1, "compare": False}
RANK = ["two_stage_rank", "rpsftm", "ivlr"]
WITH_WINDOW = ["mph", *RANK, "wof"]
WITH_DURATION = [*WITH_WINDOW, "bounds"]


def trial(n=600, seed=1):
    return ivdur.simulate(n=n, seed=seed)


def with_dropouts(n=600, seed=1):
    data = trial(n, seed)
    lost_at = np.random.default_rng(seed).exponential(130, n)
    return data.assign(weeks=np.minimum(data.weeks, lost_at), exited=data.exited * (data.weeks < lost_at))


def staggered(n=600, seed=1):
    """Each person has their own `limit`."""
    data, limit = trial(n, seed), np.random.default_rng(seed).uniform(20, 52, n)
    return data.assign(limit=limit, weeks=np.minimum(data.weeks, limit), exited=1 * (data.weeks < limit))


def fit(estimator, data, **keywords):
    """With those of the usual keywords that the estimator takes."""
    function = getattr(ivdur, estimator)
    usual = {**ROLES, "cores": 1, **(QUICK_BOUNDS if estimator == "bounds" else {})}
    taken = inspect.signature(function).parameters
    return function(data, **{name: value for name, value in usual.items() if name in taken} | keywords)


def fit_outcome(estimator, data, outcome, **keywords):
    own = {"bootstrap": 0} if estimator == "late" else {"objective": "least_squares"}
    roles = {"outcome": outcome, "treatment": "treated", "instrument": "offered", "cores": 1}
    return getattr(ivdur, estimator)(data, **roles | own | keywords)


def spells(data, **keywords):
    return read_spells(data, **ROLES | keywords)[0]


def hints(data, **keywords):
    return "\n".join(read_spells(data, **ROLES | keywords)[1].warnings)


def told(result):
    return "\n".join(result.warnings)
