"""The weights, the compliers' profile and the sandwich variance."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from wof.experiments import experiment, fit, table

PROPENSITIES = [
    {},
    {"propensity": "cells", "propensity_covariates": "group"},
    {"propensity": "logit"},
    {"strata": "group", "covariates": "x"},
]


@pytest.mark.parametrize("keywords", PROPENSITIES)
def test_the_weights_are_equation_5(keywords):
    data = experiment(500, offer_shares=(0.3, 0.7)).rename(index=lambda at: f"person {at}")
    if keywords.get("propensity") == "logit":
        p = sm.Logit(data.offered, sm.add_constant(data[["x", "group"]])).fit(disp=0, tol=1e-12).predict()
    else:
        p = data.offered.groupby(data.group * bool(keywords)).transform("mean")
    agrees = data.offered == data.treated
    found = fit(data, **keywords).weights()
    assert found.index.equals(data.index)
    np.testing.assert_allclose(found.propensity, p, atol=1e-9)
    np.testing.assert_allclose(
        found.weight, agrees - ~agrees * (p / (1 - p)) ** (1 - 2 * data.offered), atol=1e-8
    )


@given(st.integers(0, 10**6), st.floats(0.2, 0.8))
def test_least_squares_is_two_stage_least_squares(seed, share):
    data = experiment(300, seed, (share, share))
    z, x = (sm.add_constant(data[name].to_numpy(), prepend=False) for name in ("offered", "treated"))
    bread = np.linalg.inv(z.T @ x)
    slope, intercept = bread @ z.T @ data.y
    residuals = data.y.to_numpy() - x @ [slope, intercept]
    robust = bread @ (z.T * residuals**2) @ z @ bread.T
    found = table(fit(data, covariates=None)).loc["treatment"]
    assert found.estimate == pytest.approx(slope, abs=1e-10)
    # This holds only if the variance allows for the estimated p.
    assert found.std_error == pytest.approx(np.sqrt(robust[0, 0]), abs=1e-10)


@pytest.mark.parametrize("keywords", PROPENSITIES[:3])
@pytest.mark.parametrize("name", ["mph", "mph with two mass points", "probit", "own_pairs", "own_moments"])
def test_the_sandwich_is_the_infinitesimal_jackknife(name, keywords):
    """Each cluster's influence is measured by refitting everything under a slightly larger weight."""
    data = experiment(200 if name == "own_pairs" else 1000, 1, (0.35, 0.65))
    data["village"], step = np.arange(len(data)) % 4, 1e-3

    def moved(village, by):
        weights = 1 + by * (data.village == village)
        return table(fit(data.assign(w=weights), name, weights="w", cluster="village", **keywords)).estimate

    influence = np.array([(moved(at, step) - moved(at, -step)) / (2 * step) for at in range(4)])
    found = fit(data, name, cluster="village", **keywords).covariance()
    np.testing.assert_allclose(found, influence.T @ influence * 4 / 3, rtol=2e-3, atol=1e-6)


def test_the_share_of_compliers_is_the_first_stage():
    data = experiment()
    first_stage = sm.OLS(data.treated, sm.add_constant(data.offered)).fit(cov_type="HC0")
    result = fit(data)
    assert result.complier_share == pytest.approx(first_stage.params["offered"])
    assert table(result).std_error["complier_share"] == pytest.approx(first_stage.bse["offered"])


def test_the_profile_finds_the_means_of_the_unobserved_types():
    data = experiment(20_000, offer_shares=(0.3, 0.7))
    always = ~data.complier & (data.treated == 1)
    data["age"] = 40 + 3 * data.x + 2 * data.complier + 7 * always
    profile = fit(data, covariates="age", strata="group").compliers().set_index("covariate")
    assert list(profile.index) == ["age", "group[T.1]"]
    age = profile.loc["age"]
    assert age.everybody == pytest.approx(data.age.mean())
    assert abs(age.compliers - 42) < 3 * age.std_error < 0.2
    assert (age.never_takers, age.always_takers) == pytest.approx((40, 47), abs=0.35)


def test_an_offer_that_depends_on_a_covariate_needs_it_in_the_propensity():
    data = experiment(40_000, offer_shares=(0.2, 0.8))
    data["y"] += 3 * data.group * ~data.complier
    for keywords in PROPENSITIES:
        effect = table(fit(data, **keywords)).loc["treatment"]
        assert (abs(effect.estimate - 0.5) < 3 * effect.std_error) == bool(keywords)
