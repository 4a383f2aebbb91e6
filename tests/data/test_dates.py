"""However dates are saved or typed, they give the plain difference, or a refusal that names the cause."""

import datetime

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import ivdur
from ivdur.data.preparing import prepare

DAYS = np.array([1, 45, 400, 29, 365, 7])
START = pd.Series(
    pd.to_datetime(["2020-02-28", "2021-03-05", "2019-12-31", "2021-01-02", "1999-06-15", "2022-11-11"])
)
DATES = pd.DataFrame({"start": START, "end": START + pd.to_timedelta(DAYS, "D")})


def elapsed(data, **keywords):
    return list(prepare(data, {"duration": "end", "origin": "start", **keywords}).data["end"])


def typed(pattern):
    return DATES.apply(lambda column: column.dt.strftime(pattern))


def through_csv(data, folder, **options):
    data.assign(x=1).to_csv(folder / "dates.csv", index=False)
    return ivdur.read(folder / "dates.csv", **options)


@pytest.mark.parametrize(
    "pattern",
    [
        *(
            "%Y-%m-%d",
            "%Y/%m/%d",
            "%Y.%m.%d",
            "%Y%m%d",
            "%Y-%b-%d",
            "%d%b%Y",
            "%d-%b-%y",
            "%d %B %Y",
            "%b %d, %Y",
        ),
        *(
            "%A, %B %d, %Y",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%Y",
            "%d-%m-%Y",
            "%m/%d/%y",
            "%d.%m.%y",
            "%d. %m. %Y",
        ),
        *(
            "%Y-%m-%dT08:30:00",
            "%Y-%m-%d 08:30:00.5+02:00",
            "%Y-%m-%dT08:30Z",
            "%d%b%Y:08:30:00",
            "%m/%d/%Y 8:30 PM",
        ),
    ],
)
def test_typed_dates(pattern, tmp_path):
    assert elapsed(through_csv(typed(pattern), tmp_path)) == list(DAYS)
    assert elapsed(typed(pattern).map(str.upper)) == list(DAYS)


@pytest.mark.parametrize("whole_days", [True, False])
@pytest.mark.parametrize("suffix", ["dta", "sav", "xpt", "xlsx", "parquet"])
def test_stored_dates(suffix, whole_days, tmp_path):
    data, path = DATES.map(pd.Timestamp.date) if whole_days else DATES, tmp_path / f"dates.{suffix}"
    writers = {"dta": pyreadstat.write_dta, "sav": pyreadstat.write_sav, "xpt": pyreadstat.write_xport}
    writers |= {"xlsx": lambda d, p: d.to_excel(p, index=False), "parquet": pd.DataFrame.to_parquet}
    writers[suffix](data, str(path))
    read = ivdur.read(path)
    assert elapsed(read) == list(DAYS) and not prepare(
        read, {"duration": "end", "origin": "start"}
    ).data.attrs["cautions"].get("end")
    # Against a typed date, so that a wrong zero of the calendar cannot cancel.
    assert elapsed(read.assign(start=typed("%Y-%m-%d")["start"].to_numpy())) == list(DAYS)


def test_statas_months_are_exact_and_do_not_mix_with_days(tmp_path):
    months = pd.DataFrame({"start": START, "stop": START + pd.DateOffset(months=13), "day": START})
    months.to_stata(tmp_path / "m.dta", convert_dates={"start": "tm", "stop": "tm", "day": "td"})
    data, keywords = ivdur.read(tmp_path / "m.dta"), {"duration": "stop", "unit": "months"}
    assert list(prepare(data, keywords | {"origin": "start"}).data["stop"]) == [13] * 6
    with pytest.raises(ivdur.DataError, match="holds monthly dates, but 'day' holds dates"):
        prepare(data, keywords | {"origin": "day"})


@pytest.mark.parametrize(
    ("unit", "days"), [("days", 1), ("weeks", 7), ("months", 30.4375), ("years", 365.25)]
)
def test_units_and_time_spans(unit, days, tmp_path):
    spans = pd.DataFrame({"end": DATES["end"] - START + pd.Timedelta(hours=6)})
    assert elapsed(DATES, unit=unit) == pytest.approx(DAYS / days)
    for data in (spans, through_csv(spans, tmp_path)):
        assert elapsed(data, origin=None, unit=unit) == pytest.approx((DAYS + 0.25) / days)


@pytest.mark.parametrize("cell", ["5-Mar-21", "12 days"])
def test_a_stray_date_among_numbers_is_the_cell_that_is_named(cell):
    data = ivdur.simulate(n=50).astype({"weeks": str})
    data.loc[7, "weeks"] = cell
    with pytest.raises(ivdur.DataError, match="'weeks' has text in row 7"):
        ivdur.mph(data, duration="weeks", censor_time=52)


