import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ivdur
import oracles

MODEL = {
    "duration": "t",
    "treatment": "d",
    "instrument": "r",
    "covariates": "x",
    "knots": [8],
    "censor_time": 20,
}
seeds = st.integers(0, 10_000)


def effect(fit):
    return np.array([fit.estimates[0].estimate, fit.estimates[0].std_error])


# In the second design the Wald interval is a little short: it covered 94.1% of the samples 500 to 1,999.
@pytest.mark.parametrize(("truth", "grouped", "wald"), [(0.4, None, 0.95), (-0.4, "spread", 0.94)])
def test_recovers_the_effect_under_selection_with_nominal_coverage(truth, grouped, wald):
    fits = []
    for seed in range(500):
        data = oracles.experiment([20, seed], n=2000, effect=truth, window=11, spread=0.8)
        data["t"] = np.floor(data["t"]) if grouped else data["t"]
        fits.append(
            ivdur.two_stage_rank(
                data, window=11, mass_points=2, starts=1, grouped=grouped, check=False, **MODEL
            )
        )
    rows = [fit.estimates[0] for fit in fits]
    estimates = [row.estimate for row in rows]
    oracles.assert_unbiased_and_covering(
        estimates, [row.ci_low < truth < row.ci_high for row in rows], truth, wald
    )
    inverted = [any(low <= truth <= high for low, high in fit.confidence_set) for fit in fits]
    oracles.assert_unbiased_and_covering(estimates, inverted, truth)


def test_maximum_likelihood_fails_where_two_stages_do_not():
    data = oracles.experiment(1, n=30_000, spread=0.8)
    as_treated = effect(
        ivdur.mph(data, mass_points=2, **{k: v for k, v in MODEL.items() if k != "instrument"})
    )
    two_stage = effect(ivdur.two_stage_rank(data, mass_points=2, **MODEL))
    assert as_treated[0] < 0.4 - 5 * as_treated[1] and abs(two_stage[0] - 0.4) < 3 * two_stage[1]


def test_the_first_stage_correction_matches_the_bootstrap_where_it_matters():
    # Few controls, a large effect and many pieces make the baseline's error count.
    data = oracles.experiment(2, n=20_000, effect=1.5, spread=0).query("r == 1 or index % 20 == 0")
    fit = ivdur.two_stage_rank(data, bootstrap=400, **MODEL | {"knots": [1, 2, 4, 8, 14]})
    drawn = fit.draws()["treatment"].std()
    assert fit.std_errors["corrected"] == pytest.approx(drawn, rel=0.12)
    assert fit.std_errors["uncorrected"] != pytest.approx(drawn, rel=0.15)


def test_all_standard_errors_agree_in_the_special_case():
    data = oracles.experiment(3, n=50_000, effect=0, spread=0)
    errors = ivdur.two_stage_rank(data, window=11, **MODEL).std_errors
    assert list(errors.values()) == pytest.approx([errors["special_case"]] * 4, rel=0.05)


@given(seeds, st.floats(0.01, 100), st.floats(1e-3, 1e3), st.floats(-3000, 3000))
def test_row_order_units_and_labels_do_not_matter(seed, clock, scale, shift):
    data = oracles.experiment(seed)
    other = data.sample(frac=1, random_state=seed)
    other = other.assign(t=other["t"] * clock, x=(other["x"] + shift) * scale, r=2 - other["r"])
    changed = {"instrument": "r=1", "knots": [8 * clock], "censor_time": 20 * clock, "window": 11 * clock}
    expected = effect(ivdur.two_stage_rank(data, window=11, **MODEL))
    assert effect(ivdur.two_stage_rank(other, **MODEL | changed)) == pytest.approx(expected, abs=1e-6)


def test_a_polynomial_in_a_year_is_as_good_as_one_in_age():
    data = ivdur.simulate(n=2000)
    model = {"duration": "weeks", "treatment": "treated", "instrument": "offered", "censor_time": 52}
    age, year = (
        effect(ivdur.two_stage_rank(data, covariates=f"I({x}) + I(({x})**2)", **model))
        for x in ("age", "2024-age")
    )
    assert year == pytest.approx(age, rel=0.01)


