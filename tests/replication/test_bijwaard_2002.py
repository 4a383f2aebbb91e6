import numpy as np
import pandas as pd
import pytest
import yaml

import ivdur
from pipeline import ROOT, read_scorecard
from replication.bijwaard_2002.estimates import VARIANTS
from replication.bijwaard_2002.monte_carlo import replications
from replication.bijwaard_2002.statements import statements
from replication.illinois.sample import prepare
from replication.illinois.terms import COVARIATES, against_control

CONFIG = yaml.safe_load((ROOT / "config/bijwaard_2002.yaml").read_text(encoding="utf-8"))["bijwaard_2002"]


def draws(estimator, case, batch):
    return replications(estimator, case, batch, CONFIG["design"] | CONFIG["cases"][case], 0)


@pytest.fixture(scope="module")
def scorecard(smoke):
    return read_scorecard(smoke("bijwaard_2002"))


def test_the_constant_effects_reproduce(scorecard):
    table = scorecard[scorecard["exhibit"] == "table_4.2"]
    first = table[(table["row"] == "Constant effect / First stage") & (table["statistic"] == "estimate")]
    aft = table[table["row"].str.startswith("Constant") & table["column"].str.endswith("AFT")]
    assert (len(first), len(aft)) == (6, 8)
    assert set(first["verdict"]) | set(aft["verdict"]) <= {"exact", "close"}


def test_the_time_varying_aft_first_stage_reproduces(scorecard):
    rows = scorecard[scorecard["column"].str.endswith("AFT") & scorecard["row"].str.contains("First stage")]
    effects = rows[rows["row"].str.startswith("Time-varying")]
    errors = rows[(rows["exhibit"] == "table_B.3") & (rows["statistic"] == "std_error")]
    assert (len(effects), len(errors)) == (8, 10)
    assert set(effects["verdict"]) | set(errors["verdict"]) <= {"exact", "close"}


@pytest.mark.parametrize(("bonus", "printed"), [("claimant", 0.3865), ("employer", 0.6334)])
def test_a_term_missing_at_the_exits_moves_the_early_effect_to_the_printed_one(real_data, bonus, printed):
    """The last term of (39) is taken out of each exit's own weight, but left in the mean of those at risk."""
    sample = against_control(prepare(real_data("illinois.dta"), {})["sample"], bonus)
    columns = {"duration": "weeks", "treatment": "agreed", "instrument": "offered", "covariates": COVARIATES}
    fit = ivdur.ivlr(sample, **columns, censor_time=26, effect_knots=[10], **VARIANTS["paper"])
    optimal, theta = fit._stage.equations, fit.first_stage._stage.solution.theta
    paths = optimal.paths
    times, exits = paths.durations(theta)
    # Spells have two segments, and the second begins where the early effect ends.
    week_10 = paths.transform(theta).weight_edge[1::2] / times.mean()
    times = times / times.mean()
    (density, _, survivor), (own, own_slope, _) = (
        series.evaluate(times) for series in (optimal.pooled, optimal.cells[1, 1])
    )
    last_term = optimal.shares[1, 1] * (own / survivor + own_slope / density) * week_10
    missing = last_term[exits & paths.people.instrument & (times > week_10)].sum()

    early = fit.estimates[0]
    assert printed - early.estimate > 0.9 * early.std_error
    assert np.isclose(early.estimate - early.std_error**2 * missing, printed, atol=0.5 * early.std_error)


def test_every_number_is_scored_and_every_difference_has_a_note(scorecard):
    assert "not_run" not in set(scorecard["verdict"])
    assert not scorecard["note"].str.startswith("No cause").any()


def test_a_statement_follows_the_threshold_that_its_row_gives(smoke):
    fits = [
        pd.read_parquet(path) for path in sorted((smoke("bijwaard_2002") / "estimates/fits").glob("paper_*"))
    ]
    shared = smoke("bijwaard_2002").parent / "bijwaard_ridder_1998/estimates"
    others = [pd.read_parquet(shared / f"{name}.parquet") for name in ("descriptives", "regressions")]
    for share, holds in ((0.75, 1), (0.9, 0)):
        table = statements(fits, *others, CONFIG["claims"] | {"almost_always": share})
        (cell,) = (cell for cell in table.cells if cell.row.endswith("greater effect almost always"))
        assert cell.value == holds and f"at least {share:.0%}" in cell.note


def test_replications_do_not_depend_on_batches():
    parts = [draws("instrument", "switching", batch) for batch in (range(1), range(1, 3))]
    assert pd.concat(parts, ignore_index=True).equals(draws("instrument", "switching", range(3)))


def test_the_paper_s_weights_bias_the_baseline():
    alpha = draws("received", "positive", range(30)).query("term == 'α'")
    errors = alpha["estimate"] - alpha["truth"]
    assert errors.mean() < -4 * errors.sem()
