import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.duration.survfunc import SurvfuncRight, survdiff

import ivdur
import oracles
from ivdur.optimise.roots import Scan, quasi_newton
from ivdur.rank.logrank import Arms, log_rank, score_residuals
from ivdur.results.rank_plots import kaplan_meier

MODEL = {
    "duration": "t",
    "treatment": "d",
    "instrument": "r",
    "covariates": "x",
    "knots": [8],
    "censor_time": 20,
}
seeds = st.integers(0, 10_000)


def tied_sample(seed, n=80):
    random = np.random.default_rng(seed)
    arms = Arms(random.random(n) < 0.5, 1.0 * random.integers(1, 4, n), random.integers(0, 3, n), True)
    return 1.0 * random.integers(0, 9, n), random.random(n) < 0.7, arms


@given(seeds)
def test_kernel_matches_the_slow_version_with_ties_weights_and_strata(seed):
    times, event, arms = tied_sample(seed)
    expected = oracles.log_rank(times, event, *arms[:3])
    assert log_rank(times, event, arms) == pytest.approx(expected)
    assert arms.weights @ score_residuals(times, event, arms) == pytest.approx(expected[0])


def test_residuals_are_the_derivatives_of_the_statistic_in_the_weights():
    times, event, arms = tied_sample(0)
    moved = [
        log_rank(times, event, arms._replace(weights=arms.weights + 1e-6 * unit))[0] for unit in np.eye(80)
    ]
    slopes = (np.array(moved) - log_rank(times, event, arms)[0]) / 1e-6
    assert score_residuals(times, event, arms) == pytest.approx(slopes, abs=1e-5)


def test_kernel_and_kaplan_meier_agree_with_statsmodels():
    times, event, arms = tied_sample(1)
    score, variance = log_rank(times, event, arms._replace(weights=np.ones(80)))
    assert score**2 / variance == pytest.approx(survdiff(times, event, arms.offered, strata=arms.strata)[0])
    peer = SurvfuncRight(times, event, freq_weights=arms.weights)
    assert kaplan_meier(times, event, arms.weights)[1][1:] == pytest.approx(peer.surv_prob)


@pytest.mark.parametrize("window", [None, 5, 11])
@pytest.mark.parametrize("floor", [None, -0.5])
def test_transformation_and_recensoring_match_the_slow_version(window, floor):
    data = oracles.experiment(1, n=200)
    fit = ivdur.two_stage_rank(data, window=window, recensor_at=floor, **MODEL)
    beta, *log_baseline = fit.first_stage.tidy()["estimate"]
    for effect in (-0.9, -0.2, 0.0, 0.7):
        times, event = oracles.transformed(
            data, effect, knots=[8], log_baseline=log_baseline, beta=beta, window=window or np.inf,
            censor_time=20, floor=floor or 0.0,
        )  # fmt: skip
        assert fit.test(effect)["score"].item() == pytest.approx(oracles.log_rank(times, event, data["r"])[0])


@pytest.mark.parametrize("effect", [-0.5, 0.0, 0.3])
def test_spread_is_the_limit_of_splitting_each_exit_over_its_period(effect):
    data = oracles.experiment(2, n=300).assign(t=lambda d: np.floor(d["t"]), s=lambda d: d.index % 3)
    parts = 200
    split = pd.concat(
        data.assign(t=data["t"] + data["e"] * (k + 0.5) / parts, w=1 / parts) for k in range(parts)
    )
    spread = ivdur.two_stage_rank(data, grouped="spread", window=11, strata="s", **MODEL)
    points = ivdur.two_stage_rank(split, weights="w", window=11, strata="s", **MODEL)
    assert spread.test(effect)["score"].item() == pytest.approx(points.test(effect)["score"].item(), abs=0.03)


def test_the_root_is_the_lowest_sign_change():
    for seed in range(12):
        fit = ivdur.two_stage_rank(oracles.experiment(seed, n=150), **MODEL)
        estimate = fit.estimates[0].estimate
        before = fit.test(np.linspace(estimate - 0.3, estimate - 1e-6, 1500))["score"]
        assert (before > 0).all() and fit.test(estimate + 1e-7)["score"].item() <= 0


def test_a_flat_stretch_at_zero_gives_its_lower_end():
    scan = Scan(lambda at: 1.0 * (at < 0.123) - 1.0 * (at > 0.4), (-1, 1), falling=True)
    assert scan.estimate() == pytest.approx(0.123, abs=1e-8)


def test_every_root_is_found():
    scan = Scan(lambda at: 3 * np.cos(np.pi * (at + 1.01) * 1.5), (-1, 1), falling=True)
    roots = np.array([1, 3, 5]) / 3 - 1.01
    assert scan.roots() == pytest.approx(roots) and scan.estimate() == pytest.approx(roots[0])


def test_the_range_widens():
    scan = Scan(lambda at: min(3.3 - at, 1.0), (-1, 1), falling=True)
    assert scan.estimate() == pytest.approx(3.3)
    scan.widen_until_rejected(2.0)
    assert scan.ends[0] == -10 and scan.ends[1] > 5.3
    with pytest.raises(ivdur.EstimationError, match="no effect from -10 to 10"):
        Scan(lambda at: 1.0, (-1, 1), falling=True).estimate()


def test_quasi_newton_settles_on_a_jump_and_gives_up_on_a_plateau():
    assert quasi_newton(lambda at: 0.3 - at + np.sign(0.3 - at)) == pytest.approx(0.3, abs=1e-4)
    assert np.isnan(quasi_newton(lambda at: 1.0))
