import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from ivdur.estimators.late import ridge
from late import slow_late

SHAPES = {
    "spread": lambda random, n: random.random(n),
    "narrow": lambda random, n: 0.6 + 0.003 * random.standard_normal(n),
    "piled at the ends": lambda random, n: ndtr(4 * random.standard_normal(n)),
    "few values": lambda random, n: random.choice([0.2, 0.21, 0.5, 0.9], n),
    "one outlier": lambda random, n: np.append(0.05 * random.random(n - 1), 1.0),
}


def example(shape, n, seed):
    random = np.random.default_rng(seed)
    scores = np.sort(SHAPES[shape](random, n))
    values = np.array([np.sin(25 * scores), scores, 0 * scores]) + 0.3 * random.standard_normal((3, n))
    weights = random.integers(1, 4, n).astype(float)
    return scores, values, weights, np.sort(np.append(random.random(40), scores[::7]))


def test_the_grid_is_the_papers():
    np.testing.assert_allclose(ridge.BANDWIDTHS, slow_late.GRID)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_bandwidth_matches_the_direct_sum(shape):
    scores, values, weights, targets = example(shape, 400, seed=1)
    fits = np.empty((3, len(targets)))
    for bandwidth in ridge.BANDWIDTHS[:-1]:
        ridge.smooth(scores, values, weights, targets, np.empty(0), bandwidth, fits)
        direct = values @ slow_late.ridge_weights(scores, weights, targets, bandwidth).T
        np.testing.assert_allclose(fits, direct, atol=1e-6)


@pytest.mark.parametrize("shape", SHAPES)
@given(n=st.integers(2, 150), seed=st.integers(0, 999), whole_row=st.booleans())
def test_cross_validation_matches_the_direct_sum(shape, n, seed, whole_row):
    scores, values, weights, _ = example(shape, n, seed)
    values -= (values @ weights / weights.sum())[:, None]
    left_out = weights if whole_row else np.ones(n)
    direct = slow_late.leave_one_out_losses(scores, values, weights, left_out)
    np.testing.assert_allclose(ridge.cross_validation(scores, values, weights, left_out), direct, 1e-6, 1e-12)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_chosen_bandwidths_and_fits_match(shape):
    scores, values, weights, targets = example(shape, 300, seed=2)
    fits, chosen = ridge.ridge_regression(scores, values, weights, weights, targets)
    direct, direct_chosen = slow_late.ridge_regression(scores, values, weights, weights, targets)
    np.testing.assert_allclose(chosen, direct_chosen)
    np.testing.assert_allclose(fits, direct, atol=1e-6)


def test_the_direct_sum_is_the_printed_formula():
    w, y, at, h = np.array([0.2, 0.3, 0.45]), np.array([1.0, 4.0, 2.0]), 0.5, 0.13
    kernel = np.exp(-0.5 * ((w - at) / h) ** 2) / np.sqrt(2 * np.pi)
    centre = w @ kernel / kernel.sum()
    t = {(a, b): np.sum(y**a * (w - centre) ** b * kernel) for a in (0, 1) for b in (0, 1, 2)}
    printed = t[1, 0] / t[0, 0] + t[1, 1] * (at - centre) / (t[0, 2] + 0.35 * h * abs(at - centre))
    assert slow_late.ridge_weights(w, np.ones(3), np.array([at]), h) @ y == pytest.approx([printed])


def test_equal_scores_give_the_mean():
    ones = np.ones(4)
    fits, chosen = ridge.ridge_regression(0.3 * ones, np.array([[1.0, 2, 3, 6]]), ones, ones, np.array([0.9]))
    assert (fits.item(), chosen.item()) == (3, np.inf)


def test_a_large_sample_recovers_a_curve():
    random = np.random.default_rng(3)
    scores, targets, ones = np.sort(random.random(200_000)), np.linspace(0.05, 0.95, 50), np.ones(200_000)
    values = np.sin(6 * scores) + 0.2 * random.standard_normal((1, len(scores)))
    fits, _ = ridge.ridge_regression(scores, values, ones, ones, targets)
    np.testing.assert_allclose(fits[0], np.sin(6 * targets), atol=0.015)
