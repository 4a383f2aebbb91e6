import numpy as np
import pandas as pd
import pytest
import yaml

from pipeline import ROOT, read_scorecard
from replication.audit.scorecard import UNEXPLAINED
from replication.bijwaard_ridder_1998.design import Design
from replication.bijwaard_ridder_1998.monte_carlo import replications
from replication.bijwaard_ridder_1998.simulation_tables import table_3_1

PAPER = "bijwaard_ridder_1998"
DESIGN = yaml.safe_load((ROOT / f"config/{PAPER}.yaml").read_text())[PAPER]["design"]


def test_every_point_estimate_on_illinois_is_exact(smoke):
    illinois = read_scorecard(smoke(PAPER)).query("exhibit.str.startswith('table_4')")
    estimates = illinois.query("statistic == 'estimate'")
    assert len(estimates) == 240 and set(estimates["verdict"]) == {"exact"}
    assert not illinois["note"].str.contains(UNEXPLAINED).any()


def test_four_headline_estimates_sit_on_jumps_that_spreading_removes(smoke):
    fits = pd.concat(map(pd.read_parquet, (smoke(PAPER) / "estimates/second_stage").iterdir()))
    on_jumps = fits.query("jump > 0.2")
    assert set(on_jumps["grouped"]) == {"midpoint"} and len(on_jumps) == 4
    exponential = on_jumps.query("baseline == 'exponential'")["estimate"]
    assert sorted(exponential) == pytest.approx([np.log(26 / 23.5), np.log(26 / 22.5)], abs=1e-7)
    assert (fits["roots"] == 1).all() and np.allclose(fits["quasi_newton"], fits["estimate"], atol=1e-3)


def test_the_reference_monte_carlo_tells_the_papers_story():
    scorecard = read_scorecard(ROOT / "results/reference").query(
        "paper == @PAPER and column == 'Bias' and statistic == 'estimate'"
    )
    bias = scorecard.set_index("row")
    for design in ("Exogenous", "Endogenous"):
        assert {bias.loc[f"{design}: the effect / {name}", "verdict"] for name in ("2SLR", "ITT")} == {
            "within_noise"
        }
    assert abs(bias.loc["Exogenous: the effect / ML", "replicated"]) < 0.02
    assert bias.loc["Endogenous: the effect / ML", "replicated"] < -0.5


def test_table_4_1_contradicts_itself_as_its_notes_say():
    printed = pd.read_csv(ROOT / f"config/published/{PAPER}.csv")
    table = printed.query("exhibit == 'table_4.1'").set_index(["row", "column"])["published"]
    controls = printed.query("exhibit == 'table_4.2' and row == 'N' and column == 'Control'")[
        "published"
    ].item()
    assert table.xs("Control / N", level="column").filter(regex="^Age ").sum() == controls - 1
    allowance = table.xs("Dependants' allowance")
    counts, fractions = (allowance.filter(like=f"/ {name}").to_numpy() for name in ("N", "Fraction"))
    assert len(counts) == 3 and fractions == pytest.approx(counts / counts.sum(), abs=0.001)


def test_the_design_has_the_correlations_that_its_formulas_give():
    design = Design.of(DESIGN | {"n": 400_000})
    xi = design.xi("endogenous")
    offered = design.draw(xi, np.random.default_rng(0)).query("offered").astype(float)
    assert offered["treated"].mean() == pytest.approx(0.65, abs=0.005)
    assert list(offered[["x", "v"]].corrwith(offered["treated"])) == pytest.approx(
        design.implied_correlations(xi), abs=0.006
    )
    assert np.round(design.implied_correlations(xi), 1).tolist() == [0.7, -0.4]


def test_replications_do_not_depend_on_batching():
    def run(batch):
        return replications("endogenous", batch, DESIGN | {"n": 1000}, ["2SLR", "ITT"], 1, 0)

    pd.testing.assert_frame_equal(
        pd.concat([run(range(1)), run(range(1, 3))], ignore_index=True), run(range(3))
    )


def test_failed_replications_are_counted_and_shown():
    # With 50 controls, the last baseline piece often has no exit.
    batch = replications("exogenous", range(12), DESIGN | {"n": 100}, ["2SLR", "ML", "ITT"], 1, 0)
    failed = batch.query("failure != ''")
    table = table_3_1([batch, batch.assign(design="endogenous")])
    counted = next(c.value for c in table.cells if c.row.endswith("2SLR") and c.column == "Replications")
    assert 0 < 12 - counted == (failed["estimator"] == "2SLR").sum()
    assert f"{len(failed)} fits failed" in table.notes[1]
