"""What cannot be estimated is refused with the cause, or reported as such."""

import logging

import numpy as np
import pytest

import ivdur
from curves.samples import fit, people

DATA = people(600, other_exits=0.03)


@pytest.mark.parametrize(
    ("data", "keywords", "message"),
    [
        (DATA, {"horizon": 17}, "lies past the follow-up: none of the .* is followed beyond"),
        (DATA, {"horizon": 0}, "horizon"),
        (DATA, {"competing": "e"}, r"'e' marks an exit that is a competing one too in .*row"),
        (DATA, {"competing": "other", "event": None}, "needs `event"),
        (DATA, {"competing": "others"}, "'other'"),
        (DATA.eval("r = 1 - r"), {}, "must mark the arm that is treated more"),
        (DATA.eval("x = x + 2 * (r == 1) * (z > 1)"), {"strata": "x"}, "one arm only within a value of 'x'"),
        (DATA.assign(d=0), {}, "treated"),
        (DATA, {"window": 5}, "does not apply here"),
    ],
)
def test_refusals(data, keywords, message):
    with pytest.raises(ivdur.IvdurError, match=message):
        fit(data, **keywords)


def test_a_time_or_a_quantile_past_the_follow_up_is_reported_as_such(caplog):
    found = fit(people(3000))
    assert found.at([12, 30])["effect"].isna().tolist() == [False, True]
    with caplog.at_level(logging.WARNING, "ivdur"):
        table = found.quantiles([0.3, 0.97])
    assert np.isinf(table["untreated"]).tolist() == table["effect"].isna().tolist() == [False, True]
    assert "0.97 lie past the follow-up" in caplog.text


def test_the_default_horizon_is_the_last_time_at_which_every_cell_is_followed():
    data = DATA.copy()
    data.loc[(data["r"] == 0) & (data["d"] == 1) & (data["t"] > 9), ["t", "e"]] = [9, 0]
    assert fit(data, horizon=None).horizon == 9
    assert "treated controls is followed beyond 9" in fit(data, horizon=None, censor_time=16).warnings[-1]


def test_the_plot_shows_every_type_and_a_model_over_them():
    data = people()
    model = ivdur.wof(data, duration="t", event="e", treatment="d", instrument="r", objective="cox").implied(
        12
    )
    left, right = model.plot(over=fit(data)).axes
    labels = left.get_legend_handles_labels()[1]
    assert len(labels) == 5 and labels[-1].endswith("for compliers") and len(right.collections) == 2
