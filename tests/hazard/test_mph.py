import dataclasses

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

import ivdur
import oracles

MODEL = {"duration": "t", "event": "e", "treatment": "d", "covariates": ["x"], "knots": [8]}
seeds = st.integers(0, 10_000)


def numbers(fit):
    return fit.tidy()[["estimate", "std_error"]].to_numpy()


@pytest.mark.parametrize("variance", ["hessian", "sandwich"])
def test_agrees_with_a_poisson_regression_on_split_spells(variance):
    data = oracles.experiment(2, window=5)
    parts = pd.concat(
        data.assign(
            exposure=np.clip(data["t"], a, b) - a,
            exit=data["e"] * data["t"].between(a, b, inclusive="left"),
            acting=data["d"] * (a < 5),
            early=1 * (a < 8),
            late=1 * (a >= 8),
        )
        for a, b in ((0, 5), (5, 8), (8, 21))
    ).query("exposure > 0")
    glm = sm.GLM(
        parts["exit"],
        parts[["acting", "x", "early", "late"]],
        sm.families.Poisson(),
        exposure=parts["exposure"],
    )
    robust = {"cov_type": "cluster", "cov_kwds": {"groups": parts.index, "use_correction": False}}
    peer = glm.fit(tol=1e-12, **(robust if variance == "sandwich" else {}))
    fit = ivdur.mph(data, window=5, variance=variance, **MODEL)
    assert numbers(fit) == pytest.approx(np.column_stack([peer.params, peer.bse]), rel=1e-6)
    assert list(fit.tidy()["term"]) == ["treatment", "x", "log_baseline[0,8)", "log_baseline[8,inf)"]


def test_recovers_the_effect_under_heterogeneity_with_nominal_coverage():
    rows = []
    for seed in range(500):
        data = oracles.experiment([10, seed], n=1500, effect=0.0, spread=0.8)
        # Randomised, and so exogenous: the offer speeds up time by exp(0.4) before the baseline changes.
        speed = np.exp(0.4 * data["r"])
        data = data.assign(t=np.minimum(data["t"], 8) / speed, e=data["t"] < 8)
        fit = ivdur.mph(
            data, duration="t", event="e", treatment="r", covariates="x", mass_points=2, starts=1, check=False
        )
        rows.append(fit.estimates[0])
    oracles.assert_unbiased_and_covering(
        [r.estimate for r in rows], [r.ci_low < 0.4 < r.ci_high for r in rows], 0.4
    )


def test_finds_the_mass_points_and_auto_goes_at_least_as_high():
    data = oracles.experiment(3, n=40_000, effect=0, spread=0.8)
    fit = ivdur.mph(data, mass_points=2, **MODEL | {"treatment": "r"})
    mixture = fit.tidy().set_index("term").iloc[-4:]
    assert list(mixture.index) == ["mass_point[1]", "mass_point[2]", "mass_share[1]", "mass_share[2]"]
    assert (abs(mixture["estimate"] - [0.2, 1.8, 0.5, 0.5]) < 3 * mixture["std_error"]).all()
    assert mixture["estimate"].iloc[:2].to_numpy() @ mixture["estimate"].iloc[2:] == pytest.approx(1)
    auto = ivdur.mph(data, mass_points="auto", starts=2, **MODEL | {"treatment": "r"})
    assert auto.mass_points >= 2 and auto.log_likelihood >= fit.log_likelihood - 1e-6
    assert auto.log_likelihoods[-1] - auto.log_likelihoods[-2] < 1e-3


def test_a_collapsed_mixture_says_so():
    # A rising hazard cannot be a mixture of constant ones.
    data = pd.DataFrame({"t": np.random.default_rng(0).weibull(2, 500), "e": 1})
    fit = ivdur.mph(data, duration="t", event="e", mass_points=3)
    assert fit.mass_points == 1 and "collapsed from 3 mass points to 1" in fit.warnings[0]
    assert fit.estimates[0].estimate == pytest.approx(-np.log(data["t"].mean()))


def test_people_who_never_leave_are_reported():
    random = np.random.default_rng(0)
    data = pd.DataFrame({"t": np.where(random.random(2000) < 0.3, 99, random.uniform(0, 2, 2000))})
    fit = ivdur.mph(data, duration="t", censor_time=50, mass_points=2)
    assert "never leaving" in fit.warnings[0]
    mixture = fit.tidy().set_index("term")
    assert np.isnan(mixture.loc["mass_point[1]", "std_error"])
    assert mixture.loc["mass_share[1]", "estimate"] == pytest.approx((data["t"] > 50).mean(), abs=1e-4)


@given(seeds, st.floats(1e-3, 1e3), st.floats(1e-4, 1e4), st.floats(-3000, 3000))
def test_row_order_units_and_labels_do_not_matter(seed, clock, scale, shift):
    data = oracles.experiment(seed)
    other = data.sample(frac=1, random_state=seed)
    other = other.assign(
        t=other["t"] * clock, x=(other["x"] + shift) * scale, d=other["d"].map({0: "no", 1: "yes"})
    )
    expected = numbers(ivdur.mph(data, window=5, **MODEL))[:2]
    found = numbers(ivdur.mph(other, window=5 * clock, **MODEL | {"knots": [8 * clock]}))[:2]
    assert found * [[1], [scale]] == pytest.approx(expected, rel=1e-5, abs=1e-8)


