"""`ivdur compare`: which estimators run, what it prints, and its page."""

import pickle
import re

import pandas as pd
import pytest

import ivdur
from browser import probe
from curves.samples import ROLES as TWO_SIDED
from curves.samples import people
from ivdur.comparison import plan

ROLES = {"duration": "weeks", "treatment": "treated", "instrument": "offered", "censor_time": 52}
FLAGS = "--duration weeks --treatment treated --instrument offered --censor-time 52"
HOSTILE = "<img src=x onerror=document.title=1> $\\frac{ & =1+1"
DATA = ivdur.simulate(n=600, seed=1)


def test_each_row_is_the_estimators_own_and_the_scales_stay_apart():
    found = ivdur.compare(DATA, **ROLES, covariates=["female"])
    table = found.tidy().set_index("method")
    assert table.loc["rpsftm", "estimate"] == ivdur.rpsftm(DATA, **ROLES).estimates[0].estimate
    assert table.loc["curves", "ci_low"] == ivdur.curves(DATA, **ROLES).estimates[0].ci_low
    assert (
        found.fits["2slr"].estimates
        == ivdur.two_stage_rank(DATA, **ROLES, covariates=["female"], baseline="auto").estimates
    )
    assert {scale: list(rows.index) for scale, rows in table.groupby("scale")} == {
        "restricted mean": ["curves", "2slr implies, for everybody", "wof implies, for compliers"],
        "log hazard ratio": ["mph, as assigned", "2slr", "wof", "wof, Cox"],
        "log speed of time": ["rpsftm", "ivlr"],
    }
    assert list(found.balance().iloc[0, 1:3]) == pytest.approx(list(DATA.groupby("offered")["female"].mean()))
    assert list(found.left_out) == ["late", "bounds"] and not found.failures
    assert "SYNTHETIC" in found.summary() and "SYNTHETIC" in found.to_html()
    assert pickle.loads(pickle.dumps(found)).summary() == found.summary()


@pytest.fixture
def quick(monkeypatch):
    """The estimators that search among models fail at once, each in its own way."""

    def failing(name, error):
        def estimator(data, duration=None):
            raise error

        estimator.__name__ = name
        monkeypatch.setattr(plan, name, estimator)

    failing("mph", ZeroDivisionError("a fault"))
    failing("two_stage_rank", ivdur.EstimationError("no root; change `window=`."))
    failing("wof", ivdur.DataError(f"column {HOSTILE!r} is odd."))


def test_a_failure_stops_no_other_estimator(quick):
    found = ivdur.compare(DATA, **ROLES)
    assert list(found.fits) == ["curves", "rpsftm", "ivlr"]
    assert found.failures["mph, as assigned"] == "it stopped with ZeroDivisionError: a fault"
    assert "There is no estimate from" in found.summary()


def test_the_design_decides_what_is_left_out_and_which_settings_are_used(quick):
    data = people(600).eval("entry = t * x / 4")
    found = ivdur.compare(data, **TWO_SIDED)
    assert "Some controls are treated" in found.left_out["2slr"]
    assert (
        found.fits["rpsftm"].estimates == ivdur.rpsftm(data, **TWO_SIDED, censoring="independent").estimates
    )
    assert "unknown for those who exit" in dict(found.facts)["Censoring"]
    assert "takes no `entry" in ivdur.compare(data, **TWO_SIDED, entry="entry").left_out["rpsftm"]


def test_arms_that_differ_in_a_covariate_bring_a_warning(quick):
    found = ivdur.compare(people(600, confounded=True), **TWO_SIDED, covariates=["x", "z"])
    assert any("The arms differ in 'x' by more than chance" in text for text in found.warnings)


def test_the_command_prints_and_saves_one_table(run, trial, quick, tmp_path):
    printed = run(f"compare trial.csv {FLAGS} --output table.csv")
    assert printed.code == 0 and re.search(r"Restricted mean\s+curves .*\nLog speed of time", printed.out)
    saved, content = pd.read_csv(tmp_path / "table.csv"), run(f"compare trial.csv {FLAGS} --json").json
    assert list(saved["estimate"]) == pytest.approx([row["estimate"] for row in content["estimates"]])
    assert content["failures"]["2slr"] == "no root; change --window."
    run(f"compare trial.csv {FLAGS.replace('weeks', 'week')}").refused("'week'", "'weeks'")
    run(f"curves trial.csv {FLAGS} --output page.html").refused(".csv")


def test_the_page_opens_offline_fits_a_phone_and_keeps_users_text_as_text(run, trial, quick, tmp_path):
    trial.assign(group=trial["female"].map({0: "!", 1: HOSTILE})).to_csv(tmp_path / "<b>&.csv", index=False)
    assert run(f"compare <b>&.csv {FLAGS} --covariates group --output page.html").code == 0
    script = """return {
        text: document.body.innerText,
        title: document.title,
        images: [...document.images].map(image => image.naturalWidth > 0 && image.src.startsWith("data:")),
        others: document.querySelectorAll("script, a, h1 *").length,
        spills: document.documentElement.scrollWidth > window.innerWidth,
    }"""
    for seen in probe((tmp_path / "page.html").read_text(encoding="utf-8"), script, tmp_path, (1280, 390)):
        assert (seen["images"], seen["others"], seen["spills"]) == ([True, True], 0, False)
        assert "<b>&.csv" in seen["title"] and HOSTILE in seen["text"] and "change --window" in seen["text"]
        for heading in ("What was found", "Failed checks", "What is assumed", "The design", "Left out"):
            assert heading in seen["text"]
