import datetime
import decimal
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

import ivdur
from ivdur.data.columns import Columns

FRAME = pd.DataFrame(
    {"weeks": [1.234, 20, 0] * 9, "arm": [1, 2, 2] * 9, "city": ["Bern", "Chur", "Sion"] * 9}
)
WRITERS = {
    "Excel": lambda frame, path: frame.to_excel(path, index=False, engine="openpyxl"),
    "Stata 114": lambda frame, path: frame.to_stata(path, write_index=False, version=114),
    "Stata 118": lambda frame, path: frame.to_stata(path, write_index=False, version=118),
    "SPSS": pyreadstat.write_sav,
    "compressed SPSS": lambda frame, path: pyreadstat.write_sav(frame, path, compress=True),
    "SAS 5": lambda frame, path: pyreadstat.write_xport(frame, path, file_format_version=5),
    "SAS 8": pyreadstat.write_xport,
    "Parquet": lambda frame, path: frame.to_parquet(path),
}
every_format = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.xlsx"


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


@every_format
def test_values_survive_under_any_name(write, path):
    write(FRAME, path)
    data = ivdur.read(path.rename(path.with_suffix(".csv")))
    assert data.to_dict("list") == FRAME.to_dict("list")
    assert data.index[0] == (2 if write is WRITERS["Excel"] else 1)
    assert data.attrs["source"].endswith("data.csv")


@every_format
def test_missing_values_and_numbers_stored_as_text(write, path):
    write(pd.DataFrame({"a": [1.5, np.nan, 2], "b": [" 2,5", "NA", "3"], "c": ["x", "y", ""]}), path)
    data = ivdur.read(path)
    np.testing.assert_array_equal(data[["a", "b"]], [[1.5, 2.5], [np.nan, np.nan], [2, 3]])
    assert list(data["c"].isna()) == [False, False, True]


@every_format
@pytest.mark.parametrize("lost", [30, 80, 160, 333])
def test_a_truncated_file_is_refused(write, path, lost):
    write(FRAME.assign(extra="abc"), path)
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(ivdur.DataError, match="cut short or damaged"):
        ivdur.read(path)


@pytest.mark.parametrize("write", [pyreadstat.write_dta, pyreadstat.write_sav])
def test_value_labels(write, path):
    write(FRAME, path, variable_value_labels={"arm": {1: "Treated", 2: "Control"}})
    data = ivdur.read(path)
    assert data.attrs["value_labels"] == {"arm": {1: "Treated", 2: "Control"}}
    assert list(Columns(data, ["arm"]).binary("instrument", "arm")[:3]) == [True, False, False]


def test_user_missing_values(path):
    expected = [False, True, True, False]
    pyreadstat.write_sav(
        pd.DataFrame({"a": [1, 99, -3, 2], "b": ["x", "?", "?", "y"]}),
        path,
        missing_ranges={"a": [99, {"lo": -9, "hi": -1}], "b": ["?"]},
    )
    assert ivdur.read(path).isna().to_dict("list") == {"a": expected, "b": expected}
    pyreadstat.write_dta(
        pd.DataFrame({"a": [1.0, "a", "z", 2.0]}), path, missing_user_values={"a": ["a", "z"]}
    )
    assert list(ivdur.read(path)["a"].isna()) == expected


def test_an_old_stata_file_in_a_code_page(path):
    WRITERS["Stata 114"](pd.DataFrame({"city": ["Zürich", "Bern"]}), path)
    assert list(ivdur.read(path)["city"]) == ["Zürich", "Bern"]


def test_a_stata_date_is_reported_when_used(path):
    frame = pd.DataFrame({"day": pd.to_datetime(["1960-01-03"]), "a": [1]})
    frame.to_stata(path, write_index=False, convert_dates={"day": "td"})
    data = ivdur.read(path)
    assert list(data["day"]) == [2]
    assert "is a date" in Columns(data, ["day"]).warnings[0]
    assert Columns(data, ["a"]).warnings == []


