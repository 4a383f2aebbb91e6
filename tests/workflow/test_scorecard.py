import csv
import io
import math
import re
from dataclasses import asdict

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from replication.audit.scorecard import UNEXPLAINED, judge, paper_scorecard
from replication.audit.totals import rounding_remark
from replication.audit.verification import moved_in_table
from replication.errors import PipelineError
from replication.exhibits.formats import as_markdown, csv_text
from replication.exhibits.table import Cell, Table
from replication.report import summary
from replication.steps import artefacts
from replication.steps.artefacts import Origin
from replication.szydlowski_2019.population_tables import statements


@pytest.mark.parametrize(
    ("published", "statistic", "ours", "more", "verdict"),
    [
        ("0.1446", "estimate", 0.1447, {}, "exact"),
        ("0.1446", "estimate", 0.14471, {}, "differs"),
        ("0.14", "estimate", 0.1499, {}, "exact"),
        ("0.140", "estimate", 0.1499, {}, "differs"),
        ("708", "count", 709, {}, "differs"),
        ("1", "claim", 0, {}, "differs"),
        ("0.1446", "estimate", 0.1480, {"error": "0.0342"}, "close"),
        ("0.1446", "estimate", 0.1481, {"error": "0.0342"}, "differs"),
        ("0.0500", "std_error", 0.0549, {}, "close"),
        ("0.0500", "std_error", 0.0551, {}, "differs"),
        ("0.0500", "value", 0.0549, {"error": "1"}, "differs"),
        # Three standard errors of the difference: 3 √(0.03² + 0.04²), then 3 √(0.03² + 0.06²).
        ("0.0000", "estimate", 0.149, {"noise": 0.03, "error": "0.04", "theirs": "100"}, "within_noise"),
        ("0.0000", "estimate", 0.151, {"noise": 0.03, "error": "0.04", "theirs": "100"}, "differs"),
        ("0.0000", "value", 0.200, {"noise": 0.03, "theirs": "100"}, "within_noise"),
        ("0.0000", "value", 0.202, {"noise": 0.03, "theirs": "100"}, "differs"),
        ("0.1446", "estimate", 0.1446, {"sample": "other"}, "other_sample"),
        ("0.65", "value", 0.651, {"sample": "calibrated"}, "calibrated"),
        ("0.65", "value", 0.7, {"sample": "calibrated", "noise": 0.03}, "calibrated"),
        ("0.65", "value", 0.7, {"sample": "calibrated"}, "differs"),
        ("0.1446", "estimate", math.nan, {}, "differs"),
    ],
)
def test_the_first_rule_that_applies_decides(published, statistic, ours, more, verdict):
    printed = {
        "published": published,
        "statistic": statistic,
        "sample": more.get("sample", ""),
        "replications": more.get("theirs", ""),
    }
    cell = Cell("", "", ours, statistic, noise=more.get("noise", math.nan), replications=400)
    assert judge(printed, cell, more.get("error"))[0] == verdict


def score(folder, lines, origin=None):
    published = folder / "published.csv"
    published.write_text(
        "\n".join(["exhibit,row,column,statistic,published,sample,replications,cause", *lines])
    )
    artefacts.save(folder / "text_a.json", asdict(Table("", [Cell("r", "c", 1.0)])), origin or Origin())
    rows = csv.DictReader(io.StringIO(paper_scorecard(published, [folder / "text_a.json"], "p", "smoke")))
    return [(row["exhibit"], row["replicated"], row["verdict"], row["note"]) for row in rows]


def test_what_was_not_run_or_not_explained_says_so(tmp_path):
    lines = [
        "text_a,r,c,estimate,-2.0,,,",
        "table_7,r,c,estimate,1,,,",
        "table_8,r,c,estimate,1,unavailable,,Secret.",
    ]
    assert score(tmp_path, lines) == [
        ("text", "1.0", "differs", UNEXPLAINED),
        ("table_7", "", "not_run", "Left out at scale=smoke."),
        ("table_8", "", "not_run", "Secret."),
    ]


