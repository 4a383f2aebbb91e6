"""Synthetic general spells, and the estimators' calls on them."""

import numpy as np
import pandas as pd

import ivdur
from replication.robustness.histories import END, KNOT, History, as_periods, draw

LONG = {"id": "id", "start": "start"}
_OWN = {
    "mph": {"covariates": ["x"], "knots": [KNOT]},
    "two_stage_rank": {"instrument": "offered", "covariates": ["x"], "knots": [KNOT]},
    "wof": {"instrument": "offered", "covariates": ["x"], "knots": [KNOT]},
    "ivlr": {"instrument": "offered", "covariates": ["x"]},
    "rpsftm": {"instrument": "offered", "interval": "wald"},
}


def people(n=500, seed=0, **design):
    return draw(History(**design), n, np.random.default_rng([14, seed])).reset_index(drop=True)


def periods(n=500, seed=0, **design):
    return as_periods(people(n, seed, varying_covariate=True, **design))


def in_weeks(data):
    """Completed periods, as `grouped` takes them."""
    times = data[["time", "entry", "switch", "limit"]]
    whole = data.assign(**np.floor(times))
    return whole.assign(exit=whole["exit"] * (whole["time"] < whole["limit"]))


def fit(estimator, data, **keywords):
    roles = {"duration": "time", "event": "exit", "treatment": "treated", "censor_time": END, "cores": 1}
    return getattr(ivdur, estimator)(data, **roles | _OWN[estimator] | keywords)


def split(data, times):
    """Each row that holds its time is cut in two there."""
    data = data if "start" in data else data.assign(start=0.0)
    times = pd.Series(times, data.index)
    inside = (data["start"] < times) & (times < data["time"])
    first = data.assign(time=data["time"].mask(inside, times), exit=data["exit"] * ~inside)
    return pd.concat([first, data[inside].assign(start=times)], ignore_index=True)


def numbers(result):
    return result.tidy().set_index("term")


def assert_same(one, other, tolerance=1e-6):
    pd.testing.assert_frame_equal(numbers(one), numbers(other), rtol=0, atol=tolerance)
    np.testing.assert_allclose(
        one.checks()["p_value"], other.checks()["p_value"], atol=max(1e-4, 10 * tolerance)
    )


def told(result):
    return " ".join(result.warnings)
