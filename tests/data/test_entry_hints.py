"""Hints about the keywords that an estimator reads by itself."""

import numpy as np
import pytest

from data.trials import WITH_DURATION, WITH_WINDOW, fit, fit_outcome, told, trial


@pytest.mark.parametrize("estimator", WITH_DURATION)
def test_a_level_that_is_the_size_of_a_test(estimator):
    assert "`level=0.95`" in told(fit(estimator, trial(), level=0.05))


def test_late_questions_the_level_too():
    assert "`level=0.9`" in told(fit_outcome("late", trial(), "age", level=0.1))


@pytest.mark.parametrize("estimator", WITH_WINDOW)
def test_a_window_in_days(estimator):
    assert "`window=` runs to 77, but follow-up ends at 52" in told(fit(estimator, trial(), window=77))


def test_an_exposure_that_is_a_time():
    data = trial().assign(weeks=lambda rows: rows.weeks / 52)
    keywords = {"treatment": None, "exposure": "x", "censor_time": 1}
    assert "divide it" in told(fit("rpsftm", data.assign(x=data.treated * data.weeks), **keywords))
    share = data.treated * np.minimum(0.2 / data.weeks, 1)
    assert "divide it" not in told(fit("rpsftm", data.assign(x=share), **keywords))


def test_a_subgroup_or_modifier_that_is_a_result():
    data = trial().assign(long=lambda rows: rows.weeks > 10)
    assert "check `subgroup=`" in told(fit("two_stage_rank", data, subgroup="long"))
    assert "check `effect_modifier=`" in told(fit("rpsftm", data, effect_modifier="weeks"))
