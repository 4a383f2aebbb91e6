"""Results survive a pickle, a deep copy and the way back from another process."""

import copy
import multiprocessing
import pickle
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest

import ivdur
import oracles

DATA = oracles.experiment(0).assign(
    t=lambda rows: rows["t"] // 1, id=range(400), start=0, site=np.arange(400) % 3, w=1 + np.arange(400) % 4
)
SPELLS = {"duration": "t", "event": "e", "censor_time": 20, "cores": 1}
OFFER = SPELLS | {"treatment": "d", "instrument": "r"}
OUTCOME = {"outcome": "t", "treatment": "d", "instrument": "r", "cores": 1}
SURVEY = {"weights": "w", "cluster": "id", "grouped": "spread"}
BOUNDS = SPELLS | {"covariates": "x", "grid": [4, 8, 12], "bootstrap": 40, "starts": 1}
CALLS = [
    ("rpsftm", OFFER | {"window": 11, "grouped": "midpoint", "recensor_at": -0.5, "strata": "site"}),
    ("rpsftm", OFFER | SURVEY | {"treatment": None, "exposure": "d", "effect_modifier": "w", "bootstrap": 2}),
    ("ivlr", OFFER | SURVEY | {"interval": "inverted", "id": "id", "start": "start", "bootstrap": 2}),
    (
        "ivlr",
        OFFER
        | {
            "covariates": "x + C(site)",
            "knots": [8],
            "grouped": "midpoint",
            "efficient": "one_step",
            "variance": "series",
            "series_order": 1,
        },
    ),
    ("bounds", BOUNDS | SURVEY | {"c_grid": [0.5, 1], "c_condition": "exits", "box": {"variance": (0, 2)}}),
    ("mph", SPELLS | SURVEY | {"treatment": "r", "covariates": "x", "mass_points": 2, "bootstrap": 2}),
    ("two_stage_rank", OFFER | SURVEY | {"covariates": "x + C(site)", "baseline": "auto", "bootstrap": 2}),
    ("wof", OFFER | SURVEY | {"covariates": "x", "propensity": "logit", "baseline": "weibull"}),
    ("late", OUTCOME | {"covariates": "x", "bootstrap": 2}),
    ("wof", OUTCOME | {"objective": "quantile", "bootstrap": 2}),
    (
        "bounds",
        BOUNDS
        | {"baseline": "step", "interval": "identified", "c_dependence": "calibrated", "grouped": "midpoint"},
    ),
]


def uses(fit):
    """What each method gives, as text."""
    given = [fit.summary(), fit.to_dict(), fit.draws()]
    if len(fit.checks()):
        given += [fit.checks(), fit.sensitivity()]
    if fit.method in ("rpsftm", "2slr"):
        given += [fit.test([0.1, 0.7]), fit.confidence_set]
    elif fit.method == "wof":
        given += [fit.covariance(), fit.compliers(), fit.weights()]
    elif fit.method == "ivlr":
        test = fit.score_test(pd.Series(0.1, fit.tidy()["term"]))
        given += [copy.deepcopy(test), fit.covariance(), fit.confidence_sets, fit.first_stage]
    elif fit.method == "bounds":
        given += [
            fit.ends(),
            fit.cells(),
            fit.path(),
            fit.calibrated_c,
            fit.independent,
            fit.refit(level=0.8),
        ]
    return [repr(each) for each in given]


@pytest.mark.parametrize(("name", "keywords"), CALLS)
def test_a_copy_of_a_pickle_does_all_that_the_fit_does(name, keywords):
    fit = getattr(ivdur, name)(DATA, **keywords)
    expected = uses(fit)
    again = copy.deepcopy(pickle.loads(pickle.dumps(fit)))
    assert uses(again) == expected and again.plot().axes


def test_a_fit_does_not_keep_the_users_own_objective():
    def squares(theta, rows):
        return -((rows.outcome - theta[0] * rows.treatment - theta[1]) ** 2)

    fit = ivdur.wof(DATA, **OUTCOME, objective=squares, initial={"treatment": 0, "intercept": 0})
    assert uses(pickle.loads(pickle.dumps(fit))) == uses(fit)


@pytest.mark.skipif(sys.platform != "linux", reason="a worker that is not forked takes seconds to start")
def test_a_process_pool_returns_the_fits():
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        for name, keywords in CALLS[::2]:
            estimator = getattr(ivdur, name)
            assert uses(pool.submit(estimator, DATA, **keywords).result()) == uses(
                estimator(DATA, **keywords)
            )
