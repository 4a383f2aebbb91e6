"""Every baseline, heterogeneity and grouping, against a slow likelihood and against other programs."""

import dataclasses
import math
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.interpolate import CubicSpline
from statsmodels.tools.numdiff import approx_fprime

import ivdur
import oracles
from hazard.fitters import ESTIMATORS, fit
from ivdur.data.reading import read_spells
from ivdur.hazard.baselines import Spline, Steps
from ivdur.hazard.likelihood import Likelihood
from ivdur.hazard.mass_points import MassPoints
from ivdur.hazard.model import HazardModel
from ivdur.hazard.power_variance import PowerVariance
from ivdur.hazard.timing import Timing

BASELINES = [Steps((3.0, 8.0)), Spline((1.0, 15.0)), Spline((1.0, 4.0, 9.0, 15.0))]
MIXINGS = [
    MassPoints(1),
    MassPoints(3),
    PowerVariance(),
    PowerVariance("inverse_gaussian"),
    PowerVariance(fixed=0.7),
]


def integrated_baseline(baseline, theta):
    if isinstance(baseline, Steps):
        knots = baseline.knots
        return lambda t: oracles.integrate(lambda s: math.exp(theta[sum(s >= k for k in knots)]), t, knots)
    knots = np.log(baseline.knots)
    curve = CubicSpline(knots, theta, bc_type="natural")

    def integrated(t):
        inside = np.clip(math.log(t or 1), knots[0], knots[-1])
        return math.exp(curve(inside) + curve(inside, 1) * (math.log(t) - inside)) if t else 0.0

    return integrated


def distribution(mixing, values):
    """V on a fine grid, from SciPy's densities."""
    if isinstance(mixing, MassPoints):
        return values.reshape(2, -1) if len(values) else np.ones((2, 1))
    variance, v = mixing.fixed or values[0], np.exp(np.linspace(-40, 6, 800))
    law = stats.gamma(1 / variance, scale=variance)
    law = law if mixing.name == "gamma" else stats.invgauss(variance, scale=1 / variance)
    return v, law.pdf(v) * v * 46 / 799


def slow_log_likelihood(data, baseline, mixing, coefficients, grouped):
    """From survival probabilities alone. The effect changes at 5 and ends at 12."""
    effects, beta, theta, values = coefficients
    integrated, (v, mass), total = integrated_baseline(baseline, theta), distribution(mixing, values), 0.0
    for row in data.itertuples():

        def survival(t, row=row):
            steps = np.diff([integrated(min(t, edge)) for edge in (0, 5, 12, math.inf)])
            return mass @ np.exp(
                -v * math.exp(beta[0] * row.x) * (steps @ np.exp(np.append(effects, 0) * row.d))
            )

        if not row.e:
            total += row.w * math.log(survival(row.t))
        elif grouped:
            total += row.w * math.log(survival(row.t) - survival(row.t + 1))
        else:
            total += row.w * math.log((survival(row.t - 1e-5) - survival(row.t + 1e-5)) / 2e-5)
    return total


@pytest.mark.parametrize("grouped", [None, "spread"])
@pytest.mark.parametrize("mixing", MIXINGS, ids=lambda mixing: mixing.label)
@pytest.mark.parametrize("baseline", BASELINES, ids=lambda baseline: baseline.label)
def test_the_likelihood_and_its_derivatives_match_the_slow_version(baseline, mixing, grouped):
    data = oracles.experiment(1, n=40).assign(w=np.linspace(-0.5, 2, 40))
    data["t"] = np.floor(data["t"]) if grouped else data["t"]
    spells = read_spells(data, duration="t", event="e", covariates="x", grouped=grouped)[0]
    spells = dataclasses.replace(spells, weights=data["w"].to_numpy())
    model = HazardModel.of(spells, Timing((), (5.0,), 12.0), {"treatment": 1.0 * data["d"].to_numpy()})
    model = model.with_baseline(baseline)
    likelihood, at = model.likelihood(mixing), np.append(model.neutral_start(), np.full(mixing.size, -0.5))
    at += np.random.default_rng(0).normal(0, 0.15, len(at))

    def slopes(function):
        return pytest.approx(approx_fprime(at, function, centered=True), abs=2e-6)

    value, gradient, hessian = likelihood(at)
    slow = slow_log_likelihood(data, baseline, mixing, model.coefficients(mixing, at), grouped)
    assert value == pytest.approx(slow, rel=1e-7)
    assert gradient == slopes(lambda p: likelihood(p).value)
    assert hessian == slopes(lambda p: likelihood(p).gradient)
    assert spells.weights @ likelihood.scores(at) == pytest.approx(gradient)
    reported = model.reported(model.coefficient_jacobian(mixing, at))
    assert reported == slopes(lambda p: model.reported(model.coefficients(mixing, p)))


