"""The command that every rule runs: its flags, its messages and its records."""

import json
import math
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from replication.audit.closing import package_note
from replication.audit.provenance import job_of
from replication.steps import artefacts, logs
from replication.steps.arguments import bind, split_flags
from replication.steps.command import main
from replication.steps.config import merged
from replication.steps.words import as_words

AWKWARD = [
    "",
    "no",
    "1",
    "1e5",
    "5:5:50",
    "2020-01-31",
    "--seed",
    "a=b",
    '"',
    "a, b",
    "~",
    "results/x.json",
    " a",
]
TEXT = st.sampled_from(AWKWARD) | st.text()
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | TEXT,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXT, inner, max_size=3),
    max_leaves=5,
)


def step(title: str, file: str | None, items: Sequence[Any], entries: Mapping[str, Any], small_number: float):
    raise NotImplementedError


@settings(max_examples=150)
@given(
    TEXT,
    st.none() | TEXT,
    st.lists(VALUES, max_size=3),
    st.dictionaries(TEXT, VALUES, max_size=3),
    st.floats(),
)
@example("--title", "", AWKWARD, dict.fromkeys(AWKWARD, AWKWARD), 1e-5)
@example("results/x.json", "null", [[1e-5, math.inf, "a"]], {}, 0.0)
def test_settings_reach_the_function_unchanged(title, file, items, entries, number):
    sent = {"title": title, "file": file, "items": items, "entries": entries, "small_number": number}
    words = as_words(sent)
    assert "" not in words, "Snakemake would not quote it"
    assert json.dumps(bind(step, split_flags(words)).settings) == json.dumps(sent)


def test_settings_read_as_they_do_in_the_config():
    words = as_words({"design": {"n": 80, "knots": (4, 11)}, "effect_knots": ["AGE", "no"], "seed": 0})
    assert words == ["--design", "n=80", "knots=[4, 11]", "--effect-knots", "AGE", '"no"', "--seed", "0"]


BOOTSTRAP = "woutersen_2007.illinois:bootstrap"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("steps.nothing:merged", "there is no module steps.nothing"),
        ("steps.config:merge", "Did you mean 'merged'?"),
        ("steps.config:merged --file a", "takes no --file. Did you mean '--files'?"),
        ("steps.config:merged --files a", "merged needs --changes"),
        ("steps.config:merged a", "'a' follows no flag"),
        ("steps.config:merged --files a --files b", "--files is given twice"),
        ("steps.config:merged --changes seed", "--changes: 'seed' is not of the form key=value"),
        ("steps.config:merged --changes seed=[1", "'[1' is not valid YAML"),
        (f"{BOOTSTRAP} --seed one", "--seed: 'one' is not a number"),
        (f"{BOOTSTRAP} --seed 1 2", "expected one value, but got 2"),
        (f"{BOOTSTRAP} --batch 5", "'5' is no batch"),
        (f"{BOOTSTRAP} --sample x.csv", "'x.csv' is no Parquet file under results/"),
        ("comparison.exhibits:effects --estimates results/x.parquet", "./run replicate results/x.parquet"),
    ],
)
def test_a_mistyped_command_gets_a_clear_message(tmp_path, monkeypatch, capsys, line, message):
    monkeypatch.chdir(tmp_path)
    assert main(line.split()) == 2
    assert message in capsys.readouterr().err


def test_help_lists_the_function_s_flags(capsys):
    assert main(["steps.config:merged", "--help"]) == 0
    assert "--changes" in capsys.readouterr().out


def test_a_warning_reaches_both_the_terminal_and_the_log(tmp_path, capsys):
    with logs.copying_to(log := tmp_path / "new folder/job.log"):
        print("warning: weak instrument", file=sys.stderr)
    assert capsys.readouterr().err == log.read_text() == "warning: weak instrument\n"


def test_the_config_of_a_run_merges_key_by_key():
    config = merged(["config.yaml"], {"seed": 3, "data": {"jtpa.dta": {"addresses": ["mine"]}}})
    assert (config["seed"], config["scale"], config["data"]["jtpa.dta"]["addresses"]) == (
        3,
        "standard",
        ["mine"],
    )
    assert config["data"]["jtpa.dta"]["papers"] == ["frolich_lechner_2010"]


def test_a_run_notes_packages_other_than_those_that_made_its_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = "steps.config:merged --files config.yaml --changes --output results/x.json --log results/logs/mine.log"
    assert main(line.split()) == 0
    job = job_of("results/x.json")
    assert (job["rule"], job["packages"]["pandas"], package_note(["results/x.json"])) == (
        "mine",
        pd.__version__,
        [],
    )

    record = artefacts.log_path("results/x.json")
    artefacts.save(record, job | {"packages": {"pandas": "1.0"}}, artefacts.Origin())
    assert f"made with pandas 1.0 (installed: {pd.__version__})" in package_note(["results/x.json"])[0]
    Path("results/x.json").rename("results/y.json")
    assert package_note(["results/x.json"]) == []

    Path("results/y.json").rename("results/x.json")
    del job["packages"]
    artefacts.save(record, job, artefacts.Origin())
    assert package_note(["results/x.json"]) == []
