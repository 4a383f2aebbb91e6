"""The profile and the comparison, without Slurm. workflow/scripts/slurm_check.py runs the real thing."""

import importlib.util
import re
import subprocess
import sys

import pytest
import yaml

from pipeline import ROOT, snakemake
from replication.errors import PipelineError
from replication.steps.config import require_plain_interpreter

SCRIPT = ROOT / "workflow/scripts/slurm_check.py"
specification = importlib.util.spec_from_file_location("slurm_check", SCRIPT)
slurm_check = importlib.util.module_from_spec(specification)
specification.loader.exec_module(slurm_check)


def profile(name):
    return yaml.safe_load((ROOT / "profiles" / name / "config.yaml").read_text(encoding="utf-8"))


def test_the_default_profile_overrides_none_of_its_keys():
    assert not profile("slurm").keys() & profile("default").keys()


def test_every_job_gets_its_rule_s_memory_and_run_time(tmp_path):
    options = ("--profile", ROOT / "profiles/slurm", "--dry-run")
    text = snakemake(tmp_path, "all", "experiments", *options, "--config", "scale=paper").stdout
    asked = dict(
        re.findall(r"^(?:local)?rule (\S+):\n(?:    .*\n)*?    resources: (.*)$", text, re.MULTILINE)
    )
    own, default = profile("slurm")["set-resources"], profile("slurm")["default-resources"]
    assert not own.keys() - asked.keys(), "the profile names rules that do not exist"
    for rule, resources in asked.items():
        for name, formula in (default | own.get(rule, {})).items():
            first_attempt = "<TBD>" if "input" in formula else formula.removesuffix(" * attempt")
            assert f"{name}={first_attempt}" in resources.split(", "), rule
    assert "not present in the Snakefile" not in text


@pytest.mark.parametrize("folder", ["my work", "R&D", "it's", "copy(2)"])
def test_a_path_that_job_scripts_would_break_is_refused(folder):
    require_plain_interpreter("/home/zoë/ivdur-1.0/.venv/bin/python")
    with pytest.raises(PipelineError, match="Move the checkout"):
        require_plain_interpreter(f"/home/{folder}/.venv/bin/python")


def results(folder, files):
    for name, text in files.items():
        (folder / "results" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "results" / name).write_text(text)
    return slurm_check.tables(folder)


def test_the_comparison_finds_a_changed_digit_and_a_missing_file(tmp_path):
    same = {"paper/tables/a.md": "1", "scorecard.csv": "2"}
    local = results(tmp_path / "local", same | {"paper/tables/a.csv": "0.10", "paper/scorecard.csv": ""})
    cluster = results(tmp_path / "cluster", same | {"paper/tables/a.csv": "0.11", "paper/tables/b.tex": ""})
    assert slurm_check.differences(local, cluster) == [
        "paper/scorecard.csv: made only locally",
        "paper/tables/b.tex: made only under Slurm",
        "paper/tables/a.csv: differs",
    ]
    assert slurm_check.differences(local, local) == []


def test_timings_are_not_compared_and_no_tables_is_no_pass(tmp_path):
    nothing = results(tmp_path, {"logs/paper/tables/a.csv.json": "1.2 s"})
    with pytest.raises(slurm_check.CheckError, match="nothing to compare"):
        slurm_check.differences(nothing, nothing)


def test_a_machine_without_slurm_is_told_what_to_install(tmp_path):
    done = subprocess.run(
        [sys.executable, SCRIPT], env={"PATH": str(tmp_path)}, capture_output=True, text=True
    )
    assert done.returncode == 2
    assert "apt-get install slurmctld" in done.stderr


def test_slurm_is_never_started_outside_its_namespaces(tmp_path, monkeypatch):
    monkeypatch.setattr(slurm_check, "one_node_slurm", lambda cores: pytest.fail("Slurm was started"))
    monkeypatch.setattr(slurm_check, "output_of", lambda *command: "1: lo inet 127.0.0.1/8")
    with pytest.raises(slurm_check.CheckError, match="fresh namespaces"):
        slurm_check.run_on_slurm(tmp_path, [], cores=1)