def test_a_transport_file_with_two_data_sets(path):
    WRITERS["SAS 5"](FRAME, path)
    path.write_bytes(path.read_bytes() + path.read_bytes()[240:])
    with pytest.raises(ivdur.DataError, match="several data sets"):
        ivdur.read(path)


def test_parquet_types(path):
    pd.DataFrame(
        {
            "level": pd.Categorical(["low", "high"], ["low", "high"]),
            "pay": [decimal.Decimal("1.10"), decimal.Decimal("2.25")],
            "flag": [True, None],
            "tags": [[1], [2, 3]],
        },
        index=pd.Index(["p", "q"], name="person"),
    ).to_parquet(path)
    data = ivdur.read(path)
    assert list(data["level"].cat.categories) == ["low", "high"]
    assert list(data["pay"]) == [1.1, 2.25]
    assert list(data["person"]) == ["p", "q"]
    assert list(Columns(data, ["flag"], drop_missing=True).binary("event", "flag")) == [True]


def test_a_sheet_as_people_lay_it_out(path):
    day = datetime.date(2020, 1, 31)
    rows = [
        ["Claims"],
        [],
        [None, " Weeks\n(total)", "arm", "entered", 2020],
        [None, 1.234, True, day, 1],
        [],
        [None, "2,5", False, day, "#N/A"],
        [None, 3, True, day, "ask"],
        [None, 4, False, day, 0.5],
        ["Total", 10.734, 2],
    ]
    workbook(path, Notes=[["About this file"]], Data=rows)
    data = ivdur.read(path)
    columns = Columns(data, ["weeks (total)", "arm"])
    assert list(data.index) == [4, 6, 7, 8]
    assert list(data.columns) == ["Weeks (total)", "arm", "entered", "2020"]
    assert list(columns.numeric("weeks (total)")) == [1.234, 2.5, 3, 4]
    assert list(columns.binary("instrument", "arm")) == [True, False, True, False]
    assert "row 9" in columns.warnings[0]
    with pytest.raises(ivdur.DataError, match=r"text in row 7 \('ask'\)"):
        Columns(data, ["2020"], drop_missing=True).numeric("2020")


def test_choosing_a_sheet(path):
    book = workbook(path, Men=[["a", "b"], [1, 2]], Women=[["a", "b"], [3, 4]])
    with pytest.raises(ivdur.DataError, match="'Men' and 'Women' all hold tables"):
        ivdur.read(path)
    with pytest.raises(ivdur.DataError, match="Did you mean 'Women'"):
        ivdur.read(path, sheet="Woman")
    assert [ivdur.read(path, sheet=sheet)["a"].item() for sheet in ("women", 2, "1")] == [3, 3, 1]
    book["Women"].sheet_state = "hidden"
    book.save(path)
    assert ivdur.read(path)["a"].item() == 1


def test_workbooks_that_cannot_be_read(path):
    workbook(path, Empty=[])
    with pytest.raises(ivdur.DataError, match="empty"):
        ivdur.read(path)
    book = workbook(path, Data=[["a", "b"], [1, 2]])
    book["Data"]["XFD1000000"] = "stray"
    book.save(path)
    with pytest.raises(ivdur.DataError, match="column XFD and row 1,000,000"):
        ivdur.read(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("notes.pdf", "%PDF-")
    with pytest.raises(ivdur.DataError, match="zip archive"):
        ivdur.read(path)


@pytest.mark.parametrize("name", ["illinois.dta", "sipp-processed.dta", "penn_jae.dat"])
def test_public_files_agree_with_pandas(real_data, name):
    path = real_data(name)
    if name.endswith(".dta"):
        expected = pd.read_stata(path, convert_categoricals=False)
    else:
        expected = pd.read_csv(path, sep=r"\s+")
    np.testing.assert_array_equal(ivdur.read(path), expected.astype(float))