@given(seeds, st.sampled_from(["hessian", "outer_product", "sandwich"]))
def test_a_weight_is_a_number_of_copies(seed, variance):
    data = oracles.experiment(seed).assign(w=np.random.default_rng(seed).integers(0, 4, 400))
    copies = data.loc[data.index.repeat(data["w"])]
    weighted = ivdur.mph(data, weights="w", variance=variance, **MODEL)
    assert numbers(weighted) == pytest.approx(numbers(ivdur.mph(copies, variance=variance, **MODEL)))


def test_copies_within_a_cluster_add_no_precision():
    data = oracles.experiment(4).rename_axis("id").reset_index()
    once, twice = (ivdur.mph(frame, cluster="id", **MODEL) for frame in (data, pd.concat([data, data])))
    assert numbers(twice) == pytest.approx(numbers(once))


def test_grouped_durations_put_exits_at_midpoints():
    data = oracles.experiment(5, n=2000).assign(weeks=lambda d: np.floor(d["t"]))
    grouped = ivdur.mph(data, duration="weeks", censor_time=20, grouped="midpoint", knots="each")
    exits = np.bincount(data["weeks"].astype(int))
    at_risk = exits[::-1].cumsum()[::-1]
    assert grouped.tidy()["estimate"].to_numpy() == pytest.approx(np.log(exits / (at_risk - exits / 2))[:20])


def test_terms_by_interval_by_treatment_and_on_collision():
    data = oracles.experiment(6).assign(treatment=lambda d: d["x"], z=lambda d: d.index % 3 == 0)
    fit = ivdur.mph(data, **MODEL | {"covariates": "treatment"}, effect_knots=[4], window=11)
    assert list(fit.tidy()["term"][:3]) == ["treatment[0,4)", "treatment[4,11)", "covariate:treatment"]
    both = ivdur.mph(data, **MODEL | {"treatment": ["d", "z"]})
    as_covariate = ivdur.mph(data, **MODEL | {"covariates": ["z", "x"]})
    assert list(both.tidy()["term"][:2]) == ["treatment(d)", "treatment(z)"]
    assert numbers(both) == pytest.approx(numbers(as_covariate))


@pytest.mark.parametrize("rare", ["piece", "group"])
def test_a_draw_without_a_finite_estimate_counts_as_failed(rare):
    data = oracles.experiment(7)
    last_exit = data.query("e == 1")["t"].max()
    if rare == "piece":
        fit = ivdur.mph(data, bootstrap=30, **MODEL | {"knots": [8, last_exit - 1e-3]})
    else:
        fit = ivdur.mph(data.assign(x=data["t"] == last_exit), bootstrap=30, **MODEL)
    failed = fit.draws()["treatment"].isna().sum()
    assert 0 < failed < 30 and f"{failed} of 30 bootstrap draws" in fit.warnings[-1]
    assert (fit.draws().std() < 3).all()


def test_bootstrap_errors_are_near_the_analytic_ones():
    data = oracles.experiment(7, n=1000, spread=0)
    drawn = ivdur.mph(data, interval="bootstrap", bootstrap=300, **MODEL)
    assert numbers(drawn) == pytest.approx(numbers(ivdur.mph(data, **MODEL)), rel=0.15)


@pytest.mark.parametrize(
    ("change", "keywords", "message"),
    [
        (lambda d: d.assign(x=1 - d["e"]), {}, "no maximum at finite values of 'x'"),
        (lambda d: d.assign(x=d["d"]), {}, "cannot tell apart the effects of 'treatment' and 'x'"),
        (lambda d: d, {"knots": [8, 30]}, r"no exits in the baseline piece \[30,inf\)"),
        (lambda d: d, {"effect_knots": [30]}, r"treatment\[30,inf\)"),
        (lambda d: d.assign(t=np.floor(d["t"])), {"mass_points": 2}, "duration zero"),
        (lambda d: d, {"cluster": "d"}, "lies in one cluster"),
        (lambda d: d, {"knots": [8, 4]}, "must increase"),
        (lambda d: d, {"variance": "sandwhich"}, "Did you mean 'sandwich'"),
    ],
)
def test_a_model_that_the_data_cannot_support_is_refused(change, keywords, message):
    with pytest.raises(ivdur.IvdurError, match=message):
        ivdur.mph(change(oracles.experiment(8)), **MODEL | keywords)


def test_a_result_is_immutable_and_shows_names_as_text():
    name = "<b>$x_{1$"
    fit = ivdur.mph(oracles.experiment(9).rename(columns={"x": name}), **MODEL | {"covariates": [name]})
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.n = 0
    table = fit.tidy()
    table.loc[0, "estimate"] = 99
    assert fit.tidy().loc[0, "estimate"] != 99
    assert "&lt;b&gt;$x" in fit._repr_html_() and name in fit.summary()
    assert fit.plot()._repr_png_().startswith(b"\x89PNG")