@pytest.mark.parametrize("mixing", MIXINGS, ids=lambda mixing: mixing.label)
@pytest.mark.parametrize("baseline", BASELINES, ids=lambda baseline: baseline.label)
@pytest.mark.parametrize(("covariates", "strata"), [(None, ()), ("x + I(x**2)", ("a", "b"))])
def test_the_fast_grouped_likelihoods_are_the_general_one(baseline, mixing, covariates, strata):
    data, random = oracles.experiment(2, n=900).eval("t = t // 1"), np.random.default_rng(2)
    spells = read_spells(data, duration="t", event="e", covariates=covariates, grouped="spread")[0]
    spells = dataclasses.replace(
        spells, weights=random.uniform(-0.5, 2, 900), strata=random.integers(len(strata) or 1, size=900)
    )
    treatments = {"treatment": 1.0 * data["d"].to_numpy()}
    model = HazardModel.of(spells, Timing((), (5.0,), 12.0), treatments, strata).with_baseline(baseline)
    fast, at = model._quickest(mixing), np.append(model.neutral_start(), np.full(mixing.size, -0.5))
    at += random.normal(0, 0.1, len(at))
    assert not isinstance(fast, Likelihood)
    for ours, general in zip(fast(at), model.likelihood(mixing)(at), strict=True):
        assert ours == pytest.approx(general, rel=1e-9, abs=1e-8)


@given(
    seed=st.integers(0, 10_000),
    points=st.integers(2, 5),
    covariates=st.sampled_from([None, "x", "x + I(x**2) + r"]),
)
def test_the_fast_mixture_likelihood_is_the_general_one(seed, points, covariates):
    data, random = oracles.experiment(seed, n=900), np.random.default_rng(seed)
    spells = read_spells(data, duration="t", event="e", covariates=covariates)[0]
    spells = dataclasses.replace(spells, weights=random.uniform(-0.5, 2, 900))
    treatments = {"a": 1.0 * data["d"].to_numpy(), "b": 1.0 * (random.random(900) < 0.01)}
    model = HazardModel.of(spells, Timing((3.0, 8.0), (5.0,), 12.0), treatments)
    fast = model.likelihood(MassPoints(points))
    at = np.append(model.neutral_start(), np.zeros(2 * points - 2))
    at += random.normal(0, 0.5, len(at))
    for ours, general in zip(fast(at), Likelihood.__call__(fast, at), strict=True):
        assert ours == pytest.approx(general, rel=1e-9, abs=1e-9)


def test_weibull_and_its_gamma_mixture_are_scipys_weibull_and_burr():
    data = oracles.shaped(0, 600, "rising", "gamma", effect=0, beta=0)
    censored = stats.CensoredData.right_censored(data["t"], data["e"] == 0)
    plain = {"duration": "t", "event": "e", "baseline": "weibull"}
    shape, _, scale = stats.weibull_min.fit(censored, floc=0)
    ours = ivdur.mph(data, **plain).tidy().set_index("term")["estimate"]
    assert dict(ours) == pytest.approx(
        {"weibull_log_rate": -shape * np.log(scale), "weibull_shape": shape}, abs=2e-4
    )
    shape, power, _, scale = stats.burr12.fit(censored, 1.5, 1, floc=0)
    mixed = ivdur.mph(data, heterogeneity="gamma", **plain).tidy()["estimate"]
    assert list(mixed) == pytest.approx([np.log(power / scale**shape), shape, 1 / power], abs=2e-3)


@pytest.mark.parametrize("knots", [(1, 2, 3, 4, 6, 10), ()])
def test_spread_is_a_complementary_log_log_regression_on_unemployment_spells(real_data, knots):
    data = pd.read_csv(real_data("UnempDur.csv")).assign(insured=lambda d: d["ui"] == "yes")
    # `spell` is the last fortnight at risk, so those who left in it completed one fewer.
    data["completed"] = data["spell"] - data["censor1"]
    rows = data.loc[data.index.repeat(data["spell"])]
    period = rows.groupby(level=0).cumcount()
    pieces = [period.between(low, high, inclusive="left") for low, high in pairwise((0, *knots, 99))]
    design = np.column_stack([rows["insured"], rows["age"], rows["logwage"], *pieces]).astype(float)
    family = sm.families.Binomial(sm.families.links.CLogLog())
    peer = sm.GLM(1.0 * (period == rows["completed"]).to_numpy(), design, family).fit(tol=1e-12)
    keywords = {"duration": "completed", "event": "censor1", "treatment": "insured", "grouped": "spread"}
    keywords |= {"covariates": ["age", "logwage"], "knots": knots, "check": False}
    ours = ivdur.mph(data, **keywords)
    assert list(ours.tidy()["estimate"]) == pytest.approx(peer.params, abs=1e-6)
    assert ours.log_likelihood == pytest.approx(peer.llf)
    observed = np.sqrt(np.diag(np.linalg.inv(-peer.model.hessian(peer.params, observed=True))))
    assert list(ours.tidy()["std_error"]) == pytest.approx(observed, rel=1e-5)
    weighted = ivdur.wof(data, instrument="insured", **keywords)
    assert list(weighted.tidy()["estimate"][:-1]) == pytest.approx(peer.params, abs=1e-6)


