"""What an edit, a setting or a crash makes Snakemake run again. These work on a copy, without data."""

import json
import os
import re
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest

from pipeline import ROOT, command, environment, planned_jobs, snakemake

PAPER = "bijwaard_ridder_1998"
TABLES = [f"results/{PAPER}/tables/{name}.csv" for name in ("table_3.1", "table_4.7", "intervals")]
SMALL = {"design": {"n": 1500}, "batch_size": 2, "scales": {"smoke": {"replications": 2, "bootstrap": 4}}}


def arguments(folder, **changes):
    settings = folder / "mine.json"
    settings.write_text(json.dumps({"scale": "smoke", PAPER: SMALL | changes}))
    return [*TABLES, "--configfile", settings]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a copy")
    for name in ("config", "profiles", "src", "workflow"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    snakemake(folder, *arguments(folder), "--cores", "2", root=folder)
    return folder


def planned(folder, **changes):
    """The rules that a run would execute, and their outputs."""
    jobs = planned_jobs(snakemake(folder, *arguments(folder, **changes), "--dry-run", root=folder).stdout)
    return {rule.removeprefix(f"{PAPER}_") for rule, _ in jobs}, " ".join(outputs for _, outputs in jobs)


@contextmanager
def edited(path, old, new):
    before = path.read_text()
    assert old in before
    path.write_text(before.replace(old, new, 1))
    try:
        yield
    finally:
        path.write_text(before)


def test_a_run_notes_that_its_results_were_made_with_other_packages(project):
    with edited(
        project / f"results/{TABLES[0].replace('results', 'logs')}.json", '"pandas": "', '"pandas": "0.'
    ):
        printed = snakemake(project, *arguments(project), root=project).stdout
    assert planned_jobs(printed) == [] and "note: some results were made with pandas 0." in printed


def test_a_second_run_and_edits_to_comments_have_nothing_to_do(project):
    with (
        edited(project / "src/ivdur/optimise/roots.py", '"""', '# A remark.\n\n"""Reworded. '),
        edited(project / f"config/{PAPER}.yaml", "  illinois:", "  # A remark.\n  illinois:"),
        edited(
            project / f"workflow/rules/{PAPER}.smk",
            "rule br_first_stage:",
            "# A remark.\nrule br_first_stage:",
        ),
        edited(project / f"workflow/rules/{PAPER}.smk", '"""Stage 1', '"""Reworded. Stage 1'),
    ):
        assert planned(project)[0] == set()


@pytest.mark.parametrize(
    ("module", "also"), [("optimise/roots.py", set()), ("optimise/newton.py", {"br_first_stage"})]
)
def test_an_edit_to_an_imported_module_reruns_its_dependants_only(project, module, also):
    with edited(project / "src/ivdur" / module, "import numpy as np", "import numpy as np\nEDITED = True"):
        rules = planned(project)[0]
    assert rules == {"br_monte_carlo", "br_second_stage", "br_bootstrap", "table_3_1", "intervals", *also}


def test_a_model_setting_reruns_what_uses_it(project):
    assert planned(project, illinois={"window": 10})[0] == {"br_second_stage", "br_bootstrap", "intervals"}


def test_more_replications_and_draws_leave_the_first_stage_and_the_finished_batches_alone(project):
    rules, outputs = planned(project, scales={"smoke": {"replications": 3, "bootstrap": 5}})
    assert rules == {"br_monte_carlo", "table_3_1", "br_bootstrap", "intervals"}
    assert set(re.findall(r"monte_carlo/(\S+)\.parquet", outputs)) == {"exogenous_2-2", "endogenous_2-2"}


def test_the_printed_commands_work_when_pasted_into_a_shell(project, tmp_path):
    folder = tmp_path / "by hand"
    folder.mkdir()
    (folder / "csv.py").write_text("raise SystemExit('a file of the user was imported')")
    dry_run = [TABLES[1], *arguments(folder)[len(TABLES) :], "--dry-run", "--printshellcmds"]
    printed = snakemake(folder, *dry_run, root=project).stdout
    commands = re.findall(r"^Shell command: (.*)", printed, re.M)
    assert len(commands) == 5
    # Nothing is activated, and nothing tells Python where the code is.
    bare = {"PATH": os.defpath, "IVDUR_OFFLINE": "1"}
    done = subprocess.run(
        ["sh", "-ec", "\n".join(commands)], cwd=folder, env=bare, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert (folder / TABLES[1]).read_text() == (project / TABLES[1]).read_text()


def test_a_failed_job_prints_its_cause_and_names_its_log(project, tmp_path):
    module = project / "src/replication/illinois/published.py"
    # The edit also shows that a job runs the code beside the Snakefile, whatever else is installed.
    # Snakemake calls this function too while it plans, so the fault must spare that process.
    fault = "    assert 'snakemake' in __import__('sys').modules, 'boom'\n"
    with edited(module, "    rows = read_rows", f"{fault}    rows = read_rows"):
        done = snakemake(tmp_path, "illinois_stand_in_values", root=project, check=False)
    log = "results/logs/illinois_stand_in_values.log"
    assert done.returncode == 1 and "AssertionError: boom" in done.stdout
    assert f"The log of this job is {log}" in done.stdout
    assert "AssertionError: boom" in (tmp_path / log).read_text()


def test_a_killed_run_is_finished_with_the_same_tables_and_a_live_one_keeps_its_lock(project, tmp_path):
    same = [*arguments(tmp_path), "--cores", "1"]
    victim = subprocess.Popen(
        command(tmp_path, *same), env=environment(None), stderr=subprocess.DEVNULL, start_new_session=True
    )
    try:
        while not list(tmp_path.glob("results/*/estimates/first_stage/*.parquet")):
            assert victim.poll() is None
            time.sleep(0.05)
        os.killpg(victim.pid, signal.SIGSTOP)
        rival = snakemake(tmp_path, *same, check=False)
        assert rival.returncode == 2 and f"another run (process {victim.pid})" in rival.stdout
    finally:
        os.killpg(victim.pid, signal.SIGKILL)
        victim.wait()
    assert not (tmp_path / TABLES[2]).exists()
    snakemake(tmp_path, *same)
    # The other run had two cores.
    assert [(tmp_path / table).read_text() for table in TABLES] == [
        (project / table).read_text() for table in TABLES
    ]


def test_a_mistyped_setting_gets_a_clear_message(tmp_path):
    settings = {
        "scael=smoke": "There is no key 'scael'. Did you mean 'scale'?",
        "scale=huge": "scale: 'huge' is not one of ['smoke', 'standard', 'paper']",
        f"{PAPER}={{illinois: {{windw: 3}}}}": f"no key '{PAPER}.illinois.windw'. Did you mean 'window'?",
    }
    done = snakemake(tmp_path, "--config", *settings, check=False)
    assert done.returncode == 2 and "Traceback" not in done.stdout
    assert [message for message in settings.values() if message not in done.stdout] == []
