"""A command reads the columns of a Parquet file that it needs, and says what a large fit is doing."""

import gzip

import numpy as np
import pytest

from ivdur.data.files import typed
from ivdur.toolkit import _notices

FIT = "--duration weeks --treatment treated --instrument offered --censor-time 52"


@pytest.fixture
def wide(trial):
    noise = np.random.default_rng(0).standard_normal((20, len(trial)))
    return trial.assign(**{f"v{at}": column for at, column in enumerate(noise)})


@pytest.fixture
def columns_read(monkeypatch):
    names, read = [], typed._read_column
    monkeypatch.setattr(typed, "_read_column", lambda file, name: names.append(name) or read(file, name))
    return names


def from_both(run, data, words):
    data.to_parquet("wide.parquet")
    data.to_csv("wide.csv", index=False)
    return [run(words.format(f"wide.{ending}"), "--json") for ending in ("parquet", "csv")]


def test_unused_columns_stay_on_disk(run, wide, columns_read):
    parquet, text = from_both(run, wide, f"2slr {{}} {FIT} --covariates np.log(AGE)+v12 --where female=1")
    assert parquet.json == text.json
    assert [name for name in columns_read if name.startswith("v")] == ["v12"]


def test_the_checks_still_see_the_other_columns(run, wide):
    twice = wide.loc[wide.index.repeat(2)].reset_index(drop=True)
    assert "are on several rows" in from_both(run, twice, f"rpsftm {{}} {FIT} --where female=1")[0].warnings
    parquet, text = from_both(run, twice.drop(columns="id"), f"rpsftm {{}} {FIT}")
    assert "are copies of another row" in parquet.warnings and parquet.json == text.json


def test_a_misspelt_column_is_sought_among_all(run, wide):
    from_both(run, wide, f"2slr {{}} {FIT} --covariates femal")[0].refused("no column 'femal'", "'female'")


def test_another_column_may_still_show_the_decimal_mark(run, wide):
    with_commas = wide.assign(age=wide["age"].map("{:.0f},125".format), note="1,5")
    with_commas.to_parquet("commas.parquet")
    wide.assign(age=wide["age"].round() + 0.125).to_parquet("plain.parquet")
    commas, plain = (
        run(f"2slr {name}.parquet {FIT} --covariates age --json") for name in ("commas", "plain")
    )
    assert commas.json == plain.json


def test_a_packed_file_is_read_whole(run, wide, tmp_path):
    (tmp_path / "wide.parquet.gz").write_bytes(gzip.compress(wide.assign(id=wide.index // 2).to_parquet()))
    assert "are on several rows" in run(f"rpsftm wide.parquet.gz {FIT} --json").warnings


def test_a_large_fit_reports_its_stages_on_standard_error(run, trial, monkeypatch):
    monkeypatch.setattr(_notices, "LARGE", 100)
    quiet = run(f"2slr trial.csv {FIT} --covariates age --json")
    monkeypatch.setattr(_notices, "_always", True)
    told = run(f"2slr trial.csv {FIT} --covariates age --json")
    assert told.out == quiet.out and not quiet.err
    for stage in (
        "checking 400 rows",
        "fitting a hazard model",
        "solving for the effect",
        "checking the model",
    ):
        assert stage in told.err