def test_an_exact_figure_that_rounds_to_another_says_so(tmp_path):
    (_, _, verdict, note), *_ = score(tmp_path, ["text_a,r,c,estimate,1.01,,,"])
    assert verdict == "exact" and "does not round" in note
    assert score(tmp_path, ["text_a,r,c,estimate,1.00,,,"]) == [("text", "1.0", "exact", "")]
    lines = [
        ("value", "0.15", "0.154"),
        ("value", "0.15", "0.156"),
        ("value", "inf", "inf"),
        ("claim", "1", "1.0"),
    ]
    rows = [{"verdict": "exact", "statistic": s, "published": p, "replicated": r} for s, p, r in lines]
    assert re.findall(r"\d+", rounding_remark(rows)) == ["4", "2", "1", "1"]


def audit_of_a_bound(folder, printed, ours):
    """The verdict, the table's finding and the report's summary, if design 3 bounds β by `ours`."""
    sets = [
        ("1", 10, -0.5),
        ("2", 2, -0.3),
        ("2", 10, -0.36),
        ("2", 60, -0.37),
        ("3", 10, ours),
        ("3 flipped", 10, 0),
    ]
    marginals = pd.DataFrame(sets, columns=["design", "points", "ci_high"])
    marginals = marginals.assign(
        term="x", truth=-0.5, ci_low=-0.5, censored=0.2, simulated=marginals.points == 10
    )
    marginals.loc[marginals.design == "2", "chords_outside"] = 0.0
    fit = pd.DataFrame({"term": ["x"], "estimate": -0.4, "std_error": 0.01})
    line = {
        "exhibit": "text_population",
        "row": "Upper bound for β",
        "column": "Design 3",
        "statistic": "value",
    }
    line |= {"published": printed, "sample": "", "replications": "", "cause": ""}
    table = statements(marginals, fit, [line], {"point_width": 0.001, "rounding": 0})
    (published := folder / "published.csv").write_text(csv_text([list(line), list(line.values())]), "utf-8")
    artefacts.save(stored := folder / "text_population.json", asdict(table), Origin())
    rows = list(csv.DictReader(io.StringIO(paper_scorecard(published, [stored], "p", "standard"))))
    return rows[0]["verdict"], table.findings[0], summary.overall(rows)


@given(thousandths=st.integers(-450, -100), move=st.floats(0.002, 0.04), sign=st.sampled_from([-1, 1]))
def test_moving_a_replicated_number_changes_its_verdict_and_its_finding(tmp_path, thousandths, move, sign):
    bound = thousandths / 1000
    verdict, finding, overall = audit_of_a_bound(tmp_path, f"{bound:.3f}", bound)
    assert verdict == "exact" and "as the paper says" in finding and "1 agree" in overall
    verdict, finding, overall = audit_of_a_bound(tmp_path, f"{bound:.3f}", bound + sign * move)
    assert verdict == "differs" and "0 agree" in overall
    assert f"{bound + sign * move:.3f}, not the printed {bound:.3f}" in finding
    assert ("outside" if sign < 0 else "inside") in finding


def test_a_stand_in_is_never_scored(tmp_path):
    ((_, replicated, verdict, note),) = score(
        tmp_path, ["text_a,r,c,estimate,1.0,,,"], Origin(stand_in=("a.dta",))
    )
    assert (replicated, verdict) == ("", "not_run") and "SYNTHETIC" in note


@pytest.mark.parametrize(
    ("lines", "message"),
    [(["text_a,typo,c,estimate,1,,,"], "no such cell"), (["text_a,r,c,estimate,1,,,"] * 2, "twice")],
)
def test_a_fault_in_the_published_file_is_an_error(tmp_path, lines, message):
    with pytest.raises(PipelineError, match=message):
        score(tmp_path, lines)


@pytest.mark.parametrize(
    ("allowed", "inside", "outside"),
    [({}, 5.01, 5.02), ({"noise": 0.2}, 5.05, 5.06), ({"slack": 0.15}, 5.15, 5.16)],
)
def test_verify_allows_the_last_decimal_a_quarter_of_the_noise_or_the_slack(allowed, inside, outside):
    def moved(value):
        before, now = (Table("T", [Cell("a", "b", v, decimals=2, **allowed)]) for v in (5.0, value))
        return list(moved_in_table(now, as_markdown(before, ""), as_markdown(now, "")))

    assert not moved(inside) and moved(outside) == [f"a, b: 5.00 is now {outside}"]
