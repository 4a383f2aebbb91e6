"""What a reviewer can rely on when opening any rule. No job runs here."""

import html
import re
import runpy
import shlex
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from snakemake.api import SnakemakeApi
from snakemake.iocontainers import Wildcards
from snakemake.settings.types import ConfigSettings, ResourceSettings

from pipeline import ROOT
from replication.steps.arguments import parameters_by_flag
from replication.steps.fingerprint import fingerprint
from replication.steps.logs import rule_of

OWN_FLAGS = {"--output", "--output-table", "--output-figure", "--log", "--stand-in"}
WILDCARDS = Wildcards(
    fromdict={"experiment": "example", "estimator": "2slr", "case": "positive", "name": "jtpa.dta"}
)


@pytest.fixture(scope="module")
def workflow(tmp_path_factory):
    """Every rule, also those that need the Swiss records or scale=paper."""
    folder = tmp_path_factory.mktemp("rules")
    (folder / "swiss.dta").touch()
    config = {"scale": "paper", "frolich_lechner_2010": {"swiss": {"file": "swiss.dta"}}}
    with pytest.MonkeyPatch.context() as patch, SnakemakeApi() as api:
        patch.chdir(folder)
        patch.setattr(sys, "path", list(sys.path))
        loaded = api.workflow(
            ResourceSettings(cores=1), ConfigSettings(config=config), snakefile=ROOT / "Snakefile"
        )
        return {rule.name: rule for rule in loaded._workflow.rules}


def commands(workflow):
    """Each rule that runs something, with the module and the function that its command names."""
    for rule in workflow.values():
        if not rule.norun:
            yield rule, *re.match(r"\{params.python\} -m replication (\S+):(\w+) ", rule.shellcmd).groups()


def test_every_released_rule_is_still_there(workflow):
    released = (ROOT / "tests/workflow/released_rules.txt").read_text().split()
    assert len(released) == 158 and set(released) <= workflow.keys()


def test_every_rule_has_a_description_of_its_own(workflow):
    assert [name for name, rule in workflow.items() if not rule.docstring] == []
    described = [(rule.docstring, Path(rule.snakefile).name) for rule, *_ in commands(workflow)]
    assert len(set(described)) == len(described)


def test_every_log_bears_the_name_of_its_rule(workflow):
    for rule, *_ in commands(workflow):
        assert rule_of(Path(rule.log[0])) == rule.name and "--log {log:q}" in rule.shellcmd
        assert rule.benchmark in (None, rule.log[0].removesuffix(".log") + ".tsv"), rule.name


def test_every_fingerprint_covers_the_module_that_runs(workflow):
    estimator = workflow["all"].workflow.globals["own_estimator"](WILDCARDS).method.module
    for rule, module, _ in commands(workflow):
        more = ["replication.exhibits.formats"] if "--output-table" in rule.shellcmd else []
        if rule.name in ("experiment_first_stage", "experiment_fit", "experiment_bootstrap"):
            more = [estimator]
        assert rule.params.code(WILDCARDS) == fingerprint(f"replication.{module}", *more), rule.name


def test_every_command_gives_its_function_all_that_it_needs_and_nothing_else(workflow):
    for rule, module, name in commands(workflow):
        parameters = parameters_by_flag(getattr(import_module(f"replication.{module}"), name))
        words = shlex.split(rule.shellcmd)
        if hasattr(rule.params, "settings"):
            assert "{params.settings:q}" in words, rule.name
            words += rule.params.settings(WILDCARDS)
        given = {word.partition("=")[0] for word in words if word.startswith("--")} - OWN_FLAGS
        needed = {flag for flag, parameter in parameters.items() if parameter.default is parameter.empty}
        assert needed <= given <= parameters.keys(), rule.name
        assert all(f"{{input.{key}:q}}" in words for key, _ in rule.input.items()), rule.name


def test_a_cluster_gets_the_rules_that_estimate_and_not_those_that_download_or_render(workflow):
    # A dry run does not show which rules are local, so this asks the workflow.
    submitted = workflow.keys() - workflow["all"].workflow._localrules
    profile = yaml.safe_load((ROOT / "profiles/slurm/config.yaml").read_text())
    assert profile["set-resources"].keys() <= submitted
    assert {
        "data_file",
        "bijwaard_2002_table_4_1",
        "scorecard",
        "experiment_report",
    } <= workflow.keys() - submitted


def test_the_conda_environment_of_the_rules_has_the_pinned_versions():
    python, _, installed = yaml.safe_load((ROOT / "workflow/envs/replication.yaml").read_text())[
        "dependencies"
    ]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = {
        Requirement(line).name
        for line in project["dependencies"] + project["optional-dependencies"]["replication"]
    }
    pins = [
        line
        for line in (ROOT / "requirements.txt").read_text().splitlines()
        if line.partition("==")[0] in needed and not line.startswith("snakemake")
    ]
    assert (python, installed) == (f"python{project['requires-python']}", {"pip": pins})


def test_every_estimate_belongs_to_a_stage_and_the_picture_of_the_stages_is_current(workflow):
    script = runpy.run_path(str(ROOT / "workflow/scripts/draw_stages.py"))
    edges = script["rule_edges"]()
    estimating = {name for name, _ in edges if workflow[name].benchmark}
    assert estimating <= script["stage_of_rules"](edges).keys(), "add them to a stage in targets.smk"
    drawn = re.findall(r"<title>(\w+)->(\w+)</title>", html.unescape(script["PICTURE"].read_text()))
    assert set(drawn) == script["stage_edges"](edges), "run workflow/scripts/draw_stages.py"
