"""The study of misspecified first stages. Its long run is in results/reference."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pipeline import ROOT
from replication.exhibits.table import Table
from replication.robustness import design, exhibits, monte_carlo

SETTINGS = {"n": 600, "effect": 0.5, "beta": 0.7, "censor_time": 1.4}
RIGHT = " / ".join(design.RIGHT_MODEL)


def frame(table, field="value"):
    return pd.DataFrame(map(vars, table.cells)).pivot(index="row", columns="column", values=field)


@pytest.fixture(scope="module")
def long_run():
    stored = json.loads(
        (ROOT / "results/reference/robustness/tables/designs.json").read_text(encoding="utf-8")
    )
    table = Table.from_json(stored["content"])
    assert (frame(table, "replications") == 500).all(axis=None) and len(frame(table)) == 13
    return frame(table)


def test_auto_is_near_the_truth_and_covers_it_in_every_design(long_run):
    assert long_run["With auto / Bias"].abs().max() <= 0.05
    assert long_run["With auto / Coverage"].min() >= 0.90


def test_the_default_call_warns_where_it_is_wrong_and_seldom_where_it_is_right(long_run):
    biased = long_run["Default call / Bias"].abs() > 2 * long_run["Default call / Std. error"]
    assert biased.sum() >= 6 and long_run.loc[biased, "Default call / Warned"].min() >= 0.95
    assert long_run.loc[RIGHT, "Default call / Warned"] <= 0.05


@pytest.mark.parametrize(
    ("baseline", "distribution"),
    [
        ("Weibull, shape 0.6", stats.weibull_min(0.6)),
        ("Weibull, shape 1.6", stats.weibull_min(1.6)),
        ("Hump-shaped", stats.burr12(2.5, 0.8, scale=0.5)),
    ],
)
def test_the_baselines_are_the_distributions_that_they_are_named_for(baseline, distribution):
    times = np.array([0.01, 0.4, 1.4])
    assert design.BASELINES[baseline](-distribution.logsf(times)) == pytest.approx(times)


@pytest.mark.parametrize(("name", "variance"), [("Gamma", 1), ("Log-normal", 1.718), ("Two points", 0.49)])
def test_each_heterogeneity_has_mean_one(name, variance):
    values = design.HETEROGENEITIES[name](stats.norm.ppf(np.arange(0.5, 400_000) / 400_000))
    assert (values.mean(), values.var()) == pytest.approx((1, variance), rel=0.01)


def test_a_replication_does_not_depend_on_its_batch_and_the_table_counts_what_happened():
    both, second = (monte_carlo.replications(batch, SETTINGS, 0) for batch in (range(2), range(1, 2)))
    pd.testing.assert_frame_equal(both.query("replication == 1").reset_index(drop=True), second)
    moved = both.assign(estimate=0.8, ci_low=0.4 + 0.2 * both["replication"], ci_high=1.0)
    table = exhibits.designs([moved])
    assert list(frame(table).loc[RIGHT, ["With auto / Bias", "With auto / Coverage"]]) == pytest.approx(
        [0.3, 0.5]
    )
    assert "at most 0.300" in next(iter(table.findings))


def test_illinois_under_the_papers_first_stage_is_the_papers_table(smoke):
    ours = pd.read_parquet(smoke("robustness") / "estimates/illinois.parquet").set_index("first_stage")
    papers, chosen = ours.loc["The paper's first stage"], ours.loc["Chosen by auto"]
    assert list(papers["estimate"]) == pytest.approx([0.1312, 0.2140, 0.0926, 0.1517], abs=5e-5)
    assert (abs(chosen["estimate"].to_numpy() - papers["estimate"]) < 0.5 * papers["std_error"]).all()


def test_every_effect_on_general_spells_is_unbiased_and_covered():
    stored = (ROOT / "results/reference/robustness/tables/general_spells.json").read_text(encoding="utf-8")
    table = Table.from_json(json.loads(stored)["content"])
    values, noise, effects = (
        frame(table),
        frame(table, "noise"),
        frame(table).index.str.contains(", treatment"),
    )
    # A fit without an estimate takes one sample from its row.
    samples = frame(table, "replications")["Coverage"]
    assert effects.sum() == 23 and samples.min() >= 498
    assert (values["Bias"].abs() < 3 * noise["Bias"])[effects].all()
    excess = (values["Coverage"] - 0.95) / np.sqrt(0.95 * 0.05 / samples)
    # With 1,000 people, IVLR's interval is a little too wide, which only that design's 4,000 samples can show.
    assert excess.min() > -3 and excess[samples <= 1000].max() < 3 and values["Coverage"].max() < 0.98
    # IVLR's other terms have the small bias that its page reports.
    assert (values["Bias"].abs() < values["Std. deviation"] / 8)[~effects].all()
