import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import norm

import ivdur
from bounds.bounds_samples import (
    GRID,
    KEYWORDS,
    build,
    highs,
    moment_rows,
    spells,
    t_statistics,
    weibull,
)
from ivdur.estimators.bounds.cells import discretise
from ivdur.estimators.bounds.critical import Calibrated, default_rho
from ivdur.estimators.bounds.moments import Dependence, Inequalities

DATA = spells(3000, 0)


@pytest.mark.parametrize("c", [None, 0.2])
def test_counts_give_the_statistics_of_the_spells(c):
    moments = build(DATA, dependence=c and Dependence(c, True))[2]
    theta = np.array([0.2, 1.3, -0.3, 0.8])
    intercept, shape, beta, variance = moments.model.natural(theta)
    expected = t_statistics(moment_rows(DATA, weibull(shape, beta, variance, intercept), c))
    np.testing.assert_allclose(moments.at(theta).t, expected, atol=1e-9)


def test_known_cell_shares_leave_only_the_counted_part_random():
    _, cells, estimated = build(DATA)
    known, theta = np.array([0.3, 0.3, 0.4]), np.array([0.2, 1.3, -0.3, 0.8])
    moments = Inequalities(cells, estimated.model, len(DATA), known=known)
    cell, z = np.repeat(range(3), len(moments) // 3), moments.at(theta).z
    inside = DATA.x.to_numpy()[:, None] == np.unique(DATA.x)[cell]
    intercept, shape, beta, variance = moments.model.natural(theta)
    counted = moment_rows(DATA, weibull(shape, beta, variance, intercept)) + inside * z
    np.testing.assert_allclose(moments.at(theta).t, t_statistics(counted - known[cell] * z), atol=1e-9)
    assert not moments.noise(np.full((1, *cells.counts.shape), 1 / cells.counts.size))[1].any()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"cell_shares": [0.5, 0.5]}, "each of the 3 cells"),
        ({"cell_shares": [0.5, 0.3, 0.3]}, "sum of 1.1"),
        ({"cell_shares": [0.3, 0.3, 0.4], "c_dependence": 0.2}, "not both"),
    ],
)
def test_unusable_cell_shares_are_refused(keywords, message):
    with pytest.raises(ivdur.OptionError, match=message):
        ivdur.bounds(DATA, **KEYWORDS, **keywords, compare=False)


def test_step_hazard_is_linear_between_its_knots():
    moments = build(DATA, knots=(0.8, 2.0))[2]
    theta = np.array([-0.5, 1.2, 0.4, -0.3, 0.7])
    *baseline, beta, variance = moments.model.natural(theta)

    def survival(y, x):
        integral = np.interp(y, [0, 0.8, 2, 3], [0, *np.exp(np.cumsum(baseline))])
        return (1 + variance * integral * np.exp(beta * x)) ** (-1 / variance)

    np.testing.assert_allclose(moments.at(theta).t, t_statistics(moment_rows(DATA, survival)), atol=1e-9)


@pytest.mark.parametrize("knots", [None, (0.8, 2.0)])
@pytest.mark.parametrize("variance", [0.0, 1e-6, 0.7, 15.0])
def test_gradients_match_differences(knots, variance):
    moments = build(DATA, ("x", "z"), knots, dependence=Dependence(0.2, True))[2]
    theta = np.append(np.linspace(-0.3, 0.6, len(moments.model.terms) - 1), variance)
    numerical = approx_fprime(theta, lambda at: moments.at(at).t, 1e-7)
    np.testing.assert_allclose(moments.at(theta).slopes.T, numerical, rtol=1e-4, atol=2e-4)


