"""Each objective against a slow version or another program, and against simulated truth."""

import tracemalloc
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog, minimize
from scipy.stats import norm

import ivdur
from ivdur.estimators.wof.objectives.rank_correlation import concordance, outcome_ranks
from replication.illinois.sample import prepare
from replication.illinois.terms import COVARIATES, against_control
from replication.woutersen_2007.objectives import EFFECT
from wof.experiments import OBJECTIVES, experiment, fit, table


def regressors(data):
    return data[["treated", "x", "group"]].assign(intercept=1.0).to_numpy()


def coefficients(result):
    return table(result).estimate.drop("complier_share").to_numpy()


@pytest.mark.parametrize("name", ["mph", "mph with two mass points"])
def test_with_full_compliance_the_hazard_model_is_mph(name):
    data, timing = experiment(), {"knots": [5], "effect_knots": [8], "window": 20}
    found = fit(data, name, treatment="offered", **timing).tidy().iloc[:-1]
    expected = ivdur.mph(
        data, treatment="offered", covariates="x,group", variance="sandwich", **OBJECTIVES[name], **timing
    )
    pd.testing.assert_frame_equal(found, expected.tidy(), atol=1e-5)


@pytest.mark.parametrize(
    ("name", "model"), [("least_squares", sm.OLS), ("probit", sm.Probit), ("logit", sm.Logit)]
)
def test_with_full_compliance_the_regressions_match_statsmodels(name, model):
    data = experiment()
    expected = model(data[OBJECTIVES[name]["outcome"]], regressors(data)).fit(cov_type="HC0", disp=0)
    found = table(fit(data, name, instrument="treated")).iloc[:-1]
    np.testing.assert_allclose(found.estimate, expected.params, atol=1e-7)
    np.testing.assert_allclose(found.std_error, expected.bse, atol=1e-7)


@pytest.mark.parametrize("rounded", [False, True])
def test_with_full_compliance_quantile_regression_solves_the_linear_program(rounded):
    data = experiment(500)
    if rounded:
        data = data.round({"x": 0, "y": 0})
    x, identity = regressors(data), np.eye(len(data))
    costs = np.concatenate([np.zeros(4), np.full(500, 0.4), np.full(500, 0.6)])
    bounds = [(None, None)] * 4 + [(0, None)] * 1000
    least = linprog(costs, A_eq=np.hstack([x, identity, -identity]), b_eq=data.y, bounds=bounds).fun
    result = fit(data, "quantile", instrument="treated", starts=1)
    assert -result.objective_value == pytest.approx(least, rel=1e-8)
    assert any("exactly on the fitted quantile" in warning for warning in result.warnings) == rounded


@pytest.mark.parametrize("name", ["mph", "probit"])
def test_the_weighted_likelihoods_match_a_general_optimiser(name):
    data = experiment()
    result, x = fit(data, name), regressors(data)

    def loss(theta):
        index = x @ theta
        hazard = (data.weeks < 30) * index - np.exp(index) * data.weeks
        return -weights @ (hazard if name == "mph" else norm.logcdf((2 * data.yes - 1) * index))

    weights = result.weights().weight
    expected = minimize(loss, [0, 0, 0, -2.0], method="BFGS", jac="3-point")
    np.testing.assert_allclose(coefficients(result), expected.x, atol=1e-5)
    assert result.objective_value == pytest.approx(-expected.fun)


@pytest.mark.parametrize("seed", range(8))
def test_quantile_regression_finds_the_best_of_all_vertices(seed):
    data = experiment(60, seed)
    result = fit(data, "quantile", covariates="x")
    x, y, triples = regressors(data)[:, [0, 1, 3]], data.y.to_numpy(), np.array([*combinations(range(60), 3)])
    triples = triples[np.abs(np.linalg.det(x[triples])) > 1e-9]
    residuals = y - np.linalg.solve(x[triples], y[triples, None])[..., 0] @ x.T
    losses = (residuals * (0.4 - (residuals < 0))) @ result.weights().weight.to_numpy()
    assert -result.objective_value == pytest.approx(losses.min())