def test_times_of_day_and_zones_count():
    data = pd.DataFrame({"start": ["2021-03-05 12:00 AM +01:00"], "end": ["5 Mar 2021 12:00 PM -0500"]})
    assert elapsed(data) == [0.75]


def test_an_ambiguous_order_is_asked_for_unless_another_column_shows_it(tmp_path):
    data = pd.DataFrame({"start": ["01/02/2021", "03/04/2021"], "end": ["01/03/2021", "05/06/2021"]})
    with pytest.raises(
        ivdur.DataError, match=r"row 2 .*2021-03-01 or 2021-01-03.*`date_order='dmy'` or `date_order='mdy'`"
    ):
        elapsed(through_csv(data, tmp_path))
    assert [elapsed(through_csv(data, tmp_path, date_order=order)) for order in ("dmy", "mdy")] == [
        [28, 63],
        [1, 63],
    ]
    assert elapsed(data.replace("05/06/2021", "25/04/2021")) == [28, 22]
    with pytest.raises(ivdur.DataError, match="two ways"):
        elapsed(pd.DataFrame({"start": ["21/03/05"], "end": ["22/03/15"]}))
    with pytest.raises(ivdur.DataError, match="no date in the order mdy in row 2"):
        elapsed(through_csv(typed("%d/%m/%Y"), tmp_path, date_order="mdy"))


@pytest.mark.parametrize(
    ("pattern", "cell", "message"),
    [
        ("%Y-%m-%d", "2021-02-30", "has no date in row 1"),
        ("%Y-%m-%d", "2021-04", "has no date in row 1"),
        ("%Y-%m-%d", "ongoing", "has no date in row 1"),
        ("%Y-%m-%d", "44305", "has no date in row 1"),
        ("%Y-%m-%d", "9999-12-31", "far from all likely ones in row 1"),
        ("%Y-%m-%d", "1900-01-01", "far from all likely ones in row 1"),
        ("%Y-%m-%d", "2021-03-04", "lies before 'start' in row 1"),
        ("%Y-%m-%d", "2021-04-19T00:00Z", "with and without a zone"),
        ("%d/%m/%Y", "2021-04-19", "may have swapped their day and month"),
        ("%d/%m/%Y", "04/19/2021", "in one order"),
    ],
)
def test_a_faulty_cell(pattern, cell, message):
    data = typed(pattern)
    data.loc[1, "end"] = cell
    with pytest.raises(ivdur.DataError, match=message):
        elapsed(data)


@pytest.mark.parametrize(
    ("data", "keywords", "message"),
    [
        (DATES, {"origin": None}, "holds dates.*`origin=`"),
        (typed("%d%b%Y"), {"origin": None}, "holds dates.*`origin=`"),
        (DATES.assign(start=44260), {}, "holds no dates"),
        (DATES.assign(end=44305), {}, "no time is a date"),
        (DATES.assign(end=5), {"origin": None, "unit": "weeks"}, "there are none"),
        (DATES.assign(start=START.shift()), {}, "'start' is empty in row 0"),
        (DATES, {"censor_time": "03/04/2024"}, "the form 2021-03-05"),
        (DATES, {"unit": "week"}, "'weeks'"),
    ],
)
def test_refusals(data, keywords, message):
    with pytest.raises(ivdur.IvdurError, match=message):
        elapsed(data, **keywords)


@pytest.mark.parametrize(
    "function", ["mph", "two_stage_rank", "rpsftm", "ipe", "ivlr", "wof", "curves", "bounds"]
)
def test_every_estimator_takes_dates_and_one_date_as_the_cut_off(function):
    data = ivdur.simulate(n=400)
    data = data.assign(limit=300 + data["id"] % 60, days=np.ceil(7 * data["weeks"])).eval(
        "exited = days < limit"
    )
    data["days"] = data[["days", "limit"]].min(axis=1)
    start = pd.Timestamp("2022-06-30") - pd.to_timedelta(data["limit"], "D")
    dated = data.assign(start=start, days=start + pd.to_timedelta(data["days"], "D"))
    roles = {"treatment": "treated", "instrument": "offered"}
    roles = {
        "mph": {"treatment": "treated"},
        "bounds": {"covariates": ["female"], "interval": "identified"},
    }.get(function, roles)
    plain, found = (
        getattr(ivdur, function)(rows, duration="days", event="exited", **roles, **keywords)
        for rows, keywords in (
            (data, {"censor_time": "limit"}),
            (dated, {"origin": "start", "censor_time": datetime.date(2022, 6, 30)}),
        )
    )
    pd.testing.assert_frame_equal(found.tidy(), plain.tidy())
    assert "in days since 'start'" in found.summary() and dated["days"].dtype.kind == "M"