@pytest.mark.parametrize(("kappa", "rho", "variance"), [(99, 5, 1), (2.8, 5, 0.9), (99, 0, 1), (99, 5, 0.02)])
def test_critical_value_matches_resampled_spells_and_highs(kappa, rho, variance):
    _, cells, moments = build(DATA, intercept=False)
    n, random = len(DATA), np.random.default_rng(3)
    weights = np.array([np.bincount(random.integers(n, size=n), minlength=n) for _ in range(40)]) / n
    shares = np.array([np.bincount(cells.slots, w, cells.counts.size) for w in weights])
    critical = Calibrated(
        moments, moments.noise(shares.reshape(40, 3, -1)), 1, level=0.9, kappa=kappa, rho=rho
    )
    theta = np.array([1.45, -0.4, variance])
    natural = moments.model.natural(theta)

    each = moment_rows(DATA, weibull(*natural))
    kept = t_statistics(each) >= -kappa
    drawn = np.sqrt(n) * (weights @ each - each.mean(axis=0)) / each.std(axis=0)
    slopes = approx_fprime(natural, lambda at: t_statistics(moment_rows(DATA, weibull(*at))), 1e-7).T
    lower, upper = [-rho, 0, max(-rho, -np.sqrt(n) * variance)], [rho, 0, rho]
    values = [highs(draw[kept], slopes[:, kept] / np.sqrt(n), lower, upper) for draw in drawn]
    assert kept.all() == (kappa == 99)
    expected = np.quantile(values, 0.9, method="inverted_cdf")
    assert critical.value(theta, moments.at(theta)) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("variance", [1.0, 0.002])
def test_gradient_of_the_critical_value_where_one_draw_sets_it(variance):
    rows, cells, moments = build(DATA)
    noise = moments.noise(cells.resample(rows, 20, 0))
    critical = Calibrated(moments, noise, 2, level=0.99, kappa=50, rho=5)
    theta = np.array([0.2, 1.4, -0.4, variance])
    numerical = approx_fprime(theta, lambda at: critical.value(at, moments.at(at)), 1e-5)
    critical.value(theta, moments.at(theta))
    np.testing.assert_allclose(critical.gradient(theta, moments.at(theta)), numerical, atol=2e-3)


def test_default_rho_leaves_one_percent_over_all_vertices():
    inside = norm.cdf(default_rho(10, 3)) - norm.cdf(-default_rho(10, 3))
    assert 120 * (1 - inside**3) == pytest.approx(0.01)
    assert 10 < default_rho(5000, 60) < 40


@pytest.mark.parametrize(
    ("groups", "value", "expected"),
    [(3, "mean", [1.5, 3.5, 7]), (3, "min", [1, 3, 5]), (3, "max", [2, 4, 9]), (2, "mean", [0, 0, 1])],
)
def test_quantile_groups(groups, value, expected):
    grouped = discretise(np.array([9.0, 1, 2, 3, 4, 5]), np.ones(6), groups, value)[0]
    assert grouped[[1, 3, 0]].tolist() == expected


def test_ties_stay_together_and_are_reported():
    grouped, text = discretise(np.array([0.0] * 6 + [1, 2, 3, 4]), np.ones(10), 4, "max")
    assert grouped.tolist() == [0] * 6 + [2, 2, 4, 4]
    assert text == "3 groups (ties merge 4)"
    assert discretise(np.array([0.0, 1] + [2] * 8), np.ones(10), 2, "mean")[0].tolist() == [0, 0] + [1] * 8


def test_a_spell_censored_at_a_grid_point_outlasts_it_and_an_exit_does_not():
    cells = build(pd.DataFrame({"y": [1.0, 1.0, 0.7, 9], "d": [0, 1, 1, 1], "x": [0, 1, 2, 2]}))[1]
    low, high = cells.survival_band()
    assert GRID[1] == 1
    assert low[:2].tolist() == [[1, 1, 0, 0], [1, 0, 0, 0]]
    assert high[:2].tolist() == [[1, 1, 1, 1], [1, 0, 0, 0]]


def test_calibrated_c_is_the_largest_change_from_leaving_out_a_covariate():
    full = DATA.groupby(["x", "z"]).d.transform("mean")
    expected = max((full - DATA.groupby(other).d.transform("mean")).abs().max() for other in "xz")
    fit = ivdur.bounds(DATA, **KEYWORDS | {"covariates": "x,z"}, c_dependence="calibrated", starts=1)
    assert fit.c == fit.calibrated_c == pytest.approx(expected)
