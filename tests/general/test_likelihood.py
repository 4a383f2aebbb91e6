"""The hazard model of general spells, against slow versions and another program."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.optimize import approx_fprime

from general.samples import LONG, assert_same, fit, in_weeks, numbers, people, periods, split, told
from ivdur.data.reading import read_spells
from ivdur.hazard.baselines import Spline
from ivdur.hazard.mass_points import MassPoints
from ivdur.hazard.model import HazardModel
from ivdur.hazard.power_variance import PowerVariance
from ivdur.hazard.timing import Timing
from oracles import integrate
from replication.robustness.histories import as_periods

EVERYTHING = {"switch": "stops", "varying_covariate": True, "delayed_entry": True, "strata": True}
COLUMNS = LONG | {"entry": "entry", "switch_time": "switch", "strata": "site", "covariates": ["x", "z"]}


def sample(n, grouped=None):
    data = people(n, **EVERYTHING)
    if grouped:
        data = in_weeks(data).assign(z_from=np.floor(data["z_from"]) + 1)
        data = data.assign(z_from=data["z_from"].where(data["z_from"] < data["time"], np.inf))
    return data.assign(w=1.0 + data["id"] % 3)


def model_of(data, grouped=None):
    roles = {"duration": "time", "event": "exit", "treatment": "treated", "weights": "w", "grouped": grouped}
    spells = read_spells(as_periods(data), **roles, **COLUMNS)[0]
    model = HazardModel.of(spells, Timing((8.0,), (6.0,), 15.0), {"treatment": spells.treatment}, ("a", "b"))
    return replace(model, centre=np.zeros(2), spread=np.ones(2))


def slow_log_likelihood(data, theta, surviving, density, grouped):
    """`surviving` is E exp(-VH), and `density` E V exp(-VH)."""
    total = 0.0
    for row in data.itertuples():

        def rate(t, row=row):
            treated = t >= row.entry and bool(row.treated) != (t >= row.switch)
            effect = (theta[4] if t < 6 else theta[5] if t < 15 else 0) * treated
            return math.exp(
                theta[2 * row.site + (t >= 8)] + effect + theta[6] * row.x + theta[7] * (t >= row.z_from)
            )

        def hazard(end, row=row):
            return integrate(rate, end, [6, 8, 15, row.entry, row.switch, row.z_from])

        chance = surviving(hazard(row.time))
        if row.exit:
            chance = (
                chance - surviving(hazard(row.time + 1))
                if grouped
                else rate(row.time) * density(hazard(row.time))
            )
        total += row.w * math.log(chance / surviving(hazard(row.entry)))
    return total


MIXTURES = {
    "none": (MassPoints(1), [], lambda h: math.exp(-h), lambda h: math.exp(-h)),
    "gamma": (PowerVariance(), [math.log(0.5)], lambda h: (1 + h / 2) ** -2, lambda h: (1 + h / 2) ** -3),
    "two points": (
        MassPoints(2),
        [math.log(3), 0.0],
        lambda h: (math.exp(-h) + math.exp(-3 * h)) / 2,
        lambda h: (math.exp(-h) + 3 * math.exp(-3 * h)) / 2,
    ),
}
THETA = np.array([-3.0, -2.4, -2.8, -3.3, 0.4, -0.2, 0.6, 0.3])


@pytest.mark.parametrize("grouped", [None, "spread"])
@pytest.mark.parametrize("mixture", MIXTURES)
def test_the_likelihood_is_that_of_the_path_given_survival_to_entry(mixture, grouped):
    data, (heterogeneity, eta, *functions) = sample(150, grouped), MIXTURES[mixture]
    value = model_of(data, grouped).likelihood(heterogeneity)(np.append(THETA, eta)).value
    assert value == pytest.approx(slow_log_likelihood(data, THETA, *functions, grouped), rel=1e-10)


@pytest.mark.parametrize("grouped", [None, "spread"])
@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("mixture", MIXTURES)
def test_derivatives_and_scores_match_differences(mixture, smooth, grouped):
    model, (heterogeneity, eta, *_) = model_of(sample(150, grouped), grouped), MIXTURES[mixture]
    point = np.append(THETA, eta)
    if smooth:
        model = model.with_baseline(Spline((1.0, 7.0, 20.0)))
        point = np.concatenate([[-3, -1, 0.3, -2.6, -0.9, 0], point[4:]])
    likelihood, weights = model.likelihood(heterogeneity), model.spells.weights
    _, gradient, hessian = likelihood(point)
    np.testing.assert_allclose(
        gradient, approx_fprime(point, lambda at: likelihood(at).value, 1e-7), atol=2e-3
    )
    np.testing.assert_allclose(
        hessian, approx_fprime(point, lambda at: likelihood(at).gradient, 1e-7), atol=2e-3
    )
    gradients, scores = likelihood.gradients(point), likelihood.scores(point)
    np.testing.assert_allclose(weights @ scores, gradient, atol=1e-8)
    np.testing.assert_allclose(gradients.products(weights), (scores.T * weights) @ scores, atol=1e-8)
    np.testing.assert_allclose(gradients.along(hessian), (scores @ hessian).T, atol=1e-8)
    np.testing.assert_allclose(
        gradients.part(slice(9)).sums(scores[:9].T), scores[:9].T @ scores[:9], atol=1e-8
    )


def test_without_heterogeneity_it_is_a_poisson_regression_on_the_pieces():
    rows = as_periods(sample(1500))
    ours = numbers(fit("mph", rows, **COLUMNS))
    for name in ("entry", "switch"):
        rows = split(rows, rows[name])
    rows = split(rows, 8.0).query("start >= entry")
    regressors = pd.concat(
        [
            (rows["treated"].astype(bool) != (rows["start"] >= rows["switch"])).rename("treatment"),
            rows[["x", "z"]],
            pd.get_dummies(2 * rows["site"] + (rows["start"] >= 8)),
        ],
        axis=1,
    ).astype(float)
    family, exposure = sm.families.Poisson(), rows["time"] - rows["start"]
    theirs = sm.GLM(rows["exit"], regressors, family, exposure=exposure).fit(tol=1e-12)
    np.testing.assert_allclose(ours[["estimate", "std_error"]].T, [theirs.params, theirs.bse], atol=1e-6)
    assert list(ours.index[3:5]) == ["site[0]:log_baseline[0,8)", "site[0]:log_baseline[8,inf)"]


@pytest.mark.parametrize("baseline", ["step", "weibull"])
def test_strata_without_shared_terms_are_separate_fits(baseline):
    data, model = people(800, strata=True), {"baseline": baseline, "treatment": None, "covariates": None}
    model |= {"knots": None} if baseline == "weibull" else {}
    apart = pd.concat(numbers(fit("mph", part, **model)) for _, part in data.groupby("site"))
    together = fit("mph", data, strata="site", **model)
    np.testing.assert_allclose(numbers(together), apart, atol=1e-5)
    assert [axes.get_title() for axes in together.plot().axes] == [
        f"Baseline hazard of site[{s}]" for s in (0, 1)
    ]


@pytest.mark.parametrize("model", [{}, {"heterogeneity": "gamma"}, {"grouped": "spread"}, {"cluster": "id"}])
def test_the_checks_by_period_are_those_by_spell(model):
    data = in_weeks(people(1500)) if "grouped" in model else people(1500)
    plain, one_stratum = fit("mph", data, **model), fit("mph", data.assign(all=1), strata="all", **model)
    assert plain.checks()["p_value"].notna().all()
    np.testing.assert_allclose(one_stratum.checks()["statistic"], plain.checks()["statistic"], rtol=1e-6)


def test_the_checks_of_general_spells_hold_their_level_and_see_a_wrong_model():
    design, model = EVERYTHING | {"selection": "none"}, COLUMNS | {"heterogeneity": "gamma"}
    fits = [fit("mph", as_periods(people(1500, seed, **design)), **model) for seed in range(40)]
    p_values = np.array([each.checks()["p_value"] for each in fits if each.heterogeneity == "gamma"])
    assert np.isfinite(p_values).mean() > 0.9 and np.mean(p_values < 0.05) < 0.1
    fading = as_periods(people(4000, **design | {"effects": (1.0, -0.5)}))
    assert not fit("mph", fading, **model).checks().set_index("check")["passed"]["arms"]


@pytest.mark.parametrize("estimator", ["mph", "two_stage_rank", "wof"])
def test_auto_sensitivity_and_the_bootstrap_allow_for_entry(estimator):
    data = people(3000, delayed_entry=True, selection="none")
    chosen = fit(estimator, data, entry="entry", baseline="auto", bootstrap=2)
    effect = chosen.estimates[0]
    assert effect.ci_low < 0.5 < effect.ci_high < effect.ci_low + 0.5
    assert (abs(chosen.draws()["treatment"] - effect.estimate) < 4 * effect.std_error).all()
    assert abs(chosen.sensitivity().query("fits")["estimate"] - 0.5).max() < 0.25
    assert "Delayed entry" in chosen.summary()


def test_a_past_that_nobody_saw_is_named_only_where_it_matters():
    data = people(4000, delayed_entry=True, selection="none").query("entry > 3")
    assert "Nobody is observed before duration 3" in told(
        fit("mph", data, entry="entry", heterogeneity="gamma")
    )
    assert "Nobody is observed" not in told(fit("mph", data, entry="entry"))
    rows = periods(3000, delayed_entry=True, selection="none")
    rows, model = split(rows, rows["entry"]), LONG | {"covariates": ["x", "z"], "heterogeneity": "gamma"}
    assert "covariates before then" not in told(fit("mph", rows, entry="entry", **model))
    seen = rows.query("start >= entry")
    assert "covariates before then" in told(fit("mph", seen, entry="entry", **model))
    assert_same(fit("mph", seen, entry="entry", **model), fit("mph", seen, entry="start", **model))


def test_a_piece_for_each_period_starts_at_the_first_entry():
    data = in_weeks(people(6000, delayed_entry=True)).query("entry >= 4")
    terms = numbers(fit("mph", data, entry="entry", grouped="spread", knots="each")).index
    assert list(terms[2:4]) == ["log_baseline[0,5)", "log_baseline[5,6)"]
