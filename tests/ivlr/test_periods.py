"""The layout with a row per person and period, and the command."""

import json

import numpy as np
import pandas as pd
import pytest

import ivdur
from ivdur.cli import main
from ivdur.data.reading import read_spells

ROWS = pd.DataFrame(
    [
        ("ann", 0, 2.0, 0, 0, 1, 9),
        ("ann", 2, 5.0, 0, 1, 1, 9),
        ("ann", 5, 8.0, 1, 1, 1, 9),
        ("bob", 0, 3.0, 0, 0, 0, 7),
        ("bob", 3, 7.0, 0, 1, 0, 7),
        ("cat", 0, 0.5, 1, 1, 1, 7),
    ],
    columns=["id", "start", "stop", "event", "d", "r", "c"],
).astype({"start": float})


def changed(row, **values):
    rows = ROWS.copy()
    rows.loc[row, list(values)] = list(values.values())
    return rows


@pytest.mark.parametrize("event", ["event", None])
def test_periods_are_sorted_merged_and_summarised(trial, event):
    spells, _ = read_spells(ROWS[::-1], **trial.long | {"event": event})
    assert spells.periods.start.tolist() == [0, 2, 0, 3, 0]
    assert spells.duration.tolist() == [8, 7, 0.5]
    assert spells.event.tolist() == [True, False, True]
    assert spells.treatment == pytest.approx([6 / 8, 4 / 7, 1])


def test_a_common_censoring_time_cuts_periods(trial):
    spells, _ = read_spells(ROWS, **trial.long | {"censor_time": 3})
    assert spells.periods.start.tolist() == [0, 2, 0, 0]
    assert spells.event.tolist() == [False, False, True]


def test_limits_rounded_on_export_are_no_gap(trial):
    assert len(read_spells(changed(1, start=2 + 1e-7), **trial.long)[0].periods) == 5


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (changed(4, start=2), r"person bob .* overlap: one starts at 2, and another runs to 3 \(row 4\)"),
        (changed(2, start=6), r"person ann .* gap from 5 to 6 \(row 2\)"),
        (pd.concat([ROWS, ROWS[5:]]), "person cat .* overlap"),
        (changed(3, start=1), "person bob .* first period that starts at 1"),
        (changed(2, stop=3), "person ann .* ends earlier"),
        (changed(0, event=1), "person ann .* more than one exit"),
        (changed(3, event=1), "person bob .* after the exit at 3.*complete_paths"),
        (changed(4, c=8), "person bob .* more than one value in column 'c'"),
        (changed(5, c=0), "runs past the person's own censoring time .* row 5"),
        (changed(1, start=np.nan), "missing values"),
    ],
)
def test_broken_histories_name_the_person(trial, rows, message):
    with pytest.raises(ivdur.DataError, match=message):
        ivdur.ivlr(rows, **trial.long)


def test_complete_paths_must_reach_the_censoring_time(trial):
    with pytest.raises(ivdur.DataError, match=r"person ann .* from 8 to the censoring time, 9"):
        ivdur.ivlr(ROWS, **trial.long, complete_paths=True)


def test_id_and_start_go_together(trial):
    with pytest.raises(ivdur.OptionError, match="needs both"):
        ivdur.ivlr(ROWS, **trial.long | {"start": None})


def test_a_missing_value_drops_the_whole_person(trial):
    spells, columns = read_spells(changed(2, stop=np.nan), **trial.long, drop_missing=True)
    assert spells.duration.tolist() == [7, 0.5]
    assert "Dropped 1 of 6 rows" in columns.warnings[0] and "other 2 rows" in columns.warnings[0]


def test_the_command_gives_the_function_s_result(trial, tmp_path, capsys):
    rows = trial.draw(400, vary="dz")
    rows.to_parquet(tmp_path / "periods.parquet")
    flags = [word for name, value in trial.long.items() for word in (f"--{name.replace('_', '-')}", value)]
    model = ["--covariates", "x,z", "--knots", "4", "--covariate-range", "z=-1:1", "--solver", "anneal"]
    with pytest.raises(SystemExit) as stop:
        main(["ivlr", str(tmp_path / "periods.parquet"), *flags, *model, "--json"])
    assert not stop.value.code
    fit = ivdur.ivlr(
        rows, **trial.long, covariates="x,z", knots=[4], covariate_range={"z": (-1, 1)}, solver="anneal"
    )
    assert json.loads(capsys.readouterr().out) == fit.to_dict()
