import numpy as np
import pytest
from scipy.optimize import approx_fprime, minimize
from statsmodels.tools.numdiff import approx_hess

import ivdur
from bounds.bounds_samples import KEYWORDS, spells
from ivdur.hazard.likelihood import Likelihood
from ivdur.hazard.power_variance import PowerVariance
from ivdur.hazard.weibull import WeibullHazard

QUICK = KEYWORDS | {"starts": 1}


def contributions(data, beta, intercept, shape, variance):
    integral = data.y**shape * np.exp(intercept + beta * data.x)
    return data.d * np.log(shape * integral / data.y) - (data.d + 1 / variance) * np.log1p(
        variance * integral
    )


def test_derivatives_match_differences():
    data, weights = spells(200, 0), np.random.default_rng(0).exponential(size=200)
    event = data.d.to_numpy(float)
    hazard = WeibullHazard(data.y.to_numpy(), weights * event, data[["x", "z"]].to_numpy(float))
    likelihood, point = (
        Likelihood(hazard, PowerVariance("gamma"), event, weights),
        np.array([0.3, -0.4, 0.2, -0.5]),
    )
    here = likelihood(point)
    np.testing.assert_allclose(here.gradient, approx_fprime(point, lambda p: likelihood(p).value), atol=1e-4)
    np.testing.assert_allclose(
        here.hessian, approx_fprime(point, lambda p: likelihood(p).gradient), atol=1e-4
    )
    np.testing.assert_allclose(weights @ likelihood.scores(point), here.gradient)


def test_fit_matches_a_general_optimiser():
    data = spells(2000, 1).assign(y=lambda d: 3 * d.y, x=lambda d: 2 * d.x + 1, firm=np.arange(2000) % 50)
    fit = ivdur.bounds(data, **QUICK).independent

    def loss(parameters):
        return -contributions(data, *parameters).sum()

    best = minimize(loss, [0, -1, 1.4, 0.5], bounds=[(-3, 3), (-5, 5), (0.5, 3), (0.05, 3)], tol=1e-14)
    inverse = np.linalg.inv(approx_hess(best.x, loss))
    assert fit.tidy().term.tolist() == ["x", "intercept", "shape", "variance"]
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-5)
    np.testing.assert_allclose(fit.tidy().estimate, best.x, atol=2e-4)
    np.testing.assert_allclose(fit.tidy().std_error, np.sqrt(np.diag(inverse)), rtol=2e-3)

    scores = approx_fprime(best.x, lambda p: contributions(data, *p).groupby(data.firm).sum().to_numpy())
    sandwich = inverse @ scores.T @ scores @ inverse * 50 / 49
    clustered = ivdur.bounds(data, **QUICK, cluster="firm").independent
    np.testing.assert_allclose(clustered.tidy().std_error, np.sqrt(np.diag(sandwich)), rtol=5e-3)


def test_a_variance_of_zero_is_reported():
    data = spells(1000, 2).assign(y=np.random.default_rng(0).uniform(0.1, 4, 1000), d=1)
    fit = ivdur.bounds(data, **QUICK).independent
    assert fit.estimates[-1].estimate == 0 and np.isnan(fit.estimates[-1].std_error)
    assert "zero" in fit.warnings[0]


def test_a_comparison_that_fails_leaves_the_bounds_and_a_warning():
    data = spells(1000, 3)
    data.loc[0, ["y", "d"]] = 0, 1
    fit = ivdur.bounds(data, **QUICK)
    assert fit.independent is None and not fit.rejected
    assert any("independent censoring is left out" in warning for warning in fit.warnings)
