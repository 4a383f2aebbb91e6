"""Data that are used rightly get no hint."""

import numpy as np
import pytest

import ivdur
from data.trials import hints, staggered, trial, with_dropouts
from ivdur.data.reading import read_spells

ABOUT_TIES = ("whole numbers with many ties", "have duration zero")


def clean_calls(n, seed):
    data = trial(n, seed)
    yield data, {"covariates": "age, female", "breaks": {"knots": [4, 12], "window": 26}}
    yield data.drop(columns=["id", "exited"]), {"censor_time": 26}
    yield with_dropouts(n, seed), {"event": "exited", "strata": "female"}
    yield staggered(n, seed), {"censor_time": "limit", "event": "exited" if seed % 2 else None}
    weekly = data.assign(weeks=np.floor(data.weeks), days=7 * np.floor(data.weeks)).drop(columns="id")
    yield weekly if seed % 2 else weekly.drop(columns="age"), {"grouped": "spread"}


@pytest.mark.parametrize(("n", "seeds"), [(10, 40), (30, 40), (100, 40), (1000, 10), (30_000, 2)])
def test_simulated_trials(n, seeds):
    calls = (call for seed in range(seeds) for call in clean_calls(n, seed))
    assert [heard for data, keywords in calls if (heard := hints(data, **keywords))] == []


def test_arms_that_were_assigned_by_site_are_no_copies():
    data = trial(5000)
    site = np.arange(5000) % 30
    rows = data[["weeks"]].round().assign(site=site, offered=site % 2, treated=site % 2)
    assert not hints(rows, grouped="spread")


def test_a_table_of_counts():
    data = trial(200_000).assign(weeks=lambda rows: np.floor(rows.weeks))
    table = data.groupby(["weeks", "offered", "treated"]).size().reset_index(name="people")
    assert not hints(table, grouped="spread", weights="people")


@pytest.mark.parametrize(
    ("file", "keywords"),
    [
        (
            "illinois.dta",
            {"duration": "wkpaid", "censor_time": 26, "treatment": "lagree", "instrument": "jsie"},
        ),
        ("penn_jae.dat", {"duration": "inuidur1", "censor_time": 27, "covariates": "female, dep"}),
        (
            "sipp-processed.dta",
            {"duration": "dur", "event": "censrd=0", "covariates": "l_avgwba, ed, mardum"},
        ),
        (
            "clean_dataset_JTPA.csv",
            {"duration": "days", "event": "delta", "treatment": "jtpa", "instrument": "treatment"},
        ),
        (
            "immdef.csv",
            {"duration": "progyrs", "event": "prog", "censor_time": "censyrs", "instrument": "imm"},
        ),
        (
            "shiva.csv",
            {"duration": "time", "event": "event", "censor_time": "censor_time", "instrument": "arm"},
        ),
        ("UnempDur.csv", {"duration": "spell", "event": "censor1", "covariates": "ui, age, tenure, logwage"}),
        (
            "ACTG175.txt",
            {"duration": "days", "event": "cens=1", "treatment": "treat", "covariates": "cd40, karnof"},
        ),
    ],
)
def test_public_files(real_data, file, keywords):
    _, columns = read_spells(ivdur.read(real_data(file)), drop_missing=True, **keywords)
    known = (*ABOUT_TIES, "Dropped")
    assert [warning for warning in columns.warnings if not any(text in warning for text in known)] == []