@pytest.mark.parametrize(
    ("shape", "keywords"),
    [
        ({"baseline": "falling", "periods": 4}, {"knots": "each", "grouped": "spread"}),
        ({"baseline": "rising", "frailty": "gamma"}, {"baseline": "weibull", "heterogeneity": "gamma"}),
        ({"baseline": "gompertz"}, {"baseline": "spline"}),
    ],
    ids=["long periods", "weibull with gamma", "spline"],
)
def test_recovers_the_effect_with_nominal_coverage(shape, keywords):
    samples = (oracles.shaped([30, seed], 1500, selective=False, **shape) for seed in range(500))
    rows = [fit("mph", data, check=False, **keywords).estimates[0] for data in samples]
    oracles.assert_unbiased_and_covering(
        [r.estimate for r in rows], [r.ci_low < 0.5 < r.ci_high for r in rows], 0.5
    )


@pytest.mark.parametrize("estimator", ["mph", "wof"])
def test_midpoints_warn_with_long_periods_only(estimator):
    def by(grouped, periods):
        data = oracles.shaped(1, 30_000, selective=False, beta=1, periods=periods)
        return fit(estimator, data, knots="each", grouped=grouped)

    exact, midpoints = by("spread", 2), by("midpoint", 2)
    effect, error = exact.estimates[0].estimate, exact.estimates[0].std_error
    assert abs(effect - 0.5) < 3 * error and midpoints.estimates[0].estimate < effect - 3 * error
    assert any(f"the effect is {effect:.4f}" in w and "`grouped='spread'`" in w for w in midpoints.warnings)
    assert exact.warnings == by("midpoint", 40).warnings == ()


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_last_period_in_which_everybody_leaves_changes_nothing(estimator):
    data = oracles.shaped(2, 3000, periods=4)
    keywords = {"knots": "each", "grouped": "spread", "event": None}
    capped = fit(estimator, data, **keywords | {"censor_time": None})
    censored = fit(estimator, data, **keywords)
    shared = slice(int(estimator == "two_stage_rank"), 6)
    # The last shared piece is named by its end in one fit only.
    pd.testing.assert_frame_equal(capped.tidy().iloc[shared, 1:], censored.tidy().iloc[shared, 1:], atol=1e-6)
    assert np.isnan(capped.estimates[6].std_error) and np.isfinite(capped.estimates[0].std_error)
    assert any("Everybody who reaches period 4 leaves in it" in warning for warning in capped.warnings)


def test_a_spline_stays_a_hazard_across_a_gap_in_the_exits():
    random = np.random.default_rng(0)
    times = np.where(random.random(2000) < 0.9, random.uniform(0, 1, 2000), random.uniform(50, 51, 2000))
    curve = ivdur.mph(pd.DataFrame({"t": times, "e": 1}), duration="t", event="e", baseline="spline")
    integrated = curve.tidy()["estimate"].to_numpy()
    spline = curve._sensitivity.fit.model.baseline
    assert (np.diff(spline.integrated(integrated, np.linspace(0.01, 51, 500))) > -1e-3).all()
    assert not curve.checks().set_index("check").loc["baseline", "passed"]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"baseline": "splines"}, "Did you mean 'spline'"),
        ({"baseline": "weibull", "knots": [1]}, "has no `knots=`"),
        ({"baseline": "spline", "knots": "each"}, "goes with `baseline='step'`"),
        ({"baseline": "spline", "knots": [1, 7]}, "between the first exit"),
        ({"heterogeneity": "gamma", "mass_points": 2}, "has no `mass_points=`"),
        ({"check": "no"}, "True or False"),
    ],
)
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_keywords_that_contradict_each_other_are_refused(estimator, keywords, message):
    with pytest.raises(ivdur.IvdurError, match=message):
        fit(estimator, oracles.shaped(0, 200), **keywords)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_an_exit_at_zero_is_named_where_the_baseline_is_in_log_time(estimator):
    data = oracles.shaped(0, 200)
    data.loc[14, ["t", "e"]] = 0, 1
    with pytest.raises(
        ivdur.DataError, match=r"column 't' has an exit at duration zero in row 14 .*grouped="
    ):
        fit(estimator, data, baseline="auto")
