"""The compliers' Cox model."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.duration.hazard_regression import PHReg

import ivdur
from curves.samples import ROLES, TREATED, UNTREATED, people, slopes
from oracles import assert_unbiased_and_covering

DATA = people(600)


def cox(data, **keywords):
    return ivdur.wof(data, **{**ROLES, "objective": "cox", "covariates": ["z"], **keywords})


@pytest.mark.parametrize("periods", [False, True])
@pytest.mark.parametrize("entry", [None, "entry"])
def test_with_all_weights_one_it_is_phreg(periods, entry):
    data = people(500, periods=periods).eval("entry = (w - 1) * 0.7 * x").query("t >= entry")
    model = PHReg(data["t"], data[["r", "z"]], data["e"], entry and data[entry].to_numpy(), ties="breslow")
    found = cox(data, treatment="r", entry=entry).tidy()[:2]
    assert list(found["estimate"]) == pytest.approx(model.fit().params, abs=1e-7)
    if not periods and not entry:
        assert list(found["std_error"]) == pytest.approx(model.fit(groups=np.arange(len(data))).bse, rel=0.01)


@pytest.mark.parametrize("keywords", [{}, {"strata": "x"}, {"propensity": "logit"}], ids=str)
def test_the_variance_is_that_of_the_slopes_in_the_weights_with_the_propensity_refitted(keywords):
    data = people(80, compliers=0.8)
    keywords |= {"censor_time": 6}
    moved = slopes(lambda w: cox(data.assign(w=w), weights="w", **keywords).estimates[0].estimate, len(data))
    assert cox(data, **keywords).estimates[0].std_error == pytest.approx(np.linalg.norm(moved), rel=1e-3)


def test_the_estimate_solves_the_slow_score():
    data = people(300, compliers=0.8).query("t > 0")
    found, p = cox(data, censor_time=8), data["r"].mean()
    kappa = (1 - data["d"] * (1 - data["r"]) / (1 - p) - (1 - data["d"]) * data["r"] / p).to_numpy()
    x, t = data[["d", "z"]].to_numpy(), data["t"].to_numpy()
    risk = kappa * np.exp(x @ found.tidy()["estimate"][:2])
    exits = np.flatnonzero((data["e"] == 1) & (t < 8))
    score = sum(kappa[i] * (x[i] - np.average(x, axis=0, weights=risk * (t >= t[i]))) for i in exits)
    assert score == pytest.approx([0, 0], abs=1e-6)


def test_it_recovers_the_compliers_hazard_ratio_where_the_offer_is_random_within_strata():
    def sample(seed):
        data = people(2000, seed, confounded=True, same_censoring=True)
        return cox(data, strata="x").estimates[0]

    rows, truth = [sample(seed) for seed in range(500)], math.log(TREATED / UNTREATED)
    assert_unbiased_and_covering(
        [r.estimate for r in rows], [r.ci_low <= truth <= r.ci_high for r in rows], truth
    )


@pytest.mark.parametrize("objective", ["cox", "mph"])
def test_censoring_that_differs_by_arm_brings_a_warning(objective):
    def warned(**design):
        return "censoring depends on the arm" in " ".join(
            cox(people(4000, **design), objective=objective).warnings
        )

    assert warned() and not warned(same_censoring=True)


def test_an_emptied_risk_set_is_left_out_and_reported():
    data = people(2000, same_censoring=True)
    refusers = data.index[(data["r"] == 1) & (data["d"] == 0) & (data["t"] > 10)][:3]
    data.loc[refusers, "t"], data.loc[refusers, "e"] = [20.0, 21.0, 22.0], 1.0
    found = cox(data)
    assert any("At 3 of the" in text and "first at 20" in text for text in found.warnings)
    assert found.estimates[0].estimate == pytest.approx(cox(data, censor_time=19).estimates[0].estimate)


@given(st.integers(0, 99), st.floats(0.2, 5))
def test_row_order_units_and_any_rising_transformation_of_time_do_not_matter(seed, power):
    changed = DATA.sample(frac=1, random_state=seed).eval(f"t = t ** {power}\nz = 100 * z + 7")
    first, second = cox(DATA).tidy().iloc[:, 1:].to_numpy(), cox(changed).tidy().iloc[:, 1:].to_numpy()
    assert second * [[1], [100], [1]] == pytest.approx(first, rel=1e-6)
