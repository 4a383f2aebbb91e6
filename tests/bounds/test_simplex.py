import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bounds.bounds_samples import highs
from ivdur.optimise.linear_programs import BELOW_CUTOFF, SOLVED, minimax, upper_tail


def program(random, d, rows, kind):
    offsets, slopes = random.normal(size=rows), random.normal(size=(d, rows))
    lower, upper = -random.exponential(size=d), random.exponential(size=d)
    if kind == "degenerate":
        offsets, slopes = offsets.round(), slopes.round() * (random.random((d, rows)) < 0.4)
        lower[:1] = upper[:1] = 0
    elif kind == "collinear":
        slopes = np.outer(random.normal(size=d), random.normal(size=rows)) + 1e-6 * slopes
    elif kind == "scaled":
        slopes *= 10.0 ** random.uniform(-6, 2, size=(d, 1))
    return offsets, slopes, lower, upper


@pytest.mark.parametrize("kind", ["plain", "degenerate", "collinear", "scaled"])
@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), d=st.integers(0, 16), rows=st.integers(1, 300), floored=st.booleans())
def test_cold_and_warm_solves_agree_with_highs(kind, seed, d, rows, floored):
    random = np.random.default_rng(seed)
    offsets, slopes, lower, upper = program(random, d, rows, kind)
    cost, floor = (0.1 * random.normal(size=d), 2.0) if floored else (np.zeros(d), -np.inf)
    basis, x, duals = np.full(d + 1, -1), np.empty(d + 1), np.empty(d + 1)
    for _ in range(3):
        height, status = minimax(offsets, slopes, cost, lower, upper, floor, -np.inf, basis, x, duals)
        assert status == SOLVED
        assert (lower - 1e-8 <= x[:d]).all() and (x[:d] <= upper + 1e-8).all()
        expected = highs(offsets, slopes, lower, upper, cost, floor if floored else None)
        assert height + cost @ x[:d] == pytest.approx(expected, abs=2e-6)
        offsets, slopes = offsets + 0.3 * random.normal(size=rows), slopes * random.uniform(0.9, 1.1, rows)


def test_a_cutoff_stops_at_an_upper_bound():
    offsets, slopes, lower, upper = program(np.random.default_rng(0), 8, 200, "plain")
    state = np.full(9, -1), np.empty(9), np.empty(9)
    height, status = minimax(offsets, slopes, np.zeros(8), lower, upper, -np.inf, 6.0, *state)
    assert status == BELOW_CUTOFF
    assert highs(offsets, slopes, lower, upper) < height <= 6


def test_skipping_draws_never_changes_the_tail():
    random, draws, d = np.random.default_rng(1), 40, 4
    first, second = random.normal(size=(2, draws, 60))
    slopes, limit = 0.3 * random.normal(size=(d, 60)), np.ones(d)
    state = np.zeros(draws), np.zeros((draws, d + 1)), np.full((draws, d + 1), -1), np.zeros((draws, d + 1))
    for share in (1.0, 1.0, 0.9, 0.5, 0.95):
        selected = np.flatnonzero(random.random(60) < share)
        scales = random.uniform(0.9, 1.1, (2, len(selected)))
        own = slopes.take(selected, axis=1) * scales[0]
        leaders, stalls = upper_tail(first, second, selected, *scales, own, -limit, limit, 5, *state)
        offsets = first[:, selected] * scales[0] + second[:, selected] * scales[1]
        exact = np.sort([highs(row, own, -limit, limit) for row in offsets])
        np.testing.assert_allclose(state[0][leaders], exact[-5:], atol=1e-7)
        assert stalls == 0
