import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri
from scipy.stats import qmc

import ivdur
from replication.illinois.sample import prepare
from replication.illinois.terms import CENSOR_TIME, COVARIATES, against_control

OFFER = {"duration": "t", "treatment": "d", "instrument": "r"}


def fits(estimator, leaving, effect, *, n=10_000, grouped="spread", beta=0.0, **keywords):
    """On exact and on grouped durations. About the share `leaving` of the untreated exit in each period.

    Both arms hold the same evenly spaced points, so that chance hardly adds to the bias.
    """
    luck, kind, taking, level = np.tile(qmc.Halton(4, scramble=False).random(n // 2 + 1)[1:].T, 2)
    offered, slow, x, rate = np.arange(n) // (n // 2), kind < 0.5, ndtri(level), -np.log1p(-leaving)
    treated = offered * (taking < np.where(slow, 0.9, 0.6))
    time = -np.log(luck) / (rate * np.where(slow, 0.8, 1.2) * np.exp(effect * treated + beta * x))
    data = pd.DataFrame({"t": time, "x": x, "r": offered, "d": treated})
    keywords |= OFFER | {"censor_time": round(1.8 / rate)}
    return estimator(data, **keywords), estimator(data.assign(t=time // 1), grouped=grouped, **keywords)


def bias(exact, grouped):
    return (grouped.tidy()["estimate"] - exact.tidy()["estimate"]).to_numpy()


def warning(fit):
    return next((text for text in fit.warnings if "periods are long" in text), None)


def stated_bias(fit):
    return float(re.search(r"roughly (\S+),", warning(fit))[1])


# The table of docs/methods/rank-tests.md.
@pytest.mark.parametrize(
    ("leaving", "biases"),
    [
        (0.1, [0.001, -0.001, -0.002, -0.006]),
        (0.3, [0.009, -0.008, -0.018, -0.064]),
        (0.5, [0.035, -0.035, -0.064, -0.217]),
    ],
)
def test_spread_shrinks_the_effect_and_warns_where_that_matters(leaving, biases):
    for effect, expected in zip([-0.5, 0.25, 0.5, 1.0], biases, strict=True):
        exact, spread = fits(ivdur.rpsftm, leaving, effect)
        moved, error = bias(exact, spread)[0], spread.estimates[0].std_error
        assert moved == pytest.approx(expected, abs=0.002)
        if abs(moved) > error:
            assert 0.5 < stated_bias(spread) / moved < 1.5 and "wof" in warning(spread)
        elif abs(moved) < 0.3 * error:
            assert warning(spread) is None


def test_ivlr_names_the_term_that_moves_most():
    exact, spread = fits(ivdur.ivlr, 0.3, 0.5, n=5000, beta=0.7, covariates="x")
    assert bias(exact, spread) == pytest.approx([-0.043, -0.073], abs=0.002)
    assert "'x'" in warning(spread) and 0.5 < stated_bias(spread) / bias(exact, spread)[1] < 1.5
    assert warning(fits(ivdur.ivlr, 0.05, 0.5, n=5000, beta=0.7, covariates="x")[1]) is None


def test_the_second_stage_warns_too():
    assert stated_bias(fits(ivdur.two_stage_rank, 0.5, 1.0, n=5000)[1]) < -0.1


@pytest.mark.parametrize("estimator", [ivdur.rpsftm, ivdur.ivlr])
def test_midpoints_are_sent_to_spread_where_that_would_do(estimator):
    exact, midpoint = fits(estimator, 0.3, -0.5, n=3000, grouped="midpoint")
    assert bias(exact, midpoint)[0] == pytest.approx(0.14, abs=0.01)
    assert stated_bias(midpoint) == pytest.approx(bias(exact, midpoint)[0], rel=0.3)
    assert "Use `grouped='spread'`" in warning(midpoint)


def test_illinois_in_weeks_gets_no_warning(real_data):
    data = against_control(prepare(real_data("illinois.dta"), {})["sample"], "claimant").eval(
        "d = agreed * offered"
    )
    keywords = {"duration": "weeks", "treatment": "d", "instrument": "offered", "window": 11}
    keywords |= {"censor_time": CENSOR_TIME, "grouped": "spread"}
    assert warning(ivdur.rpsftm(data, **keywords)) is None
    for estimator in (ivdur.two_stage_rank, ivdur.ivlr):
        assert warning(estimator(data, covariates=COVARIATES, **keywords)) is None
