"""Kept rows, flags, other kinds of frames, compressed files, and the files of SAS and R."""

import bz2
import gzip
import lzma
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import polars
import pyarrow as pa
import pytest

import ivdur
from ivdur.data.files import limits
from ivdur.data.preparing import prepare

DATA = ivdur.simulate(n=300)
ROLES = {"duration": "weeks", "treatment": "treated", "instrument": "offered", "censor_time": 52}
CSV, SAVED = DATA.to_csv(index=False).encode(), Path(__file__).with_name("saved")


def fit(data, **keywords):
    return ivdur.curves(data, **ROLES | keywords)


@pytest.mark.parametrize(
    "data",
    [
        polars.from_pandas(DATA).with_columns(polars.col("source").cast(polars.Categorical)),
        pa.Table.from_pandas(DATA),
        DATA.set_index("offered"),
        DATA.set_index(["id", "weeks"]),
    ],
    ids=["polars", "Arrow", "index", "levels"],
)
def test_other_frames_give_the_same_result(data):
    assert fit(data).estimates == fit(DATA).estimates


def test_a_query_must_be_run_first():
    with pytest.raises(ivdur.DataError, match=r"collect\(\)"):
        fit(polars.from_pandas(DATA).lazy())


@pytest.mark.parametrize(
    ("where", "query"),
    [
        ({"FEMALE": True}, "female == 1"),
        ({"band": [0, 2.0], "female": "0"}, "band != 1 and female == 0"),
        ({"band": "0, 1"}, "band < 2"),
        ({"city": "bern, BE"}, "band == 0"),
        ({"city": ["Chur", None]}, "band > 0"),
        ({"band": "old"}, "band == 2"),
    ],
)
def test_where_keeps_the_rows_with_those_values(where, query):
    data = DATA.assign(band=DATA["id"] % 3, city=(DATA["id"] % 3).map({0: "Bern, BE", 1: "Chur"}))
    data.attrs["value_labels"] = {"band": {2: "old"}}
    found = fit(data, where=where)
    assert found.estimates == fit(data.query(query)).estimates
    assert dict(found.facts)["Kept"].startswith(f"{len(data.query(query))} of 300 rows")


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"source": "SYNTETIC"}, "no value 'SYNTETIC' to keep.*'SYNTHETIC'"),
        ({"female": [0, 2]}, "no value '2'"),
        ({"sex": 1}, "no column 'sex'"),
        ({"offered": 0, "treated": 1}, "no row has offered = 0 and treated = 1"),
        ("female == 1", "maps a column"),
    ],
)
def test_where_refuses_what_is_not_there(where, message):
    with pytest.raises(ivdur.IvdurError, match=message):
        fit(DATA, where=where)


def test_two_of_actgs_four_arms(real_data):
    data = ivdur.read(real_data("ACTG175.txt"))
    roles = {"duration": "days", "event": "cens", "instrument": "arms=3", "treatment": "arms=3"}
    found = ivdur.curves(data, **roles, where={"arms": [0, 3]})
    assert (
        found.n == 532 + 561
        and found.estimates == ivdur.curves(data[data["arms"] % 3 == 0], **roles).estimates
    )


def test_a_flag_that_is_y_or_empty_has_no_missing_values_unless_it_also_has_an_n():
    data = DATA.assign(TRTFL=DATA["treated"].map({1: "Y"}))
    for spec in ("TRTFL", "TRTFL=Y"):
        found = fit(data, treatment=spec)
        assert found.estimates == fit(DATA).estimates and "counts as N in 'TRTFL'" in found.summary()
    data.loc[0, "TRTFL"] = "N"
    with pytest.raises(ivdur.DataError, match="missing values"):
        fit(data, treatment="TRTFL")


def test_cnsr_may_number_the_reasons_for_censoring():
    assert not fit(DATA.eval("CNSR = (1 - exited) * (1 + id % 3)"), event="CNSR=0").warnings


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_a_compressed_file_opens_and_a_cut_one_is_refused(module, tmp_path):
    (path := tmp_path / "data").write_bytes(module.compress(CSV))
    assert fit(ivdur.read(path)).estimates == fit(DATA).estimates
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(ivdur.DataError, match="cut short or damaged"):
        ivdur.read(path)


def test_a_zip_of_one_table_opens(tmp_path):
    members = {
        "study/": "",
        "study/a.csv.gz": gzip.compress(CSV),
        "__MACOSX/._a.csv": "",
        "README.txt": "Notes",
    }
    assert fit(ivdur.read(zipped(tmp_path / "a.zip", members))).estimates == fit(DATA).estimates
    with pytest.raises(ivdur.DataError, match=r"holds 'a.csv' and 'b.csv'"):
        ivdur.read(zipped(tmp_path / "a.zip", {"a.csv": CSV, "b.csv": CSV}))


def test_the_unpacked_size_is_limited(tmp_path, monkeypatch):
    # Ten gigabytes, which are refused from their first part.
    (path := tmp_path / "huge.gz").write_bytes(gzip.compress(bytes(10**7)) * 1000)
    with pytest.raises(ivdur.DataError, match="limit of 4,000,000,000 bytes"):
        ivdur.read(path)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(ivdur.DataError, match="limit of 1,000 bytes"):
        ivdur.read(zipped(tmp_path / "a.zip", {"a.csv": CSV}))


@pytest.mark.parametrize("suffix", ["sas7bdat", "rds", "RData"])
def test_the_files_of_sas_and_r(suffix, tmp_path):
    data = ivdur.read(SAVED / f"synthetic.{suffix}")
    times = prepare(
        data, {"origin": "start", "duration": "end", "entry": "stamp", "censor_time": "2021-06-01"}
    ).data
    steps = np.arange(1, 7)
    assert times[["end", "stamp", "2021-06-01"]].T.to_numpy() == pytest.approx(
        np.array([10 * steps, 1.5 * steps, 88 - 11 * steps])
    )
    assert data["site"][1] == "Zürich" and data[["dose", "site"]].isna().sum().tolist() == [1, 1]
    content = (SAVED / f"synthetic.{suffix}").read_bytes()
    (tmp_path / "cut").write_bytes(content[: len(content) * 2 // 3])
    with pytest.raises(ivdur.DataError, match="cut short or damaged"):
        ivdur.read(tmp_path / "cut")


def test_rs_own_types():
    data = ivdur.read(SAVED / "synthetic.rds")
    assert list(data["span"]) == list(pd.to_timedelta(7 * np.arange(1, 7), "D"))
    assert list(data["arm"].cat.categories) == ["placebo", "active"] and data["died"].sum() == 4
    assert data["count"].isna().tolist() == [False, True, False, False, False, False]
    assert data.attrs["value_labels"] == {"sex": {1: "male", 2: "female"}}
    assert data.attrs["warnings"] == ["Column 'notes' is a list or a matrix, and was left out."]
