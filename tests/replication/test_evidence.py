"""Every note points to what shows it, or says that nothing does, and what it points to exists."""

import re

import pytest

from pipeline import ROOT, snakemake
from replication.audit.evidence import POINTER, leaves_open, pointers
from replication.audit.papers import CITATIONS, TITLES
from replication.audit.scorecard import read_rows

HEDGES = re.compile(
    r"\b(probabl[ey]|suggests?|looks? like|appears? to|seems?|as if|inferred)\b", re.IGNORECASE
)


def printed(paper):
    return read_rows(ROOT / f"config/published/{paper}.csv")


def page(paper):
    return (ROOT / f"docs/papers/{paper}.md").read_text(encoding="utf-8")


def named(paper, kind):
    code = [path.read_text(encoding="utf-8") for path in (ROOT / "src/replication" / paper).glob("*.py")]
    texts = {page(paper), *code, *(row["cause"] for row in printed(paper))}
    return {name for text in texts for name in pointers(text, kind)}


@pytest.mark.parametrize("paper", CITATIONS)
def test_a_cause_has_evidence_or_is_left_open(paper):
    causes = {row["cause"] for row in printed(paper) if row["sample"] in ("", "calibrated")} - {""}
    assert [cause for cause in causes if not POINTER.search(cause) and not leaves_open(cause)] == []
    for text in {page(paper), *(row["cause"] for row in printed(paper))}:
        assert not HEDGES.search(re.sub(r"(?s)Conjecture:.*?(\.\s|\||$)", "", text))


def test_the_tests_that_notes_name_exist():
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    wanted = {name for paper in CITATIONS for name in named(paper, "test")}
    assert wanted and wanted <= set(re.findall(r"^def (test_\w+)", source, re.MULTILINE))


def test_the_exhibits_that_notes_name_exist(tmp_path):
    wanted = {(paper, name) for paper in CITATIONS for name in named(paper, "exhibit")}
    stored = {(path.parts[-3], path.stem) for path in ROOT.glob("results/reference/*/*/*")}
    assert wanted & stored
    # The rest must be tables that a rule makes at scale=paper.
    targets = [f"results/{paper}/tables/{name}.md" for paper, name in sorted(wanted - stored)]
    snakemake(tmp_path, *targets, "--dry-run", "--config", "scale=paper")


@pytest.mark.parametrize("paper", CITATIONS)
def test_a_papers_page_has_its_title_and_links_every_exhibit_that_it_names(paper):
    assert f"*{TITLES[paper]}*" in " ".join(page(paper).split())
    used = re.findall(r"\[([a-z][\w.]+)\](?![(:])", page(paper))
    links = dict(re.findall(r"^\[(\S+)\]: (\S+)$", page(paper), re.MULTILINE))
    assert used and set(used) == links.keys()
    assert [name for name, target in links.items() if not (ROOT / "docs/papers" / target).is_file()] == []
