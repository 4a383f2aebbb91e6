"""Faulty histories name the person and the row, and a keyword that cannot apply is refused with the reason."""

import inspect
import json
import re

import numpy as np
import pytest

import ivdur
from general.samples import LONG, fit, in_weeks, people, split, told
from ivdur.cli import main
from ivdur.toolkit.keywords import SHARED_KEYWORDS, why_not
from ivdur.toolkit.signatures import ESTIMATORS
from pipeline import ROOT

DATA = people(300, switch="stops", delayed_entry=True).assign(id=lambda rows: "P" + rows.index.astype(str))
DATA.loc[7, ["time", "exit", "entry", "switch", "offered", "treated"]] = [9.0, 1, 2.0, 5.0, 1, 1]
ROWS = split(DATA, 4.0)
(SECOND,) = ROWS.query("id == 'P7' and start > 0").index


def changed(data, row, **values):
    data = data.copy()
    for name, value in values.items():
        data[name] = data[name].astype(object if isinstance(value, str) else data[name].dtype)
        data.loc[row, name] = value
    return data


@pytest.mark.parametrize("estimator", ["mph", "two_stage_rank", "wof"])
@pytest.mark.parametrize(
    ("values", "message"),
    [
        (
            {"entry": 10.0},
            r"person P7 of column 'id' enters at 10, after the exit at 9 \(row 7\).*'entry' and 'time'",
        ),
        ({"entry": 25.0, "time": 30.0}, r"person P7 .* after the end of follow-up at 24 \(row 7\)"),
        ({"entry": -1.0}, "column 'entry' is negative in row 7"),
        ({"entry": np.nan}, r"1 in 'entry' \(first in row 7\)"),
    ],
)
def test_a_faulty_entry(estimator, values, message):
    with pytest.raises(ivdur.DataError, match=message):
        fit(estimator, changed(DATA, 7, **values), entry="entry")


@pytest.mark.parametrize("estimator", ["mph", "two_stage_rank", "ivlr", "rpsftm"])
@pytest.mark.parametrize(
    ("switch", "message"),
    [
        (
            11.0,
            r"person P7 of column 'id' switches at 11, after the exit at 9 \(row 7\).*Leave the cell empty",
        ),
        (-9.0, "'switch' is negative in row 7.*Leave the cell empty"),
        ("never", r"'switch' has text in row 7 \('never'\)"),
    ],
)
def test_a_faulty_switch(estimator, switch, message):
    with pytest.raises(ivdur.DataError, match=message):
        fit(estimator, changed(DATA, 7, switch=switch), switch_time="switch")


@pytest.mark.parametrize("estimator", ["mph", "two_stage_rank"])
@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (changed(ROWS, SECOND, start=3.0), rf"P7 .* overlap: one starts at 3, .* to 4 \(row {SECOND}\)"),
        (changed(ROWS, SECOND, start=4.5), rf"P7 .* gap from 4 to 4.5 \(row {SECOND}\)"),
        (changed(ROWS, 7, start=3.0), r"P7 .* first period that starts at 3 \(row 7\). Add the periods"),
        (changed(ROWS, 7, entry=1.0), "P7 .* more than one value in column 'entry'"),
        (changed(ROWS, 7, switch=np.nan), "P7 .* more than one value in column 'switch'"),
        (changed(ROWS, 7, treated=0), "P7 .* more than one value in column 'treated'"),
        (
            changed(ROWS, [7, SECOND], entry=9.5),
            rf"P7 .* enters at 9.5, after the exit at 9 \(row {SECOND}\)",
        ),
        (
            changed(ROWS, [7, SECOND], switch=1.0),
            rf"P7 .* switches at 1, before the entry at 2 \(row {SECOND}\)",
        ),
    ],
)
def test_faulty_periods(estimator, rows, message):
    with pytest.raises(ivdur.DataError, match=message):
        fit(estimator, rows, **LONG, entry="entry", switch_time="switch")


def test_a_late_first_period_points_to_entry():
    with pytest.raises(ivdur.DataError, match="use mph or 2slr with `entry='start'`"):
        fit("mph", changed(ROWS, 7, start=3.0), **LONG)


def test_the_person_is_named_by_id_or_else_by_the_row_alone():
    faulty = changed(DATA, 7, entry=10.0).rename(columns={"id": "who"})
    with pytest.raises(ivdur.DataError, match="person P7 of column 'who' enters"):
        fit("mph", faulty, entry="entry", id="who")
    with pytest.raises(ivdur.DataError, match=r"^a person enters .*\(row 7\)"):
        fit("mph", faulty, entry="entry")


