import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ivdur
from bounds.bounds_samples import BETA, GRID, KEYWORDS, SHAPE, VARIANCE, spells
from ivdur.cli import main
from rank.scales import assert_same_fit, fits_at_two_scales

DATA = spells(3000, 0)


def fit(data=DATA, **keywords):
    return ivdur.bounds(data, **KEYWORDS | {"starts": 2} | keywords)


def limits(result):
    return result.tidy()[["ci_low", "ci_high"]].to_numpy()


def warned(result, text):
    return any(text in warning for warning in result.warnings)


def test_truth_lies_within_the_bounds_where_ml_misses_it():
    result = fit(spells(50_000, 1), target=["x", "shape", "variance"])
    low, high = limits(result).T
    assert (low < [BETA, SHAPE, VARIANCE]).all() and (high > [BETA, SHAPE, VARIANCE]).all()
    assert high[0] < -0.25
    assert result.independent.estimates[-1].ci_high < VARIANCE


def test_defaults_bound_every_covariate():
    data = DATA.assign(x=DATA.x + np.random.default_rng(0).normal(0, 0.1, len(DATA)))
    result = ivdur.bounds(data, duration="y", event="d", covariates="x + z", bootstrap=100, starts=1)
    assert result.tidy().term.tolist() == ["x", "z"]
    assert len(result.cells()) == 8 and len(result.grid) == 10
    assert result.cells().spells.sum() == result.n == len(data)
    assert (limits(result)[:, 0] < [BETA, 0]).all() and (limits(result)[:, 1] > [BETA, 0]).all()


@pytest.mark.parametrize("baseline", ["weibull", "step"])
@given(
    seed=st.integers(0, 99), unit=st.floats(0.01, 100), scale=st.floats(0.01, 100), shift=st.floats(-50, 50)
)
def test_row_order_and_units_do_not_matter(baseline, seed, unit, scale, shift):
    changed = DATA.sample(frac=1, random_state=seed).assign(y=DATA.y * unit, x=DATA.x * scale + shift)
    keywords = {"baseline": baseline, "starts": 1, "compare": False}
    result = fit(changed, grid=[unit * point for point in GRID], **keywords)
    np.testing.assert_allclose(scale * limits(result), limits(fit(**keywords)), atol=1e-3)


def test_cores_do_not_matter_and_the_seed_does():
    pd.testing.assert_frame_equal(fit(cores=2).ends(), fit().ends(), check_exact=True)
    assert (limits(fit(seed=1)) != limits(fit())).all()


