"""The checks pass a right model, fail a wrong one, and say how much that matters."""

import re

import numpy as np
import pandas as pd
import pytest

import ivdur
import oracles
from hazard.fitters import ESTIMATORS, fit
from ivdur.hazard import checks, mimicry, score_tests
from ivdur.hazard.moments import Layout


def failed(result):
    return set(result.checks().query("not passed")["check"])


def sampled_in_villages(seed):
    """Weights that vary widely, and people who each appear twice within their cluster."""
    data = oracles.shaped(seed, 500).assign(w=np.random.default_rng(seed).lognormal(3, 0.7, 500))
    return pd.concat([data, data]).assign(village=lambda rows: rows["id"] // 2).drop(columns="id")


@pytest.mark.parametrize(
    ("estimator", "sample", "keywords"),
    [
        ("mph", lambda seed: oracles.shaped(seed, 300), {}),
        ("mph", sampled_in_villages, {"weights": "w", "cluster": "village"}),
        ("mph", lambda seed: oracles.shaped(seed, 800, periods=5), {"grouped": "spread"}),
        ("wof", lambda seed: oracles.shaped(seed, 800), {"starts": 1}),
        ("two_stage_rank", lambda seed: oracles.shaped(seed, 800, effect=1), {"knots": [0.4]}),
    ],
    ids=["mph", "weights and clusters", "long periods", "wof", "2slr"],
)
def test_a_right_model_fails_in_at_most_one_sample_of_twenty(estimator, sample, keywords):
    p = np.array(
        [[c.p_value for c in fit(estimator, sample([40, s]), **keywords)._checks] for s in range(500)]
    )
    assert (p < checks.CHECK_LEVEL).any(axis=1).mean() <= 0.05
    # Nor is that bought with tests that never reject.
    assert ((p < 0.2).mean(axis=0) > 0.1).all()


@pytest.mark.parametrize("baseline", ["falling", "rising"])
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_wrong_baseline_is_named_with_the_effect_under_a_richer_one(estimator, baseline):
    data = oracles.shaped(1, 8000, baseline)
    result, richer = fit(estimator, data), fit(estimator, data, baseline="spline", heterogeneity="gamma")
    (warning,) = result.warnings
    assert "baseline" in failed(result) and not failed(richer)
    assert "`baseline='auto'`" in warning and "FAILED" in result.summary()
    assert f"the effect is {richer.estimates[0].estimate:.4f}" in warning
    assert f"in place of {result.estimates[0].estimate:.4f}" in warning
    assert abs(richer.estimates[0].estimate - 0.5) < 3 * richer.estimates[0].std_error


@pytest.mark.parametrize(
    ("baseline", "frailty", "keywords", "check"),
    [
        ("falling", "gamma", {}, "heterogeneity"),
        ("falling", "none", {"mass_points": "auto", "starts": 1}, "baseline"),
    ],
)
def test_many_pieces_do_not_hide_a_wrong_model(baseline, frailty, keywords, check):
    data = oracles.shaped(2, 20_000, baseline, frailty)
    knots = data.query("e == 1")["t"].quantile(np.arange(1, 12) / 12).tolist()
    assert check in failed(fit("two_stage_rank", data, knots=knots, **keywords))


def test_mass_points_that_are_right_are_not_taken_for_a_baseline():
    """The smooth model often has the lower AIC here, so it is the comparison of coefficients that must pass."""
    keywords = {"knots": [0.1, 0.3, 0.6, 1], "mass_points": 2, "check": False}
    kept = (
        fit("mph", oracles.shaped([41, seed], 1500, frailty="two", selective=False), **keywords)._sensitivity
        for seed in range(60)
    )
    p = np.array([mimicry.against_smooth_model(own.problem, own.fit).p_value for own in kept])
    assert np.isfinite(p).sum() > 10 and np.nanmin(p) > checks.CHECK_LEVEL


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_an_effect_that_ends_early_fails_the_arms_until_it_has_its_window(estimator):
    data = oracles.experiment(3, n=8000, effect=0.8, window=4, spread=0)
    result = fit(estimator, data, knots=[8])
    assert "arms" in failed(result) and "`window=`" in result.checks()["advice"].iloc[-1]
    assert not failed(fit(estimator, data, knots=[8], window=4))


def test_the_effect_on_early_exits_is_shown_where_only_the_arms_disagree():
    data = oracles.experiment(3, n=8000, effect=0.8, window=4, spread=0)
    (warning,) = fit("two_stage_rank", data, knots=[8]).warnings
    time, shown = re.search(r"up to duration (\S+), the effect is (\S+)", warning).groups()
    assert fit("two_stage_rank", data, censor_time=float(time)).estimates[0].estimate == pytest.approx(
        float(shown), abs=1e-4
    )


def test_a_covariate_whose_hazards_cross_is_named():
    data = pd.concat(
        [oracles.shaped([4, at], 1500, shape).assign(g=at) for at, shape in enumerate(["falling", "rising"])]
    )
    table = (
        fit("mph", data.drop(columns="id"), covariates=["x", "g"], baseline="spline")
        .checks()
        .set_index("check")
    )
    assert "The effect of 'g' seems to change" in table.loc["proportional_hazards", "advice"]


def test_the_heterogeneity_test_is_the_regression_of_one_on_its_moment_and_the_scores():
    data = oracles.shaped(5, 4000, frailty="two")
    result = fit("mph", data)
    effect, beta, level = result.tidy()["estimate"]
    expected = np.exp(level + beta * data["x"] + effect * data["d"]) * data["t"]
    residual, left = data["e"] - expected, 1 - np.exp(-expected)
    rows = np.column_stack(
        [residual, residual * data["x"], residual * data["d"], expected - left * (1 + data["e"])]
    )
    explained = rows.sum(axis=0) @ np.linalg.solve(rows.T @ rows, rows.sum(axis=0))
    # The spare variance makes ours a little smaller.
    assert 0.97 * explained < result.checks()["statistic"][1] < explained


@pytest.mark.parametrize(
    "keywords", [{"knots": [0.3], "window": 1}, {"baseline": "spline", "mass_points": 2}]
)
def test_sums_of_products_give_the_sandwich(keywords):
    model = fit("mph", oracles.shaped(6, 5000, frailty="two"), **keywords)._sensitivity
    layout = Layout.of(model.fit)
    size = sum(map(len, layout.groups))
    quick = score_tests._among_people(model.fit, layout, size)
    for ours, slow in zip(
        quick, score_tests._sandwiched(model.fit, layout, size, model.problem.noise), strict=True
    ):
        assert ours == pytest.approx(slow, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_checks_can_be_skipped_and_change_no_estimate(estimator):
    data = oracles.shaped(7, 2000, "falling")
    checked, skipped = fit(estimator, data), fit(estimator, data, check=False)
    assert (
        list(checked.checks())
        == list(skipped.checks())
        == ["check", "statistic", "p_value", "passed", "advice"]
    )
    assert list(checked.checks()["check"]) == ["baseline", "heterogeneity", "proportional_hazards", "arms"]
    assert skipped.checks().empty and checked.warnings and not skipped.warnings
    pd.testing.assert_frame_equal(checked.tidy(), skipped.tidy())


def test_a_check_that_does_not_apply_gives_the_reason():
    data = oracles.shaped(8, 2000, periods=6, beta=0, effect=0)
    result = ivdur.mph(data, duration="t", event="e", knots="each", grouped="spread")
    table = result.checks()
    assert table["passed"].all() and table["p_value"].isna().all() and not result.warnings
    assert "Not tested: there is no treatment." in list(table["advice"])