@pytest.mark.parametrize("seed", range(5))
def test_maximum_score_finds_the_best_pair_of_thresholds(seed):
    data = experiment(400, seed)
    result = fit(data, "max_score", covariates="x")
    data["weight"] = result.weights().weight
    best = sum(
        max(rows.weight @ ((rows.x > threshold) == rows.yes) for threshold in [-np.inf, *rows.x])
        for _, rows in data.groupby("treated")
    )
    effect, intercept, slope = coefficients(result)
    assert data.weight @ (
        (effect * data.treated + intercept + slope * data.x > 0) == data.yes
    ) == pytest.approx(best)
    assert result.objective_value == pytest.approx(best)


@given(st.integers(0, 10**6), st.integers(1, 60))
def test_the_fast_concordance_is_the_double_sum(seed, n):
    random = np.random.default_rng(seed)
    index, time = 1.0 * random.integers(0, 8, (2, n))
    exited, weights = random.random(n) < 0.7, random.normal(size=n)
    expected = sum(
        weights[i] * weights[j] * (np.sign(index[i] - index[j]) + 1) / 2
        for i in range(n)
        for j in np.flatnonzero(exited)
        if time[i] > time[j] or (time[i] == time[j] and not exited[i])
    )
    assert concordance(index, outcome_ranks(time, exited), exited, weights) == pytest.approx(
        expected, abs=1e-10
    )


def test_rank_correlation_reaches_the_top_of_a_fine_grid():
    data = experiment(300)
    result = fit(data, "rank_correlation", covariates="x")
    weights, x, treated = result.weights().weight.to_numpy(), data.x.to_numpy(), data.treated.to_numpy()
    above = data.y.to_numpy()[:, None] > data.y.to_numpy()

    def value(effect):
        index = x + effect * treated
        return weights @ (above & (index[:, None] > index)) @ weights

    assert result.objective_value == pytest.approx(value(coefficients(result)[0]))
    assert result.objective_value >= max(map(value, np.linspace(-1, 2, 601))) * (1 - 3e-4)


