"""`baseline="auto"` and `sensitivity()`. Bias and coverage over many samples are the pipeline's `robustness`."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ivdur
import oracles
from hazard.fitters import ESTIMATORS, fit


def numbers(result):
    """The effect with its interval, and the checks."""
    return np.append(result.tidy().iloc[0, 1:].to_numpy(float), result.checks()["p_value"].fillna(2))


@pytest.mark.parametrize(("baseline", "frailty"), [("falling", "gamma"), ("gompertz", "two")])
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_auto_finds_the_effect_under_a_shape_that_it_is_not_told(estimator, baseline, frailty):
    data = oracles.shaped(1, 12_000, baseline, frailty, effect=1, selective=estimator != "mph")
    result = fit(estimator, data, baseline="auto")
    effect, facts = result.estimates[0], dict(result.facts)
    assert effect.ci_low < 1 < effect.ci_high < effect.ci_low + 0.5
    assert facts["Baseline"].startswith("spline") and facts["Heterogeneity"] != "none"


def test_the_interval_holds_the_chosen_models_and_grows_as_the_covariates_weaken():
    ratios = []
    for beta in (1.5, 0.1):
        data = oracles.shaped(2, 6000, "rising", beta=beta)
        auto, plain = (fit("two_stage_rank", data, baseline=baseline) for baseline in ("auto", "spline"))
        wide, narrow = auto.estimates[0], plain.estimates[0]
        assert auto.first_stage.heterogeneity == "none" and wide.estimate == pytest.approx(narrow.estimate)
        assert wide.ci_low <= narrow.ci_low + 1e-9 and wide.ci_high > narrow.ci_high
        assert wide.std_error == pytest.approx((wide.ci_high - wide.estimate) / 1.959964, rel=1e-5)
        ratios.append(wide.std_error / narrow.std_error)
    assert ratios[0] < 1.2 and ratios[1] > 2


@pytest.mark.parametrize("keywords", [{"baseline": "auto"}, {"baseline": "spline"}, {}])
def test_without_covariates_the_range_of_effects_that_fit_is_shown(keywords):
    data = oracles.shaped(3, 6000, "falling", "gamma", beta=0)
    result = fit("two_stage_rank", data, covariates=None, **keywords)
    (warning,) = [text for text in result.warnings if "cannot be told apart" in text]
    low, high = map(float, re.search(r"effects from (\S+) to (\S+) fit", warning).groups())
    assert low < 0.45 and high > 0.6
    if keywords.get("baseline") == "auto":
        assert result.estimates[0].ci_low < low and result.estimates[0].ci_high > high


def test_the_range_keeps_the_variances_under_which_the_spline_misses_a_spike():
    data = oracles.shaped(3, 6000, "falling", "gamma", beta=0, periods=20)
    data["t"] = data["t"].mask((data["e"] == 1) & (data["t"] == 1), 0)
    result = fit("mph", data, covariates=None, baseline="spline", grouped="spread")
    (warning,) = [text for text in result.warnings if "cannot be told apart" in text]
    low, high = map(float, re.search(r"effects from (\S+) to (\S+) fit", warning).groups())
    assert low == pytest.approx(result.estimates[0].estimate, abs=1e-4) and high > 1.5 * low


@pytest.mark.parametrize("grouped", ["spread", "midpoint"])
def test_auto_takes_a_piece_per_period_where_exits_come_every_other_period(grouped):
    data = oracles.shaped(4, 5000, periods=20)
    moved = (data["t"] % 2 == 1) & (data["e"] == 1) & (data["id"] % 3 > 0)
    result = fit("mph", data.assign(t=data["t"] - moved), baseline="auto", grouped=grouped)
    assert result.baseline == "step, 20 pieces" and "exact for grouped" in result.summary()
    assert fit("mph", data, baseline="auto", grouped=grouped).baseline.startswith("spline")


def test_auto_considers_the_knots_and_keeps_the_heterogeneity_that_it_is_given():
    data = oracles.experiment(5, n=6000, effect=0)
    result = fit("mph", data, treatment="r", baseline="auto", knots=[8], heterogeneity="gamma")
    assert (result.baseline, result.heterogeneity, result.mass_points) == ("step, 2 pieces", "gamma", 0)
    assert np.sqrt(np.diag(result.covariance())) == pytest.approx(result.tidy()["std_error"])


@pytest.mark.parametrize("estimator", ESTIMATORS)
@settings(max_examples=2)
@given(st.integers(0, 1000), st.floats(0.01, 100), st.floats(-300, 300))
def test_row_order_and_units_do_not_matter(estimator, seed, unit, origin):
    data = oracles.shaped(seed, 1200, "rising", "gamma")
    other = data.sample(frac=1, random_state=seed).assign(
        t=lambda d: d.t * unit, x=lambda d: (d.x + origin) / unit
    )
    given_as, changed = (fit(estimator, rows, baseline="auto", starts=1) for rows in (data, other))
    assert numbers(changed) == pytest.approx(numbers(given_as), abs=2e-4)


@pytest.mark.parametrize(
    "keywords", [{"baseline": "auto"}, {"knots": [0.3, 0.8], "mass_points": 2}], ids=["auto", "step"]
)
@pytest.mark.parametrize("estimator", ESTIMATORS)
@settings(max_examples=2)
@given(seed=st.integers(0, 1000), scale=st.sampled_from([1e-6, 1e5]))
def test_the_scale_of_sampling_weights_does_not_matter(estimator, keywords, seed, scale):
    data = oracles.shaped(seed, 1000, frailty="two").assign(
        w=np.random.default_rng(seed).uniform(0.5, 2, 1000)
    )
    unscaled, scaled = (
        fit(estimator, data.assign(w=data["w"] * by), weights="w", cluster="id", starts=1, **keywords)
        for by in (1, scale)
    )
    assert numbers(scaled) == pytest.approx(numbers(unscaled), abs=1e-5)


def test_a_whole_weight_is_that_many_people():
    data = oracles.shaped(6, 1200, "falling", "gamma").drop(columns="id").assign(w=np.arange(1200) % 3)
    copies = fit("two_stage_rank", data.loc[data.index.repeat(data["w"])], baseline="auto")
    assert numbers(fit("two_stage_rank", data, weights="w", baseline="auto")) == pytest.approx(
        numbers(copies), abs=1e-5
    )


def test_draws_choose_their_model_anew_and_join_up():
    data = oracles.shaped(7, 2000, "rising", beta=0.3)
    whole = fit("two_stage_rank", data, baseline="auto", bootstrap=24).draws()
    parts = [
        fit("two_stage_rank", data, baseline="auto", bootstrap=b, level=0.999)
        for b in (range(5), range(5, 24))
    ]
    pd.testing.assert_frame_equal(pd.concat([part.draws() for part in parts]), whole, check_index_type=False)
    assert (
        whole["x"].std()
        > 1.2 * fit("two_stage_rank", data, baseline="spline", bootstrap=24).draws()["x"].std()
    )


@pytest.mark.parametrize(
    "keywords",
    [{"baseline": "auto"}, {"baseline": "weibull", "heterogeneity": "gamma"}, {"baseline": "spline"}],
)
def test_a_stored_first_stage_of_any_shape_is_used_and_a_foreign_one_refused(keywords):
    data = oracles.shaped(8, 2500, "rising", "gamma")
    stored = fit("mph", data.query("r == 0"), treatment=None, **keywords).tidy()
    fresh = fit("two_stage_rank", data, **keywords)
    assert numbers(fit("two_stage_rank", data, first_stage=stored, **keywords)) == pytest.approx(
        numbers(fresh), abs=1e-5
    )
    with pytest.raises(ivdur.OptionError, match="does not maximise"):
        fit("two_stage_rank", data, first_stage=stored.assign(estimate=stored["estimate"] * 1.2), **keywords)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_sensitivity_holds_what_each_call_would_give(estimator):
    data = oracles.shaped(9, 3000, "falling", "gamma")
    result = fit(estimator, data, knots=[0.5], starts=1)
    table = result.sensitivity()
    rows = table.set_index(["baseline", "heterogeneity"])
    other = fit(estimator, data, baseline="weibull", heterogeneity="gamma")
    for key, expected in ((("step, 2 pieces", "none"), result), (("Weibull", "gamma"), other)):
        found = rows.loc[key, ["estimate", "std_error", "ci_low", "ci_high"]]
        assert list(found) == pytest.approx(list(expected.tidy().iloc[0, 1:]), abs=1e-5)
    assert list(rows.index[rows["reported"]]) == [("step, 2 pieces", "none")]
    assert rows.loc[("Weibull", "gamma"), "fits"] and not rows.loc["constant", "fits"].any()
    assert len(table.plot().axes[0].get_yticklabels()) == len(table) == 16


def test_sensitivity_needs_a_hazard_model_with_something_to_vary():
    data = oracles.shaped(0, 300)
    with pytest.raises(ivdur.EstimationError, match="no effect to vary"):
        ivdur.mph(data, duration="t", event="e").sensitivity()
    with pytest.raises(ivdur.OptionError, match="needs `objective='mph'`"):
        ivdur.wof(data, outcome="x", treatment="d", instrument="r", objective="least_squares").sensitivity()


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_the_plot_draws_a_smooth_baseline_at_the_true_hazard(estimator):
    result = fit(estimator, oracles.shaped(10, 5000, "rising"), baseline="weibull")
    times, hazard = result.plot().axes[-1].lines[0].get_data()
    assert hazard == pytest.approx(1.6 * times**0.6, rel=0.25)
