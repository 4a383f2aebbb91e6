import numpy as np
import pandas as pd
import pytest

import ivdur
from ivdur.data.reading import read_spells

DATA = pd.DataFrame({"t": [0, 2, 5, 7], "e": [1, 0, 1, 1], "c": [3, 2, 6, 7], "w": [1, 0, 2.5, 1]})


@pytest.mark.parametrize(
    ("keywords", "duration", "event", "limit"),
    [
        ({"event": "e"}, [0, 2, 5, 7], [1, 0, 1, 1], [np.inf] * 4),
        ({"censor_time": 5}, [0, 2, 5, 5], [1, 1, 0, 0], [5] * 4),
        ({"censor_time": 6, "event": "e"}, [0, 2, 5, 6], [1, 0, 1, 0], [6] * 4),
        ({"censor_time": "c"}, [0, 2, 5, 7], [1, 0, 1, 0], [3, 2, 6, 7]),
        ({"censor_time": "c", "event": "e"}, [0, 2, 5, 7], [1, 0, 1, 1], [3, 2, 6, 7]),
        ({"censor_time": 6, "grouped": "midpoint"}, [0.5, 2.5, 5.5, 6], [1, 1, 1, 0], [6] * 4),
    ],
)
def test_censoring_and_grouping(keywords, duration, event, limit):
    spells, _ = read_spells(DATA, duration="t", **keywords)
    np.testing.assert_array_equal(
        [spells.duration, spells.event, spells.censor_time], [duration, event, limit]
    )


def test_single_precision_does_not_turn_censoring_into_exits():
    data = pd.DataFrame({"t": np.float32([0.1, 0.7, 0.5]), "c": [0.1, 0.7, 0.9]})
    spells, _ = read_spells(data, duration="t", censor_time="c")
    assert list(spells.event) == [False, False, True]


@pytest.mark.parametrize(
    ("changes", "keywords", "message"),
    [
        ({"e": 0}, {"event": "e"}, "no spell ends in an exit"),
        ({"t": 0}, {}, "every duration"),
        ({"t": 1.5}, {"grouped": "spread"}, "not a whole number in row 0"),
        ({}, {"grouped": "spread", "censor_time": 2.5}, "must be a whole number"),
        (
            {},
            {"grouped": "spread", "censor_time": "c", "event": "e"},
            "exit after its censoring time in row 3",
        ),
        ({"w": -1}, {"weights": "w"}, "negative weight"),
        ({"w": 0}, {"weights": "w"}, "every weight"),
        ({"w": 1}, {"cluster": "w"}, "single cluster"),
        ({}, {"weights": np.ones(4)}, "given by its name"),
    ],
)
def test_refusals(changes, keywords, message):
    with pytest.raises(ivdur.IvdurError, match=message):
        read_spells(DATA.assign(**changes), duration="t", **keywords)


@pytest.mark.parametrize(
    ("keywords", "phrase"),
    [
        ({}, "Every spell counts as an exit"),
        ({"weights": "w"}, "sampling weights"),
        ({"cluster": "c"}, "only 4 clusters"),
        ({"event": "censored"}, "`event='censored=0'`"),
    ],
)
def test_warnings(keywords, phrase):
    _, columns = read_spells(DATA.assign(censored=DATA["e"]), duration="t", **keywords)
    assert phrase in " ".join(columns.warnings)


def test_reweighting_drops_rows_from_every_array():
    spells, _ = read_spells(DATA, duration="t", covariates="c", cluster="c")
    kept = spells.reweighted(np.array([2.0, 0, 0, 1]))
    assert (list(kept.duration), list(kept.weights), list(kept.cluster)) == ([0, 7], [2, 1], [1, 3])
    assert kept.covariates.tolist() == [[3], [7]]