def test_rank_correlation_takes_censored_durations_in_linear_memory():
    data = experiment(40_000)
    tracemalloc.start()
    result = fit(data, "rank_correlation", outcome=None, duration="weeks", censor_time=30, starts=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # A higher hazard is a shorter spell. One byte per pair would take 1,600 MB.
    assert table(result).estimate[["treatment", "group", "x"]].tolist() == pytest.approx(
        [-0.5, -0.4, -1], abs=0.08
    )
    assert peak < 40e6


def test_gmm_is_the_two_step_formula():
    data = experiment()
    result, x, y = fit(data, "gmm"), regressors(data), data.y.to_numpy()
    z, weights = np.hstack([x, x[:, :1] * x[:, 1:3]]), result.weights().weight.to_numpy()
    zx, zy, p = (z.T * weights) @ x, (z.T * weights) @ y, data.offered.mean()

    def solve(metric):
        return np.linalg.solve(zx.T @ metric @ zx, zx.T @ metric @ zy)

    moments = z * (y - x @ solve(np.linalg.inv(z.T @ z)))[:, None]
    slope = (
        data.offered * (1 - data.treated) / p**2 - (1 - data.offered) * data.treated / (1 - p) ** 2
    ).to_numpy()
    influence = weights[:, None] * moments + np.outer(data.offered - p, slope @ moments / len(data))
    metric = np.linalg.inv(influence.T @ influence)
    theta = solve(metric)
    np.testing.assert_allclose(coefficients(result), theta, atol=1e-8)
    assert -result.objective_value == pytest.approx((zy - zx @ theta) @ metric @ (zy - zx @ theta))
    np.testing.assert_allclose(result.covariance().iloc[:4, :4], np.linalg.inv(zx.T @ metric @ zx), atol=1e-4)


def test_hansens_test_sees_an_effect_that_varies():
    data = experiment()
    assert not fit(data, "gmm").warnings
    assert "rejects the moments" in fit(data.assign(y=data.y + data.treated * data.x), "gmm").warnings[0]


@pytest.mark.parametrize("name", ["own_sum", "own_moments", "own_pairs"])
@pytest.mark.parametrize("unit", [1, 1e4])
def test_own_functions_reproduce_least_squares_in_any_unit(name, unit):
    data = experiment(300).eval(f"y = y * {unit}").eval(f"x = x / {unit}")
    found = table(fit(data, name))
    pd.testing.assert_frame_equal(found, table(fit(data)).loc[found.index], rtol=1e-5)


def test_own_rough_functions_reach_the_built_in_optima():
    def right_sign(theta, rows):
        return (theta[0] * rows.treatment + rows.covariates[:, 0] + theta[1] > 0) == rows.outcome

    def concordant(theta, first, second):
        gap = theta[0] * (first.treatment - second.treatment) + (first.covariates - second.covariates)[..., 0]
        return (first.outcome > second.outcome) & (gap > 0)

    data, steps = experiment(300), {"smoothness": "step", "covariates": "x", "bootstrap": 2}
    median = fit(data, "quantile", quantile=0.5).objective_value
    assert fit(data, "own_kinked").objective_value == pytest.approx(2 * median, rel=1e-3)
    score = fit(data, "max_score", objective=right_sign, initial={"treatment": 0, "intercept": 0}, **steps)
    assert score.objective_value == pytest.approx(
        fit(data, "max_score", covariates="x").objective_value, rel=0.02
    )
    ranks = fit(data, objective=concordant, initial={"treatment": 0}, pairs=True, **steps)
    built_in = fit(data, "rank_correlation", covariates="x")
    assert ranks.objective_value == pytest.approx(built_in.objective_value, rel=1e-3)
    assert "cube-root" in score.summary() and "cube-root" not in ranks.summary()


def test_an_own_function_may_have_several_outcomes():
    def change(theta, rows):
        return -((rows.outcome[:, 1] - rows.outcome[:, 0] - theta[0] * rows.treatment - theta[1]) ** 2)

    data = experiment().eval("gain = y - x")
    found = fit(data, objective=change, outcome=["x", "y"], covariates=None, initial={"a": 0, "b": 0})
    np.testing.assert_allclose(coefficients(found), coefficients(fit(data, outcome="gain", covariates=None)))


@pytest.mark.parametrize("name", OBJECTIVES)
def test_the_weights_recover_the_effect_where_the_plain_objective_fails(name):
    n, margin = {"own_pairs": (2000, 0.25), "max_score": (50_000, 0.25)}.get(name, (20_000, 0.12))
    data, quick = experiment(n, 1), {"starts": 1}
    assert abs(fit(data, name, **quick).estimates[0].estimate - EFFECT) < margin
    assert fit(data, name, instrument="treated", **quick).estimates[0].estimate - EFFECT > 2 * margin


@pytest.mark.parametrize(
    ("name", "keywords"),
    [("mph", {"strata": "group", "covariates": "x"}), ("probit", {"propensity": "logit"})],
)
def test_bias_and_coverage_over_500_samples(name, keywords):
    fits = [
        fit(experiment(2000, [5, r], (0.35, 0.65)), name, starts=1, check=False, **keywords)
        for r in range(500)
    ]
    for at, truth in ((0, EFFECT), (-1, 0.7)):
        rows = pd.DataFrame([vars(result.estimates[at]) for result in fits])
        assert abs(rows.estimate.mean() - truth) < 3 * rows.estimate.sem()
        covered = (rows.ci_low < truth) & (truth < rows.ci_high)
        assert covered.mean() == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / 500))


@pytest.mark.parametrize("name", ["quantile", "max_score", "rank_correlation"])
def test_the_draws_spread_as_the_estimates_do(name):
    """Two draws from each of many samples measure the bootstrap's spread at little cost."""
    fits = [fit(experiment(1000, [6, r]), name, bootstrap=2, seed=r, starts=1, cores=1) for r in range(150)]
    estimates = np.array([result.estimates[0].estimate for result in fits])
    deviations = np.array([result.draws().treatment for result in fits]) - estimates[:, None]
    assert 0.8 < np.nanmedian(np.abs(deviations)) / np.median(np.abs(estimates - EFFECT)) < 1.35


@pytest.mark.parametrize(
    ("bonus", "window", "expected"),
    [
        ("claimant", None, 0.1290),
        ("claimant", 11, 0.1953),
        ("employer", None, 0.0824),
        ("employer", 11, 0.1480),
    ],
)
def test_illinois_agrees_with_an_independent_computation(real_data, bonus, window, expected):
    sample = against_control(prepare(real_data("illinois.dta"), {})["sample"], bonus)
    keywords = {"censor_time": 26, "knots": "each", "grouped": "midpoint", "window": window}
    result = fit(sample, "mph", treatment="agreed", covariates=COVARIATES, **keywords)
    assert result.estimates[0].estimate == pytest.approx(expected, abs=5e-5)
    # The effect of past earnings changes over these spells, and nothing else is amiss.
    assert all("check of proportional hazards" in warning for warning in result.warnings)
