"""The compliers' curves in the pipeline, and the Illinois comparison's pages."""

import json

import pandas as pd
import pytest


def cells(smoke, name):
    stored = json.loads((smoke("extensions") / f"tables/{name}.json").read_text(encoding="utf-8"))
    return pd.DataFrame(stored["content"]["cells"]).set_index(["row", "column", "statistic"])["value"]


def test_the_weeks_and_days_saved_are_the_reference_values(smoke):
    weeks = cells(smoke, "illinois")["Claimant bonus / Weeks of benefit, compliers", "Effect", "estimate"]
    days = cells(smoke, "jtpa")["With no model / Days without a job, up to 600", "Effect", "estimate"]
    assert [weeks, days] == pytest.approx([-1.373719, -44.668576], abs=1e-5)


def test_pennsylvanias_effect_is_the_average_difference_within_quarters(smoke):
    sample = pd.read_parquet(smoke("data") / "pennsylvania.parquet")
    means = sample["weeks"].clip(upper=26).groupby([sample["quarter"], sample["offered"]]).mean().unstack()
    expected = (means[1] - means[0]) @ sample["quarter"].value_counts(normalize=True)
    assert cells(smoke, "pennsylvania")["Any bonus", "Effect", "estimate"] == pytest.approx(expected)


def test_the_illinois_page_keeps_ivlr_on_its_own_scale(smoke):
    page = (smoke("comparison") / "claimant.html").read_text(encoding="utf-8")
    hazards, speeds = (
        page.partition("Log hazard ratio")[2].partition("</table>")[0].split("Log speed of time")
    )
    assert "2SLR, whole spell</th><td>0.131" in hazards and "IVLR" not in hazards and "IVLR" in speeds
