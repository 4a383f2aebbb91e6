"""Simulated truth is recovered and covered, and data that break the assumptions bring a warning."""

import math

import numpy as np
import pytest

import ivdur
from curves.samples import TREATED, UNTREATED, fit, people, true_effect, true_mean_effect
from oracles import assert_unbiased_and_covering

REPLICATIONS = range(500)
MARGIN = 3 * math.sqrt(0.95 * 0.05 / 500)


def assert_recovers(rows, truth):
    assert_unbiased_and_covering(
        [row.estimate for row in rows], [r.ci_low <= truth <= r.ci_high for r in rows], truth
    )


def test_intervals_bands_and_quantiles_cover_and_the_check_seldom_fails():
    fits, times = [fit(people(2000, seed)) for seed in REPLICATIONS], np.linspace(0.1, 12, 25)
    assert_recovers([each.estimates[0] for each in fits], true_mean_effect())
    curves, truth = [each.at(times) for each in fits], true_effect(times)
    assert_recovers([each.rename(columns={"effect": "estimate"}).iloc[10] for each in curves], truth[10])
    inside = [((each["band_low"] <= truth) & (truth <= each["band_high"])).all() for each in curves]
    # The band holds at all times, so it covers these 25 a little more often.
    assert 0.95 - MARGIN < np.mean(inside) < 0.995
    quantiles = [each.quantiles(0.4).rename(columns={"effect": "estimate"}).iloc[0] for each in fits]
    assert_recovers(quantiles, -math.log(0.6) * (1 / TREATED - 1 / UNTREATED))
    assert np.mean([bool(each.warnings) for each in fits]) <= 0.02


@pytest.mark.parametrize("keywords", [{"strata": "x"}, {"covariates": ["x", "z"]}], ids=str)
def test_an_offer_that_is_random_only_given_x_with_competing_exits(keywords):
    samples = [people(2000, seed, confounded=True, other_exits=0.04) for seed in REPLICATIONS]
    rows = [fit(data, competing="other", horizon=6, check=False, **keywords).estimates[0] for data in samples]
    assert_recovers(rows, true_mean_effect(0.04, 6))
    ignoring = [
        fit(data, competing="other", horizon=6, check=False).estimates[0].estimate for data in samples[:50]
    ]
    assert np.mean(ignoring) < true_mean_effect(0.04, 6) - rows[0].std_error


def test_with_a_weak_instrument_the_default_interval_still_covers_and_the_fit_warns():
    fits, truth = [], true_mean_effect()
    for seed in REPLICATIONS:
        try:
            fits.append(fit(people(800, seed, compliers=0.05), check=False))
        except ivdur.EstimationError:  # the arms' treated shares are exactly equal
            continue
    assert len(fits) >= 495
    assert (
        np.mean([each.estimates[0].ci_low <= truth <= each.estimates[0].ci_high for each in fits])
        > 0.95 - MARGIN
    )
    unbounded = [each for each in fits if math.isinf(each.estimates[0].ci_high)]
    assert len(unbounded) > 200 and all(each.warnings_of("weak_instrument") for each in unbounded)


def test_an_offer_that_speeds_up_those_who_refuse_makes_a_curve_fall():
    data = people(6000)
    data.loc[(data["r"] == 1) & (data["d"] == 0), "t"] /= 8
    found = fit(data, horizon=1.9)
    assert found.at(1)["untreated"][0] < 0
    assert found.checks().set_index("check")["passed"].to_dict() == {
        "treated_curve_rises": True,
        "untreated_curve_rises": False,
    }
    assert "untreated curve falls between" in found.warnings_of("failed_check")[0]
    assert not fit(data, horizon=1.9, check=False).warnings


def test_censoring_that_depends_on_a_covariate_brings_a_warning():
    data = people(4000)
    lost = (data["x"] == 1) & (data["z"] > 0.5) & (data["t"] > 2)
    data.loc[lost, ["t", "e"]] = [2, 0]
    assert "censoring depends on 'x'" in fit(data, covariates=["x"]).warnings_of("failed_check")[0]
