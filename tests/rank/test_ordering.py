import dataclasses
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ivdur
import oracles
from ivdur.hazard.timing import locate
from ivdur.rank import ordering
from ivdur.rank.ordering import rank_times

TIMES = {
    "distinct": lambda random, n: random.exponential(size=n),
    "tied": lambda random, n: 1.0 * random.integers(0, 4, n),
    "ties split by rounding": lambda random, n: 1 + np.finfo(float).eps * random.integers(0, 9, n),
    "a few near ties": lambda random, n: random.integers(1, n + 1, n) * random.choice([1, 1 + 3e-16], n),
    "signs and extremes": lambda random, n: random.choice(
        [-np.inf, -2, -1, -0.0, 0, 5e-324, 1e308, np.inf], n
    ),
}


@pytest.mark.parametrize("cached_rows", [0, 1000])
@pytest.mark.parametrize("kind", TIMES)
@given(seed=st.integers(0, 999), n=st.integers(1, 600), count=st.sampled_from([1, 3, 400]))
def test_the_order_is_by_stratum_time_and_row_from_any_start(kind, cached_rows, seed, n, count):
    random = np.random.default_rng(seed)
    times, strata = TIMES[kind](random, n), random.integers(0, count, n)
    expected = np.lexsort([times, strata])
    starts = [rank_times(t, strata, count > 1) for t in (times + 1e-3 * random.random(n), random.random(n))]
    for near in (None, *starts):
        with mock.patch.object(ordering, "CACHED_ROWS", cached_rows):
            ranking = rank_times(times, strata, count > 1, near)
        np.testing.assert_array_equal(ranking.order, expected)
        np.testing.assert_array_equal(ranking.times, times[expected])
        np.testing.assert_array_equal(np.diff(ranking.edges), np.bincount(strata))


def test_the_statistic_does_not_depend_on_the_effects_tried_before():
    data = oracles.experiment(0).assign(t=lambda d: d["t"].round(1), w=lambda d: 0.3 + d.index % 7 / 9)
    model = {"duration": "t", "treatment": "d", "instrument": "r", "censor_time": 20, "weights": "w"}
    used = ivdur.rpsftm(data, recensor="all", **model)._function
    for effect in np.arange(-20, 20) * 1e-3:
        assert used(effect) == dataclasses.replace(used)(effect)


@given(seed=st.integers(0, 999), pieces=st.integers(1, 40))
def test_locate_is_searchsorted(seed, pieces):
    random = np.random.default_rng(seed)
    starts = np.append(0, np.cumsum(random.random(pieces - 1)))
    times = np.concatenate([starts, 30 * random.random(50), [np.inf]])
    np.testing.assert_array_equal(locate(starts, times), np.searchsorted(starts, times, side="right") - 1)
