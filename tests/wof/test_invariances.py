"""What must not change the estimates."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wof.experiments import OBJECTIVES, experiment, fit, table

BUILT_IN = [name for name in OBJECTIVES if not name.startswith("own")]
SEEDS = st.integers(0, 10**6)
DATA = experiment(600, 3)


@pytest.mark.parametrize("name", OBJECTIVES)
@settings(max_examples=2)
@given(SEEDS)
def test_row_order_labels_and_cores(name, seed):
    data = DATA[:250] if name == "own_pairs" else DATA
    shuffled = data.sample(frac=1, random_state=seed).assign(
        offered=lambda rows: rows.offered.map({0: "z", 1: "a"})
    )
    first = fit(data, name, bootstrap=3, cores=1)
    second = fit(shuffled, name, bootstrap=3, cores=2, instrument="offered=a")
    pd.testing.assert_frame_equal(first.tidy(), second.tidy(), check_exact=True)
    pd.testing.assert_frame_equal(first.draws(), second.draws(), check_exact=True)
    pd.testing.assert_frame_equal(first.weights(), second.weights().sort_index())


@pytest.mark.parametrize("name", BUILT_IN)
@settings(max_examples=3)
@given(st.sampled_from([1e-6, 0.3, 1e7]), st.floats(-100, 100))
def test_a_covariates_unit_and_origin(name, unit, origin):
    before, after = table(fit(DATA, name)), table(fit(DATA.assign(group=(DATA.group + origin) * unit), name))
    assert after.estimate["treatment"] == pytest.approx(before.estimate["treatment"], rel=1e-5)
    assert after.estimate["group"] * unit == pytest.approx(before.estimate["group"], rel=1e-5)


@pytest.mark.parametrize("name", ["max_score", "rank_correlation"])
def test_the_effect_is_in_units_of_the_normalising_covariate(name):
    before, after = table(fit(DATA, name)).estimate, table(fit(DATA.assign(x=-10 * DATA.x), name)).estimate
    assert (before["x"], after["x"]) == (1, -1)
    assert after["treatment"] == pytest.approx(10 * before["treatment"], rel=0.1)


def test_rank_correlation_ignores_a_rising_transformation():
    expected = fit(DATA, "rank_correlation").tidy()
    pd.testing.assert_frame_equal(fit(DATA.assign(y=np.exp(DATA.y)), "rank_correlation").tidy(), expected)


@pytest.mark.parametrize("name", ["mph", "probit", "gmm", "quantile", "own_pairs"])
def test_a_whole_weight_is_that_many_people(name):
    data = DATA[:300].assign(people=np.arange(300) % 3)
    repeated = data.loc[data.index.repeat(data.people)]
    found = fit(data, name, weights="people", propensity="logit").tidy()
    pd.testing.assert_frame_equal(found, fit(repeated, name, propensity="logit").tidy(), atol=1e-5)


def test_swapping_both_treatment_and_offer_reverses_the_effect():
    swapped = fit(DATA, "mph", treatment="treated=0", instrument="offered=0").estimates[0]
    effect = fit(DATA, "mph").estimates[0]
    assert (-swapped.estimate, swapped.std_error) == pytest.approx((effect.estimate, effect.std_error))


@pytest.mark.parametrize("name", ["mph", "max_score"])
def test_batches_of_draws_join_up(name):
    batches = [fit(DATA, name, bootstrap=numbers).draws() for numbers in (range(2), range(2, 5))]
    pd.testing.assert_frame_equal(
        pd.concat(batches), fit(DATA, name, bootstrap=5).draws(), check_index_type=False
    )


@pytest.mark.parametrize("keywords", [{}, {"cluster": "village"}, {"weights": "people"}])
def test_the_bootstrap_agrees_with_the_sandwich(keywords):
    data = experiment(1500).assign(people=np.arange(1500) % 3 + 1, village=np.arange(1500) // 5)
    drawn = table(fit(data, interval="bootstrap", cores=1, **keywords))
    np.testing.assert_allclose(drawn.std_error, table(fit(data, **keywords)).std_error, rtol=0.15)


@pytest.mark.parametrize(
    ("keywords", "units"), [({"cluster": "village"}, 300), ({"weights": "people"}, 3000)]
)
def test_small_draws_count_clusters_or_people(keywords, units):
    data = experiment(1500).assign(people=np.arange(1500) % 3 + 1, village=np.arange(1500) // 5)
    result = fit(data, "max_score", bootstrap=100, draw_size=150, starts=1, cores=1, **keywords)
    assert f"150 out of {units:,}" in result.summary()
    expected = table(fit(data, **keywords)).std_error["complier_share"]
    assert table(result).std_error["complier_share"] == pytest.approx(expected, rel=0.25)