def test_an_empty_switch_is_not_dropped_and_one_after_a_common_limit_is_no_fault():
    gap = changed(DATA, 7, x=np.nan)
    assert fit("mph", gap, switch_time="switch", drop_missing=True).n == len(DATA) - 1
    assert fit("mph", DATA, switch_time="switch", censor_time=10).n == len(DATA)


def test_a_code_for_never_is_suspected():
    assert "is 0 for" in told(fit("mph", DATA.fillna(0), switch_time="switch"))
    weeks = in_weeks(DATA)
    coded = weeks.assign(switch=weeks["switch"].fillna(weeks["time"]))
    assert "is the period of the exit for" in told(fit("mph", coded, switch_time="switch", grouped="spread"))
    assert "never empty" not in told(fit("mph", weeks, switch_time="switch", grouped="spread"))


def test_treatment_before_entry_is_reported():
    rows = split(ROWS, ROWS["switch"])
    rows["treated"] ^= rows["start"] >= rows["switch"]
    assert "are marked as treated" in told(fit("mph", rows, **LONG, entry="entry"))


@pytest.mark.parametrize(
    ("data", "keywords", "message"),
    [
        (DATA, {"entry": "time"}, "no time is observed"),
        (DATA, {"entry": "entry", "grouped": "spread", "duration": "id"}, "has text"),
        (
            DATA.assign(time=np.ceil(DATA["time"])),
            {"entry": "entry", "grouped": "spread"},
            "not a whole number",
        ),
        (DATA, {"switch_time": "switch", "treatment": None}, "needs one `treatment=`"),
        (DATA, {"switch_time": "switch", "treatment": ["treated", "site"]}, "needs one `treatment=`"),
        (ROWS, {"id": "id"}, "needs both"),
        (
            DATA.assign(site=DATA.index < 1),
            {"strata": "site"},
            r"stratum site\[True\] has no exits in the baseline",
        ),
        (DATA, {"strata": "id", "knots": range(1, 8)}, "the limit is 2,000"),
    ],
)
def test_what_mph_cannot_use(data, keywords, message):
    with pytest.raises(ivdur.IvdurError, match=message):
        fit("mph", data, **keywords)


def test_wof_takes_an_entry_for_the_hazard_only():
    with pytest.raises(ivdur.OptionError, match="`entry=` does not apply to `objective='rank_correlation'`"):
        fit("wof", DATA, objective="rank_correlation", knots=None, entry="entry")


@pytest.mark.parametrize("function", ESTIMATORS.values())
def test_every_shared_keyword_is_taken_or_refused_with_a_reason(function):
    estimator = getattr(ivdur, function)
    for keyword in SHARED_KEYWORDS:
        reason = why_not(function, keyword)
        assert (reason is None) == (keyword in inspect.signature(estimator).parameters), keyword
        if reason:
            with pytest.raises(ivdur.OptionError, match=re.escape(reason)) as refusal:
                estimator(DATA, **{keyword: "x"})
            assert isinstance(refusal.value, TypeError)


def test_the_table_of_keywords_is_current():
    lines = [
        "| Keyword | " + " | ".join(f"`{name}`" for name in ESTIMATORS) + " |",
        "|---" + "|:-:" * len(ESTIMATORS) + "|",
    ]
    for keyword in SHARED_KEYWORDS:
        taken = (
            keyword in inspect.signature(getattr(ivdur, name)).parameters for name in ESTIMATORS.values()
        )
        lines.append(f"| `{keyword}` | " + " | ".join("yes" if each else "–" for each in taken) + " |")
    table = "\n".join(lines)
    assert table in (ROOT / "docs/interface.md").read_text(encoding="utf-8"), (
        f"put this in the page:\n{table}"
    )


def command(words, capsys):
    with pytest.raises(SystemExit) as stop:
        main(words.split())
    return stop.value.code, *capsys.readouterr()


def test_the_command_line_takes_the_keywords_and_gives_the_reasons(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    people(1500, switch="stops", delayed_entry=True, dropout=True).to_csv("spells.csv", index=False)
    roles = "spells.csv --duration time --event exit --treatment treated --instrument offered --entry entry"
    flags = "--covariates x --knots 8 --switch-time switch --censoring independent --effect-knots 6 --json"
    code, out, _ = command(f"2slr {roles} {flags}", capsys)
    keywords = {"entry": "entry", "switch_time": "switch", "censoring": "independent", "effect_knots": [6]}
    expected = fit("two_stage_rank", ivdur.read("spells.csv"), censor_time=None, **keywords)
    assert not code and json.loads(out)["estimates"] == expected.to_dict()["estimates"]
    code, _, error = command(f"ivlr {roles}", capsys)
    assert code == 2 and error.startswith("error: --entry does not apply here: ivlr needs")