@given(seeds, st.sampled_from([None, "midpoint", "spread"]))
def test_a_weight_is_a_number_of_copies(seed, grouped):
    data = oracles.experiment(seed).assign(w=np.random.default_rng(seed).integers(0, 4, 400))
    data["t"] = np.floor(data["t"]) if grouped else data["t"]
    copies = ivdur.two_stage_rank(data.loc[data.index.repeat(data["w"])], grouped=grouped, **MODEL)
    assert effect(ivdur.two_stage_rank(data, weights="w", grouped=grouped, **MODEL)) == pytest.approx(
        effect(copies), abs=1e-6
    )


def test_without_a_first_stage_it_is_rpsftm():
    plain = {k: v for k, v in MODEL.items() if k not in ("covariates", "knots")}
    data = oracles.experiment(4, effect=-0.4)
    assert effect(ivdur.two_stage_rank(data, **plain)) == pytest.approx(
        effect(ivdur.rpsftm(data, recensor="all", **plain))
    )


def test_draws_depend_on_the_seed_alone():
    data = oracles.experiment(5)
    whole = ivdur.two_stage_rank(data, bootstrap=20, cores=1, **MODEL).draws()
    shuffled = data.sample(frac=1, random_state=0)
    parts = [
        ivdur.two_stage_rank(shuffled, bootstrap=b, cores=2, **MODEL).draws()
        for b in (range(7), range(7, 20))
    ]
    pd.testing.assert_frame_equal(pd.concat(parts), whole, atol=1e-8)
    assert not np.allclose(ivdur.two_stage_rank(data, bootstrap=20, seed=1, **MODEL).draws(), whole)
    assert whole["x"].std() > 0, "each draw refits the first stage"


def test_a_stored_first_stage_is_used_and_a_foreign_one_refused():
    data = oracles.experiment(6, n=3000, spread=0.8)
    fresh = ivdur.two_stage_rank(data, mass_points=2, **MODEL)
    stored = ivdur.two_stage_rank(data, first_stage=fresh.first_stage.tidy(), **MODEL)
    assert effect(stored) == pytest.approx(effect(fresh), rel=1e-4)
    with pytest.raises(ivdur.OptionError, match="does not maximise"):
        ivdur.two_stage_rank(data[:1000], first_stage=fresh.first_stage, **MODEL)
    with pytest.raises(ivdur.OptionError, match="differ in the terms"):
        ivdur.two_stage_rank(data, first_stage=fresh.first_stage, **MODEL | {"knots": [9]})


def test_a_subgroup_keeps_the_first_stage_of_all_controls():
    data = pd.concat([oracles.experiment([7, g], n=8000, effect=g, spread=0).assign(g=g) for g in (0, 1)])
    fits = [ivdur.two_stage_rank(data, subgroup=f"g={g}", **MODEL) for g in (0, 1)]
    assert fits[0].first_stage.estimates == fits[1].first_stage.estimates and fits[0].first_stage.n == 8000
    assert all(abs(effect(fit)[0] - g) < 3 * effect(fit)[1] for g, fit in enumerate(fits))


def test_treated_controls_are_refused_with_the_reason():
    with pytest.raises(ivdur.DataError, match=r"treated member of the control group in row \d+.*first stage"):
        ivdur.two_stage_rank(oracles.experiment(8, always_takers=0.1), **MODEL)


def test_the_plot_has_all_four_panels():
    figure = ivdur.two_stage_rank(oracles.experiment(9), **MODEL).plot()
    assert [axes.get_ylabel()[:5] for axes in figure.axes] == ["Share", "Share", "Z", "Exit "]
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("estimator", "keyword"), [(ivdur.two_stage_rank, "subgroup"), (ivdur.rpsftm, "effect_modifier")]
)
def test_draws_ignore_the_order_of_rows_that_differ_in_one_further_column(estimator, keyword):
    data = oracles.experiment(3).assign(t=lambda d: d["t"] // 1, k=lambda d: 1 * (d.index % 3 > 0))
    model = {"duration": "t", "treatment": "d", "instrument": "r", "censor_time": 20, "grouped": "spread"}
    given, shuffled = (
        estimator(rows, bootstrap=5, **model, **{keyword: "k"}).draws()["treatment"]
        for rows in (data, data.sample(frac=1, random_state=0))
    )
    assert list(shuffled) == pytest.approx(list(given), abs=1e-6)
