"""The report, made from the reference's scorecard and one small table."""

import re
from collections import Counter
from dataclasses import asdict
from pathlib import Path

import pytest

from browser import probe
from pipeline import ROOT
from replication.audit.scorecard import COLUMNS, read_rows
from replication.exhibits.formats import csv_text
from replication.exhibits.table import Cell, Table
from replication.report import page, summary
from replication.report.exhibits import linked
from replication.steps import artefacts
from replication.steps.artefacts import Origin

HOSTILE = '</script><img src=x onerror="document.title=1"> & <b>bold</b>'
PAPERS = ("woutersen_2007", "szydlowski_2019")


def line(exhibit, verdict, note="", statistic="estimate"):
    values = (PAPERS[0], exhibit, "r", "c", statistic, "0.10", "0.1", "", verdict, note)
    return dict(zip(COLUMNS, values, strict=True))


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The page, and its scorecard."""
    rows = [row for row in read_rows(ROOT / "results/reference/scorecard.csv") if row["paper"] in PAPERS]
    rows.append(line("table_1", "differs", f"{HOSTILE} (exhibit: table_1)."))
    exhibits = [Path("results", paper, "tables/table_1.json") for paper in PAPERS]
    job = {"rule": "a_rule", "function": "f", "inputs": [], "outputs": [], "settings": {}}
    job |= {"cpu_seconds": 1, "start_up_cpu_seconds": 0, "peak_megabytes": 1}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("report"))
        for path in exhibits:
            artefacts.save(
                path, asdict(Table(HOSTILE, [Cell("r", "c", 0.1)], [HOSTILE], [HOSTILE])), Origin()
            )
            artefacts.save(artefacts.log_path(path), job | {"outputs": [str(path)]}, Origin())
        scorecard, reference = Path("results/scorecard.csv"), Path("reference.csv")
        for path, lines in ((scorecard, rows), (reference, [line("table_1", "exact", "From scale=paper.")])):
            path.write_text(csv_text([COLUMNS, *(list(row.values()) for row in lines)]), encoding="utf-8")
        config = {"scale": "standard", "seed": 0, "data": {}}
        return page.replication_report(scorecard, exhibits, [], config, str(reference.resolve())), rows


def test_the_page_needs_no_network_and_text_stays_text(report):
    text = report[0]
    assert not re.search(r"""(src|href)=["'](?!data:|#)|url\(|@import""", text)
    assert set(re.findall(r'href="#([^"]+)"', text)) <= set(re.findall(r' id="([^"]+)"', text))
    assert "<img src=x" not in text and "<b>bold" not in text and "&lt;b&gt;bold" in text


def test_the_totals_come_with_their_caveats(report):
    assert re.search(r"\d+ round to the printed figure", report[0])
    assert re.search(
        r"at scale=paper.*Table 1 of Woutersen \(2007\), 1 agree in the long run, and 0 in this", report[0]
    )


def test_the_scorecard_filters_and_the_contents_stay_in_view(report, tmp_path):
    script = """
        const form = document.getElementById("scorecard-filters"), found = {};
        const rows = [...document.querySelectorAll("#scorecard tbody tr")];
        const shown = () => rows.filter(row => row.checkVisibility()).length;
        const set = (name, value) => {
            form[name].value = value;
            form[name].dispatchEvent(new Event("input", {bubbles: true}));
            return shown();
        };
        found.all = shown();
        found.verdict = set("verdict", "differs");
        found.paper = set("paper", "szydlowski_2019");
        found.words = set("words", "SZYDLOWSKI  convex");
        found.none = [set("words", "(.*"), document.getElementById("scorecard-count").textContent.slice(0, 7)];
        form.querySelector("button").click();
        await new Promise(done => setTimeout(done, 10));
        found.cleared = shown();
        found.markup = set("words", "<b>bold");
        const bar = document.querySelector("a[data-paper=szydlowski_2019][data-verdict=not_run]");
        bar.addEventListener("click", event => event.preventDefault());
        bar.click();
        found.bar = shown();
        window.scrollTo(0, 3000);
        found.contents = [window.scrollY, document.querySelector("nav").getBoundingClientRect().top];
        found.overflow = document.documentElement.scrollWidth > window.innerWidth;
        found.images = [...document.images].map(image => image.naturalWidth > 0);
        return found;
    """
    text, rows = report
    own = Counter(row["verdict"] for row in rows if row["paper"] == "szydlowski_2019")
    expected = {
        "all": len(rows),
        "verdict": sum(row["verdict"] == "differs" for row in rows),
        "paper": own["differs"],
        "words": 1,
        "none": [0, "No line"],
        "cleared": len(rows),
        "markup": 1,
        "bar": own["not_run"],
        "contents": [3000, 0],
        "overflow": False,
        "images": [True],
    }
    assert probe(text, script, tmp_path, widths=(1280, 360)) == [expected, expected]


def test_the_summary_counts_calibrated_results_apart():
    rows = [
        line("table_1", "exact"),
        line("table_2", "close"),
        line("table_3", "differs", "Conjecture: a slip."),
    ]
    rows += [line("text", "calibrated", statistic="value"), line("text", "not_run")]
    assert "check 3 of them, of which 2 agree with ours and 1 differ" in summary.overall(rows)
    assert summary.what_agrees(rows).endswith("2 of 3 point estimates. Everything agrees in Tables 1 and 2.")
    assert (
        summary.what_differs(rows) == "1 result in Table 3 differs. The cause is unknown or only conjectured."
    )
    assert "constants that we fitted" in summary.what_is_unchecked(rows)
    assert (
        summary.what_agrees(rows[2:])
        == summary.what_differs(rows[:2])
        == summary.what_is_unchecked(rows[:3])
        == ""
    )


def test_a_note_links_the_exhibits_that_the_page_has():
    note = "So (exhibit: a, b) and (test: a)."
    pieces = list(linked(note, {"a": "anchor"}))
    assert "".join(text for text, _ in pieces) == note
    assert [piece for piece in pieces if piece[1]] == [("a", "anchor")]
