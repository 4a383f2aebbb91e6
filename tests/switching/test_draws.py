"""The compiled route of a bootstrap draw against the general one."""

import operator

import numpy as np
import pytest
from scipy.optimize import brentq

import ivdur
import oracles
from ivdur.optimise.brent import brent
from ivdur.rank.cox import CoxRegression
from ivdur.rank.estimating import arms_of
from ivdur.rank.sweep import Sweep
from ivdur.rank.two_arms import log_hazard_ratio

MODEL = {"duration": "t", "treatment": "d", "instrument": "r", "censor_time": 20}


def trial(seed=0, digits=9):
    data = oracles.experiment(seed, always_takers=0.1)
    return data.assign(
        t=data["t"].round(digits), site=data.index % 3, w=0.3 + data.index % 7 / 2, firm=data.index // 4
    )


@pytest.mark.parametrize(
    "function",
    [
        lambda x: x**3 - 0.3,
        lambda x: np.floor(40 * x) - 11.5 + 3 * np.sin(90 * x),
        lambda x: np.sign(x - 0.77),
    ],
)
def test_brent_takes_scipys_steps(function):
    ours, theirs = [], []
    found = brent(
        operator.call, lambda x: ours.append(x) or function(x), (0, 1), (function(0), function(1)), 1e-9
    )
    assert found == pytest.approx(
        brentq(lambda x: theirs.append(x) or function(x), 0, 1, xtol=1e-9), abs=1e-12
    )
    assert ours == pytest.approx(theirs[2:], abs=1e-12)


@pytest.mark.parametrize("digits", [9, 0])
@pytest.mark.parametrize(
    "more", [{}, {"strata": "site", "window": 5}, {"weights": "w", "cluster": "firm"}, {"covariates": "x"}]
)
def test_draws_are_those_of_the_general_route(more, digits, monkeypatch):
    def fit():
        return ivdur.rpsftm(trial(digits=digits), **MODEL, **more, bootstrap=20, cores=1)

    found, compiled = [], Sweep.root_of_draw
    monkeypatch.setattr(Sweep, "root_of_draw", lambda *given: found.append(compiled(*given)) or found[-1])
    quick = fit()
    monkeypatch.setattr(Sweep, "root_of_draw", lambda *given: np.nan)
    general = fit()
    assert np.isfinite(found).sum() >= 15
    np.testing.assert_allclose(quick.draws(), general.draws(), atol=1e-10)
    np.testing.assert_allclose(quick._ratio_draws.values, general._ratio_draws.values, rtol=1e-9)


@pytest.mark.parametrize(
    "more", [{}, {"strata": "site", "weights": "w"}, {"weights": "w", "cluster": "firm"}]
)
@pytest.mark.parametrize("digits", [9, 0])
def test_the_ratio_of_two_arms_is_that_of_the_general_cox_regression(digits, more):
    spells = ivdur.rpsftm(trial(1, digits), **MODEL, **more)._function.spells
    general = CoxRegression(spells).fit(spells.duration, spells.event).value
    assert log_hazard_ratio(spells.duration, spells.event, arms_of(spells)) == pytest.approx(
        general, abs=1e-9
    )


@pytest.mark.parametrize("kind", ["one arm has no exits", "one arm has left before the other's first exit"])
def test_a_ratio_that_is_not_finite_is_missing(kind):
    spells = ivdur.rpsftm(trial(), **MODEL)._function.spells
    times, event = spells.duration, spells.event
    if kind == "one arm has no exits":
        event = event & spells.instrument
    else:
        times = times + 100 * spells.instrument
    assert np.isnan(log_hazard_ratio(times, event, arms_of(spells)))
