import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ivdur

MPH = "mph trial.csv --duration weeks --treatment offered --censor-time 52"
ARMS = {"duration": "weeks", "treatment": "treated", "instrument": "offered", "censor_time": 52}
AWKWARD = ["=1+1", r"50% & $x_1$ #{\end}", "[a|b] <i>", "*ψ ≥ 年齢 é"]


@pytest.mark.parametrize(
    ("command", "function", "keywords"),
    [
        ("mph", "mph", {"duration": "weeks", "event": "exited", "treatment": ["treated", "female=0"]}),
        ("2slr", "two_stage_rank", ARMS | {"covariates": ["age", "female"], "knots": [4, 12], "window": 26}),
        ("rpsftm", "rpsftm", ARMS | {"search_range": [-2, 2], "strata": "female", "bootstrap": 5, "seed": 3}),
    ],
)
def test_a_command_gives_the_functions_result(run, trial, command, function, keywords):
    flags = [(f"--{k.replace('_', '-')}", ",".join(map(str, np.atleast_1d(v)))) for k, v in keywords.items()]
    words = [word for pair in flags for word in pair]
    expected = getattr(ivdur, function)(trial, **keywords)
    found = run(f"{command} trial.csv --json", *words).json
    assert list(found) == ["method", "n", "estimates", "warnings"]
    assert (found["method"], found["n"]) == (command, 400)
    assert found["estimates"] == expected.to_dict()["estimates"]
    printed = run(f"{command} trial.csv --plot plot.png", *words)
    assert printed.err == ""
    assert printed.out.split("warning:")[0].strip() == expected.summary().split("warning:")[0].strip()
    assert Path("plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_sensitivity_is_saved_as_a_table_or_a_plot(run, trial):
    expected = ivdur.mph(trial, duration="weeks", treatment="offered", censor_time=52).sensitivity()
    assert run(f"{MPH} --sensitivity s.csv").code == run(f"{MPH} --sensitivity s.png").code == 0
    assert list(ivdur.read("s.csv")["estimate"]) == pytest.approx(list(expected["estimate"]))
    assert Path("s.png").read_bytes().startswith(b"\x89PNG")
    run(f"{MPH} --sensitivity s.csv --output s.csv").refused("a file of its own")
    run(f"{MPH} --sensitivity trial.csv").refused("it is the data file")


def test_a_warning_is_printed_once(run, trial, caplog):
    printed = run("mph trial.csv --duration weeks --treatment offered")
    assert printed.out.count("Every spell counts as an exit") == 1 and not printed.err and not caplog.records


def test_saved_tables_hold_the_estimates(run, trial):
    printed = run(f"{MPH} --json --output t.csv --plot t.PDF").json
    assert ivdur.read("t.csv").to_dict("records") == printed["estimates"]
    assert Path("t.PDF").read_bytes().startswith(b"%PDF")
    for name in ("t.json", "t.md", "t.tex"):
        assert run(f"{MPH} --output {name}").code == 0
    assert json.loads(Path("t.json").read_text()) == printed
    effect = f"{printed['estimates'][0]['estimate']:.4f}"
    assert f"| treatment | {effect} |" in Path("t.md").read_text()
    assert f"treatment & ${effect}$ &" in Path("t.tex").read_text()
    assert sorted(path.stem for path in Path().iterdir()) == [*"ttttt", "trial"]


@pytest.fixture
def save_awkward(run, trial):
    """Write a table whose terms and warning are full of markup."""
    random = np.random.default_rng(0)
    trial.assign(**{name: random.normal(size=400) * 1e5 for name in AWKWARD}).to_csv("odd.csv", index=False)

    def save(name):
        assert run(f"mph odd.csv --duration weeks --output {name} --covariates", ",".join(AWKWARD)).code == 0
        return Path(name).read_text(encoding="utf-8")

    return save


def test_names_stay_text_in_csv_and_markdown(save_awkward):
    assert save_awkward("t.csv").splitlines()[1].startswith("'=1+1,")
    table = save_awkward("t.md")
    assert r"| [a\|b] \<i\> |" in table
    assert "Warning: Every spell counts as an exit, as neither --event" in table


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(save_awkward):
    assert r"\times 10^{-" in save_awkward("t.tex")
    Path("paper.tex").write_text(r"\documentclass{article}\begin{document}\input{t}\end{document}")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper"], capture_output=True, stdin=subprocess.DEVNULL
    )
    assert done.returncode == 0, done.stdout[-1000:]


@pytest.mark.parametrize(
    ("words", "phrase"),
    [
        ("--output trial.csv", "it is the data file"),
        ("--output link.csv", "it is the data file"),
        ("--output t.docx", ".csv, .md, .tex"),
        ("--plot t.csv", ".png, .pdf, .svg"),
        ("--output nowhere/t.csv", "no folder 'nowhere'"),
        ("--plot .", "a folder"),
        (f"--output {'x' * 300}.csv", "cannot write"),
    ],
)
def test_a_bad_destination_is_refused_before_the_work(run, trial, monkeypatch, words, phrase):
    before = Path("trial.csv").read_bytes()
    os.link("trial.csv", "link.csv")
    monkeypatch.setattr("ivdur.data.files.reader.read", lambda *_, **__: pytest.fail("the work began"))
    run(f"{MPH} {words}").refused(phrase)
    assert Path("trial.csv").read_bytes() == before


def test_a_failed_write_keeps_the_old_file_and_shows_the_fit(run, trial, monkeypatch):
    def half_written(self, path, **_):
        path.write_bytes(b"half")
        raise OSError(28, "No space left on device")

    Path("p.png").write_bytes(b"old")
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", half_written)
    result = run(f"{MPH} --plot p.png")
    assert result.code == 2
    assert "No space left" in result.err and "treatment" in result.out
    assert Path("p.png").read_bytes() == b"old"
    assert sorted(path.name for path in Path().iterdir()) == ["p.png", "trial.csv"]


def test_simulate(run, trial):
    assert "SYNTHETIC" in run("simulate a.csv --n 50 --effect -0.2 --seed 4").err
    assert ivdur.read("a.csv").to_dict("list") == ivdur.simulate(n=50, effect=-0.2, seed=4).to_dict("list")
    assert run("simulate --output a.csv --n 9").code == 0
    assert run("simulate --n 9").out == Path("a.csv").read_text()
    run("simulate trial.csv").refused("holds other data")
    run("simulate --n 0").refused("--n must be")


def test_a_trials_further_files_and_repeated_conditions(run, trial, tmp_path):
    trial.assign(id="=" + trial["id"].astype(str)).to_csv(tmp_path / "trial.csv", index=False)
    call = "ipe trial.csv --duration weeks --treatment treated --instrument offered --censor-time 52 --where female=1"
    assert run(f"{call} --counterfactual times.csv --assessment ratios.csv").code == 0
    times, ratios = (pd.read_csv(tmp_path / name) for name in ("times.csv", "ratios.csv"))
    assert list(times["id"]) == [f"'={number}" for number in trial.query("female == 1")["id"]]
    assert list(times["row"]) == list(trial.query("female == 1").index + 2) and len(ratios) == 5 + 11
    run(f"{call} --where female=0").refused("--where names a column twice")
    run(f"{call} --where age").refused("--where takes COLUMN=VALUE")
    run(f"{call} --output a.csv --counterfactual a.csv").refused("a file of its own")