def test_blocks_of_draws_differ_and_do_not_depend_on_cores():
    clustered = DATA.assign(firm=np.arange(len(DATA)) // 2)
    one, two = (
        fit(clustered, cluster="firm", bootstrap=1100, starts=1, cores=cores)._background.problem.drawn_shares
        for cores in (1, 2)
    )
    assert np.array_equal(one, two) and len(np.unique(one.reshape(len(one), -1), axis=0)) == 1100


def test_weights_count_spells():
    rounded = DATA.assign(y=np.ceil(DATA.y * 10) / 10)
    counted = rounded.groupby(["y", "d", "x"]).size().reset_index(name="people")
    counted.loc[len(counted)] = [1.0, 1, 7.0, 0]
    keywords = {"grid": None, "compare": True}
    result, expected = fit(counted, weights="people", **keywords), fit(rounded, **keywords)
    np.testing.assert_allclose(limits(result), limits(expected))
    pd.testing.assert_frame_equal(result.independent.tidy(), expected.independent.tidy(), atol=1e-6)


def test_copies_within_clusters_add_no_precision():
    once = DATA.head(1500).assign(person=range(1500))
    copied = pd.concat([once] * 4)
    single, naive, clustered = (
        np.ptp(limits(fit(data, cluster=cluster, kappa=50)))
        for data, cluster in ((once, None), (copied, None), (copied, "person"))
    )
    assert naive < 0.75 * single
    assert clustered == pytest.approx(single, rel=0.2)


@settings(max_examples=5)
@given(st.integers(0, 99), st.floats(-np.log10(3000), 5))
def test_the_scale_of_sampling_weights_does_not_matter(seed, power):
    result, scaled = fits_at_two_scales(fit, spells(3000, seed), 10**power, grid=None, starts=1)
    assert_same_fit(result, scaled)
    assert_same_fit(result.independent, scaled.independent)


def test_the_set_covers_the_truth_with_long_periods_once_they_are_declared():
    def accepts_truth(seed, **keywords):
        data = spells(2000, [40, seed]).assign(y=lambda rows: np.floor(rows.y))
        truth = {"x": (BETA, BETA), "shape": (SHAPE, SHAPE), "variance": (VARIANCE, VARIANCE)}
        fixed = {"box": truth, "intercept": False, "starts": 1, "compare": False}
        return not fit(data, grid=[1, 2, 3], **fixed, **keywords).rejected

    covered = np.mean([accepts_truth(seed, grouped="spread") for seed in range(500)])
    assert covered > 0.95 - 3 * np.sqrt(0.95 * 0.05 / 500)
    assert not any(accepts_truth(seed) for seed in range(5))


def test_the_summary_explains_grouping_and_the_comparison_warns_of_long_periods():
    quarters, weeks = (
        fit(DATA.assign(y=np.floor(DATA.y * by)), grouped="midpoint", grid=[by, 2 * by, 3 * by])
        for by in (4, 52)
    )
    assert "anywhere in [w, w+1)" in quarters.summary() and "[w, w+1)" not in fit().summary()
    assert warned(quarters, "middle of its period") and not warned(weeks, "period")


def test_a_grouped_spell_outlasts_its_own_count_however_many_periods_that_is():
    seconds = DATA.assign(y=np.floor(DATA.y) + 10**7)
    cells = fit(
        seconds, grouped="spread", grid=[10**7 + 1, 10**7 + 2], baseline="step", compare=False
    )._background.problem.cells
    assert cells.counts[:, :2].sum() == (DATA.y < 1).sum()


def test_grouped_durations_give_the_bounds_of_the_exact_ones():
    exact = DATA.assign(y=DATA.y * 4)
    keywords = {"grid": [2, 4, 8, 12], "compare": False}
    grouped = fit(exact.assign(y=np.floor(exact.y)), grouped="spread", **keywords)
    np.testing.assert_allclose(limits(grouped), limits(fit(exact, **keywords)))


@pytest.mark.parametrize(
    "changes",
    [
        {"level": 0.8},
        {"kappa": 30},
        {"interval": "projection"},
        {"c_dependence": 0.6},
        {"box": {"shape": (1, 1.5)}},
    ],
)
def test_refit_equals_a_new_call(changes):
    again, fresh = fit().refit(**changes), fit(**changes)
    assert again.summary() == fresh.summary()
    assert (limits(again) != limits(fit())).any()


def test_calibration_shortens_plain_projection():
    (low, high), (plain_low, plain_high) = limits(fit())[0], limits(fit(interval="projection"))[0]
    assert plain_low < low < high < plain_high


def test_a_false_model_is_rejected():
    result = fit(DATA.assign(y=DATA.y * np.where(DATA.x == 0, 4, 1)))
    assert result.rejected and np.isnan(limits(result)).all()
    assert warned(result, "The model is rejected at the 0.05 level")
    assert (result.ends().status == "rejected").all()
    assert (result.ends().statistic > result.ends().critical_value).all()
    result.plot().savefig(io.BytesIO())


def test_an_end_that_only_the_box_stops_is_unbounded():
    # With one point on the grid, any variance fits, and the coefficient grows with it.
    result = fit(grid=[1.0], baseline="step")
    assert limits(result)[0, 0] == -np.inf and -0.5 < limits(result)[0, 1] < 0
    assert result.ends().status.tolist() == ["unbounded", "attained"]
    assert warned(result, "variance = 20")
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["estimates"][0]["ci_low"] is None
    assert np.isfinite(limits(result.refit(box={"variance": (0, 2)}))).all()
    assert limits(fit(box={"x": (-0.5, 0)}))[0, 0] == -np.inf
    np.testing.assert_allclose(limits(fit(box={"x": (-0.5, -0.5)})), -0.5)


def test_a_variance_of_zero_is_a_true_end():
    data = DATA.assign(y=np.random.default_rng(0).exponential(2, len(DATA)), d=1)
    assert limits(fit(data, target="variance"))[0, 0] == 0


def test_a_group_without_exits_leaves_other_coefficients_bounded():
    data = DATA.assign(d=DATA.d * (1 - DATA.z), y=np.where(DATA.z, 9, DATA.y))
    result = fit(data, covariates=["x", "z"], target="x", box={"variance": (0, 2)})
    assert np.isfinite(limits(result)).all() and result.independent is None


def test_path_tightens_with_c_and_is_plotted():
    result = fit(spells(20_000, 2), c_condition="exits", c_grid=[0, 0.25, 1])
    path = result.path().set_index("c")
    assert np.isnan(path.ci_low[0])
    assert path.ci_high[0.25] - path.ci_low[0.25] < path.ci_high[1] - path.ci_low[1]
    np.testing.assert_allclose(path.loc[1, ["ci_low", "ci_high"]].astype(float), limits(result)[0], atol=0.02)
    figure = result.plot()
    figure.savefig(io.BytesIO())
    assert figure.axes[0].get_xlabel().startswith("c,")


def test_fixed_censoring_rejects_the_full_condition_and_names_the_remedy():
    result = fit(censor_time=3, c_dependence=0.35)
    assert result.rejected and warned(result, "c_condition='exits'")
    assert not result.refit(c_condition="exits").rejected


def test_thin_and_empty_cells_are_reported():
    data = pd.concat([DATA[DATA.z == 0], DATA[(DATA.z == 1) & (DATA.x == 1) & (DATA.y > 0.5)].head(5)])
    result = fit(data, covariates=["x", "z"], target="x")
    assert warned(result, "1 of 4 cells have fewer than 30 spells; the thinnest has 5, where x = 1, z = 1")
    assert warned(result, "2 combinations") and warned(result, "could bind are left out")
    assert result.cells().thin.sum() == 1 and not result.rejected


def test_names_stay_apart_and_stay_text():
    data = DATA.rename(columns={"x": "shape", "z": "$status^$"}).assign(status=np.arange(len(DATA)) % 2)
    result = fit(data, covariates=["shape", "$status^$", "status"], target=["$status^$", "shape"], starts=1)
    assert result.tidy().term.tolist() == ["$status^$", "covariate:shape"]
    assert result.ends().columns.is_unique
    result.plot().savefig(io.BytesIO())


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"target": "varience"}, "Did you mean 'variance'"),
        ({"target": []}, "is empty"),
        ({"covariates": []}, "no coefficient"),
        ({"bins": [3, 2]}, "2 numbers for 1 covariate"),
        ({"bins": {"w": 3}}, "'w'"),
        ({"bins": 1}, "from 2"),
        ({"bins": 2.5}, "whole number"),
        ({"grid": [2, 1]}, "must increase"),
        ({"grid": [500, 600]}, "unit of the durations"),
        ({"grid": range(1, 1000)}, "from 1 to 200"),
        ({"knots": [1, 3]}, "before 3"),
        ({"knots": [1], "baseline": "weibull"}, "belong to"),
        ({"baseline": "step", "intercept": False}, "own level"),
        ({"c_dependence": 14}, "from 0 to 1"),
        ({"c_grid": [0.5, 2]}, "from 0 to 1"),
        ({"box": {"variance": (2, 1)}}, "in that order"),
        ({"box": {"variance": (-1, 1)}}, "from 0"),
        ({"box": [0, 1]}, "maps terms"),
        ({"bootstrap": 10}, "bootstrap=200"),
        ({"bootstrap": 1_000_000, "c_dependence": 0.2}, "more than the limit"),
        ({"interval": "wald"}, "calibrated"),
        ({"kappa": -1}, "above 0"),
    ],
)
def test_bad_keywords_are_refused(keywords, message):
    with pytest.raises(ivdur.OptionError, match=message):
        fit(**keywords)


