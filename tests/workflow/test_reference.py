"""The reference can hold some tables from scale=paper, and `verify` compares like with like."""

import json
import re
from pathlib import Path

import pytest

from replication.audit import reference
from replication.audit.scorecard import paper_scorecard, read_rows
from replication.audit.verification import verify
from replication.errors import PipelineError
from replication.exhibits.saving import save_exhibit
from replication.exhibits.table import Cell, Table
from replication.steps import artefacts
from replication.steps.artefacts import Origin

PAPER = "bijwaard_ridder_1998"
LONG, FIXED = (Path("results", PAPER, f"tables/{name}.json") for name in ("long", "table_4.5"))
STUDY = Path("results/comparison/tables/study.json")
SCORECARD, PUBLISHED = Path("results/scorecard.csv"), Path(f"root/config/published/{PAPER}.csv")
FOLDER = Path("root/results/reference")
# What the README's headline needs.
HEADLINE = [
    Cell(f"{bonus} bonus {number}", "Duration dependence", 1.0, statistic)
    for bonus in ("Claimant", "Employer")
    for number in ("(1)", "(2)")
    for statistic in ("estimate", "std_error")
]


def make(path, cells, **settings):
    save_exhibit([path.with_suffix(s) for s in (".csv", ".md", ".tex", ".json")], Table("T", cells), Origin())
    job = {"rule": path.stem, "inputs": [], "outputs": [str(path)], "settings": settings}
    artefacts.save(artefacts.log_path(path), job, Origin())


def run(scale, share):
    make(FIXED, HEADLINE)
    for path in (LONG, STUDY) if scale == "paper" else (LONG,):
        make(path, [Cell("r", "c", share, "value")], seed=0, scale=scale)
    SCORECARD.write_text(paper_scorecard(PUBLISHED, [FIXED, LONG], PAPER, scale))


def publish(cause):
    lines = [
        "exhibit,row,column,statistic,published,sample,replications,cause",
        f"long,r,c,value,0.50,,,{cause}",
    ]
    lines += [f"table_4.5,{cell.row},{cell.column},{cell.statistic},1.0,,," for cell in HEADLINE]
    PUBLISHED.write_text("\n".join(lines))


@pytest.fixture(autouse=True)
def mixed_reference(tmp_path, monkeypatch):
    """The long table agrees with the paper at scale=standard, and differs at scale=paper."""
    monkeypatch.chdir(tmp_path)
    for folder in (PUBLISHED.parent, Path("root/docs")):
        folder.mkdir(parents=True)
    block = "<!-- generated: {} -->\n<!-- end -->\n".format
    Path("root/README.md").write_text(block("headline") + block("totals"))
    Path("root/docs/exhibits.md").write_text(block("exhibits"))
    publish("Old.")
    run("standard", 0.5)
    reference.write_reference(SCORECARD, [FIXED, LONG], "root", "standard")
    run("paper", 0.9)
    reference.add_paper_scale([LONG, STUDY], "root", "paper")


def test_a_refresh_keeps_the_long_tables_and_scores_them_afresh():
    (FOLDER / PAPER / "tables/outdated.md").write_text("")
    publish("New.")
    run("standard", 0.5)
    reference.write_reference(SCORECARD, [FIXED, LONG], "root", "standard")
    line = read_rows(FOLDER / "scorecard.csv")[0]
    assert (line["replicated"], line["verdict"], line["note"]) == ("0.9", "differs", "From scale=paper. New.")
    stored = {path.relative_to(FOLDER).as_posix(): path.read_text() for path in FOLDER.rglob("*.md")}
    assert list(json.loads((FOLDER / "index.json").read_text())["recipes"]) == [
        f"{PAPER}/tables/table_4.5.md"
    ]
    assert sorted("0.9000" in text for text in stored.values()) == [False, True, True]
    assert re.search(r"(?s)scale=paper.*\s0\sagree", Path("root/README.md").read_text())
    assert Path("root/docs/exhibits.md").read_text().count("(from `scale=paper`)") == 2


def test_verify_compares_a_long_table_at_its_own_scale_only(capsys):
    verify(SCORECARD, [FIXED, LONG, STUDY], FOLDER, "paper")
    assert "in 3 tables agree" in capsys.readouterr().out
    run("standard", 0.5)
    verify(SCORECARD, [FIXED, LONG], FOLDER, "standard")
    assert "1 tables were left out" in capsys.readouterr().out
    run("paper", 0.8)
    with pytest.raises(PipelineError, match=r"(?s)^3 differences.*0\.9000 is now 0\.8000"):
        verify(SCORECARD, [FIXED, LONG, STUDY], FOLDER, "paper")


def test_a_short_run_cannot_pass_for_a_long_one():
    with pytest.raises(PipelineError, match="scale=paper"):
        reference.add_paper_scale([LONG], "root", "standard")
