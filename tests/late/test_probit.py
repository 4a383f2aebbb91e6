import numpy as np
import pytest
import scipy.linalg

from ivdur.estimators.late.probit import probit_score, usable_regressors
from late import slow_late


@pytest.fixture
def rows():
    random = np.random.default_rng(0)
    x = random.standard_normal((3, 500))
    return x, x[0] - 0.5 * x[1] + random.standard_normal(500) > 0.3


def score(covariates, response, weights=None):
    weights = np.ones(len(response)) if weights is None else weights
    regressors = usable_regressors(np.vstack(covariates), weights)
    return regressors, probit_score(regressors, response, weights)


def test_matches_statsmodels_with_weights_as_copies(rows):
    x, y = rows
    copies = 1 + np.arange(500) % 3
    expected = slow_late.probit(np.repeat(x.T, copies, axis=0), np.repeat(y, copies))
    np.testing.assert_allclose(np.repeat(score(x, y, 1.0 * copies)[1].values, copies), expected, atol=1e-9)


def test_units_do_not_matter(rows):
    x, y = rows
    rescaled = score([x[0] * 1e-9, x[1] * 1e12, x[2] + 1e6], y)[1]
    np.testing.assert_allclose(rescaled.values, score(x, y)[1].values, atol=1e-8)


def test_constant_and_collinear_regressors_are_dropped(rows):
    x, y = rows
    regressors, fitted = score([x[0], np.full(500, 0.1), x[1], x[2], 3 * x[1] + 2, np.zeros(500)], y)
    assert (regressors.constant.tolist(), regressors.collinear.tolist()) == ([1, 5], [4])
    np.testing.assert_allclose(fitted.values, slow_late.probit(x.T, y), atol=1e-9)


@pytest.mark.parametrize(("gap", "rank"), [(3e-5, 4), (3e-6, 3)])
def test_the_threshold_is_that_of_a_pivoted_qr(rows, gap, rank):
    x, y = rows
    matrix = np.vstack([x, x[0] + gap * np.random.default_rng(1).standard_normal(500)])
    centred = matrix.T - matrix.mean(axis=1)
    triangle = scipy.linalg.qr(centred / np.linalg.norm(centred, axis=0), mode="r", pivoting=True)[0]
    regressors, fitted = score(matrix, y)
    assert len(regressors.columns) == np.sum(np.abs(triangle.diagonal()) >= 1e-5) == rank
    assert fitted.diverging == ()


def test_a_dummy_that_predicts_perfectly_is_dropped(rows):
    x, y = rows
    fitted = score([x[0], y & (np.arange(500) < 20), x[1], x[2]], y)[1]
    assert fitted.diverging == (1,)
    np.testing.assert_allclose(fitted.values, slow_late.probit(x.T, y), atol=1e-9)


def test_separation_in_the_omitted_category_is_found(rows):
    x, y = rows
    omitted = y & (np.arange(500) < 20)
    first, second = ~omitted & (np.arange(500) % 3 == 0), ~omitted & (np.arange(500) % 3 != 0)
    fitted = score([*x, first, second], y)[1]
    assert fitted.diverging in [(3,), (4,)]
    kept = first if fitted.diverging == (4,) else second
    np.testing.assert_allclose(fitted.values, slow_late.probit(np.column_stack([*x, kept]), y), atol=1e-9)


def test_complete_separation_by_a_combination_is_found(rows):
    x, _ = rows
    y = 2 * x[0] + x[1] > 0
    fitted = score(x, y)[1]
    assert fitted.diverging == (0,)
    np.testing.assert_allclose(fitted.values, slow_late.probit(x[1:].T, y), atol=1e-9)


def test_a_strong_but_finite_coefficient_stays(rows):
    x, _ = rows
    y = 12 * x[0] + np.random.default_rng(2).standard_normal(500) > 0
    fitted = score(x, y)[1]
    assert fitted.diverging == ()
    np.testing.assert_allclose(fitted.values, slow_late.probit(x.T, y), atol=1e-8)


def test_an_extreme_value_does_not_count_as_divergence(rows):
    x, y = rows
    x[0, np.flatnonzero(y)[0]] = 1e5
    fitted = score(x, y)[1]
    assert fitted.diverging == ()
    others = np.arange(500) != np.flatnonzero(y)[0]
    np.testing.assert_allclose(fitted.values[others], slow_late.probit(x.T[others], y[others]), atol=1e-6)


def test_more_regressors_than_rows_still_give_a_score():
    x, y = np.random.default_rng(3).standard_normal((30, 20)), np.arange(20) % 2 == 0
    regressors, fitted = score(x, y)
    kept = np.setdiff1d(regressors.columns, fitted.diverging)
    assert len(regressors.columns) == 19
    np.testing.assert_allclose(fitted.values, slow_late.probit(x[kept].T, y), atol=1e-7)