def test_bad_data_are_refused():
    with pytest.raises(ivdur.DataError, match="collinear with 'z' once grouped"):
        fit(DATA.assign(w=np.arange(3000), z=np.arange(3000) >= 1500), covariates=["z", "w"], bins=2)
    with pytest.raises(ivdur.OptionError, match="probabilities"):
        fit(DATA.assign(p=1 / len(DATA)), weights="p")
    with pytest.raises(ivdur.EstimationError, match="no inequality varies"):
        fit(DATA.assign(y=1.5, d=1))
    with pytest.raises(ivdur.OptionError, match="cannot change 'bins'"):
        fit().refit(bins=3)


def test_command_gives_the_function_s_result(tmp_path, capsys):
    DATA.to_csv(tmp_path / "spells.csv", index=False)
    line = "--duration y --event d --covariates x,z --target x,shape --bins 3,2 --grid 0.5,1,2,3 --starts 2 "
    line += "--bootstrap 100 --box variance=0:2 --no-intercept --c-dependence 0.6 --c-condition exits --json"
    with pytest.raises(SystemExit) as stop:
        main(["bounds", str(tmp_path / "spells.csv"), *line.split()])
    assert stop.value.code == 0
    expected = fit(
        covariates=["x", "z"],
        target=["x", "shape"],
        box={"variance": (0, 2)},
        intercept=False,
        c_dependence=0.6,
        c_condition="exits",
    )
    rows = json.loads(capsys.readouterr().out)["estimates"]
    np.testing.assert_allclose([[row["ci_low"], row["ci_high"]] for row in rows], limits(expected))

    with pytest.raises(SystemExit) as stop:
        main(["bounds", str(tmp_path / "spells.csv"), *line.replace("=0:2", "=2").split()])
    assert stop.value.code == 2 and "TERM=LOW:HIGH" in capsys.readouterr().err
