import math

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.integrate import quad

import ivdur
from pipeline import ROOT, read_scorecard
from replication.audit.scorecard import UNEXPLAINED
from replication.szydlowski_2019 import known_shares, monte_carlo
from replication.szydlowski_2019.cox import grouped
from replication.szydlowski_2019.designs import Design
from replication.szydlowski_2019.population import identified_set
from replication.szydlowski_2019.sample import prepare
from replication.szydlowski_2019.simulation_tables import share_cell
from replication.szydlowski_2019.welfare import Welfare

PAPER = "szydlowski_2019"
CONFIG = yaml.safe_load((ROOT / f"config/{PAPER}.yaml").read_text(encoding="utf-8"))[PAPER]
DESIGNS = {name: Design(**CONFIG["model"], **censoring) for name, censoring in CONFIG["designs"].items()}


def beta_set(design, points=10):
    return identified_set(DESIGNS[design], points).tidy().set_index("term").loc["x", ["ci_low", "ci_high"]]


@pytest.mark.parametrize("name", ["2", "3"])
@pytest.mark.parametrize(("y", "x"), [(0.5, -1.0), (2.0, 0.2), (5.0, 0.8)])
def test_closed_form_matches_quadrature(name, y, x):
    design = DESIGNS[name]
    time, risk, scale = y**1.5, math.exp(-0.5 * x), math.exp(2.5 + 0.5 * x * (name == "3"))
    surviving = quad(lambda v: math.exp(-v * risk * time - v), time / scale, np.inf)[0]
    exited = quad(
        lambda v: -math.expm1(-v * risk * min(time, scale * v)) * math.exp(-v), 0, 50, points=[time / scale]
    )[0]
    np.testing.assert_allclose(design.probabilities(np.array(y), x), [surviving, exited], atol=1e-8)


@pytest.mark.parametrize("name", DESIGNS)
def test_samples_match_the_exact_probabilities(name):
    design, n = DESIGNS[name], 200_000
    sample, population = design.sample(n, 2, np.random.default_rng(0)), design.population(2)
    assert population["probability"].sum() == pytest.approx(1)
    for frame, weights in ((sample, 1 / n), (population, population["probability"])):
        frame["interval"], frame["share"] = np.floor(2 * frame["y"]), weights
    seen, exact = (frame.groupby(["x", "exit", "interval"])["share"].sum() for frame in (sample, population))
    assert (seen.sub(exact, fill_value=0).abs() <= 4 * np.sqrt(exact / n) + 1e-12).all()


def test_identified_sets():
    np.testing.assert_allclose(beta_set("1"), [-0.5, -0.5], atol=1e-4)
    assert round(beta_set("2")["ci_high"], 3) == -0.366
    # The paper prints -0.339 for this design.
    assert round(beta_set("3")["ci_high"], 3) == -0.404


@pytest.mark.parametrize("name", DESIGNS)
def test_coverage_at_both_true_boundaries(name):
    design, replications, ends = DESIGNS[name], 500, beta_set(name, 4).to_numpy()
    keywords = design.keywords(4) | {"level": 0.9, "bootstrap": 100, "starts": 1}
    covered = np.zeros(2)
    for seed in range(replications):
        sample = design.sample(4000, 4, np.random.default_rng([11, seed]))
        (row,) = ivdur.bounds(sample, **keywords, seed=seed).estimates
        covered += (row.ci_low <= ends) & (ends <= row.ci_high)
    assert (covered / replications >= 0.9 - 3 * math.sqrt(0.9 * 0.1 / replications)).all()


def test_replications_do_not_depend_on_batching():
    settings = {key: CONFIG[key] for key in ("model", "designs", "points", "kappas", "levels", "starts")}
    settings |= {"sizes": [2000], "bootstrap": 40, "seed": 0}
    whole = monte_carlo.replications("2", range(2), **settings)
    parts = [monte_carlo.replications("2", range(r, r + 1), **settings) for r in range(2)]
    pd.testing.assert_frame_equal(whole, pd.concat(parts, ignore_index=True))
    assert whole["high"].nunique() > 4


def test_known_shares_change_the_intervals_and_not_with_batching():
    settings = {key: CONFIG[key] for key in ("model", "designs", "points", "starts")}
    settings |= {"sizes": [2000], "kappas": [0.5], "levels": [0.9], "bootstrap": 40, "seed": 0}
    whole = known_shares.replications("2", range(2), **settings)
    parts = [known_shares.replications("2", range(r, r + 1), **settings) for r in range(2)]
    pd.testing.assert_frame_equal(whole, pd.concat(parts, ignore_index=True))
    estimated = monte_carlo.replications("2", range(2), **settings).dropna(subset="kappa")
    known = whole.query("selection == 'printed selection'")
    assert (np.abs(known["high"].to_numpy() - estimated["high"].to_numpy()) > 1e-3).all()


def test_a_unanimous_share_keeps_its_noise():
    cell = share_cell("row", "column", pd.Series([True] * 200))
    assert cell.value == 1 and 0.005 < cell.noise < 0.01


def test_welfare_meets_its_calibration_and_has_a_pole():
    formula = Welfare(**CONFIG["welfare"])
    assert formula.at(formula.benefit_elasticity) == pytest.approx(formula.gain)
    assert formula.at(formula.pole - 1e-9) > 1e6
    assert formula.over(-math.inf, 0.5) == (-math.inf, math.inf)
    assert np.isnan(formula.over(-0.1, 0.5)).all()


def test_cox_models_and_bounds_share_their_groups(real_data):
    sample = prepare(real_data("sipp-processed.dta"), real_data("unemprates.dta"), 50)
    for bins in CONFIG["sipp"]["bins"].values():
        keywords = {"covariates": list(bins), "bins": bins, "interval": "identified", "starts": 1}
        cells = ivdur.bounds(sample, duration="weeks", event="exit", target="log_benefit", **keywords).cells()
        expected = pd.DataFrame({name: grouped(sample[name], count) for name, count in bins.items()})
        counts = expected.value_counts().sort_index()
        np.testing.assert_allclose(cells.index.tolist(), counts.index.tolist())
        assert cells["spells"].tolist() == counts.tolist()


def test_target(smoke):
    folder = smoke(PAPER)
    card = read_scorecard(folder)
    by_exhibit = dict(list(card.groupby("exhibit")))
    column_3 = by_exhibit["table_4"].query("column == '(3)'").dropna(subset="published")
    assert len(column_3) == 23 and set(column_3["verdict"]) == {"exact"}
    assert card.query("row == 'Upper bound for β'")["verdict"].tolist() == ["exact", "differs"]
    assert len(by_exhibit["table_1"]) == 108 and "not_run" not in set(by_exhibit["table_1"]["verdict"])
    assert set(by_exhibit["table_3"]["verdict"]) == {"other_sample"}
    assert (
        card.query("verdict == 'calibrated'")["row"].str.startswith("Gain over the printed").tolist()
        == [True] * 4
    )
    for name in ("table_5", "table_7", "table_8"):
        assert set(by_exhibit[name]["verdict"]) == {"not_run"}
    assert not card["note"].str.contains(UNEXPLAINED).any()
    assert "leaves out Tables 7 and 8" in (folder / "tables/table_3.md").read_text(encoding="utf-8")

    bounds = pd.read_parquet(folder / "estimates/bounds.parquet")
    full = bounds[bounds["case"] == "full"]
    assert len(full) == 4 and full["rejected"].all() and (full["low_statistic"] > 10).all()
