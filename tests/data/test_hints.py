"""Mistakes that leave the input valid are pointed out, by every estimator."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import ivdur
from data.trials import WITH_DURATION, fit, fit_outcome, hints, staggered, told, trial, with_dropouts


def labelled(data, values=None, variables=None):
    data.attrs = {"value_labels": values or {}, "variable_labels": variables or {}}
    return data


@pytest.mark.parametrize("estimator", WITH_DURATION)
def test_every_estimator_passes_the_hints_on(estimator):
    data = with_dropouts(300).rename(columns={"exited": "event"})
    heard = told(fit(estimator, pd.concat([data, data]), censor_time=364))
    for phrase in ("No spell reaches `censor_time=364", "Column 'event' seems to mark", "300 values of 'id'"):
        assert phrase in heard


def test_rows_as_periods_get_the_hints_but_may_repeat_their_id():
    people = with_dropouts().rename(columns={"exited": "alive"})
    long = people.weeks > 5
    first = people.assign(start=0.0, weeks=np.minimum(people.weeks, 5), alive=people.alive * ~long)
    rows = pd.concat([first, people[long].assign(start=5.0)])
    heard = told(fit("ivlr", rows, id="id", start="start", event="alive", censor_time=364))
    assert "`event='alive=0'`" in heard and "No spell reaches" in heard
    assert "several rows" not in heard


def test_dropped_periods_are_reported_beside_a_files_own_warning():
    rows = trial().assign(start=0.0)
    rows.loc[0, "treated"], rows.attrs["warnings"] = np.nan, ["A row of totals was left out."]
    heard = fit("ivlr", rows, id="id", start="start", drop_missing=True).warnings
    assert [warning[:9] for warning in heard] == ["A row of ", "Dropped 1"]


@pytest.mark.parametrize(
    "name",
    [
        "CNSR",
        "PFSCNSR",
        "os_censor",
        "isCensored",
        "right_censored",
        "alive",
        "still_unemployed",
        "event_free",
    ],
)
def test_an_event_named_for_its_opposite(name):
    data = trial().rename(columns={"exited": name})
    assert f"`event='{name}=0'`" in hints(data, event=name)
    assert not hints(data, event=f"{name}=1")


@pytest.mark.parametrize(
    "name", ["uncensored", "not_censored", "licensor", "census", "censor1", "died", "status"]
)
def test_an_event_with_a_harmless_name(name):
    assert not hints(trial().rename(columns={"exited": name}), event=name)


@pytest.mark.parametrize(
    ("values", "label", "reversed_"),
    [
        ({0: "Found a job", 1: "Still unemployed"}, "", True),
        ({0: "not censored", 1: "censored"}, "", True),
        ({0: "Died", 1: "Other"}, "", True),
        ({0: "No", 1: "Yes"}, "Spell is right-censored", True),
        ({}, "censoring: 1 if censor, 0 if not", True),
        ({}, "Status (0=event, 1=censored)", True),
        ({}, "event = 0, censored = 1", True),
        ({0: "Alive", 1: "Dead"}, "Censoring", False),
        ({0: "Still unemployed", 1: "Other"}, "", False),
        ({}, "Censoring indicator (1=event, 0=censored)", False),
        ({}, "Censoring status: 0 = censored, 1 = event", False),
        ({}, "censored = 0, dead = 1", False),
        ({}, "Event or censoring", False),
    ],
)
def test_labels_that_say_what_one_means(values, label, reversed_):
    data = labelled(trial(), {"exited": values}, {"exited": label})
    assert ("labelled" in hints(data, event="exited")) == reversed_


@pytest.mark.parametrize("write", [pyreadstat.write_dta, pyreadstat.write_sav, pyreadstat.write_xport])
def test_a_files_variable_label_is_read(write, tmp_path):
    write(trial(), tmp_path / "file", column_labels={"exited": "Censor"})
    assert "labelled 'Censor'" in hints(ivdur.read(tmp_path / "file"), event="exited")


@pytest.mark.parametrize(
    ("data", "censor_time"), [(with_dropouts(), 52), (with_dropouts(), None), (staggered(), "limit")]
)
def test_a_reversed_event_shows_in_the_data(data, censor_time):
    data = data.assign(flag=1 - data.exited)
    assert "`event='flag=0'`" in hints(data, event="flag", censor_time=censor_time)
    assert not hints(data, event="flag=0", censor_time=censor_time)


def test_exits_at_the_end_of_follow_up_need_a_censoring_time():
    data = trial().assign(exited=1)
    assert "give `censor_time=52.0`" in hints(data, event="exited", censor_time=None)
    assert "give `censor_time=52.0`" in hints(data, censor_time=None)
    assert not hints(data, event="exited")


@pytest.mark.parametrize("name", ["event", "status", "CNSR", "died"])
@pytest.mark.parametrize("coding", [{1: 1, 0: 0}, {1: 0, 0: 1}, {1: "dead", 0: "alive"}])
def test_an_event_column_that_was_left_out(name, coding):
    def renamed(data):
        return data.assign(**{name: data.exited.map(coding)}).drop(columns="exited")

    assert f"Column {name!r} seems to mark" in hints(renamed(with_dropouts()))
    assert not hints(renamed(trial())) + hints(renamed(trial()), censor_time=26)


def test_a_status_that_is_no_event():
    assert not hints(trial().drop(columns="exited").rename(columns={"female": "marital_status"}))


def test_a_code_for_no_exit_is_censored_but_one_for_missing_is_questioned():
    data = trial().drop(columns="exited")
    assert not hints(data.assign(weeks=data.weeks.replace(52, 999)))
    assert "has 999 in 30 rows" in hints(data.assign(weeks=data.weeks.mask(data.id <= 30, 999)))


def mistaken():
    data, random = staggered(), np.random.default_rng(0)
    some = random.random(len(data)) < 0.05
    return data.assign(
        days=7 * data.weeks,
        limit_days=np.ceil(7 * data.limit),
        limit_later=data.limit + 0.1,
        long=data.weeks > 10,
        left=data.exited,
        coded=data.weeks.mask(some, 999),
        age_coded=data.age.mask(some, -9),
        from_one=np.floor(data.weeks / 4) + 1,
        survey_weight=random.integers(800, 3000, len(data)),
    )


@pytest.mark.parametrize(
    ("keywords", "phrase"),
    [
        ({"censor_time": "weeks"}, "exits fall on the person's own censoring time"),
        ({"censor_time": "limit_days"}, "No spell reaches its `censor_time=`"),
        ({"censor_time": "limit_later", "event": None}, "every spell counts as an exit"),
        ({"censor_time": 364}, "No spell reaches `censor_time=364.0`"),
        ({"censor_time": 0.5}, "of the spells that would be exits"),
        ({"breaks": {"window": 77}}, "`window=` runs to 77"),
        ({"breaks": {"knots": [0.1, 0.2]}}, "`knots=` stops at 0.2"),
        ({"duration": "coded", "censor_time": 52}, "'coded' has 999 in"),
        ({"covariates": "age_coded"}, "'age_coded' has -9 in"),
        ({"duration": "from_one", "censor_time": None, "grouped": "spread"}, "numbered from 1"),
        ({"treatment": "offered", "instrument": "treated"}, "may be swapped"),
        ({"instrument": "treated"}, "'offered' looks like the assigned arm"),
        ({"covariates": "exited"}, "both `event=` and `covariates=`"),
        ({"covariates": "left"}, "copy of the event"),
        ({"covariates": "np.log(days)"}, "copy of the duration"),
        ({"covariates": "long"}, "separates the long spells"),
        ({"covariates": "id"}, "looks like an identifier"),
        ({"strata": "long"}, "separates the long spells"),
        ({"strata": "treated"}, "both `treatment=` and `strata=`"),
        ({"cluster": "weeks"}, "both `duration=` and `cluster=`"),
        ({"weights": "weeks"}, "both `duration=` and `weights=`"),
        ({"weights": "id"}, "looks like an identifier"),
        ({"weights": "survey_weight"}, "rows look like single people"),
    ],
)
def test_a_hurried_keyword(keywords, phrase):
    keywords = {"event": "exited", "censor_time": "limit"} | keywords
    heard = hints(mistaken(), **keywords)
    assert phrase in heard
    assert hints(mistaken().sample(frac=1, random_state=0).reset_index(drop=True), **keywords) == heard


@pytest.mark.parametrize(("level", "meant"), [(95, 0.95), (5, 0.95), (90, 0.9)])
def test_a_level_in_percent(level, meant):
    with pytest.raises(ivdur.OptionError, match=f"`level={meant}`"):
        fit("mph", trial(), level=level)


@pytest.mark.parametrize("estimator", ["late", "wof"])
def test_a_censored_duration_as_an_outcome(estimator):
    def heard(data, outcome):
        return told(fit_outcome(estimator, data.rename(columns={"weeks": outcome}), outcome))

    assert "tie at its largest value, 52" in heard(trial().drop(columns="exited"), "weeks")
    assert "all have one value of 'exited'" in heard(trial(), "y")
    assert "'exited' seems to say which spells ended" in heard(staggered(), "days")
    for capped in ("score", "weeks_worked"):
        assert "censored" not in heard(trial().drop(columns="exited"), capped)


@pytest.mark.parametrize("estimator", ["late", "wof"])
def test_an_outcome_gets_the_other_hints(estimator):
    data = pd.concat([mistaken()] * 2)
    heard = told(fit_outcome(estimator, data, "age_coded"))
    assert "600 values of 'id'" in heard and "has -9" in heard


def stacked(name="id"):
    data = trial().rename(columns={"id": name})
    return pd.concat(
        [data.assign(PARAMCD="OS"), data.assign(PARAMCD="PFS", weeks=data.weeks * 0.7**data.exited)]
    )


@pytest.mark.parametrize("name", ["USUBJID", "id", "patient_id", "PersonID", "pid"])
def test_one_person_on_several_rows(name):
    data = stacked(name).assign(site=np.arange(1200) % 40, row=np.arange(1200))
    assert f"600 of the 600 values of {name!r}" in hints(data) and "'PARAMCD'" in hints(data)
    assert name in hints(data, cluster="row") and name in hints(data.set_index(name))
    assert not hints(data, cluster=name) + hints(data, cluster="site")
    assert not hints(data.assign(w=1 * (data.PARAMCD == "OS")), weights="w")


def test_codes_that_may_repeat():
    data = trial().drop(columns="id")
    assert not hints(data.assign(household_id=np.arange(600) // 3, pid=np.arange(600) % 3))
    assert not hints(data.assign(SITEID=np.arange(600) // 50, SUBJID=np.arange(600) % 50))
    assert not hints(labelled(data.assign(id=np.arange(600) // 3), variables={"id": "Household number"}))
    assert not hints(data.assign(id=np.where(np.arange(600) < 50, "", np.arange(600).astype(str))))


@pytest.mark.parametrize(
    ("n", "copied", "whole"), [(600, 600, False), (600, 60, False), (20_000, 2000, False), (600, 600, True)]
)
def test_copies_of_whole_rows(n, copied, whole):
    data = trial(n).drop(columns="id")
    data = data.assign(weeks=np.ceil(data.weeks)) if whole else data
    copies = pd.concat([data, data[:copied]], ignore_index=True)
    assert "copies of another row" in hints(copies)
    assert hints(copies[::-1]) == hints(copies)
    assert "copies" not in hints(data)


def test_unused_columns_may_hold_anything():
    data = trial().drop(columns=["id", "exited"])
    data = pd.concat([data, data], ignore_index=True).assign(
        status=[[1]] * 1200, when=pd.Timestamp(0), gap=None
    )
    data[7], data["kind"] = pd.array([None] * 1200, "Int64"), pd.Categorical(["a"] * 1200)
    assert "copies" in hints(pd.concat([data, data[["kind"]]], axis=1))
