"""How general spells are laid out, ordered and measured changes no result."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from general.samples import LONG, assert_same, fit, in_weeks, numbers, people, split
from replication.robustness.histories import END, as_periods

SWITCH, UNKNOWN = {"switch_time": "switch"}, {"censoring": "independent", "censor_time": None}
CASES = {
    "mph": ("mph", SWITCH | {"entry": "entry", "strata": "site", "heterogeneity": "gamma"}),
    "2slr": ("two_stage_rank", SWITCH | {"entry": "entry"}),
    "2slr by interval": ("two_stage_rank", SWITCH | UNKNOWN | {"entry": "entry", "effect_knots": [6]}),
    "ivlr": ("ivlr", SWITCH | UNKNOWN),
    "rpsftm": ("rpsftm", SWITCH | UNKNOWN),
    "wof": ("wof", {"entry": "entry"}),
}
WITH_PERIODS = [name for name in CASES if name not in ("rpsftm", "wof")]
quick = settings(max_examples=3)


def sample(case, seed):
    keywords = CASES[case][1]
    switch = "stops" if "switch_time" in keywords else "never"
    return people(
        700, seed, switch=switch, dropout="censoring" in keywords, delayed_entry="entry" in keywords
    )


def fitted(case, data, **more):
    estimator, keywords = CASES[case]
    return fit(estimator, data, **keywords | more)


@pytest.mark.parametrize("case", WITH_PERIODS)
@quick
@given(st.integers(0, 100))
def test_splitting_spells_into_periods_changes_nothing(case, seed):
    data, random = sample(case, seed), np.random.default_rng(seed)
    rows = split(data, random.uniform(0, END, len(data)))
    rows = split(rows, random.uniform(0, END, len(rows))).sample(frac=1, random_state=seed)
    assert_same(fitted(case, rows, **LONG, bootstrap=2), whole := fitted(case, data, bootstrap=2), 1e-9)
    np.testing.assert_allclose(fitted(case, rows, **LONG, bootstrap=2).draws(), whole.draws(), atol=1e-9)


@pytest.mark.parametrize("case", WITH_PERIODS)
@pytest.mark.parametrize("grouped", [None, "spread"])
def test_a_switch_time_is_a_row_for_each_treatment(case, grouped):
    data = in_weeks(sample(case, 0)).query("switch != time") if grouped else sample(case, 0)
    rows = split(data, data["switch"])
    rows["treated"] ^= rows["start"] >= rows["switch"]
    assert_same(
        fitted(case, rows, **LONG, switch_time=None, grouped=grouped), fitted(case, data, grouped=grouped)
    )


@pytest.mark.parametrize("estimator", ["mph", "two_stage_rank", "ivlr"])
def test_splitting_periods_with_a_changing_covariate_changes_nothing(estimator):
    rows, keywords = as_periods(people(600, varying_covariate=True)), LONG | {"covariates": ["x", "z"]}
    assert_same(fit(estimator, split(rows, 5.0), **keywords), fit(estimator, rows, **keywords), 1e-9)


@pytest.mark.parametrize("case", CASES)
@quick
@given(st.integers(0, 100))
def test_the_order_of_the_rows_changes_no_estimate_and_no_draw(case, seed):
    data = sample(case, seed)
    first, second = (
        fitted(case, rows, bootstrap=2) for rows in (data, data.sample(frac=1, random_state=seed))
    )
    assert_same(first, second)
    np.testing.assert_allclose(first.draws(), second.draws(), atol=1e-5)


@pytest.mark.parametrize("case", CASES)
def test_the_unit_of_time_changes_no_effect(case):
    (estimator, keywords), data = CASES[case], sample(case, 0)
    days = data.assign(**(data[["time", "entry", "switch"]] * 7))
    in_days = (
        {"censor_time": 7 * END} | ({} if estimator in ("ivlr", "rpsftm") else {"knots": [56]}) | keywords
    )
    in_days |= {"effect_knots": [42]} if "effect_knots" in keywords else {}
    one, other = numbers(fitted(case, data)), numbers(fit(estimator, days, **in_days))
    np.testing.assert_allclose(one.iloc[0], other.iloc[0], atol=1e-5)


@pytest.mark.parametrize("estimator", ["mph", "two_stage_rank", "wof"])
def test_an_entry_at_zero_for_all_is_no_entry(estimator):
    assert_same(fit(estimator, people(), entry="entry"), fit(estimator, people()), 0)


@pytest.mark.parametrize("estimator", ["mph", "two_stage_rank", "ivlr", "rpsftm"])
def test_a_switch_that_never_comes_or_comes_at_the_end_is_none(estimator):
    data = people()
    for switch in (np.nan, None, "", data["time"]):
        assert_same(fit(estimator, data.assign(switch=switch), **SWITCH), fit(estimator, data), 1e-9)


@pytest.mark.parametrize("estimator", ["mph", "two_stage_rank"])
def test_a_switch_at_one_duration_for_all_the_treated_is_a_window(estimator):
    data = people(800)
    data["switch"] = np.where(data.eval("treated == 1 and time > 9"), 9.0, np.nan)
    stopped, window = fit(estimator, data, **SWITCH), fit(estimator, data, window=9)
    assert window.estimates[0].estimate > 0, "below zero the window gives a tighter bound"
    np.testing.assert_allclose(numbers(stopped)["estimate"], numbers(window)["estimate"], atol=1e-6)
