"""However a time was stored, the result is that of the exact time."""

import numpy as np
import pandas as pd
import pytest

import ivdur
from data.trials import WITH_DURATION, WITH_WINDOW, fit, hints, spells, staggered, trial

STORED = {
    "single precision": lambda times: times.astype("float32"),
    "a little short": lambda times: times * (1 - 3e-7),
    "a little long": lambda times: times * (1 + 3e-7),
    "scattered": lambda times: times * (1 + np.random.default_rng(0).uniform(-3e-7, 3e-7, len(times))),
    "summed": lambda times: sum([times / 10] * 10),
}


def in_years(data, end=2.3):
    return data.assign(weeks=data.weeks / 52 * end)


def in_tenths():
    data = trial()
    return data.assign(weeks=np.ceil(data.weeks / 52 * 23) / 10)


def assert_same(first, second):
    pd.testing.assert_frame_equal(first.tidy(), second.tidy(), rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("estimator", WITH_DURATION)
def test_a_stata_float_reaches_the_censoring_time(estimator, tmp_path):
    exact = in_years(trial())
    exact.astype({"weeks": "float32"}).to_stata(tmp_path / "years.dta", write_index=False)
    stored = ivdur.read(tmp_path / "years.dta")
    assert_same(fit(estimator, stored, censor_time=2.3), fit(estimator, exact, censor_time=2.3))


@pytest.mark.parametrize("stored", STORED.values(), ids=STORED)
@pytest.mark.parametrize("censor_time", [2.3, "limit"])
@pytest.mark.parametrize("event", [None, "exited"])
def test_who_is_censored_does_not_depend_on_storage(stored, censor_time, event):
    data = in_years(trial()).assign(limit=2.3)
    for column in ("weeks", "limit"):
        moved = data.assign(**{column: stored(data[column])})
        assert list(spells(moved, censor_time=censor_time, event=event).event) == list(data.exited == 1)
        assert not hints(moved, censor_time=censor_time, event=event)


def test_an_exact_exit_just_before_the_limit_stays_an_exit():
    data = trial()
    data.loc[0, "weeks"] = 51.99999
    assert spells(data).event[0]


@pytest.mark.parametrize(
    ("end", "decimals", "typed"), [(7 / 3, 2, 7 / 3), (0.99658, 9, 0.997), (7 / 3, 4, 7 / 3)]
)
def test_a_limit_or_durations_with_few_decimals(end, decimals, typed):
    data = in_years(trial(), end).round({"weeks": decimals})
    found = spells(data, censor_time=typed)
    assert list(found.event) == list(data.weeks < data.weeks.max())
    assert "only by rounding" in hints(data, censor_time=typed)


@pytest.mark.parametrize("column", ["weeks", "limit"])
def test_a_column_of_limits_rounded_otherwise_than_the_durations(column):
    data = staggered()
    rounded = data.round({column: 3})
    assert list(spells(rounded, censor_time="limit").event) == list(data.exited == 1)
    assert "rounded differently" in hints(rounded, censor_time="limit")
    with pytest.raises(ivdur.DataError, match="runs past"):
        spells(rounded.assign(limit=rounded.limit - 0.01), censor_time="limit")


@pytest.mark.parametrize("estimator", WITH_WINDOW)
def test_exits_on_a_knot_or_the_window_stay_on_it(estimator):
    exact = in_tenths()
    keywords = {"censor_time": 2.3, "window": 0.9} | ({} if estimator == "rpsftm" else {"knots": [0.7]})
    assert float(np.float32(0.7)) < 0.7 and float(np.float32(0.9)) < 0.9
    stored = exact.astype({"weeks": "float32"})
    assert_same(fit(estimator, stored, **keywords), fit(estimator, exact, **keywords))


def test_exits_on_whole_periods_stay_in_their_piece():
    exact = trial().assign(weeks=lambda data: np.floor(data.weeks / 10))
    short = exact.assign(weeks=exact.weeks * (1 - 1e-15))
    assert_same(*(fit("mph", data, censor_time=5, knots="each") for data in (short, exact)))


@pytest.mark.parametrize("grouped", ["midpoint", "spread"])
def test_whole_periods_that_were_computed(grouped):
    exact = trial().assign(weeks=lambda data: np.floor(data.weeks))
    computed = exact.assign(weeks=exact.weeks * 0.1 / 0.1)
    assert (computed.weeks % 1).any()
    moved = fit("rpsftm", computed, grouped=grouped, censor_time=52 - 1e-14, window=12 * 0.1 / 0.1)
    assert_same(moved, fit("rpsftm", exact, grouped=grouped, window=12))


def test_periods_that_end_at_the_limit_by_round_off():
    people = in_years(trial())
    first = people.assign(start=0.0, weeks=np.minimum(people.weeks, 0.7))
    later = people[people.weeks > 0.7].assign(start=0.7)
    beyond = people[people.exited == 0].assign(start=2.3, weeks=2.5, treated=1)
    exact = pd.concat([first, later, beyond]).drop(columns="exited")
    stored = exact.assign(start=exact.start + 1e-17).astype({"weeks": "float32", "start": "float32"})
    keywords = {"censor_time": 2.3, "window": 0.7}
    assert_same(fit("ivlr", stored, id="id", start="start", **keywords), fit("ivlr", people, **keywords))
