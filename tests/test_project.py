"""The files that describe the project agree with each other."""

import ast
import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement

import ivdur
from pipeline import ROOT, read_scorecard
from replication.audit import paper_scale
from replication.audit.papers import TITLES
from replication.audit.reference import readme_blocks
from replication.audit.scorecard import UNEXPLAINED, key, read_rows

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def test_the_pins_satisfy_pyproject_and_name_no_host():
    text = (ROOT / "requirements.txt").read_text()
    pins = re.findall(r"^([\w-]+)==(\S+)", text, re.M)
    for line in [
        *PROJECT["dependencies"],
        *(r for extra in PROJECT["optional-dependencies"].values() for r in extra),
    ]:
        wanted = Requirement(line)
        versions = [version for name, version in pins if name == wanted.name]
        assert versions and all(version in wanted.specifier for version in versions), line
    assert "://" not in text and PROJECT["version"] == ivdur.__version__


def test_the_conda_environment_takes_everything_from_pyproject_and_the_pins():
    python, pip, installed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert (python, pip) == (f"python{PROJECT['requires-python']}", "pip")
    assert installed == {
        "pip": [
            "--requirement requirements.txt",
            f"--editable .[{','.join(PROJECT['optional-dependencies'])}]",
        ]
    }


def imports(package):
    for path in (ROOT / "src" / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                yield from (
                    [node.module]
                    if isinstance(node, ast.ImportFrom)
                    else [alias.name for alias in node.names]
                )


def test_the_library_needs_no_snakemake():
    assert not [name for name in imports("ivdur") if name.startswith("snakemake")]


def test_every_public_name_loads():
    assert all(callable(getattr(ivdur, name)) for name in ivdur.__all__)
    assert set(ivdur._HOMES) <= set(ivdur.__all__)


def test_the_reference_scores_every_printed_number_and_explains_every_difference():
    scorecard = read_scorecard(ROOT / "results/reference")
    assert not scorecard.query("verdict == 'differs'")["note"].str.contains(UNEXPLAINED).any()
    assert not scorecard["note"].str.contains("SYNTHETIC|could not be had").any()
    for path in ROOT.glob("config/published/*.csv"):
        scored = scorecard[scorecard["paper"] == path.stem].fillna({"row": "", "column": "", "published": ""})
        printed = [(*key(row)[1:], row["published"]) for row in read_rows(path)]
        found = scored[["row", "column", "statistic", "published"]].map(lambda text: text.removeprefix("'"))
        assert list(found.itertuples(index=False, name=None)) == printed


def test_the_reference_holds_the_tables_that_the_config_wants_from_the_long_runs():
    named = yaml.safe_load((ROOT / "config/config.yaml").read_text())["paper_scale_tables"]
    assert {f"{name}.md" for name in named} == paper_scale.tables(ROOT / "results/reference").keys()


def test_the_reference_counts_the_fitted_figures_apart():
    verdicts = read_scorecard(ROOT / "results/reference").groupby("verdict")["paper"]
    assert verdicts.get_group("calibrated").value_counts().to_dict() == {
        "bijwaard_ridder_1998": 4,
        "szydlowski_2019": 4,
    }


def test_the_citation_file_agrees_with_pyproject_and_the_papers():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["title"] == f"{PROJECT['name']}: {PROJECT['description']}"
    assert (citation["version"], citation["license"]) == (PROJECT["version"], PROJECT["license"])
    assert [paper["title"] for paper in citation["references"]] == list(TITLES.values())


def test_the_readme_quotes_the_reference():
    for block in readme_blocks(read_rows(ROOT / "results/reference/scorecard.csv")).values():
        assert block in (ROOT / "README.md").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(
        r"\]\((?!https?:|#)([^)#\s]+)", re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text())
    )
    assert [target for target in targets if not (page.parent / target).exists()] == []
