"""The default target at scale=smoke: its report, its manifest, and the audit against the reference."""

import hashlib
import html
import re
import shutil
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest

from browser import probe
from pipeline import ROOT, compile_latex, files_that_name_a_folder, planned_jobs, read_scorecard, snakemake
from replication.audit.papers import CITATIONS
from replication.audit.provenance import lineage
from replication.audit.scorecard import COLUMNS, VERDICTS
from replication.audit.verification import verify
from replication.errors import PipelineError

SMOKE = ["--config", "scale=smoke", "require_data=true"]
STAGES = ["prepare_data", "monte_carlo", "first_stage", "second_stage", "bootstrap", "tables", "figures"]


@pytest.fixture(scope="module")
def run(smoke, smoke_folder, real_data):
    return lambda *targets: (
        snakemake(smoke_folder, *targets, *SMOKE, data=real_data("illinois.dta").parent).stdout
    )


@pytest.fixture(scope="module")
def results(smoke, smoke_folder):
    return smoke_folder / "results"


@pytest.fixture(scope="module")
def second_run(run):
    return run("all", "verify", *STAGES)


def test_the_results_that_do_not_depend_on_the_scale_equal_the_reference(second_run):
    agreeing = re.search(r"verify: (\d+) numbers in (\d+) tables agree", second_run)
    assert int(agreeing[1]) > 1000 and int(agreeing[2]) > 20


def test_verify_lists_each_number_that_moved(results, tmp_path, monkeypatch):
    reference = shutil.copytree(ROOT / "results/reference", tmp_path / "reference")
    for name, old, new in (
        ("bijwaard_ridder_1998/tables/table_4.5.md", "0.1446", "0.1449"),
        ("bijwaard_ridder_1998/tables/sample.md", "12074", "12075"),
        ("scorecard.csv", ",708,709.0,", ",708,708.0,"),
    ):
        (reference / name).write_text((reference / name).read_text().replace(old, new))
    monkeypatch.chdir(results.parent)
    tables = list(Path().glob("results/bijwaard_ridder_1998/tables/*.json"))
    with pytest.raises(PipelineError, match=r"^3 differences") as failure:
        verify(Path("results/scorecard.csv"), tables, reference, "smoke")
    for text in ("Claimant bonus (1), Exponential: 0.1449", "12075 is now 12074", "708.0 is now 709.0"):
        assert text in str(failure.value)


def test_a_second_run_makes_nothing_again_and_no_stage_asks_for_more(second_run):
    assert [rule for rule, _ in planned_jobs(second_run)] == ["verify"]
    assert "note:" not in second_run


def test_every_job_leaves_a_log_and_every_estimation_a_benchmark(results, monkeypatch):
    monkeypatch.chdir(results.parent)
    for job in lineage(["results/manifest.csv"]):
        own = [*results.glob(f"logs/{job['rule']}.*"), *results.glob(f"logs/{job['rule']}/*")]
        suffixes = {path.suffix for path in own}
        assert ".log" in suffixes, job["rule"]
        assert ".tsv" in suffixes or "/estimates/" not in job["outputs"][0], job["rule"]


def test_the_manifest_has_every_artefact(results):
    manifest = pd.read_csv(results / "manifest.csv").set_index("path")["sha256"]
    files = [
        p for p in results.rglob("*") if p.is_file() and "logs" not in p.parts and p.name != "manifest.csv"
    ]
    assert manifest.to_dict() == {
        str(path.relative_to(results.parent)): hashlib.sha256(path.read_bytes()).hexdigest() for path in files
    }


def test_every_latex_table_compiles(results, tmp_path):
    tables = sorted(results.glob("*/tables/*.tex"))
    assert len(tables) > 40 and compile_latex(tables, tmp_path).exists()
    assert not [path.name for path in tables if "{[}U+" in path.read_text()]


def test_the_report_is_self_contained_and_complete(results):
    page, scorecard = (results / "report.html").read_text(), read_scorecard(results)
    assert tuple(scorecard.columns) == COLUMNS
    assert not re.search(r"""(src|href)=["'](?!data:|#)|url\(|@import""", page)
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r' id="([^"]+)"', page))
    assert page.count("<article") == len([*results.glob("*/tables/*.md"), *results.glob("*/figures/*.png")])
    for paper, name in CITATIONS.items():
        counts = Counter(scorecard.loc[scorecard["paper"] == paper, "verdict"])
        assert f"{html.escape(name)}</a></th>" + "".join(f"<td>{counts[v]}</td>" for v in VERDICTS) in page


def test_a_run_outside_the_checkout_names_no_folder_of_the_machine(results):
    assert files_that_name_a_folder(results) == []
    inputs = set(
        re.findall(r"<code>([^<]*config/published/[^<]*)</code>", (results / "report.html").read_text())
    )
    assert inputs and all(name.startswith("config/") and (ROOT / name).is_file() for name in inputs)


def test_the_filter_works_in_chromium(results, tmp_path):
    script = """
        const shown = css => [...document.querySelectorAll(css)].filter(e => e.checkVisibility()).length;
        const count = () => [shown("article .differs"), shown("article .exact"), shown("article")];
        const before = count(), overflow = document.documentElement.scrollWidth - window.innerWidth;
        const broken = [...document.images].filter(image => !image.naturalWidth).length;
        document.getElementById("only-differences").click();
        return [...before, ...count(), Math.max(overflow, 0), broken];
    """
    (found,) = probe((results / "report.html").read_text(), script, tmp_path)
    differs, exact, articles, *filtered, overflow, broken = found
    verdicts = Counter(read_scorecard(results)["verdict"])
    assert (differs, exact, overflow, broken) == (verdicts["differs"], verdicts["exact"], 0, 0)
    assert filtered[0] == differs and filtered[1] < exact / 2 and filtered[2] < articles / 2


def test_snakemakes_own_report_holds_the_exhibits(results, run, tmp_path):
    run("--report", tmp_path / "report.html")
    assert "figure_4.1.png" in (tmp_path / "report.html").read_text()


def test_without_data_the_run_completes_and_says_what_is_missing(results, tmp_path):
    # Starting from a finished run spares the simulations, which need no data.
    folder = shutil.copytree(results.parent, tmp_path / "no data")
    shutil.rmtree(folder / "results/data")
    printed = snakemake(folder, "--config", "scale=smoke").stdout
    assert "put it in data/" in printed.splitlines()[-1]
    scorecard, page = read_scorecard(folder / "results"), (folder / "results/report.html").read_text()
    scored = scorecard[scorecard["verdict"] != "not_run"]
    assert (
        "table_3.1" in set(scored["exhibit"])
        and not scored["exhibit"].str.match(r"table_[2-9B](?!\.1$)|table_4").any()
    )
    first = folder / "results/bijwaard_ridder_1998/tables"
    assert all("SYNTHETIC" in path.read_text() for path in first.glob("table_4.*"))
    assert not any("SYNTHETIC" in path.read_text() for path in first.glob("table_3.1.*"))
    for name in ("illinois.dta", "penn_jae.dat", "sipp-processed.dta", "jtpa.dta"):
        assert f"Get {name} from" in page and f"Get {name} from" in printed
